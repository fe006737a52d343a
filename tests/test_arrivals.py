"""Poisson arrivals with a varying rate, against the Poisson and exponential distributions."""

import numpy as np
import pytest
from scipy import stats

from qlib import constant, exponential, simulate
from qlib.arrivals import poisson_arrivals, rates_from_counts

DAYS = 2000


def daily_counts(rate, edges):
    days = (poisson_arrivals(rate, edges[-1], seed) for seed in range(DAYS))
    return np.array([np.histogram(times, edges)[0] for times in days])


def assert_poisson(counts, mean):
    assert counts.mean() == pytest.approx(mean, abs=4 * np.sqrt(mean / DAYS))
    assert counts.var(ddof=1) == pytest.approx(mean, abs=4 * np.sqrt((mean + 2 * mean**2) / DAYS))


@pytest.mark.parametrize("rate", [{0: 0, 60: 1}, {60: 1}])
def test_a_closed_hour_neither_delays_nor_drops_the_next(rate):
    closed, open_ = daily_counts(rate, [0, 60, 120]).T
    assert not closed.any()
    assert_poisson(open_, 60)


def test_counts_per_period_are_independent_and_poisson():
    counts = daily_counts({30: 3, 0: 0.01, 10: 2, 20: 0, 99: 50}, [0, 10, 20, 30, 35])
    for period, mean in zip(counts.T, [0.1, 20, 0, 15], strict=True):
        assert_poisson(period, mean)
    assert abs(np.corrcoef(counts[:, 1], counts[:, 3])[0, 1]) < 4 / np.sqrt(DAYS)


def test_a_steady_rate_has_exponential_gaps():
    gaps = np.diff(poisson_arrivals(4, until=5000, seed=1), prepend=0)
    assert gaps.min() >= 0
    assert stats.kstest(gaps, stats.expon(scale=0.25).cdf).pvalue > 0.001


@pytest.mark.parametrize("rate", [{0: 0}, {10: 5}, {0: 0, 20: 5}])
def test_a_day_that_never_opens_has_no_arrivals(rate):
    assert poisson_arrivals(rate, until=10, seed=1).shape == (0,)


def test_the_seed_decides_the_arrivals():
    first, again, other, fresh, fresh_too = (
        poisson_arrivals(2, 50, seed).tolist() for seed in (0, 0, 1, None, None)
    )
    assert first == again != other
    assert fresh != fresh_too


@pytest.mark.parametrize("make_seed", [int, np.random.default_rng])
def test_a_longer_day_leaves_earlier_arrivals_as_they_were(make_seed):
    rate = {0: 0.5, 20: 0, 30: 2, 70: 1}
    for seed in range(200):  # enough for some days to need a second batch of gaps
        long = poisson_arrivals(rate, 200, make_seed(seed))
        for until in (25, 47.5):
            short = poisson_arrivals(rate, until, make_seed(seed))
            np.testing.assert_array_equal(short, long[long < until])


def test_a_generator_moves_on_by_the_same_step_whatever_the_rate():
    quiet, busy = np.random.default_rng(1), np.random.default_rng(1)
    first = poisson_arrivals(1, 50, quiet)
    poisson_arrivals(100, 50, busy)
    assert quiet.random() == busy.random()
    assert poisson_arrivals(1, 50, quiet)[0] != first[0]


@pytest.mark.parametrize("seed", [0, 1, 42])
def test_gaps_are_independent_of_services_drawn_with_the_same_seed(seed):
    gaps = np.diff(poisson_arrivals(1, 3000, seed), prepend=0)[:2500]
    for services in (
        np.random.default_rng(seed).exponential(size=2500),
        simulate(constant(1), exponential(rate=1), customers=2500, seed=seed).service,
    ):
        assert abs(np.corrcoef(gaps, services)[0, 1]) < 4 / np.sqrt(2500)


def test_rates_from_counts_close_when_the_counting_stopped():
    rates = rates_from_counts([30, 0, 7.5], interval=15, start=60)
    assert rates == {60: 2, 75: 0, 90: 0.5, 105: 0}
    times = poisson_arrivals(rates, until=1000, seed=1)
    assert times.min() >= 60 and times.max() < 105


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((0, 10), "rate must be a finite number above 0"),
        ((np.nan, 10), "rate must"),
        (([1, 2], 10), "rate must be a number or a dictionary"),
        (({}, 10), "rate must hold at least one"),
        (({0: 1, 5: -2}, 10), r"rate\[5\] must"),
        (({-1: 1}, 10), "time in rate must"),
        (({"07:30": 1}, 10), "time in rate must be a number"),
        ((1, 0), "until must"),
        ((1, np.inf), "until must"),
        ((1e6, 1e6), "rate times until .* limit"),
        ((1, 10, -1), "seed must"),
    ],
)
def test_bad_arrival_arguments_are_named(arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        poisson_arrivals(*arguments)


@pytest.mark.parametrize(
    ("arguments", "name"),
    [
        (([], 30), "counts"),
        (([1, -1], 30), "counts"),
        (([1], 0), "interval"),
        (([1], 5, -1), "start"),
    ],
)
def test_bad_counts_are_named(arguments, name):
    with pytest.raises(ValueError, match=f"{name} must"):
        rates_from_counts(*arguments)
