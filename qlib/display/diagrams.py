"""Diagrams of nodes and arrows. They are pictures, so they show wherever a notebook does."""

import math
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.bezier import BezierSegment
from matplotlib.colors import to_rgb
from matplotlib.patches import FancyArrowPatch
from matplotlib.path import Path
from matplotlib.text import Text

from qlib.display.style import BLUE, DPI, INK, WIDTH

Point = tuple[float, float]
FONT_SIZE = 13


def diagram(height: float = 300) -> Axes:
    """Start a picture with no axes, 900 pixels wide. Positions are in pixels from the top left."""
    figure = plt.figure(figsize=(WIDTH / DPI, height / DPI), dpi=DPI)
    ax = figure.add_axes((0, 0, 1, 1), xlim=(0, WIDTH), ylim=(height, 0))
    ax.set_axis_off()
    return ax


def node(ax: Axes, x: float, y: float, words: str, shape: str = "box", color: str = BLUE) -> Text:
    """Draw words centred at (x, y), in a "box", "circle" or "diamond", or as plain "text"."""
    outlines = {"box": "round,pad=0.5", "circle": "circle,pad=0.6", "diamond": _diamond}
    if shape not in (*outlines, "text"):
        raise ValueError(f"shape must be one of {[*outlines, 'text']}, but it is {shape!r}.")
    tint = [0.85 + 0.15 * part for part in to_rgb(color)]
    outline: dict[str, Any] = {"boxstyle": "square,pad=0.2", "fc": "none", "ec": "none"}
    if shape != "text":
        outline = {"boxstyle": outlines[shape], "fc": tint, "ec": color, "lw": 1.8}
    return ax.text(x, y, words, ha="center", va="center", size=FONT_SIZE, color=INK, bbox=outline)


def arrow(
    ax: Axes,
    start: Text | Point,
    end: Text | Point,
    label: str = "",
    bend: float = 0,
    color: str = INK,
    **style: Any,
) -> None:
    """Join two nodes or points. An arrow that points right arches upwards if `bend` is positive.

    The label lies outside the bend, or else on the arrow's left. An arrow from a node to itself is
    a loop: above the node, or below it if `bend` is negative. `style` goes to `FancyArrowPatch`.
    """
    (x0, y0), (x1, y1) = (p.get_position() if isinstance(p, Text) else p for p in (start, end))
    look = {"arrowstyle": "-|>", "mutation_scale": 18, "lw": 1.6, "color": color, **style}
    look["zorder"] = 4  # a node's outline has its size only after the node is drawn
    side = -1 if bend < 0 else 1
    if (x0, y0) == (x1, y1):
        corners = [(x0, y0), (x0 - 65, y0 - 85 * side), (x0 + 65, y0 - 85 * side), (x0, y0)]
        look["connectionstyle"] = _through(ax, corners)
        middle, away = (x0, y0 - 64 * side), (0.0, float(side))
    else:
        look["connectionstyle"] = f"arc3,rad={-bend}"
        (u0, v0), (u1, v1) = ax.transData.transform([(x0, y0), (x1, y1)])
        across, length = (v0 - v1, u1 - u0), math.hypot(u1 - u0, v1 - v0)
        top = (u0 + u1 + bend * across[0]) / 2, (v0 + v1 + bend * across[1]) / 2
        middle = tuple(ax.transData.inverted().transform(top))
        away = side * across[0] / length, side * across[1] / length
    first, last = (p.get_bbox_patch() if isinstance(p, Text) else None for p in (start, end))
    line = ax.add_artist(FancyArrowPatch((x0, y0), (x1, y1), patchA=first, patchB=last, **look))
    straight = not bend and (x0, y0) != (x1, y1)  # its label goes by the part that can be seen
    ax.annotate(
        label,
        (0.5, 0.5) if straight else middle,
        (4 * away[0], 4 * away[1]),
        xycoords=line if straight else "data",
        zorder=5,
        textcoords="offset points",
        ha=["right", "center", "left"][1 + (away[0] > 0.3) - int(away[0] < -0.3)],
        va=["top", "center", "bottom"][1 + (away[1] > 0.3) - int(away[1] < -0.3)],
        size=FONT_SIZE,
        color=color,
    )


def _diamond(x: float, y: float, width: float, height: float, size: float) -> Path:
    x, y, wide, high = x + width / 2, y + height / 2, 0.85 * width + size, 1.1 * height + size / 2
    corners = [(x - wide, y), (x, y + high), (x + wide, y), (x, y - high), (x - wide, y)]
    return Path(corners, closed=True)


def _through(ax: Axes, corners: list[Point]) -> Any:
    """Return a connection style for a loop, which matplotlib lacks: a curve cut at the outline."""

    def connect(*_: Any, patchA: Any = None, **__: Any) -> Path:
        points = BezierSegment(ax.transData.transform(corners))([k / 60 for k in range(61)])
        return Path([p for p in points if patchA is None or not patchA.contains_point(p)])

    return connect
