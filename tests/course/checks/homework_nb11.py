"""The RIGHT answers come from another method than the checks' and the worked solutions'."""

import itertools

import numpy as np
from scipy import integrate

import qlib
from tests.course.checks.nb11 import balance, poisson_ratio


def any_patience(patience, agents, rate=10 / 3, service_rate=1 / 3, within=1 / 3):
    """Return the fraction who renege in M/M/c+G, the fraction answered in time, and mean wait.

    Baccelli and Hebuterne (1981) give the density of the time for which a caller with unlimited
    patience would wait. A caller is served if their patience is at least that time.
    """
    times = np.linspace(0, 40, 240_001)
    stays = patience.sf(times)
    area = integrate.cumulative_trapezoid(stays, times, initial=0)
    density = rate * np.exp(rate * area - agents * service_rate * times)
    no_wait = 1 / poisson_ratio(rate / service_rate, agents - 1)
    total = no_wait + integrate.trapezoid(density, times)
    served = (no_wait + integrate.cumulative_trapezoid(density * stays, times, initial=0)) / total
    mean_wait = integrate.trapezoid(density * area, times) / total
    return 1 - served[-1], np.interp(within, times, served), mean_wait


def fewest_agents(patience):
    return next(c for c in itertools.count(9) if any_patience(patience, c)[1] >= 0.8)


p = balance([3] * 4, [2, 4, 4, 4])
charged = p @ [0, 2, 4, 4, 4]
STATION = {
    "a_p_blocked": 1 - charged / 3,
    "b_admitted_per_hour": charged,
    "c_mean_queue": p @ np.arange(5) - charged / 2,
    "d_mean_wait": (15 * p[2] + 30 * p[3]) / (1 - p[4]),
}
BEDS = {
    "a_p_blocked": poisson_ratio(2.4, 4),
    "b_mean_occupied": balance([0.6] * 4, np.arange(1, 5) / 4) @ np.arange(5),
    "c_beds": next(c for c in itertools.count(1) if poisson_ratio(2.4, c) <= 0.05),
    "d_constant_stay": "Same",
}
p, joins = balance([4, 3, 1], [3] * 3), np.array([1, 0.75, 0.25, 0])
BARBER = {
    "a_p_empty": p[0],
    "b_p_balk": p @ (1 - joins),
    "c_mean_residence": np.average([20, 40, 60, 80], weights=p * joins),
}
deaths = np.array([1 / 4, 2 / 4, 2 / 4 + 1 / 8, 2 / 4 + 2 / 8])
p = balance([0.5] * 4, deaths)
busy = 2 - 2 * p[0] - p[1]
OFFICE = {
    "a_death_rates": deaths,
    "b_p_blocked": p[4],
    "c_p_reneged": 1 - p[4] - busy / 4 / 0.5,
    "d_utilization": busy / 2,
}
mean_wait = np.average([15, 40], weights=[1840, 160])
REPORT = {
    "a_mean_wait": mean_wait,
    "b_service_level": 0.92 * 0.75,
    "c_mean_patience": mean_wait / 0.08,
    "d_agents": 144 + 9 * 2,
}
constant, gamma = qlib.constant(2), qlib.gamma(mean=2, cv=2)
CENTRES = {
    "constant_p_reneged": any_patience(constant, 10)[0],
    "constant_mean_wait": 60 * any_patience(constant, 10)[2],
    "constant_agents": fewest_agents(constant),
    "gamma_p_reneged": any_patience(gamma, 10)[0],
    "gamma_mean_wait": 60 * any_patience(gamma, 10)[2],
    "gamma_agents": fewest_agents(gamma),
}

RIGHT = [
    ("hospital_beds_erlang_b", BEDS | {"d_constant_stay": "The same"}),
    ("charging_station_limit", STATION),
    ("hospital_beds_erlang_b", BEDS),
    ("barber_balking", BARBER),
    ("booking_office_erlang_a", OFFICE),
    ("call_report_censored", REPORT),
    ("other_patience_staffing", CENTRES),
]

WRONG = [
    ("charging_station_limit", STATION | {"a_p_blocked": 0.310}, "number of waiting places"),
    ("charging_station_limit", STATION | {"a_p_blocked": 0.0600}, "four cars in the queue"),
    ("charging_station_limit", STATION | {"d_mean_wait": 8.27}, "effective arrival rate"),
    ("charging_station_limit", STATION | {"d_mean_wait": 0.157}, "in hours"),
    ("hospital_beds_erlang_b", BEDS | {"a_p_blocked": 0.268}, "three beds"),
    ("hospital_beds_erlang_b", BEDS | {"b_mean_occupied": 2.4}, "effective arrival rate"),
    ("hospital_beds_erlang_b", BEDS | {"d_constant_stay": "lower"}, "Which properties"),
    ("barber_balking", BARBER | {"b_p_balk": 0.108}, "only state 3"),
    ("barber_balking", BARBER | {"c_mean_residence": 19.5}, "those who join"),
    ("booking_office_erlang_a", OFFICE | {"a_death_rates": [0.375, 0.75, 0.875, 1]}, "in service"),
    ("booking_office_erlang_a", OFFICE | {"c_p_reneged": 0.141}, "admitted callers"),
    ("booking_office_erlang_a", OFFICE | {"d_utilization": 0.861}, "only the blocked"),
    ("call_report_censored", REPORT | {"a_mean_wait": 15}, "served callers alone"),
    ("call_report_censored", REPORT | {"b_service_level": 0.75}, "answered calls"),
    ("call_report_censored", REPORT | {"c_mean_patience": 40}, "censored"),
    ("call_report_censored", REPORT | {"d_agents": 180}, "square root"),
    ("other_patience_staffing", CENTRES | {"constant_p_reneged": 0.137}, "exponential patience"),
    ("other_patience_staffing", CENTRES | {"constant_mean_wait": 38.7}, "served callers alone"),
    ("other_patience_staffing", CENTRES | {"constant_agents": 12}, "not for constant"),
    ("other_patience_staffing", CENTRES | {"gamma_agents": 10}, "was not answered"),
]

EQUIVALENT = {
    "other_patience_staffing": {
        r"seed=1": "Another sample of the same model.",
        r"^customers=": "A run of another length, whose results are still close enough.",
        r"^60 \* np.mean\(run.wait\)": "An error of 1 in 60 is within the sampling error.",
    },
}
