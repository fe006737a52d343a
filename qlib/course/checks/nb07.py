"""Checks for notebook 07: many servers, the `GGc` class, its tests, and the airport.

A simulator is judged by starts and departures, which no rule for ties can change, and never by the
order in which it handles two events at one time.
"""

import functools
import itertools
import math
from collections import deque
from typing import Any

import numpy as np

import qlib
from qlib import recursions
from qlib.course.chance import SIGMAS, expect_drawn, near
from qlib.course.checks import events, inputs
from qlib.course.checks.events import NOW, column, fails, job_list
from qlib.course.checks.stand_ins import Job, Station, ggc
from qlib.course.compare import Findings, call, equals, expect, expect_worked_out, gives
from qlib.course.exercises import NotYet, exercise
from qlib.course.forms import as_dict, as_interval, same
from qlib.course.showing import call_text, shown

DDC_SERVERS = (1, 2, 5, 6, 7)
DAYS = 400  # from which the check estimates the longest wait
FEWEST_DESKS = {60: 9, 90: 7, 120: 5}  # the tests derive these from simulated days


@exercise("ggc_arrival_handler", "arrivals with many servers")
def ggc_arrival_handler(handle_arrival: Any, State: Any, Job: Any) -> Findings:
    for servers, busy, waiting in [(3, 0, 0), (3, 2, 0), (3, 3, 0), (2, 2, 3), (5, 4, 0)]:
        state, free = events.mid_run(State(servers), Job(0, 1), busy=busy), busy < servers
        case = f"A job arrives at time {NOW}, with {busy} of {servers} busy and {waiting} waiting."
        yield events.try_arrival(handle_arrival, state, Job, waiting, free, case)
        traps = {"`start_service` already adds one.": busy + 2 * free}
        yield equals(f"{case} Afterwards `state.busy`", state.busy, busy + free, traps)
    return "With one server, this is the handler of notebook 06."


@exercise("ggc_departure_handler", "departures with many servers")
def ggc_departure_handler(handle_departure: Any, State: Any, Job: Any) -> Findings:
    for servers, busy, waiting in [(3, 3, 0), (3, 3, 3), (2, 2, 1), (3, 1, 0)]:
        state, wanted = events.mid_run(State(servers), Job(0, 1), busy=busy), busy - (not waiting)
        case = f"A job leaves at time {NOW}, with {busy} of {servers} busy and {waiting} waiting."
        events.try_departure(handle_departure, state, Job, waiting, case)
        traps = {
            "Only one server has finished. The others are still at work.": bool(waiting),
            "Take one off at every departure.": wanted + 1,
            "`start_service` adds one, so take one off before it.": wanted + (waiting > 0),
            "`start_service` already adds one.": wanted + 2 * (waiting > 0),
        }
        yield equals(f"{case} Afterwards `state.busy`", state.busy, wanted, traps)
    return "A departure frees one server, so at most one job starts."


@exercise("ggc_invariants", "two invariants")
def ggc_invariants(assert_invariants: Any, State: Any) -> str:
    alarms = {}
    for servers, waiting in itertools.product((3, 1, 5), (0, 1, 4)):
        for busy in range(-1, servers + 2):
            state = events.mid_run(State(servers), Job(0, 1), busy=busy)
            state.line.extend(Job(k, 1) for k in range(waiting))
            alarms[servers, busy, waiting] = fails(assert_invariants, state, by=AssertionError)
    if not any(alarms.values()):
        raise NotYet(
            "Even on broken states, no `assert` failed. The form is `assert condition, message`, "
            "with no brackets round the two: a pair in brackets always counts as true."
        )
    for (servers, busy, waiting), alarm in alarms.items():
        fault = "A job waits while a server is free." * (waiting > 0 and busy < servers)
        fault = "More are busy than there are servers." if busy > servers else fault
        fault = "A count cannot be negative." if busy < 0 else fault
        case = f"With `servers={servers}`, `busy={busy}` and {waiting} waiting,"
        if alarm and not fault:
            raise NotYet(f"{case} an assertion failed. But a right simulator can be in that state.")
        if fault and not alarm:
            raise NotYet(f"{case} no `assert` failed, and one should. {fault}")
    return "Silent on every sound state, and loud on every broken one."


@exercise("station_loop", "the loop as a method")
def station_loop(Station: Any, Job: Any) -> Findings:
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

    for servers, (arrivals, services) in zip([1, 3, 2, 5], inputs.CUSTOMERS, strict=True):
        inspected: set[int] = set()
        station, jobs = Watched(servers), list(map(Job, arrivals, services))
        for job in jobs:
            station.schedule(job.arrival, "arrival", job)
        yield events.served(call(station.run), arrivals, services, servers)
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
def schedule_next_arrival(schedule_next: Any, State: Any) -> Findings:
    cases: inputs.Cases = [[(2, 5), (1, 4), (6, 3)], [(0.25, 1.5)], [(0, 2), (0, 2)]]
    for pairs in cases:
        state = events.mid_run(State(2), Job(0, 1), to_come=deque(pairs))
        case, (gap, service) = f"At time {NOW}, `to_come` holds {shown(pairs)}.", pairs[0]
        call(schedule_next, state, returns=False)
        if len(new := [event for event in state.events if event[0] != events.LATER]) != 1:
            raise NotYet(f"{case} You scheduled {len(new)} events. Schedule one arrival.")
        expect(f"{case} Afterwards `state.clock`", state.clock, NOW)
        traps: dict[str, Any] = {
            "That is the gap. Add it to the clock.": gap,
            "A pair is `(gap, service)`.": NOW + service,
            "`pop()` takes the last pair, and `popleft()` the first.": NOW + pairs[-1][0],
        }
        yield equals(f"{case} The time of your event", new[0][0], NOW + gap, traps, topic="time")
        times = [(field.arrival, field.service) for field in new[0] if hasattr(field, "service")]
        if "arrival" not in new[0] or not times:
            raise NotYet(f"{case} The event should be of the kind `ARRIVAL`, with a new `Job`.")
        traps = {"A job holds its arrival time, not its gap.": pairs[0]}
        yield equals(f"{case} Your job's pair of times", times[0], (NOW + gap, service), traps)
        yield equals(f"{case} Afterwards `to_come`", list(state.to_come), pairs[1:], topic="left")
    state = events.mid_run(State(2), Job(0, 1), to_come=deque())
    if fails(schedule_next, state, by=IndexError) or len(state.events) > 1:
        raise NotYet(
            "When `to_come` is empty, the function should do nothing. Test for that first, by its "
            "length: a deque is never equal to `[]`."
        )
    return "One arrival on the heap is all that the loop ever needs."


@exercise("ggc_class", "the whole simulator")
def ggc_class(GGc: Any) -> Findings:
    class Watched(GGc):
        def assert_invariants(self) -> None:
            if len(self.events) > self.servers + 1:
                raise NotYet(
                    f"With {self.servers} servers your heap grew to {len(self.events)} events. "
                    "It should hold one departure for each busy server, and only one arrival."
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
    yield events.served(done, [2, 4, 6, 8, 10, 12], [5] * 6, 2)

    done = job_list(call(random.run))
    jobs = sorted(done, key=lambda job: job.arrival)[-1000:]
    arrivals, needs = column(job_list(jobs, 1000), "arrival"), column(jobs, "service")
    yield events.served(done, arrivals, needs, 3)
    expect_drawn("gaps", np.diff(arrivals, prepend=0), gaps)
    expect_drawn("services", needs, services)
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
        got = as_dict(seventh_leaves, DDC_SERVERS)[servers]
        expect_worked_out(what, got, run.departure[-1], advice, traps)
    return "Six servers are just enough, and a seventh adds nothing."


@exercise("ddc_test", "a test as a function")
def ddc_test(test_ddc: Any) -> str:
    for servers in DDC_SERVERS:
        if error := fails(test_ddc, ggc(), servers):
            waits = shown(qlib.serve(10 * np.arange(8), 60, servers).wait)
            case = f"With `servers={servers}` your test fails a right simulator"
            error.add_note(f"{case}, whose waits begin {waits}.")
            raise error

    if not fails(test_ddc, None, 1):
        raise NotYet("Your test never uses its argument `Simulator`. Run that class, and no other.")

    def shift(k: int, minutes: float, when: int, done: list[Job], servers: int) -> None:
        job, minutes = done[k % len(done)], minutes * (servers == when)
        job.start, job.departure = job.start + minutes, job.departure + minutes

    broken = {
        "has one server too many": (2, ggc(extra=1)),
        "serves the last in the line first": (2, ggc(discipline="lifo")),
        "loses its last job": (1, ggc(spoil=lambda done, servers: done.pop())),
    }
    for k in range(50):
        servers, minutes = DDC_SERVERS[k % 5], (0.5, -0.5)[k % 2]
        fault = f"gets the wait of job k = {k} wrong by {minutes} minutes, and all the others right"
        broken[fault] = servers, ggc(spoil=functools.partial(shift, k, minutes, servers))
    for fault, (servers, simulator) in broken.items():
        if not fails(test_ddc, simulator, servers):
            raise NotYet(f"With `servers={servers}`, your test passes a simulator that {fault}.")
    return "It passes a right simulator, and catches even one wrong wait in the middle of a run."


@exercise("sakasegawa", "Sakasegawa's approximation")
def sakasegawa(approximate_wait: Any) -> Findings:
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
        bare, twice, inside = wanted / sum(cvs**2), rho / servers, math.sqrt(2 * servers + 1)
        busy = wanted * (1 - rho) / rho**power
        traps = {
            "ρ is the load per server, so divide by c.": busy * load**power / (1 - load),
            "You divided the load by c twice: ρ is per server.": busy * twice**power / (1 - twice),
            "You divided by c twice below the line.": wanted / servers,
            "The c below the line is missing.": wanted * servers,
            "Put brackets round the whole of `servers * (1 - rho)`.": wanted * (1 - rho) ** 2,
            "Multiply by the mean service at the end.": wanted / services.mean(),
            "Square each cv.": bare * sum(cvs),
            "A squared cv is the variance divided by the squared mean.": bare * variances,
            "Take the mean of the two squared cvs: divide by 2.": 2 * wanted,
            "The − 1 stands outside the square root.": wanted * rho ** (inside - power),
        }
        yield gives(approximate_wait, (gaps, services, servers), wanted, traps, 0.005)
    return "In `qlib` this is `qlib.theory.sakasegawa`."


@exercise("airport_measures", "measure one day")
def airport_measures(measures: Any) -> Findings:
    # The waits are 0, 8, 10, 12, 10 and 0, and the departures 9, 12, 18, 20, 35 and 42.
    one_desk = qlib.serve([0, 1, 2, 6, 10, 40], [9, 3, 6, 2, 15, 2])  # waits 0, 8, 10, 12, 10, 0
    two_desks = qlib.serve([0, 0, 0.25, 0.5, 1, 30], [10, 20.5, 0.75, 1.5, 9, 1], 2)
    for run, deadline in [(one_desk, 20), (one_desk, 10), (one_desk, 50), (two_desks, 20.5)]:
        got = as_dict(call(measures, run, deadline), ["longest wait", "long waits", "missed"])
        case = f"For the waits {shown(run.wait)} and departures {shown(run.departure)}, your"
        traps = {"That is the longest residence, which includes the service.": run.residence.max()}
        traps["That is the mean wait. Take the maximum."] = run.wait.mean()
        yield equals(f'{case} "longest wait"', got["longest wait"], run.wait.max(), traps)
        long, late = run.wait >= 10, run.departure > deadline
        traps = {
            "A wait of exactly 10 minutes counts too.": sum(run.wait > 10),
            "That is a share. Count the passengers.": long.mean(),
            "That adds up their minutes. Count the passengers.": sum(run.wait[long]),
            "Count waits, not residences.": sum(run.residence >= 10),
        }
        yield equals(f'{case} "long waits"', got["long waits"], sum(long), traps, topic="long")
        traps = {
            "Whoever is done exactly at the deadline is in time.": sum(run.departure >= deadline),
            "Check-in must be finished by then, so use `run.departure`.": sum(run.start > deadline),
            "That is a share. Count the passengers.": late.mean(),
        }
        what = f'{case} "missed" for a deadline of {deadline}'
        yield equals(what, got["missed"], sum(late), traps, topic="missed")
    return "Three hundred passengers have become three numbers."


@exercise("desk_sweep", "sweep the desks")
def desk_sweep(sweep: Any) -> Findings:
    for desk_counts, window, days in [([8, 4], 60, 40), ([3, 6, 5], 90, 240)]:
        called = call_text(sweep, desk_counts, window, days)
        got = as_dict(call(sweep, list(desk_counts), window, days), desk_counts)
        expect(f"In {called}, the list of keys", sorted(got), sorted(desk_counts))
        for desks in desk_counts:
            interval = as_interval(got[desks], f"Your value for {desks} desks")
            (mean, sd), what = _longest_wait(desks, window), f"In {called}, for {desks} desks, the"
            traps = {"That is a window of 60. Hand `window` on.": _longest_wait(desks, 60)[0]}
            leeway = SIGMAS * sd * math.sqrt(1 / days + 1 / DAYS)
            yield near(f"{what} mean", interval.mean, mean, leeway, traps)
            width = 2 * sd / math.sqrt(days)
            leeway = width * SIGMAS * math.sqrt(0.7 / days + 0.7 / DAYS)
            yield near(f"{what} half-width", interval.half_width, width, leeway, topic="width")
    if same(call(sweep, [4], 60, 5), dict(call(sweep, [4], 60, 6).items())):
        raise NotYet("Five days and six days gave the same interval. Hand `days` on.")
    return "Change one thing, keep the rest, and give every mean its interval."


@exercise("fewest_desks", "open earlier")
def fewest_desks(fewest: dict[int, Any]) -> str:
    for window, wanted in FEWEST_DESKS.items():
        traps = {
            "That many can be enough on a lucky day, but not on four days in five.": wanted - 1,
            "That meets the target, but so do fewer desks.": wanted + 1,
        }
        if window == 120:
            why = "Four desks need two and a half hours, so the last passengers wait half an hour."
            traps = {why: 4, "That meets the target, but so do fewer desks.": 6}
        advice = 'Look for the first count at which the mean of `"good day"` reaches 0.8.'
        what = f"For a window of {window} minutes, the answer"
        expect_worked_out(what, as_dict(fewest, FEWEST_DESKS)[window], wanted, advice, traps)
    return "Each extra half hour saves two desks."


@exercise("stations_in_series", "check-in, then security")
def stations_in_series(total_residences: Any) -> Findings:
    cases: inputs.Cases = [
        ([1, 2, 3], [2, 2, 1], [3, 1, 2], 1),
        ([0, 1, 2, 4], [6, 1, 2, 1], [2, 3, 1, 4], 2),
        ([2.5, 0, 0, 1, 0.5], [1, 6.25, 2, 1.75, 3], [2, 0.5, 2, 4, 1.5], 3),
    ]
    for arrivals, check_ins, screenings, desks in cases:
        first, one_desk = qlib.serve(arrivals, check_ins, desks), qlib.serve(arrivals, check_ins)
        second, alone = qlib.serve(first.departure, screenings), qlib.serve(arrivals, screenings)
        mixed_up = qlib.serve(np.sort(first.departure), screenings)
        ends = {
            "Those are times on the clock. Take off the arrivals.": second.departure + arrivals,
            "Security's arrivals are check-in's departures.": first.departure + alone.residence,
            "Passengers overtake at check-in, so sorting mixes them up.": mixed_up.departure,
            "Do not sort: passengers overtake at check-in.": first.departure + mixed_up.residence,
            "Check-in has `desks` servers.": qlib.serve(one_desk.departure, screenings).departure,
            "Security has one lane.": qlib.serve(first.departure, screenings, desks).departure,
        }
        traps = {why: end - arrivals for why, end in ends.items()}
        traps["That is security alone. Count from the arrival at check-in."] = second.residence
        args = (arrivals, check_ins, screenings, desks)
        yield gives(total_residences, args, second.departure - arrivals, traps)
    return "That is a network of queues."


@exercise("unequal_speeds", "servers of unequal speed")
def unequal_speeds(start_on_fastest: Any, hand_back: Any) -> str:
    arrivals, services = [0, 1, 2, 10, 11], [8, 6, 4, 4, 3]
    traps = {
        "The service takes `job.service / speed`.": [8, 7, 11, 14, 14],
        "Take the fastest of the free servers.": [8, 4, 6, 14, 12.5],
        "A faster server needs less time: divide by the speed.": [16, 7, 11, 15, 18],
    }
    cases: inputs.Cases = [
        ([1, 2], [4, 7, 6, 12, 14], traps),
        ([2, 2, 1], [4, 4, 6, 12, 12.5], {}),
        ([0.5, 2.5, 2], [3.2, 4, 10, 11.6, 12.5], {}),
    ]
    for speeds, wanted, traps in cases:
        station = Station(len(speeds))
        station.free = list(speeds)
        jobs = list(map(Job, arrivals, services))
        _serve_unequal(station, jobs, start_on_fastest, hand_back)
        case = f"With speeds {shown(speeds)}, arrivals {shown(arrivals)} and services "
        case += f"{shown(services)}, the list of"
        expect(f"{case} departures", column(jobs, "departure"), wanted, traps)
    return "The loop, the handlers and the invariants did not have to change."


def _serve_unequal(station: Station, jobs: list[Job], begin: Any, hand_back: Any) -> None:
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

    for _ in station.steps(jobs, start, leave):
        count_free()


@functools.cache
def _longest_wait(desks: int, window: int) -> tuple[float, float]:
    """Return the mean and the standard deviation of a day's longest wait."""
    rng, shape = np.random.default_rng(7), (DAYS, 300)
    arrivals = np.sort(rng.uniform(0, window, shape))
    longest = (recursions.fifo(arrivals, rng.uniform(1, 3, shape), desks) - arrivals).max(axis=1)
    return longest.mean(), longest.std()
