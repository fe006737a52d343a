"""Checks for notebook 09, your own data. They bring their own logs, whichever one is loaded."""

import math
import operator
import time
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import qlib
from qlib.course.chance import SIGMAS, averages, expect_drawn, expect_seeded, expect_unrelated, near
from qlib.course.checks import inputs
from qlib.course.compare import Finding, Findings, call, copies, equals, expect, gives, settle
from qlib.course.exercises import NotYet, exercise
from qlib.course.forms import as_dict, as_limits, as_list, as_number
from qlib.course.showing import call_text, shown

TIMES = [2.0, 2.1, 2.3, 2.6, 3.1, 3.9, 5.2, 7.5, 12.0]
OTHER_TIMES = [0.4, 0.8, 1.2, 1.6, 2.3, 3.0, 4.0, 4.1, 4.4]
"""On one or the other, the right p-value is far from that of each usual mistake."""
HELD_UP = "A quieter period seems to delay or drop them. Start each period afresh at its own edge."
P_VALUES = {"expon": (0.03, 0.83), "lognorm": (0.59,)}  # the tests derive these


@exercise("servers_from_overlaps", "how many servers?")
def servers_from_overlaps(most_at_once: Any) -> Findings:
    cases: inputs.Cases = [
        ([1, 2, 6], [4, 3, 7], 2),
        ([1, 4, 6], [4, 6, 9], 1),
        ([0, 1, 3, 5], [9, 2, 4, 6], 2),
        ([8, 2, 0.5, 2, 2.5], [9, 5, 1, 3, 4], 3),
        ([5.75, 0, 5.25, 5.25], [5.8, 5.25, 6, 6], 3),
        ([3], [3.5], 1),
        ([0, 0, 0], [1, 2, 3], 3),
    ]
    for starts, ends, most in cases:
        begun, ended = np.array(starts), np.array(ends)
        at_starts = begun[:, None]
        closed, strictly = (
            np.max(np.sum(before(begun, at_starts) & before(at_starts, ended), axis=1))
            for before in (operator.le, operator.lt)
        )
        traps = {
            "A service that ends at the very moment when another starts does not count.": closed,
            "Count the service that is starting, too.": strictly,
            "Leave out the services that have ended. Count those at one moment.": len(starts),
        }
        yield gives(most_at_once, (begun, ended), most, traps)
    return "At least that many were on duty. A server who was never needed leaves no trace."


@exercise("replay_days", "replay the log")
def replay_days(replay: Any) -> Findings:
    log = pd.DataFrame({"day": [0, 0, 0, 0, 1, 1, 2], "arrival": [61, 62, 62, 63.5, 64, 62, 61]})
    log["start"], log["service"] = [61.5, 66, 69.5, 71, 66, 62.5, 61], [4, 3, 1, 2.5, 1, 3, 2]
    log["end"], log["wait"] = log.start + log.service, log.start - log.arrival
    for servers, hours in [(1, (60, 70)), (2, (61, 75))]:
        log = log if servers == 1 else log.drop(index=5).reset_index(drop=True)
        got = call(replay, log.copy(), servers, hours)
        got = [row for _, row in got.iterrows()] if isinstance(got, pd.DataFrame) else got
        needs = "The argument `log` has three days, so return a list of three summaries."
        for (number, day), summary in zip(log.groupby("day"), as_list(got, 3, needs), strict=True):
            run = qlib.serve(day.arrival, day.service, servers)
            merged = qlib.serve(log.arrival, log.service, servers).summary(hours)
            one_server = qlib.serve(day.arrival, day.service).summary(hours)
            traps = {
                "That is all the days in one line. Serve only the day's own rows.": dict(merged),
                "That is the summary for one server. Pass `servers` on.": dict(one_server),
                "That counts the hours since midnight. Use `window=hours`.": dict(run.summary()),
            }
            what = f"With `servers={servers}` and `hours={hours}`, day {number}'s summary"
            summary, right = as_dict(summary, list(merged.index), what), run.summary(hours)
            for name in right.index:
                wrong = {why: other[name] for why, other in traps.items()}
                yield equals(f"{what} has a `{name}` that", summary[name], right[name], wrong)
    return "Nothing in a replay is random, so any mismatch lies in the rules or in the log."


@exercise("fit_from_zero", "fit a family")
def fit_from_zero(fit_family: Any) -> str:
    families = {"exponential": stats.expon, "gamma": stats.gamma, "lognormal": stats.lognorm}
    for (name, family), times in zip(families.items(), [TIMES, *inputs.SAMPLES[1:]], strict=True):
        got, fit = call(fit_family, family, np.array(times)), qlib.fit(times).distributions[name]
        if isinstance(got, tuple):
            raise NotYet("Those are the parameters. Make a distribution of them with `family(*…)`.")
        if not hasattr(got, "dist"):
            raise NotYet(f"Return `family` with its parameters filled in. You gave {shown(got)}.")
        if any(map(np.ndim, got.args)):
            raise NotYet("The whole tuple went in as one parameter. Spread it with a star, `*`.")
        if got.dist.name != family.name:
            raise NotYet(f"For the {name} family you gave {shown(got)}. Use the argument `family`.")
        if abs(start := got.ppf(0)) > 1e-9:
            raise NotYet(
                f"Your {name} starts at {start:.3g}, and it should start at 0. Hold the shift "
                "with `floc=0` (`loc=0` is only a first guess), and pass on all the parameters."
            )
        what = f"Fitted to {shown(times)}, the pair [mean, standard deviation] of your {name}"
        expect(what, [got.mean(), got.std()], [fit.mean(), fit.std()], None, 0.01)
    return "The same two lines fit any of scipy's families."


@exercise("simulated_p_value", "an honest p-value")
def simulated_p_value(honest_p_value: Any) -> str:
    def finding(family: Any, k: int, traps: dict[str, float]) -> Finding:
        times, wanted = (TIMES, OTHER_TIMES)[k], P_VALUES[family.name][k]
        what = f"The result of {call_text(honest_p_value, family, times)}"
        got = as_number(call(honest_p_value, family, np.array(times)), f"{what}, its `pvalue`,")
        leeway = 0.08 if wanted < 0.1 else 0.18  # enough for as few as 199 simulated samples
        return near(what, got, wanted, leeway, traps)

    mistakes = {
        "That is the usual KS p-value, which forgets the fitting.": (0.16, 0.92),
        'That is another test. Ask for `statistic="ks"`.': (0.13, 0.36),
        'It looks as if the shift is free. Pass `known_params={"loc": 0}`.': (0.42, 0.87),
    }

    def samples() -> Iterator[int]:
        start = time.process_time()
        yield 0
        if time.process_time() - start < 1.5:  # a loop written by hand needs the time
            yield 1

    # With a free shift a lognormal is very slow to fit, so settle the exponential first.
    settle(finding(stats.expon, k, {why: p[k] for why, p in mistakes.items()}) for k in samples())
    settle([finding(stats.lognorm, 0, {"Use the argument `family`.": P_VALUES["expon"][0]})])
    return (
        "For an exponential and the check's nine times, the usual test says 0.16 and "
        "lets the fit pass. Yours says about 0.03."
    )


@exercise("rates_by_period", "rates from counts")
def rates_by_period(arrival_rates: Any) -> Findings:
    cases = [([61, 75, 88, 125, 131, 140, 141, 142, 149], [60, 90, 120, 150]), *inputs.BINNED]
    for (arrivals, edges), days in zip(cases, [1, 2, 3], strict=True):
        counts = np.histogram(arrivals, edges)[0]
        rates = counts / np.diff(edges) / days
        traps = {
            "Those are the counts. Divide by the minutes that were watched.": counts,
            "Those are arrivals per hour. The rest of the model is in minutes.": rates * 60,
            "Those are arrivals per second. The rest of the model is in minutes.": rates / 60,
            "Each period was watched once on every day. Divide by `days` too.": rates * days,
            "A period need not be 30 minutes: its length is in `edges`.": counts / 30 / days,
            "Periods can differ in length. Use each one's own.": counts / np.diff(edges)[0] / days,
            "Keep a period in which nobody came: its rate is 0.": rates[rates > 0],
        }
        yield gives(arrival_rates, (np.array(arrivals), np.array(edges), days), rates, traps)
    return "Counting never forms a gap, so no gap can span a night."


@exercise("arrivals_by_period", "a day of arrivals")
def arrivals_by_period(day_of_arrivals: Any) -> Findings:
    rng = np.random.default_rng(9)
    for first, *values in [(45, 2, 0.5, 3), (60, 0.02, 1, 0), (65, 0, 1, 2)]:
        edges, rates = np.array([first, 70, 90, 92.5]), np.array(values, dtype=float)
        days = [_arrivals(day_of_arrivals, edges, rates, rng) for _ in range(250)]
        counts, means = np.array([np.histogram(d, edges)[0] for d in days]), rates * np.diff(edges)
        setting = f"With the edges {shown(edges)} and the rates {shown(rates)}, your counts"
        for k, mean in enumerate(means):
            traps = {
                "The mean count is the rate times the period's length.": rates[k],
                "It looks as if the rate was taken for the mean gap.": mean / (rates[k] or 1) ** 2,
                "Periods differ in length. Use each one's own.": rates[k] * np.diff(edges)[0],
                "The last period is missing.": mean * (k < 2),
            }
            if k == 0 or rates[k - 1] < rates[k]:
                traps[HELD_UP] = min(counts[:, k].mean(), mean) if k else mean
            what = f"{setting} from {edges[k]:g} to {edges[k + 1]:g}"
            yield averages(what, counts[:, k], mean, math.sqrt(mean), traps)
        if not 0.6 < (variance := counts[:, 1].var()) / means[1] < 1.6:
            raise NotYet(
                f"{setting} in the second period have a variance of {variance:.3g}. For a Poisson "
                f"count it equals the mean, {means[1]:g}."
            )
        if rates[0] > 1:
            expect_unrelated("counts in two periods", counts[:, 0], counts[:, 1])
        _require_scatter([day[(day >= 70) & (day < 90)] for day in days], 70, 90)
    _arrivals(day_of_arrivals, np.array([0, 8]), np.array([5.0]), rng)
    expect_seeded(day_of_arrivals, edges, 50 * rates, parts=lambda day: [len(day), min(day)])
    return "Each period has its own Poisson count, and a quiet one holds up nobody."


@exercise("trim_schedule", "trim a schedule")
def trim_schedule(trim: Any) -> Findings:
    for staff, least in [([5, 5, 5], [2, 4, 3]), ([3, 2], [3, 2]), ([4, 12, 1, 6], [1, 2, 1, 5])]:
        got, fewer = call(trim, list(staff), _enough(least)), np.add(staff, -1)
        traps = {
            "That is one step too far. Keep a cut only if it is good enough.": np.add(least, -1),
            "A cut that failed stayed in the plan. `trial = plan` is the same list under another "
            "name, and `list(plan)` is a copy.": [least[0] - 1, *fewer[1:]],
            "Nothing was cut. Ask `good_enough` about a plan with one server fewer.": staff,
            "No shift lost more than one. Keep cutting while you can.": np.maximum(fewer, least),
            "Only one shift was trimmed. Is the `return` inside the loop?": [least[0], *staff[1:]],
        }
        what = f"From {shown(staff)}, where a good plan needs at least {shown(least)}, your result"
        yield equals(what, got, least, traps)
    # Here a cut in one shift uses up the slack of another, so several results are fair.
    got = list(call(trim, [3, 3], lambda plan: min(plan) >= 1 and sum(plan) >= 5))
    if sum(got) != 5:
        raise NotYet(
            f"From `[3, 3]`, where a good plan needs five in all, you gave {shown(got)}. Try each "
            "cut on the plan as it stands, with the earlier cuts in it."
        )
    return "No single shift of your plan can spare another server."


@exercise("confirm_on_fresh_days", "confirm it on fresh days")
def confirm_on_fresh_days(confirm: Any) -> str:
    tuning = qlib.replicate_scenario(lambda rng: rng.random(), 200, seed=1)["value"]
    first: list[float] = []
    second: list[float] = []

    def one_day(rng: np.random.Generator) -> dict[str, float]:
        first.append(rng.random())
        return {"mean_wait": 3 - first[-1], "on_time": first[-1]}

    def other_day(rng: np.random.Generator) -> dict[str, float]:
        second.append(rng.random() ** 3)
        return {"on_time": second[-1]}

    for scenario, shares in ((one_day, first), (other_day, second)):
        got = call(confirm, scenario)
        if set(shares) & set(tuning):
            raise NotYet("Those are days of seed 1, on which the plan was tuned. Use another seed.")
        if len(set(shares)) < 200:
            days = f"You simulated {len(set(shares))} different days with the argument `one_day`"
            raise NotYet(f"{days}, and it should be 200 or more.")
        right, what = qlib.confidence_interval(shares), "Your 95% confidence interval of `on_time`"
        expect(what, as_limits(got), as_limits(right), None, right.half_width / 50)
    return "These days had no say in the choice of the plan, so their verdict is fair."


def _arrivals(function: Any, *args: Any) -> np.ndarray:
    got, edges = call(function, *copies(args)), args[0]
    if not np.iterable(got) or any(map(np.iterable, got := list(got))):
        raise NotYet(
            f"Return one flat list of times. You gave {shown(got)}. `extend` adds the items of an "
            "array to a list, where `append` adds the array itself."
        )
    times = np.sort(np.array(got, dtype=float))
    if len(outside := times[~((edges[0] <= times) & (times <= edges[-1]))]):
        raise NotYet(
            f"{call_text(function, *args)} gave an arrival at {outside[0]:.4g}. "
            "Each time must lie between the edges of its own period."
        )
    return times


def _require_scatter(days: list[np.ndarray], low: float, high: float) -> None:
    """Given their number, Poisson arrivals are uniform and independent: test both."""
    times, middle = np.concatenate(days), (low + high) / 2
    expect_drawn("times in one period", times, stats.uniform(low, high - low), in_order=True)
    tilts = [(2 * (day < middle).sum() - len(day)) ** 2 / len(day) for day in days if len(day)]
    if abs(np.mean(tilts) - 1) > 1.2 * SIGMAS * math.sqrt(2 / len(tilts)):
        raise NotYet("Within a period, your times are not scattered independently of each other.")


def _enough(least: list[int]) -> Any:
    def good_enough(plan: Any) -> bool:
        return all(have >= need for have, need in zip(plan, least, strict=True))

    return good_enough
