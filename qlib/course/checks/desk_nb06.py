"""Checks for the second lab of notebook 06: M/G/1, the check-in desk and the disciplines."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

import qlib
from qlib.course.checks.nb06 import require_drawn
from qlib.course.compare import (
    call,
    call_text,
    expect,
    expect_mean,
    plain,
    same,
    shown,
)
from qlib.course.exercises import NotYet, exercise
from qlib.intervals import Interval
from qlib.runs import Run

# Means over many thousands of simulated days at the single desk.
PLAN_WAITS = {"now": 6.75, "faster": 1.8, "longer": 3.03, "both": 1.04}
LONGEST_QUEUE, LONGEST_QUEUE_SD = 7.5, 2.4
ROUNDING = 0.01  # a formula's results may come rounded to two decimals


@dataclass(eq=False, repr=False)
class Waiting:
    """A job in a line that a discipline chooses from."""

    arrival: float
    priority: int = 0
    service: float = 1

    def __repr__(self) -> str:
        return f"<job that came at {self.arrival}>"


@exercise("pollaczek_khinchine", "the Pollaczek–Khinchine formula")
def pollaczek_khinchine(mg1_means: Any) -> str:
    for rate, services in [(0.25, qlib.uniform(low=1, high=5)), (0.4, qlib.constant(2))]:
        got = call(mg1_means, rate, services)
        if not isinstance(got, tuple | list | np.ndarray) or len(got) != 3:
            raise NotYet(f"Return three numbers, `wait, queue, residence`. You gave {shown(got)}.")
        exact = qlib.theory.pollaczek_khinchine(rate, services)
        wait, mean, variance = exact["mean_wait"], services.mean(), services.var()
        factor, idle = wait / (variance + mean**2), 1 - rate * mean
        called = f"In {call_text(mg1_means, rate, services)}, the"
        traps = {
            "The variance needs the squared mean added to it.": factor * variance,
            "The variance is missing.": factor * mean**2,
            "Square the mean.": factor * (variance + mean),
            "Use the variance, not the standard deviation.": factor * (variance**0.5 + mean**2),
            "The 2 below the line is missing.": 2 * wait,
            "Put brackets round the whole of `2 * (1 - utilization)`.": wait * idle**2,
            "The utilization is the arrival rate times the mean service.": (
                wait * idle / (1 - rate / mean)
            ),
            "The order is wait, queue, residence.": exact["mean_queue"],
        }
        expect(f"{called} wait", got[0], wait, traps, ROUNDING)
        traps = {
            "Little's law multiplies the wait by the arrival rate.": wait / rate,
            "That is the number in system. The queue goes with the wait.": exact["mean_in_system"],
            "The order is wait, queue, residence.": exact["mean_residence"],
        }
        expect(f"{called} queue", got[1], exact["mean_queue"], traps, ROUNDING)
        traps = {"Add the mean service, not the service rate.": wait + 1 / mean}
        expect(f"{called} residence", got[2], exact["mean_residence"], traps, ROUNDING)
    return "In `qlib` this is `qlib.theory.pollaczek_khinchine`."


@exercise("booked_arrivals", "sixty arrivals")
def booked_arrivals(booked_arrivals: Any) -> str:
    rng = np.random.default_rng(1)
    for count, minutes in [(60, 120), (2000, 45), (500, 2)]:
        if (got := call(booked_arrivals, count, minutes, rng, returns=False)) is None:
            raise NotYet(
                "Your function gave `None`. Is a `return` missing? Or did you return "
                "`times.sort()`? That sorts in place and gives `None`; `np.sort(times)` does not."
            )
        times = _numbers(got, count, "passenger")
        if times.min() < 0 or times.max() > minutes:
            raise NotYet(
                f"With `minutes={minutes}` your times run from {times.min():.4g} to "
                f"{times.max():.4g}. Draw the times themselves between 0 and `minutes`, not gaps."
            )
        if (np.diff(times) < 0).any():
            raise NotYet(f"Your times begin {shown(times[:4])}. Sort them, earliest first.")
        if same(np.diff(times), [times[1] - times[0]] * (count - 1)):
            raise NotYet("Your times are evenly spaced. Each passenger picks a time at random.")
        require_drawn("times", times, qlib.uniform(low=0, high=minutes))
    return "Sorted uniform times are Poisson arrivals whose total is known."


@exercise("queues_met", "the queues that they meet")
def queues_met(queues_met: Any) -> str:
    rng = np.random.default_rng(1)
    for count in (60, 500):
        arrivals = np.sort(rng.uniform(0, 2 * count, count))
        got = call(queues_met, arrivals.copy(), rng)
        if not (isinstance(got, tuple | list) and len(got) == 2 and isinstance(got[0], Run)):
            raise NotYet(f"Return two things, the run and then the counts. You gave {shown(got)}.")
        run, counts = got
        expect("`run.arrival`", run.arrival, arrivals)
        if (longest := run.service.max()) > 3:
            raise NotYet(
                f"One of your services takes {longest:.3g} minutes, and 3 is the most. "
                "scipy's `uniform(1, 3)` is U[1, 4]; numpy's `rng.uniform(1, 3, size)` is U[1, 3]."
            )
        require_drawn("services", run.service, qlib.uniform(low=1, high=3))
        if not isinstance(counts, Mapping) or dict(counts) != Counter(run.queue_seen):
            raise NotYet(
                f"Your counts are {shown(counts)}. Make a `Counter` of `run.queue_seen`, "
                "for the same run that you return."
            )
    return "That is one day at the desk."


@exercise("longest_queues", "is that day typical?")
def longest_queues(longest_queues: Any) -> str:
    longest = _numbers(call(longest_queues, 400, np.random.default_rng(1)), 400, "day")
    if np.ptp(longest) == 0:
        raise NotYet("Every day is the same. Call `desk_day(rng)` anew for each, with that `rng`.")
    traps = {
        "That is the day's mean queue. Take its maximum.": 2.89,
        "That is the longest wait. Use `queue_seen`.": 16.1,
    }
    expect_mean("Your longest queues", longest, LONGEST_QUEUE, LONGEST_QUEUE_SD, traps)
    return f"On 400 days, your longest queue ran from {longest.min():g} to {longest.max():g}."


@exercise("desk_plans", "four plans")
def desk_plans(waits: dict[str, Any]) -> str:
    for plan, wanted in PLAN_WAITS.items():
        if not isinstance(got := waits[plan], Interval):
            raise NotYet(
                f'For "{plan}", give what `qlib.confidence_interval` returns: '
                "a mean that supports a decision needs its interval."
            )
        if abs(got.mean / wanted - 1) > 0.2:
            raise NotYet(
                f'The mean wait for "{plan}" is not {got.mean:.2f}. Use the column `"wait"`. '
                "The first argument of `many_days` is the minutes open, and the second is the "
                "slowest check-in."
            )
    return f"Faster: {waits['faster']:.2f}. Longer: {waits['longer']:.2f}."


@exercise("take_last", "last in, first out")
def take_last(take_last: Any) -> str:
    for count in (4, 1):
        line = [Waiting(arrival) for arrival in range(1, count + 1)]
        case = f"The jobs in the line came at {shown([job.arrival for job in line])}."
        _try_rule(take_last, line, count - 1, case, {0: "That is first come first served."})
    return "One expression has changed the discipline."


@exercise("take_most_urgent", "urgent jobs first")
def take_most_urgent(take_most_urgent: Any) -> str:
    within = "Within a priority, the earliest goes first."
    lower = "A lower priority number goes first."
    cases = [
        ([1, 0, 1, 0, 1], 1, {0: lower, 3: within, 4: lower}),
        ([1, 1, 1], 0, {2: within}),
        ([3, 2, 5, 1], 3, dict.fromkeys(range(3), "The lowest number goes first, even if not 0.")),
    ]
    for priorities, turn, causes in cases:
        line = [Waiting(k + 1, priority) for k, priority in enumerate(priorities)]
        case = f"Jobs came at 1, 2, 3, … with the priorities {shown(priorities)}."
        _try_rule(take_most_urgent, line, turn, case, causes)
    return "In `qlib` this is the argument `priorities`."


def _try_rule(take: Any, line: list[Waiting], turn: int, case: str, causes: dict[int, str]) -> None:
    left = list(line)
    got = call(take, left)
    if got is not line[turn]:
        why = next((why for k, why in causes.items() if got is line[k]), "")
        raise NotYet(f"{case} You returned {shown(got)}, not {shown(line[turn])}. {why}")
    if left != line[:turn] + line[turn + 1 :]:
        raise NotYet(
            f"{case} You chose the right job, but the line is now those who came at "
            f"{plain([job.arrival for job in left])}. Remove that job from `line` itself, and "
            "leave the others in their order."
        )


def _numbers(got: Any, count: int, each: str) -> np.ndarray:
    if np.shape(got) != (count,) or np.asarray(got).dtype.kind not in "iuf":
        raise NotYet(f"Return one number for each {each}, {count} here. You gave {shown(got)}.")
    return np.asarray(got, dtype=float)
