"""Checks for the first lab of notebook 06: building and testing an event simulator."""

import heapq
from typing import Any

import numpy as np

import qlib
from qlib.course.chance import expect_drawn, expect_seeded, expect_unrelated
from qlib.course.checks import events, inputs
from qlib.course.checks.events import NOW, column, job_list
from qlib.course.compare import Findings, call, equals, expect, expect_worked_out, gives
from qlib.course.exercises import NotYet, exercise
from qlib.course.forms import as_dict
from qlib.course.showing import shown

NOT_SORTED = (
    "The list of a heap is not sorted. Remove the items one at a time with `heapq.heappop`."
)
STOPS_EARLY = "Some items are missing. Pop in a `while heap:` loop, and return after the loop."


@exercise("heap_order", "youngest first")
def heap_order(youngest_first: Any) -> Findings:
    four = [(21, "nurse"), (20, "cook"), (18, "student"), (25, "driver")]
    more = [(40, "pilot"), (7.5, "twin"), (33, "baker"), (7.5, "twin"), (33, "guide"), (7, "boy")]
    cases: inputs.Cases = [four, more, [(19, "guide", "3B"), (3, "child", "8C")]]
    for people in cases:
        wanted = sorted(people)
        traps = {
            NOT_SORTED: _pushed(people),
            STOPS_EARLY: wanted[: (len(people) + 1) // 2],
            "That is only the first tuple. Return a list of all the tuples.": wanted[0],
            "Your list has only one item. Check that the `return` is not inside the loop.": wanted[
                :1
            ],
            "Keep the whole tuples, not only the ages.": [person[0] for person in wanted],
            "Keep the whole tuples, with the ages.": [person[1] for person in wanted],
        }
        yield gives(youngest_first, (people,), wanted, traps)
    return "With event times in place of the ages, this heap is a future event list."


@exercise("make_jobs", "make the jobs")
def make_jobs(make_jobs: Any) -> str:
    rng, steady = np.random.default_rng(1), qlib.constant(2)
    jobs = job_list(call(make_jobs, qlib.constant(3.5), steady, 4, rng), 4)
    traps: dict[str, Any] = {
        "Those are the interarrival times. An arrival time is their cumulative sum.": [3.5] * 4,
        "The first job arrives after one interarrival time, and not at 0.": [0, 3.5, 7, 10.5],
        "The order is `Job(arrival, service)`.": [2] * 4,
        "The interarrival times and the service times are swapped.": [2, 4, 6, 8],
        events.ONE_EACH: [[3.5], [7], [10.5], [14]],
    }
    case = "When every interarrival time is 3.5 and every service time is 2, the list of"
    expect(f"{case} arrival times", column(jobs, "arrival"), [3.5, 7, 10.5, 14], traps)
    traps = {events.ONE_EACH: [[2]] * 4, events.NOT_DRAWN: [steady] * 4}
    expect(f"{case} service times", column(jobs, "service"), [2] * 4, traps)

    def times(jobs: Any) -> list[Any]:
        return [np.diff(column(jobs, "arrival"), prepend=0), column(jobs, "service")]

    gaps, services = qlib.exponential(rate=2), qlib.exponential(rate=3)
    drawn = times(job_list(call(make_jobs, gaps, services, 1000, rng), 1000))
    expect_drawn("interarrival times", drawn[0], gaps)
    expect_drawn("service times", drawn[1], services)
    expect_unrelated("interarrival times and service times", *drawn)
    expect_seeded(make_jobs, gaps, services, 4, parts=times)
    return "Each job stores its own service time, which is drawn before the run starts."


@exercise("jobs_by_arrival", "jobs on a heap")
def jobs_by_arrival(by_arrival: Any, Job: Any) -> Findings:
    for arrivals in ([9, 4.5, 7, 2, 4.25, 8], [3, 0, 1]):  # no ties: they need a tie-breaker
        jobs = [Job(arrival, service) for service, arrival in enumerate(arrivals, start=1)]
        got = job_list(call(by_arrival, jobs))
        traps = {
            NOT_SORTED: _pushed(arrivals),
            STOPS_EARLY: sorted(arrivals)[: (len(arrivals) + 1) // 2],
            "A heap orders pairs by their first entry, so put `job.arrival` first.": arrivals,
        }
        what = f"For jobs that arrive at {shown(arrivals)}, your order of arrival times"
        yield equals(what, column(got, "arrival"), sorted(arrivals), traps)
        yield equals(
            what.replace("of arrival", "of service"),
            column(got, "service"),
            np.argsort(arrivals) + 1,
        )
    return "This method works as long as no two arrival times are equal."


@exercise("arrival_handler", "the arrival handler")
def arrival_handler(handle_arrival: Any, State: Any, Job: Any) -> Findings:
    for busy, waiting in [(False, 0), (True, 0), (True, 3)]:
        state = events.mid_run(State(), Job(0, 1), busy=busy)
        case = f"A job arrives at time {NOW}, with `busy={busy}` and {waiting} waiting."
        yield events.try_arrival(handle_arrival, state, Job, waiting, not busy, case)
        expect(f"{case} Afterwards `state.busy`", bool(state.busy), True)
    return "An arriving job starts service if the server is idle, and otherwise joins the queue."


@exercise("departure_handler", "the departure handler")
def departure_handler(handle_departure: Any, State: Any, Job: Any) -> str:
    for waiting in (3, 1, 0):
        state = events.mid_run(State(), Job(0, 1), busy=True)
        case = f"A job leaves at time {NOW}, with {waiting} waiting."
        events.try_departure(handle_departure, state, Job, waiting, case)
        why = "The next job is in service." if waiting else "The server has become idle."
        expect(f"{case} Afterwards `state.busy`", bool(state.busy), waiting > 0, {why: not waiting})
    return "If a job is waiting, its service starts at the moment when the previous job leaves."


@exercise("event_loop", "the event loop")
def event_loop(simulate: Any, Job: Any) -> Findings:
    for arrivals, services in [*inputs.CUSTOMERS, ([9, 1, 2.5], [1, 3, 2])]:
        done = call(simulate, list(map(Job, arrivals, services)))
        yield events.served(done, arrivals, services, 1)
    return "You have built a discrete-event simulator."


@exercise("dd1_waits", "predict D/D/1")
def dd1_waits(predicted: dict[str, Any]) -> str:
    for gap, service in [(3, 2), (2, 3)]:
        run = qlib.simulate(qlib.constant(gap), qlib.constant(service), customers=5)
        name = f"gap {gap}, service {service}"
        traps = {
            "Those are residence times. The waiting ends when the service starts.": run.residence,
            "The first job finds the server idle, so it does not wait.": run.wait + 1,
            "A waiting time cannot be negative. No job starts before it arrives.": -np.arange(5),
            "A job that starts late also leaves late, and this delays the next job.": [
                0,
                1,
                1,
                1,
                1,
            ],
        }
        advice = "Make a hand table with the arrival, start and departure time of each job."
        got = as_dict(predicted, ["gap 3, service 2", "gap 2, service 3"])[name]
        expect_worked_out(f'The list for "{name}"', got, run.wait, advice, traps)
    return (
        "No job waits in the first case. In the second, each job waits longer than the one before."
    )


@exercise("second_program_test", "a test against a second program")
def second_program_test(test_waits: Any, Job: Any) -> str:
    def failure(count: int, errors: dict[int, float], rounding: float = 0) -> BaseException | None:
        """Run the test on a simulator whose start times have these errors."""
        rng, given = np.random.default_rng(count), []
        arrivals, services = np.cumsum(rng.uniform(0, 2, count)), rng.uniform(1, 3, count)

        def simulator(jobs: Any) -> list[Any]:
            given.append(column(jobs := job_list(jobs), "arrival"))
            run = qlib.serve(given[-1], column(jobs, "service"))
            for k, job in enumerate(jobs):
                job.start = run.start[k] + errors.get(k, 0) + rounding * (run.wait[k] > 0)
                job.departure, job.queue_seen = job.start + job.service, run.queue_seen[k]
            return jobs

        error = events.fails(test_waits, simulator, list(map(Job, arrivals, services)))
        if error is not None and not errors and not isinstance(error, AssertionError):
            raise error
        if list(arrivals) not in given:
            raise NotYet("Your test should call its argument `simulator` on the list `jobs`.")
        return error

    if failure(12, {}) or failure(40, {}):
        raise NotYet(
            "Your test fails for a correct simulator. Compare the values of `job.wait()` with the "
            "array `wait` of the run that `qlib.serve` makes from the same jobs."
        )
    if failure(40, {}, rounding=1e-12):
        raise NotYet(
            "Your test fails for a correct simulator that has very small rounding errors. Compare "
            "with `np.allclose`, and not with `==`."
        )
    mistakes = {
        "every job starts 1 minute too late": dict.fromkeys(range(40), 1.0),
        "only the first job starts too late": {0: 0.5},
        "only the last job starts too late": {39: 0.5},
        "one job in the middle starts 0.02 minutes too early": {17: -0.02},
        "two waiting times are wrong, although their mean is correct": {22: 0.5, 23: -0.5},
    }
    for mistake, errors in mistakes.items():
        if failure(40, errors) is None:
            raise NotYet(
                f"Your test passes a simulator in which {mistake}. Use `assert`, and compare the "
                "waiting time of every job with the waiting time from `qlib.serve`."
            )
    return "Your test finds every mistake that the check tried."


def _pushed(items: list[Any]) -> list[Any]:
    heap: list[Any] = []
    for item in items:
        heapq.heappush(heap, item)
    return heap
