"""Answers for notebook 12, in the form that test_checks.py describes."""

import numpy as np
import pandas as pd
import simpy
from scipy import stats
from simpy import Environment, Resource

import qlib

MEANS = {"reception": 4, "doctors": 11, "lab": 9}
COLUMNS = ["patient", "station", "arrival", "start", "departure"]


class Job:
    def __init__(self, arrival, service, patience=None):
        self.arrival, self.service, self.patience = arrival, service, patience
        self.start = self.departure = self.outcome = None


def explicit(env, job, servers):
    request = servers.request()
    yield request
    job.start = env.now
    yield simpy.Timeout(env, job.service)
    servers.release(request)
    job.departure = env.now


def service(env, job):
    job.start = env.now
    yield env.timeout(job.service)
    job.departure = env.now


def with_helper(use):
    def customer(env, job, servers):
        with servers.request() as request:
            yield request
            yield from use(env, service(env, job))

    return customer


def no_yield(env, job, servers):
    with servers.request():
        env.timeout(job.service)


def mistaken(mistake):
    """Return a customer with one mistake."""

    def customer(env, job, servers):
        request = servers.request()
        if mistake != "request":
            yield request
        job.start = job.arrival if mistake == "start" else env.now
        timeout = env.timeout(job.servise if mistake == "typo" else job.service)
        if mistake != "timeout":
            yield job.service if mistake == "number" else timeout
        if mistake != "release":
            servers.release(request)
        job.departure = env.now

    return customer


def serves_after_release(env, job, servers):
    with servers.request() as request:
        yield request
    yield from service(env, job)


def asks_twice(env, job, servers):
    with servers.request():
        yield servers.request()
        yield from service(env, job)


def sending(
    start=lambda env, new: [env.process(new)] * 0, gap=lambda env, job: job.arrival - env.now
):
    def source(env, jobs, process, servers):
        for job in jobs:
            yield env.timeout(gap(env, job))
            yield from start(env, process(env, job, servers))

    return source


def all_at_once(env, jobs, process, servers):
    def later(job):
        yield env.timeout(job.arrival)
        yield env.process(process(env, job, servers))

    yield env.all_of([env.process(later(job)) for job in jobs])


def hasty_source(env, jobs, process, servers):
    for job in jobs:
        env.timeout(job.arrival)
        env.process(process(env, job, servers))
    yield env.timeout(0)


def airport(customer=explicit, run=Environment.run, start=Environment.process, end="start"):
    def simulate(jobs, desks):
        env = Environment()
        start(env, all_at_once(env, jobs, customer, Resource(env, desks)))
        run(env)
        return pd.Series([getattr(job, end) - job.arrival for job in jobs])

    return simulate


def reneging(cancel=True, wait=True):
    def impatient(env, job, servers):
        request = servers.request()
        first = env.any_of([env.timeout(job.patience), request])
        if wait:
            yield first
        job.outcome = "served" if request.triggered else "reneged"
        if request.triggered:
            yield from service(env, job)
            yield servers.release(request)
        elif cancel:
            request.cancel()
        job.departure = env.now

    return impatient


def condition_not_yielded(env, job, servers):
    with servers.request() as request:
        if request in request | env.timeout(job.patience):
            yield from service(env, job)


def second_timeout(env, job, servers):
    with servers.request() as request:
        result = yield request | env.timeout(job.patience)
        job.outcome = "served" if env.timeout(job.patience) not in result else "reneged"
        yield from service(env, job)


def joined_with_or(env, job, servers):
    with servers.request() as request:
        if request in (yield request or env.timeout(job.patience)):
            yield from service(env, job)


def only_calls_customer(env, job, checkouts):
    explicit(env, job, checkouts[0])


def never_reneges(env, job, servers):
    job.outcome = "served"
    yield from explicit(env, job, servers)


def choosing(people=lambda c: len(c.users + c.queue), order=list):
    return lambda env, job, checkouts: explicit(env, job, min(order(checkouts), key=people))


def by_iteration(outside, routing):
    rates = outside
    for _ in range(200):
        rates = outside + rates @ routing
    return list(rates)


def jackson(rates=by_iteration, entering=lambda outside, rates: outside.sum()):
    def means(outside, routing, means, servers):
        total = np.array(rates(outside, routing))
        numbers = []
        for load, c in zip(total * means, servers, strict=True):
            weights = np.cumprod([1, *(load / np.minimum(np.arange(1, 400), c))])
            numbers.append(weights @ np.arange(400) / weights.sum())
        return np.array(numbers), sum(numbers) / entering(outside, total)

    return means


def means_as_rates(outside, routing, means, servers):
    return list(map(qlib.theory.mmc, by_iteration(outside, routing), means, servers))


def routes(labs=lambda rng, p: rng.geometric(1 - p) - 1, scale=lambda mean: mean, once=False):
    def draw_route(rng, p_lab=0.3):
        names = ["reception", "doctors"] + ["lab", "doctors"] * labs(rng, p_lab)
        times = {name: rng.exponential(scale(mean)) for name, mean in MEANS.items()}
        return tuple(
            [name, times[name] if once else scale(MEANS[name]) * rng.standard_exponential()]
            for name in names
        )

    return draw_route


def clinic(customer=explicit, start=lambda env, new: [env.process(new)] * 0, until=None, step=1):
    def simulate_clinic(staff, arrivals, draw_route, rng):
        env, rows = Environment(), []
        stations = {name: Resource(env, count) for name, count in staff.items()}

        def patient(number, route):
            for name, time in route:
                job = Job(env.now, time)
                yield env.process(customer(env, job, stations[name]))
                rows.append({"patient": number, "station": name, **vars(job)})

        def door():
            drawn = [draw_route(rng) for _ in arrivals]
            for k, route in enumerate(drawn):
                yield env.timeout(arrivals[k] - env.now)
                yield from start(env, patient(1 + step * k, route))

        env.process(door())
        env.run(until and until(arrivals))
        return pd.DataFrame(rows[::-1])

    return simulate_clinic


def one_server_each(staff, *args):
    return clinic()(dict.fromkeys(staff, 1), *args)


def clock_times_as_gaps(staff, arrivals, *args):
    return clinic()(staff, np.cumsum(arrivals), *args)


def arrival_read_once(*args):
    visits = clinic()(*args)
    return visits.assign(arrival=visits.groupby("patient").arrival.transform("min"))


def measuring(counted=lambda row, end: True, per_server=True):
    def station_measures(visits, station, servers, warmup, end):
        rows = [row for row in visits.itertuples() if row.station == station]
        waits = [r.start - r.arrival for r in rows if r.arrival >= warmup and counted(r, end)]
        busy = sum(max(0, min(r.departure, end) - max(r.start, warmup)) for r in rows)
        return [np.mean(waits), busy / (end - warmup) / (servers if per_server else 1)]

    return station_measures


def residence(visits, warmup):
    visits = visits.assign(time=visits.departure - visits.arrival)
    late = visits.patient[(visits.station == "reception") & (visits.arrival >= warmup)]
    return visits.time[visits.patient.isin(late)].sum() / len(late)


def replicated(one_run, staff, replications, warmup, seed, mean=residence):
    return qlib.replicate_scenario(
        lambda rng: mean(one_run(staff, rng), warmup), replications, seed
    )["value"]


def one_seed(one_run, staff, replications, warmup, seed):
    rngs = [np.random.default_rng(seed) for _ in range(replications)]
    return [residence(one_run(staff, rng), warmup) for rng in rngs]


def by_visit(visits, warmup):
    return (visits.departure - visits.arrival)[visits.arrival >= warmup].mean()


def hiring(shift=0, sign=1, undo=True):
    def hiring_effects(one_run, staff, replications, warmup, seed):
        effects = {}
        for name in MEANS:
            old = replicated(one_run, staff, replications, warmup, seed)
            staff[name] += 1
            new = replicated(one_run, staff, replications, warmup, seed + shift)
            staff[name] -= undo
            effects[name] = stats.ttest_1samp(sign * (new - old), 0).confidence_interval()
        return effects

    return hiring_effects


def waiting_for(env, new):
    return [env.process(new)]


def inline(env, new):
    return new


def dropped(env, new):
    return []


BY_HAND = {
    "rates_per_hour": (10, 14.3, 4.29),
    "intensities": np.array([2 / 3, 55 / 63, 9 / 14]),
    "bottleneck": "Doctors",
}
FEEDBACK = "outside rate at a station with feedback"

RIGHT = [
    ("simpy_customer", explicit, Job),
    ("simpy_customer", with_helper(waiting_for), Job),
    ("simpy_customer", with_helper(inline), Job),
    ("simpy_airport", all_at_once, airport(), Job),
    ("simpy_airport", sending(), airport(with_helper(inline), lambda env: env.run(1e6)), Job),
    ("simpy_reneging", reneging(), Job),
    ("simpy_shortest_queue", choosing(), Job),
    ("clinic_traffic_by_hand", BY_HAND),
    ("traffic_equations", by_iteration),
    ("jackson_means", jackson()),
    ("clinic_route", routes()),
    ("simpy_clinic", clinic()),
    ("simpy_clinic", clinic(with_helper(inline), until=lambda arrivals: 1e6)),
    ("station_measures", measuring()),
    ("clinic_replications", replicated),
    ("clinic_extra_server", hiring()),
]

PROCESS_MISTAKES = [
    (no_yield, "no `yield` at all"),
    (mistaken("timeout"), "missing before `env.timeout(...)` (line"),
    (mistaken("request"), "missing before the request"),
    (mistaken("release"), "never released"),
    (serves_after_release, "*inside* the `with` block"),
    (asks_twice, "two requests for the same resource"),
    (mistaken("number"), "which is not an event"),
    (mistaken("typo"), "no attribute 'servise'` at line"),
]

WRONG = [
    *[("simpy_customer", customer, Job, why) for customer, why in PROCESS_MISTAKES],
    *[("simpy_airport", sending(), airport(c), Job, why) for c, why in PROCESS_MISTAKES],
    *[("simpy_clinic", clinic(customer), why) for customer, why in PROCESS_MISTAKES],
    ("simpy_customer", mistaken("start"), Job, "after `yield request`"),
    ("simpy_customer", with_helper(dropped), Job, "`service` was called without `env.process`"),
    ("simpy_customer", with_helper(lambda env, new: [new]), Job, "without `env.process`"),
    ("simpy_airport", sending(dropped), airport(), Job, "without `env.process`"),
    ("simpy_airport", sending(waiting_for), airport(), Job, "waits for its customer"),
    ("simpy_airport", sending(inline), airport(), Job, "waits for its customer"),
    ("simpy_airport", sending(waiting_for, lambda *_: 1), airport(), Job, "waits for its customer"),
    ("simpy_airport", sending(gap=lambda env, job: job.arrival), airport(), Job, "a duration"),
    ("simpy_airport", hasty_source, airport(), Job, "missing before `env.timeout"),
    ("simpy_airport", lambda *args: None, airport(), Job, "no `yield` at all"),
    ("simpy_airport", sending(), airport(start=dropped), Job, "without `env.process`"),
    ("simpy_airport", sending(), airport(run=id), Job, "never run"),
    ("simpy_airport", sending(), airport(run=lambda env: env.run(60)), Job, "`until=60`"),
    ("simpy_airport", sending(), airport(end="departure"), Job, "residence times"),
    ("simpy_reneging", reneging(cancel=False), Job, "never released"),
    ("simpy_reneging", reneging(wait=False), Job, "A `yield` is missing"),
    ("simpy_reneging", condition_not_yielded, Job, "missing before `request | env.timeout"),
    ("simpy_reneging", second_timeout, Job, "a *new* timeout"),
    ("simpy_reneging", joined_with_or, Job, "`or` does not join"),
    ("simpy_shortest_queue", only_calls_customer, Job, "write `yield from`"),
    ("jackson_means", means_as_rates, "the service *rate*"),
    ("simpy_clinic", one_server_each, "one server at each station"),
    ("simpy_clinic", clock_times_as_gaps, "takes a duration"),
    ("simpy_clinic", arrival_read_once, "Read the clock again"),
    ("station_measures", lambda v, *_: v[v.start > 0 and v.arrival > 0], "use `&`"),
    ("clinic_extra_server", lambda run, staff, *a: hiring(undo=False)(run, {**staff}, *a), "copy"),
    ("simpy_reneging", never_reneges, Job, "Nobody reneges"),
    ("simpy_shortest_queue", choosing(lambda c: len(c.queue)), Job, "only those who wait"),
    ("simpy_shortest_queue", choosing(lambda c: c.count), Job, "only the customer in service"),
    ("clinic_traffic_by_hand", BY_HAND | {"rates_per_hour": [10, 10, 3]}, FEEDBACK),
    ("clinic_traffic_by_hand", BY_HAND | {"rates_per_hour": [10, 13, 3]}, "return only once"),
    ("clinic_traffic_by_hand", BY_HAND | {"bottleneck": "reception"}, "highest traffic"),
    ("traffic_equations", lambda outside, routing: by_iteration(outside, routing.T), "transpose"),
    ("traffic_equations", lambda outside, routing: outside, "the outside rates"),
    ("jackson_means", jackson(rates=lambda outside, routing: outside), FEEDBACK),
    ("jackson_means", jackson(entering=lambda outside, rates: rates.sum()), "*outside* rates"),
    ("clinic_route", routes(labs=lambda rng, p: int(rng.random() < p)), "`while` loop"),
    ("clinic_route", routes(labs=lambda rng, p: rng.geometric(p) - 1), "exchanged"),
    ("clinic_route", routes(scale=lambda mean: 1 / mean), "not the rate"),
    ("clinic_route", routes(once=True), "repeat"),
    ("simpy_clinic", clinic(start=dropped), "without `env.process`"),
    ("simpy_clinic", clinic(start=waiting_for), "waits for its customer"),
    ("simpy_clinic", clinic(start=inline), "waits for its customer"),
    ("simpy_clinic", clinic(until=max), "count only those who have finished"),
    ("simpy_clinic", clinic(until=lambda arrivals: 480), "count only those who have finished"),
    ("simpy_clinic", clinic(step=0), "a different number"),
    ("station_measures", measuring(lambda row, end: row.departure <= end), "have finished"),
    ("station_measures", measuring(per_server=False), "number of servers"),
    ("clinic_replications", one_seed, "the same patients"),
    ("clinic_replications", lambda *args: replicated(*args, by_visit), "for one visit"),
    ("clinic_replications", lambda *args: replicated(*args[:3], 0, 1), "warm-up period"),
    ("clinic_extra_server", hiring(shift=1), "common random numbers"),
    ("clinic_extra_server", hiring(sign=-1), "the other way"),
    ("clinic_extra_server", hiring(undo=False), "changed the dict"),
]

EQUIVALENT = {
    "clinic_route": {r" <= p_lab": "A random number is equal to `p_lab` with probability 0."},
}
