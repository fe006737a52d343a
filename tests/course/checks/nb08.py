"""Answers for notebook 08, in the form that test_checks.py describes."""

import heapq
from collections import deque

import numpy as np
from scipy import stats

import qlib

E, B = "economy", "business"
SHARED, SEPARATE = {E: [E, B], B: [B, E]}, {E: [E], B: [B]}


class Job:
    def __init__(self, arrival, service, cabin):
        self.arrival, self.service, self.cabin = arrival, service, cabin
        self.start = self.departure = self.desk = None


def case(rows, desks, shared=True, **wanted):
    """Return a test that the jobs in these rows end up with the wanted attributes."""

    def test_case(simulate):
        jobs = [Job(*row) for row in rows]
        simulate(jobs, *desks, shared)
        for name, values in wanted.items():
            assert [getattr(job, name) for job in jobs] == values

    return test_case


def refused(simulate):
    try:
        simulate([Job(0, 1, E)], 0, 1, shared=False)
    except ValueError:
        return
    raise AssertionError


def without_assert(simulate):
    return simulate([Job(0, 2, B)], 0, 1)[-1].departure == 3


def with_a_comma(simulate):
    assert simulate([Job(0, 2, B)], 0, 1)[-1].departure, 3


IN_TURN = [
    case([(0, 3, B), (1, 3, B), (2, 3, B)], (0, 1), start=[0, 3, 6]),
    case([(0, 2, E), (0, 2, E)], (1, 0), departure=[2, 4]),
]
BORROWS = case([(0, 1, E)], (0, 1), desk=[B])
OWN_LINE = case([(0, 5, E), (1, 1, B), (2, 2, E)], (1, 0), start=[0, 7, 5])
OWN_DESK = case([(0, 1, E)], (1, 1), desk=[E])
NO_HELP = case([(0, 1, E), (0.2, 5, B), (0.5, 1, B)], (1, 1), False, desk=[E, B, B])
TWO_CLASSES = [OWN_LINE, OWN_DESK, NO_HELP]
# At time 2 the economy desk comes free just as an economy passenger arrives.
TIED = [(0, 2, E), (1, 1, B), (2, 1, E)]


def cabins(business):
    return lambda count, p, rng: np.where(business(count, p, rng), B, E)


def services(economy=None, business=None):
    return {E: economy or stats.uniform(1, 1), B: business or stats.expon(scale=0.5)}


def passengers(need=lambda services, cabin, rng: services[cabin].rvs(random_state=rng)):
    def make_passengers(arrivals, cabins, services, rng):
        pairs = zip(arrivals, cabins, strict=True)
        return [Job(arrival, need(services, cabin, rng), cabin) for arrival, cabin in pairs]

    return make_passengers


def cabin_before_service(arrivals, cabins, services, rng):
    jobs = passengers()(arrivals, cabins, services, rng)
    return [Job(job.arrival, job.cabin, job.service) for job in jobs]


class State:
    """Unlike the notebook's: deques, and at a tie departures go first."""

    def __init__(self, economy_desks, business_desks, choices):
        self.clock, self.count, self.choices = 0, 0, choices
        self.events, self.done = [], []
        self.free, self.lines = {E: economy_desks, B: business_desks}, {E: deque(), B: deque()}

    def schedule(self, time, arriving, job):
        self.count += 1
        heapq.heappush(self.events, (time, arriving, self.count, job))

    def start(self, job, desk):
        self.free[desk] -= 1
        job.start, job.desk = self.clock, desk
        self.schedule(self.clock + job.service, False, job)


def arrival(choices=lambda state, job: state.choices[job.cabin], most=1, line=None):
    def handle_arrival(state, job):
        desks = [desk for desk in choices(state, job) if state.free[desk]]
        for desk in desks[:most]:
            state.start(job, desk)
        if not desks:
            state.lines[line or job.cabin].append(job)

    return handle_arrival


def departure(freed="desk", looks="desk", most=1, take=deque.popleft, choices=None):
    def handle_departure(state, job):
        job.departure = state.clock
        state.done.append(job)
        if freed:
            state.free[getattr(job, freed)] += 1
        lines = [state.lines[cabin] for cabin in (choices or state.choices)[getattr(job, looks)]]
        for line in [line for line in lines if line][:most]:
            state.start(take(line), job.desk)

    return handle_departure


def simulator(separate=SEPARATE, complains=True):
    def simulate(jobs, economy_desks, business_desks, shared=True):
        state = State(economy_desks, business_desks, SHARED if shared else separate)
        for job in jobs:
            state.schedule(job.arrival, True, job)
        while state.events:
            state.clock, arriving, _, job = heapq.heappop(state.events)
            (arrival() if arriving else departure())(state, job)
        if complains and any(state.lines.values()):
            raise ValueError("Some are left over.")
        return state.done

    return simulate


def policies(order=(False, True), fresh=False, seed=None, desks=6):
    def both_policies(rng):
        rng = np.random.default_rng(seed or rng)
        days = [(rng.uniform(0, 60, 300), rng.uniform(1, 2, 300), rng.random(300) < 0.1)]
        days.append((rng.uniform(0, 60, 300), *days[0][1:]) if fresh else days[0])
        return [qlib.checkin.serve(*days[k], desks, 1, order[k]) for k in (0, 1)]

    return both_policies


def overlap(before, after):
    return qlib.confidence_interval(before).high > qlib.confidence_interval(after).low


def limits_subtracted(before, after):
    old, new = qlib.confidence_interval(before), qlib.confidence_interval(after)
    return new.low - old.high, new.high - old.low


def study(chosen=lambda business: business, interval=stats.ttest_rel, pooled=False):
    def business_change(days):
        results = {True: [], False: []}
        for arrivals, times, business in days:
            for shared, found in results.items():
                jobs = list(map(Job, arrivals, times, np.where(business, B, E)))
                simulator()(jobs, 6, 1, shared)
                waits = np.array([job.start - job.arrival for job in jobs])[chosen(business)]
                found.extend(waits if pooled else [waits.mean()])
        return interval(results[True], results[False]).confidence_interval()

    return business_change


def schedules(**changes):
    right = {"economy_desks": {60: 6, 0: 3}, "business_desks": {0: 0, 60: 1}}
    return right | {"shared": {0: True, 30: True, 60: False}} | changes


RIGHT = [
    ("one_class_tests", IN_TURN),
    ("wrong_desk_tests", [BORROWS, refused]),
    ("two_class_tests", TWO_CLASSES),
    ("two_class_tests", [*TWO_CLASSES, case(TIED, (1, 0), start=[0, 3, 2])]),
    ("two_class_tests", [*TWO_CLASSES, case(TIED, (1, 0), start=[0, 2, 3])]),
    ("draw_cabins", cabins(lambda count, p, rng: rng.random(count) < p)),
    ("draw_cabins", lambda n, p, rng: [rng.choice([B, E], p=[p, 1 - p]) for _ in range(n)]),
    ("class_services", services()),
    ("class_services", services(business=qlib.gamma(mean=0.5, cv=1))),
    ("make_passengers", passengers()),
    ("two_class_arrival", arrival(), State, Job),
    ("two_class_departure", departure(), State, Job),
    ("policy_switch", simulator(), Job),
    ("both_policies", policies()),
    ("change_interval", lambda before, after: stats.ttest_rel(after, before).confidence_interval()),
    ("change_interval", lambda before, after: qlib.paired_interval(after, before)),
    ("crn_variance_ratio", lambda x, y: (x.var() + y.var()) / (x - y).var()),
    ("paired_business_study", study()),
    ("hall_schedules", schedules()),
]

WRONG = [
    ("one_class_tests", [lambda simulate: None], "do not detect 5 of the 5 bugs"),
    ("one_class_tests", IN_TURN[:1], "arrives at the same moment"),
    ("one_class_tests", IN_TURN[1:], "last passenger in the queue first"),
    ("one_class_tests", [case([(0, 2, B)], (0, 1), departure=[3])], "again by hand"),
    ("one_class_tests", [case([(0, 2, "Business")], (0, 1))], "not 'Business'"),
    ("one_class_tests", [None], "without brackets"),
    ("one_class_tests", [*IN_TURN, without_assert], "`without_assert` passes even"),
    ("one_class_tests", [*IN_TURN, with_a_comma], "`with_a_comma` passes even"),
    ("wrong_desk_tests", [BORROWS], "raises no error"),
    ("wrong_desk_tests", [refused], "never shares"),
    ("two_class_tests", [*IN_TURN, BORROWS, refused], "do not detect 5 of the 5 bugs"),
    ("two_class_tests", [OWN_DESK, NO_HELP], "who has waited longest"),
    ("two_class_tests", [OWN_LINE, NO_HELP], "a desk of their own is free"),
    ("two_class_tests", [OWN_LINE, OWN_DESK], "even with `shared=False`"),
    ("draw_cabins", cabins(lambda n, p, rng: rng.random(n) > p), "swapped"),
    ("draw_cabins", cabins(lambda n, p, rng: [rng.random() < p] * n), "once for each passenger"),
    ("draw_cabins", cabins(lambda n, p, rng: rng.permutation(n) < n * p), "same in every call"),
    ("draw_cabins", cabins(lambda n, p, rng: np.sort(rng.random(n)) < p), "not independent"),
    ("draw_cabins", cabins(lambda n, p, rng: rng.random(n) < 0.1), "Use the probability"),
    ("draw_cabins", lambda n, p, rng: rng.random(n) < p, "Each item should be"),
    ("class_services", services(business=stats.expon(0.5, 0.0001)), "is a shift"),
    ("class_services", services(business=stats.expon(0.5)), "is a shift"),
    ("class_services", services(business=qlib.exponential(rate=0.5)), "a rate of 0.5"),
    ("class_services", services(business=stats.uniform(0, 1)), "Make it exponential"),
    ("class_services", services(economy=stats.uniform(1, 2)), "*width*"),
    ("class_services", services(business=0.5), "should be a distribution"),
    ("make_passengers", passengers(lambda s, c, rng: s[E].rvs()), "an economy service"),
    ("make_passengers", passengers(lambda s, c, rng: s[c].mean()), "service times repeat"),
    ("make_passengers", passengers(lambda s, c, rng: s[c]), "with `rvs`"),
    ("make_passengers", passengers(lambda s, c, rng: s[c].rvs(size=1)), "Leave `size` out"),
    ("make_passengers", cabin_before_service, "The order is"),
    (
        "two_class_arrival",
        arrival(lambda state, job: [state.choices[job.cabin][k] for k in (0, 1)]),
        State,
        Job,
        "with the choices `['economy']`",
    ),
    ("two_class_arrival", arrival(lambda state, job: [job.cabin]), State, Job, "none started"),
    ("two_class_arrival", arrival(lambda state, job: [E, B]), State, Job, "you started it at"),
    ("two_class_arrival", arrival(lambda _, job: SHARED[job.cabin]), State, Job, "should wait"),
    ("two_class_arrival", arrival(most=2), State, Job, "started twice"),
    ("two_class_arrival", arrival(line=E), State, Job, "its own queue"),
    ("two_class_departure", departure(freed="cabin"), State, Job, "not `job.cabin`"),
    ("two_class_departure", departure(freed=None), State, Job, "Add 1"),
    ("two_class_departure", departure(looks="cabin"), State, Job, "in the business queue did"),
    ("two_class_departure", departure(most=2), State, Job, "Stop after the first"),
    ("two_class_departure", departure(take=deque.pop), State, Job, "The first in the economy"),
    ("two_class_departure", departure(take=lambda line: line[0]), State, Job, "from its queue"),
    ("two_class_departure", departure(choices=SHARED), State, Job, "Nobody should start"),
    ("policy_switch", simulator(separate=SHARED), Job, "the other policy"),
    ("policy_switch", simulator(complains=False), Job, "Raise a `ValueError`"),
    ("both_policies", policies(fresh=True), "different passengers"),
    ("both_policies", policies(order=(True, False)), "separate run first"),
    ("both_policies", policies(order=(True, True)), "Both runs share"),
    ("both_policies", policies(seed=1), "Four different seeds"),
    ("both_policies", policies(desks=7), "six economy desks"),
    ("both_policies", lambda rng: policies()(rng)[0], "Return two runs"),
    ("change_interval", overlap, "Whether two intervals overlap"),
    ("change_interval", lambda *days: [*map(qlib.confidence_interval, days)], "one interval"),
    ("change_interval", limits_subtracted, "subtracted the limits"),
    ("change_interval", lambda a, b: stats.ttest_ind(b, a).confidence_interval(), "independent"),
    ("change_interval", qlib.paired_interval, "before minus after"),
    ("change_interval", lambda before, after: np.mean(after - before), "Return its interval"),
    ("crn_variance_ratio", lambda x, y: (x - y).var() / (x.var() + y.var()), "numerator"),
    ("crn_variance_ratio", lambda x, y: np.hypot(x.std(), y.std()) / (x - y).std(), "deviations"),
    (
        "crn_variance_ratio",
        lambda x, y: 1 / (1 - 2 * np.cov(x, y)[0, 1] / (x.var() + y.var())),
        "`ddof=1`",
    ),
    ("paired_business_study", study(chosen=np.logical_not), "for economy passengers"),
    ("paired_business_study", study(interval=stats.ttest_ind), "for independent samples"),
    ("paired_business_study", study(pooled=True), "one value for each passenger"),
    ("hall_schedules", schedules(economy_desks={0: 3, 1: 6}), "not hours"),
    ("hall_schedules", schedules(economy_desks={60: 3, 120: 6}), "from which its value applies"),
    ("hall_schedules", schedules(shared={0: True}), "False from then on"),
    ("hall_schedules", schedules(business_desks=1), "should be a dict"),
    ("hall_schedules", schedules(business_desks={60: True}), "must be a whole number"),
    ("hall_schedules", schedules(economy_desks={0: 3.5, 60: 6}), "must be a whole number"),
]

OTHER_CASE = "Another case, whose assertion is still true and still catches the broken simulators."
DEFAULT = "`shared=True` is the default."

EQUIVALENT = {
    "one_class_tests": {r"^ten_jobs\((., .), '\w+'\) → ten_jobs\(\1,": OTHER_CASE},
    "wrong_desk_tests": {r"^ten_jobs|desks=2$": OTHER_CASE, r"shared=True\) →": DEFAULT},
    "two_class_tests": {r"^Job\(|desks=2$": OTHER_CASE},
    "policy_switch": {r"len\(jobs\) \+": "It changes only the words of the error."},
    "both_policies": {r"shared=True\) → .*business\)$": DEFAULT},
    "paired_business_study": {r"shared=True\) → .*business\)$": DEFAULT},
}
