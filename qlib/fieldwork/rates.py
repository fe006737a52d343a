"""The arrival rate through the day: constant, except where the counts show that it changes.

The watched times of day are cut into intervals, and neighbouring intervals may share one rate.
Each way of grouping them is weighed by the probability that it gives to the counts, with the rates
unknown (a product partition model: Barry and Hartigan, Annals of Statistics 20, 1992). The best
estimate uses the most probable grouping. A bootstrap sample draws a grouping by its weight, so a
rush that the log is too short to prove still widens the interval.
"""

import numpy as np
import pandas as pd
from scipy.special import gammaln

from qlib.fieldwork.customers import ERROR
from qlib.fieldwork.periods import hours_of_the_day
from qlib.validate import Floats

CONSTANT = 0.5
"""Before we count, the probability that one rate holds all day."""
CONVINCED = 0.3
"""The best estimate varies when the counts bring that probability below this."""
_SHAPE = 2.0
"""Before we count, a rate has a gamma distribution with this shape, around the overall rate."""


def intervals(watched: pd.DataFrame, arrivals: Floats, period: float) -> pd.DataFrame:
    """Return the start, end, minutes watched and arrivals of each interval of the day."""
    pieces: list[tuple[float, float]] = []
    for start, end in hours_of_the_day(watched):
        inner = period * np.arange((start + ERROR) // period + 1, np.ceil((end - ERROR) / period))
        edges = [start, *inner, end]
        pieces += zip(edges, edges[1:], strict=False)
    table = pd.DataFrame(pieces, columns=["start", "end"])
    table["minutes"] = minutes_in(table, watched).sum(axis=0)
    place = np.searchsorted(table["start"], arrivals + ERROR) - 1
    table["arrivals"] = np.bincount(place.clip(min=0), minlength=len(table))
    return table


def minutes_in(table: pd.DataFrame, watched: pd.DataFrame) -> Floats:
    """Return the minutes that each observation period (row) spends in each interval (column)."""
    ends = np.minimum.outer(watched["end"].to_numpy(), table["end"].to_numpy())
    starts = np.maximum.outer(watched["start"].to_numpy(), table["start"].to_numpy())
    return (ends - starts).clip(min=0)


class Rates:
    """The best estimate of the rate in each interval, and bootstrap samples of it."""

    def __init__(self, table: pd.DataFrame) -> None:
        self.table = table
        self._count = np.append(0, table["arrivals"].cumsum())
        self._minutes = np.append(0, table["minutes"].cumsum())
        size = len(table)
        apart = table["start"].to_numpy()[1:] > table["end"].to_numpy()[:-1] + ERROR
        # The probability of a change at each boundary: on a day with few changes, and with many.
        chances = [np.where(apart, 0.5, chance) for chance in (min(0.25, 2 / size), 0.5)]
        self._odds = [np.append(0, np.log(chance / (1 - chance))) for chance in chances]
        self._sums = [self._forward(odds, np.logaddexp) for odds in self._odds]

        unchanged = np.array([0, *(np.log1p(-chance).sum() for chance in chances)])
        prior = np.log([CONSTANT, (1 - CONSTANT) / 2, (1 - CONSTANT) / 2]) + unchanged
        one_rate = self._group(size)[0]
        weights = prior + [one_rate, *(sums[-1] for sums in self._sums)]
        total = np.logaddexp.reduce(weights)
        self._weights = np.exp(weights - total)
        edges = [0, size]
        if np.exp(prior + one_rate - total).sum() < CONVINCED:
            odds = self._odds[int(np.argmax(weights[1:]))]
            edges = self._backward(self._forward(odds, np.maximum), odds, None)
        self.best = self._rates(edges, np.diff(self._count[edges]))

    def sample(self, rng: np.random.Generator) -> Floats:
        """Return other rates that could have given these counts."""
        edges = [0, len(self.table)]
        if kind := rng.choice(3, p=self._weights):
            edges = self._backward(self._sums[kind - 1], self._odds[kind - 1], rng)
        # A bootstrap count, with half a customer added so that an empty group is not certain.
        return self._rates(edges, rng.gamma(np.diff(self._count[edges]) + 0.5 / (len(edges) - 1)))

    def _rates(self, edges: list[int], counts: Floats) -> Floats:
        return np.repeat(counts / np.diff(self._minutes[edges]), np.diff(edges))

    def _group(self, end: int) -> Floats:
        """Return the log probability of the counts of a group that ends here, for each start."""
        count, minutes = (
            self._count[end] - self._count[:end],
            self._minutes[end] - self._minutes[:end],
        )
        prior = _SHAPE * self._minutes[-1] / max(self._count[-1], 1)
        shape = _SHAPE + count
        return (
            gammaln(shape)
            - gammaln(_SHAPE)
            + _SHAPE * np.log(prior)
            - shape * np.log(prior + minutes)
        )

    def _forward(self, odds: Floats, combine: np.ufunc) -> Floats:
        """Return the total (or greatest) log weight of the groupings of the first k intervals."""
        sums = np.zeros(len(odds) + 1)
        for end in range(1, len(sums)):
            sums[end] = combine.reduce(sums[:end] + odds[:end] + self._group(end))
        return sums

    def _backward(self, sums: Floats, odds: Floats, rng: np.random.Generator | None) -> list[int]:
        """Return the edges of a grouping: the best one, or with `rng` one drawn by its weight."""
        edges = [len(odds)]
        while end := edges[0]:
            weights = sums[:end] + odds[:end] + self._group(end)
            edges.insert(0, int(np.argmax(weights + (rng.gumbel(size=end) if rng else 0))))
        return edges
