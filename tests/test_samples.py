"""The ECDF, the KS distance and merged streams, against hand cases and scipy."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from qlib import constant, exponential, resample, uniform
from qlib.samples import ecdf, ks_distance, superpose


def random_sample(seed, tied):
    rng = np.random.default_rng(seed)
    sample = rng.normal(2, 2, size=rng.integers(1, 200))
    return sample.round() if tied else sample


@pytest.mark.parametrize("container", [list, np.array, pd.Series])
def test_ecdf_makes_one_step_of_tied_values(container):
    values, heights = ecdf(container([3.2, 4, 4, 1.3, 8.5, 9]))
    assert values.tolist() == [1.3, 3.2, 4, 8.5, 9]
    assert heights.tolist() == [1 / 6, 2 / 6, 4 / 6, 5 / 6, 1]


@pytest.mark.parametrize("tied", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_ecdf_agrees_with_scipy(seed, tied):
    sample = random_sample(seed, tied)
    values, heights = ecdf(sample)
    expected = stats.ecdf(sample).cdf
    np.testing.assert_array_equal(values, expected.quantiles)
    np.testing.assert_allclose(heights, expected.probabilities)


def test_ks_distance_looks_at_both_sides_of_a_step():
    assert ks_distance([4.2, 5.5, 5.7, 5.9], uniform(low=4, high=6)) == pytest.approx(0.5)
    assert ks_distance([4.1, 4.3, 4.5, 5.8], uniform(low=4, high=6)) == pytest.approx(0.5)


@pytest.mark.parametrize("distribution", [stats.norm(2, 2), stats.expon(), stats.uniform(1, 3)])
@pytest.mark.parametrize("tied", [False, True])
def test_ks_distance_agrees_with_scipy(distribution, tied):
    for seed in range(10):
        sample = random_sample(seed, tied)
        expected = stats.kstest(sample, distribution.cdf).statistic
        assert ks_distance(sample, distribution) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(
    ("sample", "distribution", "distance"),
    [
        ([2, 2, 2], constant(2), 0),
        ([0, 0], constant(0), 0),
        ([1, 2, 2, 2], constant(2), 0.25),
        ([1, 3], constant(2), 0.5),
        ([3], constant(2), 1),
        ([1, 2, 2, 5], resample([5, 2, 1, 2]), 0),
        ([0, 1, 1, 1], stats.bernoulli(0.5), 0.25),
    ],
)
def test_ks_distance_from_a_cdf_that_jumps(sample, distribution, distance):
    assert ks_distance(sample, distribution) == pytest.approx(distance)


@pytest.mark.parametrize("seed", range(5))
def test_ks_distance_from_resampled_data_is_the_two_sample_distance(seed):
    one, other = np.random.default_rng(seed).poisson(4, size=(2, 30))
    assert ks_distance(one, resample(other)) == pytest.approx(stats.ks_2samp(one, other).statistic)


def test_superpose_keeps_the_first_gap_of_streams_of_different_lengths():
    merged = superpose([[4, 3, 1.2, 5], [2, 0.5, 9]])
    np.testing.assert_allclose(merged, [2, 0.5, 1.5, 3, 1.2, 3.3, 1.7])


def test_superpose_keeps_arrivals_at_the_same_instant():
    assert superpose(np.array([[1, 2], [1, 2]])).tolist() == [1, 0, 2, 0]


@pytest.mark.parametrize(("patients", "distance"), [(1, 0.551), (3, 0.092), (10, 0.024)])
def test_more_patients_come_closer_to_the_exponential(patients, distance):
    visits = np.random.default_rng(1).uniform(4, 6, size=(patients, 100_000))
    found = ks_distance(superpose(visits), exponential(rate=patients / 5))
    assert found == pytest.approx(distance, abs=0.004)


@pytest.mark.parametrize("sample", [[], [1, np.nan], [1, np.inf], ["a"], 3, [[1, 2]]])
def test_a_bad_sample_is_named(sample):
    with pytest.raises((TypeError, ValueError), match="sample must"):
        ecdf(sample)
    with pytest.raises((TypeError, ValueError), match="sample must"):
        ks_distance(sample, stats.expon())


@pytest.mark.parametrize("distribution", ["expon", 5, stats.expon().cdf, stats.expon(scale=-1)])
def test_a_bad_distribution_is_named(distribution):
    with pytest.raises((TypeError, ValueError), match="distribution must"):
        ks_distance([1, 2], distribution)


@pytest.mark.parametrize(
    ("streams", "message"),
    [
        ([], "streams must .* empty"),
        (5, "streams must .* 5"),
        ([4, 3], r"streams\[0\] must be a flat list"),
        ([[1], []], r"streams\[1\] must hold at least one"),
        ([[1], [2, -0.5]], r"streams\[1\]\[1\] is -0.5"),
        ([[np.nan]], r"streams\[0\]\[0\] is nan"),
    ],
)
def test_a_bad_stream_is_named(streams, message):
    with pytest.raises((TypeError, ValueError), match=message):
        superpose(streams)
