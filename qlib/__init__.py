"""The thin helper package beneath the course on simulating queues.

This top level is the model, and loads no plotting code. Pictures and sliders are in
`qlib.display`, and the exercise checks are in `qlib.course`.
"""

from importlib import import_module
from typing import Any

from qlib import checkin, discrete, theory
from qlib.arrivals import poisson_arrivals, rates_from_counts
from qlib.distributions import constant, exponential, gamma, resample, uniform
from qlib.fitting import fit
from qlib.intervals import confidence_interval, paired_interval
from qlib.logs import read_log
from qlib.queues import recorded, serve
from qlib.samples import ecdf, ks_distance, superpose
from qlib.scenarios import replicate_scenario
from qlib.simulation import replicate, simulate
from qlib.study import validation_study

__all__ = [
    "checkin",
    "confidence_interval",
    "constant",
    "discrete",
    "ecdf",
    "exponential",
    "field_study",
    "fit",
    "gamma",
    "ks_distance",
    "paired_interval",
    "poisson_arrivals",
    "rates_from_counts",
    "read_log",
    "recorded",
    "replicate",
    "replicate_scenario",
    "resample",
    "serve",
    "simulate",
    "superpose",
    "theory",
    "uniform",
    "validation_study",
]


def __getattr__(name: str) -> Any:
    """Load `field_study` on first use: it builds on the rest of the package."""
    if name == "field_study":
        return import_module("qlib.fieldwork").field_study
    raise AttributeError(f"module 'qlib' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
