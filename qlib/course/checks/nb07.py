"""Checks for notebook 07: many servers, the `GGc` class, its tests, and the airport.

A simulator is judged by starts and departures, which no rule for ties can change, and never by the
order in which it handles two events at one time.
"""

import heapq
import math
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

import qlib
from qlib.course.checks.nb06 import job_list, require_drawn, try_arrival, try_departure
from qlib.course.compare import (
    SIGMAS,
    call,
    call_text,
    expect,
    expect_call,
    expect_worked_out,
    shown,
)
from qlib.course.exercises import NotYet, exercise
from qlib.intervals import Interval

DDC_SERVERS = (1, 2, 5, 6, 7)
FEWEST_DESKS = {60: 9, 90: 7, 120: 5}  # the tests derive these from simulated days


@dataclass(eq=False)
class Job:
    """Stands in for the notebook's job."""

    arrival: float
    service: float
    start: float = math.nan
    departure: float = math.nan

    def wait(self) -> float:
        return self.start - self.arrival

    def residence(self) -> float:
        return self.departure - self.arrival

    def __repr__(self) -> str:
        return f"Job({self.arrival:g}, {self.service:g})"


class Station:
    """Stands in for the notebook's station, so that a piece can be tried without the others."""

    def __init__(self, servers: int) -> None:
        self.servers, self.busy, self.scheduled = servers, 0, 0
        self.clock: float = 0
        self.events: list[tuple[float, int, str, Job]] = []
        self.line: list[Job] = []
        self.free: list[float] = []

    def schedule(self, time: float, kind: str, job: Job) -> None:
        self.scheduled += 1
        heapq.heappush(self.events, (time, self.scheduled, kind, job))

    def steps(
        self, jobs: list[Job], start: Callable[[Job], None], leave: Callable[[Job], None]
    ) -> Iterator[None]:
        """Serve the jobs, and pause after each event. `start` and `leave` keep `busy`."""
        for job in jobs:
            self.schedule(job.arrival, "arrival", job)
        while self.events:
            self.clock, _, kind, job = heapq.heappop(self.events)
            if kind == "departure":
                job.departure = self.clock
                leave(job)
                if self.line:
                    start(self.line.pop(0))
            elif self.busy < self.servers:
                start(job)
            else:
                self.line.append(job)
            yield


@exercise("ggc_arrival_handler", "arrivals with many servers")
def ggc_arrival_handler(handle_arrival: Any, State: Any, Job: Any) -> str:
    for servers, busy, waiting in [(3, 0, 0), (3, 2, 0), (3, 3, 0), (2, 2, 2), (5, 4, 0)]:
        state, free = State(servers), busy < servers
        state.busy = busy
        with _busy(busy, servers):
            ask = "A server is free only if `state.busy` is less than `state.servers`."
            case = try_arrival(handle_arrival, state, Job, waiting, free=free, ask=ask)
            traps = {"`start_service` already adds one.": busy + free + 1}
            expect(f"{case} Afterwards `state.busy`", state.busy, busy + free, traps)
    return "With one server, this is the handler of notebook 06."


@exercise("ggc_departure_handler", "departures with many servers")
def ggc_departure_handler(handle_departure: Any, State: Any, Job: Any) -> str:
    for servers, busy, waiting in [(3, 3, 0), (3, 3, 3), (2, 2, 1), (3, 1, 0)]:
        state = State(servers)
        state.busy = busy
        with _busy(busy, servers):
            case = try_departure(handle_departure, state, Job, waiting)
            wanted = busy - (not waiting)
            traps = {
                "Only one server has finished. The others are still at work.": bool(waiting),
                "Take one off at every departure. `start_service` adds it back.": wanted + 1,
                "`start_service` already adds one.": wanted + 2,
            }
            expect(f"{case} Afterwards `state.busy`", state.busy, wanted, traps)
    return "A departure frees one server, so at most one job starts."


@exercise("ggc_invariants", "two invariants")
def ggc_invariants(assert_invariants: Any, State: Any) -> str:
    cases = [
        (3, 0, 0, ""),
        (3, 2, 0, ""),
        (3, 3, 0, ""),
        (3, 3, 4, ""),
        (5, 4, 0, ""),
        (1, 1, 1, ""),
        (3, 4, 0, "More are busy than there are servers."),
        (3, -1, 0, "A count cannot be negative."),
        (3, 2, 1, "A job waits while a server is free."),
        (5, 3, 2, "Jobs wait while a server is free."),
        (3, 0, 2, "Jobs wait while every server is free."),
    ]
    alarms = []
    for servers, busy, waiting, _ in cases:
        state = State(servers)
        state.busy = busy
        state.line.extend(Job(k, 1) for k in range(waiting))
        alarms.append(_alarm(assert_invariants, state))
    if not any(alarms):
        raise NotYet(
            'Even on broken states, no `assert` failed. Write `assert condition, "message"` with '
            "no brackets round the two: a pair in brackets always counts as true."
        )
    for (servers, busy, waiting, fault), alarm in zip(cases, alarms, strict=True):
        case = f"With `servers={servers}`, `busy={busy}` and {waiting} waiting,"
        if alarm and not fault:
            raise NotYet(f"{case} an assertion failed. But a right simulator can be in that state.")
        if fault and not alarm:
            raise NotYet(f"{case} no `assert` failed, and one should. {fault}")
    return "Silent on every sound state, and loud on every broken one."


@exercise("station_loop", "the loop as a method")
def station_loop(Station: Any, Job: Any) -> str:
    class Watched(Station):
        handled = 0

        def handle_arrival(self, job: Any) -> None:
            super().handle_arrival(job)
            self.handled += 1

        def handle_departure(self, job: Any) -> None:
            super().handle_departure(job)
            self.handled += 1

        def assert_invariants(self) -> None:
            inspected.add(self.handled)
            super().assert_invariants()

    for servers, arrivals, services in [
        (2, [1, 2, 3, 4, 12], [7, 3, 1, 4, 2]),
        (3, [0, 0, 0, 0, 2, 4], [2, 2, 2, 2, 2, 1]),
    ]:
        inspected: set[int] = set()
        station, jobs = Watched(servers), list(map(Job, arrivals, services))
        for job in jobs:
            station.schedule(job.arrival, "arrival", job)
        done = job_list(call(station.run))
        case = f"With {servers} servers, arrivals {shown(arrivals)} and services {shown(services)},"
        _require_served(case, done, arrivals, services, servers)
        if station.handled != 2 * len(jobs):
            raise NotYet(
                "Call the handlers as methods, as in `self.handle_arrival(job)`. "
                "Only then can a later class replace them."
            )
        if not inspected >= set(range(1, station.handled + 1)):
            raise NotYet("Call `self.assert_invariants()` inside the loop, after each handler.")
    return "From now on, every run tests itself at every event."


@exercise("small_failing_case", "corner the bug")
def small_failing_case(arrivals: Any, services: Any) -> str:
    try:
        run = qlib.serve(arrivals, services, servers=2)
    except (TypeError, ValueError) as error:
        raise NotYet(f"Give two lists of times, one entry for each job: {error}") from None
    if len(run.arrival) > 4:
        raise NotYet(f"That is {len(run.arrival)} jobs. Four are enough.")
    station = Station(2)

    def start(job: Job) -> None:
        station.busy += 1
        station.schedule(station.clock + job.service, "departure", job)

    def leave(job: Job) -> None:
        station.busy = 0

    for _ in station.steps(list(map(Job, run.arrival, run.service)), start, leave):
        if station.line and station.busy < station.servers:
            return f"At time {station.clock:g} a job waits, and `busy` says that a server is free."
    raise NotYet(
        "The suspect gets through those jobs with no alarm. Someone must still be in the line "
        "after a departure has let one job start. How many must be waiting just before it?"
    )


@exercise("schedule_next_arrival", "the next arrival")
def schedule_next_arrival(schedule_next: Any, State: Any) -> str:
    state = State(2)
    state.clock, state.to_come = 7, deque([(2, 5), (1, 4), (6, 3)])
    case = "The clock shows 7, and `to_come` holds `(2, 5), (1, 4), (6, 3)`."
    call(schedule_next, state, returns=False)
    if len(state.events) != 1:
        raise NotYet(f"{case} You scheduled {len(state.events)} events. Schedule one arrival.")
    (event,) = state.events
    traps: dict[str, Any] = {
        "That is the gap. Add it to the clock.": 2,
        "A pair is `(gap, service)`.": 12,
        "`pop()` takes the last pair, and `popleft()` the first.": 13,
    }
    expect(f"{case} The time of your event", event[0], 9, traps)
    jobs = [field for field in event if hasattr(field, "service")]
    if "arrival" not in event or not jobs:
        raise NotYet(f"{case} The event should be of the kind `ARRIVAL`, and carry a new `Job`.")
    traps = {"A job holds its arrival time, not its gap.": [2, 5]}
    expect(f"{case} Your job's `[arrival, service]`", _times(jobs)[0], [9, 5], traps)
    if list(state.to_come) != [(1, 4), (6, 3)]:
        raise NotYet(f"{case} The first pair, and no other, should leave `to_come`.")

    state = State(2)
    state.to_come = deque()
    try:
        schedule_next(state)
    except IndexError:
        raise NotYet(
            "After the last job `to_come` is empty. Test for that first, by its length: "
            "a deque is never equal to `[]`."
        ) from None
    if state.events:
        raise NotYet("When `to_come` is empty, nothing should be scheduled.")
    return "One arrival on the heap is all that the loop ever needs."


@exercise("ggc_class", "the whole simulator")
def ggc_class(GGc: Any) -> str:
    class Watched(GGc):
        def assert_invariants(self) -> None:
            if len(self.events) > self.servers + 1:
                raise NotYet(
                    f"With {self.servers} servers your heap grew to {len(self.events)} events. "
                    "Each arrival should schedule one more, and only one."
                )
            super().assert_invariants()

    # Both exist before either runs, so anything that they share will show.
    steady = Watched(qlib.constant(2), qlib.constant(5), 2, 6, 1)
    gaps, services = qlib.exponential(rate=2), qlib.exponential(rate=1)
    random = Watched(gaps, services, 3, 1000, 1)
    done = job_list(call(steady.run))
    case = "With 2 servers and 6 jobs, every gap 2 and every service 5,"
    if not done:
        raise NotYet(f"{case} nobody was served. Hand each job on to `super().handle_arrival`.")
    if len(done) < 6:
        raise NotYet(
            f"{case} only {len(done)} came back. Call `self.schedule_next()` at every arrival, "
            "whether the job waits or not."
        )
    _require_served(case, done, [2, 4, 6, 8, 10, 12], [5] * 6, 2)

    done = job_list(call(random.run))
    _require_all("With 3 servers and 1000 jobs,", done, 1000)
    arrivals, needs = np.array(sorted(_times(done))).T
    require_drawn("gaps", np.diff(arrivals, prepend=0), gaps)
    require_drawn("services", needs, services)
    _require_served("With 3 servers and random times,", done, arrivals, needs, 3)
    return "Gaps of any kind, services of any kind, and any number of servers."


@exercise("ddc_departures", "predict D/D/c")
def ddc_departures(seventh_leaves: dict[int, Any]) -> str:
    for servers in DDC_SERVERS:
        run = qlib.serve(10 * np.arange(1, 8), [60] * 7, servers)
        traps = {
            "It arrives at 70, and cannot start until a server is free.": 130,
            "That is when its service starts.": run.start[-1],
            "That is its residence. Give the time on the clock.": run.residence[-1],
            "That is its wait. Give the time on the clock.": run.wait[-1],
            "The first job arrives at 10, not at 0.": run.departure[-1] - 10,
        }
        advice = "Make a hand table, and give each job to the server that is free first."
        what = f"With c = {servers}, the seventh departure"
        expect_worked_out(what, seventh_leaves[servers], run.departure[-1], advice, traps)
    return "Six servers are just enough, and a seventh adds nothing."


@exercise("ddc_test", "a test as a function")
def ddc_test(test_ddc: Any) -> str:
    for servers in DDC_SERVERS:
        if _alarm(test_ddc, _simulator(), servers):
            raise NotYet(
                f"With `servers={servers}` your test fails a right simulator. Count k from 0, "
                "round down with `k // servers`, and remember the `max` and the brackets of "
                "`job.wait()`."
            )
    broken = {
        "has one server too many": _simulator(extra=1),
        "serves the last in the line first": _simulator(discipline="lifo"),
        "loses its last job": _simulator(lost=1),
    }
    caught = (Exception,)  # a test may trip over a lost job before it counts them
    for fault, simulator in broken.items():
        if not any(_alarm(test_ddc, simulator, c, errors=caught) for c in DDC_SERVERS):
            raise NotYet(
                f"Your test passes a simulator that {fault}. Run the `Simulator` that you are "
                "given, and `assert` both the number of jobs and every wait."
            )
    return "It passes a right simulator, and catches three broken ones."


@exercise("sakasegawa", "Sakasegawa's approximation")
def sakasegawa(approximate_wait: Any) -> str:
    for gaps, services, servers in [
        (qlib.exponential(mean=1), qlib.uniform(low=1, high=4), 3),
        (qlib.uniform(low=1, high=4), qlib.exponential(mean=2), 1),
        (qlib.exponential(rate=6), qlib.constant(0.5), 4),
    ]:
        wanted = qlib.theory.sakasegawa(gaps, services, servers)["mean_wait"]
        load, power = services.mean() / gaps.mean(), math.sqrt(2 * (servers + 1)) - 1
        rho, both = load / servers, (gaps, services)
        cvs = np.array([times.std() / times.mean() for times in both])
        variances = sum(times.var() for times in both)
        bare = wanted / sum(cvs**2)
        busy = wanted * (1 - rho) / rho**power
        traps = {
            "ρ is the load per server, so divide by c.": busy * load**power / (1 - load),
            "You divided the load by c twice. ρ is already per server.": (
                busy * (rho / servers) ** power / (1 - rho / servers)
            ),
            "You divided by c twice below the line.": wanted / servers,
            "The c below the line is missing.": wanted * servers,
            "Put brackets round the whole of `servers * (1 - rho)`.": wanted * (1 - rho) ** 2,
            "Multiply by the mean service at the end.": wanted / services.mean(),
            "Square each cv.": bare * sum(cvs),
            "A squared cv is the variance divided by the squared mean.": bare * variances,
            "Take the mean of the two squared cvs: divide by 2.": 2 * wanted,
            "The − 1 stands outside the square root.": (
                wanted * rho ** (math.sqrt(2 * servers + 1) - power)
            ),
        }
        expect_call(approximate_wait, (gaps, services, servers), wanted, traps, 0.005)
    return "In `qlib` this is `qlib.theory.sakasegawa`."


@exercise("airport_measures", "measure one day")
def airport_measures(measures: Any) -> str:
    # The waits are 0, 8, 10, 12, 10 and 0, and the departures 9, 12, 18, 20, 35 and 42.
    run = qlib.serve([0, 1, 2, 6, 10, 40], [9, 3, 6, 2, 15, 2])
    case = f"For the waits {shown(run.wait)} and departures {shown(run.departure)},"
    for deadline, missed in [(20, 2), (10, 5), (50, 0)]:
        got = call(measures, run, deadline)
        names = ["longest wait", "long waits", "missed"]
        if not isinstance(got, Mapping) or not set(names) <= set(got):
            raise NotYet(f"Return a dict with the keys {shown(names)}. You gave {shown(got)}.")
        traps = {
            "That is the longest residence.": run.residence.max(),
            "That is the mean.": run.wait.mean(),
        }
        expect(f'{case} your "longest wait"', got["longest wait"], 12, traps)
        traps = {
            "A wait of exactly 10 minutes counts too.": 1,
            "That is a share. Count the passengers.": 3 / 6,
            "That adds up their minutes. Count the passengers.": 32,
            "Count waits, not residences.": 4,
        }
        expect(f'{case} your count of "long waits"', got["long waits"], 3, traps)
        traps = {
            "Whoever is done exactly at the deadline is in time.": sum(run.departure >= deadline),
            "Check-in must be finished by then, so use `run.departure`.": sum(run.start > deadline),
            "That is a share. Count the passengers.": missed / 6,
        }
        expect(f'{case} with a deadline of {deadline}, "missed"', got["missed"], missed, traps)
    return "Three hundred passengers have become three numbers."


@exercise("desk_sweep", "sweep the desks")
def desk_sweep(sweep: Any) -> str:
    for desk_counts, window, days in [([4, 8], 60, 100), ([3, 5], 90, 60)]:
        got = call(sweep, list(desk_counts), window, days)
        called = call_text(sweep, desk_counts, window, days)
        if not isinstance(got, Mapping) or set(got) != set(desk_counts):
            raise NotYet(f"{called} gave {shown(got)}. Return a dict with a key for each count.")
        for desks, interval in got.items():
            if not isinstance(interval, Interval):
                raise NotYet("Each value should be what `qlib.confidence_interval` returns.")
            longest = _longest_waits(desks, window, 300)
            mean, sd = longest.mean(), longest.std()
            if abs(interval.mean - mean) > SIGMAS * sd * math.sqrt(1 / days + 1 / len(longest)):
                raise NotYet(
                    f"In {called}, the mean for {desks} desks is {interval.mean:.1f}, and it "
                    f'should be near {mean:.0f}. Use the column `"longest wait"`, and hand on both '
                    "the desks and the window."
                )
            if not 0.5 < interval.half_width / (2 * sd / math.sqrt(days)) < 2:
                raise NotYet(
                    f"In {called}, the interval for {desks} desks has the wrong width for {days} "
                    "days. Hand `days` on, and make it from one value for each day."
                )
    return "Change one thing, keep the rest, and give every mean its interval."


@exercise("fewest_desks", "open earlier")
def fewest_desks(fewest: dict[int, Any]) -> str:
    for window, wanted in FEWEST_DESKS.items():
        traps = {
            "Four desks need two and a half hours for the work, so the last passengers wait about "
            "half an hour.": 4 if window == 120 else math.nan,
            "That many can be enough on a lucky day, but not on four days in five.": wanted - 1,
            "That meets the target, but so do fewer desks.": wanted + 1,
        }
        advice = 'Look for the first count at which the mean of `"good day"` reaches 0.8.'
        what = f"For a window of {window} minutes, the answer"
        expect_worked_out(what, fewest[window], wanted, advice, traps)
    return "Each extra half hour saves two desks."


@exercise("stations_in_series", "check-in, then security")
def stations_in_series(total_residences: Any) -> str:
    for arrivals, check_ins, screenings, desks in [
        ([1, 2, 3], [2, 2, 1], [3, 1, 2], 1),
        ([0, 1, 2, 4], [6, 1, 2, 1], [2, 3, 1, 4], 2),
    ]:
        first = qlib.serve(arrivals, check_ins, desks)
        second = qlib.serve(first.departure, screenings)
        mixed_up = qlib.serve(np.sort(first.departure), screenings)
        traps = {
            "That is security alone. Count from the arrival at check-in.": second.residence,
            "Those are times on the clock. Take off the arrivals.": second.departure,
            "Security's arrivals are check-in's departures.": (
                first.residence + qlib.serve(arrivals, screenings).residence
            ),
            "Passengers overtake at check-in, so sorting the departures mixes them up.": (
                mixed_up.departure - arrivals
            ),
            "Do not sort the departures: passengers overtake at check-in, so it mixes them up.": (
                first.residence + mixed_up.residence
            ),
            "Check-in has `desks` servers.": (
                qlib.serve(qlib.serve(arrivals, check_ins).departure, screenings).departure
                - arrivals
            ),
            "Security has one lane.": (
                qlib.serve(first.departure, screenings, desks).departure - arrivals
            ),
        }
        args = (arrivals, check_ins, screenings, desks)
        expect_call(total_residences, args, second.departure - arrivals, traps)
    return "That is a network of queues."


@exercise("unequal_speeds", "servers of unequal speed")
def unequal_speeds(start_on_fastest: Any, hand_back: Any) -> str:
    arrivals, services = [0, 1, 2, 10, 11], [8, 6, 4, 4, 3]
    for speeds, wanted, traps in [
        (
            [1, 2],
            [4, 7, 6, 12, 14],
            {
                "The service takes `job.service / speed`.": [8, 7, 11, 14, 14],
                "Take the fastest of the free servers.": [8, 4, 6, 14, 12.5],
                "A faster server needs less time: divide by the speed.": [16, 7, 11, 15, 18],
            },
        ),
        ([2, 2, 1], [4, 4, 6, 12, 12.5], {}),
    ]:
        station = Station(len(speeds))
        station.free = list(speeds)
        jobs = _serve_unequal(station, arrivals, services, start_on_fastest, hand_back)
        case = f"With speeds {shown(speeds)}, arrivals {shown(arrivals)} and services "
        case += f"{shown(services)}, the list of"
        expect(f"{case} departures", [job.departure for job in jobs], wanted, traps)
    return "The loop, the handlers and the invariants did not have to change."


def _serve_unequal(
    station: Station, arrivals: list[int], services: list[int], begin: Any, hand_back: Any
) -> list[Job]:
    def start(job: Job) -> None:
        busy = station.busy
        call(begin, station, job, returns=False)
        expect(f"After a start with {busy} busy, `state.busy`", station.busy, busy + 1)
        expect(f"At time {station.clock:g}, `job.start`", job.start, station.clock)

    def leave(job: Job) -> None:
        busy = station.busy
        call(hand_back, station, job, returns=False)
        if station.busy != busy:
            raise NotYet("Leave `state.busy` alone in `hand_back`: your departure handler does it.")
        station.busy -= 1
        count_free()

    def count_free() -> None:
        if len(station.free) != station.servers - station.busy:
            raise NotYet(
                f"At time {station.clock:g}, {station.busy} of {station.servers} servers are busy, "
                f"but `state.free` is {shown(station.free)}. A start takes one speed out, and a "
                "departure puts it back."
            )

    jobs = list(map(Job, arrivals, services))
    for _ in station.steps(jobs, start, leave):
        count_free()
    return jobs


@contextmanager
def _busy(busy: int, servers: int) -> Iterator[None]:
    """Open any complaint about a handler with the number of busy servers."""
    try:
        yield
    except NotYet as fault:
        verb = "is" if busy == 1 else "are"
        raise NotYet(f"Of {servers} servers, {busy} {verb} busy. {fault}") from None


def _alarm(
    function: Any, *args: Any, errors: tuple[type[Exception], ...] = (AssertionError,)
) -> bool:
    """Say whether an assertion fails in the student's function."""
    try:
        call(function, *args, returns=False)
    except errors:
        return True
    return False


def _times(jobs: Any) -> list[tuple[float, float]]:
    return [(job.arrival, job.service) for job in jobs]


def _require_all(case: str, done: Any, count: int) -> None:
    if len(done) > count:
        raise NotYet(
            f"{case} {len(done)} jobs came back. Jobs have leaked in from another run. Make each "
            "list in `__init__`: one in the body of a class is shared by all its objects."
        )
    if len(done) < count:
        raise NotYet(
            f"{case} {len(done)} of the {count} jobs came back. Go on until "
            "`self.events` is empty, and call the right handler for each kind of event."
        )


def _require_served(case: str, done: Any, arrivals: Any, services: Any, servers: int) -> None:
    _require_all(case, done, len(arrivals))
    got = sorted(job.departure for job in done)
    wanted = np.sort(qlib.serve(arrivals, services, servers).departure)
    traps = {"Set `self.clock` to the event's time.": [0] * len(done)}
    expect(f"{case} the list of departures", got, wanted, traps)


def _simulator(extra: int = 0, discipline: str = "fifo", lost: int = 0) -> type:
    """Return a class that is used like `GGc`, with a fault if one is asked for."""

    class Simulator:
        def __init__(self, gaps: Any, services: Any, servers: int, count: int, seed: int) -> None:
            self.record = qlib.simulate(
                gaps, services, servers + extra, count, seed=seed, discipline=discipline
            )
            self.done: list[Job] = []

        def run(self) -> list[Job]:
            run = self.record
            jobs = map(Job, run.arrival, run.service, run.start, run.departure)
            self.done = sorted(jobs, key=lambda job: job.departure)[: len(run.arrival) - lost]
            return self.done

    return Simulator


def _longest_waits(desks: int, window: int, days: int) -> np.ndarray:
    rng = np.random.default_rng(7)
    times = ((np.sort(rng.uniform(0, window, 300)), rng.uniform(1, 3, 300)) for _ in range(days))
    return np.array([qlib.serve(*day, desks).wait.max() for day in times])
