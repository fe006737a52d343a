"""RIGHT holds (check, *answers). WRONG holds (check, *answers, words from the explanation)."""

import itertools

import numpy as np
import pandas as pd
from scipy import stats

import qlib
from qlib.discrete import serve
from qlib.display.plots import plot_ecdf

DEMAND = np.array([2, 2, 3, 5, 8, 9, 8, 5, 4, 6, 5, 3])
own_rng = np.random.default_rng(1)


def recursion(left=lambda q, a, s: max(q - s, 0) + a):
    def serve_periods(arrivals, capacity, q0):
        levels = [q0]
        for a, s in zip(arrivals, capacity, strict=True):
            levels.append(left(levels[-1], a, s))
        return np.array(levels[1:]), arrivals - np.diff(levels)

    return serve_periods


def too_soon(q, a, s):
    return max(q + a - s, 0)


def drawing(draw):
    return lambda rate, mean, n, rng: [draw(rate, n, rng), draw(mean, n, rng)]


def pictures(path=lambda ax, q: ax.plot(q), ecdf=plot_ecdf):
    return lambda left, right, queue: (path(left, queue), ecdf(right, queue))


def bigger(capacity):
    return lambda a, percent, rng: serve(a, capacity(percent, len(a), rng)).queue.mean()


def helped(decide=lambda q, on, high, low: q > low if on else q >= high, left=None, late=False):
    def serve_with_help(arrivals, capacity, extra, high, low):
        levels, states = [0], [False]
        for a, s, more in zip(arrivals, capacity, extra, strict=True):
            q, s = levels[-1], s + more * states[-1]
            levels.append(left(q, a, s) if left else max(q - s, 0) + a)
            states.append(decide(levels[-1], states[-1], high, low))
        return levels[1:], [int(on) for on in (states[1:] if late else states[:-1])]

    return serve_with_help


def limited(share=lambda lost, arrivals: sum(lost) / sum(arrivals)):
    def serve_with_limit(arrivals, capacity, limit):
        levels, lost = [0], []
        for a, s in zip(arrivals, capacity, strict=True):
            staying = max(levels[-1] - s, 0)
            admitted = min(a, limit - staying)
            levels.append(staying + admitted)
            lost.append(a - admitted)
        return levels[1:], share(lost, arrivals)

    return serve_with_limit


def cost(starts):
    return lambda queue, on: (sum(queue) + 5 * sum(on) + 500 * starts(queue, on)) / len(on)


def spells(queue, on):
    return sum(state for state, _ in itertools.groupby(on))


def machine(periods):
    jobs, capacity = np.random.default_rng(2).poisson([0.3, 1], (periods, 2)).T
    run = serve(jobs, 0, extra=capacity, switch_on=100)
    return run.queue, run.on


def penalty(fined):
    return lambda q, a, level: [np.mean(fined(q, level)), np.average(fined(q, level), weights=a)]


RIGHT = [
    ("periods_by_hand", (4.0, 3.0, 2.0), np.array([3, 3, 8])),
    ("period_recursion", recursion()),
    ("poisson_periods", drawing(lambda mean, n, rng: stats.poisson(mean).rvs(n, random_state=rng))),
    ("poisson_periods", lambda rate, mean, n, rng: rng.poisson([rate, mean], (n, 2)).T),
    ("plot_periods", pictures()),
    ("plot_periods", pictures(ecdf=lambda ax, q: ax.plot(*qlib.ecdf(q), "o"))),
    ("plot_periods", pictures(lambda ax, q: ax.stairs(q), lambda ax, q: ax.ecdf(q))),
    ("plot_periods", pictures(lambda ax, q: ax.bar(range(len(q)), q))),
    ("plot_periods", pictures(lambda ax, q: ax.scatter(range(len(q) + 1), [0, *q]))),
    ("constant_capacity", lambda a: pd.Series(serve(a, [6] * len(a)).queue).agg(["mean", "std"])),
    ("raised_capacity", bigger(lambda p, n, rng: rng.poisson(6, n) + rng.poisson(0.06 * p, n))),
    ("matching_capacity", 14.9),
    ("matching_capacity", 14),
    ("matching_capacity", np.int64(16)),
    ("switch_rule", helped()),
    ("switch_off_level", 3.0),
    ("blocking", limited()),
    ("cost_per_period", cost(spells)),
    ("cost_at_100", cost(spells)(*machine(50_000))),
    ("penalty_shares", penalty(np.greater)),
    ("daily_plan", list(1.2 * np.roll(DEMAND, 1))),
]

WRONG = [
    ("periods_by_hand", [4, 6, 2], [3, 0, 5], "in the period of arrival"),
    ("periods_by_hand", [4, 3, 2], [3, 0, 5], "Period 4's Q is not right"),
    (
        "periods_by_hand",
        [4, ..., ...],
        [3, ..., ...],
        "Everything before this is right. Period 4's",
    ),
    ("periods_by_hand", [2, 3, 4, 3, 2], [4, 7, 3, 3, 8], "three numbers"),
    ("period_recursion", recursion(too_soon), "served in their own period"),
    ("period_recursion", recursion(lambda q, a, s: q - s + a), "whole capacity"),
    ("period_recursion", lambda a, s, q0: recursion()(a, s, 0), "`q0` is not used"),
    ("period_recursion", lambda *case: recursion()(*case)[::-1], "swapped"),
    ("period_recursion", lambda a, s, q0: (recursion()(a, s, q0)[0], s), "holds the capacity"),
    (
        "poisson_periods",
        drawing(lambda m, n, rng: [stats.poisson.rvs(m, random_state=rng) for _ in range(n)]),
        "6,000 calls",
    ),
    ("poisson_periods", drawing(lambda mean, n, rng: rng.poisson(mean)), "two arrays"),
    ("poisson_periods", drawing(lambda mean, n, rng: [rng.poisson(mean)] * n), "count for each"),
    ("poisson_periods", drawing(lambda mean, n, rng: rng.exponential(mean, n)), "count for each"),
    ("poisson_periods", drawing(lambda mean, n, rng: rng.binomial(8, mean / 8, n)), "distribution"),
    ("poisson_periods", drawing(lambda mean, n, rng: own_rng.poisson(mean, n)), "is given"),
    ("poisson_periods", lambda rate, mean, n, rng: rng.poisson(rate, (2, n)), "the other mean"),
    ("plot_periods", pictures(ecdf=lambda ax, q: None), "Nothing is drawn on `right`"),
    ("plot_periods", pictures(path=lambda ax, q: ax.plot(sorted(q))), "in that order"),
    ("plot_periods", pictures(ecdf=lambda ax, q: ax.step(*qlib.ecdf(q))), "rise early"),
    ("plot_periods", pictures(ecdf=lambda ax, q: ax.step(*qlib.ecdf(q), where="mid")), "early"),
    ("plot_periods", pictures(ecdf=lambda ax, q: ax.plot(*qlib.ecdf(q))), "slopes"),
    ("constant_capacity", lambda a: (a.mean(), serve(a, 6).queue.std), "its work: `std()`"),
    ("constant_capacity", lambda a: (pd.Series(a).mean, a.std()), "its work: `mean()`"),
    ("plot_periods", pictures(ecdf=lambda ax, q: ax.plot(*qlib.ecdf(q)[::-1])), "swapped"),
    ("plot_periods", pictures(ecdf=lambda ax, q: ax.hist(q)), "should reach the heights"),
    (
        "constant_capacity",
        lambda a: (serve(a, 6).queue.mean(), serve(a, 6).queue.var()),
        "variance",
    ),
    ("constant_capacity", lambda a: (serve(a, 5).queue.mean(), serve(a, 5).queue.std()), "is 6"),
    ("raised_capacity", bigger(lambda p, n, rng: rng.poisson(6 + p, n)), "by 100"),
    ("raised_capacity", bigger(lambda p, n, rng: rng.poisson(6, n)), "Is `percent` used"),
    ("raised_capacity", bigger(lambda p, n, rng: round(6 + 0.06 * p)), "Poisson count for every"),
    ("raised_capacity", bigger(lambda p, n, rng: rng.poisson(6 + p / 100, n)), "near 6.97"),
    (
        "raised_capacity",
        bigger(lambda p, n, rng: np.round(rng.poisson(6, n) * (1 + p / 100))),
        "Raise the mean first",
    ),
    ("matching_capacity", 10, "is above that"),
    ("matching_capacity", 20, "is below that"),
    ("matching_capacity", 0.15, "in per cent"),
    ("matching_capacity", "15%", "one finite number"),
    ("switch_rule", helped(lambda q, on, high, low: q >= high), "stay as it was"),
    ("switch_rule", helped(lambda q, on, high, low: q > low if on else q > high), "to `switch_on`"),
    ("switch_rule", helped(lambda q, on, high, low: on or q >= high), "never switches off"),
    ("switch_rule", helped(lambda q, on, high, low: q > 0 if on else q >= high), "not always 0"),
    ("switch_rule", helped(lambda q, on, high, low: q != low if on else q >= high), "jump past"),
    ("switch_rule", helped(lambda q, on, high, low: q > low if on else q == high), "should give"),
    ("switch_rule", helped(late=True), "Decide before"),
    ("switch_rule", helped(left=too_soon), "served in their own period"),
    ("switch_off_level", 0, "too many"),
    ("switch_off_level", 2, "too many"),
    ("switch_off_level", 4, "a lower threshold"),
    ("switch_off_level", 20, "from 0 to 19"),
    ("blocking", limited(lambda lost, a: sum(lost)), "the number of blocked"),
    ("blocking", limited(lambda lost, a: np.mean(lost)), "not of periods"),
    ("blocking", limited(lambda lost, a: np.mean(np.array(lost) > 0)), "Count customers"),
    ("blocking", lambda a, s, limit: (serve(a, s).queue.clip(0, limit), 0.3), "not return"),
    ("cost_per_period", cost(lambda queue, on: sum(queue >= 3)), "with a high Q"),
    ("cost_per_period", cost(lambda queue, on: sum(on)), "with the machine on"),
    ("cost_per_period", cost(lambda queue, on: sum(np.diff([False, *on]))), "off is free"),
    ("cost_per_period", cost(lambda queue, on: sum(on[1:] > on[:-1])), "in the first period"),
    ("cost_per_period", lambda queue, on: cost(spells)(queue, on) * len(on), "the total"),
    ("cost_at_100", cost(spells)(*machine(100)), "too low"),
    ("cost_at_100", cost(lambda queue, on: sum(queue >= 100))(*machine(50_000)), "too high"),
    ("cost_at_100", cost(lambda queue, on: sum(on))(*machine(50_000)), "paid once"),
    ("penalty_shares", penalty(lambda q, level: q > 0), "anyone in it"),
    ("penalty_shares", penalty(np.greater_equal), "exactly `level`"),
    ("penalty_shares", lambda q, a, level: (np.mean(q > level),) * 2, "add up the arrivals"),
    ("daily_plan", DEMAND + 1, "a period later"),
    ("daily_plan", [6] * 12, "the target is 9.1"),
    ("daily_plan", DEMAND + 2, "adds up to 84"),
    ("daily_plan", DEMAND, "too low"),
    ("daily_plan", [6] * 11, "twelve"),
    (
        "period_recursion",
        lambda a, s, q0: (q0 - np.minimum(q0, s) + a, np.minimum(q0, s)),
        "Update `q`",
    ),
    ("poisson_periods", drawing(lambda mean, n, rng: rng.poisson(1 / mean, n)), "as it is"),
    ("poisson_periods", lambda rate, mean, n, rng: rng.poisson([5, 6], (n, 2)).T, "arguments"),
    ("blocking", limited(lambda lost, a: 0), "before you reduce"),
    ("cost_per_period", cost(lambda queue, on: sum(on > np.roll(on, 1))), "`on[-1]`"),
    ("cost_per_period", lambda q, on: cost(spells)(q, [x is True for x in on]), "`is True`"),
]

EQUIVALENT = {
    "matching_capacity": {"= 1[46]$": "Chance can move an estimate of 14.9 that far."},
    "cost_at_100": {r"poisson\((1|0.33, size=\d+)\)$": "The cost stays within the 1 allowed."},
}
