"""The RIGHT answers come from another method than the checks' and the worked solutions'."""

import heapq

import numpy as np
from scipy import linalg, optimize, stats

import qlib


def steady_state(arrival_rate, service_rate, servers, states=90):
    """Solve the global balance equations numerically."""
    down = service_rate * np.minimum(np.arange(1, states), servers)
    rates = arrival_rate * np.eye(states, k=1) + np.diag(down, k=-1)
    p = linalg.null_space((rates - np.diag(rates.sum(axis=1))).T)[:, 0]
    return p / p.sum()


def residence(arrival_rate, service_rate, servers):
    p = steady_state(arrival_rate, service_rate, servers)
    return 60 * p @ np.arange(len(p)) / arrival_rate


p = steady_state(27, 12, 3)
wait = stats.gamma(np.arange(1, len(p) - 2), scale=5 / 3)  # of a caller who finds 3, 4, ... callers
HELP_DESK = {
    "a_offered_load": p @ np.minimum(np.arange(len(p)), 3),
    "b_p_empty": p[0],
    "c_p_wait": p[3:].sum(),
    "d_mean_wait": p[3:] @ wait.mean(),
    "e_p_long_wait": p[3:] @ wait.sf(10),
}

CRANES = {
    "a_separate_queues": residence(2.1, 3, 1),
    "b_shared_queue": residence(4.2, 3, 2),
    "c_one_fast_crane": residence(4.2, 6, 1),
}


def workshop(service_sd=6.8, machines=1):
    gaps = qlib.gamma(mean=10 / machines, cv=0.4)
    services = qlib.gamma(mean=8.5, cv=service_sd / 8.5)
    return qlib.theory.sakasegawa(gaps, services, machines).mean_wait


WORKSHOP = {
    "a_mean_wait": workshop(),
    "b_standard_deviation": optimize.brentq(lambda sd: workshop(sd) - 10, 1, 6.8),
    "c_mean_wait": workshop(machines=4),
}


def stadium(gates):
    return qlib.serve(np.arange(1800) / 60, 0.2, gates)


def match_days(copies):
    return qlib.confidence_interval(([1] * 93 + [0] * 7) * copies)


STADIUM = {
    "a_longest_queue": stadium(8).queue_seen.max(),
    "b_longest_wait": stadium(8).wait.max(),
    "c_gates": next(gates for gates in range(8, 14) if stadium(gates).wait.max() <= 5),
    "d_half_width": match_days(2).half_width,
    "e_conclusion": "undecided" if 0.9 in match_days(2) else "met",
    "f_days": 10_000 * (match_days(100).half_width / 0.015) ** 2,
}


def flights(desks, days, second_service=(2, 5), pair=True):
    rng, longest = np.random.default_rng(5), np.zeros(days)
    for day in range(days):
        arrivals = np.append(60 * rng.random(240), 30 + 60 * rng.random(160))
        services = np.append(rng.uniform(1, 3, 240), rng.uniform(*second_service, 160))
        order, free, most = arrivals.argsort(), [0.0] * desks, 0
        services = services[order] if pair else services
        for arrival, service in zip(arrivals[order].tolist(), services.tolist(), strict=True):
            most = max(most, free[0] - arrival)
            heapq.heapreplace(free, max(free[0], arrival) + service)
        longest[day] = most
    return {"desks": desks, "good_days": np.mean(longest < 10), "mean_longest_wait": longest.mean()}


FLIGHTS, ONE_FEWER = flights(14, 4000), flights(13, 200)
assert ONE_FEWER["good_days"] < 0.8 < FLIGHTS["good_days"]

RIGHT = [
    ("help_desk_erlang_c", HELP_DESK),
    ("cranes_pooling", CRANES),
    ("workshop_kingman", WORKSHOP),
    ("stadium_gates", STADIUM),
    ("two_flights", FLIGHTS),
]

WRONG = [
    ("help_desk_erlang_c", HELP_DESK | {"a_offered_load": 0.75}, "traffic intensity"),
    ("help_desk_erlang_c", HELP_DESK | {"b_p_empty": 0.130}, "divide it by 1 − ρ"),
    ("help_desk_erlang_c", HELP_DESK | {"c_p_wait": 0.142}, "states above 3"),
    ("help_desk_erlang_c", HELP_DESK | {"d_mean_wait": 0.0631}, "in hours"),
    ("help_desk_erlang_c", HELP_DESK | {"e_p_long_wait": 0.223}, "Multiply it by C"),
    ("cranes_pooling", CRANES | {"a_separate_queues": 46.7}, "Add the mean service time"),
    ("cranes_pooling", CRANES | {"b_shared_queue": 33.3}, "twice as fast"),
    ("cranes_pooling", CRANES | {"c_one_fast_crane": 43.3}, "half of the old"),
    ("workshop_kingman", WORKSHOP | {"a_mean_wait": 28.9}, "Square each"),
    ("workshop_kingman", WORKSHOP | {"b_standard_deviation": 18.4}, "the variance"),
    ("workshop_kingman", WORKSHOP | {"c_mean_wait": 15.95}, "denominator"),
    ("stadium_gates", STADIUM | {"b_longest_wait": 45}, "last arrival time"),
    ("stadium_gates", STADIUM | {"c_gates": 13}, "not necessary"),
    ("stadium_gates", STADIUM | {"e_conclusion": "met"}, "whole interval"),
    ("stadium_gates", STADIUM | {"f_days": 471}, "square the ratio"),
    ("stadium_gates", STADIUM | {"a_longest_queue": 1780}, "12 seconds"),
    ("two_flights", ONE_FEWER, "fewer than 80%"),
    ("two_flights", flights(11, 50, second_service=(1, 3)), "longer service times"),
    ("two_flights", flights(14, 1000, pair=False), "but not the service times"),
    ("two_flights", {"desks": 14, "good_days": 0.8, "mean_longest_wait": 8}, "at least 4000"),
]

EQUIVALENT = {
    "two_flights": {
        r"ignores rng|seed=1": "Other random numbers give an estimate that is just as valid.",
        r"^range\(4000\)": "Another number of days, whose estimates are still within the margins.",
    },
}
