"""The history of a run: a row for each event, as a next-event simulator would print it."""

from heapq import heappop, heappush

import numpy as np
import pandas as pd

from qlib.measures import SAME_INSTANT, how_many_by
from qlib.schedules import Schedule, on_duty
from qlib.validate import Floats

# Events are numbers until the end, because millions of words would need far more memory.
EVENTS = np.array(["open", "arrival", "departure", "staffing", "blocked", "reneged"], dtype=object)
OPEN, ARRIVAL, DEPARTURE, STAFFING, BLOCKED, RENEGED = np.arange(len(EVENTS), dtype=np.int8)


def event_history(
    arrival: Floats, start: Floats, departure: Floats, outcome: np.ndarray, staff: Schedule
) -> pd.DataFrame:
    """Return the events in order, from an "open" row at time 0 to the last departure.

    Whoever is blocked has one row, "blocked". Whoever reneges has "arrival" and then "reneged".
    """
    count = len(arrival)
    changes = [time for time in staff if 0 < time <= departure.max(initial=0)]
    customers = np.arange(1, count + 1)
    time = np.concatenate([[0], departure, changes, arrival])
    served, blocked = outcome == "served", outcome == "blocked"
    goes, comes = np.where(served, DEPARTURE, RENEGED), np.where(blocked, BLOCKED, ARRIVAL)
    event = np.concatenate([[OPEN], goes, np.full(len(changes), STAFFING), comes])
    customer = np.concatenate([[0], customers, np.zeros(len(changes), int), customers])
    # At one instant the events keep the order above, but after them a service that takes no time
    # ends, and last of all customers renege.
    stage = np.where(served, departure == start, 2)
    stage = np.concatenate([[0], stage, np.zeros(len(changes) + count, int)])
    instant = _instants(time)
    order = np.lexsort((stage, instant))
    order = order[~np.isin(order, customers[blocked])]  # who never came in does not leave
    time, event, customer = instant[order], event[order], customer[order]

    arrived, left = np.cumsum(event == ARRIVAL), np.cumsum(event == DEPARTURE)
    refused, reneged = np.cumsum(event == BLOCKED), np.cumsum(event == RENEGED)
    # Whoever has arrived by a row, and starts at that instant, is shown as started.
    at_once = (event == ARRIVAL) & np.append(False, start == arrival)[customer]
    after_waiting = how_many_by(start[start > arrival], time)
    started = np.cumsum(at_once) + np.where(event == OPEN, 0, after_waiting)
    # Between the events of one instant, show no more busy servers than before or after it.
    settled = how_many_by(start, time) - how_many_by(departure[served], time)
    before = np.append(0, settled)[np.searchsorted(time, time)]
    most = np.maximum(np.maximum(before, settled), 1)
    busy = np.minimum(started - left, np.where(np.isinf(on_duty(staff, time)), count, most))

    return pd.DataFrame(
        {
            "time": time,
            "event": EVENTS[event],
            "next_arrival": np.append(np.sort(arrival), np.inf)[arrived + refused],
            "next_departure": _next_departure(start[served], departure[served], time, left, busy),
            "busy": busy,
            "queue": arrived - left - reneged - busy,
            "duration": np.diff(time, append=time[-1]),
        },
        copy=False,
    )


def _instants(time: Floats) -> Floats:
    """Give times that differ by rounding alone the same value."""
    distinct = np.unique(time)
    firsts = distinct[np.append(True, distinct[1:] > distinct[:-1] * SAME_INSTANT)]
    return firsts[np.searchsorted(firsts, time, side="right") - 1]


def _next_departure(
    start: Floats, departure: Floats, time: Floats, left: np.ndarray, busy: np.ndarray
) -> Floats:
    """The first departure still to come among those who have started; infinity if none has."""
    upcoming, started = np.full(len(time), np.inf), how_many_by(start, time)
    by_start = departure[np.argsort(start, kind="stable")].tolist()
    in_service: list[float] = []
    pushed = popped = 0
    for row in np.flatnonzero(busy):
        for end in by_start[pushed : started[row]]:
            heappush(in_service, end)
        for _ in range(left[row] - popped):
            heappop(in_service)
        pushed, popped = started[row], left[row]
        upcoming[row] = in_service[0]
    return upcoming
