"""Serving one line: given the arrivals and services, who starts when? Nothing here is random."""

import math

import numpy as np
from numpy.typing import ArrayLike

from qlib import engine, recursions, validate
from qlib.measures import how_many_by, without_rounding
from qlib.runs import Run
from qlib.schedules import Schedule, Staffing, schedule
from qlib.validate import Floats, Ints


def serve(
    arrivals: ArrayLike,
    services: ArrayLike,
    servers: Staffing = 1,
    discipline: str = "fifo",
    priorities: ArrayLike | None = None,
) -> Run:
    """Serve customers who arrive at these times and need these services.

    `services` may be one time for everyone. `servers` is a number, `math.inf` (nobody waits), or
    a schedule such as `{0: 1, 15: 2}`. `discipline` is "fifo" (first in, first out) or "lifo"
    (last in, first out). A lower priority number goes first, and the discipline settles the order
    within a priority. A service is never interrupted.

    >>> serve(arrivals=[1, 3, 5], services=[3, 2, 4]).wait.tolist()
    [0.0, 1.0, 1.0]
    """
    arrival, service = customers(arrivals, services)
    staff = schedule("servers", servers)
    priority = None
    if priorities is not None:
        priority = validate.values("priorities", priorities)
        validate.same_length(arrivals=arrival, priorities=priority)

    order = slice(None) if is_sorted(arrival) else np.argsort(arrival, kind="stable")
    turns = turn_order(len(arrival), discipline, None if priority is None else priority[order])
    start = np.empty_like(arrival)
    start[order] = start_times(arrival[order], service[order], staff, turns)
    return Run(arrival, service, start, staff, priority=priority)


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
        start = _on_a_schedule(arrival, service, staff, turns)
    elif staff[0] == math.inf:
        start = arrival.copy()
    elif turns is None:
        start = recursions.fifo(arrival, service, int(staff[0]))
    else:
        start = recursions.by_turns(arrival, service, int(staff[0]), turns)
    return without_rounding(start, arrival)


def _on_a_schedule(arrival: Floats, service: Floats, staff: Schedule, turns: Ints | None) -> Floats:
    turns = np.arange(len(arrival)) if turns is None else turns
    one_line, one_duty = np.zeros_like(turns), [engine.Duty(team=0, line=0)]
    start, _ = engine.run_events(arrival, service, one_line, turns, [staff], one_duty)
    if stranded := np.isnan(start).sum():
        raise ValueError(
            f"servers has nobody on duty from time {max(staff):g} on, which leaves {stranded} of "
            f"the {len(arrival)} customers unserved. End the schedule with at least one server."
        )
    return start
