"""The RIGHT answers come from another method than the checks' and the worked solutions'."""

from types import SimpleNamespace

import numpy as np
from scipy import integrate, optimize, stats

import qlib
from tests.course.checks.nb13 import generator

lcg, interval = generator(), qlib.confidence_interval

GENERATORS = {
    "a_states": lcg(7, 5, 3, 16, 3),
    "b_third_uniform": lcg(7, 5, 3, 16, 3)[-1] / 16,
    "c_period": len(set(lcg(7, 5, 3, 16, 50))),
    "d_period_no_increment": len(set(lcg(7, 5, 0, 16, 50))),
    "e_right_state": lcg(29, 11, 0, 31, 1)[0],
    "f_state_with_overflow": (np.array([29], dtype=np.uint8) * 11 % 31)[0],
}

singles, pairs = stats.chisquare([58, 44, 47, 51]), stats.chisquare([35, 15, 17, 33])
TRIAL = {
    "a_statistic": singles.statistic,
    "b_degrees_of_freedom": 3,
    "c_reject_uniformity": singles.pvalue < 0.05,
    "d_pair_statistic": pairs.statistic,
    "e_reject_pairs": pairs.pvalue < 0.05,
}


def calls(t):
    return np.interp(t, [0, 3], [10, 50])


density = stats.powerlaw(3, scale=2).pdf(np.linspace(0, 2, 10_001))
REPAIRS = {
    "a_height": density.max(),
    "b_acceptance_probability": density.mean() / density.max(),
    "c_mean_calls": integrate.quad(calls, 0, 3)[0],
    "d_keep_probability": calls(1) / calls(3),
    "e_mean_calls_low_bound": integrate.quad(lambda t: min(calls(t), 30), 0, 3)[0],
}

runs = np.array([[3.0, 6.5, 4.0, 8.0, 2.5], [6.0, 3.5, 4.0, 3.0, 6.5]])
PAIRS = {
    "a_antithetic_time": stats.expon(scale=4).isf(0.2),
    "b_estimate": runs.mean(),
    "c_half_width": interval(runs.mean(axis=0)).half_width,
    "d_variance_ratio": 2 / np.sum([[1, -0.3], [-0.3, 1]]),
}

best = optimize.minimize_scalar(lambda b: np.array([1, -b]) @ [[100, 4.8], [4.8, 0.64]] @ [1, -b])
CLINIC = {
    "a_coefficient": best.x,
    "b_estimate": 21 - best.x * (12.2 - 12),
    "c_variance": best.fun,
    "d_replications": round(400 * 100 / best.fun),
}


def laboratory(antithetic=False, days=5000, common=True):
    """Return the differences, the mean service times, and a budget that holds the runs."""
    u = np.random.default_rng(2).random((3, days, 50))
    if antithetic:
        u[:, days // 2 :] = 1 - u[:, : days // 2]
    gaps, old, new = -10 * np.log(u[0]), -8 * np.log(u[1]), -7 * np.log(u[1 if common else 2])
    waits, total = np.zeros((2, days)), 0
    for k in range(1, 50):
        waits = np.maximum(0, waits + [old[:, k - 1], new[:, k - 1]] - gaps[:, k])
        total += waits[0] - waits[1]
    record = [*zip(gaps, new, strict=True), *zip(gaps, old, strict=True)]
    return total / 50, old.mean(axis=1), SimpleNamespace(runs=record)


def without_critical_value(right):
    return [right.mean - right.half_width / 1.96, right.mean + right.half_width / 1.96]


z, service, BUDGET = laboratory()
mirrored, _, MIRRORED = laboratory(antithetic=True)
apart, _, APART = laboratory(common=False)
slope = stats.linregress(service, z).slope
CONTROLLED = interval(z - slope * (service - 8))

RIGHT = [
    ("two_small_generators", GENERATORS),
    ("generator_on_trial", TRIAL),
    ("repairs_and_calls", REPAIRS),
    ("five_antithetic_pairs", PAIRS),
    ("clinic_control_variate", CLINIC),
    ("laboratory_budget", CONTROLLED, BUDGET),
    ("laboratory_budget", [CONTROLLED.low, CONTROLLED.high], BUDGET),
    ("laboratory_budget", interval(mirrored.reshape(2, -1).mean(axis=0)), MIRRORED),
]

WRONG = [
    ("two_small_generators", GENERATORS | {"c_period": 15}, "Count it too"),
    ("two_small_generators", GENERATORS | {"f_state_with_overflow": 9}, "without overflow"),
    ("generator_on_trial", TRIAL | {"b_degrees_of_freedom": 4}, "subtract 1"),
    ("generator_on_trial", TRIAL | {"d_pair_statistic": 56.56}, "100 pairs, and not 200"),
    ("generator_on_trial", TRIAL | {"e_reject_pairs": False}, "above the critical value"),
    ("repairs_and_calls", REPAIRS | {"b_acceptance_probability": 0.667}, "width 2"),
    ("repairs_and_calls", REPAIRS | {"d_keep_probability": 0.778}, "below the peak"),
    ("repairs_and_calls", REPAIRS | {"e_mean_calls_low_bound": 90}, "too few arrivals"),
    ("five_antithetic_pairs", PAIRS | {"a_antithetic_time": 7.11}, "not the variates"),
    ("five_antithetic_pairs", PAIRS | {"c_half_width": 1.35}, "as independent"),
    ("five_antithetic_pairs", PAIRS | {"d_variance_ratio": 2.86}, "work of two runs"),
    ("clinic_control_variate", CLINIC | {"b_estimate": 21}, "taken from the sample"),
    ("clinic_control_variate", CLINIC | {"c_variance": 40}, "Square the correlation"),
] + [
    ("laboratory_budget", *case)
    for case in [
        (interval(z), BUDGET, "apply a second method"),
        (interval(apart), APART, "should be at most 0.16"),
        (interval(mirrored), MIRRORED, "results of a pair as independent"),
        (interval(z - slope * (service - service.mean())), BUDGET, "taken from the sample"),
        (without_critical_value(CONTROLLED), BUDGET, "narrower than your corrected"),
        (without_critical_value(interval(z)), BUDGET, "the critical value"),
        (interval(z - slope * (service - 7)), BUDGET, "exact mean of any control"),
        ([-CONTROLLED.high, -CONTROLLED.low], BUDGET, "old machine minus the new"),
        (CONTROLLED, SimpleNamespace(runs=BUDGET.runs * 2), "1,000,000 customers"),
        (CONTROLLED, SimpleNamespace(runs=[]), "Make every run with"),
        (CONTROLLED, SimpleNamespace(runs=[([1, 2], [1, 2])]), "50 interarrival times"),
        (CONTROLLED, SimpleNamespace(runs=list(np.divide(BUDGET.runs, 100))), "not a rate"),
        (CONTROLLED, SimpleNamespace(runs=list(np.subtract(1, BUDGET.runs))), "not the variates"),
        (CONTROLLED, ..., "Begin with"),
        (CONTROLLED.mean, BUDGET, "should be an interval"),
    ]
]

EQUIVALENT = {
    "laboratory_budget": {
        r"seed=13": "Any seed will do.",
        r"np\.var|ddof|^\(0, 1\)": "Any coefficient is valid, and these reach the target.",
    },
}
