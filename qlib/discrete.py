"""Queues in discrete time: count the jobs period by period, instead of following each one.

Q is the number of jobs in the system at the end of a period. In each period service comes first
and arrivals after it, so nobody leaves in the period in which they came:

    departures = min(previous Q, capacity)
    Q = previous Q - departures + arrivals

Two rules can be added. With a *limit*, arrivals who would take Q above it are turned away. With
a *switch*, extra capacity comes on when Q is high and goes off again when Q is low. A server
that can be switched off altogether is the same rule, with a capacity of 0 and all the rest extra.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from qlib import validate
from qlib.validate import Ints

_OUT_OF_REACH = 2**60
"""More jobs than any run may count, so that sums of counts fit in numpy's whole numbers."""


@dataclass(frozen=True, eq=False)
class Periods:
    """What happened in a run. Each array has one value per period."""

    queue: Ints
    """Jobs in the system at the end of the period."""
    departures: Ints
    """Jobs served in the period."""
    turned_away: Ints
    """Arrivals of the period who found no room."""
    on: NDArray[np.bool_]
    """Whether the extra capacity was at work in the period."""

    def costs(self, *, holding: float = 0, running: float = 0, switching: float = 0) -> pd.Series:
        """Return the mean cost per period, in its three parts and in total.

        `holding` is paid for each job in the system at the end of each period, `running` for
        each period with the extra capacity on, and `switching` once each time that it comes on.

        >>> run = serve([2, 0, 0, 0], capacity=0, extra=1, switch_on=2)
        >>> run.costs(holding=1, running=5, switching=20).to_dict()
        {'holding': 0.75, 'running': 2.5, 'switching': 5.0, 'total': 8.25}
        """
        was_on = _previous(self.on, first=False)
        parts = {
            "holding": validate.number("holding", holding) * self.queue.mean(),
            "running": validate.number("running", running) * self.on.mean(),
            "switching": validate.number("switching", switching) * (self.on & ~was_on).mean(),
        }
        return pd.Series({**parts, "total": sum(parts.values())}, name="cost per period")


def serve(
    arrivals: ArrayLike,
    capacity: ArrayLike,
    q0: int = 0,
    limit: int | None = None,
    *,
    extra: ArrayLike | None = None,
    switch_on: int | None = None,
    switch_off: int = 0,
) -> Periods:
    """Run a queue that starts with `q0` jobs, for as many periods as `arrivals` has counts.

    `capacity` is how many jobs can be served in a period: one number, or one for each period.
    Q never ends a period above `limit`.

    >>> serve([3, 0, 4, 1], capacity=2).queue.tolist()
    [3, 1, 4, 3]
    >>> serve([3, 0, 4, 1], capacity=2, limit=3).turned_away.tolist()
    [0, 0, 1, 0]

    `extra`, also one number or one for each period, is added to the capacity after a period ends
    with Q at `switch_on` or more, until one ends with Q at `switch_off` or less. It is on in the
    first period only if `q0` is `switch_on` or more.

    >>> run = serve([3, 1, 0, 0], capacity=1, extra=2, switch_on=3)
    >>> run.queue.tolist(), run.on.tolist()
    ([3, 1, 0, 0], [False, True, True, False])
    """
    arrivals = _counts("arrivals", arrivals)
    capacity = _per_period("capacity", capacity, arrivals)
    q0 = validate.whole("q0", q0, least=0)
    _countable("q0", q0)
    room = _OUT_OF_REACH if limit is None else validate.whole("limit", limit, least=0)
    if q0 > room:
        raise ValueError(f"q0 must not be above the limit of {room}, but it is {q0}.")
    high, low = _switch_levels(extra, switch_on, switch_off)
    extra = _per_period("extra", 0 if extra is None else extra, arrivals)

    if limit is None and switch_on is None:
        queue, on = _all_at_once(arrivals, capacity, q0), np.zeros(len(arrivals), dtype=bool)
    else:
        queue, on = _period_by_period(arrivals, capacity, extra, q0, room, high, low)

    previous = _previous(queue, first=q0)
    departures = np.minimum(previous, capacity + extra * on)
    turned_away = np.maximum(previous - departures + arrivals - min(room, _OUT_OF_REACH), 0)
    return Periods(queue, departures, turned_away, on)


def _period_by_period(
    arrivals: Ints, capacity: Ints, extra: Ints, q: int, room: int, high: int, low: int
) -> tuple[Ints, NDArray[np.bool_]]:
    """The recursion itself, with both rules. Return Q and the state of the switch."""
    queue, switch = [], []
    on = False
    # Python works faster through lists than through arrays, and `if` is faster than min or max.
    for arriving, usual, more in zip(
        arrivals.tolist(), capacity.tolist(), extra.tolist(), strict=True
    ):
        if q >= high:
            on = True
        elif q <= low:
            on = False
        q -= usual + more if on else usual
        if q < 0:  # capacity that finds no job is lost
            q = 0
        q += arriving
        if q > room:
            q = room
        queue.append(q)
        switch.append(on)
    return np.array(queue, dtype=np.int64), np.array(switch, dtype=bool)


def _all_at_once(arrivals: Ints, capacity: Ints, q0: int) -> Ints:
    """The same Q without a loop, when there is no limit and no switch."""
    # Count the jobs left after a period's service, before its arrivals. If idle capacity could be
    # saved for later, that would be a running balance: all earlier jobs, less all capacity so far.
    # But idle capacity is lost, and the total lost is the furthest the balance has been below 0.
    balance = np.cumsum(_previous(arrivals, first=q0) - capacity)
    lost = np.maximum.accumulate(np.maximum(-balance, 0))
    return balance + lost + arrivals


def _previous(values: NDArray, first: int) -> NDArray:
    """Return, for each period, the value of the period before it."""
    return np.concatenate([[first], values[:-1]])


def _switch_levels(extra: object, switch_on: int | None, switch_off: int) -> tuple[int, int]:
    """Return the levels of Q that switch the extra capacity on and off."""
    low = validate.whole("switch_off", switch_off, least=0)
    if extra is None and switch_on is None and low == 0:
        return _OUT_OF_REACH, low
    if extra is None or switch_on is None:
        missing = "extra" if extra is None else "switch_on"
        raise ValueError(f"A switch needs both extra and switch_on, but {missing} is not given.")
    high = validate.whole("switch_on", switch_on)
    if low >= high:
        raise ValueError(f"switch_off must be below switch_on, which is {high}, but it is {low}.")
    return high, low


def _per_period(name: str, given: ArrayLike, arrivals: Ints) -> Ints:
    """Return one count for each period, from either one number or a list."""
    if np.iterable(given):
        counts = _counts(name, given)
        validate.same_length(**{"arrivals": arrivals, name: counts})
        return counts
    count = validate.whole(name, given, least=0)
    _countable(name, count * len(arrivals))
    return np.full(len(arrivals), count, dtype=np.int64)


def _counts(name: str, given: ArrayLike) -> Ints:
    counts = validate.counts(name, given)
    _countable(name, counts.sum(dtype=float))
    return counts


def _countable(name: str, total: float) -> None:
    if total > 1e17:
        raise ValueError(f"{name} must come to at most 1e+17 jobs, but it comes to {total:g}.")
