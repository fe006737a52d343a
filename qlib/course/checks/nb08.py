"""Checks for notebook 08: tests first, a hall with two classes, and a fair comparison.

No case here depends on the order of events at one instant, and a student's own tests may assume
any of the usual orders.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import stats

import qlib
from qlib.checkin import CheckinRun
from qlib.course.checks import broken_nb08 as broken
from qlib.course.checks.broken_nb08 import B, E
from qlib.course.checks.nb06 import NOT_DRAWN, ONE_EACH, job_list, require_drawn
from qlib.course.compare import call, cause, code, expect, expect_mean, plain, same, shown
from qlib.course.exercises import NotYet, exercise
from qlib.schedules import on_duty, schedule

SHARED = {E: [E, B], B: [B, E]}
SEPARATE = {E: [E], B: [B]}


@exercise("one_class_tests", "tests for one class")
def one_class_tests(tests: Any) -> str:
    return _try_tests(tests, broken.ONE_CLASS)


@exercise("wrong_desk_tests", "tests for the wrong desk")
def wrong_desk_tests(tests: Any) -> str:
    return _try_tests(tests, broken.WRONG_DESK)


@exercise("two_class_tests", "catch the rest")
def two_class_tests(tests: Any) -> str:
    return _try_tests(tests, broken.TWO_CLASSES)


@exercise("draw_cabins", "who flies business?")
def draw_cabins(draw_cabins: Any) -> str:
    rng = np.random.default_rng(8)
    for share in (0.1, 0.7):
        business = np.array([_business(draw_cabins, 20, share, rng) for _ in range(100)])
        counts, sd = business.sum(axis=1), math.sqrt(20 * share * (1 - share))
        if np.isin(counts, [0, 20]).all():
            raise NotYet("Everyone on a flight has the same class. Draw once for each passenger.")
        what = f"With `count=20` and `share={share}`, your numbers of business passengers"
        traps = {
            "The classes are swapped: `share` is the chance of business.": 20 * (1 - share),
            "Use the argument `share`.": 2,
        }
        expect_mean(what, counts, 20 * share, sd, traps)
        if counts.std() < sd / 3:
            raise NotYet(
                f"{what} are the same on every flight. Let chance decide for each passenger, "
                "with the generator that you are given."
            )
        if abs(business[:, :10].mean() - business[:, 10:].mean()) > 0.12:
            raise NotYet("One class tends to come first. Leave the passengers in the order drawn.")
    return "The number in business now varies from flight to flight, as it does in life."


@exercise("class_services", "a service for each class")
def class_services(services: Any) -> str:
    for cabin in (E, B):
        if not all(hasattr(services[cabin], method) for method in ("rvs", "mean", "ppf")):
            raise NotYet(f"For {cabin} you gave {shown(services[cabin])}. Give a distribution.")
    economy, business = services[E], services[B]
    traps = {"scipy's `uniform` takes the start and the *width*.": [1, 3]}
    expect("The range of your economy service", economy.ppf([0, 1]), [1, 2], traps)
    if (shift := float(business.ppf(0))) > 0:
        raise NotYet(
            f"Your business service is never below {shift:g}, and its standard deviation is "
            f"{business.std():g}. An exponential starts at 0. The first argument of `stats.expon` "
            "is a shift, not the mean: use `scale=`."
        )
    rate = {"That is a rate of 0.5. A mean of half a minute is a rate of 2.": 2}
    expect("The mean of your business service", business.mean(), 0.5, rate)
    heights = [0.1, 0.5, 0.9]
    shapes = {E: qlib.uniform(low=1, high=2), B: qlib.exponential(mean=0.5)}
    for (cabin, right), name in zip(shapes.items(), ["uniform", "exponential"], strict=True):
        if not same(services[cabin].ppf(heights), right.ppf(heights)):
            raise NotYet(f"Your {cabin} service is {shown(services[cabin])}. Make it {name}.")
    return "A dict of distributions lets each passenger look up their own."


@exercise("make_passengers", "make the passengers")
def make_passengers(make_passengers: Any) -> str:
    rng = np.random.default_rng(8)
    arrivals, cabins = [1, 4, 6, 7], [E, B, B, E]
    services = {E: qlib.constant(3), B: qlib.constant(2)}
    jobs = job_list(call(make_passengers, list(arrivals), list(cabins), services, rng), 4)
    case = f"For arrivals {shown(arrivals)} and cabins {shown(cabins)}, your list of"
    order = {"The order is `Job(arrival, service, cabin)`.": [3, 2, 2, 3]}
    traps: dict[str, Any] = {"These are arrival times already, not gaps.": np.cumsum(arrivals)}
    expect(f"{case} arrivals", [job.arrival for job in jobs], arrivals, traps | order)
    expect(f"{case} cabins", [job.cabin for job in jobs], cabins, order)
    traps = {
        "Everyone got an economy service. Look up `services[cabin]`.": [3] * 4,
        "Everyone got a business service. Look up `services[cabin]`.": [2] * 4,
        NOT_DRAWN: [services[cabin] for cabin in cabins],
        ONE_EACH: [[3], [2], [2], [3]],
    }
    what = "When economy always takes 3 and business 2, your list of services"
    expect(what, [job.service for job in jobs], [3, 2, 2, 3], traps)

    services = {E: qlib.uniform(low=2, high=5), B: qlib.exponential(mean=1)}
    jobs = job_list(call(make_passengers, list(range(600)), [E, B] * 300, services, rng), 600)
    for cabin, distribution in services.items():
        drawn = np.array([job.service for job in jobs if job.cabin == cabin])
        require_drawn(f"{cabin} services", drawn, distribution)
    return "All the luck of a day is now drawn before any policy meets it."


@exercise("two_class_arrival", "a passenger arrives")
def two_class_arrival(handle_arrival: Any, State: Any, Job: Any) -> str:
    for choices in (SHARED, SEPARATE):
        for own, other in SHARED.values():
            for own_free, other_free in [(1, 0), (2, 1), (0, 1), (0, 0)]:
                free = {own: own_free, other: other_free}
                state, job = State(free[E], free[B], choices), Job(7, 4, own)
                desk = next((desk for desk in choices[own] if free[desk]), None)
                line = [] if desk else [Job(5, 1, own)]
                state.clock = 7
                state.lines[own].extend(line)
                case = (
                    f"A passenger in {own} arrives, with the choices {shown(choices[own])}. "
                    f"The free desks are {shown(free)}."
                )
                _handle(handle_arrival, state, job, case)
                if desk:
                    _require_start(case, state, job, desk, free)
                    if any(state.lines.values()):
                        raise NotYet(f"{case} A job that starts should stay out of the lines.")
                elif job.start is not None:
                    raise NotYet(f"{case} They should wait: no desk among their choices is free.")
                elif list(state.lines[own]) != [*line, job] or state.lines[other]:
                    raise NotYet(f"{case} The job should join the end of its own line, once.")
    return "A passenger waits only when no desk that they may use is free."


@exercise("two_class_departure", "a passenger leaves")
def two_class_departure(handle_departure: Any, State: Any, Job: Any) -> str:
    for desk, other in SHARED.values():
        for choices, cabin in [(SHARED, desk), (SHARED, other), (SEPARATE, desk)]:
            for waiting in [(0, 0), (2, 0), (2, 2), (0, 2)]:
                state, job = State(0, 0, choices), Job(0, 5, cabin)
                job.start, job.desk, state.clock = 2, desk, 7
                lines = {
                    desk: [Job(5 + k, 1.5 + k, desk) for k in range(waiting[0])],
                    other: [Job(3 + k, 4 + k, other) for k in range(waiting[1])],
                }
                _try_departure(handle_departure, state, job, lines)
    return "A desk helps out for one passenger at a time, and then looks at its own line again."


@exercise("policy_switch", "the switch")
def policy_switch(simulate: Any, Job: Any) -> str:
    rows = [(0, 9, E), (1, 2, B), (2, 2, E), (2.5, 3, E), (4, 2.5, B), (12, 3, B), (13, 1, B)]
    arrivals, services, cabins = (list(column) for column in zip(*rows, strict=True))
    business = [cabin == B for cabin in cabins]
    for desks in [(1, 1), (2, 1)]:
        starts = {
            shared: qlib.checkin.serve(arrivals, services, business, desks[0], 1, shared).start
            for shared in (True, False)
        }
        for shared in (True, False, True):
            jobs = [Job(*row) for row in rows]
            done = job_list(call(simulate, list(jobs), *desks, shared))
            if len(done) != len(jobs):
                raise NotYet(f"{len(jobs)} jobs went in, and {len(done)} came back.")
            why = "Those are the starts of the other policy. Let `shared` pick the table of "
            traps = {why + "choices, and leave `SHARED` itself as it is.": starts[not shared]}
            what = (
                f"For the jobs {shown(rows)}, with {desks[0]} economy and 1 business desk and "
                f"`shared={shared}`, the list of starts"
            )
            got = [job.start for job in sorted(done, key=lambda job: job.arrival)]
            expect(what, got, starts[shared], traps)
    for cabin, desks in [(E, (0, 1)), (B, (1, 0))]:
        job_list(call(simulate, [Job(0, 1, cabin)], *desks, True), 1)
        try:
            simulate([Job(0, 1, E), Job(2, 1, B)], *desks, False)
        except ValueError:
            continue
        raise NotYet(
            f"With separate desks and none for {cabin}, a passenger is never served. Raise a "
            "`ValueError` when fewer jobs come back than went in."
        )
    return "One simulator now runs both policies, so a difference cannot come from two programs."


@exercise("both_policies", "both policies, one day")
def both_policies(both_policies: Any) -> str:
    days = [call(both_policies, np.random.default_rng(seed)) for seed in (1, 2)]
    for runs in days:
        if not isinstance(runs, tuple | list) or [type(run) for run in runs] != [CheckinRun] * 2:
            raise NotYet(f"Return two runs from `qlib.checkin.serve`. You gave {shown(runs)}.")
        first, second = runs
        for name in ("arrival", "service", "business"):
            if not np.array_equal(getattr(first, name), getattr(second, name)):
                raise NotYet(
                    f"The two runs have different passengers: `run.{name}` is not the same. Then "
                    "luck is mixed up with the policy. Draw the day once, and serve it twice."
                )
        day = first.arrival, first.service, first.business
        separate, shared = (qlib.checkin.serve(*day, shared=on).wait for on in (False, True))
        traps = {
            "Return the separate run first.": [shared, separate],
            "Both runs share their desks. Give the first `shared=False`.": [shared, shared],
            "Both runs have separate desks. Give the second `shared=True`.": [separate, separate],
        }
        if not same(waits := [first.wait, second.wait], [separate, shared]):
            why = cause(waits, traps) or " Keep six economy desks and one business desk."
            raise NotYet(f"Those are not the waits of the two policies.{why}")
    if np.array_equal(days[0][0].arrival, days[1][0].arrival):
        raise NotYet("Every day is the same. Draw it from the `rng` that you are given.")
    return "Whatever differs between these two runs is the policy's doing."


@exercise("change_interval", "the change, with its interval")
def change_interval(change_interval: Any) -> str:
    before, after = np.array([2.0, 9, 4, 7, 3]), np.array([3.0, 11, 5, 8, 5])
    got = call(change_interval, before.copy(), after.copy())
    if isinstance(got, bool | np.bool_) or (np.iterable(got) and hasattr(next(iter(got)), "low")):
        raise NotYet(
            "Return one interval, for the change. Whether two intervals overlap does not tell "
            "you if the policies differ."
        )
    right = qlib.paired_interval(after, before)
    old, new = qlib.confidence_interval(before), qlib.confidence_interval(after)
    unpaired = stats.ttest_ind(after, before).confidence_interval()
    spread = math.hypot(old.half_width, new.half_width)
    pairing = "That treats the two sets of days as unrelated. Subtract day by day first."
    limits = [got.low, got.high] if hasattr(got, "low") else got
    traps = {
        "That is before minus after.": [-right.high, -right.low],
        "That is the mean change. Return its interval.": right.mean,
        f"You subtracted the limits of two intervals. {pairing}": [
            new.low - old.high,
            new.high - old.low,
        ],
        "The limits of a difference are not the differences of the limits.": [
            new.low - old.low,
            new.high - old.high,
        ],
        pairing: [right.mean - spread, right.mean + spread],
        f"You used a two-sample interval. {pairing}": [unpaired.low, unpaired.high],
    }
    what = f"From {shown(before)} to {shown(after)}, your interval"
    expect(what, limits, [right.low, right.high], traps, 0.02)
    return "The check's days differ a great deal, and yet the change is plain."


@exercise("hall_schedules", "other policies")
def hall_schedules(schedules: Any) -> str:
    hours = {"economy_desks": (3, 6), "business_desks": (0, 1), "shared": (True, False)}
    minutes = np.array([0, 59.5, 60, 119, 500])
    for name, (first, second) in hours.items():
        if not isinstance(plan := schedules[name], Mapping):
            raise NotYet(f"For `{name}` you gave {shown(plan)}. Give a dict of minute: value.")
        if name == "shared":
            if not all(isinstance(on, bool) for on in plan.values()):
                raise NotYet("The values of `shared` are `True` and `False`.")
            counts = {time: int(on) for time, on in plan.items()}
        else:
            counts = dict(plan)
        try:
            got = on_duty(schedule(name, counts, least=0), minutes)
        except (TypeError, ValueError) as error:
            raise NotYet(f"qlib would refuse that schedule: {code(str(error))}") from None
        if not same(got, [first] * 2 + [second] * 3):
            why = "Each key is the minute from which its value holds, and the last holds for good."
            why = "The clock is in minutes, not hours." if 0 < max(plan) <= 2 else why
            raise NotYet(
                f"`{name}` should be {first} in the first hour and {second} from then on, and "
                f"{shown(plan)} does not say that. {why}"
            )
    return "Each of these goes to `qlib.checkin.serve` in place of a single value."


def _try_tests(tests: Any, bugs: Mapping[str, broken.Rules]) -> str:
    """Require tests that pass on a right simulator, and of which one fails on each broken one."""
    tests = list(tests) if isinstance(tests, list | tuple) else [tests]
    if not all(map(callable, tests)):
        raise NotYet("The check needs the tests themselves. List their names, without brackets.")
    failures = {
        ties: _first_failure(tests, broken.simulator(broken.Rules(), ties))
        for ties in broken.TIE_RULES
    }
    fair = [ties for ties, failure in failures.items() if failure is None]
    if not fair:
        test, error = failures[broken.TIE_RULES[0]] or (None, AssertionError())
        advice = " Work that case out again by hand." * isinstance(error, AssertionError)
        error.add_note(f"{code(plain(test))} fails on a simulator that is right.{advice}")
        raise error
    faulty = {bug: broken.simulator(rules, fair[0]) for bug, rules in bugs.items()}
    escaped = [f"\n- one that {bug}" for bug in faulty if not _first_failure(tests, faulty[bug])]
    if escaped:
        raise NotYet(
            f"Your tests pass on a right simulator, but {len(escaped)} of the {len(bugs)} broken "
            f"ones got away. Assert something that these would get wrong:\n{''.join(escaped)}"
        )
    for test in tests:
        if not any(_first_failure([test], wrong) for wrong in [broken.nonsense, *faulty.values()]):
            raise NotYet(
                f"{code(plain(test))} passes even a simulator whose times are nonsense. A "
                "comparison on its own checks nothing: write `assert value == answer`."
            )
    return f"Your tests pass on a right simulator, and catch all {len(bugs)} broken ones."


def _first_failure(tests: list[Any], simulate: Any) -> tuple[Any, Exception] | None:
    for test in tests:
        try:
            test(simulate)
        except NotImplementedError:
            raise
        except Exception as error:
            return test, error
    return None


def _business(draw_cabins: Any, count: int, share: float, rng: np.random.Generator) -> list[bool]:
    got = call(draw_cabins, count, share, rng)
    if isinstance(got, str) or not np.iterable(got) or len(got := list(got)) != count:
        raise NotYet(f"For `count={count}`, return a list of {count} words. You gave {shown(got)}.")
    if not all(isinstance(cabin, str) and cabin in (E, B) for cabin in got):
        raise NotYet(f'You gave {shown(got)}. Each item should be `"business"` or `"economy"`.')
    return [cabin == B for cabin in got]


def _handle(handler: Any, state: Any, job: Any, case: str) -> None:
    """Call a handler. If it raises, the reply will describe the case."""
    try:
        call(handler, state, job, returns=False)
    except Exception as error:
        error.add_note(case)
        raise


def _try_departure(handler: Any, state: Any, job: Any, lines: dict[str, list[Any]]) -> None:
    desk, choices = job.desk, state.choices[job.desk]
    for cabin, line in lines.items():
        state.lines[cabin].extend(line)
    case = (
        f"At time 7, a passenger in {job.cabin} leaves a desk of {desk}, whose choices are "
        f"{shown(choices)}. The lines hold {len(lines[E])} in economy and {len(lines[B])} in "
        "business."
    )
    _handle(handler, state, job, case)
    expect(f"{case} The job's `departure`", job.departure, 7)
    if list(state.done) != [job]:
        raise NotYet(f"{case} That job, and no other, should be added to `state.done`.")
    first = [lines[cabin][0] for cabin in choices if lines[cabin]][:1]
    started = [other for line in lines.values() for other in line if other.start is not None]
    if len(started) > 1:
        raise NotYet(f"{case} One desk started {len(started)} services. Stop after the first.")
    if started != first:
        who = f"The first in the {first[0].cabin} line" if first else "Nobody"
        raise NotYet(f"{case} {who} should start. Go through `state.choices[job.desk]` in order.")
    if any(list(state.lines[c]) != [j for j in lines[c] if j not in first] for c in lines):
        raise NotYet(f"{case} A job that starts should leave its line, and the others stay.")
    free = {E: 0, B: 0, desk: 1}
    if first:
        _require_start(case, state, first[0], desk, free)
    else:
        traps = {
            "Add 1 for the desk that has come free.": {E: 0, B: 0},
            "Free the desk that served, `job.desk`, not `job.cabin`.": {E: free[B], B: free[E]},
        }
        expect(f"{case} Afterwards `state.free`", state.free, free, traps)


def _require_start(case: str, state: Any, job: Any, desk: str, free: dict[str, int]) -> None:
    """Require one service to have begun at time 7, at one of the desks that were `free`."""
    if len(state.events) > 1:
        raise NotYet(f"{case} The job started twice. Stop looking once it has a desk.")
    if job.start != 7 or job.desk != desk or not state.events:
        got = "none started" if job.start is None else f"its desk is {shown(job.desk)}"
        raise NotYet(f"{case} A service should start at a desk of {desk}, but {got}.")
    traps = {"`start_service` takes 1 off for you.": free | {desk: free[desk] - 2}}
    expect(f"{case} Afterwards `state.free`", state.free, free | {desk: free[desk] - 1}, traps)
