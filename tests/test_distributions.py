import pytest
from scipy import stats

import qlib
from tests.sampling import assert_mean


@pytest.mark.parametrize(
    ("distribution", "mean", "variance"),
    [
        (qlib.exponential(rate=2), 0.5, 0.25),
        (qlib.exponential(mean=2), 2, 4),
        (qlib.uniform(low=1, high=3), 2, 1 / 3),
        (qlib.gamma(mean=2, cv=0.5), 2, 1),
        (qlib.gamma(mean=2, cv=0), 2, 0),
        (qlib.constant(2.5), 2.5, 0),
        (qlib.resample([1, 1, 4]), 2, 2),
        (stats.expon(1, 2), 3, 4),
        (stats.uniform(1, 3), 2.5, 0.75),
    ],
)
def test_moments_and_draws(distribution, mean, variance):
    assert (distribution.mean(), distribution.var()) == pytest.approx((mean, variance))
    drawn = qlib.simulate(qlib.constant(1), distribution, customers=20_000, seed=1).service
    assert_mean(drawn, mean)
    assert_mean((drawn - mean) ** 2, variance)


def test_the_cdf_of_resampled_data_jumps_at_each_value():
    times = qlib.resample([4, 1, 1, 9])
    assert times.cdf([0.5, 1, 4, 10]).tolist() == [0, 0.5, 0.75, 1]
    assert times.ppf([0.5, 0.6]).tolist() == [1, 4]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: qlib.exponential(2), "positional"),
        (lambda: qlib.exponential(), "exactly one"),
        (lambda: qlib.exponential(rate=1, mean=1), "exactly one"),
        (lambda: qlib.exponential(rate=0), "rate must be a finite number above 0"),
        (lambda: qlib.uniform(1, 3), "positional"),
        (lambda: qlib.uniform(low=3, high=3), "qlib.constant"),
        (lambda: qlib.constant(-1), "value must be"),
        (lambda: qlib.resample([]), "sample must hold"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises((ValueError, TypeError), match=message):
        make()
