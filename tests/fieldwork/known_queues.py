"""Queues whose truth is known: logs drawn from them, and their true service levels.

Everything here uses `qlib.serve`, and none of the field study's own simulator.
"""

import functools
import itertools
from dataclasses import dataclass

import numpy as np
import pandas as pd

import qlib

SECOND = 1 / 60
TARGET = 0.9


@dataclass(frozen=True)
class Queue:
    """`rates` are the arrivals per minute in each half hour of each part of the day."""

    name: str
    servers: int
    rates: tuple[tuple[float, tuple[float, ...]], ...]
    service: float
    cv: float = 0.6
    days: int = 1
    tick: float = SECOND
    within: float = 2
    each_part_on_its_own_day: bool = False

    @property
    def hours(self):
        return [(start, start + 30 * len(rates)) for start, rates in self.rates]

    @property
    def customers(self):
        return self.days * sum(30 * sum(rates) for _, rates in self.rates)

    def visits(self, rng):
        """Yield the arrivals and services of each part of one day."""
        for start, rates in self.rates:
            counts = rng.poisson(30 * np.array(rates))
            halves = np.repeat(np.arange(len(rates)), counts)
            arrivals = start + 30 * np.sort(halves + rng.random(len(halves)))
            yield arrivals, rng.gamma(self.cv**-2, self.service * self.cv**2, len(halves))

    def log(self, seed, changeover=0, pause=None):
        """Return a log. During `pause`, (start, end) on the first day, one server is away."""
        rng, tables = np.random.default_rng(seed), []
        for day in range(self.days):
            staff = self.servers
            if pause and day == 0:
                staff = {0: staff, pause[0]: staff - 1, pause[1]: staff}
            for part, (arrivals, services) in enumerate(self.visits(rng)):
                starts = qlib.serve(arrivals, services + changeover, staff).start
                times = {"arrival": arrivals, "start": starts, "end": starts + services}
                table = (pd.DataFrame(times) // self.tick * self.tick).round(9)
                tables.append(table.assign(day=part if self.each_part_on_its_own_day else day))
        log = pd.concat(tables, ignore_index=True)
        return log.assign(service=log["end"] - log["start"])

    @functools.cache  # noqa: B019 - there are few queues, and they live as long as the module
    def true_level(self, staff, customers=100_000):
        """Return the true service level of a number of servers, or of ((start, servers), ...).

        The simulated days are laid end to end, far apart, so that one run serves them all.
        """
        rng, arrivals, services, schedule = np.random.default_rng(99), [], [], {}
        shifts = [(0, staff)] if isinstance(staff, int) else staff
        for day in range(round(customers * self.days / self.customers)):
            for part, (times, needs) in enumerate(self.visits(rng)):
                offset = 3000 * (day * len(self.rates) + part)
                start, end = self.hours[part]
                own = [(t, n) for t, n in shifts if start - 30 < t < end] or shifts
                schedule |= {offset: own[0][1]} | {offset + t: n for t, n in own}
                arrivals.append(offset + times)
                services.append(needs)
        servers = staff if isinstance(staff, int) else schedule
        run = qlib.serve(np.concatenate(arrivals), np.concatenate(services), servers)
        return float(np.mean(run.wait <= self.within))

    @functools.cache  # noqa: B019
    def true_staff_hours(self):
        """Return the cost of the cheapest hourly plan that meets the target, given the truth.

        Each step tries every plan that costs one hour less, and is close to the last one.
        """
        starts = [time for start, end in self.hours for time in range(start, end, 60)]

        def meets(staff):
            return self.true_level(tuple(zip(starts, staff, strict=True))) >= TARGET

        staff = next(filter(meets, ((count,) * len(starts) for count in itertools.count(1))))
        while True:
            near = itertools.product(*(range(max(1, n - 2), n + 2) for n in staff))
            cheaper = next(filter(meets, (s for s in near if sum(s) == sum(staff) - 1)), None)
            if cheaper is None:
                return sum(staff)
            staff = cheaper


def steady(rate, hours, start=540):
    return ((start, (rate,) * 2 * hours),)


RUSH = ((660, (0.6, 0.6, 1.7, 1.7, 0.6, 0.6)),)
VISITS = ((540, (0.4, 0.4)), (720, (0.65, 0.65)), (900, (0.45, 0.45)))
QUEUES = [
    Queue("1 server, load 0.5", 1, steady(0.5, 2), 1, cv=1),
    Queue("1 server, load 0.85", 1, steady(0.85, 2), 1),
    Queue("1 server, load 0.8, five days", 1, steady(1, 2), 0.8, cv=1, days=5),
    Queue("2 servers, load 0.4", 2, steady(0.5, 3), 1.6, within=0.5),
    Queue("2 servers, load 0.85", 2, steady(1, 5), 1.7),
    Queue("3 servers, load 0.5", 3, steady(1, 1), 1.5, cv=1, within=0.5),
    Queue("3 servers, load 0.9", 3, steady(2.5, 4), 1.08, within=1),
    Queue("2 servers, a rush at load 1.1", 2, RUSH, 1.3),
    Queue("3 servers, a rush at load 0.9, three days", 3, RUSH, 1.6, days=3, within=1),
    Queue("2 servers, three visits at three rates", 2, VISITS, 2.6, each_part_on_its_own_day=True),
    Queue("1 server, load 0.75, whole minutes", 1, steady(0.75, 2), 1, tick=1),
    Queue("2 servers, load 0.75, whole minutes", 2, steady(0.5, 2), 3, days=3, tick=1),
]
