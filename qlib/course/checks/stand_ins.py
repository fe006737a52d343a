"""Stand-ins for the classes of notebook 07, so that one piece can be tried without the others."""

import heapq
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import qlib


@dataclass(eq=False)
class Job:
    """Stands in for the notebook's job."""

    arrival: float
    service: float
    start: float = math.nan
    departure: float = math.nan

    def wait(self) -> float:
        return self.start - self.arrival

    def residence(self) -> float:
        return self.departure - self.arrival


class Station:
    """Stands in for the notebook's station."""

    def __init__(self, servers: int) -> None:
        self.servers, self.busy, self.scheduled = servers, 0, 0
        self.clock: float = 0
        self.events: list[tuple[float, int, str, Job]] = []
        self.line: list[Job] = []
        self.free: list[float] = []

    def schedule(self, time: float, kind: str, job: Job) -> None:
        self.scheduled += 1
        heapq.heappush(self.events, (time, self.scheduled, kind, job))

    def steps(
        self, jobs: list[Job], start: Callable[[Job], None], leave: Callable[[Job], None]
    ) -> Iterator[None]:
        """Serve the jobs, and pause after each event. `start` and `leave` update `busy`."""
        for job in jobs:
            self.schedule(job.arrival, "arrival", job)
        while self.events:
            self.clock, _, kind, job = heapq.heappop(self.events)
            if kind == "departure":
                job.departure = self.clock
                leave(job)
                if self.line:
                    start(self.line.pop(0))
            elif self.busy < self.servers:
                start(job)
            else:
                self.line.append(job)
            yield


def ggc(extra: int = 0, discipline: str = "fifo", spoil: Any = None) -> type:
    """Return a class that is used like `GGc`. Any argument gives it a fault."""

    class Simulator:
        def __init__(self, gaps: Any, services: Any, servers: int, count: int, seed: int) -> None:
            run = qlib.simulate(
                gaps, services, servers + extra, count, None, seed, discipline=discipline
            )
            jobs = map(Job, run.arrival, run.service, run.start, run.departure)
            self.done = sorted(jobs, key=lambda job: job.departure)
            if spoil:
                spoil(self.done, servers)

        def run(self) -> list[Job]:
            return self.done

    return Simulator
