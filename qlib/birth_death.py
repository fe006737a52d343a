"""The birth-death chain of the M/M/c queue with a limit, with exponential patience, or both."""

import math

import numpy as np

from qlib.validate import Floats

MOST_STATES = 10_000_000


def stationary(load: float, servers: float, limit: float, reneging: float) -> tuple[Floats, Floats]:
    """Return the numbers in the system that are not far too rare to matter, and their chances.

    Time is counted in mean service times: arrivals come at rate `load`, each server works at
    rate 1, and each waiting customer leaves at rate `reneging`.

    The balance equations say p[n] = p[n - 1] * load / death_rate[n]. Such products overflow in a
    large system, so they are added as logarithms, over a range around the likeliest state.
    """
    likeliest = load  # the chances rise until the death rate reaches the load
    if load > servers:
        likeliest = servers + (load - servers) / reneging if reneging else math.inf
    likeliest, reach = math.floor(min(likeliest, limit, 2**52)), 4096
    while True:
        low, high = max(0, likeliest - reach), min(limit, likeliest + reach)
        if high - low > MOST_STATES:
            raise ValueError(
                f"The number in this system ranges over more than {MOST_STATES:,} values, which "
                "is too many to add up. Use a smaller limit or a shorter mean_patience."
            )
        states = np.arange(low, high + 1, dtype=float)
        busy = np.minimum(states[1:], servers)
        death_rate = busy + (states[1:] - busy) * reneging
        logs = np.append(0, np.cumsum(np.log(load / death_rate)))
        chances = np.exp(logs - logs.max())
        if (low == 0 or chances[0] < 1e-20) and (high == limit or chances[-1] < 1e-20):
            return states, chances / chances.sum()
        reach *= 2
