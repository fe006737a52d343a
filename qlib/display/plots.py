"""The plots that several notebooks share. Each draws on the axes that it is given."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from qlib import validate
from qlib.display.style import ALERT, SERVICE, SIMULATION, WAIT, Role
from qlib.intervals import Interval
from qlib.runs import Run
from qlib.samples import ecdf

MOST_STEPS = 4000
"""A line with more steps than this is thinned: a screen cannot show the difference."""


def plot_timeline(ax: Axes, run: Run) -> None:
    """Draw a bar for each customer, first at the top: the wait, and then the service.

    A mark shows where a customer was blocked or reneged.
    """
    customers = np.arange(1, len(run.arrival) + 1)
    hatching: Role = {"hatch": "///", "edgecolor": "white", "linewidth": 0}
    ax.barh(customers, run.wait, left=run.arrival, label="waiting", **hatching, **WAIT)
    ax.barh(customers, run.time_in_service, left=run.end_of_wait, label="in service", **SERVICE)
    for outcome, marker in [("reneged", "X"), ("blocked", "s")]:
        if (who := run.outcome == outcome).any():
            look: Role = {"markersize": 10, "markeredgecolor": "white", "clip_on": False, **ALERT}
            ax.plot(run.departure[who], customers[who], marker, label=outcome, **look)
    ax.set(ylabel="customer", ylim=(len(customers) + 0.6, 0.4))
    ax.yaxis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))


def plot_count(
    ax: Axes, run: Run, count: str = "queue", *, fill: bool = True, **style: Any
) -> None:
    """Draw "queue", "busy" or "in_system" against time, with the area below it shaded."""
    names = {"queue": "queue length", "busy": "busy servers", "in_system": "number in system"}
    if count not in names:
        raise ValueError(f"count must be one of {list(names)}, but it is {count!r}.")
    times = np.unique(np.concatenate([[0], run.arrival, run.end_of_wait, run.departure]))
    times = times[_thinned(len(times))]
    heights = run.state_at(times)[count].to_numpy()
    (line,) = ax.step(times, heights, where="post", **(SIMULATION | style))
    if fill:
        ax.fill_between(times, heights, step="post", color=line.get_color(), alpha=0.15, lw=0)
    ax.set_ylabel(names[count])
    ax.yaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))


def plot_histogram(ax: Axes, sample: ArrayLike, bins: Any = 30, **style: Any) -> None:
    """Draw a histogram as a density. Values beyond the bins still count towards the total area."""
    sample = validate.values("sample", sample)
    counts, edges = np.histogram(sample, bins)
    heights = counts / (len(sample) * np.diff(edges))
    look: Role = {"fill": True, "alpha": 0.6, **SIMULATION, **style}
    ax.stairs(heights, edges, **look)
    ax.set_ylabel("density")


def plot_ecdf(ax: Axes, sample: ArrayLike, **style: Any) -> None:
    """Draw the empirical CDF of a sample as a staircase."""
    values, heights = ecdf(sample)
    kept = _thinned(len(values))
    x, y = np.append(values[0], values[kept]), np.append(0, heights[kept])
    ax.step(x, y, where="post", **(SIMULATION | style))
    ax.set(ylabel="fraction at or below", ylim=(0, 1.04))


def plot_intervals(ax: Axes, x: ArrayLike, intervals: Sequence[Interval], **style: Any) -> None:
    """Draw each interval at its x: a dot at the mean, and a bar between the limits."""
    means = [interval.mean for interval in intervals]
    half_widths = [interval.half_width for interval in intervals]
    look: Role = {"marker": "o", "markersize": 5, "capsize": 4, **SIMULATION, **style}
    look["linestyle"] = "none"
    ax.errorbar(x, means, half_widths, **look)


def _thinned(count: int) -> np.ndarray:
    return np.linspace(0, count - 1, min(count, MOST_STEPS)).round().astype(int)
