"""scipy's other kinds of distribution, given the methods and the CDF of a frozen one.

The newer ones, such as `stats.Uniform(a=1, b=3)`, have other names for the same methods. And
between two whole numbers, some discrete ones give a CDF that slopes, or NaN, where it is flat.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike


@dataclass(frozen=True, eq=False)
class Newer:
    """One of scipy's newer distributions, under the older names."""

    original: Any

    def rvs(self, size: Any = None, random_state: Any = None) -> Any:
        rng = np.random.default_rng(random_state)
        return np.asarray(self.original.sample(() if size is None else size, rng=rng))[()]

    def mean(self) -> Any:
        return np.asarray(self.original.mean())[()]

    def var(self) -> Any:
        return np.asarray(self.original.variance())[()]

    def std(self) -> Any:
        return np.asarray(self.original.standard_deviation())[()]

    def cdf(self, x: ArrayLike) -> Any:
        discrete = any(c.__name__ == "DiscreteDistribution" for c in type(self.original).__mro__)
        return self.original.cdf(np.floor(x) if discrete else np.asarray(x, dtype=float))

    def ppf(self, q: ArrayLike) -> Any:
        return self.original.icdf(np.asarray(q, dtype=float))


def adapted(given: Any) -> Any:
    """Return a newer distribution under the older names, and anything else as it is."""
    newer = not isinstance(given, type) and hasattr(given, "icdf") and hasattr(given, "sample")
    return Newer(given) if newer else given


def is_family(given: Any) -> bool:
    """Say whether this is a family, such as `stats.expon`, that still lacks its parameters."""
    if isinstance(given, type):
        return hasattr(given, "cdf")
    if isinstance(given, scipy.stats.rv_discrete):
        return given.numargs > 0
    continuous = isinstance(given, scipy.stats.rv_continuous)
    return continuous and not isinstance(given, scipy.stats.rv_histogram)


def cdf_around(distribution: Any, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the CDF just before each x, and at it. The two differ where the CDF jumps."""
    family = getattr(distribution, "dist", None)
    if not isinstance(family, scipy.stats.rv_discrete) or hasattr(family, "xk"):
        return distribution.cdf(np.nextafter(x, -np.inf)), distribution.cdf(x)
    # It jumps at its shift plus a whole number, so ask only about whole numbers.
    shapes, named = distribution.args[: family.numargs], dict(distribution.kwds)
    shift = named.pop("loc", sum(distribution.args[family.numargs :]))
    steps = np.round(x - shift, 9) if shift else x
    before, at = np.ceil(steps) - 1, np.floor(steps)
    return family.cdf(before, *shapes, **named), family.cdf(at, *shapes, **named)
