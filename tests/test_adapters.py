"""scipy's other kinds of distribution. The expected values are worked out by hand."""

import math

import numpy as np
import pytest
from scipy import stats

import qlib

needs_binomial = pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="new in scipy 1.16")
KINDS = {  # how to make it, its mean and its variance
    "Uniform": (lambda: stats.Uniform(a=1, b=3), 2, 1 / 3),
    "Binomial": (lambda: stats.Binomial(n=5, p=0.4), 2, 1.2),
    "Mixture": (
        lambda: stats.Mixture([stats.Uniform(a=0, b=2), stats.Uniform(a=2, b=4)]),
        2,
        4 / 3,
    ),
    "made": (lambda: stats.make_distribution(stats.gamma)(a=4) * 0.5, 2, 1),
    "histogram": (lambda: stats.rv_histogram(([1, 1], [0, 2, 4]), density=False), 2, 4 / 3),
    "table": (lambda: stats.rv_discrete(values=([0.5, 3.5], [0.5, 0.5])), 2, 2.25),
}
each_kind = pytest.mark.parametrize(
    ("make", "mean", "variance"),
    [
        pytest.param(*kind, id=name, marks=[needs_binomial] * (name == "Binomial"))
        for name, kind in KINDS.items()
    ],
)


@each_kind
def test_it_is_simulated_from_a_seed(make, mean, variance):
    run = qlib.simulate(make(), make(), customers=4000, seed=1, priorities=make())
    for times in (run.service, np.diff(run.arrival)):
        assert abs(times.mean() - mean) < 4 * math.sqrt(variance / len(times))
    shorter = qlib.simulate(make(), make(), until=100, seed=1)
    assert shorter.service.tolist() == run.service[: len(shorter.service)].tolist()
    runs = qlib.replicate(make(), make(), until=100, replications=2, seed=1)
    assert runs.iloc[0].tolist() == pytest.approx(shorter.summary().tolist())


@each_kind
def test_theory_takes_it(make, mean, variance):
    wait = 0.25 * (variance + mean**2) / (2 * 0.5)
    assert qlib.theory.pollaczek_khinchine(0.25, make()).mean_wait == pytest.approx(wait)
    assert qlib.theory.sakasegawa(qlib.exponential(mean=4), make()).mean_wait == pytest.approx(wait)


@needs_binomial
@pytest.mark.parametrize(
    ("sample", "distance"), [([2], 0.33696), ([1.5], 0.66304), ([1, 2, 2, 3], 0.08704)]
)
def test_both_binomials_are_equally_far(sample, distance):
    for binomial in (stats.Binomial(n=5, p=0.4), stats.binom(5, 0.4)):
        assert qlib.ks_distance(sample, binomial) == pytest.approx(distance)


@pytest.mark.parametrize(
    ("sample", "distribution", "distance"),
    [
        ([1, 2, 2], stats.hypergeom(6, 3, 3), 1 / 6),  # its CDF is 1, 10, 19 and 20 twentieths
        ([1.5], stats.hypergeom(M=6, n=3, N=3), 1 / 2),
        ([1.1, 2.1, 2.1], stats.hypergeom(6, 3, 3, 0.1), 1 / 6),
        ([-3, -2], stats.bernoulli(0.5, loc=-3), 0),
        ([1.5], stats.yulesimon(3), 3 / 4),
        ([0.5, 3.5], KINDS["table"][0]()(), 0),
        ([1, 3], KINDS["histogram"][0](), 1 / 4),
        ([1, 3], KINDS["Mixture"][0](), 1 / 4),
        ([4.2, 5.5, 5.7, 5.9], stats.Uniform(a=4, b=6), 1 / 2),
    ],
)
def test_the_ks_distance_by_hand(sample, distribution, distance):
    assert qlib.ks_distance(sample, distribution) == pytest.approx(distance)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (stats.Uniform, "whole scipy family Uniform"),
        (stats.poisson, "whole scipy family poisson"),
        (stats.Uniform(a=3, b=1), "its mean is nan"),
        (stats.Uniform(a=[1, 2], b=3), "one mean"),
        (stats.Normal(mu=1, sigma=1), "drew -"),
    ],
)
def test_what_cannot_be_a_time_is_refused(given, words):
    with pytest.raises((TypeError, ValueError), match=words):
        qlib.simulate(qlib.constant(1), given, customers=100, seed=1)


def test_constants_and_samples_have_the_methods_of_a_frozen_distribution():
    times = qlib.resample([1, 1, 2.5, 3.5])
    assert (times.moment(2), times.sf(1), times.support()) == (5.125, 0.5, (1, 3.5))
    assert times.expect(lambda x: x**2) == 5.125
    assert qlib.constant(2.5).stats() == (2.5, 0) and qlib.constant(2.5).median() == 2.5
