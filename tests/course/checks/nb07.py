"""RIGHT holds (check, *answers). WRONG holds (check, *answers, words from the explanation)."""

import heapq
import math
from collections import deque

import numpy as np
import pandas as pd

import qlib
from tests.course.checks.nb06 import Job, arrival, departure, rounded


class State:
    """Unlike the notebook's: a deque, and at a tie departures go first, then the latest event."""

    def __init__(self, servers):
        self.servers, self.clock, self.busy, self.count = servers, 0, 0, 0
        self.events, self.line, self.done = [], deque(), []

    def schedule(self, time, kind, job):
        self.count -= 1
        heapq.heappush(self.events, (time, kind == "arrival", self.count, kind, job))

    def start_service(self, job):
        self.busy += 1
        job.start = self.clock
        self.schedule(self.clock + job.service, "departure", job)


ARRIVE = arrival(free=lambda state: state.busy != state.servers)
DEPART = departure(time=lambda state, job: state.clock)


def counted_twice(state, job):
    ARRIVE(state, job)
    state.busy += job.start is not None


def frees_all(state, job):
    state.busy = 1
    DEPART(state, job)


def invariants(low=0, over=0, may_wait=lambda state: state.busy >= state.servers):
    def assert_invariants(state):
        assert state.busy in range(low, state.servers + over + 1)
        assert not state.line or may_wait(state)

    return assert_invariants


def station(most=math.inf, moves=True, inspects="after", methods=True):
    class Station(State):
        handle_arrival, handle_departure, assert_invariants = ARRIVE, DEPART, invariants()

        def run(self):
            handled = 0
            while self.events and handled < most:
                time, *_, kind, job = heapq.heappop(self.events)
                self.clock, handled = time * moves, handled + 1
                if inspects == "before":
                    self.assert_invariants()
                getattr(type(self) if methods else Station, f"handle_{kind}")(self, job)
                if inspects == "after":
                    self.assert_invariants()
            return self.done

    return Station


def next_arrival(take=deque.popleft, since=1, kept=1, kind="arrival", guarded=True):
    def schedule_next(state):
        if state.to_come or not guarded:
            gap, service = take(state.to_come)
            state.schedule(since * state.clock + gap, kind, Job(kept * state.clock + gap, service))

    return schedule_next


def ggc(how_many=lambda self: 1, serves=True, shared=None):
    class GGc(station()):
        def __init__(self, gaps, services, servers, count, seed):
            super().__init__(servers)
            rng = np.random.default_rng(seed)
            needs = services.rvs(size=count, random_state=rng)
            self.to_come = deque(zip(gaps.rvs(size=count, random_state=rng), needs, strict=True))
            self.done = self.done if shared is None else shared
            next_arrival()(self)

        def handle_arrival(self, job):
            if serves:
                super().handle_arrival(job)
            for _ in range(how_many(self)):
                next_arrival()(self)

    return GGc


def ddc(wait=lambda k, c: math.floor(k / c) * max(60 - 10 * c, 0), counts=True, first=30):
    def test_ddc(Simulator, servers):
        simulator = Simulator(qlib.constant(10), qlib.constant(60), servers, seed=0, count=30)
        waits = [job.start - job.arrival for job in simulator.run()]
        assert len(waits) == 30 or not counts
        assert all(w == wait(k, servers) for k, w in enumerate(waits[:first]))

    return test_ddc


def ddc_by_index(Simulator, servers):
    done = Simulator(qlib.constant(10), qlib.constant(60), servers, count=50, seed=1).run()
    for k in range(50):
        assert done[k].wait() == k // servers * max(60 - 10 * servers, 0)
    assert len(done) == 50


def ddc_with_arrays(Simulator, servers):
    done = Simulator(qlib.constant(10), qlib.constant(60), servers, count=50, seed=1).run()
    waits = np.arange(50) // servers * max(60 - 10 * servers, 0)
    assert np.allclose([job.wait() for job in done], waits)


def ddc_without_brackets(Simulator, servers):
    assert Simulator(qlib.constant(10), qlib.constant(60), servers, 50, 1).run()[0].wait == 0


def asserts_a_pair(state):
    pair = (0 <= state.busy <= state.servers, "The count is out of range.")
    assert pair


def compares_with_a_list(state):
    if state.to_come != []:
        next_arrival(guarded=False)(state)


def approximation(per=1, below=1, square=2, time=1, root=lambda c: (2 * c + 2) ** 0.5 - 1):
    def approximate_wait(gaps, services, c):
        rho = services.mean() / gaps.mean() / c**per
        variability = np.mean([(d.std() / d.mean()) ** square for d in (gaps, services)])
        return variability * rho ** root(c) / c**below / (1 - rho) * services.mean() ** time

    return approximate_wait


def day(longest=max, long=lambda wait: wait >= 10, late=lambda run, time: run.departure > time):
    return lambda run, deadline: {
        "missed": list(late(run, deadline)).count(True),
        "longest wait": longest(run.wait),
        "long waits": sum(map(long, run.wait)),
    }


def longest_waits(desks, window, days, measure=np.max):
    rng = np.random.default_rng(3)
    times = ((window * rng.random(300), 1 + 2 * rng.random(300)) for _ in range(days))
    return pd.Series([measure(qlib.serve(*both, desks).wait) for both in times])


def sweeping(waits=longest_waits, result=qlib.confidence_interval):
    return lambda counts, window, days: {c: result(waits(c, window, days)) for c in counts}


def one_column(measure, desks, window, days):
    rng = np.random.default_rng(4)
    times = ((window * rng.random(300), 1 + 2 * rng.random(300)) for _ in range(days))
    return [day()(qlib.serve(*both, desks), window + 30)[measure] for both in times]


def sweeping_any(**fixed):
    def sweep(measure, counts, window, days):
        given = {"measure": measure, "window": window, "days": days} | fixed
        return {c: qlib.confidence_interval(one_column(desks=c, **given)) for c in counts}

    return sweep


def fewest_by_simulation(window):
    """Five desks in two hours are the closest call: 86% of days, five standard errors above 80%."""
    counts = range(600 // (window + 10), 11)
    return next(c for c in counts if (longest_waits(c, window, 1000) < 10).mean() >= 0.8)


def series(hand_on=lambda run: run.departure, since=lambda first, second: first.arrival):
    def total_residences(arrivals, check_ins, screenings, desks):
        first = qlib.serve(arrivals, check_ins, desks)
        second = qlib.serve(hand_on(first), screenings)
        return list(second.departure - since(first, second))

    return total_residences


def starting(place=-1, power=-1, take=list.pop):
    def start_on_fastest(state, job):
        state.free.sort()
        job.server = take(state.free, place)
        job.start, state.busy = state.clock, state.busy + 1
        state.schedule(job.start + job.service * job.server**power, "departure", job)

    return start_on_fastest


def hand_back(state, job):
    state.free.insert(0, job.server)


def hand_back_and_count(state, job):
    hand_back(state, job)
    state.busy -= 1


def seventh(**changed):
    by_formula = {c: 130 + 6 // c * max(60 - 10 * c, 0) for c in (1, 2, 5, 6, 7)}
    return by_formula | {int(name[1]): time for name, time in changed.items()}


RIGHT = [
    ("ggc_arrival_handler", ARRIVE, State, Job),
    ("ggc_departure_handler", DEPART, State, Job),
    ("ggc_invariants", invariants(), State),
    ("station_loop", station(), Job),
    ("small_failing_case", (0, 0, 0, 0), np.ones(4)),
    ("small_failing_case", [3, 1, 2, 0.5], [1, 9, 1, 7]),
    ("schedule_next_arrival", next_arrival(), State),
    ("ggc_class", ggc()),
    ("ddc_departures", seventh()),
    ("ddc_test", ddc()),
    ("ddc_test", ddc_by_index),
    ("ddc_test", ddc_with_arrays),
    ("sakasegawa", approximation()),
    ("sakasegawa", rounded(approximation(), 2)),
    ("airport_measures", day()),
    ("desk_sweep", sweeping()),
    ("desk_sweep_of_measure", sweeping_any()),
    ("fewest_desks", {window: fewest_by_simulation(window) for window in (60, 90, 120)}),
    ("stations_in_series", series()),
    ("unequal_speeds", starting(), hand_back),
]

WRONG = [
    ("ggc_arrival_handler", arrival(), State, Job, "`busy` is 2, `servers` is 3"),
    ("ggc_arrival_handler", arrival(lambda s: s.busy <= s.servers), State, Job, "It should wait"),
    ("ggc_arrival_handler", counted_twice, State, Job, "already adds 1"),
    ("ggc_departure_handler", frees_all, State, Job, "Only one server has finished"),
    ("ggc_departure_handler", departure(freed=0), State, Job, "at every departure"),
    ("ggc_departure_handler", departure(take=deque.pop), State, Job, "`pop()` takes the last"),
    ("ggc_invariants", invariants(low=-9), State, "cannot be negative"),
    ("ggc_invariants", invariants(over=1), State, "greater than c"),
    ("ggc_invariants", invariants(over=-1), State, "that state is possible"),
    ("ggc_invariants", invariants(may_wait=lambda s: s.busy > 0), State, "a server is free"),
    ("ggc_invariants", lambda state: 0 <= state.busy <= state.servers, State, "no `assert`"),
    ("ggc_invariants", asserts_a_pair, State, "no brackets around the two"),
    ("station_loop", station(most=4), Job, "2 of the 3 jobs"),
    ("station_loop", station(moves=False), Job, "clock never moves"),
    ("station_loop", station(inspects="never"), Job, "after each handler"),
    ("station_loop", station(inspects="before"), Job, "after each handler"),
    ("station_loop", station(methods=False), Job, "as methods"),
    ("small_failing_case", [0, 1, 2], [5, 5, 5], "no invariant fails"),
    ("small_failing_case", [0, 1, 2, 6], [5, 9, 4, 4], "no invariant fails"),
    ("small_failing_case", [0] * 5, [1] * 5, "at most four"),
    ("small_failing_case", [0, 1], [5], "one entry for each job"),
    ("schedule_next_arrival", next_arrival(since=0), State, "Add it to the clock"),
    ("schedule_next_arrival", next_arrival(kept=0), State, "not its interarrival time"),
    ("schedule_next_arrival", next_arrival(take=deque.pop), State, "takes the last pair"),
    (
        "schedule_next_arrival",
        next_arrival(take=lambda pairs: pairs[0]),
        State,
        "Afterwards `to_come`",
    ),
    ("schedule_next_arrival", next_arrival(kind="departure"), State, "`ARRIVAL`"),
    ("schedule_next_arrival", next_arrival(guarded=False), State, "is empty"),
    ("schedule_next_arrival", compares_with_a_list, State, "never equal to `[]`"),
    ("ggc_class", ggc(lambda self: 0), "only 1 of the jobs"),
    ("ggc_class", ggc(lambda self: int(not self.line)), "whether the job waits or not"),
    ("ggc_class", ggc(lambda self: 2), "only one arrival"),
    ("ggc_class", ggc(serves=False), "no job was served"),
    ("ggc_class", ggc(shared=[]), "earlier run"),
    ("ddc_departures", seventh(c1=370), "service starts"),
    ("ddc_departures", seventh(c2=240), "not at 0"),
    ("ddc_departures", seventh(c2=130), "until a server is free"),
    ("ddc_departures", seventh(c2=200), "hand table"),
    ("ddc_test", ddc(lambda k, c: k / c * max(60 - 10 * c, 0)), "`servers=2` your test fails"),
    ("ddc_test", ddc(lambda k, c: k // c * (60 - 10 * c)), "`servers=7` your test fails"),
    ("ddc_test", ddc_without_brackets, ".wait == 0"),
    ("ddc_test", ddc(counts=False), "loses its last job"),
    ("ddc_test", ddc(first=1), "one server too many"),
    ("sakasegawa", approximation(per=2), "load by c twice"),
    ("sakasegawa", approximation(per=0), "offered load per server"),
    ("sakasegawa", approximation(below=0), "c in the denominator is missing"),
    ("sakasegawa", approximation(square=1), "Square each"),
    ("sakasegawa", approximation(time=0), "mean service"),
    ("sakasegawa", approximation(root=lambda c: (2 * c + 1) ** 0.5), "outside the square root"),
    ("airport_measures", day(longest=np.mean), "the mean"),
    ("airport_measures", day(long=lambda wait: wait > 10), "exactly 10"),
    ("airport_measures", day(long=lambda wait: wait * (wait >= 10)), "sum of their waiting times"),
    ("airport_measures", day(late=lambda run, time: run.start > time), "`run.departure`"),
    ("airport_measures", day(late=lambda run, time: run.departure >= time), "in time"),
    ("airport_measures", lambda run, deadline: (12, 3, 2), "should be a dict"),
    ("desk_sweep", sweeping(result=lambda waits: waits[0]), "confidence_interval"),
    ("desk_sweep", sweeping(lambda c, _, days: longest_waits(c, 60, days)), "argument `window`"),
    ("desk_sweep", sweeping(lambda *a: longest_waits(*a, measure=np.mean)), "should be near"),
    ("desk_sweep", sweeping(lambda c, window, _: longest_waits(c, window, 400)), "argument `days`"),
    ("desk_sweep_of_measure", sweeping_any(measure="longest wait"), "`measure` names"),
    ("desk_sweep_of_measure", sweeping_any(window=60), "argument `window`"),
    ("desk_sweep_of_measure", sweeping_any(days=400), "argument `days`"),
    ("desk_sweep_of_measure", lambda _, counts, *rest: dict.fromkeys(counts, 8.0), "Give what"),
    ("fewest_desks", {60: 9, 90: 7, 120: 4}, "half an hour"),
    ("fewest_desks", {60: 9, 90: 6, 120: 5}, "fewer than 80%"),
    ("fewest_desks", {60: 10, 90: 7, 120: 5}, "a smaller number"),
    ("stations_in_series", series(since=lambda first, second: second.arrival), "security only"),
    ("stations_in_series", series(lambda run: np.sort(run.departure)), "other passengers"),
    (
        "stations_in_series",
        series(lambda run: np.sort(run.departure), lambda one, two: two.arrival - one.residence),
        "Do not sort",
    ),
    ("unequal_speeds", starting(place=0), hand_back, "fastest"),
    ("unequal_speeds", starting(power=0), hand_back, "`job.service / speed`"),
    ("unequal_speeds", starting(power=1), hand_back, "divide by the speed"),
    ("unequal_speeds", starting(take=list.__getitem__), hand_back, "Remove one speed"),
    ("unequal_speeds", starting(), lambda state, job: None, "put it back"),
    ("unequal_speeds", starting(), hand_back_and_count, "Do not change `state.busy`"),
]

EQUIVALENT = {
    "small_failing_case": {r"^\[": "Other jobs, of which two wait when the first one leaves."},
}
