"""The RIGHT answers come from another method than the checks' and the worked solutions'."""

import itertools

import numpy as np
from scipy import linalg, stats

import qlib
from tests.course.checks.nb08 import B, E, Job, simulator


def post_office(shared):
    jobs = list(map(Job, [0, 1, 2, 3, 4, 8], [5, 6, 4, 4, 2, 1], [E, E, E, B, B, E]))
    simulator()(jobs, 1, 1, shared)
    return np.array([job.start - job.arrival for job in jobs])


POST = {
    "a_waits_separate": post_office(False),
    "b_waits_shared": post_office(True),
    "c_parcel_change": (post_office(True) - post_office(False))[3:5].mean(),
}


def mean_queue(rate, agents, states=70):
    """Solve the global balance equations numerically."""
    n = np.arange(states)
    rates = rate * np.eye(states, k=1) + np.diag(10 * np.minimum(n[1:], agents), k=-1)
    p = linalg.null_space((rates - np.diag(rates.sum(axis=1))).T)[:, 0]
    return p @ np.maximum(n - agents, 0) / p.sum()


AGENTS = {
    "a_mean_wait_cards": 60 * mean_queue(8, 1) / 8,
    "b_mean_wait_separate": 60 * (mean_queue(8, 1) + mean_queue(4, 1)) / 12,
    "c_mean_wait_shared": 60 * mean_queue(12, 2) / 12,
}
RESIDENCES = {part: wait + 6 for part, wait in AGENTS.items()}


def variance_of_difference(correlation):
    """Build X and Y on four equally likely outcomes."""
    u, v = np.array([[1, 1, -1, -1], [1, -1, 1, -1]])
    return np.var(4 * u - 5 * (correlation * u + np.sqrt(1 - correlation**2) * v))


assert np.isclose(variance_of_difference(-6 / 20), 53)
common = variance_of_difference(0.85)
WAREHOUSE = {
    "a_variance_independent": variance_of_difference(0),
    "b_variance_common": common,
    "c_replications": next(n for n in itertools.count(1) if 1.96 * np.sqrt(common / n) <= 0.6),
    "d_covariance": -6,
}


def conclusion(test, level=0.05):
    return "unclear" if test.pvalue > level else "shorter" if test.statistic < 0 else "longer"


weeks = stats.ttest_rel([7.9, 10.0, 7.3, 8.9, 11.1, 8.6], [8.4, 11.2, 7.1, 9.8, 12.5, 9.0])
low, high = weeks.confidence_interval()
AMBULANCE = {
    "a_mean_difference": (low + high) / 2,
    "b_standard_deviation": (low + high) / 2 / weeks.statistic * np.sqrt(6),
    "c_half_width": (high - low) / 2,
    "d_conclusion_95": conclusion(weeks),
    "e_half_width_99": np.ptp(weeks.confidence_interval(0.99)) / 2,
    "f_conclusion_99": conclusion(weeks, 0.01),
}

unit = np.resize([1, -1], 400) / qlib.confidence_interval(np.resize([1, -1], 400)).half_width
ships = stats.ttest_ind(48.2 + 2.0 * unit, 52.0 + 2.4 * unit)
PORT = {
    "a_standard_deviation": np.std(2.4 * unit, ddof=1),
    "b_half_width": np.ptp(ships.confidence_interval()) / 2,
    "c_conclusion": conclusion(ships),
}

PRESENT = {"economy_desks": 5, "business_desks": 1, "shared": True}
RUSH = PRESENT | {"economy_desks": {0: 2, 20: 7, 80: 3, 120: 5}}
SEPARATE = PRESENT | {"shared": False}
SMALL_CHANGE = PRESENT | {"shared": {0: True, 110: False}}


def daily_means(policy, seed=8):
    rng, rows = np.random.default_rng(seed), []
    for _ in range(100):
        arrivals, services = np.sort(rng.triangular(0, 40, 120, 360)), rng.uniform(1, 2, 360)
        run = qlib.checkin.serve(arrivals, services, rng.random(360) < 0.15, **policy)
        rows.append({E: run.wait[~run.business].mean(), B: run.wait[run.business].mean()})
    return {cabin: np.array([row[cabin] for row in rows]) for cabin in (E, B)}


def report(new, old, test=stats.ttest_rel):
    found = {}
    for cabin in (E, B):
        result = test(new[cabin], old[cabin])
        found[f"{cabin}_interval"] = np.array(result.confidence_interval())
        found[f"{cabin}_conclusion"] = conclusion(result)
    return found


present, rush = daily_means(PRESENT), daily_means(RUSH)
HONEST = report(rush, present)
NO_HELP = report(daily_means(SEPARATE), present)
NOTHING = report(daily_means(SMALL_CHANGE), present)
assert NO_HELP["economy_conclusion"] == "longer" and "unclear" in map(str, NOTHING.values())
centre = HONEST["economy_interval"].mean()
NORMAL = centre + 1.96 * stats.sem(rush[E] - present[E]) * np.array([-1, 1])


def economy(interval):
    return HONEST | {"economy_interval": interval}


RIGHT = [
    ("post_office_routing", POST),
    ("two_agents_pooled", AGENTS),
    ("warehouse_covariance", WAREHOUSE),
    ("ambulance_paired_t", AMBULANCE),
    ("port_overlapping_intervals", PORT),
    ("evening_flight_policy", RUSH, HONEST),
    ("evening_flight_policy", RUSH, economy(NORMAL)),
    ("evening_flight_policy", RUSH, economy(HONEST["economy_interval"].round(2))),
    ("evening_flight_policy", SEPARATE, NO_HELP),
    ("evening_flight_policy", SMALL_CHANGE, NOTHING),
]

WRONG = [
    ("post_office_routing", POST | {"b_waits_shared": [0, 0, 3, 4, 5, 3]}, "waited longest"),
    ("post_office_routing", POST | {"a_waits_separate": [0, 5, 11, 3, 7, 15]}, "services start"),
    ("post_office_routing", POST | {"c_parcel_change": -3.5}, "separate minus shared"),
    ("post_office_routing", POST | {"c_parcel_change": 3}, "follows from (a) and (b)"),
    ("two_agents_pooled", RESIDENCES, "residence time with shared agents"),
    ("two_agents_pooled", AGENTS | {"b_mean_wait_separate": 14}, "same weight"),
    ("two_agents_pooled", AGENTS | {"c_mean_wait_shared": 0.0563}, "in hours"),
    ("warehouse_covariance", WAREHOUSE | {"a_variance_independent": -9}, "never negative"),
    ("warehouse_covariance", WAREHOUSE | {"b_variance_common": 24}, "Subtract it twice"),
    ("warehouse_covariance", WAREHOUSE | {"c_replications": 74}, "Round up"),
    ("warehouse_covariance", WAREHOUSE | {"d_covariance": 6}, "Check the sign"),
    ("ambulance_paired_t", AMBULANCE | {"b_standard_deviation": 0.535}, "divides by n."),
    ("ambulance_paired_t", AMBULANCE | {"c_half_width": 0.469}, "uses 1.96"),
    ("ambulance_paired_t", AMBULANCE | {"e_half_width_99": 0.616}, "of the 95% interval"),
    ("ambulance_paired_t", AMBULANCE | {"f_conclusion_99": "shorter"}, "new half-width"),
    ("port_overlapping_intervals", PORT | {"b_half_width": 4.4}, "Add their squares"),
    ("port_overlapping_intervals", PORT | {"c_conclusion": "unclear"}, "by the overlap"),
] + [
    ("evening_flight_policy", *case)
    for case in [
        (RUSH, report(rush, present, stats.ttest_ind), "not paired"),
        (RUSH, report(daily_means(RUSH, seed=9), present), "`economy_interval` is not right"),
        (RUSH, report(present, rush), "other order"),
        (RUSH, NO_HELP, "Its centre is not"),
        (RUSH, economy([-5, -1]), "Its centre is not"),
        (RUSH, economy([centre - 0.01, centre + 0.01]), "its width is not"),
        (RUSH, economy(qlib.paired_interval(rush[E], present[E], 0.9)), "its width is not"),
        (RUSH, economy(qlib.confidence_interval(rush[E])), "your policy alone"),
        (RUSH, economy(centre), "a list `[low, high]`"),
        (RUSH, economy(...), "next `...`"),
        (RUSH, HONEST | {"business_interval": [-1, 0]}, "`business_interval` is not right"),
        (SEPARATE, NO_HELP | {"economy_conclusion": "shorter"}, "`economy_conclusion` is not"),
        (SMALL_CHANGE, NOTHING | {"business_interval": [0, 0]}, "`business_interval` is not"),
        (RUSH, economy(HONEST["economy_interval"].round(1)), "rounded too much"),
        (PRESENT, economy([0, 0]), "nothing to compare"),
        (PRESENT | {"economy_desks": {0: 5, 60: 5, 500: 1}}, HONEST, "nothing to compare"),
        (PRESENT | {"business_desks": 2}, HONEST, "840 desk-minutes"),
        (PRESENT | {"economy_desks": {0: 5, 120: 6}}, HONEST, "7 desks open"),
        (SEPARATE | {"business_desks": 0}, HONEST, "No desk will ever serve"),
        (PRESENT | {"economy_desks": "five"}, HONEST, "cannot simulate"),
        (PRESENT | {"shared": ...}, HONEST, "still has a `...`"),
        (PRESENT | {"priority": True}, HONEST, "only the keys"),
    ]
]

EQUIVALENT = {
    "evening_flight_policy": {r"^\{": "Another policy, with the right intervals for it."},
}
