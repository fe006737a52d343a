"""RIGHT holds (check, *answers). WRONG holds (check, *answers, words from the explanation)."""

import itertools
import math
import statistics

import numpy as np
import pandas as pd
from scipy import stats

import qlib

SEEDS = itertools.count()


def limits(ddof=1, root=math.sqrt, t=lambda level, n: stats.t.isf((1 - level) / 2, n - 1)):
    def interval(values, level=0.95):
        half = t(level, len(values)) * np.std(values, ddof=ddof) / root(len(values))
        return [np.mean(values) - half, np.mean(values) + half]

    return interval


def replicated(values=lambda runs: [run.residence.mean() for run in runs], seeds=range):
    def residence_interval(rate, replications, seed):
        model = qlib.exponential(rate=rate), qlib.exponential(mean=1)
        runs = [qlib.simulate(*model, customers=1000, seed=seed + k) for k in seeds(replications)]
        return qlib.confidence_interval(values(runs))

    return residence_interval


def with_replicate(rate, count, seed):
    model = qlib.exponential(mean=1 / rate), qlib.exponential(rate=1)
    runs = qlib.replicate(*model, customers=1000, replications=count, seed=seed + 3)
    return qlib.confidence_interval(runs.mean_residence)


def outside(claim, low, high):
    return not low <= claim <= high


def after(runs, warmup):
    return [statistics.fmean(run[warmup:]) for run in runs]


def by_customer(runs):
    return [statistics.fmean(column) for column in zip(*runs, strict=True)]


def smoothed(values, w):
    start = np.cumsum(values)[: 2 * w : 2] / np.arange(1, 2 * w, 2)
    return np.append(start, full_windows(values, w))


def full_windows(values, w):
    return np.convolve(values, np.ones(2 * w + 1), "valid") / (2 * w + 1)


def rolling(values, w):
    return pd.Series(values).rolling(2 * w + 1, center=True, min_periods=1).mean()


def runs_for(pilot, target, t=None):
    return ((t or stats.t.ppf(0.975, len(pilot) - 1)) * statistics.stdev(pilot) / target) ** 2


RIGHT = [
    ("five_run_interval", 3.0018, 0.2654, 2.6723, 3.3314),
    ("five_run_interval", 3.002, 0.265, 2.673, 3.331),
    ("t_interval", limits()),
    ("t_interval", lambda x, level: stats.t.interval(level, len(x) - 1, np.mean(x), stats.sem(x))),
    ("replicated_interval", replicated()),
    ("replicated_interval", with_replicate),
    ("rejection_rule", lambda values, claim: stats.ttest_1samp(values, claim).pvalue < 0.05),
    ("welch_averages", by_customer, smoothed),
    ("drop_warmup", 500, after),
    ("drop_warmup", np.int64(1500), after),
    ("replications_needed", lambda pilot, target: np.ceil(runs_for(pilot, target))),
    ("replications_needed", lambda pilot, target: math.ceil(runs_for(pilot, target, t=1.96))),
    ("batch_means", lambda values, k: [part.mean() for part in np.array_split(values, k)]),
]

WRONG = [
    ("five_run_interval", 3.0018, 0.2374, 2.7071, 3.2965, "`ddof=1`"),
    ("five_run_interval", 3.0018, 0.0704, ..., ..., "That is the variance"),
    ("five_run_interval", 3.0018, 0.2654, ..., ..., "Everything before this is right. `low`"),
    ("five_run_interval", 3.0018, 0.2654, 2.7692, 3.2345, "1.96"),
    ("five_run_interval", 3.0018, 0.2654, 2.6967, 3.3069, "degrees of freedom"),
    ("five_run_interval", 3.0018, 0.2654, 2.2650, 3.7386, "√n is missing"),
    ("t_interval", limits(ddof=0), "`ddof=1`"),
    ("t_interval", limits(t=lambda level, n: 1.96), "normal distribution"),
    (
        "t_interval",
        limits(t=lambda level, n: stats.t.ppf(0.5 + level / 2, n)),
        "degrees of freedom",
    ),
    ("t_interval", limits(t=lambda level, n: stats.t.ppf(level, n - 1)), "Each tail"),
    ("t_interval", limits(t=lambda level, n: stats.t.ppf(0.975, n - 1)), "Use `level`"),
    ("t_interval", limits(t=lambda level, n: stats.t.ppf(0.5 - level / 2, n - 1)), "swapped"),
    ("t_interval", limits(root=lambda n: 1), "√n is missing"),
    ("t_interval", limits(root=lambda n: n), "not by n"),
    ("replicated_interval", replicated(seeds=lambda n: [1] * n), "seed of its own"),
    ("replicated_interval", replicated(seeds=lambda n: range(10)), "Make `replications` runs"),
    (
        "replicated_interval",
        replicated(lambda runs: [r.wait.mean() for r in runs]),
        "are waiting times",
    ),
    (
        "replicated_interval",
        replicated(lambda runs: np.concatenate([run.residence for run in runs])),
        "not independent",
    ),
    ("replicated_interval", lambda rate, replications, seed: [2.1, 1.9], "Give what"),
    (
        "replicated_interval",
        lambda rate, n, seed: with_replicate(rate, n, 1),
        "Four different seeds",
    ),
    (
        "replicated_interval",
        lambda rate, n, _: with_replicate(rate, n, next(SEEDS)),
        "two different results",
    ),
    ("five_run_interval", np.arange(5).mean, 0.2654, ..., ..., "its work: `mean()`"),
    ("rejection_rule", lambda x, claim: not outside(claim, *limits()(x)), "opposite answer"),
    ("rejection_rule", lambda x, claim: np.mean(x) != claim, "need not equal"),
    ("rejection_rule", lambda x, claim: claim > limits()(x)[1], "below the lower limit too"),
    ("rejection_rule", lambda x, claim: limits()(x)[0] > claim > limits()(x)[1], "*or*"),
    ("rejection_rule", lambda x, claim: outside(claim, min(x), max(x)), "range of the runs"),
    ("rejection_rule", lambda x, claim: outside(claim, *limits(ddof=0)(x)), "`ddof=1`"),
    ("rejection_rule", lambda x, claim: "no", "should give `False`"),
    ("welch_averages", lambda runs: runs.mean(axis=1), smoothed, "a mean for each run"),
    ("welch_averages", lambda runs: runs.sum(axis=0), smoothed, "totals"),
    ("welch_averages", by_customer, full_windows, "first values are missing"),
    ("welch_averages", by_customer, lambda x, w: rolling(x, w)[: len(x) - w], "both sides"),
    ("welch_averages", by_customer, lambda x, w: [*smoothed(x, w), *[1] * w], "too long"),
    ("drop_warmup", 100, after, "still rising"),
    ("drop_warmup", 2000, after, "little or nothing"),
    ("drop_warmup", 0.25, after, "whole number"),
    ("drop_warmup", 500, lambda runs, k: after(runs[k:], 0), "deletes whole runs"),
    ("drop_warmup", 500, lambda runs, k: after(runs[:, :k], 0), "keeps the warm-up"),
    ("drop_warmup", 500, lambda runs, k: runs[:, k:].mean(axis=0), "for each customer"),
    ("drop_warmup", 500, lambda runs, k: runs[:, k:].mean(), "one mean of all"),
    ("replications_needed", runs_for, "`math.ceil`"),
    ("replications_needed", lambda pilot, target: int(runs_for(pilot, target)), "not down"),
    ("replications_needed", lambda p, h: math.ceil((len(p) * runs_for(p, h)) ** 0.5), "Square"),
    (
        "batch_means",
        lambda values, k: [np.mean(values[i::k]) for i in range(k)],
        "next to each other",
    ),
    ("batch_means", lambda values, k: np.reshape(values, (-1, k)).mean(axis=1), "not their size"),
    ("t_interval", limits(t=lambda level, n: stats.t.ppf(level + 0.025, n - 1)), "only at 95%"),
    (
        "replicated_interval",
        lambda rate, n, seed: with_replicate(0.7, n, seed),
        "inside the function",
    ),
    ("rejection_rule", lambda x, claim: claim not in limits()(x), "list or tuple"),
    ("replications_needed", lambda p, h: math.ceil(30 / len(p) * runs_for(p, h)), "`len(pilot)`"),
]

EQUIVALENT = {
    "rejection_rule": {"[<>]= ": "Textbooks differ on a claim that is exactly at a limit."},
    "drop_warmup": {"warmup = 400$": "The bias that remains is under 1%."},
}
