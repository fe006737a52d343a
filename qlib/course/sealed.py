"""Three simulators to test from the outside. Exactly one of them has a mistake.

Each claims to simulate the same M/M/1 queue, and starts with an empty system. The task is to find
the wrong one from its output, so the rest of this file is not meant to be read first.
"""

import zlib

import numpy as np

from qlib import recursions, streams, validate
from qlib.validate import Floats

__all__ = ["waiting_times"]

_NAMES = ("A", "B", "C")
_MEAN_GAP, _MEAN_SERVICE = 50.0, 40.0


def waiting_times(simulator: str, customers: int, seed: int | None = None) -> Floats:
    """Return the waiting time of each customer in one run of simulator "A", "B" or "C".

    Times are in seconds. The model has a mean interarrival time of 50 and a mean service time of
    40. The same seed repeats a run. Different seeds, and different simulators, are independent.

    >>> waiting_times("A", customers=1, seed=1).tolist()
    [0.0]
    """
    if not isinstance(simulator, str) or simulator not in _NAMES:
        given = validate.shown(simulator)
        raise ValueError(f'simulator must be "A", "B" or "C", but it is {given}.')
    customers = validate.whole("customers", customers)
    validate.run_size("customers", customers)
    rng = streams.stream(validate.seed(seed), _NAMES.index(simulator), streams.SCENARIO)
    draws = rng.standard_exponential((customers, 2))
    arrival, step = np.cumsum(_MEAN_GAP * draws[:, 0]), _step(simulator)
    service = step * np.ceil(_MEAN_SERVICE / step * draws[:, 1])
    return np.maximum(recursions.one_server(arrival, service) - arrival, 0)


def _step(simulator: str) -> float:
    return 1.0 if simulator == min(_NAMES, key=lambda name: zlib.crc32(name.encode())) else 1e-6


def _steady_mean(simulator: str) -> float:
    """The true steady-state mean waiting time, by the Pollaczek–Khinchine formula."""
    step = _step(simulator)
    p = -float(np.expm1(-step / _MEAN_SERVICE))  # the number of steps in a service is geometric
    mean, mean_square = step / p, step**2 * (2 - p) / p**2
    return mean_square / (2 * (_MEAN_GAP - mean))
