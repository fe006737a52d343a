"""A model: the checked settings of a queue, from which any replication can be drawn."""

import numbers
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from qlib import measures, queues, recursions, validate
from qlib.distributions import Distribution, require
from qlib.outcomes import LeavingRun
from qlib.runs import Run
from qlib.schedules import Schedule, Staffing, schedule
from qlib.streams import GAPS, PATIENCE, PRIORITIES, SERVICES, Sampler, sampler, stream
from qlib.validate import Floats


@dataclass(frozen=True)
class Model:
    """What to draw, who serves it and for how long."""

    gaps: Sampler
    services: Sampler
    priorities: Sampler | None
    staff: Schedule
    discipline: str
    seed: int
    size: int  # customers in a run, warm-up included; a first guess if `until` is set
    until: float | None
    warmup: float
    limit: float | None
    patience: Sampler | None

    @property
    def some_leave(self) -> bool:
        return self.limit is not None or self.patience is not None

    def arrivals(self, replication: int) -> Floats:
        size = self.size
        while True:
            arrival = self.gaps(stream(self.seed, replication, GAPS), size)
            np.cumsum(arrival, out=arrival)
            if self.until is None:
                return arrival
            if arrival[-1] >= self.until:
                return arrival[: np.searchsorted(arrival, self.until)]
            validate.run_size("until", size)
            size *= 2  # the guess was short; a longer draw begins with the same gaps

    def run(self, replication: int) -> Run:
        arrival = self.arrivals(replication)
        count, priority, patience = len(arrival), None, None
        service = self.services(stream(self.seed, replication, SERVICES), count)
        if self.priorities is not None:
            priority = self.priorities(stream(self.seed, replication, PRIORITIES), count)
        turns = queues.turn_order(count, self.discipline, priority)
        if not self.some_leave:
            start = queues.start_times(arrival, service, self.staff, turns)
            return Run(arrival, service, start, self.staff, priority=priority, until=self.until)
        if self.patience is not None:
            patience = self.patience(stream(self.seed, replication, PATIENCE), count)
        start, blocked = queues.starts_and_blocking(
            arrival, service, self.staff, turns, self.limit, patience
        )
        run = (arrival, service, start, self.staff)
        return LeavingRun(
            *run, priority=priority, until=self.until, blocked=blocked, patience=patience
        )

    def summaries(self, block: range) -> Floats | list[Floats]:
        plain = self.discipline == "fifo" and self.priorities is None and not self.some_leave
        fixed = len(self.staff) == 1 and 0 < self.staff[0] < np.inf
        if not (plain and self.until is None and fixed):
            return [self.summary(self.run(k)) for k in block]
        # Runs of equal length make a table, a row each, which numpy serves in one go.
        arrival = self.table(self.gaps, GAPS, block)
        np.cumsum(arrival, axis=1, out=arrival)
        service = self.table(self.services, SERVICES, block)
        start = recursions.fifo(arrival, service, int(self.staff[0]))
        start = measures.without_rounding(start, arrival)
        if self.warmup:
            rows = zip(arrival, service, start, strict=True)
            return [self.summary(Run(*row, self.staff)) for row in rows]
        return measures.whole_run(arrival, service, start, self.staff)

    def table(self, draw: Sampler, purpose: int, block: range) -> Floats:
        table = np.empty((len(block), self.size))
        for row, replication in enumerate(block):
            table[row] = draw(stream(self.seed, replication, purpose), self.size)
        return table

    def summary(self, run: Run) -> Floats:
        if self.until is not None:
            return run.measured((self.warmup, self.until))
        if first := int(self.warmup):
            window = (run.arrival[first], run.departure.max())
            return run.measured(window, counted=slice(first, None))
        return run.measured(window=None)


def checked_model(
    gaps: Distribution,
    services: Distribution,
    servers: Staffing,
    customers: int | None,
    until: float | None,
    seed: int | None,
    discipline: str,
    priorities: Distribution | None,
    limit: float | None,
    patience: Distribution | float | None,
    warmup: float = 0,
) -> Model:
    """Return the model for the arguments of `simulate` or `replicate`."""
    draw_gaps, draw_services = sampler("gaps", gaps), sampler("services", services)
    if (customers is None) == (until is None):
        raise TypeError(
            "A run needs exactly one of customers and until, as in customers=1000 or until=500."
        )
    if until is None:
        size = validate.whole("customers", customers) + validate.whole("warmup", warmup, least=0)
        validate.run_size("customers", size)
    else:
        until = validate.number("until", until, positive=True) + validate.number("warmup", warmup)
        gap = min(require("gaps", gaps).mean(), until)
        expected = until / validate.number("The mean of gaps", gap, positive=True)
        validate.run_size("until", expected)
        size = int(expected + 5 * expected**0.5) + 10
    return Model(
        gaps=draw_gaps,
        services=draw_services,
        priorities=None if priorities is None else sampler("priorities", priorities),
        staff=schedule("servers", servers),
        discipline=discipline,
        seed=validate.seed(seed),
        size=size,
        until=until,
        warmup=warmup,
        limit=None if limit is None else validate.servers("limit", limit),
        patience=None if patience is None else _patience_sampler(patience),
    )


def _patience_sampler(patience: Any) -> Sampler:
    if not isinstance(patience, numbers.Real):
        return sampler("patience", patience, finite=False)
    (time,) = validate.patience(cast(float, patience), count=1)
    return lambda rng, size: np.full(size, time)
