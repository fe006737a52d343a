"""Steady-state formulas, to hold simulations against.

Each formula gives the mean wait. The other means follow from it by Little's law: the mean number
in a place is the arrival rate times the mean time spent there.
"""

import math

import pandas as pd
from scipy import stats

from qlib import distributions, validate
from qlib.distributions import Distribution


def mmc(arrival_rate: float, service_rate: float, servers: float = 1) -> pd.Series:
    """Return the exact means of the M/M/c queue, and `p_wait`, the chance of having to wait.

    >>> print(mmc(arrival_rate=3, service_rate=4)["mean_queue"].round(6))
    2.25
    """
    arrival_rate = validate.number("arrival_rate", arrival_rate, positive=True)
    service_rate = validate.number("service_rate", service_rate, positive=True)
    p_wait = erlang_c(arrival_rate / service_rate, servers)
    wait = p_wait / (servers * service_rate - arrival_rate)
    return pd.Series(_means(wait, arrival_rate, 1 / service_rate, servers) | {"p_wait": p_wait})


def erlang_c(offered_load: float, servers: float) -> float:
    """Return the chance of waiting in M/M/c. The offered load is arrival rate × mean service.

    >>> round(erlang_c(offered_load=190, servers=200), 7)
    0.3652639
    """
    load = validate.number("offered_load", offered_load, positive=True)
    utilization = _utilization(load, servers)
    if servers == math.inf:
        return 0.0
    # The textbook's powers and factorials overflow with many servers. Their ratio, Erlang B, is
    # also a ratio of Poisson probabilities, which scipy works out safely.
    erlang_b = stats.poisson.pmf(servers, load) / stats.poisson.cdf(servers, load)
    return float(erlang_b / (1 - utilization * (1 - erlang_b)))


def pollaczek_khinchine(arrival_rate: float, services: Distribution) -> pd.Series:
    """Return the exact means of the M/G/1 queue, and `p_wait`."""
    arrival_rate = validate.number("arrival_rate", arrival_rate, positive=True)
    mean, variance = _moments("services", services)
    utilization = _utilization(arrival_rate * mean, servers=1)
    wait = arrival_rate * (variance + mean**2) / (2 * (1 - utilization))
    return pd.Series(_means(wait, arrival_rate, mean, servers=1) | {"p_wait": utilization})


def sakasegawa(gaps: Distribution, services: Distribution, servers: float = 1) -> pd.Series:
    """Return Sakasegawa's approximate means of the G/G/c queue. They are exact for M/G/1."""
    gap, gap_variance = _moments("gaps", gaps)
    service, service_variance = _moments("services", services)
    utilization = _utilization(service / gap, servers)
    variability = (gap_variance / gap**2 + service_variance / service**2) / 2
    congestion = utilization ** (math.sqrt(2 * (servers + 1)) - 1) / (servers * (1 - utilization))
    return pd.Series(_means(variability * congestion * service, 1 / gap, service, servers))


def _moments(name: str, distribution: Distribution) -> tuple[float, float]:
    distribution = distributions.require(name, distribution)
    mean = validate.number(f"The mean of {name}", distribution.mean(), positive=True)
    if distribution.cdf(-1e-12) > 1e-9:
        raise ValueError(f"{name} must be a distribution of times, but it can be negative.")
    return mean, validate.number(f"The variance of {name}", distribution.var())


def _utilization(offered_load: float, servers: float) -> float:
    utilization = offered_load / validate.servers("servers", servers)
    if utilization > 1 - 1e-12:  # rounding can leave a load of 1 a hair below it
        raise ValueError(
            f"The load per server (arrival rate × mean service / servers) is {utilization:g}, and "
            "it must be below 1. Otherwise the servers cannot keep up, and there is no steady "
            "state for a formula to describe. You can still simulate it."
        )
    return utilization


def _means(wait: float, arrival_rate: float, service: float, servers: float) -> dict[str, float]:
    return {
        "mean_wait": wait,
        "mean_residence": wait + service,
        "mean_queue": arrival_rate * wait,
        "mean_in_system": arrival_rate * (wait + service),
        "utilization": arrival_rate * service / servers,
    }
