"""Serving one line: given the arrivals and services, who starts when? Nothing here is random."""

import math

import numpy as np
from numpy.typing import ArrayLike

from qlib import leaving, recursions, validate
from qlib.measures import SAME_INSTANT, how_many_by, without_rounding
from qlib.outcomes import LeavingRun
from qlib.runs import Run
from qlib.schedules import Schedule, Staffing, schedule
from qlib.validate import Flags, Floats, Ints


def serve(
    arrivals: ArrayLike,
    services: ArrayLike,
    servers: Staffing = 1,
    discipline: str = "fifo",
    priorities: ArrayLike | None = None,
    *,
    limit: float | None = None,
    patience: ArrayLike | None = None,
) -> Run:
    """Serve customers who arrive at these times and need these services.

    `services` may be one time for everyone. `servers` is a number, `math.inf` (nobody waits), or
    a schedule such as `{0: 1, 15: 2}`. `discipline` is "fifo" (first in, first out) or "lifo"
    (last in, first out). A lower priority number goes first, and the discipline settles the order
    within a priority. A service is never interrupted.

    >>> serve(arrivals=[1, 3, 5], services=[3, 2, 4]).wait.tolist()
    [0.0, 1.0, 1.0]

    An arrival is blocked if the system, queue and service together, already holds `limit`
    customers. A customer reneges if they would have to wait longer than their `patience`, which
    may be one time for everyone.

    >>> serve(arrivals=[0, 1, 2, 4], services=5, limit=2, patience=2).outcome.tolist()
    ['served', 'reneged', 'blocked', 'served']
    """
    arrival, service = customers(arrivals, services)
    staff = schedule("servers", servers)
    priority = None
    if priorities is not None:
        priority = validate.values("priorities", priorities)
        validate.same_length(arrivals=arrival, priorities=priority)
    limit = None if limit is None else validate.servers("limit", limit)
    patience = None if patience is None else validate.patience(patience, len(arrival))

    order = slice(None) if is_sorted(arrival) else np.argsort(arrival, kind="stable")
    turns = turn_order(len(arrival), discipline, None if priority is None else priority[order])
    start = np.empty_like(arrival)
    if limit is None and patience is None:
        start[order] = start_times(arrival[order], service[order], staff, turns)
        return Run(arrival, service, start, staff, priority=priority)
    blocked, waits = np.empty(len(arrival), bool), None if patience is None else patience[order]
    start[order], blocked[order] = starts_and_blocking(
        arrival[order], service[order], staff, turns, limit, waits
    )
    return LeavingRun(
        arrival, service, start, staff, priority=priority, blocked=blocked, patience=patience
    )


def recorded(arrivals: ArrayLike, starts: ArrayLike, ends: ArrayLike) -> Run:
    """Return the run that somebody observed. Its servers are the most that were busy at once.

    >>> recorded(arrivals=[0, 1], starts=[0, 4], ends=[3, 6]).wait.tolist()
    [0.0, 3.0]
    """
    arrival = validate.times("arrivals", arrivals)
    start, end = validate.times("starts", starts), validate.times("ends", ends)
    validate.same_length(arrivals=arrival, starts=start, ends=end)
    if len(wrong := np.flatnonzero((start < arrival) | (end < start))):
        k = wrong[0]
        raise ValueError(
            f"arrivals, starts and ends must be in that order, but at position {k} they are "
            f"{arrival[k]:g}, {start[k]:g} and {end[k]:g}."
        )
    busy = how_many_by(start, start) - how_many_by(end, start)
    return Run(arrival, end - start, start, {0.0: max(1, int(busy.max()))})


def customers(arrivals: ArrayLike, services: ArrayLike) -> tuple[Floats, Floats]:
    """Return checked copies of the arrival and service times."""
    arrival = validate.times("arrivals", arrivals)
    if isinstance(services, int | float | np.number):
        services = np.full(len(arrival), validate.number("services", services))
    service = validate.times("services", services)
    validate.same_length(arrivals=arrival, services=service)
    validate.run_size("arrivals", len(arrival))
    return arrival, service


def is_sorted(times: Floats) -> bool:
    """Say whether the times never go down."""
    return bool((times[:-1] <= times[1:]).all())


def turn_order(count: int, discipline: str, priority: Floats | None) -> Ints | None:
    """Return the order in which the customers go if all are waiting; None if it is as they came."""
    if discipline not in ("fifo", "lifo"):
        raise ValueError(
            f'discipline must be "fifo" or "lifo", but it is {validate.shown(discipline)}.'
        )
    if discipline == "fifo" and priority is None:
        return None
    turns = np.arange(count) if discipline == "fifo" else np.arange(count - 1, -1, -1)
    return turns if priority is None else turns[np.argsort(priority[turns], kind="stable")]


def start_times(arrival: Floats, service: Floats, staff: Schedule, turns: Ints | None) -> Floats:
    """Return the starts of customers who are in order of arrival."""
    if len(staff) > 1 or staff[0] == 0:
        turns = np.arange(len(arrival)) if turns is None else turns
        start = recursions.on_a_schedule(arrival, service, staff, turns)
        _refuse_if_any(np.isnan(start), staff)
    elif staff[0] == math.inf:
        start = arrival.copy()
    elif turns is None:
        start = recursions.fifo(arrival, service, int(staff[0]))
    else:
        start = recursions.by_turns(arrival, service, int(staff[0]), turns)
    return without_rounding(start, arrival)


def starts_and_blocking(
    arrival: Floats,
    service: Floats,
    staff: Schedule,
    turns: Ints | None,
    limit: float | None,
    patience: Floats | None,
) -> tuple[Floats, Flags]:
    """The same when some leave: the starts, NaN for those not served, and who is blocked."""
    # A wait that equals the patience ends in service, even if rounding has made it a little longer.
    deadline = (arrival + (math.inf if patience is None else patience)) * SAME_INSTANT
    customers, limit = (arrival, service, deadline), limit or math.inf
    if len(staff) == 1 and staff[0] > 0 and turns is None:
        start, blocked = leaving.fifo(*customers, limit, int(min(staff[0], len(arrival))))
    else:
        turns = np.arange(len(arrival)) if turns is None else turns
        start, blocked = leaving.by_events(*customers, limit, staff, turns)
        _refuse_if_any(np.isnan(start) & ~blocked & np.isinf(deadline), staff)
    return without_rounding(start, arrival), blocked


def _refuse_if_any(stranded: Flags, staff: Schedule) -> None:
    if stranded.any():
        raise ValueError(
            f"servers has nobody on duty from time {max(staff):g} on, which leaves "
            f"{stranded.sum()} of the {len(stranded)} customers unserved. End the schedule with "
            "at least one server, or give every customer a finite patience."
        )
