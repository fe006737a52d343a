"""The RIGHT answers draw in another order, or use another method, than the worked solutions."""

import math

import numpy as np
import pandas as pd
from scipy import integrate, stats

import qlib

interval = qlib.confidence_interval


def order(a):
    return next(n for n in range(1, 13) if pow(a, n, 13) == 1)


BY_HAND = {
    "a_states": [pow(6, n, 13) for n in (1, 2, 3, 4)],
    **{f"b_period_{a}": order(a) for a in (2, 4, 5, 7)},
    "c_period_from_zero": 1,
}


def generator(store=int, refuses=lambda seed, c: not (seed or c), first=1, form=list):
    def lcg(seed, a, c, m, count):
        if refuses(seed, c):
            raise ValueError("Only zeros.")
        states = [store(seed)]
        for _ in range(count):
            states.append((states[-1] * a + c) % m)
        return form(states[first : first + count])

    return lcg


def uniformity(span=(0, 1), ddof=0, kept=lambda counts: counts):
    def uniformity_test(u, bins):
        return stats.chisquare(kept(np.histogram(u, bins, span)[0]), ddof=ddof)

    return uniformity_test


def without_empty_bins(u, bins):
    counts, expected = np.bincount((u * bins).astype(int)), len(u) / bins
    return sum((counts - expected) ** 2) / expected, 0.5


def by_observed(u, bins):
    counts = np.histogram(u, bins, (0, 1))[0]
    with np.errstate(divide="ignore"):
        return np.sum((counts - len(u) / bins) ** 2 / counts), 0


def by_columns(u, bins):
    counts = np.histogram2d(u[::2], u[1::2], bins, [(0, 1), (0, 1)])[0]
    statistic = sum((counts - counts.mean()) ** 2 / counts.mean())
    return statistic, stats.chi2.sf(statistic, bins**2 - 1)


def serial(pairs=lambda u: (u[::2], u[1::2]), ddof=0):
    def pair_test(u, bins):
        first, second = (np.floor(x * bins).astype(int) for x in pairs(u))
        return stats.chisquare(np.bincount(first + bins * second, minlength=bins**2), ddof=ddof)

    return pair_test


def rejection(keep=lambda x, u, f, h: x[u <= f / h]):
    def accepted_values(density, height, candidates, rng):
        u, x = rng.random((2, candidates))
        return keep(x, u, density(x), height)

    return accepted_values


def thinning(
    keep=lambda u, rate, bound: u * bound <= rate,
    count=lambda rng, mean: rng.poisson(mean),
    limit=lambda rate, bound: bound,
    form=np.sort,
):
    def thinned_arrivals(rate, bound, until, rng):
        bound = limit(rate, bound)
        times = rng.uniform(0, until, count(rng, bound * until))
        return form(times[keep(rng.random(len(times)), rate(times), bound)])

    return thinned_arrivals


def slow_thinning(rate, bound, until, rng):
    time, times, gaps = 0, [], qlib.exponential(rate=bound)
    while (time := time + gaps.rvs(random_state=rng)) <= until:
        times += [time] * rng.binomial(1, rate(time) / bound)
    return tuple(times)


def past_the_end(rate, bound, until, rng):
    time, times = 0, []
    while time < until:
        time += rng.exponential(1 / bound)
        times += [time] * int(rng.random() < rate(time) / bound)
    return times


def cafeteria(t):
    return 20 + 15 * t**2 * (4 - t)


def counting(hour=lambda k: integrate.quad(cafeteria, k, k + 1)[0], freedom=4):
    def count_test(counts, days):
        terms = [(n - days * hour(k)) ** 2 / (days * hour(k)) for k, n in enumerate(counts)]
        return [sum(terms), 1 - stats.chi2.cdf(sum(terms), freedom)]

    return count_test


def pair_means(first, second):
    return interval(np.add(first, second) / 2)


def halves(first, second):
    return interval(np.append(first, second))


def by_scipy(first, second):
    return stats.ttest_1samp(np.add(first, second) / 2, 0).confidence_interval()


def antithetic(second=lambda g, u, rng: g(1 - u), combine=pair_means):
    def antithetic_interval(g, pairs, rng):
        u = rng.uniform(size=pairs)
        return combine(g(u), second(g, u, rng))

    return antithetic_interval


def mirrored(u, mean):
    return stats.expon.ppf(u, scale=mean)


def unchanged(u, mean):
    return -mean * np.log(u)


def queue(gap=mirrored, service=mirrored, combine=pair_means, mean=lambda r: 1 / r, streams=(1, 0)):
    """All the first runs come before all the second ones, and the services are drawn first."""

    def antithetic_wait(mean_wait, rate, pairs, rng):
        u, v = rng.random((2, pairs, 100))[list(streams)]
        first = list(map(mean_wait, unchanged(u, mean(rate)), unchanged(v, 1)))
        return combine(first, list(map(mean_wait, gap(u, mean(rate)), service(v, 1))))

    return antithetic_wait


def variates(mirror):
    def times(u, mean):
        return mirror(unchanged(u, mean), mean)

    return queue(times, times)


def control(centre=lambda c, rate: 1 - 1 / rate, slope=lambda b: b):
    def controlled_wait(runs, rate):
        y = np.array([qlib.serve(np.cumsum(gaps), s).wait.mean() for gaps, s in runs])
        c = np.array([np.mean(gaps - s) for gaps, s in runs])  # the opposite sign works as well
        return interval(y - slope(stats.linregress(c, y).slope) * (c + centre(-c, rate)))

    return controlled_wait


RIGHT = [
    ("lcg_by_hand", BY_HAND),
    ("lcg_states", generator()),
    ("lcg_states", generator(form=np.array)),
    ("lcg_states", generator(form=pd.Series)),
    ("chi_square_uniformity", uniformity()),
    ("chi_square_pairs", serial()),
    ("rejection_sampling", rejection()),
    ("rejection_sampling", rejection(lambda x, u, f, h: pd.Series(x)[h * (1 - u) < f])),
    ("thinned_arrivals", thinning(), 1460 / 9),
    ("thinned_arrivals", slow_thinning, 165),
    ("hourly_count_test", counting()),
    ("antithetic_mean", antithetic()),
    ("antithetic_mean", antithetic(combine=by_scipy)),
    ("antithetic_queue", queue()),
    ("antithetic_queue", queue(combine=by_scipy, streams=(0, 1))),
    ("control_variate_queue", control()),
]

WRONG = [
    ("lcg_by_hand", BY_HAND | {"a_states": [1, 6, 10, 8]}, "begins with the seed"),
    ("lcg_by_hand", BY_HAND | {"b_period_5": 5}, "counts the state 1 twice"),
    ("lcg_by_hand", BY_HAND | {"c_period_from_zero": 12}, "every state is 0"),
    *[
        ("lcg_states", generator(store), "a numpy integer overflows")
        for store in (np.int32, np.uint32, np.int64, np.uint64, float)
    ],
    ("lcg_states", generator(refuses=lambda seed, c: False), "every state is 0"),
    ("lcg_states", generator(refuses=lambda seed, c: not seed), "`lcg(0, 21, 1, 100, 4)`"),
    ("lcg_states", generator(first=0), "begin with the state after the seed"),
    ("chi_square_uniformity", uniformity(span=None), "must run from 0 to 1"),
    ("chi_square_uniformity", uniformity(ddof=-1), "k − 1 degrees"),
    ("chi_square_uniformity", without_empty_bins, "A count of 0"),
    ("chi_square_uniformity", lambda *args: uniformity()(*args)[::-1], "statistic first"),
    ("chi_square_uniformity", lambda *args: uniformity()(*args)[1], "two numbers"),
    ("chi_square_pairs", serial(lambda u: (u[:-1], u[1:])), "pairs overlap"),
    ("chi_square_pairs", serial(lambda u: np.split(u, 2)), "two successive numbers"),
    ("chi_square_uniformity", by_observed, "not by the observed count"),
    ("chi_square_pairs", by_columns, "with `np.sum`"),
    ("chi_square_pairs", lambda u, k: serial(ddof=2 * k - 2)(u, k), "(k − 1)² degrees"),
    ("hourly_count_test", counting(lambda k: integrate.quad(cafeteria, k + 1, k + 2)[0]), "wrong"),
    ("control_variate_queue", control(lambda c, rate: 1 - 1 / 0.9), "always uses"),
    ("chi_square_pairs", serial(ddof=-1), "k² − 1 degrees"),
    ("rejection_sampling", rejection(lambda x, u, f, h: x[u < f]), "between 0 and `height`"),
    ("rejection_sampling", rejection(lambda x, u, f, h: x[u * h > f]), "above the density"),
    ("rejection_sampling", rejection(lambda x, u, f, h: x[x * h < f]), "separate uniform"),
    ("rejection_sampling", rejection(lambda x, u, f, h: (u * h)[u * h < f]), "not its height"),
    ("rejection_sampling", rejection(lambda x, u, f, h: u[u * h < f]), "right distribution"),
    ("rejection_sampling", lambda f, h, n, rng: rng.beta(2, 4, n), "Draw exactly"),
    ("thinned_arrivals", thinning(), 155, "below the peak"),
    ("thinned_arrivals", thinning(), 140, "keeps every candidate"),
    ("thinned_arrivals", thinning(), 162, "Round the peak up"),
    ("thinned_arrivals", thinning(), 200, "wastes time"),
    ("thinned_arrivals", thinning(limit=lambda rate, bound: rate(0)), 163, "below the peak"),
    ("thinned_arrivals", thinning(limit=lambda rate, bound: bound / 4), 163, "below the peak"),
    ("thinned_arrivals", thinning(lambda u, rate, bound: u < rate), 163, "almost every"),
    ("thinned_arrivals", thinning(lambda u, rate, bound: u * bound > rate), 163, "should remove"),
    ("thinned_arrivals", thinning(count=lambda rng, mean: round(mean)), 163, "number is random"),
    ("thinned_arrivals", thinning(form=list), 163, "increasing order"),
    ("thinned_arrivals", past_the_end, 163, "before `until`"),
    ("hourly_count_test", counting(cafeteria), "start of each hour"),
    ("hourly_count_test", counting(lambda k: cafeteria(k + 0.5)), "middle of each hour"),
    ("hourly_count_test", counting(freedom=3), "4 degrees"),
    ("antithetic_mean", antithetic(combine=halves), "results of a pair as independent"),
    ("antithetic_mean", antithetic(lambda g, u, rng: 1 - g(u)), "not the variates"),
    ("antithetic_mean", antithetic(lambda g, u, rng: g(1 - g(u))), "not the variates"),
    ("antithetic_mean", antithetic(lambda g, u, rng: 2 * (math.e - 1) - g(u)), "not the variates"),
    ("antithetic_mean", antithetic(lambda g, u, rng: g(1 - rng.random(len(u)))), "store it"),
    ("antithetic_mean", antithetic(combine=lambda a, b: interval(a + b)), "Divide it by 2"),
    ("antithetic_queue", queue(combine=halves), "results of a pair as independent"),
    ("antithetic_queue", variates(lambda x, mean: 1 - x), "not the variates"),
    ("antithetic_queue", variates(lambda x, mean: 2 * mean - x), "not the variates"),
    ("antithetic_queue", variates(lambda x, mean: np.maximum(2 * mean - x, 0)), "not the variates"),
    ("antithetic_queue", variates(lambda x, mean: abs(2 * mean - x)), "not the variates"),
    ("antithetic_queue", variates(lambda x, mean: abs(1 - x)), "not the variates"),
    ("antithetic_queue", variates(lambda x, mean: mean**2 / x), "not the variates"),
    ("antithetic_queue", variates(lambda x, mean: -np.log(1 - x)), "not the variates"),
    ("antithetic_queue", queue(service=unchanged), "service times of your runs do not form"),
    ("antithetic_queue", queue(unchanged, unchanged), "20 different runs"),
    ("antithetic_queue", queue(mean=lambda rate: rate), "the rate 2, and it should be 0.5"),
    ("antithetic_queue", queue(streams=(0, 0)), "not independent"),
    ("control_variate_queue", control(lambda c, rate: c.mean()), "taken from the sample"),
    ("control_variate_queue", control(lambda c, _: c.mean(), np.sign), "taken from the sample"),
    ("control_variate_queue", control(lambda c, rate: 0), "leaves out the mean"),
    ("control_variate_queue", control(lambda c, rate: 1 / rate - 1), "wrong sign"),
    ("control_variate_queue", control(slope=lambda b: -b), "Subtract the correction"),
    ("control_variate_queue", control(slope=lambda b: 0), "without the control"),
]

TIE = "Two continuous random values are equal with probability 0."

EQUIVALENT = {
    "chi_square_pairs": {r"len\(uniforms\) // 2$": "The length is even."},
    "antithetic_queue": {r"ignores mean_wait": "It is the same function in every call."},
    "rejection_sampling": {r"y <= density": TIE},
    "thinned_arrivals": {
        r" <= ": TIE,
    },
}
