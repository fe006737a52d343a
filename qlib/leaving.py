"""Who is served, when customers can be blocked or can renege?

A customer is *blocked* if the system already holds `limit` customers. One who is admitted
*reneges* if service has not started by their *deadline*: the arrival time plus the patience.

Both functions take customers in order of arrival. They return each customer's start, which is NaN
for whoever is not served, and whether they were blocked. The tests hold the two equal.
"""

import math
from array import array
from heapq import heappop, heappush, heapreplace

import numpy as np

from qlib.measures import SAME_INSTANT
from qlib.schedules import Schedule
from qlib.validate import Flags, Floats, Ints


def by_events(
    arrival: Floats, service: Floats, deadline: Floats, limit: float, staff: Schedule, turns: Ints
) -> tuple[Floats, Flags]:
    """Jump from one instant to the next, with any staff and any order of service.

    `turns` lists the customers in the order in which they would be taken if all were waiting.
    """
    arrivals, services, deadlines = [*arrival.tolist(), math.inf], service.data, deadline.data
    customer_at, turn_of = turns.tolist(), np.argsort(turns).tolist()
    changes = [math.inf, *reversed(staff)]  # the next change is the last item
    departures, renegings = [math.inf], [(math.inf, -1)]  # heaps
    queue: list[int] = []  # a heap of turns, in which those who have reneged stay
    waiting: set[int] = set()  # who is really there
    start, blocked = [math.nan] * len(arrival), [False] * len(arrival)
    arrived, busy, servers = 0, 0, 0.0

    while (now := min(departures[0], changes[-1], arrivals[arrived], renegings[0][0])) < math.inf:
        while departures[0] == now:
            heappop(departures)
            busy -= 1
        if changes[-1] == now:
            servers = staff[changes.pop()]
        while arrivals[arrived] == now:
            present = len(waiting) + busy
            if departures[0] <= now * SAME_INSTANT:  # only rounding has kept someone here
                present -= sum(end <= now * SAME_INSTANT for end in departures)
            if present >= limit:
                blocked[arrived] = True
            else:
                waiting.add(arrived)
                heappush(queue, turn_of[arrived])
                heappush(renegings, (deadlines[arrived], arrived))
            arrived += 1
        while waiting and busy < servers:
            customer = customer_at[heappop(queue)]
            if customer in waiting:
                waiting.remove(customer)
                start[customer] = now
                if (end := now + services[customer]) > now:  # a service of 0 leaves them free
                    heappush(departures, end)
                    busy += 1
        while renegings[0][0] == now:
            waiting.discard(heappop(renegings)[1])  # does nothing if their service has started
    return np.array(start), np.array(blocked, bool)


def fifo(
    arrival: Floats, service: Floats, deadline: Floats, limit: float, servers: int
) -> tuple[Floats, Flags]:
    """The short cut for first come first served and a fixed staff: one customer at a time.

    Nobody is overtaken, so what happens to a customer depends on the earlier customers alone. One
    heap holds the times at which the servers are free, and one those at which the places are.
    """
    count = len(arrival)
    free, places = [0.0] * min(servers, count), [0.0] * int(min(limit, count))
    limited = limit < count
    start, blocked = array("d", [math.nan]) * count, bytearray(count)
    rows = zip(range(count), arrival.data, service.data, deadline.data, strict=True)
    for customer, arrives, needs, gives_up in rows:
        if limited and places[0] > arrives * SAME_INSTANT:
            blocked[customer] = True
            continue
        starts = arrives if arrives > free[0] else free[0]
        if starts <= gives_up:
            start[customer] = starts
            leaves = starts + needs
            heapreplace(free, leaves)
        else:
            starts = leaves = gives_up
        if limited:
            # Whoever leaves straight from the queue keeps their place until the instant is over.
            heapreplace(places, leaves if leaves > starts else _just_after(leaves))
    return np.asarray(start), np.frombuffer(blocked, bool)


def _just_after(time: float) -> float:
    return math.nextafter(time * SAME_INSTANT, math.inf)
