"""The event engine: it jumps from one instant to the next, and decides who starts when.

Customers wait in *lines*. Servers work in *teams*, each on a schedule. A *duty* lets a team serve
a line. One team and one line make a G/G/c queue; two of each make a check-in hall.

At one instant, departures and staffing changes come first, then arrivals join their lines, and
then free servers choose, duty by duty.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from heapq import heappop, heappush

import numpy as np

from qlib.schedules import Schedule
from qlib.validate import Floats, Ints


@dataclass(frozen=True)
class Duty:
    """This team may take customers from this line, at the times when `hours` is not 0."""

    team: int
    line: int
    hours: Schedule = field(default_factory=lambda: {0.0: 1})


def run_events(
    arrival: Floats,
    service: Floats,
    line_of: Ints,
    turns: Ints,
    teams: Sequence[Schedule],
    duties: Sequence[Duty],
) -> tuple[Floats, Ints]:
    """Return each customer's start, and the team that served them: NaN and -1 if none ever can.

    Customers are numbered in order of arrival. `turns` lists them in the order in which they
    would be taken if they all stood in one line.
    """
    count = len(arrival)
    arrivals, services = [*arrival.tolist(), math.inf], service.tolist()
    customer_at, turn_of = turns.tolist(), np.argsort(turns).tolist()
    lines: list[list[int]] = [[] for _ in range(1 + max(duty.line for duty in duties))]
    joins = [lines[line] for line in line_of.tolist()]
    changes = sorted({time for s in [*teams, *(duty.hours for duty in duties)] for time in s})
    changes = [math.inf, *reversed(changes)]  # the next change is the last item
    departures = [(math.inf, -1)]  # a heap of (time, team)
    staff, busy, is_open = [0.0] * len(teams), [0] * len(teams), [0.0] * len(duties)
    start, served_by = [math.nan] * count, [-1] * count
    arrived = 0

    while (now := min(arrivals[arrived], departures[0][0], changes[-1])) < math.inf:
        while departures[0][0] == now:
            busy[heappop(departures)[1]] -= 1
        if changes[-1] == now:
            changes.pop()
            staff = [team.get(now, old) for team, old in zip(teams, staff, strict=True)]
            is_open = [duty.hours.get(now, old) for duty, old in zip(duties, is_open, strict=True)]
            work = [(d.team, lines[d.line]) for d, on in zip(duties, is_open, strict=True) if on]
        while arrivals[arrived] == now:
            heappush(joins[arrived], turn_of[arrived])
            arrived += 1
        for team, line in work:
            while line and busy[team] < staff[team]:
                customer = customer_at[heappop(line)]
                start[customer], served_by[customer] = now, team
                if (end := now + services[customer]) > now:  # a service of 0 leaves them free
                    busy[team] += 1
                    heappush(departures, (end, team))
    return np.array(start), np.array(served_by)
