"""Checks for the first lab of notebook 06: building and testing an event simulator.

The handlers are tried on the student's own `State` and `Job`. Of an event the checks assume only
that its time comes first, so any rule for ties passes.
"""

import heapq
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import stats

import qlib
from qlib.course.compare import (
    call,
    cause,
    expect,
    expect_call,
    expect_worked_out,
    same,
    shown,
)
from qlib.course.exercises import NotYet, exercise

LEFT_OVER = "Jobs from an earlier run are still there. Every run needs a state of its own."
NOT_SORTED = "A heap's list is not sorted. Take the items out with `heapq.heappop`."
STOPS_EARLY = "Some are missing. Pop in a loop that runs `while heap:`, and return after it."
ONE_EACH = "`rvs(size=1)` gives an array. Leave `size` out to get one number."
NOT_DRAWN = "Draw from the distribution with `rvs`."


@exercise("heap_order", "youngest first")
def heap_order(youngest_first: Any) -> str:
    four = [(21, "nurse"), (20, "cook"), (18, "student"), (25, "driver")]
    more = [(40, "pilot", "1A"), (7, "pupil", "8C"), (33, "baker", "5D"), (19, "guide", "3B")]
    cases: list[list[Any]] = [four, more]
    for people in cases:
        wanted = sorted(people)
        traps = {
            NOT_SORTED: _pushed(people),
            STOPS_EARLY: wanted[:2],
            "That is only the first. Return a list of them all.": wanted[0],
            "It looks as if the `return` is inside the loop.": wanted[:1],
            "Keep the whole tuples, not only the ages.": [person[0] for person in wanted],
            "Keep the whole tuples, with the ages.": [person[1] for person in wanted],
        }
        expect_call(youngest_first, (people,), wanted, traps)
    return "Put a time in place of the age, and this is a list of future events."


@exercise("make_jobs", "make the jobs")
def make_jobs(make_jobs: Any) -> str:
    rng = np.random.default_rng(1)
    two = qlib.constant(2)
    jobs = job_list(call(make_jobs, qlib.constant(3), two, 4, rng), 4)
    traps: dict[str, Any] = {
        "Those are the gaps. An arrival is the running total of the gaps.": [3] * 4,
        "The first job arrives after one gap, not at 0.": [0, 3, 6, 9],
        "The order is `Job(arrival, service)`.": [2] * 4,
        "The gaps and the services are swapped.": [2, 4, 6, 8],
        ONE_EACH: [[3], [6], [9], [12]],
    }
    case = "With every gap 3 and every service 2, the list of"
    expect(f"{case} arrivals", [job.arrival for job in jobs], [3, 6, 9, 12], traps)
    traps = {ONE_EACH: [[2]] * 4, NOT_DRAWN: [two] * 4}
    expect(f"{case} services", [job.service for job in jobs], [2] * 4, traps)

    gaps, services = qlib.exponential(rate=2), qlib.exponential(rate=3)
    jobs = job_list(call(make_jobs, gaps, services, 1000, rng), 1000)
    require_drawn("gaps", np.diff([job.arrival for job in jobs], prepend=0), gaps)
    require_drawn("services", np.array([job.service for job in jobs]), services)
    twins = [call(make_jobs, gaps, services, 4, np.random.default_rng(1)) for _ in range(2)]
    first, second = ([(job.arrival, job.service) for job in twin] for twin in twins)
    if not same(first, second):
        raise NotYet(
            "Two generators with the same seed gave different jobs, so no run could be repeated. "
            "Give every call of `rvs` the argument `random_state=rng`."
        )
    return "Each job carries its own service time, drawn before the run begins."


@exercise("jobs_by_arrival", "jobs on a heap")
def jobs_by_arrival(by_arrival: Any, Job: Any) -> str:
    arrivals = [9, 4, 7, 2, 5.5, 8]
    jobs = [Job(arrival, service) for service, arrival in enumerate(arrivals, start=1)]
    got = job_list(call(by_arrival, jobs))
    traps = {
        NOT_SORTED: _pushed(arrivals),
        STOPS_EARLY: sorted(arrivals)[:3],
        "The heap goes by the first field of a pair, so that must be `job.arrival`.": arrivals,
    }
    what = f"For jobs that arrive at {shown(arrivals)}, your order"
    expect(what, [job.arrival for job in got], sorted(arrivals), traps)
    return "It works as long as no two times are equal."


@exercise("arrival_handler", "the arrival handler")
def arrival_handler(handle_arrival: Any, State: Any, Job: Any) -> str:
    for busy, waiting in [(False, 0), (True, 0), (True, 2)]:
        state = State()
        state.busy = busy
        try_arrival(handle_arrival, state, Job, waiting, free=not busy)
        if not state.busy:
            raise NotYet("After an arrival the server is always busy, but `state.busy` is false.")
    return "A job starts at once, or else it waits its turn."


@exercise("departure_handler", "the departure handler")
def departure_handler(handle_departure: Any, State: Any, Job: Any) -> str:
    for waiting in (3, 1, 0):
        state = State()
        state.busy = True
        case = try_departure(handle_departure, state, Job, waiting)
        if bool(state.busy) != bool(waiting):
            why = "The next job is in service." if waiting else "The server has fallen idle."
            raise NotYet(f"{case} `state.busy` should then be `{bool(waiting)}`. {why}")
    return "One job's departure is the next job's start."


@exercise("event_loop", "the event loop")
def event_loop(simulate: Any, Job: Any) -> str:
    cases: list[tuple[list[float], list[float]]] = [
        ([1, 2, 3, 12], [4, 2, 1, 3]),
        ([0, 0, 0, 2, 8], [2, 2, 2, 2, 1]),  # ties, which no fair rule can settle differently
    ]
    for arrivals, services in cases:
        jobs = [Job(a, s) for a, s in zip(arrivals, services, strict=True)]
        done = job_list(call(simulate, list(jobs)))
        case = f"With arrivals {shown(arrivals)} and services {shown(services)},"
        if len(done) > len(jobs):
            raise NotYet(f"{case} {len(done)} jobs came back. {LEFT_OVER}")
        if len(done) < len(jobs):
            raise NotYet(
                f"{case} {len(done)} of the {len(jobs)} jobs came back. Go on until "
                "`state.events` is empty, and call the right handler for each kind of event."
            )
        departures = [job.departure for job in done]
        traps = {
            "The clock never moves. Set `state.clock` to the event's time.": [0] * len(jobs),
            "Arrivals go to the departure handler. Test `kind == ARRIVAL`, without quotes.": (
                arrivals
            ),
            "Nobody waits. Is your loop inside the `for`? Schedule every arrival first.": np.add(
                arrivals, services
            ),
        }
        wanted = qlib.serve(arrivals, services).departure
        if not same(departures, wanted):
            why = cause(departures, traps) or (
                " Take each event with `heapq.heappop`, and set the clock to its time before you "
                "call the handler."
            )
            raise NotYet(f"{case} jobs leave at {shown(departures)}, not {shown(wanted)}.{why}")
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
        expect_worked_out(f"With {name}, the list", predicted[name], run.wait, advice, traps)
    return "Nobody waits in the first case. In the second, the k-th job waits k − 1."


def try_arrival(
    handler: Any, state: Any, Job: Any, waiting: int, *, free: bool, ask: str = "Ask `state.busy`."
) -> str:
    """Require a handler to start or queue a job that arrives at time 7. Return the case."""
    line, job = _line(state, Job, waiting), Job(7, 4)
    server = "a server is free" if free else "no server is free"
    case = f"A job arrives at time 7, when {server} and {waiting} are waiting."
    call(handler, state, job, returns=False)
    if free and (job.start is None or state.line):
        raise NotYet(f"{case} It should start service, and stay out of the line.")
    if free:
        _require_started(case, state, job)
    elif job.start is not None or state.events:
        raise NotYet(f"{case} It should wait, but a service started. {ask}")
    elif list(state.line) != [*line, job]:
        raise NotYet(f"{case} The job itself should join the end of `state.line`, once.")
    traps = {
        "Count the line before the job joins it, and leave out those in service.": waiting + 1,
        "Set it for every job, whether it waits or not.": None,
    }
    expect(f"{case} Its `queue_seen`", job.queue_seen, waiting, traps)
    return case


def try_departure(handler: Any, state: Any, Job: Any, waiting: int) -> str:
    """Require a handler to let a job leave at time 7 and start the next. Return the case."""
    line, job = _line(state, Job, waiting), Job(0, 5)
    job.start, job.queue_seen = 2, 0
    case = f"A job leaves at time 7, with {waiting} waiting."
    call(handler, state, job, returns=False)
    traps = {"It may have waited first. Read the time from `state.clock`.": 5}
    expect(f"{case} Its `departure`", job.departure, 7, traps)
    if list(state.done) != [job]:
        raise NotYet(f"{case} That job, and no other, should be added to `state.done`.")
    if job.start != 2:
        raise NotYet(f"{case} You started that job again. Start the one from the line.")
    started = [other for other in line if other.start is not None]
    if started != line[:1]:
        why = " `pop()` takes the last, and `pop(0)` the first." * (started == line[-1:])
        raise NotYet(f"{case} The first job in the line, and no other, should start.{why}")
    if list(state.line) != line[1:]:
        raise NotYet(f"{case} The job that starts should leave the line, and the others stay.")
    if line:
        _require_started(case, state, line[0])
    return case


def job_list(got: Any, count: int | None = None) -> Sequence[Any]:
    """Require a list of jobs, and of so many if there is a count."""
    if not isinstance(got, list | tuple | np.ndarray):
        raise NotYet(f"Return a list of jobs. You gave {shown(got)}.")
    for item in got:
        if not (hasattr(item, "arrival") and hasattr(item, "service")):
            raise NotYet(f"Your list holds {shown(item)}. It should hold the `Job` objects alone.")
    if count is not None and len(got) != count:
        raise NotYet(f"The check asked for {count} jobs, and your list has {len(got)}.")
    return list(got)


def require_drawn(name: str, sample: np.ndarray, distribution: Any) -> None:
    """Require values that were drawn one by one from a continuous distribution."""
    if len(np.unique(sample.round(9))) < len(sample) / 2:
        raise NotYet(
            f"Your {name} repeat: {shown(sample[:4])}. Draw each one anew, and do not round it."
        )
    if stats.kstest(sample, distribution.cdf).pvalue < 1e-7:
        raise NotYet(
            f"Your {name} run from {sample.min():.3g} to {sample.max():.3g} and average "
            f"{sample.mean():.3g}. They should be drawn from {shown(distribution)}."
        )


def _line(state: Any, Job: Any, waiting: int) -> list[Any]:
    line = [Job(3 + k, 1.5 + k) for k in range(waiting)]
    state.clock = 7
    state.line.extend(line)
    return line


def _require_started(case: str, state: Any, job: Any) -> None:
    times = [event[0] for event in state.events]
    if job.start != 7 or not same(times, [7 + job.service]):
        raise NotYet(
            f"{case} A service should start at 7, and its departure should be on the heap for "
            f"{7 + job.service:g}. One call of `start_service` does both."
        )


def _pushed(items: list[Any]) -> list[Any]:
    heap: list[Any] = []
    for item in items:
        heapq.heappush(heap, item)
    return heap
