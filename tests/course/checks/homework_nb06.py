"""The RIGHT answers come from another method than the checks' and the worked solutions'."""

import heapq

import numpy as np
from scipy import linalg, optimize, stats

import qlib

heap = [3, 8, 5, 12, 9, 7, 10]
heapq.heappush(heap, 6)
HEAP = {"a_after_push": list(heap)}
heapq.heappop(heap)
large = list(range(1, 5001))
heapq.heappush(large, 0)
moved = np.sum(np.not_equal(large[:5000], range(1, 5001)))
HEAP |= {"b_after_pop": heap, "c_most_swaps": moved}


def in_system(rate, times, chances, states=400):
    """Solve the Markov chain of the number that a departure leaves behind, and return its mean."""
    arriving = stats.poisson.pmf(np.arange(states)[:, None], rate * np.array(times)) @ chances
    steps = np.zeros((states, states))
    for n in range(states):
        steps[n, max(n - 1, 0) :] = arriving[: states - max(n - 1, 0)]
    equations = steps.T - np.eye(states)
    equations[-1] = 1
    return linalg.solve(equations, np.eye(states)[-1]) @ np.arange(states)


def residence(rate, mean, sd):
    """Use a service time that is 0 or one other value, with this mean and standard deviation."""
    time = (sd**2 + mean**2) / mean
    return in_system(rate, [0, time], [1 - mean / time, mean / time], 150) / rate


number = in_system(0.2, [2, 8], [0.75, 0.25])
remaining = np.concatenate([np.arange(0.005, time, 0.01) for time in (2, 2, 2, 8)])
PARCELS = {
    "a_second_moment": np.mean(np.square([2, 2, 2, 8])),
    "b_mean_residual": remaining.mean(),
    "c_mean_wait": number / 0.2 - 3.5,
    "d_mean_in_system": number,
}

steady = residence(1 / 6, 4.5, 1.5)
ANALYSERS = {
    "a_mean_residence": residence(1 / 6, 3.6, 6),
    "b_mean_residence": steady,
    "c_standard_deviation": optimize.brentq(lambda sd: residence(1 / 6, 3.6, sd) - steady, 1, 6),
}

painting = qlib.uniform(low=3, high=9)
belt = qlib.simulate(qlib.constant(10), painting, customers=20_000, seed=1)
poisson = qlib.simulate(qlib.exponential(mean=10), painting, customers=500_000, seed=1)
ROBOT = {
    "a_fraction_busy": belt.summary().utilization,
    "b_fraction_waiting": np.mean(belt.wait > 0),
    "c_fraction_waiting": np.mean(poisson.wait > 0),
    "d_mean_wait": in_system(0.1, np.arange(3.015, 9, 0.03), np.full(200, 1 / 200)) / 0.1 - 6,
}

# The equations for what each class waits for, solved numerically.
rates, loads = np.array([2, 3, 1]) / 60, np.array([0.2, 0.4, 0.25])
times = np.concatenate([[6, 15], stats.expon(scale=8).ppf(np.arange(0.5, 4000) / 4000)])
chances = np.concatenate([[2 / 6, 1 / 6], np.full(4000, 0.5 / 4000)])
fifo = in_system(0.1, times, chances) / 0.1 - 8.5
residual = 0.1 * chances @ times**2 / 2
ahead = np.tril(np.tile(loads, (3, 1))) + np.diag(np.cumsum(loads) - loads)
waits = linalg.solve(np.eye(3) - ahead, np.full(3, residual))
HELP_DESK = {
    "a_mean_residual": residual,
    "b_class_waits": waits,
    "c_overall_wait": np.average(waits, weights=rates),
    "d_fifo_wait": fifo,
}

rng = np.random.default_rng(6)
arrivals, services = np.cumsum(rng.exponential(5, 200)), rng.exponential(4.5, 200)


def mixed(limit):
    starts, free = np.full(200, np.inf), 0
    for _ in range(200):
        now = max(free, arrivals[np.isinf(starts)].min())
        waiting = np.isinf(starts) & (arrivals <= now)
        late = waiting & (arrivals + limit < now)
        k = late.argmax() if late.any() else np.where(waiting, services, np.inf).argmin()
        starts[k], free = now, now + services[k]
    return starts - arrivals


sjf = qlib.serve(arrivals, services, priorities=services)
longest_first = qlib.serve(arrivals, services, priorities=-services)
CUTTER = {
    "fifo_mean_wait": round(qlib.serve(arrivals, services).wait.mean(), 2),
    "sjf_mean_wait": sjf.wait.mean(),
    "sjf_longest_wait": sjf.wait.max(),
    "mixed_mean_wait": mixed(20).mean(),
    "mixed_longest_wait": mixed(20).max(),
}

RIGHT = [
    ("heap_by_hand", HEAP),
    ("parcel_counter_mg1", PARCELS),
    ("two_analysers_mg1", ANALYSERS),
    ("painting_robot_pasta", ROBOT),
    ("help_desk_priorities", HELP_DESK),
    ("shortest_job_first", CUTTER),
]

WRONG = [
    ("heap_by_hand", HEAP | {"b_after_pop": sorted(heap)}, "is sorted"),
    ("heap_by_hand", HEAP | {"b_after_pop": [6, 8, 5, 12, 9, 7, 10]}, "left child"),
    ("heap_by_hand", HEAP | {"c_most_swaps": 13}, "number of levels"),
    ("parcel_counter_mg1", PARCELS | {"a_second_moment": 12.25}, "square of the mean"),
    ("parcel_counter_mg1", PARCELS | {"b_mean_residual": 1.75}, "during a long service"),
    ("parcel_counter_mg1", PARCELS | {"b_mean_residual": 1.9}, "known to be busy"),
    ("parcel_counter_mg1", PARCELS | {"c_mean_wait": 8.17}, "not exponential"),
    ("parcel_counter_mg1", PARCELS | {"d_mean_in_system": 1.27}, "mean queue length"),
    ("two_analysers_mg1", ANALYSERS | {"a_mean_residence": 7.55}, "Square the standard deviation"),
    ("two_analysers_mg1", ANALYSERS | {"a_mean_residence": 10.2}, "Add the mean service time"),
    ("two_analysers_mg1", ANALYSERS | {"b_mean_residence": 7.5}, "Add the mean service time"),
    ("two_analysers_mg1", ANALYSERS | {"b_mean_residence": 11.25}, "includes the variance"),
    ("two_analysers_mg1", ANALYSERS | {"b_mean_residence": 11.8}, "Square the standard deviation"),
    ("two_analysers_mg1", ANALYSERS | {"c_standard_deviation": 4.8}, "waiting times equal"),
    ("painting_robot_pasta", ROBOT | {"b_fraction_waiting": 0.6}, "not Poisson"),
    ("painting_robot_pasta", ROBOT | {"c_fraction_waiting": 0}, "close together"),
    ("painting_robot_pasta", ROBOT | {"d_mean_wait": 4.5}, "includes the variance"),
    ("painting_robot_pasta", ROBOT | {"d_mean_wait": 4.72}, "uses the standard deviation"),
    ("painting_robot_pasta", ROBOT | {"d_mean_wait": 9}, "also true under LIFO"),
    ("help_desk_priorities", HELP_DESK | {"a_mean_residual": 4.075}, "class 2 is exponential"),
    ("help_desk_priorities", HELP_DESK | {"b_class_waits": [7.09, 14.2, 37.8]}, "two factors"),
    ("help_desk_priorities", HELP_DESK | {"c_overall_wait": 39.8}, "equal weights"),
    ("help_desk_priorities", HELP_DESK | {"d_fifo_wait": 27}, "with priorities"),
    ("shortest_job_first", CUTTER | {"sjf_mean_wait": longest_first.wait.mean()}, "longest job"),
    ("shortest_job_first", CUTTER | {"sjf_mean_wait": sjf.residence.mean()}, "residence time"),
    ("shortest_job_first", CUTTER | {"mixed_mean_wait": mixed(np.inf).mean()}, "never true"),
    ("shortest_job_first", CUTTER | {"mixed_mean_wait": mixed(0).mean()}, "under FIFO"),
    ("shortest_job_first", CUTTER | {"mixed_longest_wait": 20}, "does not guarantee"),
]
