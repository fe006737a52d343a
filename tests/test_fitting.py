"""Fitting, against closed forms and samples whose true distribution is known."""

import numpy as np
import pytest
from scipy import special, stats

from qlib import constant, simulate
from qlib.fitting import fit

TIMES = np.array([12, 35, 41, 48, 55, 62, 70, 93])


def test_parameters_solve_the_likelihood_equations():
    table, logs = fit(TIMES).table, np.log(TIMES)
    assert table.loc["exponential", ["scale", "mean", "sd"]].tolist() == pytest.approx([52] * 3)
    assert table.loc["lognormal", "shape"] == pytest.approx(logs.std())
    assert table.loc["lognormal", "scale"] == pytest.approx(np.exp(logs.mean()))
    shape, scale = table.loc["gamma", ["shape", "scale"]]
    assert shape * scale == pytest.approx(52)
    assert special.digamma(shape) + np.log(scale) == pytest.approx(logs.mean())


def test_each_distribution_starts_at_0_and_has_the_distance_in_its_row():
    fits = fit(TIMES + 100)
    assert list(fits.distributions) == list(fits.table.index)
    assert fits.table["ks_distance"].is_monotonic_increasing
    for name, distribution in fits.distributions.items():
        assert distribution.support()[0] == 0
        expected = stats.kstest(TIMES + 100, distribution.cdf).statistic
        assert fits.table.loc[name, "ks_distance"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("name", "truth"), [("gamma", stats.gamma(4, scale=15)), ("lognormal", stats.lognorm(0.8))]
)
def test_the_true_family_comes_first_and_can_be_simulated(name, truth):
    fits = fit(truth.rvs(5000, random_state=1))
    assert fits.table.index[0] == name
    services = simulate(constant(100), fits.best, customers=5000, seed=1).service
    assert services.mean() == pytest.approx(truth.mean(), abs=4 * truth.std() * np.sqrt(2 / 5000))


def test_p_values_allow_for_the_fitting():
    rng = np.random.default_rng(5)
    sample = rng.exponential(size=40)
    row = fit(sample, p_values=True, seed=1).table.loc["exponential"]
    others = rng.exponential(size=(20_000, 40))
    refitted = stats.ks_1samp(
        others / others.mean(axis=1, keepdims=True), stats.expon.cdf, axis=1, method="asymp"
    )
    honest = np.mean(refitted.statistic >= row["ks_distance"])
    assert row["p_value"] == pytest.approx(honest, abs=4 * np.sqrt(0.25 / 999))
    assert row["p_value"] < stats.kstwo.sf(row["ks_distance"], 40) - 0.1


def test_p_values_are_optional_and_seeded():
    assert "p_value" not in fit(TIMES).table
    first, again, other = (fit(TIMES, p_values=True, seed=seed).table for seed in (0, 0, 1))
    assert first.equals(again) and not first.equals(other)


def test_two_times_are_enough_to_fit_but_not_to_test():
    assert fit([1000, 1000.3]).best.mean() == pytest.approx(1000.15)
    with pytest.raises(ValueError, match="5 times or more for p_values"):
        fit([1000, 1000.3], p_values=True)


def test_it_shows_as_a_rounded_table():
    fits = fit(TIMES)
    for text in (repr(fits), fits._repr_html_()):
        assert "exponential" in text and "52.000" in text
        assert "0x" not in text and "nan" not in text.lower()


@pytest.mark.parametrize("sample", [[1000] * 4 + [1000.3], [1e-3, 1, 1, 9, 1e4], [60] * 99 + [61]])
def test_awkward_samples_still_give_finite_fits(sample):
    table = fit(sample, p_values=True, seed=1).table
    assert np.isfinite(table.drop(columns="shape")).all(axis=None)


@pytest.mark.parametrize(
    ("sample", "message"),
    [
        ([], "sample must hold at least 2"),
        ([5], "sample must hold at least 2"),
        ([5, -1], r"sample\[1\] is -1"),
        ([5, np.nan], r"sample\[1\] is nan"),
        ([0, 4, 0, 9, 2], "0 in 2 of its 5 places"),
        ([3, 3, 3], r"qlib.constant\(3\)"),
        ([0, 0], r"qlib.constant\(0\)"),
        ([0.3, 0.1 + 0.2], r"qlib.constant\(0.3\)"),
    ],
)
def test_a_sample_that_cannot_be_fitted_is_explained(sample, message):
    with pytest.raises(ValueError, match=message):
        fit(sample)
