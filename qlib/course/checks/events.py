"""Trying the pieces of an event simulator, for the checks of notebooks 06 to 08.

The handlers are tried on the student's own `State` and `Job`, in the middle of a run. Of an event
the checks assume only that its time comes first, so any rule for ties passes.
"""

from typing import Any

import numpy as np

import qlib
from qlib.course.compare import Finding, call, equals, expect
from qlib.course.exercises import NotYet
from qlib.course.forms import as_list, same
from qlib.course.showing import shown
from qlib.course.watchdog import Stopped

ONE_EACH = "`rvs(size=1)` returns an array. Leave `size` out to get one number."
NOT_DRAWN = "That is the distribution itself. Draw a random number from it with `rvs`."
NOW, LATER = 7.5, 99
LINE = [(3, 2.5), (3, 1.5), (6.5, 4)]
"""The arrivals and services of those who wait. The first is neither shortest nor longest."""


def fails(test: Any, *args: Any, by: type[BaseException] = BaseException) -> BaseException | None:
    """Return the error with which a student's test fails, if any. pytest's is no `Exception`."""
    try:
        call(test, *args, returns=False)
    except (NotImplementedError, NotYet, Stopped, MemoryError, KeyboardInterrupt):
        raise
    except by as error:
        return error
    return None


def job_list(got: Any, count: int | None = None) -> list[Any]:
    """Require a list of jobs, and of so many if there is a count."""
    for item in (jobs := as_list(got, None, "Return a list of jobs.")):
        if not (hasattr(item, "arrival") and hasattr(item, "service")):
            raise NotYet(f"Your list contains {shown(item)}. It should contain only `Job` objects.")
    if count is not None and len(jobs) != count:
        raise NotYet(f"The check asked for {count} jobs, and your list has {len(jobs)}.")
    return jobs


def column(jobs: Any, name: str) -> list[Any]:
    """Return one attribute of every job."""
    return [getattr(job, name) for job in jobs]


def mid_run(state: Any, earlier: Any, **fields: Any) -> Any:
    """Give a new state a clock, a job that has left and an event to come, and return it."""
    state.done.append(earlier)
    state.events.append((LATER, 0, "arrival", earlier))
    vars(state).update(clock=NOW, **fields)
    return state


def try_arrival(handler: Any, state: Any, Job: Any, waiting: int, free: bool, case: str) -> Finding:
    """Require a handler to start or queue a job that arrives."""
    line, job = [Job(*times) for times in LINE[:waiting]], Job(NOW, 2.25)
    state.line.extend(line)
    handle(handler, state, job, case)
    if free and (job.start is None or state.line):
        raise NotYet(f"{case} It should start service, and should not join the queue.")
    if not free and job.start is not None:
        raise NotYet(f"{case} It should wait, but your handler started its service.")
    if not free and list(state.line) != [*line, job]:
        raise NotYet(
            f"{case} The job should join the end of the queue, `state.line`, exactly once."
        )
    expect_started(case, state, [job] * free)
    traps = {
        "Find the queue length before the job joins the queue. A job in service is not part of "
        "the queue.": waiting + (not free),
        "Count only the other jobs that are waiting, and no job that is in service.": waiting + 1,
        "Set `job.queue_seen` for every job, whether it waits or not.": None,
    }
    return equals(f"{case} Its `queue_seen`", job.queue_seen, waiting, traps, topic="seen")


def try_departure(handler: Any, state: Any, Job: Any, waiting: int, case: str) -> None:
    """Require a handler to let a job leave, and to start the next."""
    line, job = [Job(*times) for times in LINE[:waiting]], Job(0, 5)
    state.line.extend(line)
    for other in line:
        other.queue_seen = 5
    expect_to_leave(handler, state, job, case)
    what = f"{case} The `queue_seen` of the waiting jobs must not change. The list of these values"
    expect(what, column(line, "queue_seen"), [5] * waiting)
    started = [other for other in line if other.start is not None]
    if started != line[:1]:
        why = " `pop()` takes the last job of a list, and `pop(0)` takes the first job."
        why *= started == line[-1:]
        raise NotYet(f"{case} Exactly one job should start service: the first in the queue.{why}")
    if list(state.line) != line[1:]:
        raise NotYet(
            f"{case} The job that starts service should leave the queue, and the other jobs "
            "should stay in it."
        )
    expect_started(case, state, started)


def expect_to_leave(handler: Any, state: Any, job: Any, case: str) -> None:
    """Call a departure handler for a job that had to wait, and require the job to be done."""
    job.start, job.queue_seen, done = NOW - job.service, 0, [*state.done, job]
    handle(handler, state, job, case)
    traps = {
        "The job may have waited before its service. Read the time from `state.clock`.": job.service
    }
    expect(f"{case} Its `departure`", job.departure, NOW, traps)
    if list(state.done) != done:
        raise NotYet(f"{case} Append the job that leaves to `state.done`, and append no other job.")
    if job.start != NOW - job.service:
        raise NotYet(
            f"{case} You started the service of the job that leaves. Start the service of a job "
            "from the queue instead."
        )


def handle(handler: Any, state: Any, job: Any, case: str) -> None:
    """Call a handler. If it raises, the reply will describe the case."""
    try:
        call(handler, state, job, returns=False)
    except Exception as error:
        error.add_note(case)
        raise


def expect_started(case: str, state: Any, jobs: list[Any]) -> None:
    """Require these jobs, and no others, to have started now and to have a departure scheduled."""
    expect(f"{case} Afterwards `state.clock`", state.clock, NOW)
    expect(f"{case} The list of the new start times", column(jobs, "start"), [NOW] * len(jobs))
    times, wanted = sorted(event[0] for event in state.events), [NOW + j.service for j in jobs]
    what = f"{case} Before this, the future event list held one event, at time {LATER}. "
    what += "Now the list of its event times"
    expect(what, times, [*wanted, LATER])


def served(done: Any, arrivals: Any, services: Any, servers: int) -> Finding:
    """Compare the jobs that a whole run returned."""
    case = f"With arrival times {shown(arrivals)} and service times {shown(services)}"
    case += f" at {servers} servers," if servers > 1 else ","
    if len(done := job_list(done)) != len(arrivals):
        why = " The result still contains jobs from an earlier run. Make new lists for every run."
        why *= len(set(map(id, done))) > len(arrivals)
        raise NotYet(f"{case} {len(done)} of the {len(arrivals)} jobs were returned.{why}")
    run = qlib.serve(arrivals, services, servers)
    traps = {
        "The clock never moves. Set it to the time of each event.": [0] * len(done),
        "Each job leaves at its arrival time, so arrivals are sent to the departure handler. "
        "Test `kind == ARRIVAL`.": np.sort(arrivals),
        "No job waits in your run. Schedule every arrival before the loop starts.": np.sort(
            run.arrival + run.service
        ),
    }
    got = sorted(column(done, "departure"), key=lambda time: time or 0)
    if got != column(done, "departure") and same(got, np.sort(run.departure)):
        raise NotYet(f"{case} the times are right. Return the jobs in order of departure.")
    return equals(f"{case} the list of departure times", got, np.sort(run.departure), traps)
