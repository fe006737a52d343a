"""Checks for notebook 09, your own data. They bring their own logs, whichever one is loaded."""

import math
import numbers
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import qlib
from qlib.course.compare import (
    SIGMAS,
    call,
    call_text,
    cause,
    expect,
    expect_call,
    expect_mean,
    same,
    shown,
)
from qlib.course.exercises import NotYet, exercise

TIMES = [2.0, 2.1, 2.3, 2.6, 3.1, 3.9, 5.2, 7.5, 12.0]
"""Times for which the right p-value and those of the usual mistakes lie far apart."""


@exercise("servers_from_overlaps", "how many servers?")
def servers_from_overlaps(most_at_once: Any) -> str:
    cases: list[tuple[list[float], list[float], int]] = [
        ([1, 2, 6], [4, 3, 7], 2),
        ([1, 4, 6], [4, 6, 9], 1),
        ([0, 1, 3, 5], [9, 2, 4, 6], 2),
        ([8, 2, 0.5, 2, 2.5], [9, 5, 1, 3, 4], 3),
    ]
    for starts, ends, most in cases:
        begun, ended = np.array(starts), np.array(ends)
        at_starts = begun[:, None]
        traps = {
            "A service that ends at the very moment when another starts does not overlap it.": (
                ((begun <= at_starts) & (at_starts <= ended)).sum(axis=1).max()
            ),
            "Count the service that is starting, too.": most - 1,
            "Leave out the services that have ended: count those in progress at one moment.": len(
                starts
            ),
        }
        expect_call(most_at_once, (begun, ended), most, traps)
    return "At least that many were on duty. A server who was never needed leaves no trace."


@exercise("replay_days", "replay the log")
def replay_days(replay: Any) -> str:
    columns: dict[str, list[float]] = {
        "day": [0, 0, 0, 1, 1],
        "arrival": [61.0, 62.0, 63.0, 62.0, 64.0],
        "start": [61.5, 66.0, 69.5, 62.5, 66.0],
        "end": [65.5, 69.0, 70.5, 65.5, 67.0],
        "service": [4.0, 3.0, 1.0, 3.0, 1.0],
        "wait": [0.5, 4.0, 6.5, 0.5, 2.0],
    }
    hours = (60, 70)
    for servers in (1, 2):
        log = pd.DataFrame(columns)
        runs = [qlib.serve(day.arrival, day.service, servers) for _, day in log.groupby("day")]
        got = call(replay, log, servers, hours)
        if isinstance(got, pd.DataFrame):
            got = [row for _, row in got.iterrows()]
        if isinstance(got, pd.Series) or (isinstance(got, list | tuple) and len(got) == 1):
            raise NotYet(
                "The check's log has two days, and you gave one summary. Serve each day on its "
                "own, or one day's customers queue behind another's. Take the days from the "
                "argument `log`, not from the notebook's `days`, and return after the loop."
            )
        if not isinstance(got, list | tuple) or len(got) != 2:
            raise NotYet(f"Return a list with a summary for each day. You gave {shown(got)}.")
        for number, (summary, run) in enumerate(zip(got, runs, strict=True)):
            if not isinstance(summary, pd.Series | dict):
                raise NotYet(f"Each item should be a run's `summary(...)`, not {shown(summary)}.")
            right, where = run.summary(hours), f"With `servers={servers}`, day {number}'s"
            merged = qlib.serve(columns["arrival"], columns["service"], servers)
            traps = {
                "That is both days in one line. Serve only the day's own rows.": merged.wait.mean(),
                "Pass `servers` on to `qlib.serve`.": qlib.serve(
                    run.arrival, run.service
                ).wait.mean(),
            }
            expect(f"{where} mean wait", summary["mean_wait"], right.mean_wait, traps)
            night = "That counts the empty hours since midnight. Give the summary `window=hours`."
            traps = {night: run.summary().utilization}
            expect(f"{where} utilization", summary["utilization"], right.utilization, traps)
    return "Nothing in a replay is random, so any mismatch lies in the rules or in the log."


@exercise("fit_from_zero", "fit a family")
def fit_from_zero(fit_family: Any) -> str:
    fits = qlib.fit(TIMES).distributions
    families = {"exponential": stats.expon, "gamma": stats.gamma, "lognormal": stats.lognorm}
    for name, family in families.items():
        got = call(fit_family, family, np.array(TIMES))
        if isinstance(got, tuple):
            raise NotYet("Those are the parameters. Make a distribution of them with `family(*…)`.")
        if not hasattr(got, "dist"):
            raise NotYet(f"Return `family` with its parameters filled in. You gave {shown(got)}.")
        if any(map(np.ndim, got.args)):
            raise NotYet("The whole tuple went in as one parameter. Spread it with a star, `*`.")
        if got.dist.name != family.name:
            raise NotYet(f"Asked for a {name}, you gave {shown(got)}. Use the argument `family`.")
        if abs(start := got.ppf(0)) > 1e-9:
            raise NotYet(
                f"Your {name} starts at {start:.3g}, and it should start at 0. Hold the shift "
                "with `floc=0` (`loc=0` is only a first guess), and pass on all the parameters."
            )
        what = f"Fitted to {shown(TIMES)}, your {name}'s pair of mean and standard deviation"
        expect(what, [got.mean(), got.std()], [fits[name].mean(), fits[name].std()], None, 0.01)
    return "The same two lines fit any of scipy's families."


@exercise("simulated_p_value", "an honest p-value")
def simulated_p_value(honest_p_value: Any) -> str:
    usual = stats.kstest(TIMES, qlib.exponential(mean=float(np.mean(TIMES))).cdf).pvalue
    # The largest p-value of a right answer, and then of each mistake: about 0.03, 0.15 and 0.4.
    causes = {
        0.25: 'Ask for `statistic="ks"`, and let nothing but `loc` be known.',
        math.inf: 'It looks as if the shift is free. Pass `known_params={"loc": 0}`.',
    }
    if (got := _p_value(honest_p_value, stats.expon)) > 0.1:
        why = cause(
            got, {"That is the usual KS p-value, which forgets the fitting.": usual}, 1e-6
        ) or " " + next(why for most, why in causes.items() if got <= most)
        raise NotYet(
            f"For an exponential and the times {shown(TIMES)} you gave {got:.3f}, and it should "
            f"be about 0.03.{why}"
        )
    options: dict[str, Any] = {"known_params": {"loc": 0}, "statistic": "ks", "rng": 1}
    wanted = stats.goodness_of_fit(stats.lognorm, TIMES, n_mc_samples=999, **options).pvalue
    if abs((got := _p_value(honest_p_value, stats.lognorm)) - wanted) > 0.18:
        raise NotYet(
            f"For a lognormal and the times {shown(TIMES)} you gave {got:.3f}, and it should be "
            f"about {wanted:.1f}. Use the argument `family`, and return the result's `pvalue`."
        )
    return (
        f"For an exponential and the check's nine times, the usual test says {usual:.2f} and "
        "lets the fit pass. Yours says about 0.03."
    )


@exercise("rates_by_period", "rates from counts")
def rates_by_period(arrival_rates: Any) -> str:
    cases: list[tuple[list[float], list[float], int]] = [
        ([61, 75, 88, 125, 131, 140, 141, 142, 149], [60, 90, 120, 150], 1),
        ([1, 2, 7, 3, 4, 4.5], [0, 5, 10, 15], 2),
    ]
    for arrivals, edges, days in cases:
        counts = np.histogram(arrivals, edges)[0]
        rates = counts / np.diff(edges) / days
        traps = {
            "Those are the counts. Divide by the minutes that were watched.": counts,
            "Those are arrivals per hour. The rest of the model is in minutes.": rates * 60,
            "Those are arrivals per second. The rest of the model is in minutes.": rates / 60,
            "Each period was watched once on every day. Divide by `days` too.": rates * days,
            "A period need not be 30 minutes: its length is in `edges`.": counts / 30 / days,
            "Keep a period in which nobody came: its rate is 0.": rates[rates > 0],
        }
        expect_call(arrival_rates, (np.array(arrivals), np.array(edges), days), rates, traps)
    return "Counting never forms a gap, so no gap can span a night."


@exercise("arrivals_by_period", "a day of arrivals")
def arrivals_by_period(day_of_arrivals: Any) -> str:
    rng = np.random.default_rng(9)
    edges = np.array([60, 70, 90])
    for rates in ([2, 0.5], [0.02, 1], [0, 1]):
        args, means = (edges, np.array(rates, dtype=float), rng), rates * np.diff(edges)
        days = [_arrivals(day_of_arrivals, args) for _ in range(400)]
        counts = np.array([np.histogram(day, edges)[0] for day in days])
        setting = f"With the edges {shown(edges)} and the rates {shown(rates)},"
        if rates[0] < 1 and counts[:, 1].mean() < 0.9 * means[1]:
            raise NotYet(
                f"{setting} the second period has {counts[:, 1].mean():.3g} arrivals on average, "
                f"and it should have {means[1]:g}. The quiet period before it seems to delay or "
                "drop them. Start each period afresh at its own edge."
            )
        for k, mean in enumerate(means):
            traps = {
                "The mean count is the rate times the period's length.": rates[k],
                "It looks as if the rate was taken for the mean gap.": mean / (rates[k] or 1) ** 2,
                "Each period has its own rate.": np.sum(means) * np.diff(edges)[k] / 30,
            }
            what = f"{setting} your counts from {edges[k]} to {edges[k + 1]}"
            expect_mean(what, counts[:, k], mean, math.sqrt(mean), traps)
        if not 0.6 < counts[:, 1].var() / means[1] < 1.6:
            raise NotYet(
                f"{setting} your counts in the second period have a variance of "
                f"{counts[:, 1].var():.3g}, and it should be {means[1]:g}, like their mean. Draw "
                "each count with `rng.poisson`, from the generator that you are given."
            )
        _require_scatter([day[day >= edges[1]] for day in days], edges[1], edges[2])
    return "Each period has its own Poisson count, and a quiet one holds up nobody."


@exercise("trim_schedule", "trim a schedule")
def trim_schedule(trim: Any) -> str:
    for staff, least in [([5, 5, 5], [2, 4, 3]), ([3, 2], [3, 2]), ([4, 6], [1, 5])]:
        got = call(trim, list(staff), _enough(least))
        traps = {
            "That is one step too far. Keep a cut only if the plan with the cut is good enough.": (
                np.subtract(least, 1)
            ),
            "A cut that failed stayed in the plan. `trial = plan` is the same list under another "
            "name, and `list(plan)` is a copy.": [least[0] - 1, *np.subtract(staff[1:], 1)],
            "Nothing was cut. Ask `good_enough` about a plan with one server fewer.": staff,
            "Each shift lost one server at most. Keep cutting while you can.": np.maximum(
                np.subtract(staff, 1), least
            ),
            "Only the first shift was trimmed. Is the `return` inside the loop?": [
                least[0],
                *staff[1:],
            ],
        }
        what = f"From {shown(staff)}, where a good plan needs at least {shown(least)}, your result"
        expect(what, got, least, traps)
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
    shares: list[float] = []

    def one_day(rng: np.random.Generator) -> dict[str, float]:
        shares.append(rng.random())
        return {"on_time": shares[-1]}

    got = call(confirm, one_day)
    if set(shares) & set(tuning):
        raise NotYet("Those are the days of seed 1, on which the plan was tuned. Use another seed.")
    if len(set(shares)) < 200:
        raise NotYet(f"Simulate 200 different days or more. You simulated {len(set(shares))}.")
    limits = (got.low, got.high) if hasattr(got, "low") else got
    right = qlib.confidence_interval(shares)
    if not same(limits, (right.low, right.high), right.half_width / 50):
        raise NotYet(
            f"Return the 95% confidence interval of the column `on_time`. You gave {shown(got)}, "
            f"and for your days it is {shown(right)}."
        )
    return "These days had no say in the choice of the plan, so their verdict is fair."


def _p_value(function: Any, family: Any) -> float:
    got = call(function, family, np.array(TIMES))
    if not isinstance(got, numbers.Real):
        raise NotYet("Return one number: the `pvalue` of the test's result.")
    return float(got)


def _arrivals(function: Any, args: tuple[Any, ...]) -> np.ndarray:
    got, edges = call(function, *args), args[0]
    if not np.iterable(got) or any(map(np.iterable, got := list(got))):
        raise NotYet(
            f"Return one flat list of times. You gave {shown(got)}. `extend` adds the items of an "
            "array to a list, where `append` adds the array itself."
        )
    times = np.sort(np.array(got, dtype=float))
    if len(outside := times[~((edges[0] <= times) & (times <= edges[-1]))]):
        raise NotYet(
            f"{call_text(function, *args[:2])[:-2]}, rng)` gave an arrival at {outside[0]:.4g}. "
            "Each time must lie between the edges of its own period."
        )
    return times


def _require_scatter(days: list[np.ndarray], low: float, high: float) -> None:
    """Given their number, Poisson arrivals are uniform and independent: test both."""
    uniform = stats.kstest(np.concatenate(days), stats.uniform(low, high - low).cdf).pvalue > 1e-7
    middle = (low + high) / 2
    tilts = [(2 * (day < middle).sum() - len(day)) ** 2 / len(day) for day in days if len(day)]
    if not uniform or abs(np.mean(tilts) - 1) > 1.2 * SIGMAS * math.sqrt(2 / len(tilts)):
        raise NotYet(
            "Your counts are right, but within a period the times are not scattered at random. "
            "Draw each one with `rng.uniform`."
        )


def _enough(least: list[int]) -> Callable[[Any], bool]:
    return lambda plan: all(have >= need for have, need in zip(plan, least, strict=True))
