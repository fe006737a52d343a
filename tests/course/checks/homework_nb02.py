"""The RIGHT answers come from another method than the checks' and the worked solutions'."""

import numpy as np
from scipy import linalg, optimize

import qlib


def steady_state(arrival_rate, service_rate, states):
    """Solve the global balance equations numerically."""
    rates = arrival_rate * np.eye(states, k=1) + service_rate * np.eye(states, k=-1)
    p = linalg.null_space((rates - np.diag(rates.sum(axis=1))).T)[:, 0]
    return p / p.sum()


def mean(p):
    return p @ np.arange(len(p))


p = steady_state(14, 20, 80)
PHARMACY = {
    "a_utilization": 1 - p[0],
    "b_mean_in_system": mean(p),
    "c_mean_wait": 3 * mean(p),  # an arrival waits for a service of everyone whom it finds
    "d_probability": p[5:].sum(),
    "e_arrival_rate": optimize.brentq(lambda r: 3 * mean(steady_state(r, 20, 80)) - 12, 14, 18),
}

# Evenly spaced patients who wait 90 minutes and are treated for 50 give the problem's counts.
arrivals = np.arange(900) / 9
ward = qlib.recorded(arrivals, arrivals + 1.5, arrivals + 1.5 + 5 / 6).summary(window=(10, 90))
assert np.allclose(ward[["mean_in_system", "mean_queue"]], [21, 13.5])
next_year = qlib.serve(np.arange(1200) / 12, 5 / 6, np.inf).summary(window=(10, 90))
EMERGENCY = {
    "a_mean_residence": 60 * ward.mean_residence,
    "b_mean_treatment": 60 * (ward.mean_residence - ward.mean_wait),
    "c_mean_in_treatment": next_year.mean_in_system,
}

p = steady_state(4, 5, 4)
CAR_WASH = {"a_p_empty": p[0], "b_p_full": p[3], "c_mean_in_system": mean(p)}

run = qlib.serve([9, 9.5, 11, 13.5, 15.5, 16.5], [3.5, 3.5, 1, 2.5, 1, 1])
fourth = run.history().query("time > 12").iloc[3]
PRINTER = {
    "a_clock": fourth.time,
    "b_next_departure": fourth.next_departure,
    "c_waits": run.wait[1:3],
    "d_mean_queue": run.summary(window=(12, fourth.time)).mean_queue,
}


def office(extra=0):
    day = np.random.default_rng(4)
    arrivals, services = np.cumsum(day.exponential(4, 100)), day.exponential(4, 100)
    count, free, waited = np.searchsorted(arrivals, 240) + extra, 0, 0
    for arrival, service in zip(arrivals[:count], services, strict=False):
        waited += max(free - arrival, 0)
        free = max(free, arrival) + service
    return {
        "customers_served": count,
        "last_departure": round(free, 2),
        "mean_queue": waited / free,
    }


RIGHT = [
    ("pharmacy_mm1", PHARMACY),
    ("emergency_littles_law", EMERGENCY),
    ("car_wash_balance", CAR_WASH),
    ("printer_events", PRINTER),
    ("closing_time", office()),
]

WRONG = [
    ("pharmacy_mm1", PHARMACY | {"a_utilization": 70}, "percentage"),
    ("pharmacy_mm1", PHARMACY | {"b_mean_in_system": 1.63}, "mean queue length"),
    ("pharmacy_mm1", PHARMACY | {"c_mean_wait": 10}, "mean residence time"),
    ("pharmacy_mm1", PHARMACY | {"d_probability": 0.24}, "only 3 are waiting"),
    ("pharmacy_mm1", PHARMACY | {"e_arrival_rate": 16.7}, "includes the service time"),
    ("emergency_littles_law", EMERGENCY | {"a_mean_residence": 2.33}, "in hours"),
    ("emergency_littles_law", EMERGENCY | {"c_mean_in_treatment": 28}, "whole residence time"),
    ("car_wash_balance", CAR_WASH | {"a_p_empty": 0.2}, "unlimited space"),
    ("car_wash_balance", CAR_WASH | {"b_p_full": 0.262}, "at most 2 cars"),
    ("printer_events", PRINTER | {"c_waits": [6.5, 6]}, "residence times"),
    ("printer_events", PRINTER | {"d_mean_queue": 2}, "average over events"),
    ("closing_time", office(extra=1), "after the door has closed"),
]
