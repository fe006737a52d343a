"""Checks for notebook 08: tests first, a hall with two classes, and a fair comparison.

No case here depends on the order of events at one instant, and a student's own tests may assume
any of the usual orders.
"""

import copy
import math
from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np
from scipy import stats

import qlib
from qlib.checkin import CheckinRun
from qlib.course.chance import averages, expect_drawn, expect_seeded, expect_unrelated
from qlib.course.checks import broken_nb08 as broken
from qlib.course.checks import events
from qlib.course.checks.broken_nb08 import B, E
from qlib.course.checks.events import NOW, column, fails, job_list
from qlib.course.compare import Findings, call, cause, equals, expect, gives, settle
from qlib.course.exercises import NotYet, exercise
from qlib.course.forms import as_dict, as_distribution, as_limits, as_list, is_list, same
from qlib.course.showing import call_text, code, plain, shown
from qlib.schedules import on_duty, schedule

SHARED = {E: [E, B], B: [B, E]}
POLICIES = [SHARED, {E: [E], B: [B]}]


@exercise("one_class_tests", "tests for one class")
def one_class_tests(tests: Any) -> str:
    return _try_tests(tests, broken.ONE_CLASS)


@exercise("wrong_desk_tests", "tests for a desk of the other class")
def wrong_desk_tests(tests: Any) -> str:
    return _try_tests(tests, broken.WRONG_DESK)


@exercise("two_class_tests", "tests for two classes")
def two_class_tests(tests: Any) -> str:
    return _try_tests(tests, broken.TWO_CLASSES)


@exercise("draw_cabins", "the class of each passenger")
def draw_cabins(draw_cabins: Any) -> Findings:
    rng = np.random.default_rng(8)
    for count, p in [(20, 0.1), (15, 0.7)]:
        business = np.array([_business(draw_cabins, count, p, rng) for _ in range(100)])
        counts, sd = business.sum(axis=1), math.sqrt(count * p * (1 - p))
        what = f"For {count} passengers and a probability of {p}, your business counts"
        if np.isin(counts, [0, count]).all() and np.ptp(counts):
            raise NotYet("All your passengers have the same class. Draw once for each passenger.")
        traps = {
            "The classes are swapped. The probability is that of business class.": count * (1 - p),
            "Use the probability that the function is given.": count * 0.1,
        }
        if counts.std() < sd / 3:
            raise NotYet(
                f"{what} are the same in every call, or almost the same. Draw the class of each "
                "passenger at random, with the generator that you are given."
            )
        yield averages(what, counts, count * p, sd, traps)
    expect_unrelated(
        "classes of consecutive passengers", business[:, :-1].ravel(), business[:, 1:].ravel()
    )
    expect_seeded(draw_cabins, 40, 0.5, parts=lambda cabins: [list(map(str, cabins))])
    for p in (1e-9, 1 - 1e-9):
        what = f"For 400 passengers and a probability of {p}, the number in business class"
        yield equals(what, sum(_business(draw_cabins, 400, p, rng)), round(400 * p))
    return "The number of business passengers is random, with a binomial distribution."


@exercise("class_services", "service times for each class")
def class_services(services: Any) -> str:
    services = as_dict(services, [E, B])
    economy, business = (as_distribution(services[c], f"Your {c} service time") for c in (E, B))
    traps = {"scipy's `uniform` takes the lower limit and the *width*.": [1, 3]}
    expect("The range of your economy service time", economy.ppf([1e-9, 1]), [1, 2], traps)
    if (shift := float(business.ppf(0))) > 0:
        raise NotYet(
            f"Your business service time is never below {shift:g}, and its standard deviation is "
            f"{business.std():g}. An exponential distribution starts at 0. The first argument of "
            "`stats.expon` is a shift, and not the mean. Give the mean as `scale=`."
        )
    rate = {"That is a rate of 0.5. A mean of half a minute is a rate of 2.": 2}
    expect("Your mean business service time", business.mean(), 0.5, rate)
    for cabin, got, right, name in [
        (E, economy, qlib.uniform(low=1, high=2), "uniform"),
        (B, business, qlib.exponential(mean=0.5), "exponential"),
    ]:
        if not same(got.ppf([0.1, 0.5, 0.9]), right.ppf([0.1, 0.5, 0.9])):
            raise NotYet(f"For {cabin} you gave {shown(services[cabin])}. Make it {name}.")
    return "The class of a passenger now selects the distribution of the service time."


@exercise("make_passengers", "make the passengers")
def make_passengers(make_passengers: Any) -> str:
    rng, arrivals, cabins = np.random.default_rng(8), [1, 6.5, 4, 4], [E, B, B, E]
    services, needs = {E: qlib.constant(3), B: qlib.constant(2.5)}, [3, 2.5, 2.5, 3]
    jobs = job_list(call(make_passengers, list(arrivals), list(cabins), services, rng), 4)
    case = f"For arrivals {shown(arrivals)} and cabins {shown(cabins)}, your list of"
    order = {"The order is `Job(arrival, service, cabin)`.": needs}
    traps: dict[str, Any] = {"You are given arrival times. Do not add them.": np.cumsum(arrivals)}
    expect(f"{case} arrivals", column(jobs, "arrival"), arrivals, traps | order)
    expect(f"{case} cabins", column(jobs, "cabin"), cabins, order)
    traps = {
        "Every passenger got an economy service time. Use `services[cabin]`.": [3] * 4,
        "Every passenger got a business service time. Use `services[cabin]`.": [2.5] * 4,
        events.NOT_DRAWN: [services[cabin] for cabin in cabins],
        events.ONE_EACH: [[need] for need in needs],
    }
    what = "With constant times of 3 for economy and 2.5 for business, your list of service times"
    expect(what, column(jobs, "service"), needs, traps)

    def by_class(jobs: Any) -> list[Any]:
        return [[job.service for job in jobs if job.cabin == cabin] for cabin in (E, B)]

    services = {E: qlib.uniform(low=2, high=5), B: qlib.exponential(mean=1)}
    jobs = job_list(call(make_passengers, list(range(600)), [E, B] * 300, services, rng), 600)
    for cabin, drawn in zip(services, by_class(jobs), strict=True):
        expect_drawn(f"{cabin} service times", drawn, services[cabin])
    expect_unrelated("economy and business service times", *by_class(jobs))
    expect_seeded(make_passengers, arrivals, cabins, services, parts=by_class)
    return "All random values are drawn in advance, so two policies can get the same passengers."


@exercise("two_class_arrival", "a passenger arrives")
def two_class_arrival(handle_arrival: Any, State: Any, Job: Any) -> str:
    desks = [(1, 0), (2, 1), (1, 2), (0, 1), (0, 0)]
    for choices, (own, other), counts in product(POLICIES, SHARED.values(), desks):
        free, job = dict(zip((own, other), counts, strict=True)), Job(NOW, 2.25, own)
        state = events.mid_run(State(free[E], free[B], choices), Job(0, 1, own))
        for cabin in (E, B):  # a queue exists only if none of its desks is free
            if not any(free[desk] for desk in choices[cabin]):
                state.lines[cabin].extend(Job(*times, cabin) for times in events.LINE)
        lines = {cabin: list(line) for cabin, line in state.lines.items()}
        case = f"A passenger in {own} arrives, with the choices {shown(choices[own])}. "
        case += f"The free desks are {shown(free)}."
        events.handle(handle_arrival, state, job, case)
        if desk := next((desk for desk in choices[own] if free[desk]), None):
            _require_start(case, state, job, desk, free)
        elif job.start is not None:
            raise NotYet(f"{case} The passenger should wait: no desk in the choices is free.")
        else:
            lines[own].append(job)
            expect(f"{case} Afterwards `state.free`", state.free, free)
        if any(list(state.lines[cabin]) != lines[cabin] for cabin in lines):
            rule = "not join a queue" if desk else "join the end of its own queue, once"
            raise NotYet(f"{case} The job should {rule}.")
    return "A passenger waits only when no desk that they may use is free."


@exercise("two_class_departure", "a passenger leaves")
def two_class_departure(handle_departure: Any, State: Any, Job: Any) -> str:
    lengths = [(0, 0), (3, 0), (1, 3), (3, 3), (0, 3)]
    for choices, (desk, other), waiting in product(POLICIES, SHARED.values(), lengths):
        rows: Any = {desk: events.LINE[: waiting[0]], other: [(2, 4), (2, 1), (5, 6)][: waiting[1]]}
        for cabin in choices[desk]:
            lines = {name: [Job(*times, name) for times in rows[name]] for name in rows}
            free = {name: 2 * (not any(lines[c] for c in choices[name])) for name in (E, B)}
            state = events.mid_run(State(free[E], free[B], choices), Job(0, 1, desk))
            job = Job(0, 5, cabin)
            job.desk = desk
            _try_departure(handle_departure, state, job, lines)
    return "After every service, a desk tries its own queue first."


@exercise("policy_switch", "a simulator for both policies")
def policy_switch(simulate: Any, Job: Any) -> str:
    rows = [(0, 9, E), (1, 2, B), (2, 2, E), (2.5, 3, E), (4, 2.5, B), (12, 3, B), (13, 1, B)]
    arrivals, services, cabins = (list(column) for column in zip(*rows, strict=True))
    business = [cabin == B for cabin in cabins]
    for desks in [(1, 1), (2, 1), (1, 2)]:
        starts = {
            shared: qlib.checkin.serve(arrivals, services, business, *desks, shared).start
            for shared in (True, False)
        }
        for shared in (True, False, True):
            jobs = [Job(*row) for row in rows]
            done = job_list(call(simulate, list(jobs), *desks, shared), len(jobs))
            traps = {"Those are the start times of the other policy.": starts[not shared]}
            what = f"For the jobs {shown(rows)}, the desks {desks} and `shared={shared}`, "
            what += "the list of start times"
            got = [job.start for job in sorted(done, key=lambda job: job.arrival)]
            expect(what, got, starts[shared], traps)
            if column(done, "departure") != sorted(column(done, "departure")):
                raise NotYet("The times are right. Return the jobs in order of departure.")
    jobs = [Job(0, 1, E), Job(2, 1, B)]
    for desks, own in [((0, 1), jobs[1:]), ((1, 0), jobs[:1])]:
        job_list(call(simulate, list(jobs), *desks), 2)  # shared, unless the caller says otherwise
        job_list(call(simulate, own, *desks, False), 1)
    for args in [(0, 1, False), (1, 0, False), (0, 0, True)]:
        if not str(fails(simulate, list(jobs), *args, by=ValueError) or ""):
            raise NotYet(
                f"In {call_text(simulate, jobs, *args)}, with a job in each class, a passenger is "
                "never served. Raise a `ValueError`, with a message, if a job is not served."
            )
    return "One simulator now runs both policies. Only the dict of choices differs."


@exercise("both_policies", "both policies on one day")
def both_policies(both_policies: Any) -> str:
    fractions = []
    for seed in range(20):
        runs = call(both_policies, np.random.default_rng(seed))
        if not is_list(runs) or [type(run) for run in runs] != [CheckinRun] * 2:
            raise NotYet(f"Return two runs from `qlib.checkin.serve`. You gave {shown(runs)}.")
        first, second = runs
        for name in ("arrival", "service", "business"):
            if not np.array_equal(getattr(first, name), getattr(second, name)):
                raise NotYet(
                    f"The two runs have different passengers: `run.{name}` is not the same. Draw "
                    "the passengers once, and give the same passengers to both policies."
                )
        expect("The number of passengers", len(first.arrival), 300)
        if not 55 < (last := first.arrival.max()) <= 60:
            raise NotYet(f"Your last passenger arrives at {last:.0f}. Use a period of 60 minutes.")
        fractions.append(first.business.mean())
        day = first.arrival, first.service, first.business
        separate, shared = (qlib.checkin.serve(*day, shared=on).wait for on in (False, True))
        traps = {
            "Return the separate run first.": [shared, separate],
            "Both runs share their desks. Give the first `shared=False`.": [shared, shared],
            "Both runs have separate desks. Give the second `shared=True`.": [separate, separate],
        }
        if not same(waits := [first.wait, second.wait], [separate, shared]):
            why = cause(waits, traps)
            raise NotYet(
                "Those are not the waiting times of the two policies, with six economy desks and "
                f"one business desk.{why}"
            )
    settle([averages("Your fractions in business class", fractions, 0.1, math.sqrt(0.09 / 300))])
    expect_seeded(
        both_policies, parts=lambda runs: column(runs, "arrival") + column(runs, "service")
    )
    return "The passengers are the same, so only the policy causes a difference between the runs."


@exercise("crn_variance_ratio", "the variance ratio")
def crn_variance_ratio(variance_ratio: Any) -> Findings:
    for days in [[3, 11, 5, 8, 6], [2, 9, 4, 7.5, 3]], [[21, 6.5, 9.5, 2], [4, 12, 9.5, 30]]:
        x, y = np.array(days, dtype=float)
        total, covariance = x.var(ddof=1) + y.var(ddof=1), np.cov(x, y)[0, 1]
        right, biased = total / (total - 2 * covariance), x.var() + y.var()
        traps = {
            "Put the variance for independent sampling in the numerator.": 1 / right,
            "That is a ratio of standard deviations. Use the variances.": math.sqrt(right),
            "Subtract the covariance twice.": total / (total - covariance),
            "The covariance is subtracted, and not added.": total / (total + 2 * covariance),
            "`np.cov` divides by n − 1, so `np.var` needs `ddof=1`.": (
                biased / (biased - 2 * covariance)
            ),
        }
        yield gives(variance_ratio, (x, y), right, traps, 0.006)
    return "A ratio above 1 means that common random numbers save replications."


@exercise("change_interval", "the paired t interval")
def change_interval(change_interval: Any) -> Findings:
    for days in [[2, 9, 4, 7, 3], [3, 11, 5, 8, 5]], [[30, 4, 9.5, 9.5], [21, 6.5, 9.5, 2.25]]:
        before, after = np.array(days, dtype=float)
        got = as_limits(call(change_interval, before.copy(), after.copy()))
        if isinstance(got, bool | np.bool_) or (is_list(got) and hasattr(next(iter(got)), "low")):
            raise NotYet(
                "Return one interval, for the change. Whether two intervals overlap does not tell "
                "you if the policies differ."
            )
        right, old, new = map(qlib.confidence_interval, (after - before, before, after))
        unpaired = stats.ttest_ind(after, before).confidence_interval()
        spread = np.array([-1, 1]) * math.hypot(old.half_width, new.half_width)
        pairing = "First calculate the difference for each day."
        traps = {
            "That is before minus after.": [-right.high, -right.low],
            "That is the mean change. Return its interval.": right.mean,
            "Keep the sign of each change.": as_limits(
                qlib.confidence_interval(abs(after - before))
            ),
            f"You subtracted the limits. {pairing}": [new.low - old.high, new.high - old.low],
            f"Those are differences of limits. {pairing}": [new.low - old.low, new.high - old.high],
            f"That treats the two policies as independent. {pairing}": right.mean + spread,
            f"That interval is for independent samples. {pairing}": unpaired,
        }
        what = f"From {shown(before)} to {shown(after)}, your interval"
        yield equals(what, got, as_limits(right), traps, 0.02)
    return "The width of this interval depends only on how much the differences vary."


@exercise("paired_business_study", "a complete comparison")
def paired_business_study(business_change: Any) -> Findings:
    rng = np.random.default_rng(8)
    for count in (5, 8):
        days = [
            (np.sort(rng.uniform(0, 20, 100)), rng.uniform(1, 2, 100), rng.random(100) < 0.15)
            for _ in range(count)
        ]
        business = np.array([day[2] for day in days])
        old, new = (
            np.array([qlib.checkin.serve(*day, shared=on).wait for day in days])
            for on in (False, True)
        )
        before, after = old.mean(axis=1, where=business), new.mean(axis=1, where=business)
        samples = {
            "That is separate minus shared.": before - after,
            "That is the change for economy passengers.": (new - old).mean(axis=1, where=~business),
            "That is the change for all passengers together.": (new - old).mean(axis=1),
            "That is the interval for shared desks alone.": after,
            "Both of your runs have the same policy.": np.zeros(count),
            "That uses one value for each passenger, but the passengers of one day are not "
            "independent. Use one difference for each day.": (new - old)[business],
        }
        traps = {why: as_limits(qlib.confidence_interval(z)) for why, z in samples.items()}
        unpaired = "That interval is for independent samples. Use one difference for each day."
        traps[unpaired] = stats.ttest_ind(after, before).confidence_interval()
        got = as_limits(call(business_change, copy.deepcopy(days)))
        right = as_limits(qlib.paired_interval(after, before))
        yield equals(
            f"For {count} days that the check drew, your interval", got, right, traps, 0.006
        )
    return "You can compare any two policies in this way."


@exercise("hall_schedules", "policies that change during the day")
def hall_schedules(schedules: Any) -> str:
    hours = {"economy_desks": (3, 6), "business_desks": (0, 1), "shared": (True, False)}
    for name, (first, second) in hours.items():
        plan = as_dict(as_dict(schedules, hours)[name], [], f"Your schedule for `{name}`")
        try:
            qlib.checkin.serve([0], [1], [False], **{name: plan})
        except (TypeError, ValueError) as error:
            raise NotYet(f"qlib cannot use that schedule: {code(str(error))}") from None
        minutes = np.array([0, 60, *plan])
        got = on_duty(schedule(name, {time: int(value) for time, value in plan.items()}), minutes)
        if not same(got, np.where(minutes < 60, first, second)):
            why = "Each key is the time from which its value applies, until the next key."
            why = "Give the times in minutes, not hours." if 0 < max(plan) <= 2 else why
            raise NotYet(
                f"`{name}` should be {first} in the first hour and {second} from then on, and "
                f"{shown(plan)} does not say that. {why}"
            )
    return "`qlib.checkin.serve` accepts each of these schedules in place of a single value."


def _try_tests(tests: Any, bugs: Mapping[str, broken.Rules]) -> str:
    """Require tests that pass on a right simulator, and of which one fails on each broken one."""
    tests = list(tests) if np.iterable(tests) else [tests]
    if not all(map(callable, tests)):
        raise NotYet("The check needs the tests themselves. List their names, without brackets.")
    right = {ties: broken.simulator(broken.Rules(), ties) for ties in broken.TIE_RULES}
    fair = [ties for ties in right if not _caught(tests, right[ties])]
    for test in tests * (not fair):
        if error := fails(test, right[broken.TIE_RULES[0]]):
            advice = " Solve that case again by hand." * isinstance(error, AssertionError)
            error.add_note(f"{code(plain(test))} fails on a correct simulator.{advice}")
            raise error
    faulty = {bug: broken.simulator(rules, fair[0]) for bug, rules in bugs.items()}
    escaped = [f"\n- a simulator that {bug}" for bug in faulty if not _caught(tests, faulty[bug])]
    if escaped:
        raise NotYet(
            f"Your tests pass on a correct simulator, but they do not detect {len(escaped)} of "
            f"the {len(bugs)} bugs. Add cases that detect these bugs:\n{''.join(escaped)}"
        )
    for test in tests:
        errors = (fails(test, wrong) for wrong in [broken.nonsense, *faulty.values()])
        if not any(error and "No desk may serve" not in str(error) for error in errors):
            raise NotYet(
                f"{code(plain(test))} passes even on a simulator whose times are all wrong. A "
                "test should check a time or a desk, as in `assert job.start == 4`."
            )
    return f"Your tests pass on a correct simulator, and detect all {len(bugs)} bugs."


def _caught(tests: list[Any], simulate: Any) -> bool:
    return any(fails(test, simulate) for test in tests)


def _business(draw_cabins: Any, count: int, p: float, rng: np.random.Generator) -> list[bool]:
    got = call(draw_cabins, count, p, rng)
    got = as_list(got, count, f"For `count={count}`, return a list of {count} words.")
    if not all(isinstance(cabin, str) and cabin in (E, B) for cabin in got):
        raise NotYet(f'You gave {shown(got)}. Each item should be `"business"` or `"economy"`.')
    return [cabin == B for cabin in got]


def _try_departure(handler: Any, state: Any, job: Any, lines: dict[str, list[Any]]) -> None:
    desk, choices, before = job.desk, list(state.choices[job.desk]), dict(state.free)
    for cabin, line in lines.items():
        state.lines[cabin].extend(line)
    case = (
        f"At time {NOW}, a passenger in {job.cabin} leaves a desk for {desk}, whose choices are "
        f"{shown(choices)}. The queue lengths are {len(lines[E])} for economy and {len(lines[B])} "
        f"for business, and the free desks were {shown(before)}."
    )
    events.expect_to_leave(handler, state, job, case)
    first = [lines[cabin][0] for cabin in choices if lines[cabin]][:1]
    started = [other for line in lines.values() for other in line if other.start is not None]
    if len(started) > 1:
        raise NotYet(f"{case} One desk started {len(started)} services. Stop after the first.")
    if started != first:
        who = f"The first in the {first[0].cabin} queue" if first else "Nobody"
        got = [f"number {lines[j.cabin].index(j) + 1} in the {j.cabin} queue" for j in started]
        raise NotYet(f"{case} {who} should start, but {[*got, 'nobody'][0]} did.")
    if any(list(state.lines[c]) != [j for j in lines[c] if j not in first] for c in lines):
        raise NotYet(f"{case} Remove the job that starts from its queue, and no other job.")
    free, by_cabin = (before | {name: before[name] + 1} for name in (desk, job.cabin))
    if first:
        _require_start(case, state, first[0], desk, free)
    else:
        traps = {
            "Add 1 for the desk that has become free.": before,
            "Free the desk that served, `job.desk`, not `job.cabin`.": by_cabin,
        }
        expect(f"{case} Afterwards `state.free`", state.free, free, traps)


def _require_start(case: str, state: Any, job: Any, desk: str, free: dict[str, int]) -> None:
    """Require one service to have begun now, at one of the desks that were `free`."""
    if len(state.events) > 2:
        raise NotYet(f"{case} The job started twice. Leave the loop when the job has a desk.")
    if job.desk != desk:
        got = "none started" if job.start is None else f"you started it at {shown(job.desk)}"
        raise NotYet(f"{case} A service should start at a desk for {desk}, but {got}.")
    events.expect_started(case, state, [job])
    expect(f"{case} Afterwards `state.free`", state.free, free | {desk: free[desk] - 1})
