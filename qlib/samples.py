"""Looking at a sample: its empirical CDF, its distance from a distribution, and merged streams.

The empirical CDF (ECDF) at x is the fraction of the sample that is x or less. It is a staircase
with a step at each distinct value. The Kolmogorov-Smirnov (KS) statistic is the largest vertical
gap between that staircase and the CDF of a distribution.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from qlib import adapters, validate
from qlib.validate import Floats


def ecdf(sample: ArrayLike) -> tuple[Floats, Floats]:
    """Return the distinct values in rising order, and the height of the ECDF at each.

    >>> values, heights = ecdf([4, 1.5, 9, 4])
    >>> values.tolist(), heights.tolist()
    ([1.5, 4.0, 9.0], [0.25, 0.75, 1.0])
    """
    sample = validate.values("sample", sample)
    values, counts = np.unique(sample, return_counts=True)
    return values, np.cumsum(counts) / len(sample)


def ks_distance(sample: ArrayLike, distribution: Any) -> float:
    """Return the largest vertical gap between the sample's ECDF and the distribution's CDF.

    The distribution is anything with a `cdf` method, and its CDF may have jumps of its own.

    >>> from scipy import stats
    >>> round(ks_distance([4.2, 5.5, 5.7, 5.9], stats.uniform(loc=4, scale=2)), 3)
    0.5
    """
    values, tops = ecdf(sample)
    if isinstance(distribution, type) or not callable(getattr(distribution, "cdf", None)):
        raise TypeError(
            "distribution must have a cdf method, as qlib.exponential(mean=5) has, "
            f"but it is {validate.shown(distribution)}."
        )
    # Between steps the ECDF is flat and the CDF can only rise, so the gap is largest at a step:
    # either at the value itself, or at its left limit.
    feet = np.concatenate([[0], tops[:-1]])
    just_before, at = adapters.cdf_around(adapters.adapted(distribution), values)
    gaps = np.abs([tops - at, feet - just_before])
    if np.isnan(gaps).any():
        raise ValueError("distribution must have valid parameters, but its cdf gives NaN.")
    return float(gaps.max())


def superpose(streams: Iterable[ArrayLike]) -> Floats:
    """Merge streams of arrivals, each given by its gaps, and return the gaps of the merged stream.

    Every stream starts at time 0, and so does the first merged gap. Lengths may differ.

    >>> superpose([[4, 3, 1], [2, 0.5]]).tolist()
    [2.0, 0.5, 1.5, 3.0, 1.0]
    """
    rule = "streams must be a list that holds one list of gaps for each stream"
    if not np.iterable(streams):
        raise TypeError(f"{rule}, but it is {validate.shown(streams)}.")
    arrivals = [np.cumsum(validate.times(f"streams[{i}]", gaps)) for i, gaps in enumerate(streams)]
    if not arrivals:
        raise ValueError(f"{rule}, but it is empty.")
    return np.diff(np.sort(np.concatenate(arrivals)), prepend=0)
