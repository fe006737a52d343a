"""The model of a log: Poisson arrivals at the estimated rates, and the log's own service times.

The true rates and service times are not known. So the service level is simulated for many
bootstrap samples of them, and its interval is the middle 90% of the results.
"""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from qlib.fieldwork.customers import ERROR
from qlib.fieldwork.days import Days, draw_days
from qlib.fieldwork.periods import hours_of_the_day
from qlib.fieldwork.rates import Rates
from qlib.intervals import Interval
from qlib.schedules import Schedule
from qlib.validate import Floats

LEVEL = 0.9
SAMPLES = 300
"""The number of bootstrap samples. The best estimates get a third as many days as all of them."""
LOGS_PER_SAMPLE = 16
"""Each sample serves this many times the log's customers, so that luck hardly changes it."""
MOST_CUSTOMERS = 12_000_000
"""A large log gets fewer days, to keep within this many simulated customers."""
LARGEST_DAY = 20_000


@dataclass(frozen=True, eq=False)
class Model:
    """`present` is the number of customers who were already there, for each row of `watched`."""

    watched: pd.DataFrame
    present: np.ndarray
    rates: Rates
    services: Floats
    service_tick: float
    changeover: float

    @property
    def hours(self) -> list[tuple[float, float]]:
        """The parts of the day that the model covers."""
        return hours_of_the_day(self.watched)

    @property
    def customers_per_day(self) -> float:
        """The mean number of arrivals in those hours."""
        return float(self.rates.best @ (self.rates.table["end"] - self.rates.table["start"]))

    def inputs(self, rng: np.random.Generator | None = None) -> tuple[Floats, Floats]:
        """Return the best rates and service times, or with `rng` a bootstrap sample of them."""
        services = rng.choice(self.services, len(self.services)) if rng else self.services
        # Rounding a start and an end adds tick²/6 to the variance of a service time. Take it off.
        variance = max(float(services.var()), ERROR)
        spread = math.sqrt(max(0, 1 - self.service_tick**2 / 6 / variance))
        services = services.mean() + spread * (services - services.mean())
        return self.rates.sample(rng) if rng else self.rates.best, services + self.changeover

    def days(
        self,
        start: float,
        end: float,
        inputs: list[tuple[Floats, Floats]],
        copies: int,
        rng: np.random.Generator,
        present: int | None = None,
    ) -> Days:
        """Draw copies of one part of the day. It begins as the visits that began then did."""
        table = self.rates.table
        part = ((table["end"] > start + ERROR) & (table["start"] < end - ERROR)).to_numpy()
        edges = np.array([start, *table["start"][part].iloc[1:], end])
        if present is None:
            present = round(self.present[np.abs(self.watched["start"] - start) <= 5].mean())
        return draw_days(edges, [(r[part], s) for r, s in inputs], copies, present, rng)


class Bootstrap:
    """Simulated days for every bootstrap sample, on which any staff can be tried."""

    def __init__(self, model: Model, seed: int) -> None:
        rng = np.random.default_rng(seed)
        self.seed = seed
        size = max(model.customers_per_day, 1)
        days = LOGS_PER_SAMPLE * max(model.rates.table["arrivals"].sum(), 200) / size
        self.copies = max(2, math.ceil(min(days, MOST_CUSTOMERS / (SAMPLES * 4 / 3) / (size + 10))))
        inputs = [model.inputs(rng) for _ in range(SAMPLES)] + [model.inputs()] * (SAMPLES // 3)
        self.parts = [model.days(*hours, inputs, self.copies, rng) for hours in model.hours]
        self._customers = sum(self._per_sample(part.counted) for part in self.parts)
        self._late: dict[tuple, np.ndarray] = {}

    def service_level(self, staff: Schedule, within: float) -> Interval:
        """Return the fraction of customers who wait no longer than `within`, with its interval."""
        late = sum(self._late_in(part, staff, within) for part in self.parts)
        levels = 1 - np.divide(late, np.maximum(self._customers, 1))
        best = float(levels[SAMPLES:].mean())
        tails = [(1 - LEVEL) / 2, (1 + LEVEL) / 2]
        low, high = np.quantile(levels[:SAMPLES], tails, method="weibull").tolist()
        return Interval(best, min(low, best), max(high, best), LEVEL)

    def _late_in(self, part: Days, staff: Schedule, within: float) -> np.ndarray:
        before = [count for time, count in staff.items() if time <= part.start][-1]
        during = tuple((t, count) for t, count in staff.items() if part.start < t < part.end)
        key = (part.start, within, before, during)
        if key not in self._late:  # a search changes one part of the day at a time
            self._late[key] = self._per_sample((part.waits(staff) > within + ERROR) & part.counted)
        return self._late[key]

    def _per_sample(self, flags: np.ndarray) -> np.ndarray:
        return flags.sum(axis=0, dtype=np.int32).reshape(-1, self.copies).sum(axis=1)


def through_the_day(
    model: Model, staff: Schedule, within: float, growth: float, days: int, seed: int
) -> pd.DataFrame:
    """Return the results at the best estimates, for the customers who arrive in each interval."""
    rng = np.random.default_rng(seed)
    rates, services = model.inputs()
    table = model.rates.table[["start", "end"]].copy()
    sums = np.zeros((3, len(table)))
    block = max(1, int(MOST_CUSTOMERS / 10 / (growth * model.customers_per_day + 10)))
    for start, end in model.hours:
        for done in range(0, days, block):
            part = model.days(
                start, end, [(growth * rates, services)], min(block, days - done), rng
            )
            waits = part.waits(staff)[part.counted].astype(float)
            place = (
                np.searchsorted(
                    table["start"], start + part.arrival[part.counted].astype(float), "right"
                )
                - 1
            )
            for row, weights in enumerate([None, waits, waits <= within + ERROR]):
                sums[row] += np.bincount(place, weights, len(table))
    means = sums[1:] / np.where(sums[0] > 0, sums[0], np.nan)
    return table.assign(customers=sums[0] / days, mean_wait=means[0], service_level=means[1])


def overall(table: pd.DataFrame, column: str) -> float:
    """Return the mean over all customers of a column from `through_the_day`."""
    return float((table["customers"] * table[column]).sum() / max(table["customers"].sum(), ERROR))
