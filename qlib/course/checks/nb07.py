"""Checks for notebook 07: many servers, the `GGc` class, its tests, and the airport.

A simulator is judged by starts and departures, which no rule for ties can change, and never by the
order in which it handles two events at one time.
"""

import functools
import itertools
import math
from collections import deque
from collections.abc import Iterator
from typing import Any

import numpy as np

import qlib
from qlib import recursions
from qlib.course.chance import SIGMAS, expect_drawn, near
from qlib.course.checks import events, inputs
from qlib.course.checks.events import NOW, column, fails, job_list
from qlib.course.checks.stand_ins import Job, Station, ggc
from qlib.course.compare import Finding, Findings, call, equals, expect, expect_worked_out, gives
from qlib.course.exercises import NotYet, exercise
from qlib.course.forms import as_dict, as_interval
from qlib.course.showing import call_text, shown

DDC_SERVERS = (1, 2, 5, 6, 7)
DAYS = 400  # from which the checks estimate the measures of a day
ADDED_TWICE = "`start_service` already adds 1 to `state.busy`, so do not add 1 yourself."
SWEPT = "Only the number of desks changes, and every mean has its confidence interval."
FEWEST_DESKS = {60: 9, 90: 7, 120: 5}  # the tests derive these from simulated days


@exercise("ggc_arrival_handler", "arrivals with many servers")
def ggc_arrival_handler(handle_arrival: Any, State: Any, Job: Any) -> Findings:
    for servers, busy, waiting in [(3, 0, 0), (3, 2, 0), (3, 3, 0), (2, 2, 3), (5, 4, 0)]:
        state, free = events.mid_run(State(servers), Job(0, 1), busy=busy), busy < servers
        case = f"A job arrives at time {NOW}. {_before(servers, busy, waiting)}"
        yield events.try_arrival(handle_arrival, state, Job, waiting, free, case)
        traps = {ADDED_TWICE: busy + 2 * free}
        yield equals(f"{case} Afterwards `state.busy`", state.busy, busy + free, traps)
    return "With one server, this handler does the same as the handler of notebook 06."


@exercise("ggc_departure_handler", "departures with many servers")
def ggc_departure_handler(handle_departure: Any, State: Any, Job: Any) -> Findings:
    for servers, busy, waiting in [(3, 3, 0), (3, 3, 3), (2, 2, 1), (3, 1, 0)]:
        state, wanted = events.mid_run(State(servers), Job(0, 1), busy=busy), busy - (not waiting)
        case = f"A job leaves at time {NOW}. {_before(servers, busy, waiting)}"
        events.try_departure(handle_departure, state, Job, waiting, case)
        traps = {
            "Only one server has finished. The others are still busy.": bool(waiting),
            "Subtract 1 from `state.busy` at every departure.": wanted + 1,
            "`start_service` adds 1, so subtract 1 even when a job is waiting.": wanted
            + (waiting > 0),
            ADDED_TWICE: wanted + 2 * (waiting > 0),
        }
        yield equals(f"{case} Afterwards `state.busy`", state.busy, wanted, traps)
    return "A departure makes one server free, so at most one job starts service."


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
            "The check tried impossible states, but no `assert` failed. Write "
            "`assert condition, message`, with no brackets around the two parts. Python treats a "
            "pair in brackets as true, whatever it contains."
        )
    for (servers, busy, waiting), alarm in alarms.items():
        fault = "A job waits while a server is free." * (waiting > 0 and busy < servers)
        fault = "The number of busy servers is greater than c." if busy > servers else fault
        fault = "The number of busy servers cannot be negative." if busy < 0 else fault
        case = f"With `servers={servers}`, `busy={busy}` and a queue length of {waiting},"
        if alarm and not fault:
            raise NotYet(f"{case} an assertion failed. But that state is possible.")
        if fault and not alarm:
            raise NotYet(f"{case} no `assert` failed, but that state is impossible. {fault}")
    return "Your assertions accept the possible states, and fail for the impossible states."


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
                "Otherwise a subclass cannot override them."
            )
        if not inspected >= set(range(1, station.handled + 1)):
            raise NotYet("Call `self.assert_invariants()` inside the loop, after each handler.")
    return "Every run now tests the invariants after every event."


@exercise("small_failing_case", "a small case that shows the bug")
def small_failing_case(arrivals: Any, services: Any) -> str:
    try:
        run = qlib.serve(arrivals, services, servers=2)
    except (TypeError, ValueError) as error:
        raise NotYet(f"Give two lists of times, one entry for each job: {error}") from None
    if len(run.arrival) > 4:
        raise NotYet(f"You gave {len(run.arrival)} jobs. Use at most four.")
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
        "With those jobs, no invariant fails. At a departure, the faulty handler starts the "
        "service of one job, and another job must still be waiting after that. How many jobs "
        "must be in the queue just before the departure?"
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
            "That is the interarrival time. Add it to the clock.": gap,
            "That uses the service time. Each pair is `(gap, service)`.": NOW + service,
            "`pop()` takes the last pair, and `popleft()` takes the first.": NOW + pairs[-1][0],
        }
        yield equals(f"{case} The time of your event", new[0][0], NOW + gap, traps, topic="time")
        times = [(field.arrival, field.service) for field in new[0] if hasattr(field, "service")]
        if "arrival" not in new[0] or not times:
            raise NotYet(f"{case} The event should be of the kind `ARRIVAL`, with a new `Job`.")
        traps = {"A job stores its arrival time, and not its interarrival time.": pairs[0]}
        yield equals(f"{case} Your job's pair of times", times[0], (NOW + gap, service), traps)
        yield equals(f"{case} Afterwards `to_come`", list(state.to_come), pairs[1:], topic="left")
    state = events.mid_run(State(2), Job(0, 1), to_come=deque())
    if fails(schedule_next, state, by=IndexError) or len(state.events) > 1:
        raise NotYet(
            "When `to_come` is empty, the function should do nothing. Test its length first. Note "
            "that a deque is never equal to `[]`."
        )
    return "The future event list needs only one arrival at a time."


@exercise("ggc_class", "the whole simulator")
def ggc_class(GGc: Any) -> Findings:
    class Watched(GGc):
        def assert_invariants(self) -> None:
            if len(self.events) > self.servers + 1:
                raise NotYet(
                    f"With {self.servers} servers, your future event list grew to "
                    f"{len(self.events)} events. It should hold one departure for each busy "
                    "server, and only one arrival."
                )
            super().assert_invariants()

    # Both exist before either runs, so anything that they share will show.
    steady = Watched(qlib.constant(2), qlib.constant(5), 2, 6, 1)
    gaps, services = qlib.exponential(rate=2), qlib.exponential(rate=1)
    random = Watched(gaps, services, 3, 1000, 1)
    done = job_list(call(steady.run))
    case = "With 2 servers, 6 jobs, interarrival times of 2 and service times of 5,"
    if not done:
        raise NotYet(f"{case} no job was served. Pass each job to `super().handle_arrival`.")
    if len(done) < 6:
        raise NotYet(
            f"{case} the run returned only {len(done)} of the jobs. Call `self.schedule_next()` "
            "at every arrival, whether the job waits or not."
        )
    yield events.served(done, [2, 4, 6, 8, 10, 12], [5] * 6, 2)

    done = job_list(call(random.run))
    jobs = sorted(done, key=lambda job: job.arrival)[-1000:]
    arrivals, needs = column(job_list(jobs, 1000), "arrival"), column(jobs, "service")
    yield events.served(done, arrivals, needs, 3)
    expect_drawn("interarrival times", np.diff(arrivals, prepend=0), gaps)
    expect_drawn("service times", needs, services)
    return "Your class simulates any two distributions, with any number of servers."


@exercise("ddc_departures", "predict D/D/c")
def ddc_departures(seventh_leaves: dict[int, Any]) -> str:
    for servers in DDC_SERVERS:
        run = qlib.serve(10 * np.arange(1, 8), [60] * 7, servers)
        traps = {
            "This customer arrives at time 70, but must wait until a server is free.": 130,
            "That is the time at which the service starts.": run.start[-1],
            "That is the residence time. Give the departure time.": run.residence[-1],
            "That is the waiting time. Give the departure time.": run.wait[-1],
            "The first customer arrives at time 10, and not at 0.": run.departure[-1] - 10,
        }
        advice = "Make a hand table, and give each customer to the server that is free first."
        what = f"With c = {servers}, the departure time of the seventh customer"
        got = as_dict(seventh_leaves, DDC_SERVERS)[servers]
        expect_worked_out(what, got, run.departure[-1], advice, traps)
    return "With six servers nobody waits, so a seventh server changes nothing."


@exercise("ddc_test", "a test as a function")
def ddc_test(test_ddc: Any) -> str:
    for servers in DDC_SERVERS:
        if error := fails(test_ddc, ggc(), servers):
            waits = shown(qlib.serve(10 * np.arange(8), 60, servers).wait)
            case = f"With `servers={servers}` your test fails for a correct simulator"
            error.add_note(f"{case}, whose first waiting times are {waits}.")
            raise error

    if not fails(test_ddc, None, 1):
        raise NotYet("Your test never uses its argument `Simulator`. Run that class, and no other.")

    def shift(k: int, minutes: float, when: int, done: list[Job], servers: int) -> None:
        job, minutes = done[k % len(done)], minutes * (servers == when)
        job.start, job.departure = job.start + minutes, job.departure + minutes

    broken = {
        "has one server too many": (2, ggc(extra=1)),
        "serves the last job in the queue first": (2, ggc(discipline="lifo")),
        "loses its last job": (1, ggc(spoil=lambda done, servers: done.pop())),
    }
    for k in range(50):
        servers, minutes = DDC_SERVERS[k % 5], (0.5, -0.5)[k % 2]
        fault = f"has an error of {minutes} minutes in one waiting time, that of job k = {k}"
        broken[fault] = servers, ggc(spoil=functools.partial(shift, k, minutes, servers))
    for fault, (servers, simulator) in broken.items():
        if not fails(test_ddc, simulator, servers):
            raise NotYet(f"With `servers={servers}`, your test passes a simulator that {fault}.")
    return "Your test accepts a correct simulator, and detects even a single wrong waiting time."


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
            "ρ is the offered load per server, so divide λ E[S] by c.": busy
            * load**power
            / (1 - load),
            "You divided the offered load by c twice. ρ is λ E[S] / c.": busy
            * twice**power
            / (1 - twice),
            "The denominator should contain c only once.": wanted / servers,
            "The factor c in the denominator is missing.": wanted * servers,
            "Put brackets around the denominator, `servers * (1 - rho)`.": wanted * (1 - rho) ** 2,
            "Multiply by the mean service time at the end.": wanted / services.mean(),
            "Square each coefficient of variation.": bare * sum(cvs),
            "Divide each variance by the square of its mean.": bare * variances,
            "Divide the sum of the two squared coefficients of variation by 2.": 2 * wanted,
            "In the exponent, the − 1 is outside the square root.": wanted
            * rho ** (inside - power),
        }
        yield gives(approximate_wait, (gaps, services, servers), wanted, traps, 0.005)
    return "The function `qlib.theory.sakasegawa` calculates the same approximation."


@exercise("airport_measures", "measure one day")
def airport_measures(measures: Any) -> Findings:
    # The waits are 0, 8, 10, 12, 10 and 0, and the departures 9, 12, 18, 20, 35 and 42.
    one_desk = qlib.serve([0, 1, 2, 6, 10, 40], [9, 3, 6, 2, 15, 2])
    two_desks = qlib.serve([0, 0, 0.25, 0.5, 1, 30], [10, 20.5, 0.75, 1.5, 9, 1], 2)
    for run, deadline in [(one_desk, 20), (one_desk, 10), (one_desk, 50), (two_desks, 20.5)]:
        got = as_dict(call(measures, run, deadline), ["longest wait", "long waits", "missed"])
        case = f"For the waiting times {shown(run.wait)} and the departure times "
        case += f"{shown(run.departure)}, your"
        traps = {"That is the longest residence time, which includes service.": run.residence.max()}
        traps["That is the mean waiting time. Take the maximum."] = run.wait.mean()
        yield equals(f'{case} "longest wait"', got["longest wait"], run.wait.max(), traps)
        long, late = run.wait >= 10, run.departure > deadline
        traps = {
            "A waiting time of exactly 10 minutes counts too.": sum(run.wait > 10),
            "That is a proportion. Count the passengers.": long.mean(),
            "That is the sum of their waiting times. Count the passengers.": sum(run.wait[long]),
            "Use the waiting times, and not the residence times.": sum(run.residence >= 10),
        }
        yield equals(f'{case} "long waits"', got["long waits"], sum(long), traps, topic="long")
        traps = {
            "A passenger who leaves exactly at the deadline is in time.": sum(
                run.departure >= deadline
            ),
            "The service must end by the deadline, so use `run.departure`.": sum(
                run.start > deadline
            ),
            "That is a proportion. Count the passengers.": late.mean(),
        }
        what = f'{case} "missed" for a deadline of {deadline}'
        yield equals(what, got["missed"], sum(late), traps, topic="missed")
    return "These three numbers summarize one day."


@exercise("desk_sweep", "sweep the desks")
def desk_sweep(sweep: Any) -> Findings:
    yield from _swept(sweep, "longest wait", [8, 4], 60, 40)
    yield from _swept(sweep, "longest wait", [3, 6, 5], 90, 240)
    _expect_days_used(sweep)
    return SWEPT


@exercise("desk_sweep_of_measure", "sweep the number of desks")
def desk_sweep_of_measure(sweep: Any) -> Findings:
    _expect_days_used(sweep, "longest wait")
    for measure, desk_counts, window, days in [
        ("longest wait", [8, 4], 60, 40),
        ("longest wait", [3, 6, 5], 90, 240),
        ("missed", [4, 3], 90, 60),
    ]:
        yield from _swept(sweep, measure, desk_counts, window, days, first=(measure,))
    return SWEPT


@exercise("fewest_desks", "open earlier")
def fewest_desks(fewest: dict[int, Any]) -> str:
    for window, wanted in FEWEST_DESKS.items():
        too_few = "With that number of desks, fewer than 80% of the days are good."
        if window == 120:
            too_few = "Four desks need 150 minutes, so the last passengers wait half an hour."
        too_many = "That number meets the target, but a smaller number meets it too. If an "
        too_many += "interval contains 0.8, simulate more days."
        traps = {too_few: wanted - 1, too_many: wanted + 1}
        advice = 'Find the smallest number of desks for which the mean of `"good day"` is at '
        advice += "least 0.8."
        what = f"For a window of {window} minutes, the answer"
        expect_worked_out(what, as_dict(fewest, FEWEST_DESKS)[window], wanted, advice, traps)
    return "Here, a window that is 30 minutes longer needs two desks fewer."


@exercise("stations_in_series", "check-in, then security")
def stations_in_series(total_residences: Any) -> Findings:
    cases: inputs.Cases = [
        ([1, 2, 3], [2, 2, 1], [3, 1, 2], 1),
        ([0, 1, 2, 4], [6, 1, 2, 1], [2, 3, 1, 4], 2),
        ([2.5, 0, 0, 1, 0.5], [1, 6.25, 2, 1.75, 3], [2, 0.5, 2, 4, 1.5], 3),
    ]
    overtaking = "Passengers can leave the check-in in a different order"
    for arrivals, check_ins, screenings, desks in cases:
        first, one_desk = qlib.serve(arrivals, check_ins, desks), qlib.serve(arrivals, check_ins)
        second, alone = qlib.serve(first.departure, screenings), qlib.serve(arrivals, screenings)
        mixed_up = qlib.serve(np.sort(first.departure), screenings)
        ends = {
            "Those are departure times. Subtract the arrival times.": second.departure + arrivals,
            "The arrival times at security are the departure times from the check-in.": (
                first.departure + alone.residence
            ),
            f"{overtaking}, so after sorting the times belong to other passengers.": (
                mixed_up.departure
            ),
            f"Do not sort the departure times. {overtaking}.": first.departure + mixed_up.residence,
            "Check-in has `desks` servers.": qlib.serve(one_desk.departure, screenings).departure,
            "Security has one server.": qlib.serve(first.departure, screenings, desks).departure,
        }
        traps = {why: end - arrivals for why, end in ends.items()}
        traps["That is the time at security only. Add the time at the check-in."] = second.residence
        args = (arrivals, check_ins, screenings, desks)
        yield gives(total_residences, args, second.departure - arrivals, traps)
    return "You have simulated two queues in tandem."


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
        case = f"With speeds {shown(speeds)}, arrival times {shown(arrivals)} and service times "
        case += f"{shown(services)}, the list of"
        expect(f"{case} departure times", column(jobs, "departure"), wanted, traps)
    return "The loop, the handlers and the invariants did not have to change."


def _serve_unequal(station: Station, jobs: list[Job], begin: Any, hand_back: Any) -> None:
    def start(job: Job) -> None:
        busy = station.busy
        call(begin, station, job, returns=False)
        expect(
            f"`state.busy` was {busy} before a service started. Afterwards it",
            station.busy,
            busy + 1,
        )
        expect(f"At time {station.clock:g}, `job.start`", job.start, station.clock)

    def leave(job: Job) -> None:
        busy = station.busy
        call(hand_back, station, job, returns=False)
        if station.busy != busy:
            raise NotYet(
                "Do not change `state.busy` in `hand_back`. The departure handler does that."
            )
        station.busy -= 1
        count_free()

    def count_free() -> None:
        if len(station.free) != station.servers - station.busy:
            raise NotYet(
                f"At time {station.clock:g}, {station.busy} of {station.servers} servers are busy, "
                f"but `state.free` is {shown(station.free)}. Remove one speed when a service "
                "starts, and put it back at the departure."
            )

    for _ in station.steps(jobs, start, leave):
        count_free()


def _before(servers: int, busy: int, waiting: int) -> str:
    return (
        f"Before this, `busy` is {busy}, `servers` is {servers} and the queue length is {waiting}."
    )


def _swept(
    sweep: Any, measure: str, desk_counts: list[int], window: int, days: int, first: Any = ()
) -> Iterator[Finding]:
    """Judge one call of a sweep. `first` holds any arguments that come before the desks."""
    called = call_text(sweep, *first, desk_counts, window, days)
    got = as_dict(call(sweep, *first, list(desk_counts), window, days), desk_counts)
    expect(f"In {called}, the list of keys", sorted(got), sorted(desk_counts))
    for desks in desk_counts:
        interval = as_interval(got[desks], f"Your value for {desks} desks")
        (mean, sd), what = _day(desks, window)[measure], f"In {called}, for {desks} desks, the"
        traps = {
            "That is the result for a window of 60. Use the argument `window`.": _day(desks, 60)[
                measure
            ][0]
        }
        if first:
            why = "That is the longest waiting time. Use the column that `measure` names."
            traps[why] = _day(desks, window)["longest wait"][0]
        leeway = SIGMAS * sd * math.sqrt(1 / days + 1 / DAYS)
        yield near(f"{what} mean", interval.mean, mean, leeway, traps)
        width = 2 * sd / math.sqrt(days)
        leeway = width * SIGMAS * math.sqrt(0.7 / days + 0.7 / DAYS)
        yield near(f"{what} half-width", interval.half_width, width, leeway, topic="width")


def _expect_days_used(sweep: Any, *first: str) -> None:
    five, six = (as_dict(call(sweep, *first, [4], 60, days), [4])[4] for days in (5, 6))
    if as_interval(five, "Your value for 4 desks") == six:
        raise NotYet("Five days and six days gave the same interval. Use the argument `days`.")


@functools.cache
def _day(desks: int, window: int) -> dict[str, tuple[float, float]]:
    """Return the mean and the standard deviation of two measures of a day."""
    rng, shape = np.random.default_rng(7), (DAYS, 300)
    arrivals, services = np.sort(rng.uniform(0, window, shape)), rng.uniform(1, 3, shape)
    starts = recursions.fifo(arrivals, services, desks)
    measures = {
        "longest wait": (starts - arrivals).max(axis=1),
        "missed": (starts + services > window + 30).sum(axis=1),
    }
    return {name: (values.mean(), values.std()) for name, values in measures.items()}
