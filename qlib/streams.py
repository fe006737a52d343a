"""Random number streams: how one seed gives every replication its own times.

A stream is named by a seed, a replication and a purpose. Streams are independent, and a stream
always begins with the same values, so more customers or replications change no earlier one.
"""

from collections.abc import Callable

import numpy as np

from qlib import distributions
from qlib.distributions import Distribution
from qlib.validate import Floats

GAPS, SERVICES, PRIORITIES, SCENARIO, PATIENCE = range(5)

Sampler = Callable[[np.random.Generator, int], Floats]
"""A function that draws so many values from a generator."""


def stream(seed: int, replication: int, purpose: int) -> np.random.Generator:
    """Return the generator for one purpose in one replication."""
    sequence = np.random.SeedSequence(seed, spawn_key=(replication, purpose))
    return np.random.Generator(np.random.PCG64(sequence))


def sampler(name: str, distribution: Distribution, *, finite: bool = True) -> Sampler:
    """Return a function that draws from the distribution, and refuses a negative value."""
    distribution = distributions.require(name, distribution)
    family = getattr(getattr(distribution, "dist", None), "name", None)
    if family in ("expon", "uniform") and (low := float(distribution.ppf(0))) >= 0:
        # The same numbers as scipy would draw, without its toll on every call.
        if family == "uniform":
            high = float(distribution.ppf(1))
            return lambda rng, size: rng.uniform(low, high, size)
        if low == 0:
            mean = distribution.mean()
            return lambda rng, size: rng.standard_exponential(size) * mean
    return lambda rng, size: _in_pieces(name, distribution, rng, size, finite)


def _in_pieces(
    name: str, distribution: Distribution, rng: np.random.Generator, size: int, finite: bool
) -> Floats:
    # Some scipy distributions give other first values when asked for more. Asking in pieces
    # whose sizes never depend on `size` keeps the first values the same.
    pieces, drawn = [np.empty(0)], 0
    while drawn < size:
        piece = min(max(drawn, 1024), 2**16)
        pieces.append(distribution.rvs(size=piece, random_state=rng))
        drawn += piece
    values = np.concatenate(pieces, dtype=np.float64)[:size]
    bad = values[~(values >= 0) | (finite & np.isinf(values))]
    if len(bad):
        rule = "be finite and not negative" if finite else "be 0 or more"
        raise ValueError(
            f"{name} drew {bad[0]:g}, but its values must {rule}. "
            "Use a distribution that starts at 0, such as qlib.gamma or scipy.stats.truncnorm."
        )
    return values
