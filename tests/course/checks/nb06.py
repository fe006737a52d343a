"""RIGHT holds (check, *answers). WRONG holds (check, *answers, words from the explanation)."""

import heapq
from collections import Counter, deque

import numpy as np
import pytest
from scipy import stats

import qlib
from qlib.intervals import Interval


class Job:
    def __init__(self, arrival, service):
        self.arrival, self.service = arrival, service
        self.start = self.departure = self.queue_seen = None

    def wait(self):
        return self.start - self.arrival


class State:
    """Unlike the notebook's: a deque, and at a tie departures go first, then the latest event."""

    def __init__(self):
        self.clock, self.busy, self.count = 0, False, 0
        self.events, self.line, self.done = [], deque(), []

    def schedule(self, time, kind, job):
        self.count -= 1
        heapq.heappush(self.events, (time, kind == "arrival", self.count, kind, job))

    def start_service(self, job):
        self.busy += 1
        job.start = self.clock
        self.schedule(self.clock + job.service, "departure", job)


def arrival(free=lambda state: not state.busy, extra=0, join=deque.append):
    def handle_arrival(state, job):
        job.queue_seen = len(state.line) + extra
        if free(state):
            state.start_service(job)
        else:
            join(state.line, job)

    return handle_arrival


def departure(take=deque.popleft, freed=1, time=lambda state, job: job.start + job.service):
    def handle_departure(state, job):
        job.departure = time(state, job)
        state.done.append(job)
        state.busy -= freed
        if state.line:
            state.start_service(take(state.line))

    return handle_departure


def loop(state=None, clock=lambda now, time: time, most=100):
    handlers = {"arrival": arrival(), "departure": departure(time=lambda state, _: state.clock)}

    def simulate(jobs):
        own = state or State()
        for job in jobs:
            own.schedule(job.arrival, "arrival", job)
        for _ in range(most):
            if own.events:
                time, *_, kind, job = heapq.heappop(own.events)
                own.clock = clock(own.clock, time)
                handlers[kind](own, job)
        return own.done

    return simulate


def jobs_from(arrivals=np.cumsum, draw=lambda services, count, rng: services.rvs(count, rng)):
    def make_jobs(gaps, services, count, rng):
        times = arrivals([gaps.rvs(random_state=rng) for _ in range(count)])
        return list(map(Job, times, draw(services, count, rng)))

    return make_jobs


def each(services, count, rng):
    return services.rvs(size=count, random_state=rng)


def once(services, count, rng):
    return [services.rvs(random_state=rng)] * count


def heaped(items):
    heap = []
    for item in items:
        heapq.heappush(heap, item)
    return heap


def formula(square=lambda s: s.var() + s.mean() ** 2, below=lambda idle: 2 * idle, little=1):
    def mg1_means(rate, services):
        wait = rate * square(services) / below(1 - rate * services.mean())
        return [wait, wait * rate**little, wait + services.mean()]

    return mg1_means


def day(services, count=lambda run: dict(Counter(run.queue_seen.tolist()))):
    def queues_met(arrivals, rng):
        run = qlib.serve(arrivals, services.rvs(size=len(arrivals), random_state=rng))
        return run, count(run)

    return queues_met


def over_days(measure):
    def desk_day(rng):
        return qlib.serve(120 * rng.random(60), 1 + 2 * rng.random(60))

    return lambda days, rng: np.array([measure(desk_day(rng)) for _ in range(days)])


def plans(*means):
    intervals = [Interval(mean, mean - 0.1, mean + 0.1, 0.95) for mean in means]
    return dict(zip(["now", "faster", "longer", "both"], intervals, strict=True))


def by(key):
    return lambda line: line.pop(line.index(min(line, key=key)))


def sort_and_take(line):
    line.sort(key=lambda job: job.priority)
    return line.pop(0)


def all_depart(jobs):
    for job in jobs:
        job.departure = job.arrival
    return jobs


def rounded(function, digits):
    return lambda *args: np.round(function(*args), digits)


def dd1(second):
    return {"gap 3, service 2": np.zeros(5), "gap 2, service 3": second}


def comparing(agree, asserts=True):
    def test_waits(simulator, jobs):
        simulator(jobs)
        free, expected = 0, []
        for job in jobs:
            expected.append(max(free - job.arrival, 0))
            free = max(free, job.arrival) + job.service
        assert agree(np.array([job.wait() for job in jobs]), np.array(expected)) or not asserts

    return test_waits


def exactly_equal(simulator, jobs):
    run = qlib.serve([job.arrival for job in jobs], [job.service for job in jobs])
    assert [job.wait() for job in simulator(jobs)] == list(run.wait)


CHECK_IN = stats.uniform(1, 2)

RIGHT = [
    ("heap_order", lambda people: heapq.nsmallest(len(people), people)),
    ("make_jobs", jobs_from(draw=each)),
    ("jobs_by_arrival", lambda jobs: sorted(jobs, key=lambda job: job.arrival), Job),
    ("arrival_handler", arrival(), State, Job),
    ("departure_handler", departure(), State, Job),
    ("event_loop", loop(), Job),
    ("dd1_waits", dd1(range(5))),
    ("second_program_test", comparing(lambda a, b: max(abs(a - b)) < 1e-9), Job),
    ("second_program_test", comparing(lambda a, b: a == pytest.approx(b)), Job),
    ("pollaczek_khinchine", formula()),
    ("pollaczek_khinchine", rounded(formula(), 4)),
    ("pollaczek_khinchine", rounded(formula(), 2)),
    ("booked_arrivals", lambda n, minutes, rng: sorted(minutes * rng.random() for _ in range(n))),
    ("queues_met", day(CHECK_IN)),
    ("longest_queues", over_days(lambda run: max(run.queue_seen))),
    ("desk_plans", plans(6.5, 1.85, 3.1, 1.0)),
    ("take_last", by(lambda job: -job.arrival)),
    ("take_most_urgent", by(lambda job: (job.priority, job.arrival))),
]

WRONG = [
    ("heap_order", heaped, "not sorted"),
    (
        "heap_order",
        lambda people: sorted(people)[: (len(people) + 1) // 2],
        "Some items are missing",
    ),
    ("heap_order", lambda people: sorted(person[0] for person in people), "whole tuples"),
    ("make_jobs", jobs_from(list, each), "cumulative sum"),
    ("make_jobs", jobs_from(lambda gaps: np.cumsum(gaps) - gaps, each), "not at 0"),
    ("make_jobs", jobs_from(draw=once), "service times repeat"),
    ("make_jobs", jobs_from(lambda gaps: np.cumsum(gaps)[:, None], each), "Leave `size` out"),
    ("make_jobs", jobs_from(draw=lambda services, n, _: [services] * n), "with `rvs`"),
    ("make_jobs", jobs_from(draw=lambda services, n, _: services.rvs(size=n)), "random_state=rng"),
    ("make_jobs", lambda *_: [(3, 2)] * 4, "only `Job` objects"),
    (
        "jobs_by_arrival",
        lambda jobs: [(job.arrival, job) for job in jobs],
        Job,
        "only `Job` objects",
    ),
    ("jobs_by_arrival", lambda jobs: sorted(jobs, key=lambda job: job.service), Job, "first entry"),
    ("jobs_by_arrival", heaped, Job, "'<' not supported"),
    ("arrival_handler", arrival(free=lambda state: not state.line), State, Job, "should wait"),
    ("arrival_handler", arrival(free=lambda state: False), State, Job, "should start"),
    ("arrival_handler", arrival(extra=1), State, Job, "only the other jobs"),
    ("arrival_handler", arrival(join=deque.appendleft), State, Job, "join the end"),
    ("departure_handler", departure(take=deque.pop), State, Job, "`pop()` takes the last"),
    ("departure_handler", departure(take=lambda line: line[0]), State, Job, "leave the queue"),
    ("departure_handler", departure(freed=0), State, Job, "become idle"),
    (
        "departure_handler",
        departure(time=lambda _, job: job.arrival + job.service),
        State,
        Job,
        "may have waited",
    ),
    ("event_loop", loop(state=State()), Job, "earlier run"),
    ("event_loop", loop(clock=lambda now, time: now), Job, "clock never moves"),
    ("event_loop", loop(clock=lambda now, time: now + time), Job, "should be `[4, 6, 10]`"),
    ("event_loop", all_depart, Job, "`kind == ARRIVAL`"),
    ("event_loop", lambda jobs: [loop()([job])[0] for job in jobs], Job, "before the loop"),
    ("event_loop", loop(most=4), Job, "2 of the 3 jobs"),
    ("dd1_waits", dd1([3, 4, 5, 6, 7]), "residence times"),
    ("dd1_waits", dd1([1, 2, 3, 4, 5]), "server idle"),
    ("dd1_waits", dd1([0, 1, 1, 1, 1]), "also leaves late"),
    ("second_program_test", exactly_equal, Job, "rounding errors"),
    ("second_program_test", lambda simulator, jobs: None, Job, "call its argument"),
    ("second_program_test", comparing(np.allclose, asserts=False), Job, "Use `assert`"),
    ("second_program_test", comparing(lambda a, b: np.allclose(a, b + 1)), Job, "correct simul"),
    ("second_program_test", comparing(lambda a, b: max(a - b) < 1e-9), Job, "too early"),
    ("second_program_test", comparing(lambda a, b: abs(sum(a - b)) < 1e-9), Job, "their mean"),
    ("pollaczek_khinchine", formula(square=lambda s: s.var()), "squared mean"),
    ("pollaczek_khinchine", formula(square=lambda s: s.std() + s.mean() ** 2), "deviation"),
    ("pollaczek_khinchine", formula(below=lambda idle: 2 / idle), "brackets"),
    ("pollaczek_khinchine", formula(little=-1), "Little's law"),
    ("pollaczek_khinchine", lambda rate, services: 1.0, "three numbers"),
    ("booked_arrivals", lambda n, minutes, rng: rng.uniform(0, minutes, n), "Sort them"),
    (
        "booked_arrivals",
        lambda n, minutes, rng: rng.uniform(0, minutes, n).cumsum(),
        "between 0 and `minutes`",
    ),
    ("booked_arrivals", lambda n, minutes, rng: np.linspace(0, minutes, n), "evenly spaced"),
    ("booked_arrivals", lambda n, minutes, rng: np.sort(rng.random(n)), "drawn from"),
    ("booked_arrivals", lambda n, minutes, rng: np.sort(rng.uniform(1, minutes, n)), "drawn from"),
    ("booked_arrivals", lambda n, minutes, rng: rng.uniform(0, minutes, n).sort(), "in place"),
    ("queues_met", day(stats.uniform(1, 3)), "U[1, 4]"),
    ("queues_met", day(stats.randint(1, 4)), "service times repeat"),
    ("queues_met", day(CHECK_IN, lambda run: Counter(run.wait)), "`Counter` of `run.queue_seen`"),
    ("longest_queues", over_days(lambda run: run.queue_seen.mean()), "mean queue"),
    ("longest_queues", over_days(lambda run: run.wait.max()), "longest wait"),
    ("longest_queues", lambda days, rng: [7] * days, "Every day is the same"),
    ("desk_plans", plans(6.75, 3.03, 1.8, 1.04), '"faster" is not right'),
    ("desk_plans", dict.fromkeys(plans(1, 1, 1, 1), 6.75), "`qlib.confidence_interval`"),
    ("take_last", lambda line: line.pop(0), "That is FIFO"),
    ("take_last", lambda line: line[-1], "Remove that job"),
    ("take_most_urgent", by(lambda job: -job.priority), "lower priority number"),
    ("take_most_urgent", by(lambda job: (job.priority, -job.arrival)), "the earliest job"),
    ("take_most_urgent", sort_and_take, "in their order"),
]
