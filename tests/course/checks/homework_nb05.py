"""The RIGHT answers come from another method than the checks' and the worked solutions'."""

import itertools

import numpy as np
from scipy import optimize, stats

from qlib.discrete import serve


def laboratory(high=6, low=2, too_soon=False):
    q, on, total, queue, hours = 0, False, 0, [], 0
    for a in [5, 4, 3, 3, 2, 4, 4, 2]:
        was_on, on = on, q > low if on else q >= high
        s = 5 if on else 2
        q = max(q + a - s, 0) if too_soon else max(q - s, 0) + a
        total += 2 * q + 12 * on + 25 * (on > was_on)
        queue.append(q)
        hours += on
    return {"a_in_system": queue, "b_hours_on": hours, "c_mean_cost": total / 8}


def days(capacity):
    """Count days until only that day's 120 applications are left, as they were at the start."""
    return 1 + int(np.argmax(serve([120] * 200, capacity, q0=1800 + 120).queue == 120))


VISA = {
    "a_days": days(150),
    "b_mean_capacity": next(mu for mu in range(150, 200) if days(mu) <= 40),
    "c_days": days([90] * 10 + [150] * 190),
    "d_standard_deviation": stats.skellam(20 * 120, 20 * 150).std(),
}

# List every outcome of a week, and repeat the week until the distribution stops changing.
matrix, lost = np.zeros((3, 3)), np.zeros(3)
for q, (s, p_s), (a, p_a) in itertools.product(
    range(3), enumerate([0.2, 0.8]), enumerate([0.5, 0.3, 0.2])
):
    week = serve([a], s, q, limit=2)
    matrix[q, week.queue[0]] += p_s * p_a
    lost[q] += p_s * p_a * week.turned_away[0]
pi = np.linalg.matrix_power(matrix, 200)[0]
DOCK = {
    "a_from_state_1": matrix[1],
    "b_stationary": pi.round(3),
    "c_mean_in_system": pi @ [0, 1, 2],
    "d_blocking_probability": pi @ lost / 0.7,
}


def furnace(threshold):
    """Return the length and the cost per hour of one cycle, from its corners."""
    times = np.cumsum([0, threshold / 3, threshold / 5])
    held = np.mean(np.interp(np.linspace(0, times[2], 10_001), times, [0, threshold, 0]))
    return times[2], 0.4 * held + (12 * (times[2] - times[1]) + 96) / times[2]


best = optimize.minimize_scalar(lambda x: furnace(x)[1], bounds=(1, 100)).x
FURNACE = {
    "a_threshold": best,
    "b_cycle_length": furnace(best)[0],
    "c_cost": furnace(best)[1],
    "d_cost_at_60": furnace(60)[1],
}

bags, capacity = np.random.default_rng(2).poisson([2, 4], (100_000, 2)).T


def laundry(threshold, storage=lambda q: 4 * np.maximum(q - 15, 0), running=8):
    run = serve(bags, 0, extra=capacity, switch_on=threshold)
    cost = run.costs(holding=0.5, running=running, switching=600).total
    return {"threshold": threshold, "cost_per_period": cost + np.mean(storage(run.queue))}


def fluid_laundry(threshold):
    """The fluid approximation, with a term for the storage cost."""
    cost = threshold / 4 + 4 + 600 / threshold + 2 * (threshold - 15) ** 2 / threshold
    return {"threshold": threshold, "cost_per_period": cost}


SIMULATED = {threshold: laundry(threshold) for threshold in (15, 16, 18, 21, 22)}
ratios = {k: v["cost_per_period"] / SIMULATED[18]["cost_per_period"] for k, v in SIMULATED.items()}
assert [k for k in ratios if ratios[k] <= 1.02] == [16, 18, 21]

RIGHT = [
    ("laboratory_hysteresis", laboratory()),
    ("visa_backlog", VISA),
    ("dock_markov_chain", DOCK),
    ("furnace_threshold", FURNACE),
    ("laundry_threshold", SIMULATED[16]),
    ("laundry_threshold", SIMULATED[18] | {"threshold": 18.0}),
    ("laundry_threshold", SIMULATED[21]),
]

WRONG = [
    ("laboratory_hysteresis", laboratory(low=5), "stays as it was"),
    ("laboratory_hysteresis", laboratory(high=7), "exactly 6"),
    ("laboratory_hysteresis", laboratory(low=1), "exactly 2"),
    ("laboratory_hysteresis", laboratory(too_soon=True), "Service comes first"),
    ("laboratory_hysteresis", laboratory() | {"c_mean_cost": 27.25}, "once for each switch"),
    ("visa_backlog", VISA | {"a_days": 12}, "whole capacity"),
    ("visa_backlog", VISA | {"b_mean_capacity": 45}, "spare capacity"),
    ("visa_backlog", VISA | {"c_days": 70}, "only one of them"),
    ("visa_backlog", VISA | {"d_standard_deviation": 24.5}, "subtracts the variances"),
    ("dock_markov_chain", DOCK | {"a_from_state_1": [0.4, 0.5, 0.1]}, "Service comes first"),
    ("dock_markov_chain", DOCK | {"a_from_state_1": [0.4, 0.34, 0.22]}, "do not add up"),
    ("dock_markov_chain", DOCK | {"b_stationary": [0.333] * 3}, "uses its column"),
    ("dock_markov_chain", DOCK | {"b_stationary": [0.333] * 3, "c_mean_in_system": 1}, "it first"),
    ("dock_markov_chain", DOCK | {"d_blocking_probability": 0.368}, "full dock"),
    ("dock_markov_chain", DOCK | {"d_blocking_probability": 0.0737}, "when two arrive"),
    ("furnace_threshold", FURNACE | {"a_threshold": 37.9}, "1 − ρ is missing"),
    ("furnace_threshold", FURNACE | {"a_threshold": 37.9, "b_cycle_length": 20.2}, "it first"),
    ("furnace_threshold", FURNACE | {"b_cycle_length": 13.75}, "still arrive"),
    ("furnace_threshold", FURNACE | {"c_cost": 24}, "in every hour"),
    ("laundry_threshold", SIMULATED[15], "more than 2% above"),
    ("laundry_threshold", SIMULATED[22], "more than 2% above"),
    ("laundry_threshold", laundry(49), "does not include this cost"),
    ("laundry_threshold", fluid_laundry(20), "not accurate enough"),
    ("laundry_threshold", fluid_laundry(16), "not accurate enough"),
    ("laundry_threshold", laundry(21, storage=lambda q: 0), "storage cost seems to be missing"),
    ("laundry_threshold", laundry(21, storage=lambda q: 4 * (q > 15)), "once per period"),
    ("laundry_threshold", laundry(21, storage=lambda q: 4 * q * (q > 15)), "only for the bags"),
    ("laundry_threshold", {"threshold": 18, "cost_per_period": 30}, "too low"),
    *[  # the price is added to the number of stored bags, at each threshold that is accepted
        ("laundry_threshold", laundry(k, storage=lambda q: 4 + np.maximum(q - 15, 0)), "too high")
        for k in range(16, 22)
    ],
    ("laundry_threshold", laundry(21, running=0), "running cost seems to be missing"),
    ("laundry_threshold", {"threshold": 21.5, "cost_per_period": 31.5}, "whole number"),
    ("laundry_threshold", {"threshold": ..., "cost_per_period": 31.5}, "`threshold` first"),
    ("laundry_threshold", {"threshold": 21, "cost_per_period": ...}, "to fill in"),
]

EQUIVALENT = {
    "laundry_threshold": {
        r"seed=1": "Any random numbers will do.",
        r"^range\(": "Another grid of thresholds also has one near the minimum.",
    },
}
