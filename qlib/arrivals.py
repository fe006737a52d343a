"""A non-homogeneous Poisson process: arrivals whose rate changes during the day.

Let Λ(t) be the mean number of arrivals up to time t, which is the area under the rate. If the
arrival times are A₁, A₂, ..., then Λ(A₁), Λ(A₂), ... form a Poisson process with rate 1. So we draw
that process, from exponential interarrival times with mean 1, and solve Λ(A) = x for each of its
times x. This is called inversion. A period with a low rate, or a rate of 0, does not delay the
arrivals of the next period.
"""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from qlib import validate
from qlib.validate import Floats

_OWN_STREAM = (2**32 - 1,)
"""Keeps these random numbers apart from any others that are drawn with the same seed."""


def poisson_arrivals(
    rate: float | Mapping[float, float],
    until: float,
    seed: int | np.random.Generator | None = None,
) -> Floats:
    """Return the arrival times, in order, from 0 up to but not at `until`.

    `rate` is a number, or a schedule such as `{0: 0.5, 60: 2}`: from this time on, this many
    arrivals per unit of time. Nobody comes before its first entry. A later `until` adds arrivals
    and leaves the earlier ones as they were.

    `seed` is a whole number or a numpy generator. Each call takes one number from a generator, so
    its later numbers do not depend on how many customers arrived.

    >>> times = poisson_arrivals({0: 0, 60: 1}, until=120, seed=1)
    >>> bool(60 <= times.min() and times.max() < 120)
    True
    """
    until = validate.number("until", until, positive=True)
    starts, rates = _schedule(rate)
    lengths = np.diff(np.minimum(starts, until), append=until)
    expected = np.concatenate([[0], np.cumsum(rates * lengths)])  # at each start, and at the end
    validate.run_size("rate times until", expected[-1])

    steady = _at_rate_one(expected[-1], _generator(seed))
    period = np.searchsorted(expected, steady, side="right") - 1
    times = starts[period] + (steady - expected[period]) / rates[period]
    return times[times < until]  # rounding could put the last one at `until` itself


def rates_from_counts(counts: ArrayLike, interval: float, start: float = 0) -> dict[float, float]:
    """Turn the arrivals counted in equal intervals into a schedule for `poisson_arrivals`.

    The first interval begins at `start`. A count may be a mean over several days. The schedule
    ends with a rate of 0 at the time when the counting stopped.

    >>> rates_from_counts([15, 60], interval=30)
    {0.0: 0.5, 30.0: 2.0, 60.0: 0.0}
    """
    counts = validate.times("counts", counts)
    interval = validate.number("interval", interval, positive=True)
    start = validate.number("start", start)
    return {start + i * interval: count / interval for i, count in enumerate([*counts.tolist(), 0])}


def _at_rate_one(until: float, rng: np.random.Generator) -> Floats:
    """Return the times before `until` of Poisson arrivals with rate 1."""
    batch = math.ceil(until + 2 * math.sqrt(until)) + 1  # one batch is nearly always enough
    gaps = rng.exponential(size=batch)
    while (times := np.cumsum(gaps))[-1] < until:
        gaps = np.concatenate([gaps, rng.exponential(size=batch // 10 + 1)])
    return times[times < until]


def _schedule(rate: float | Mapping[float, float]) -> tuple[Floats, Floats]:
    """Return the times at which the rate changes, in order, and the rate from each."""
    if not isinstance(rate, Mapping):
        if np.iterable(rate):
            raise TypeError(
                "rate must be a number or a dictionary such as {0: 0.5, 60: 2}, but it is "
                f"{validate.shown(rate)}. rates_from_counts makes one from a list of counts."
            )
        rate = {0: validate.number("rate", rate, positive=True)}
    if not rate:
        raise ValueError("rate must hold at least one entry, such as {0: 0.5}, but it is empty.")
    entries = sorted(
        (validate.number("Each time in rate", time), validate.number(f"rate[{time}]", value))
        for time, value in rate.items()
    )
    starts, rates = np.transpose(entries)
    return starts, rates


def _generator(seed: int | np.random.Generator | None) -> np.random.Generator:
    if isinstance(seed, np.random.Generator):
        seed = int(seed.integers(2**63))
    return np.random.default_rng(np.random.SeedSequence(validate.seed(seed), spawn_key=_OWN_STREAM))
