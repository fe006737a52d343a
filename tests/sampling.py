import numpy as np


def assert_mean(values, expected, rounding=0.0):
    """Independent values must average `expected`, within four standard errors.

    `rounding` allows for an expected figure that is itself rounded, or simulated.
    """
    error = np.std(values, ddof=1) / np.sqrt(len(values))
    assert abs(np.mean(values) - expected) <= 4 * error + rounding, (np.mean(values), error)
