"""Distributions of gaps and service times.

The arguments have names because the usual slips are silent ones: a rate taken for a mean, or
scipy's `uniform(1, 3)`, which runs from 1 to 4. Any scipy distribution works in their place.
"""

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
import scipy
from numpy.typing import ArrayLike

from qlib import adapters, validate
from qlib.validate import Floats

_OTHER_METHODS = {"entropy", "expect", "interval", "isf", "median", "moment", "stats", "support"}
_OTHER_METHODS |= {"logcdf", "logpmf", "logsf", "pmf", "sf"}


class Distribution(Protocol):
    """What the course asks of a distribution. The names are scipy's."""

    def rvs(self, size: Any = None, random_state: Any = None) -> Any: ...
    def mean(self) -> float: ...
    def var(self) -> float: ...
    def std(self) -> float: ...
    def cdf(self, x: ArrayLike) -> Any: ...
    def ppf(self, q: ArrayLike) -> Any: ...


@dataclass(frozen=True, eq=False)
class Empirical:
    """The distribution that picks one of the sorted `values`, each as likely as the next."""

    values: Floats

    def rvs(self, size: Any = None, random_state: Any = None) -> Any:
        return np.random.default_rng(random_state).choice(self.values, size)

    def mean(self) -> float:
        return float(self.values.mean())

    def var(self) -> float:
        return float(self.values.var())

    def std(self) -> float:
        return float(self.values.std())

    def cdf(self, x: ArrayLike) -> Any:
        return np.searchsorted(self.values, np.asarray(x), side="right") / len(self.values)

    def ppf(self, q: ArrayLike) -> Any:
        return np.quantile(self.values, np.asarray(q, dtype=float), method="inverted_cdf")

    def __getattr__(self, name: str) -> Any:
        """Borrow a frozen distribution's other methods, such as `moment` and `sf`, from scipy."""
        if name not in _OTHER_METHODS:
            raise AttributeError(f"A distribution has no attribute {name!r}.")
        values, counts = np.unique(self.values, return_counts=True)
        family = scipy.stats.rv_discrete(values=(values, counts / counts.sum()))
        return getattr(family.freeze(), name)


def exponential(*, rate: float | None = None, mean: float | None = None) -> Distribution:
    """Return the exponential distribution with this rate, or with this mean.

    >>> print(exponential(rate=2).mean(), exponential(mean=2).mean())
    0.5 2.0
    """
    if (rate is None) == (mean is None):
        raise TypeError("exponential needs exactly one of rate and mean, as in rate=2 or mean=0.5.")
    if mean is None:
        mean = 1 / validate.number("rate", rate, positive=True)
    return scipy.stats.expon(scale=validate.number("mean", mean, positive=True))


def uniform(*, low: float, high: float) -> Distribution:
    """Return the uniform distribution between `low` and `high`.

    >>> print(uniform(low=1, high=3).mean())
    2.0
    """
    low, high = validate.number("low", low), validate.number("high", high)
    if high <= low:
        raise ValueError(
            f"high must be above low, but high is {high:g} and low is {low:g}. "
            "For a time that never varies, use qlib.constant."
        )
    return scipy.stats.uniform(loc=low, scale=high - low)


def gamma(*, mean: float, cv: float) -> Distribution:
    """Return the gamma distribution with this mean and coefficient of variation (sd / mean).

    One dial for variability: `cv=0` is a constant, `cv=1` is exponential, and more is wilder.

    >>> print(gamma(mean=2, cv=0.5).std())
    1.0
    """
    mean, cv = validate.number("mean", mean, positive=True), validate.number("cv", cv)
    return scipy.stats.gamma(1 / cv**2, scale=mean * cv**2) if cv else constant(mean)


def constant(value: float) -> Distribution:
    """Return the distribution that always gives `value`."""
    return Empirical(np.array([validate.number("value", value)]))


def resample(sample: ArrayLike) -> Distribution:
    """Return the distribution that draws from recorded times, with replacement.

    >>> resample([1, 2, 6]).mean()
    3.0
    """
    return Empirical(np.sort(validate.times("sample", sample)))


def require(name: str, given: Any) -> Distribution:
    """Return a distribution with the methods that the course uses, or say what is wrong."""
    if adapters.is_family(given):
        family = getattr(given, "name", None) or given.__name__
        raise TypeError(
            f"{name} is the whole scipy family {family}. Give it its parameters, "
            "as in scipy.stats.expon(scale=2)."
        )
    given = adapters.adapted(given)
    if not all(hasattr(given, method) for method in ("rvs", "mean", "var")):
        raise TypeError(
            f"{name} must be a distribution, such as qlib.exponential(mean=2) or "
            f"qlib.constant(2), but it is {validate.shown(given)}."
        )
    if np.ndim(mean := given.mean()) or np.isnan(mean):
        raise ValueError(f"{name} must be a distribution with one mean, but its mean is {mean}.")
    return given
