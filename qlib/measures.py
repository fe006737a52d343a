"""Measures of a run: means over customers, and means over time.

A mean over time is an area divided by a length. The area under the queue's curve is the total
time that customers spent in it, so it can be added up customer by customer, with no events at all.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from qlib import validate
from qlib.schedules import Schedule, on_duty
from qlib.validate import Flags, Floats, Ints

MEASURES = [
    "mean_wait",
    "max_wait",
    "mean_residence",
    "mean_queue",
    "mean_in_system",
    "utilization",
]

SAME_INSTANT = 1 + 1e-12
"""Two clock readings whose ratio is below this differ by rounding alone, like 0.1 + 0.2 and 0.3."""


def without_rounding(start: Floats, arrival: Floats) -> Floats:
    """Mend `start` so that whoever did not wait starts exactly on arrival, and return it."""
    np.putmask(start, start <= arrival * SAME_INSTANT, arrival)
    return start


def window_edges(window: Sequence[float]) -> tuple[float, float]:
    """Return the checked start and end of a window."""
    edges = validate.times("window", window, least=0)
    if len(edges) != 2 or edges[0] >= edges[1]:
        raise ValueError(
            "window must be a start and a later end, such as (0, 20), "
            f"but it is {validate.shown(window)}."
        )
    return edges[0], edges[1]


def whole_run(arrival: Floats, service: Floats, start: Floats, staff: Schedule) -> Floats:
    """Return the MEASURES from 0 to the last departure.

    With a fixed staff, a table of replications gives a row of measures for each.
    """
    count, wait, departure = arrival.shape[-1], start - arrival, start + service
    end = departure.max(axis=-1)
    waiting, working = wait.sum(axis=-1), service.sum(axis=-1)
    means = [waiting / count, wait.max(axis=-1), (waiting + working) / count]
    time_means = _time_means(waiting, working, _staff_time(start, departure, staff, 0, end), end)
    return np.stack(means + time_means, axis=-1)


def in_window(
    arrival: Floats,
    service: Floats,
    start: Floats,
    staff: Schedule,
    window: tuple[float, float],
    counted: slice | None = None,
) -> Floats:
    """Return the MEASURES in a window: of those who arrive in it, unless `counted` says whom."""
    low, high = window
    who = within(arrival, window) if counted is None else counted
    wait, departure = (start - arrival)[who], start + service
    means = customer_means(wait, wait + service[who])
    joined, started, left = (np.clip(times, low, high) for times in (arrival, start, departure))
    waiting, working = (started - joined).sum(), (left - started).sum()
    staffed = _staff_time(start, departure, staff, low, high)
    return np.array(means + _time_means(waiting, working, staffed, high - low))


def within(arrival: Floats, window: tuple[float, float]) -> Flags:
    """Say who arrives in the window: from its start, up to but not at its end."""
    return (window[0] <= arrival) & (arrival < window[1])


def customer_means(wait: Floats, residence: Floats) -> list:
    """Return the first three MEASURES, which are NaN if there is no customer."""
    return [wait.mean(), wait.max(), residence.mean()] if len(wait) else [np.nan] * 3


def how_many_by(events: Floats, times: ArrayLike) -> Ints:
    """Return how many of the events have happened by each of the times."""
    return np.searchsorted(np.sort(events), np.asarray(times) * SAME_INSTANT, side="right")


def _time_means(waiting: Floats, working: Floats, staffed: Floats, length: float) -> list[Floats]:
    with np.errstate(invalid="ignore"):  # no time, or no staff: 0 / 0 is NaN
        return [waiting / length, (waiting + working) / length, np.minimum(working / staffed, 1)]


def _staff_time(
    start: Floats, departure: Floats, staff: Schedule, low: float, high: Floats | float
) -> Floats:
    """The area under max(staff, busy): a server who stays on to finish a customer still counts."""
    if len(staff) == 1:
        with np.errstate(invalid="ignore"):  # infinitely many servers for no time
            return staff[0] * np.subtract(high, low)
    times = np.unique(np.clip(np.concatenate([start, departure, list(staff), [high]]), low, high))
    busy = how_many_by(start, times) - how_many_by(departure, times)
    return np.maximum(on_duty(staff, times), busy)[:-1] @ np.diff(times)
