"""Checks for the second lab of notebook 06: M/G/1, the check-in desk and the disciplines."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

import qlib
from qlib.course.chance import averages, expect_drawn, expect_seeded, expect_unrelated
from qlib.course.compare import Finding, Findings, call, equals, expect, expect_worked_out
from qlib.course.exercises import NotYet, exercise
from qlib.course.forms import as_dict, as_interval, as_list, as_numbers
from qlib.course.showing import call_text, plain, shown
from qlib.runs import Run

# Means over many thousands of simulated days at the single desk.
PLAN_WAITS = {"now": 6.75, "faster": 1.8, "longer": 3.03, "both": 1.04}
LONGEST_QUEUE, LONGEST_QUEUE_SD = 7.5, 2.4
ORDER = "The order of the results is waiting time, queue length, residence time."
ROUNDING = 0.01  # a formula's results may come rounded to two decimals


@dataclass(eq=False, repr=False)
class Waiting:
    """A job in a queue that a discipline chooses from."""

    arrival: float
    priority: int = 0
    service: float = 1

    def __repr__(self) -> str:
        return f"<job with arrival time {self.arrival} and service time {self.service}>"


@exercise("pollaczek_khinchine", "the Pollaczek–Khinchine formula")
def pollaczek_khinchine(mg1_means: Any) -> Findings:
    cases = [qlib.uniform(low=1, high=5), qlib.constant(2), qlib.gamma(mean=0.5, cv=1.5)]
    for rate, services in zip([0.25, 0.4, 1.7], cases, strict=True):
        needs = "Return three numbers: the mean waiting time, queue length and residence time."
        got = as_list(call(mg1_means, rate, services), 3, needs)
        exact = qlib.theory.pollaczek_khinchine(rate, services)
        wait, mean, variance = exact["mean_wait"], services.mean(), services.var()
        factor, idle = wait / (variance + mean**2), 1 - rate * mean
        called = f"In {call_text(mg1_means, rate, services)}, the"
        traps = {
            "The second moment is the variance plus the squared mean.": factor * variance,
            "The variance is missing from the second moment.": factor * mean**2,
            "In the second moment, the mean must be squared.": factor * (variance + mean),
            "Use the variance, not the standard deviation.": factor * (variance**0.5 + mean**2),
            "The factor 2 in the denominator is missing.": 2 * wait,
            "Put brackets around the whole denominator, `2 * (1 - utilization)`.": wait * idle**2,
            "ρ is the arrival rate multiplied by the mean service time.": wait
            * idle
            / (1 - rate / mean),
            ORDER: exact["mean_queue"],
        }
        yield equals(f"{called} mean waiting time", got[0], wait, traps, ROUNDING, "wait")
        traps = {
            "By Little's law, multiply the waiting time by the arrival rate.": wait / rate,
            "That is the number in system. Apply Little's law to the waiting time, and not to the "
            "residence time.": exact["mean_in_system"],
            ORDER: exact["mean_residence"],
        }
        what = f"{called} mean queue length"
        yield equals(what, got[1], exact["mean_queue"], traps, ROUNDING, "queue")
        traps = {"Add the mean service time, and not the service rate.": wait + 1 / mean}
        yield equals(
            f"{called} mean residence time",
            got[2],
            exact["mean_residence"],
            traps,
            ROUNDING,
            "residence",
        )
    return "The function `qlib.theory.pollaczek_khinchine` calculates the same means."


@exercise("booked_arrivals", "sixty arrivals")
def booked_arrivals(booked_arrivals: Any) -> str:
    rng = np.random.default_rng(1)
    for count, minutes in [(60, 120), (2000, 45), (500, 2.5)]:
        got = call(booked_arrivals, count, minutes, rng)
        times = as_numbers(got, count, f"Return one number for each passenger, {count} here.")
        if times.min() < 0 or times.max() > minutes:
            raise NotYet(
                f"With `minutes={minutes}` your times range from {times.min():.4g} to "
                f"{times.max():.4g}. They should all lie between 0 and `minutes`."
            )
        if (np.diff(times) < 0).any():
            raise NotYet(f"Your times begin {shown(times[:4])}. Sort them, earliest first.")
        expect_drawn("times", times, qlib.uniform(low=0, high=minutes), in_order=True)
        if times[-1] == minutes:
            raise NotYet(f"Your last passenger arrives at exactly {minutes}. Draw that time too.")
        # Between independent times, the gaps are very nearly exponential.
        if qlib.ks_distance(np.diff(times), stats.expon(0, minutes / count)) > 3 / count**0.5:
            raise NotYet(
                "Your times are spaced too evenly or too unevenly. Draw each arrival time "
                "independently of the others."
            )
    expect_seeded(booked_arrivals, 5, 120, parts=lambda times: [list(times)])
    return "The passengers choose their times independently, so some arrive close together."


@exercise("queues_met", "the queue lengths that passengers see")
def queues_met(queues_met: Any) -> str:
    rng, needs = np.random.default_rng(1), "Return two things, the run and then the counts."
    for count in (60, 4000):
        arrivals = np.sort(rng.uniform(0, 2.2 * count, count)).round(1)
        run, counts = as_list(call(queues_met, arrivals.copy(), rng), 2, needs)
        if not isinstance(run, Run):
            raise NotYet(f"{needs} You gave {shown(run)} first.")
        expect("`run.arrival`", run.arrival, arrivals)
        if 1 <= run.service.min() < 3.5 < run.service.max() <= 4:
            raise NotYet(
                f"One of your service times is {run.service.max():.3g} minutes, but the maximum "
                "should be 3. In scipy, `uniform(1, 3)` is U[1, 4]. In numpy, "
                "`rng.uniform(1, 3, size)` is U[1, 3]."
            )
        expect_drawn("service times", run.service, qlib.uniform(low=1, high=3))
        expect("At one desk, `run.wait`", run.wait, qlib.serve(arrivals, run.service).wait)
        expect("Your `Counter` of `run.queue_seen`", counts, Counter(run.queue_seen.tolist()))
    expect_seeded(queues_met, arrivals[:5], parts=lambda got: [next(iter(got)).service])
    return "You have simulated one day at the desk."


@exercise("longest_queues", "is that day typical?")
def longest_queues(longest_queues: Any) -> Findings:
    for days in (7, 400):
        got = call(longest_queues, days, np.random.default_rng(1))
        longest = as_numbers(got, days, f"Return one number for each day, {days} here.")
    if np.ptp(longest) == 0:
        raise NotYet("Every day is the same. Call `desk_day(rng)` again for each day.")
    traps = {
        "That is the mean queue length of a day. Take the maximum instead.": 2.89,
        "That is the longest waiting time. Use `queue_seen` instead.": 16.1,
    }
    yield averages("Your longest queues", longest, LONGEST_QUEUE, LONGEST_QUEUE_SD, traps)
    expect_unrelated("neighbouring days", longest[:-1], longest[1:])
    expect_seeded(longest_queues, 12, parts=lambda queues: [list(queues)])
    return f"On 400 days, the longest queue was between {longest.min():g} and {longest.max():g}."


@exercise("desk_plans", "four plans")
def desk_plans(waits: dict[str, Any]) -> str:
    for plan, wanted in PLAN_WAITS.items():
        got = as_interval(as_dict(waits, PLAN_WAITS)[plan], f'Your entry for "{plan}"')
        advice = 'Use `many_days(minutes, slowest)["wait"]`, with the opening time and the '
        advice += "longest possible service time of this plan."
        what = f'The mean waiting time for "{plan}"'
        expect_worked_out(what, round(got.mean, 2), wanted, advice, None, 0.15 * wanted)
    return (
        f"With faster service, the mean waiting time in minutes is {waits['faster']:.2f}. "
        f"With longer opening it is {waits['longer']:.2f}."
    )


@exercise("take_last", "last in, first out")
def take_last(take_last: Any) -> Findings:
    for count in (4, 1, 6):
        line = [Waiting(k + 1, service=(3 * k) % 7) for k in range(count)]
        case = f"The jobs in the queue arrived at {shown([job.arrival for job in line])}."
        yield _rule(
            take_last,
            line,
            count - 1,
            case,
            {"That is FIFO: it takes the job that arrived first.": 0},
        )
    return "This function is the only difference between a FIFO and a LIFO simulator."


@exercise("take_most_urgent", "urgent jobs first")
def take_most_urgent(take_most_urgent: Any) -> Findings:
    for priorities in ([1, 0, 1, 0, 1], [1, 1, 1], [3, 2, 5, 1], [2, 0, -1, 3, -1, -1], [4]):
        line = [Waiting(k + 1, p, service=(5 + 3 * k) % 7) for k, p in enumerate(priorities)]
        traps = {
            "A job with a lower priority number is served first.": np.argmax(priorities),
            "Among equal priorities, choose the earliest job.": -1 - np.argmin(priorities[::-1]),
            "The lowest priority number is not always 0.": np.argmax(np.equal(priorities, 0)),
        }
        case = f"Jobs arrived at times 1, 2, 3, … with the priorities {shown(priorities)}."
        yield _rule(take_most_urgent, line, int(np.argmin(priorities)), case, traps)
    tied = [Waiting(1, 1), Waiting(2, 0, 3), Waiting(2, 0, 1)]
    yield _rule(take_most_urgent, tied, 1, "Two jobs with priority 0 both arrived at time 2.", {})
    return "In `qlib`, the argument `priorities` gives this discipline."


def _rule(take: Any, line: list[Waiting], turn: int, case: str, traps: dict[str, Any]) -> Finding:
    got = call(take, left := list(line))
    if got is line[turn] and left != line[:turn] + line[turn + 1 :]:
        raise NotYet(
            f"{case} You chose the right job, but the arrival times in the queue are now "
            f"{plain([job.arrival for job in left])}. Remove that job from `line` itself, and "
            "leave the other jobs in their order."
        )
    return equals(f"{case} Your choice", got, line[turn], {k: line[v] for k, v in traps.items()})
