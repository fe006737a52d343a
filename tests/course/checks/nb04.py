"""RIGHT holds (check, *answers). WRONG holds (check, *answers, words from the explanation)."""

import heapq
import itertools
import math
from collections import Counter

import numpy as np
from scipy import stats

import qlib

rng = np.random.default_rng(4)
JUMPS = [1.3, 3.2, 4, 8.5, 9]
ARRIVALS = [2, 2.5, 4, 7, 8.2, 11.5, 13.2]
GAPS = [2, 0.5, 1.5, 3, 1.2, 3.3, 1.7]
PATIENT, RIVAL = stats.uniform(4, 2), stats.expon(scale=5)
THREE, SAMPLE = rng.uniform(4, 6, 3), rng.uniform(4, 6, 300)
FITTED = stats.expon(scale=SAMPLE.mean())


def by_counting(sample):
    values = sorted(set(sample))
    return [values, [sum(other <= x for other in sample) / len(sample) for x in values]]


def by_position(first=1, scaled=True, order=sorted):
    return lambda s: (order(s), (np.arange(len(s)) + first) / (len(s) if scaled else 1))


def by_counts(heights):
    def ecdf(sample):
        values, counts = np.unique(sample, return_counts=True)
        return values, heights(counts)

    return ecdf


def ks(distance, order=sorted):
    def ks_distance(sample, distribution):
        n, cdfs = len(sample), distribution.cdf(order(sample))
        return max(distance(k / n - cdf, (k + 1) / n - cdf) for k, cdf in enumerate(cdfs))

    return ks_distance


def times(streams):
    return list(heapq.merge(*map(itertools.accumulate, streams)))


def trim(keep):
    return lambda s, warmup: [t for t in times(s) if keep(t, warmup, [*map(sum, s)])]


def counted(sample, edges):
    return np.histogram(sample, edges)[0]


def poisson(mean, counts):
    return [math.exp(-mean) * mean**k / math.factorial(k) for k in counts]


RIGHT = [
    ("ecdf_by_hand", np.array(JUMPS), [0.17, 0.33, 0.67, 0.83, 1]),
    ("ecdf_plain", by_counting),
    ("ecdf_numpy", lambda s: np.array(by_position()(s)), by_counting),
    ("frozen_uniform", qlib.uniform(low=4, high=6), list(THREE), SAMPLE),
    ("bar_heights", lambda sample, edges: np.histogram(sample, edges, density=True)[0]),
    ("ks_distance", lambda sample, model: stats.kstest(sample, model.cdf).statistic),
    ("ks_distance", ks(lambda left, top: max(-left, top))),
    ("one_patient_exponential", RIVAL, 0.55, True),
    ("one_patient_exponential", FITTED, stats.kstest(SAMPLE, FITTED.cdf).statistic, np.True_),
    ("merge_by_hand", tuple(ARRIVALS), np.diff([0, *ARRIVALS]), 0.71),
    ("superpose", lambda s: [b - a for a, b in itertools.pairwise([0, *times(s)])]),
    ("trim_both_ends", trim(lambda t, start, ends: start <= t <= min(ends))),
    ("trim_both_ends", trim(lambda t, start, ends: start < t < min(ends))),
    ("gap_excess", lambda gaps, s: [gap - s for gap in gaps if gap > s]),
    ("counts_per_interval", lambda t, w, end: [sum(t // w == k) for k in range(int(end / w))]),
    ("poisson_shares", lambda rate, width, most: poisson(rate * width, range(most + 1))),
]

WRONG = [
    ("ecdf_by_hand", [1.3, 3.2, 4, 4, 8.5, 9], np.arange(1, 7) / 6, "make one jump"),
    ("ecdf_by_hand", JUMPS, [0, 1 / 6, 2 / 6, 4 / 6, 5 / 6], "left limits"),
    ("ecdf_by_hand", JUMPS, [0.2, 0.4, 0.6, 0.8, 1], "both 4s count"),
    ("ecdf_by_hand", JUMPS, [1, 2, 4, 5, 6], "Those are counts"),
    ("ecdf_plain", by_position(first=0), "left limits"),
    ("ecdf_plain", by_position(scaled=False), "Those are counts"),
    ("ecdf_plain", by_position(order=list), "Sort the values"),
    ("ecdf_plain", lambda s: by_counting(s)[::-1], "swapped"),
    ("ecdf_plain", sorted, "Return two things"),
    ("ecdf_numpy", by_position(first=0), by_counting, "left limits"),
    ("ecdf_numpy", by_counting, by_position(), "make one jump"),
    ("ecdf_numpy", by_counting, by_counts(lambda c: c / c.sum()), "cumulative sums"),
    ("ecdf_numpy", by_counting, by_counts(lambda c: c.cumsum() / len(c)), "whole sample"),
    ("frozen_uniform", stats.uniform(4, 6), THREE, SAMPLE, "is the width"),
    ("frozen_uniform", stats.uniform, THREE, SAMPLE, "whole family"),
    ("frozen_uniform", SAMPLE, THREE, SAMPLE, "should be a distribution"),
    ("frozen_uniform", stats.triang(0.5, 4, 2), THREE, SAMPLE, "not uniform"),
    ("frozen_uniform", PATIENT, 4.5, SAMPLE, "should hold 3 values"),
    ("frozen_uniform", PATIENT, THREE, SAMPLE - 4, "from `patient`"),
    ("bar_heights", counted, "Those are the counts"),
    ("bar_heights", lambda s, e: counted(s, e) / len(s), "the areas"),
    ("bar_heights", lambda s, e: counted(s, e) / len(s) * np.diff(e), "brackets"),
    ("bar_heights", lambda s, e: counted(s, e) / len(s) / (e[1] - e[0]), "differ in width"),
    ("ks_distance", ks(lambda left, top: abs(top)), "`0.25`, and it should give `0.5`. You"),
    ("ks_distance", ks(lambda left, top: abs(top)), "only with the height"),
    ("ks_distance", ks(lambda left, top: top), "only where the empirical CDF is above"),
    ("ks_distance", ks(lambda left, top: abs(left)), "only with the left limit"),
    ("ks_distance", ks(lambda left, top: -left), "only where the empirical CDF is below"),
    ("ks_distance", ks(lambda left, top: max(-left, top), order=list), "Sort the sample"),
    ("one_patient_exponential", stats.expon(scale=0.2), 1.0, True, "swapped"),
    ("one_patient_exponential", PATIENT, 0.04, False, "not exponential"),
    ("one_patient_exponential", RIVAL, 0.04, False, "the sample `one_patient`"),
    ("one_patient_exponential", RIVAL, 0.3, True, "KS statistic is not right"),
    ("one_patient_exponential", RIVAL, 0.55, False, "above the critical value"),
    ("merge_by_hand", [0.5, 1.2, 2, 3, 4, 5, 9], GAPS, 5 / 7, "of each stream first"),
    ("merge_by_hand", ARRIVALS, [...] * 7, ..., "Everything before this is right. `gaps`"),
    ("merge_by_hand", ARRIVALS, GAPS[1:], 4 / 6, "first interarrival time is missing"),
    ("merge_by_hand", ARRIVALS, [*GAPS[1:], ...], ..., "first interarrival time is missing"),
    ("merge_by_hand", ARRIVALS, GAPS, 4 / 7, "exactly 2 counts"),
    ("superpose", lambda s: np.diff(times(s)), "first interarrival time is missing"),
    ("superpose", times, "Those are the arrival times"),
    ("superpose", lambda s: np.diff(np.cumsum(s, axis=1).ravel(), prepend=0), "Sort the times"),
    ("superpose", lambda s: np.diff([0, *sorted(sum(s, []))]), "before you merge"),
    ("superpose", lambda s: np.diff([0, *times(s[:2])]), "first two streams"),
    ("trim_both_ends", trim(lambda t, start, ends: start < t <= max(ends)), "end of the run"),
    ("trim_both_ends", trim(lambda t, start, ends: start < t < max(ends)), "when the last patient"),
    ("trim_both_ends", trim(lambda t, start, ends: t <= min(ends)), "warm-up period"),
    ("gap_excess", lambda gaps, s: gaps[gaps > s], "subtract"),
    ("gap_excess", lambda gaps, s: gaps - s, "Leave out the values"),
    ("gap_excess", lambda gaps, s: (gaps - s).clip(0), "into 0"),
    ("counts_per_interval", lambda t, w, end: counted(t, np.arange(0, end, w)), "last interval"),
    ("counts_per_interval", lambda t, w, end: list(Counter(t // w).values()), "no arrival"),
    ("counts_per_interval", lambda t, w, end: counted(t, int(end / w)), "from 0 to `end`"),
    ("poisson_shares", lambda r, w, most: poisson(r * w, range(most)), "last probability"),
    ("poisson_shares", lambda r, w, most: poisson(r * w, range(1, most + 1)), "start at 0"),
    ("poisson_shares", lambda r, w, most: poisson(r, range(most + 1)), "rate times the width"),
    ("ecdf_plain", by_position(order=list.sort), "sorts in place"),
    ("bar_heights", lambda s, e: counted(s, e) / (len(e) - 1) / np.diff(e), "number of bins"),
    ("ks_distance", ks(lambda left, top: max(abs(2 * left - top), abs(left))), "starts at 0"),
    ("trim_both_ends", trim(lambda t, start, ends: start < t <= ends[0]), "`streams[0]`"),
    (
        "trim_both_ends",
        lambda s, start: [t for t in times(s) if start < t <= min(x[-1] for x in s)],
        "the sum",
    ),
    (
        "counts_per_interval",
        lambda t, w, end: counted(t, np.linspace(0, end, round(end / w))),
        "one more edge",
    ),
]

EQUIVALENT = {
    "frozen_uniform": {"random_state": "Any seed will do, or none."},
    "trim_both_ends": {">= warmup|< end": "The exercise leaves a visit at either end open."},
}
