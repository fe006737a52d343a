"""The RIGHT answers come from another method than the checks' and the worked solutions'."""

import numpy as np
from scipy import integrate, optimize, stats

import qlib


def waits(gaps, services):
    """A waiting time is the height of a random walk above its lowest point so far."""
    walk = np.cumsum([0, *np.subtract(services[:-1], gaps[1:])])
    return walk - np.minimum.accumulate(walk)


gaps, services = [2, 1.5, 1, 6, 0.5, 2], [3, 2.5, 1, 3, 1.5, 2]
arrivals, stays = np.cumsum(gaps), waits(gaps, services) + services
ticks = np.arange(0.25, (arrivals + stays).max(), 0.5)[:, None]
PHOTOCOPIER = {
    "a_waits": waits(gaps, services),
    "b_mean_residence": stays.mean(),
    "c_idle_time": 0.5 * np.sum(~((arrivals < ticks) & (ticks < arrivals + stays)).any(axis=1)),
    "d_in_system": np.sum((arrivals < 14) & (arrivals + stays > 14)),
}

gap = stats.expon(scale=60 / 9)
TAXI = {
    "a_mean_interarrival": gap.expect(),
    "b_probability": stats.poisson.pmf(0, 9 * 10 / 60),
    "c_probability": (gap.cdf(19) - gap.cdf(15)) / gap.sf(15),
    "d_probability": stats.gamma.cdf(20, 2, scale=60 / 9),  # the time of the second call
}

service = stats.expon(scale=45)
morning = qlib.serve(np.arange(1, 9201) / 92, 45 / 3600)
TICKETS = {
    "a_wait": qlib.serve([0, 5, 10, 20], 45).wait[-1],
    "b_mean_wait": service.expect(lambda s: s - 20, lb=20, conditional=True) + 2 * service.mean(),
    "c_probability": service.sf(80) / service.sf(20),
    "d_growth_per_hour": np.sum(morning.start > 100) / 100,
}


def repair_cdf(x):
    return integrate.quad(lambda y: y / 18, 0, x)[0]


REPAIRS = {
    "a_time_between_failures": stats.expon.ppf(0.35, scale=8),
    "b_cdf_at_4": repair_cdf(4),
    "c_repair_time": optimize.brentq(lambda x: repair_cdf(x) - 0.81, 0, 6),
}


def workshop(mean_gap=10, inverse="ppf", probabilities=(0.4, 0.3, 0.2, 0.1)):
    rng = np.random.default_rng(3)
    gaps = getattr(stats.expon(scale=mean_gap), inverse)(rng.random(500))
    services = stats.rv_discrete(values=([2, 5, 12, 20], probabilities)).ppf(rng.random(500))
    return {
        "mean_service": round(services.mean(), 2),
        "mean_wait": round(waits(gaps, services).mean(), 2),
        "number_of_long_waits": np.sum(waits(gaps, services) > 15),
    }


RIGHT = [
    ("photocopier_by_hand", PHOTOCOPIER),
    ("taxi_calls_poisson", TAXI),
    ("ticket_machine_memoryless", TICKETS),
    ("repairs_inverse_transform", REPAIRS),
    ("bicycle_workshop", workshop()),
]

WRONG = [
    ("photocopier_by_hand", PHOTOCOPIER | {"a_waits": stays}, "residence times"),
    (
        "photocopier_by_hand",
        PHOTOCOPIER | {"a_waits": waits(gaps, [*services[1:], 0])},
        "own service time",
    ),
    (
        "photocopier_by_hand",
        PHOTOCOPIER | {"a_waits": waits([0, *gaps[:-1]], services)},
        "previous student's interarrival time",
    ),
    ("photocopier_by_hand", PHOTOCOPIER | {"b_mean_residence": 1.5}, "mean waiting time"),
    ("photocopier_by_hand", PHOTOCOPIER | {"c_idle_time": 2}, "before the first arrival"),
    ("photocopier_by_hand", PHOTOCOPIER | {"d_in_system": 1}, "queue length"),
    ("taxi_calls_poisson", TAXI | {"a_mean_interarrival": 0.111}, "in hours"),
    ("taxi_calls_poisson", TAXI | {"b_probability": 0.777}, "That is the CDF"),
    ("taxi_calls_poisson", TAXI | {"c_probability": 0.0476}, "conditional probability"),
    ("taxi_calls_poisson", TAXI | {"d_probability": 0.577}, "more than two"),
    ("ticket_machine_memoryless", TICKETS | {"a_wait": 160}, "your own service time"),
    ("ticket_machine_memoryless", TICKETS | {"b_mean_wait": 115}, "is memoryless"),
    ("ticket_machine_memoryless", TICKETS | {"c_probability": 0.169}, "for a new service"),
    ("ticket_machine_memoryless", TICKETS | {"d_growth_per_hour": 47}, "not the service rate"),
    ("repairs_inverse_transform", REPAIRS | {"a_time_between_failures": 8.4}, "Use 1 − U"),
    ("repairs_inverse_transform", REPAIRS | {"a_time_between_failures": 1.5}, "base 10"),
    ("repairs_inverse_transform", REPAIRS | {"b_cdf_at_4": 0.222}, "the density f(4)"),
    ("repairs_inverse_transform", REPAIRS | {"c_repair_time": 4.86}, "as uniform"),
    ("bicycle_workshop", workshop(inverse="isf"), "Use 1 − U"),
    ("bicycle_workshop", workshop(mean_gap=6), "rate per hour"),
    ("bicycle_workshop", workshop(mean_gap=1 / 6), "in hours"),
    ("bicycle_workshop", workshop(probabilities=[0.25] * 4), "equally likely"),
    ("bicycle_workshop", workshop(probabilities=[0.4, 0, 0, 0.6]), "cumulative sums"),
    ("bicycle_workshop", workshop() | {"mean_service": 6.7}, "mean of the distribution"),
]
