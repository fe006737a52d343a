"""The thin helper package beneath the course on simulating queues.

This top level is the model, and loads no plotting code. Pictures and sliders are in
`qlib.display`, and the exercise checks are in `qlib.course`.
"""

from qlib import checkin, theory
from qlib.distributions import constant, exponential, gamma, resample, uniform
from qlib.intervals import confidence_interval, paired_interval
from qlib.queues import serve
from qlib.scenarios import replicate_scenario
from qlib.simulation import replicate, simulate

__all__ = [
    "checkin",
    "confidence_interval",
    "constant",
    "exponential",
    "gamma",
    "paired_interval",
    "replicate",
    "replicate_scenario",
    "resample",
    "serve",
    "simulate",
    "theory",
    "uniform",
]
