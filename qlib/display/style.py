"""One look for every picture. A role keeps its colour and its line in every notebook.

Spread a role into any matplotlib call: `ax.plot(x, y, **THEORY)`. The colours are from Okabe and
Ito's palette for colour-blind readers. Pictures are on white, so they also suit a dark theme.
"""

from typing import Any

import matplotlib
from cycler import cycler

Role = dict[str, Any]

INK, GREY, PALE = "#222222", "#6b6b6b", "#e6e6e6"
BLUE, SKY, GREEN = "#0072B2", "#56B4E9", "#009E73"
ORANGE, RED, PURPLE = "#E69F00", "#D55E00", "#CC79A7"

SIMULATION: Role = {"color": BLUE}
"""What a simulation gave."""
ALTERNATIVE: Role = {"color": PURPLE, "linestyle": "-."}
"""A second simulated policy or model, beside the first."""
THEORY: Role = {"color": INK, "linestyle": "--"}
"""A formula, or an exact value."""
LIMITS: Role = {"color": SKY, "linestyle": ":"}
"""Confidence limits, and bands of spread."""
OBSERVED: Role = {"color": GREY}
"""Recorded data."""
ALERT: Role = {"color": RED}
"""A miss, a target, or the thing to look at."""
WAIT: Role = {"color": ORANGE}
"""Time in the line, and those who are in it."""
SERVICE: Role = {"color": GREEN}
"""Time in service, and the servers."""
ECONOMY: Role = {"color": BLUE}
"""The ordinary class of customer."""
BUSINESS: Role = {"color": PURPLE, "linestyle": "-."}
"""The privileged class of customer."""

WIDTH, HEIGHT, DPI = 900, 380, 100
"""A picture's size in pixels. With its sliders, it fits a projector's 1280 by 720."""


def use() -> None:
    """Make this look matplotlib's default."""
    matplotlib.rcParams.update(
        {
            "figure.figsize": (WIDTH / DPI, HEIGHT / DPI),
            "figure.dpi": DPI,
            "figure.facecolor": "white",
            "font.size": 12,
            "axes.titlesize": 13,
            "axes.titlelocation": "left",
            "axes.titley": 1.01,  # a set height spares matplotlib a search on every redraw
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.grid": True,
            "axes.axisbelow": True,
            "axes.prop_cycle": cycler(color=[BLUE, PURPLE, GREEN, ORANGE, RED]),
            "grid.color": PALE,
            "lines.linewidth": 2,
            "legend.frameon": False,
            "legend.columnspacing": 1.5,
        }
    )
