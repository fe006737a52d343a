"""Checks for notebook 12: processes in SimPy, Jackson networks, and the clinic.

A process is judged by the times that it records. `processes_nb12` explains a wrong result. No case
has a departure at the same instant as an arrival, or as the end of somebody's patience.
"""

import heapq
import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

import qlib
from qlib.course.chance import averages, expect_drawn, expect_seeded, expect_unrelated
from qlib.course.checks.processes_nb12 import Notes, explained
from qlib.course.compare import Findings, call, cause, equals, expect, gives
from qlib.course.exercises import NotYet, exercise
from qlib.course.forms import as_dict, as_limits, as_list, as_numbers, is_list, same
from qlib.course.problems import Part, expect_parts
from qlib.course.showing import call_text, shown

Route = list[tuple[str, float]]

MEANS = {"reception": 4, "doctors": 11, "lab": 9}
COLUMNS = ["patient", "station", "arrival", "start", "departure"]
ARRIVALS = [0.5, 2, 2, 3.25, 4, 19, 19.5]
SERVICES = [4.1, 3.2, 5.3, 1.4, 2.6, 2.2, 1.7]
OUTSIDE_RATE = (
    "That uses the outside rate at a station with feedback. Customers who return also arrive at "
    "the station, so use its total arrival rate, from the traffic equations."
)
A_DURATION = (
    "A timeout takes a duration, and not a time on the clock. In the source, subtract `env.now` "
    "from the arrival time."
)
TRANSPOSED = (
    "The routing matrix is the wrong way round. The equation of a station needs the probabilities "
    "of going *to* it, which are in its column. Use the transpose, `routing.T`."
)
# The outside rates, the routing matrix, the mean service times and the numbers of servers.
NETWORKS = [
    ([2, 1], [[0, 0.6], [0.25, 0.1]], [0.25, 0.5], [1, 3]),
    ([0.5, 0, 0.25], [[0, 0.7, 0.3], [0.2, 0, 0.4], [0, 0.5, 0]], [2, 0.75, 3], [2, 1, 4]),
]


@exercise("simpy_customer", "the hand table with a resource")
def simpy_customer(customer: Any, Job: Any) -> str:
    for servers in (1, 2):
        jobs = list(map(Job, ARRIVALS, SERVICES))
        run = qlib.serve(ARRIVALS, SERVICES, servers)
        case = f"{_case(ARRIVALS, SERVICES)} and `capacity={servers}`, your list of"
        with explained(customer) as notes:
            _run(customer, jobs, servers)
            traps: Any = {"Set `job.start` after `yield request`, and not before it.": ARRIVALS}
            _expect_attribute(notes, f"{case} start times", jobs, "start", run.start, traps)
            traps = {"Set `job.departure` after the timeout, and not before it.": run.start}
            _expect_attribute(
                notes, f"{case} departure times", jobs, "departure", run.departure, traps
            )
    return "The resource keeps the queue for you, and the same process works for several servers."


@exercise("simpy_airport", "the airport")
def simpy_airport(source: Any, simulate: Any, Job: Any) -> str:
    import simpy

    began = []

    def process(env: Any, job: Any, servers: Any) -> Iterator[Any]:
        began.append(env.now)
        with servers.request() as request:
            yield request
            yield env.timeout(job.service)

    with explained(source) as notes:
        env, jobs = simpy.Environment(), list(map(Job, ARRIVALS, SERVICES))
        args = env, jobs, notes.tracked(process), simpy.Resource(env)
        env.process(call(source, *args, returns=False))
        env.run()
        traps = {
            A_DURATION: np.cumsum(ARRIVALS),
            "Wait for the arrival time first, and then start the customer.": [0, *ARRIVALS[:-1]],
            "Start the function that is given as `process`, once for each job.": [],
        }
        what = "The list of times at which your source starts a customer"
        expect(what, began, ARRIVALS, traps)

    rng = np.random.default_rng(12)
    flight = np.sort(rng.uniform(0, 60, 300)).tolist(), rng.uniform(1, 3, 300).tolist()
    for (arrivals, services), desks in [((ARRIVALS, SERVICES), 2), (flight, 3), (flight, 9)]:
        run = qlib.serve(arrivals, services, desks)
        traps = {
            "Those are residence times. A waiting time ends when the service starts.": (
                run.residence
            ),
            "Those are start times. Subtract the arrival times.": run.start,
            "That is the result for one desk. Give the resource `capacity=desks`.": (
                qlib.serve(arrivals, services).wait
            ),
        }
        with explained(simulate):
            got = call(simulate, list(map(Job, arrivals, services)), desks)
            what = f"{_case(arrivals, services)} and {desks} desks, your list of waiting times"
            expect(what, got, run.wait, traps)
    return "A source, a customer process and a resource are a complete G/G/c simulator."


@exercise("simpy_reneging", "passengers who renege")
def simpy_reneging(impatient: Any, Job: Any) -> str:
    patience = [1, 2.9, 0.75, 9, 0.35, 0.25, 1]
    for servers in (1, 2):
        jobs = list(map(Job, ARRIVALS, SERVICES, patience))
        run = qlib.serve(ARRIVALS, SERVICES, servers, patience=patience)
        served = run.outcome == "served"
        case = f"{_case(ARRIVALS, SERVICES)}, the patience {shown(patience)} and "
        case += f"`capacity={servers}`, your list of"
        with explained(impatient) as notes:
            _run(impatient, jobs, servers)
            traps: Any = {
                "Nobody reneges. Wait for `request | env.timeout(job.patience)`, and then test "
                "whether the request is in the result.": ["served"] * len(jobs)
            }
            _expect_attribute(
                notes, f"{case} outcomes", jobs, "outcome", run.outcome.tolist(), traps
            )
            traps = {
                "Set `job.departure` also for a customer who reneges.": [
                    time if ok else None for time, ok in zip(run.departure, served, strict=True)
                ]
            }
            _expect_attribute(
                notes, f"{case} departure times", jobs, "departure", run.departure, traps
            )
            starts = [time if ok else None for time, ok in zip(run.start, served, strict=True)]
            traps = {
                "A customer who reneges never starts service. Leave `job.start` as `None`.": (
                    np.where(served, run.start, run.departure)
                )
            }
            _expect_attribute(notes, f"{case} start times", jobs, "start", starts, traps)
    return "At the end of the `with` block, SimPy takes the unused request out of the queue."


@exercise("simpy_shortest_queue", "join the shortest queue")
def simpy_shortest_queue(shopper: Any, Job: Any) -> str:
    arrivals = [0.5, 1, 1.5, 2, 2.5, 3, 3.5, 5.5, 6, 9.5, 30]
    services = [8.1, 1.2, 6.3, 2.7, 4.4, 3.3, 5.2, 1.1, 2.2, 3.1, 1.3]
    mistakes = {
        "That counts only those who wait. Add `count`, the customer in service.": "waiting",
        "That counts only the customer in service. Add the length of `queue`.": "in service",
        "If several checkouts have the fewest people, choose the first of them.": "last",
    }
    for count in (3, 2, 4):
        jobs = list(map(Job, arrivals, services))
        right = _shortest_queue(arrivals, services, count)
        wrong = {why: _shortest_queue(arrivals, services, count, m) for why, m in mistakes.items()}
        case = f"{_case(arrivals, services)} and {count} checkouts, your list of"
        with explained(shopper) as notes:
            _run(shopper, jobs, [1] * count)
            traps = {why: starts for why, starts in wrong.items() if not same(starts, right)}
            _expect_attribute(notes, f"{case} start times", jobs, "start", right, traps)
            _expect_attribute(
                notes, f"{case} departure times", jobs, "departure", np.add(right, services)
            )
    return "A process can look at the state of the system, and then decide what to do."


@exercise("clinic_traffic_by_hand", "the traffic equations by hand", partial=True)
def clinic_traffic_by_hand(answers: Any) -> str:
    rates, one_pass = np.array([10, 10 / 0.7, 3 / 0.7]), np.array([10.0, 10, 3])
    hours, staff = np.array([4, 11, 9]) / 60, np.array([1, 3, 1])
    one_return = (
        "That lets a patient return only once. After the second consultation, 30% go to the "
        "laboratory again. Solve the equations for the doctors and the laboratory together."
    )
    once = np.array([10.0, 13, 3])
    expect_parts(
        answers,
        rates_per_hour=Part(
            rates,
            "Write one equation for each station: its total arrival rate is its outside rate plus "
            "the rates that come from the other stations. Put the equation of the laboratory into "
            "that of the doctors.",
            {
                OUTSIDE_RATE: one_pass,
                one_return: once,
                "Those are rates per minute. Multiply them by 60.": rates / 60,
            },
        ),
        intensities=Part(
            rates * hours / staff,
            "For each station, multiply the total arrival rate by the mean service time in hours, "
            "and divide by the number of servers.",
            {
                OUTSIDE_RATE: one_pass * hours / staff,
                one_return: once * hours / staff,
                "Divide the offered load of the doctors by their number.": rates * hours,
                "The rates are per hour, so give the service times in hours.": (
                    60 * rates * hours / staff
                ),
            },
        ),
        bottleneck=Part(
            "doctors",
            'Write `"reception"`, `"doctors"` or `"lab"`: the station with the highest traffic '
            "intensity. Remember that patients who return from the laboratory add to its work.",
        ),
    )
    return "The doctors give 14.3 consultations per hour, although only 10 patients enter."


@exercise("traffic_equations", "the traffic equations of any network")
def traffic_equations(total_rates: Any) -> Findings:
    for network in NETWORKS:
        outside, routing = (np.array(part, dtype=float) for part in network[:2])
        traps = {
            TRANSPOSED: _rates(outside, routing.T),
            "Those are the outside rates. Add the customers who come from other stations.": outside,
            "That follows each customer for only one move. Solve the equations, with "
            "`np.linalg.solve`.": outside + outside @ routing,
            "Subtract the transpose from the identity matrix. Do not add it.": (
                _rates(outside, -routing)
            ),
        }
        yield gives(total_rates, (outside, routing), _rates(outside, routing), traps, 0.001)
    return "These rates do not depend on the service times, if every station is stable."


@exercise("jackson_means", "Jackson's theorem")
def jackson_means(jackson: Any) -> Findings:
    for network in NETWORKS:
        outside, routing, means = (np.array(part, dtype=float) for part in network[:3])
        servers, rates = np.array(network[3]), _rates(outside, routing)
        args = outside, routing, means, servers
        try:
            got = call(jackson, *(arg.copy() for arg in args))
        except ValueError as error:
            if "must be below 1" not in str(error):
                raise
            raise NotYet(
                f"In {call_text(jackson, *args)}, you gave `qlib.theory.mmc` a station that is not "
                "stable, but every station of this network is stable. Its arguments are the total "
                "arrival rate, the service *rate* (1 divided by the mean service time), and the "
                "number of servers, in this order."
            ) from None
        needs = "Return two results: the list of the mean numbers, and the mean residence time."
        numbers, residence = as_list(got, 2, needs)
        right = _mmc(rates, means, servers, "mean_in_system")
        traps: dict[str, Any] = {
            OUTSIDE_RATE: _mmc(outside, means, servers, "mean_in_system"),
            TRANSPOSED: _mmc(_rates(outside, routing.T), means, servers, "mean_in_system"),
            "Those are mean queue lengths. Use `mean_in_system`, which includes the customers in "
            "service.": _mmc(rates, means, servers, "mean_queue"),
        }
        case = f"For {call_text(jackson, *args)}, your"
        yield equals(f"{case} list of mean numbers", numbers, right, traps, 0.001, "numbers")
        traps = {
            "In Little's law for the whole network, divide by the sum of the *outside* rates. The "
            "total arrival rates count a customer again at every visit.": sum(right) / rates.sum(),
            "That adds the residence time of one visit to each station. But a customer can visit a "
            "station several times, or never. Apply Little's law to the whole network.": sum(
                _mmc(rates, means, servers, "mean_residence")
            ),
            "Customers can enter at several stations. Add all the outside rates.": (
                sum(right) / outside[0]
            ),
        }
        wanted = sum(right) / outside.sum()
        yield equals(f"{case} mean residence time", residence, wanted, traps, 0.001, "residence")
    return "You can now calculate the means of any open Jackson network."


@exercise("clinic_route", "the route of a patient")
def clinic_route(draw_route: Any) -> Findings:
    rng = np.random.default_rng(12)
    for p in (0.3, 0.6):
        routes = [_as_route(call(draw_route, rng, p)) for _ in range(2500)]
        labs = np.array([len(route) // 2 - 1 for route in routes])
        if labs.max() == 1:
            raise NotYet(
                "None of your patients visits the laboratory twice. The decision is made again "
                "after *every* consultation, so use a `while` loop."
            )
        traps = {
            "A patient goes to the laboratory with probability `p_lab`, and home otherwise. You "
            "have exchanged the two.": (1 - p) / p,
            "Use the probability that the function is given.": 0.3 / 0.7,
        }
        what = f"With `p_lab={p}`, your numbers of laboratory visits per patient"
        yield averages(what, labs, p / (1 - p), math.sqrt(p) / (1 - p), traps, "labs")
    for name, mean in MEANS.items():
        times = [time for route in routes for station, time in route if station == name]
        if len(times) > 100:
            traps = {"`rng.exponential` takes the mean, and not the rate.": 1 / mean}
            yield averages(f"Your service times at `{name}`", times, mean, mean, traps, name)
            expect_drawn(f"service times at `{name}`", times, qlib.exponential(mean=mean))
    for k in range(3):
        pairs = np.array([[route[k][1], route[k + 1][1]] for route in routes if route[k + 1 :]])
        expect_unrelated("service times of one patient", *pairs.T)
    expect_seeded(lambda rng: [[t for _, t in draw_route(rng, 0.6)] for _ in range(8)])
    return "The route does not depend on the staff, so every plan can get the same patients."


@exercise("simpy_clinic", "the clinic in SimPy")
def simpy_clinic(simulate_clinic: Any) -> str:
    rng = np.random.default_rng(12)
    for count, servers in [(4, (1, 1, 1)), (60, (2, 3, 1)), (120, (1, 2, 2))]:
        staff = dict(zip(MEANS, servers, strict=True))
        arrivals = np.cumsum(rng.exponential(5, count))
        routes = [_route(rng, 0.5) for _ in arrivals]
        with explained(simulate_clinic):
            got = _simulated(simulate_clinic, staff, arrivals, routes)
            case = f"The check simulated {count} patients, with the staff {shown(staff)}."
            traps = {
                "That is the result for one server at each station. Give each resource its "
                "`capacity` from `staff`.": _visits(dict.fromkeys(staff, 1), arrivals, routes),
                A_DURATION: _visits(staff, np.cumsum(arrivals), routes),
            }
            _expect_visits(case, got, _visits(staff, arrivals, routes), traps)
    return "Every visit is right. Your simulator works for any routes and any numbers of servers."


@exercise("station_measures", "the measures of a station")
def station_measures(station_measures: Any) -> Findings:
    rng = np.random.default_rng(12)
    staff = {"reception": 1, "doctors": 2, "lab": 1}
    for station, first, end in [("doctors", 9, 170), ("reception", 14, 150), ("lab", 3, 200)]:
        arrivals = np.cumsum(rng.exponential(5, 40)).round()
        routes = [[(name, np.ceil(time)) for name, time in _route(rng, 0.4)] for _ in arrivals]
        visits = _visits(staff, arrivals, routes)
        own, servers = visits[visits["station"] == station], staff[station]
        warmup = float(own["arrival"].sort_values().iloc[first])
        args = station, servers, warmup, end
        needs = "Return two numbers: the mean waiting time, and the utilization."
        wait, utilization = as_numbers(call(station_measures, visits.copy(), *args), 2, needs)
        case = f"For {call_text(station_measures, visits, *args)}, your"
        waits, late = own["start"] - own["arrival"], own["arrival"] >= warmup
        traps = {
            "That includes the visits of the warm-up period.": waits.mean(),
            "Include a visit that arrives exactly at `warmup`.": (
                waits[own["arrival"] > warmup].mean()
            ),
            "That counts only the visits that have finished at `end`. It leaves out long waiting "
            "times. Use every visit that arrives at `warmup` or later.": (
                waits[late & (own["departure"] <= end)].mean()
            ),
            "That is the mean residence time of a visit. A waiting time ends at `start`.": (
                (own["departure"] - own["arrival"])[late].mean()
            ),
        }
        yield equals(f"{case} mean waiting time", wait, waits[late].mean(), traps, 0.001, "wait")
        busy = own["departure"].clip(warmup, end) - own["start"].clip(warmup, end)
        available = servers * (end - warmup)
        traps = {
            "Divide also by the number of servers.": busy.sum() / (end - warmup),
            "The period has the length `end - warmup`.": busy.sum() / (servers * end),
            "A visit that arrived before `warmup` can still be served after it. For the busy time, "
            "use all the visits to the station.": busy[late].sum() / available,
            "Count only the part of each service that lies between `warmup` and `end`.": (
                (own["departure"] - own["start"]).sum() / available
            ),
        }
        right = busy.sum() / available
        yield equals(f"{case} utilization", utilization, right, traps, 0.001, "utilization")
    return "One table of visits gives the measures of every station."


@exercise("clinic_replications", "replications with a warm-up period")
def clinic_replications(mean_residences: Any) -> Findings:
    for replications, warmup, doctors in [(3, 40, 2), (5, 65, 1)]:
        runs, staff = _Runs(), {"reception": 1, "doctors": doctors, "lab": 1}
        got = call(mean_residences, runs.one_run, dict(staff), replications, warmup, 7)
        needs = f"For `replications={replications}`, return a list of {replications} means."
        got = as_numbers(got, replications, needs)
        tables = list(runs.of(staff, replications).values())
        traps = {
            "That includes the patients of the warm-up period.": [_mean(t, 0) for t in tables],
            "That is the mean for one visit. A patient's residence time runs from the first "
            "arrival to the last departure.": [
                (t["departure"] - t["arrival"])[t["arrival"] >= warmup].mean() for t in tables
            ],
            "You removed the early *visits*, so some patients have only a part of their route. "
            "Find the time at which each patient entered, and then remove the early *patients*.": [
                _mean(t[t["arrival"] >= warmup], 0) for t in tables
            ],
            "Include a patient who enters exactly at `warmup`.": [
                _mean(t, warmup + 0.5) for t in tables
            ],
        }
        what = f"For runs that the check made, and `warmup={warmup}`, your list of means"
        yield equals(what, got, [_mean(t, warmup) for t in tables], traps, 0.001)
    expect_seeded(lambda seed: mean_residences(_Runs().one_run, staff, 2, 40, seed), by="seed")
    return "Each replication gives one number, and these numbers are independent."


@exercise("clinic_extra_server", "one more server")
def clinic_extra_server(hiring_effects: Any) -> Findings:
    for replications, warmup, servers in [(4, 40, (1, 2, 1)), (3, 65, (2, 1, 1))]:
        runs, staff = _Runs(), dict(zip(MEANS, servers, strict=True))
        given = dict(staff)
        got = as_dict(call(hiring_effects, runs.one_run, given, replications, warmup, 7), MEANS)
        if given != staff:
            raise NotYet(
                f"Your function changed the dict `staff` to {shown(given)}, so the extra servers "
                "add up. Make a new dict for each plan."
            )
        for name in staff:
            plan = runs.of(staff | {name: staff[name] + 1}, replications)
            present = runs.of(staff)
            if not set(plan) <= set(present):
                raise NotYet(
                    "A plan and the present staff got different patients, so their results are "
                    "not pairs. Give the same seed to both, for common random numbers."
                )
            new, old = (np.array([_mean(run[k], warmup) for k in plan]) for run in (plan, present))
            samples = {
                "That is the present staff minus the plan. Subtract the other way.": old - new,
                "That is the interval for the plan alone. Use the differences.": new,
            }
            traps = {why: as_limits(qlib.confidence_interval(z)) for why, z in samples.items()}
            what = f"For runs that the check made, your interval for `{name}`"
            right = as_limits(qlib.paired_interval(new, old))
            yield equals(what, as_limits(got[name]), right, traps, 0.006)

    def limits(seed: int) -> Any:
        return as_limits(hiring_effects(_Runs().one_run, dict(staff), 2, 40, seed)["doctors"])

    expect_seeded(limits, by="seed")
    return "Every plan gets the same patients, so only the staff causes the differences."


class _Runs:
    """Short runs of a clinic, in place of the student's long ones. It keeps what it has made."""

    def __init__(self) -> None:
        self.made: list[tuple[dict[str, int], float, pd.DataFrame]] = []

    def one_run(self, staff: Mapping[str, int], rng: np.random.Generator) -> pd.DataFrame:
        if not isinstance(rng, np.random.Generator):
            raise NotYet("Call `one_run(staff, rng)`, with a random number generator as `rng`.")
        patients = rng.random()  # equal for two runs only if they have the same patients
        arrivals = 5.0 * np.arange(1, 21)
        table = _visits(staff, arrivals, [_route(rng, 0.4) for _ in arrivals])
        self.made.append((dict(staff), patients, table))
        return table.copy()

    def of(self, staff: Mapping[str, int], count: int | None = None) -> dict[float, pd.DataFrame]:
        """Return the different runs with this staff, and require `count` of them."""
        runs = [(patients, table) for plan, patients, table in self.made if plan == staff]
        if not runs:
            plans = list({str(plan): plan for plan, _, _ in self.made}.values())
            used = f" It used {shown(plans)}." if plans else ""
            if len(plans) > 2:
                used += " Each plan has only *one* more server, so start it from a new copy of "
                used += "`staff`, inside the loop."
            raise NotYet(
                f"Your function never called `one_run` with the staff {shown(staff)}.{used}"
            )
        if len(dict(runs)) == 1 < len(runs):
            raise NotYet(
                "All your replications have the same patients. Make the random number generator "
                "once, before the loop, so that each replication gets new random numbers."
            )
        if count not in (None, len(dict(runs))):
            raise NotYet(f"The check asked for {count} replications. You made {len(dict(runs))}.")
        return dict(runs)


def _case(arrivals: Any, services: Any) -> str:
    return f"For the arrival times {shown(arrivals)}, the service times {shown(services)}"


def _run(process: Any, jobs: list[Any], capacity: int | list[int]) -> None:
    """Start the student's process for each job at its arrival, with one resource or a list."""
    import simpy

    env = simpy.Environment()
    servers: Any = (
        simpy.Resource(env, capacity)
        if isinstance(capacity, int)
        else [simpy.Resource(env, each) for each in capacity]
    )

    def source() -> Any:
        for job in jobs:
            yield env.timeout(job.arrival - env.now)
            env.process(call(process, env, job, servers, returns=False))

    env.process(source())
    env.run()


def _expect_attribute(
    notes: Notes, what: str, jobs: list[Any], name: str, wanted: Any, traps: Any = ()
) -> None:
    unset = {f"Your process never sets `job.{name}`.": [None] * len(jobs)}
    got = [getattr(job, name, None) for job in jobs]
    expect(what, got, wanted, notes.unless_explained(unset | dict(traps)))


def _shortest_queue(arrivals: Any, services: Any, count: int, mistake: str = "") -> list[float]:
    """Return the start times if each customer joins the checkout with the fewest people."""
    departures: list[list[float]] = [[0] for _ in range(count)]
    starts = []
    for arrival, service in zip(arrivals, services, strict=True):
        people = np.array([sum(time > arrival for time in own) for own in departures])
        seen = {"waiting": np.maximum(people - 1, 0), "in service": np.minimum(people, 1)}
        people = seen.get(mistake, people)
        own = departures[np.flatnonzero(people == people.min())[-1 if mistake == "last" else 0]]
        starts.append(max(arrival, own[-1]))
        own.append(starts[-1] + service)
    return starts


def _rates(outside: np.ndarray, routing: np.ndarray) -> np.ndarray:
    return np.linalg.solve(np.eye(len(outside)) - routing.T, outside)


def _mmc(rates: Any, means: Any, servers: Any, measure: str) -> list[float]:
    """Return a measure of each station. A mistake's rates may be 0, or too high for a station."""
    return [
        getattr(qlib.theory.mmc(rate, 1 / mean, c), measure) if 0 < rate * mean < c else 0.0
        for rate, mean, c in zip(rates, means, servers, strict=True)
    ]


def _stations(labs: int) -> list[str]:
    return ["reception", "doctors"] + ["lab", "doctors"] * labs


def _route(rng: np.random.Generator, p_lab: float) -> Route:
    return [
        (name, rng.exponential(MEANS[name])) for name in _stations(rng.geometric(1 - p_lab) - 1)
    ]


def _as_route(got: Any) -> Route:
    needs = 'Return a list of pairs, such as `[("reception", 2.5), ("doctors", 14.1)]`.'
    steps = as_list(got, None, needs)
    if not all(is_list(step) and len(step) == 2 and isinstance(step[0], str) for step in steps):
        raise NotYet(f"{needs} You gave {shown(got)}.")
    names = [name for name, _ in steps]
    if names != _stations(len(steps) // 2 - 1):
        raise NotYet(
            f"One of your routes visits {shown(names)}. Every route starts with `reception` and "
            "`doctors`, and every visit to the `lab` is followed by a visit to the `doctors`."
        )
    return list(zip(names, as_numbers([time for _, time in steps], None, needs), strict=True))


def _visits(staff: Mapping[str, int], arrivals: Any, routes: list[Route]) -> pd.DataFrame:
    """Return the right visits, without SimPy: each arrival takes the server that is free first."""
    free = {name: [0.0] * servers for name, servers in staff.items()}
    coming, rows = [(float(time), patient, 0) for patient, time in enumerate(arrivals)], []
    while coming:
        time, patient, step = heapq.heappop(coming)
        name, service = routes[patient][step]
        start = max(time, free[name][0])
        heapq.heapreplace(free[name], start + service)
        rows.append((patient, name, time, start, start + service))
        if step + 1 < len(routes[patient]):
            heapq.heappush(coming, (start + service, patient, step + 1))
    return pd.DataFrame(rows, columns=COLUMNS)


def _mean(visits: pd.DataFrame, warmup: float) -> float:
    """Return the mean residence time of the patients who enter at `warmup` or later."""
    patients = visits.groupby("patient")
    entered = patients["arrival"].min()
    return float((patients["departure"].max() - entered)[entered >= warmup].mean())


def _simulated(simulate: Any, staff: Any, arrivals: Any, routes: list[Route]) -> pd.DataFrame:
    """Return the student's table of visits for these routes."""
    unused, given = [list(route) for route in reversed(routes)], np.random.default_rng(12)
    once = (
        "Call `draw_route(rng)` exactly once for each patient, with the `rng` that you are given."
    )

    def draw_route(rng: Any, p_lab: float = 0.3) -> Route:
        if not unused or rng is not given:
            raise NotYet(once)
        return unused.pop()

    got = call(simulate, dict(staff), arrivals.copy(), draw_route, given)
    if not isinstance(got, pd.DataFrame):
        raise NotYet(f"Return a table: `pd.DataFrame(visits, columns=...)`. You gave {shown(got)}.")
    if got.empty:
        raise NotYet("Your table is empty. It should have one row for each visit.")
    if not set(COLUMNS) <= set(got.columns):
        raise NotYet(f"Your table has the columns {shown(list(got))}. It needs {shown(COLUMNS)}.")
    if unused and got["patient"].nunique() > len(routes) - len(unused):
        raise NotYet(f"Several of your patients share one route. {once}")
    return got


def _expect_visits(case: str, got: pd.DataFrame, right: pd.DataFrame, traps: Any) -> None:
    """Require these visits, in any order. The patients may have any numbers of their own."""
    if len(got) != len(right):
        raise NotYet(
            f"{case} They make {len(right)} visits, but your table has {len(got)} rows. Record one "
            "row at the end of every visit."
        )
    got = got.sort_values(["arrival", "departure"])
    for own, wanted in zip(got[COLUMNS[1:]].to_numpy(), right[COLUMNS[1:]].to_numpy(), strict=True):
        if not same(list(own), list(wanted)):
            times = COLUMNS[2:]
            why = cause(got[times].to_numpy(), {k: t[times].to_numpy() for k, t in traps.items()})
            if got.groupby("patient")["arrival"].nunique().max() == 1:
                why = " All the visits of a patient have the same `arrival`. Read the clock again "
                why += "at the start of each visit, inside the loop."
            elif not why and (got["start"] == got["arrival"]).all():
                why = " Nobody waits in your table. Read the clock for `arrival` before the "
                why += "request, and for `start` after `yield request`. All patients must share "
                why += "the same resources."
            raise NotYet(
                f"{case} In order of arrival, the first wrong visit has {shown(COLUMNS[1:])} equal "
                f"to {shown(own)}, and they should be {shown(wanted)}.{why}"
            )
    if not same(pd.factorize(got["patient"])[0], right["patient"]):
        raise NotYet(
            "The times are right, but the column `patient` is not. Give each patient a different "
            "number, and use it in all the visits of this patient."
        )
