"""Steady-state formulas, to hold simulations against.

Each formula gives one mean. The others follow from it by Little's law: the mean number in a place
is the rate at which customers enter it times the mean time spent there.
"""

import math

import numpy as np
import pandas as pd
import scipy

from qlib import birth_death, distributions, validate
from qlib.distributions import Distribution


def mmc(
    arrival_rate: float,
    service_rate: float,
    servers: float = 1,
    limit: float | None = None,
    mean_patience: float | None = None,
) -> pd.Series:
    """Return the exact means of the M/M/c queue, and `p_wait`, the chance of having to wait.

    >>> print(mmc(arrival_rate=3, service_rate=4)["mean_queue"].round(6))
    2.25

    With a `limit` on the number in the system (M/M/c/K), or exponential patience (Erlang A), any
    load is allowed. `p_blocked` and `p_reneged` are then fractions of all arrivals. `p_wait` and
    the mean times are over those who are admitted, whether they are served or not.

    >>> print(mmc(arrival_rate=2, service_rate=3, limit=3)["p_blocked"].round(6))
    0.123077
    """
    arrival_rate = validate.number("arrival_rate", arrival_rate, positive=True)
    service_rate = validate.number("service_rate", service_rate, positive=True)
    if limit is not None or mean_patience is not None:
        return _with_leaving(arrival_rate, service_rate, servers, limit, mean_patience)
    p_wait = erlang_c(arrival_rate / service_rate, servers)
    wait = p_wait / (servers * service_rate - arrival_rate)
    return pd.Series(_means(wait, arrival_rate, 1 / service_rate, servers) | {"p_wait": p_wait})


def erlang_b(offered_load: float, servers: float) -> float:
    """Return the chance of being blocked when there is no room to wait, with any service times.

    >>> round(erlang_b(offered_load=3, servers=5), 6)
    0.110054
    """
    load = validate.number("offered_load", offered_load, positive=True)
    servers = validate.servers("servers", servers, least=0)
    states, chances = birth_death.stationary(load, servers, limit=servers, reneging=0)
    return float(chances[states == servers].sum())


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
    blocking = scipy.stats.poisson.pmf(servers, load) / scipy.stats.poisson.cdf(servers, load)
    return float(blocking / (1 - utilization * (1 - blocking)))


def service_level(arrival_rate: float, service_rate: float, servers: float, within: float) -> float:
    """Return the chance of waiting no longer than `within` in M/M/c, first come first served.

    >>> round(service_level(arrival_rate=10 / 3, service_rate=1 / 3, servers=14, within=1 / 3), 5)
    0.88835
    """
    p_wait = mmc(arrival_rate, service_rate, servers)["p_wait"]
    within = validate.number("within", within)
    # Those who wait do so for an exponential time, whose rate is the servers' spare capacity.
    longer = math.exp(-(servers * service_rate - arrival_rate) * within) if within else 1
    return float(1 - p_wait * longer)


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


def _with_leaving(
    arrival_rate: float,
    service_rate: float,
    servers: float,
    limit: float | None,
    mean_patience: float | None,
) -> pd.Series:
    servers = validate.servers("servers", servers)
    limit = math.inf if limit is None else validate.servers("limit", limit)
    reneging = 0.0
    if mean_patience is not None:
        reneging = 1 / validate.number("mean_patience", mean_patience, positive=True)
    elif limit == math.inf:  # nobody leaves after all
        nobody = {"p_blocked": 0.0, "p_reneged": 0.0}
        return pd.Series(mmc(arrival_rate, service_rate, servers).to_dict() | nobody)
    load = arrival_rate / service_rate
    states, chances = birth_death.stationary(load, servers, limit, reneging / service_rate)
    queue, busy = chances @ np.maximum(states - servers, 0), chances @ np.minimum(states, servers)
    # Poisson arrivals find each state with its own chance (PASTA).
    admitted = chances[states < limit].sum()
    return pd.Series(
        {
            "mean_wait": queue / (arrival_rate * admitted),
            "mean_residence": (queue + busy) / (arrival_rate * admitted),
            "mean_queue": queue,
            "mean_in_system": queue + busy,
            "utilization": min(busy / servers, 1),
            "p_wait": chances[(servers <= states) & (states < limit)].sum() / admitted,
            "p_blocked": chances[states == limit].sum(),
            "p_reneged": reneging * queue / arrival_rate,
        }
    )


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
