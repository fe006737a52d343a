"""The RIGHT answers come from another method than the checks' and the worked solutions'."""

import heapq

import numpy as np

import qlib
from tests.course.checks.nb12 import FEEDBACK, by_iteration, jackson

SERVICES = [6, 8, 4, 3, 2]
RUN = qlib.serve(range(5), SERVICES, 2, patience=[3, 3, 5, 2, 6])
PROGRAM = {
    "a_departures": RUN.departure,
    "b_queue_length": RUN.state_at([4.5])["queue"].item(),
    "c_served": 2,
    "d_fifth_arrival": sum(SERVICES[:4]) + 4,
}

TWO = np.array([4, 5]), np.array([[0, 0.5], [0.25, 0]])
NUMBERS, RESIDENCE = jackson()(*TWO, np.array([1 / 8, 1 / 10]), [1, 1])
NETWORK = {
    "a_total_rates": by_iteration(*TWO),
    "b_mean_number": NUMBERS.sum(),
    "c_mean_residence": RESIDENCE,
    "d_probability_empty": np.prod(1 / (1 + NUMBERS)),
}

VISITS = by_iteration(np.array([1, 0, 0]), np.array([[0, 1, 0], [0, 0, 0.2], [0, 1, 0]]))
HOURS = np.multiply(VISITS, [9, 4, 16]) / 60
FACTORY = {
    "a_inspections": VISITS[1],
    "b_intensities": 10 * HOURS / [2, 1, 1],
    "c_limit": min([2, 1, 1] / HOURS),
    "d_new_limit": min([2, 2, 1] / HOURS),
}

COUNTER = qlib.serve([0, 2, 3, 8], [3, 2, 4, 1])
MACHINE = qlib.serve(COUNTER.departure, [4, 5, 3, 2])
STAYS = COUNTER.residence + MACHINE.residence
CAFE = {
    "a_mean_residence": STAYS.mean(),
    "b_mean_wait": MACHINE.wait.mean(),
    "c_utilization": COUNTER.summary(window=(4, 14)).utilization,
    "d_finished_only": STAYS[MACHINE.departure < 14].mean(),
}


def depot_day(arrivals, unloading, papers, docks, clerks, mistake):
    """Return the number who renege and the mean residence time, from an event loop."""
    free = {"dock": docks, "forklift": 2, "clerk": clerks}
    queues = {name: [] for name in free}
    events = [(t, "arrives", k) for k, t in enumerate(arrivals)]
    reneged, residences = 0, []
    frees = {"unloaded": ["forklift"], "leaves": ["clerk", "dock"]}
    if mistake in ("dock", "forklift"):
        early = ["forklift", "dock"] * (mistake == "dock")
        frees = {"unloaded": early, "leaves": [name for name in free if name not in early]}
    while events and not (mistake == "until" and events[0][0] >= 480):
        now, kind, k = heapq.heappop(events)
        for name in frees.get(kind, []):
            free[name] += 1
        if kind == "leaves":
            residences.append(now - arrivals[k])
        elif kind != "reneges":
            queues[{"arrives": "dock", "docked": "forklift", "unloaded": "clerk"}[kind]].append(k)
        elif k in queues["dock"]:
            queues["dock"].remove(k)
            reneged += 1
        if kind == "arrives":
            heapq.heappush(events, (now + 40, "reneges", k))
        for name, queue in queues.items():
            while queue and free[name]:
                free[name] -= 1
                k = queue.pop(0)
                then = {"forklift": (unloading[k], "unloaded"), "clerk": (papers[k], "leaves")}
                time, kind = then.get(name, (0, "docked"))
                heapq.heappush(events, (now + time, kind, k))
    return reneged, np.mean(residences)


def depot(mistake=""):
    rng, rows = np.random.default_rng(12), []
    for _ in range(100):
        arrivals = qlib.poisson_arrivals(1 / 15, until=480, seed=rng)
        day = arrivals, rng.uniform(15, 35, len(arrivals)), rng.exponential(10, len(arrivals))
        rows.append([depot_day(*day, *plan, mistake) for plan in [(3, 1), (4, 1), (3, 2)]])
    (present, dock, clerk), (residence, _, _) = np.transpose(rows)
    return {
        "reneging": present.mean(),
        "residence": residence.mean(),
        "reneging_fourth_dock": dock.mean(),
        "reneging_second_clerk": clerk.mean(),
        "better_plan": "unclear" if 0 in qlib.paired_interval(dock, clerk) else "dock",
    }


DEPOT = depot()

RIGHT = [
    ("simpy_program_by_hand", PROGRAM),
    ("two_station_network", NETWORK),
    ("factory_bottleneck", FACTORY),
    ("cafe_visits", CAFE),
    ("truck_depot", DEPOT),
]

WRONG = [
    (
        "simpy_program_by_hand",
        PROGRAM | {"a_departures": qlib.serve(range(5), SERVICES, 2).departure},
        "nobody reneges",
    ),
    ("simpy_program_by_hand", PROGRAM | {"c_served": 4}, "no server becomes free"),
    ("simpy_program_by_hand", PROGRAM | {"d_fifth_arrival": 4}, "waits for each customer"),
    ("two_station_network", NETWORK | {"b_mean_number": 2}, FEEDBACK),
    ("two_station_network", NETWORK | {"a_total_rates": by_iteration(TWO[0], TWO[1].T)}, "exchan"),
    ("two_station_network", NETWORK | {"c_mean_residence": 7 / 14}, "*outside* rates"),
    ("factory_bottleneck", FACTORY | {"b_intensities": [0.75, 0.667, 0.533]}, FEEDBACK),
    ("factory_bottleneck", FACTORY | {"d_new_limit": 24}, "another station"),
    ("cafe_visits", CAFE | {"a_mean_residence": STAYS.sum() / 8}, "one visit"),
    ("cafe_visits", CAFE | {"c_utilization": 0.7}, "after time 4"),
    ("truck_depot", depot("dock"), "keeps its dock"),
    ("truck_depot", depot("forklift"), "keeps the forklift"),
    ("truck_depot", depot("until"), "`until=480`"),
    ("truck_depot", DEPOT | {"better_plan": "dock"}, "paired t"),
]
