"""Checks for notebook 09, your own data. Each brings its own small log."""

import math
import operator
import time
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import qlib
from qlib.course.chance import SIGMAS, averages, expect_drawn, expect_seeded, expect_unrelated, near
from qlib.course.checks import inputs
from qlib.course.compare import Finding, Findings, call, copies, equals, expect, gives, settle
from qlib.course.exercises import NotYet, exercise
from qlib.course.forms import as_dict, as_limits, as_list, as_number, as_numbers, same
from qlib.course.showing import call_text, shown
from qlib.runs import Run

TIMES = [2.0, 2.1, 2.3, 2.6, 3.1, 3.9, 5.2, 7.5, 12.0]
OTHER_TIMES = [0.4, 0.8, 1.2, 1.6, 2.3, 3.0, 4.0, 4.1, 4.4]
"""On one or the other, the right p-value is far from that of each usual mistake."""
HELD_UP = (
    "A period with a lower rate seems to delay or drop these arrivals. Draw the arrivals of each "
    "period separately, starting at its own edge."
)
P_VALUES = {"expon": (0.03, 0.83), "lognorm": (0.59,)}  # the tests derive these
SHORT_LOGS = [
    (np.array([40, 0, 25]), np.array([1.5, 0.4, 2.2, 0.9, 0.9, 3.1, 1.2, 0.7])),
    (np.array([12, 30]), np.array([*OTHER_TIMES, 0.3, 5.5])),
]
"""The counts and the service times that the bootstrap's checks resample."""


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
            "At a start time, count the service that is starting, too.": strictly,
            "That is the number of all services. Leave out those that have ended.": len(starts),
        }
        yield gives(most_at_once, (begun, ended), most, traps)
    return "There were at least this many servers. A log cannot show a server who was always idle."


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
                "That puts all the days in one queue. Serve only the rows of this day.": dict(
                    merged
                ),
                "That is the summary for one server. Pass `servers` to `qlib.serve`.": dict(
                    one_server
                ),
                "That counts the hours since midnight. Use `window=hours`.": dict(run.summary()),
            }
            what = f"With `servers={servers}` and `hours={hours}`, day {number}'s summary"
            summary, right = as_dict(summary, list(merged.index), what), run.summary(hours)
            for name in right.index:
                wrong = {why: other[name] for why, other in traps.items()}
                yield equals(f"{what} has a `{name}` that", summary[name], right[name], wrong)
    return "A replay uses no random numbers, so a difference comes from the rules or from the log."


@exercise("changeover_from_log", "estimate the changeover time")
def changeover_from_log(find_changeover: Any) -> Findings:
    cases: inputs.Cases = [
        ([0, 1, 2, 3, 20, 30, 40], [0, 4.5, 7.25, 12, 20, 30, 40], [4, 7, 9, 13, 21, 31, 41], 0.5),
        ([0, 0.5, 1, 1, 2, 15], [0, 0.5, 3.2, 6.3, 8.9, 15], [3, 6, 8, 9.5, 10, 16], 0.3),
        ([0, 2, 3, 3.5, 4], [0, 2, 4, 7, 8.5], [1, 4, 7, 8, 9], 0),
        ([2, 0, 1, 4, 3], [4.4, 0, 2.2, 9, 6], [5.5, 2, 4, 9.5, 7], 0.45),
    ]
    for *lists, median in cases:
        arrivals, starts, ends = map(np.array, lists)
        waited = starts > arrivals
        pauses, strictly = (
            starts - np.where(before(ends, starts[:, None]), ends, -np.inf).max(axis=1)
            for before in (operator.le, operator.lt)
        )
        traps = {
            "That is the mean of the pauses. Return their median.": pauses[waited].mean(),
            "That is the time in seconds. Return it in minutes.": 60 * median,
            "Use only the customers who waited. Before the other starts, the server had no "
            "customer to serve.": np.median(pauses[np.isfinite(pauses)]),
            "An end at exactly the same time as the start counts too, and gives a pause of 0.": (
                np.median(strictly[waited])
            ),
            "That uses the end in the previous row. With several servers, or rows in another "
            "order, the latest end can be in any row.": (
                np.median((starts - np.roll(ends, 1))[waited])
            ),
        }
        yield gives(find_changeover, (arrivals, starts, ends), median, traps)
    return "Because you use the median, a few long breaks have little effect on the estimate."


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
            raise NotYet("The whole tuple became one parameter. Pass it with a star, `*`.")
        if got.dist.name != family.name:
            raise NotYet(f"For the {name} family you gave {shown(got)}. Use the argument `family`.")
        if abs(start := got.ppf(0)) > 1e-9:
            raise NotYet(
                f"Your {name} has the location {start:.3g}, and it should be 0. Fix the location "
                "with `floc=0` (`loc=0` is only a first guess), and give `family` all the "
                "parameters."
            )
        what = f"Fitted to {shown(times)}, the pair [mean, standard deviation] of your {name}"
        expect(what, [got.mean(), got.std()], [fit.mean(), fit.std()], None, 0.01)
    return "Your function gives the maximum likelihood fit for each of the three families."


@exercise("simulated_p_value", "a p-value by simulation")
def simulated_p_value(honest_p_value: Any) -> str:
    def finding(family: Any, k: int, traps: dict[str, float]) -> Finding:
        times, wanted = (TIMES, OTHER_TIMES)[k], P_VALUES[family.name][k]
        what = f"The result of {call_text(honest_p_value, family, times)}"
        got = as_number(call(honest_p_value, family, np.array(times)), f"{what}, its `pvalue`,")
        leeway = 0.08 if wanted < 0.1 else 0.18  # enough for as few as 199 simulated samples
        return near(what, got, wanted, leeway, traps)

    mistakes = {
        "That is the usual KS p-value, which ignores the fitting.": (0.16, 0.92),
        'That is the p-value of another test. Pass `statistic="ks"`.': (0.13, 0.36),
        'The location seems not to be fixed. Pass `known_params={"loc": 0}`.': (0.42, 0.87),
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
        "For nine times and the exponential family, the usual KS test gives a p-value of 0.16. "
        "Your parametric bootstrap gives about 0.03."
    )


@exercise("rates_by_period", "rates from counts")
def rates_by_period(arrival_rates: Any) -> Findings:
    cases = [([61, 75, 88, 125, 131, 140, 141, 142, 149], [60, 90, 120, 150]), *inputs.BINNED]
    for (arrivals, edges), days in zip(cases, [1, 2, 3], strict=True):
        counts = np.histogram(arrivals, edges)[0]
        rates = counts / np.diff(edges) / days
        up_to, before = (
            np.searchsorted(np.sort(arrivals), edges, side) for side in ("right", "left")
        )
        observed = np.diff(edges) * days
        edge = "An arrival exactly on an edge belongs to the period that starts there."
        traps = {
            f"{edge} You count it in the period that ends there.": np.diff(up_to) / observed,
            f"{edge} You count it in both periods.": (up_to[1:] - before[:-1]) / observed,
            f"{edge} You do not count it at all.": (before[1:] - up_to[:-1]) / observed,
            "Those are the counts. Divide by the minutes that were observed.": counts,
            "Those are arrivals per hour. The rest of the model is in minutes.": rates * 60,
            "Those are arrivals per second. The rest of the model is in minutes.": rates / 60,
            "Each period was observed once on every day. Divide by `days` too.": rates * days,
            "A period need not be 30 minutes: its length is in `edges`.": counts / 30 / days,
            "Periods can differ in length. Use each one's own.": counts / np.diff(edges)[0] / days,
            "Keep a period in which nobody came: its rate is 0.": rates[rates > 0],
        }
        yield gives(arrival_rates, (np.array(arrivals), np.array(edges), days), rates, traps)
    return (
        "Each rate is the count of a period, divided by the total time for which it was observed."
    )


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
                "The mean count is the rate multiplied by the period's length.": rates[k],
                "You seem to use the rate as the mean interarrival time.": (
                    mean / (rates[k] or 1) ** 2
                ),
                "Periods differ in length. Use each one's own.": rates[k] * np.diff(edges)[0],
                "The last period is missing.": mean * (k < 2),
            }
            if k == 0 or rates[k - 1] < rates[k]:
                traps[HELD_UP] = min(counts[:, k].mean(), mean) if k else mean
            what = f"{setting} from {edges[k]:g} to {edges[k + 1]:g}"
            yield averages(what, counts[:, k], mean, math.sqrt(mean), traps)
        _require_poisson_variance(f"{setting} in the second period", counts[:, 1], means[1])
        if rates[0] > 1:
            expect_unrelated("counts in two periods", counts[:, 0], counts[:, 1])
        _require_scatter([day[(day >= 70) & (day < 90)] for day in days], 70, 90)
    _arrivals(day_of_arrivals, np.array([0, 8]), np.array([5.0]), rng)
    expect_seeded(day_of_arrivals, edges, 50 * rates, parts=lambda day: [len(day), min(day)])
    return "Each period has its own Poisson count, so a low rate does not delay later arrivals."


@exercise("model_of_a_day", "simulate a day")
def model_of_a_day(simulate_day: Any) -> Findings:
    rng = np.random.default_rng(9)
    cases: inputs.Cases = [
        ([60, 70, 90], [3, 1], (1, 2), 0.5, 3),
        ([30, 35, 65, 70], [0, 1.5, 4], (0.25, 1), 0.2, {30: 1, 50: 3}),
    ]
    for edges, rates, (shortest, spread), changeover, staff in cases:
        services = stats.uniform(shortest, spread)
        args = np.array(edges), np.array(rates, dtype=float), services, changeover, staff
        runs = [call(simulate_day, *copies(args), rng) for _ in range(250)]
        if not isinstance(runs[0], Run):
            raise NotYet(f"Return the run that `qlib.serve` makes. You gave {shown(runs[0])}.")
        counts = np.array([np.histogram(run.arrival, edges)[0] for run in runs])
        means = rates * np.diff(edges)
        setting = f"With the edges {shown(edges)} and the rates {shown(rates)}, your arrival counts"
        for k, mean in enumerate(means):
            what = f"{setting} from {edges[k]} to {edges[k + 1]}"
            yield averages(what, counts[:, k], mean, math.sqrt(mean), topic="arrivals")
        _require_poisson_variance(f"{setting} in the second period", counts[:, 1], means[1])

        times = np.concatenate([run.service for run in runs])
        what = (
            f"With a mean service time of {services.mean():g} and `changeover={changeover}`, the "
            "times for which your customers occupy a server"
        )
        mean = services.mean()
        traps = {
            "Add the changeover time to every service time.": mean,
            "Add the changeover time, and do not subtract it.": mean - changeover,
        }
        yield averages(what, times, mean + changeover, services.std(), traps, "services")
        expect_drawn("service times", times, stats.uniform(shortest + changeover, spread))

        run = runs[0]
        right, alone = (qlib.serve(run.arrival, run.service, c).wait.mean() for c in (staff, 1))
        what = f"With `staff={staff}`, the mean waiting time of one of your runs"
        traps = {"That is the value for one server. Pass `staff` to `qlib.serve`.": alone}
        yield equals(what, run.wait.mean(), right, traps, topic="staff")
    expect_seeded(simulate_day, *args, parts=lambda run: [run.arrival.min(), run.service[0]])
    return "Your model has a changing arrival rate, a changeover time and a staffing schedule."


@exercise("trim_schedule", "search for a plan")
def trim_schedule(trim: Any) -> Findings:
    for staff, least in [([5, 5, 5], [2, 4, 3]), ([3, 2], [3, 2]), ([4, 12, 1, 6], [1, 2, 1, 5])]:
        got, fewer = call(trim, list(staff), _enough(least)), np.add(staff, -1)
        traps = {
            "Each shift has one server too few. If the plan is not good enough without a server, "
            "add that server again.": np.add(least, -1),
            "A change that failed stayed in the plan. Undo it, or test it on a copy: `list(plan)` "
            "is a copy, but `trial = plan` is only another name for the same list.": [
                least[0] - 1,
                *fewer[1:],
            ],
            "No server was removed. Call `good_enough` on a plan with one server fewer.": staff,
            "You remove at most one server from each shift. Repeat this for as long as the plan "
            "is good enough.": np.maximum(fewer, least),
            "Only the first shift changed. Is the `return` inside the loop?": [
                least[0],
                *staff[1:],
            ],
        }
        what = f"From {shown(staff)}, where a good plan needs at least {shown(least)}, your result"
        yield equals(what, got, least, traps)
    # Here a cut in one shift uses up the slack of another, so several results are fair.
    got = list(call(trim, [3, 3], lambda plan: min(plan) >= 1 and sum(plan) >= 5))
    if sum(got) != 5:
        raise NotYet(
            f"From `[3, 3]`, where a good plan needs five servers in total, you gave {shown(got)}. "
            "Test each change on the present plan, which includes the earlier changes."
        )
    return "Your plan is good enough, and no single server can be removed from it."


@exercise("confirm_on_fresh_days", "test the plan on new days")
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
            raise NotYet("Those are days of seed 1, which the search used. Use another seed.")
        if len(set(shares)) < 200:
            days = f"You simulated {len(set(shares))} different days with the argument `one_day`"
            raise NotYet(f"{days}, and it should be 200 or more.")
        right, what = qlib.confidence_interval(shares), "Your 95% confidence interval of `on_time`"
        expect(what, as_limits(got), as_limits(right), None, right.half_width / 50)
    return "The search did not use these days, so this estimate has no selection bias."


@exercise("resample_inputs", "one resample")
def resample_inputs(resample_data: Any) -> str:
    rng = np.random.default_rng(9)
    needs = "Return two arrays: the new counts, and the new service times."
    for counts, times in SHORT_LOGS:
        drawn = [call(resample_data, *copies((counts, times)), rng) for _ in range(400)]
        _require_resamples([as_list(pair, 2, needs) for pair in drawn], counts, times)
    expect_seeded(resample_data, counts, times, parts=lambda pair: [list(part) for part in pair])
    return "Your resamples vary about as much as new logs of the same length would vary."


@exercise("bootstrap_interval", "the bootstrap interval")
def bootstrap_interval(interval: Any) -> Findings:
    rng = np.random.default_rng(9)
    for counts, times in SHORT_LOGS:
        calls: list[tuple[Any, Any, float]] = []
        estimate = _estimator(calls)
        got = as_limits(call(interval, counts.copy(), times.copy(), estimate, rng))
        low, high = as_numbers(got, 2, "Return two numbers: the lower limit and the upper limit.")
        new = [c for c in calls if not (same(c[0], counts) and same(c[1], times))]
        if len(new) < 200:
            raise NotYet(
                f"You called `estimate` with {len(new)} resamples. Call it once for each of 200 "
                "resamples, and give it the new counts and the new service times."
            )
        _require_resamples([c[:2] for c in new], counts, times)
        results = np.sort([c[2] for c in new])
        # Any usual definition of a quantile lies between these neighbouring results.
        outer, inner = len(results) // 20 - 1, math.ceil(len(results) / 20)
        nearest = [
            np.clip(low, results[outer], results[inner]),
            np.clip(high, results[-1 - inner], results[-1 - outer]),
        ]
        of_mean = [as_limits(qlib.confidence_interval(results, level)) for level in (0.9, 0.95)]
        narrow = "interval for the mean of the results. Use two quantiles of the results."
        traps = {
            "That is the 95% interval. Leave out 5% at each end.": np.quantile(
                results, [0.025, 0.975]
            ),
            "That is the 80% interval. Leave out 5% at each end.": np.quantile(results, [0.1, 0.9]),
            "Those are the smallest and the largest result. Use two quantiles.": results[[0, -1]],
            "`np.percentile` needs percentages: 5 and 95.": np.percentile(results, [0.05, 0.95]),
            f"That is the 90% {narrow}": of_mean[0],
            f"That is the 95% {narrow}": of_mean[1],
        }
        right = nearest if same([low, high], nearest, 0.01) else np.quantile(results, [0.05, 0.95])
        yield equals("For the check's `estimate`, your interval", [low, high], right, traps, 0.01)
    expect_seeded(interval, counts, times, estimate, parts=lambda got: list(as_limits(got)))
    return "Your interval shows how much the result could change with another log."


def _estimator(calls: list[tuple[Any, Any, float]]) -> Any:
    """Return a random, skewed function of a resample, which records its calls."""

    def estimate(counts: Any, times: Any, rng: np.random.Generator) -> float:
        result = float((np.sum(counts) * np.mean(times)) ** 2 + rng.random())
        calls.append((list(counts), list(times), result))
        return result

    return estimate


def _require_resamples(pairs: list[Any], counts: np.ndarray, times: np.ndarray) -> None:
    """Require Poisson counts, and times that are drawn with replacement, all independently."""
    needs = f"From the counts {shown(counts)}, a resample needs {len(counts)} new counts."
    new_counts = np.array([as_numbers(pair[0], len(counts), needs) for pair in pairs])
    needs = f"From {len(times)} service times, a resample needs {len(times)} service times."
    new_times = np.array([as_numbers(pair[1], len(times), needs) for pair in pairs])
    if len(others := np.setdiff1d(new_times, times)):
        raise NotYet(
            f"A resample has the service time {others[0]:.4g}, which is not one of the recorded "
            f"times {shown(times)}. Draw from the recorded times themselves."
        )
    if (np.sort(new_times) == np.sort(times)).all():
        raise NotYet(
            "Every resample has exactly the recorded service times. Draw them with replacement, "
            "so that some appear several times and others do not appear."
        )
    if (new_times == new_times[0]).all():
        raise NotYet("All your resamples have the same service times. Draw new ones every time.")
    if len(set(new_times[0])) > 1 and all(set(b) <= set(a) for a, b in pairwise(new_times)):
        raise NotYet(
            "Each resample is drawn from the previous resample, so fewer and fewer different "
            "times remain. Always draw from the observed data."
        )
    expect_drawn("resampled service times", new_times.ravel(), qlib.resample(times), in_order=True)
    if not 0.5 < new_times.mean(axis=1).var() * len(times) / times.var() < 1.8:
        raise NotYet("Within a resample, draw each service time independently of the others.")
    for k, count in enumerate(counts):
        what = f"For an observed count of {count}, your new counts"
        settle([averages(what, new_counts[:, k], count, math.sqrt(count))])
    if (new_counts % 1).any():
        raise NotYet(f"Poisson counts are whole numbers, but you gave {shown(new_counts[0])}.")
    what = f"For an observed count of {counts[0]}, your new counts"
    _require_poisson_variance(what, new_counts[:, 0], counts[0], (0.5, 1.8))
    expect_unrelated("counts in two periods", new_counts[:, 0], new_counts[:, -1])


def _require_poisson_variance(
    what: str, counts: np.ndarray, mean: float, ratios: tuple[float, float] = (0.6, 1.6)
) -> None:
    if not ratios[0] < (variance := counts.var()) / mean < ratios[1]:
        raise NotYet(
            f"{what} have a variance of {variance:.3g}. The variance of a Poisson count is equal "
            f"to its mean, which is {mean:g}."
        )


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
        raise NotYet("Within a period, your times are not independent of each other.")


def _enough(least: list[int]) -> Any:
    def good_enough(plan: Any) -> bool:
        return all(have >= need for have, need in zip(plan, least, strict=True))

    return good_enough
