"""Short cuts for one line of customers. The tests hold each one equal to the event engine.

Each takes customers in order of arrival, and returns the times at which their services start.
"""

import math
from array import array
from heapq import heappop, heappush, heapreplace

import numpy as np

from qlib.schedules import Schedule
from qlib.validate import Floats, Ints


def fifo(arrival: Floats, service: Floats, servers: int) -> Floats:
    """First come first served, by the quickest way. A table holds one replication in each row."""
    if servers == 1:
        return one_server(arrival, service)
    servers = min(servers, arrival.shape[-1])
    if arrival.ndim == 1:
        return first_free_server(arrival, service, servers)
    if len(arrival) >= 20 and servers <= 100:  # otherwise numpy's toll per step outweighs its speed
        return in_step(arrival, service, servers)
    return np.array([fifo(*row, servers) for row in zip(arrival, service, strict=True)])


def one_server_plain(arrival: Floats, service: Floats) -> Floats:
    """The rule of the hand table: start when you have arrived and the one before you has left."""
    start, departure = [], 0.0
    for arrives, needs in zip(arrival.tolist(), service.tolist(), strict=True):
        start.append(max(arrives, departure))
        departure = start[-1] + needs
    return np.array(start)


def one_server(arrival: Floats, service: Floats) -> Floats:
    """The same rule without a loop.

    Let work[k] be the total service of the customers before k, and idle[k] the time that the
    server has stood idle before k starts. Then start[k] = work[k] + idle[k]. Subtract work[k] from
    start[k] = max(arrival[k], start[k-1] + service[k-1]), and what is left is
    idle[k] = max(arrival[k] - work[k], idle[k-1]): a running maximum.
    """
    work = np.zeros_like(service)
    np.cumsum(service[..., :-1], axis=-1, out=work[..., 1:])
    idle = arrival - work
    np.maximum.accumulate(idle, axis=-1, out=idle)
    return np.add(work, idle, out=idle)


def first_free_server(arrival: Floats, service: Floats, servers: int) -> Floats:
    """Each customer takes the server who is free first. A heap holds the times they are free."""
    free = [0.0] * servers
    # A memoryview hands out plain floats one at a time, which is quick and needs no long list.
    earliest_free = (
        heapreplace(free, (arrives if arrives > free[0] else free[0]) + needs)
        for arrives, needs in zip(arrival.data, service.data, strict=True)
    )
    return np.maximum(arrival, np.fromiter(earliest_free, float, len(arrival)))


def in_step(arrival: Floats, service: Floats, servers: int) -> Floats:
    """The same rule for many replications at once: customer 1 of each, then customer 2, and so on.

    Each column of `free` is kept sorted, in place of a heap. Dropping its first entry and putting
    a departure d in order makes entry i the middle one of free[i], d and free[i + 1].
    """
    free = np.zeros((servers + 1, len(arrival)))
    free[-1] = math.inf
    first, entries, next_entries = free[0], free[:-1], free[1:]  # views, which change with `free`
    start = arrival.T.copy()
    for starts, needs in zip(start, service.T, strict=True):
        np.maximum(starts, first, out=starts)
        np.minimum(np.maximum(entries, starts + needs), next_entries, out=entries)
    return start.T.copy()


def by_turns(arrival: Floats, service: Floats, servers: int, turns: Ints) -> Floats:
    """Any order of service: whoever is free first takes the waiting customer whose turn is first.

    `turns` lists the customers in the order in which they would be taken if all were waiting.
    """
    count = len(arrival)
    turn_of = np.argsort(turns)
    arrivals, tickets, needs = np.append(arrival, math.inf).data, turn_of.data, service[turns].data
    free = [0.0] * min(servers, count)
    line: list[int] = []
    start_by_turn = array("d", [0.0]) * count
    now, arrived = 0.0, 0
    for _ in range(count):
        if free[0] > now:
            now = free[0]
        if not line and arrivals[arrived] > now:
            now = arrivals[arrived]
        while arrivals[arrived] <= now:
            heappush(line, tickets[arrived])
            arrived += 1
        turn = heappop(line)
        start_by_turn[turn] = now
        heapreplace(free, now + needs[turn])
    return np.asarray(start_by_turn)[turn_of]


def on_a_schedule(arrival: Floats, service: Floats, staff: Schedule, turns: Ints) -> Floats:
    """`by_turns` for a staff that changes. The start is NaN for whoever is never served.

    Servers come and go, so the heap holds the departures of the services that have begun. Before
    each start, go through departures and staffing changes until fewer are busy than on duty.
    """
    turn_of = np.argsort(turns)
    arrivals, tickets, needs = np.append(arrival, math.inf).data, turn_of.data, service[turns].data
    changes = iter([*staff, math.inf])
    on_duty, next_change = 0.0, next(changes)
    departures: list[float] = []
    line: list[int] = []
    start_by_turn = array("d", [math.nan]) * len(arrival)
    now, arrived = 0.0, 0
    for _ in range(len(arrival)):
        if not line and arrivals[arrived] > now:
            now = arrivals[arrived]
        while len(departures) >= on_duty or next_change <= now:
            if departures and departures[0] < next_change:
                event = heappop(departures)
            elif next_change < math.inf:
                event, on_duty, next_change = next_change, staff[next_change], next(changes)
            else:  # nobody will be on duty again
                return np.asarray(start_by_turn)[turn_of]
            if event > now:
                now = event
        while arrivals[arrived] <= now:
            heappush(line, tickets[arrived])
            arrived += 1
        turn = heappop(line)
        start_by_turn[turn] = now
        heappush(departures, now + needs[turn])
    return np.asarray(start_by_turn)[turn_of]
