"""Checks for the first lab of notebook 06: building and testing an event simulator."""

import heapq
from typing import Any

import numpy as np

import qlib
from qlib.course.chance import expect_drawn, expect_seeded, expect_unrelated
from qlib.course.checks import events, inputs
from qlib.course.checks.events import NOW, column, job_list
from qlib.course.compare import Findings, call, equals, expect, expect_worked_out, gives
from qlib.course.exercises import exercise
from qlib.course.forms import as_dict
from qlib.course.showing import shown

NOT_SORTED = "A heap's list is not sorted. Take the items out with `heapq.heappop`."
STOPS_EARLY = "Some are missing. Pop in a loop that runs `while heap:`, and return after it."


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
            "That is only the first. Return a list of them all.": wanted[0],
            "It looks as if the `return` is inside the loop.": wanted[:1],
            "Keep the whole tuples, not only the ages.": [person[0] for person in wanted],
            "Keep the whole tuples, with the ages.": [person[1] for person in wanted],
        }
        yield gives(youngest_first, (people,), wanted, traps)
    return "Put a time in place of the age, and this is a list of future events."


@exercise("make_jobs", "make the jobs")
def make_jobs(make_jobs: Any) -> str:
    rng, steady = np.random.default_rng(1), qlib.constant(2)
    jobs = job_list(call(make_jobs, qlib.constant(3.5), steady, 4, rng), 4)
    traps: dict[str, Any] = {
        "Those are the gaps. An arrival is the running total of the gaps.": [3.5] * 4,
        "The first job arrives after one gap, not at 0.": [0, 3.5, 7, 10.5],
        "The order is `Job(arrival, service)`.": [2] * 4,
        "The gaps and the services are swapped.": [2, 4, 6, 8],
        events.ONE_EACH: [[3.5], [7], [10.5], [14]],
    }
    case = "With every gap 3.5 and every service 2, the list of"
    expect(f"{case} arrivals", column(jobs, "arrival"), [3.5, 7, 10.5, 14], traps)
    traps = {events.ONE_EACH: [[2]] * 4, events.NOT_DRAWN: [steady] * 4}
    expect(f"{case} services", column(jobs, "service"), [2] * 4, traps)

    def times(jobs: Any) -> list[Any]:
        return [np.diff(column(jobs, "arrival"), prepend=0), column(jobs, "service")]

    gaps, services = qlib.exponential(rate=2), qlib.exponential(rate=3)
    drawn = times(job_list(call(make_jobs, gaps, services, 1000, rng), 1000))
    expect_drawn("gaps", drawn[0], gaps)
    expect_drawn("services", drawn[1], services)
    expect_unrelated("gaps and services", *drawn)
    expect_seeded(make_jobs, gaps, services, 4, parts=times)
    return "Each job carries its own service time, drawn before the run begins."


@exercise("jobs_by_arrival", "jobs on a heap")
def jobs_by_arrival(by_arrival: Any, Job: Any) -> Findings:
    for arrivals in ([9, 4.5, 7, 2, 4.25, 8], [3, 0, 1]):  # the lesson goes on to what ties break
        jobs = [Job(arrival, service) for service, arrival in enumerate(arrivals, start=1)]
        got = job_list(call(by_arrival, jobs))
        traps = {
            NOT_SORTED: _pushed(arrivals),
            STOPS_EARLY: sorted(arrivals)[: (len(arrivals) + 1) // 2],
            "The heap goes by the first field of a pair, so that must be `job.arrival`.": arrivals,
        }
        what = f"For jobs that arrive at {shown(arrivals)}, your order"
        yield equals(what, column(got, "arrival"), sorted(arrivals), traps)
        yield equals(f"{what} of services", column(got, "service"), np.argsort(arrivals) + 1)
    return "It works as long as no two times are equal."


@exercise("arrival_handler", "the arrival handler")
def arrival_handler(handle_arrival: Any, State: Any, Job: Any) -> Findings:
    for busy, waiting in [(False, 0), (True, 0), (True, 3)]:
        state = events.mid_run(State(), Job(0, 1), busy=busy)
        case = f"A job arrives at time {NOW}, with `busy={busy}` and {waiting} waiting."
        yield events.try_arrival(handle_arrival, state, Job, waiting, not busy, case)
        expect(f"{case} Afterwards `state.busy`", bool(state.busy), True)
    return "A job starts at once, or else it waits its turn."


@exercise("departure_handler", "the departure handler")
def departure_handler(handle_departure: Any, State: Any, Job: Any) -> str:
    for waiting in (3, 1, 0):
        state = events.mid_run(State(), Job(0, 1), busy=True)
        case = f"A job leaves at time {NOW}, with {waiting} waiting."
        events.try_departure(handle_departure, state, Job, waiting, case)
        why = "The next job is in service." if waiting else "The server has fallen idle."
        expect(f"{case} Afterwards `state.busy`", bool(state.busy), waiting > 0, {why: not waiting})
    return "One job's departure is the next job's start."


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
            "Those are residences. A wait ends when the service starts.": run.residence,
            "The first job finds the server idle.": run.wait + 1,
            "A wait cannot be negative: spare time is not saved up.": -np.arange(5),
            "Each job also inherits the delay of the one before.": [0, 1, 1, 1, 1],
        }
        advice = "Make a hand table: arrival, start and departure for each job."
        got = as_dict(predicted, ["gap 3, service 2", "gap 2, service 3"])[name]
        expect_worked_out(f"With {name}, the list", got, run.wait, advice, traps)
    return "Nobody waits in the first case. In the second, the k-th job waits k − 1."


def _pushed(items: list[Any]) -> list[Any]:
    heap: list[Any] = []
    for item in items:
        heapq.heappush(heap, item)
    return heap
