"""Confidence intervals for a mean, from independent replications."""

import math
from dataclasses import dataclass

import scipy
from numpy.typing import ArrayLike

from qlib import validate


@dataclass(frozen=True)
class Interval:
    """An estimate of a mean with its limits. `3 in interval` asks whether it holds the value 3."""

    mean: float
    low: float
    high: float
    level: float

    @property
    def half_width(self) -> float:
        """The distance from the mean to either limit."""
        return (self.high - self.low) / 2

    def __contains__(self, value: float) -> bool:
        return self.low <= value <= self.high

    def __format__(self, spec: str) -> str:
        if not spec:  # as many decimals as show the half-width to two figures
            width = self.half_width
            spec = f".{max(0, 1 - math.floor(math.log10(width)))}f" if width > 1e-9 else ".6g"
        limits = f"{self.low:{spec}} to {self.high:{spec}}"
        return f"{self.mean:{spec}} ({100 * self.level:g}% interval {limits})"

    def __repr__(self) -> str:
        return format(self)


def confidence_interval(values: ArrayLike, level: float = 0.95) -> Interval:
    """Return mean ± t·s/√n for independent values, such as one measure of many replications.

    >>> confidence_interval([3.2471, 2.9386, 2.6589, 2.8736, 3.2909])
    3.00 (95% interval 2.67 to 3.33)
    """
    sample = validate.values("values", values, least=2)
    if not 0 < validate.number("level", level) < 1:
        raise ValueError(f"level must be between 0 and 1, as in 0.95 for 95%, but it is {level}.")
    count, mean = len(sample), float(sample.mean())
    t = scipy.stats.t.ppf((1 + level) / 2, df=count - 1)
    half_width = float(t * sample.std(ddof=1) / math.sqrt(count))
    return Interval(mean, mean - half_width, mean + half_width, level)


def paired_interval(first: ArrayLike, second: ArrayLike, level: float = 0.95) -> Interval:
    """Return the interval for the mean of `first` minus `second`, taken pair by pair.

    >>> paired_interval([11, 22, 33], [10, 20, 30])
    2.0 (95% interval -0.5 to 4.5)
    """
    first = validate.values("first", first, least=2)
    second = validate.values("second", second, least=2)
    validate.same_length(first=first, second=second)
    return confidence_interval(first - second, level)
