"""Simulators of the check-in hall, right and broken, on which a student's own tests are tried."""

import heapq
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

E, B = "economy", "business"
Pairs = tuple[tuple[str, str], ...]
OWN: Pairs = ((E, E), (B, B))
BORROWED: Pairs = ((E, B), (B, E))
TIE_RULES = ("arrivals first", "departures first", "all at once")


@dataclass(frozen=True)
class Rules:
    """How a simulator behaves. The defaults are right, and each other value plants a bug.

    `shared` and `separate` list the (desk, queue) pairs in the order in which they are tried.
    """

    shared: Pairs = OWN + BORROWED
    separate: Pairs = OWN
    take: Callable[[deque[Any]], Any] = deque.popleft
    spare_desks: tuple[str, ...] = ()
    loses_ties: bool = False
    complains: bool = True
    oldest_first: bool = False
    strays_on_arrival: bool = False
    strays_when_freed: bool = False
    late_in_the_middle: bool = False


ONE_CLASS = {
    "opens one business desk too many": Rules(spare_desks=(B,)),
    "opens one economy desk too many": Rules(spare_desks=(E,)),
    "serves the last passenger in the queue first": Rules(take=deque.pop),
    "loses a passenger who arrives at the same moment as another": Rules(loses_ties=True),
    "serves the first and the last passenger on time, but the others late": Rules(
        late_in_the_middle=True
    ),
}
WRONG_DESK = {
    "never shares a desk": Rules(shared=OWN),
    "shares desks even with `shared=False`": Rules(separate=OWN + BORROWED),
    "raises no error when some passengers are never served": Rules(complains=False),
}
TWO_CLASSES = {
    "lets an economy desk serve the business queue before its own queue": Rules(
        shared=((B, B), (E, B), (E, E), (B, E))
    ),
    "lets a desk serve the passenger who has waited longest, in either queue": Rules(
        oldest_first=True
    ),
    "never lets an economy desk serve a business passenger": Rules(shared=(*OWN, (B, E))),
    "sends an arriving passenger to the other class although a desk of their own is free": Rules(
        strays_on_arrival=True
    ),
    "lets a desk that finishes a service serve the other queue even with `shared=False`": Rules(
        strays_when_freed=True
    ),
}


def simulator(rules: Rules, ties: str) -> Callable[..., list[Any]]:
    """Return a `simulate` as notebook 08 describes it, with these rules and this rule for ties."""

    def simulate(
        jobs: Iterable[Any], economy_desks: int, business_desks: int, shared: bool = True
    ) -> list[Any]:
        jobs = list(jobs)
        if strange := [job.cabin for job in jobs if job.cabin not in (E, B)]:
            raise TypeError(f"A cabin is {E!r} or {B!r}, not {strange[0]!r}.")
        if min([economy_desks, business_desks, *(min(j.arrival, j.service) for j in jobs)]) < 0:
            raise TypeError("Times and numbers of desks cannot be negative.")
        if rules.loses_ties:
            jobs = list({job.arrival: job for job in jobs}.values())
        free = {E: economy_desks, B: business_desks}
        for desk in rules.spare_desks:
            free[desk] += free[desk] > 0
        done = _serve(jobs, free, rules.shared if shared else rules.separate, rules, ties)
        if len(done) < len(jobs) and rules.complains:
            raise ValueError(f"No desk may serve {len(jobs) - len(done)} of the passengers.")
        for job in done[1:-1] * rules.late_in_the_middle:
            job.start, job.departure = job.start + 0.25, job.departure + 0.25
        return done

    return simulate


def nonsense(
    jobs: Iterable[Any], economy_desks: int, business_desks: int, shared: bool = True
) -> list[Any]:
    """Return every job, with nothing right about it. A test that passes this asserts too little."""
    done = list(jobs)
    for job in done:
        job.start, job.departure, job.desk = job.arrival + 1000, job.arrival + 2000, "none"
    return done


def _serve(
    jobs: list[Any], free: dict[str, int], pairs: Pairs, rules: Rules, ties: str
) -> list[Any]:
    lines: dict[str, deque[Any]] = {E: deque(), B: deque()}
    arriving, leaving = (0, 1) if ties == "arrivals first" else (1, 0)
    events = sorted((job.arrival, arriving, number, job) for number, job in enumerate(jobs))
    number, done = len(jobs), []
    while events:
        now, kind, _, job = heapq.heappop(events)
        tried = list(pairs)
        if kind == arriving:
            lines[job.cabin].append(job)
            if rules.strays_on_arrival:
                tried.reverse()
        else:
            job.departure = now
            done.append(job)
            free[job.desk] += 1
            if rules.strays_when_freed:
                tried += [pair for pair in BORROWED if pair[0] == job.desk]
        if ties == "all at once" and events and events[0][0] == now:
            continue
        if rules.oldest_first:
            tried.sort(key=lambda pair: lines[pair[1]][0].arrival if lines[pair[1]] else now)
        for desk, cabin in tried:
            while free[desk] > 0 and lines[cabin]:
                job = rules.take(lines[cabin])
                job.start, job.desk = now, desk
                free[desk] -= 1
                number += 1
                heapq.heappush(events, (now + job.service, leaving, number, job))
    return done
