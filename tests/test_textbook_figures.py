"""The figures that notebooks 02 and 03 rest on: a printed run, exact means, intervals, coverage."""

import itertools
import math

import numpy as np
import pytest
from scipy import linalg, signal, stats

import qlib

UTILIZATIONS = [0.5, 0.8, 0.9, 0.95]
FROM_EMPTY = {1000: [1.996, 4.900, 9.111, 14.321], 5000: [1.9992, 4.980, 9.820, 18.489]}
"""The exact mean residence of the first so many customers, with a mean service of 1."""
FIVE_HUNDRED_HOURS = {"mean_queue": 2.2275, "mean_in_system": 2.976, "utilization": 0.7485}
"""Exact time averages from empty, with 3 arrivals and 4 services an hour."""


def mm1(utilization):
    return qlib.exponential(rate=utilization), qlib.exponential(mean=1)


def assert_mean(sample, exact):
    assert np.mean(sample) == pytest.approx(exact, abs=4 * stats.sem(sample))


def law_and_kelton_customers():
    """Arrivals and services from the book's one stream, until the 1000th service starts."""
    states = itertools.accumulate(
        itertools.repeat(630360016), lambda z, a: a * z % (2**31 - 1), initial=1973272912
    )
    draws = (-math.log(((z >> 7) | 1) / 2**24) for z in itertools.islice(states, 1, None))
    arrivals, services, free = [next(draws)], [], 0
    while len(services) < 1000:
        somebody_waits = len(services) < len(arrivals) - 1
        if somebody_waits and free < arrivals[-1]:
            services.append(next(draws) / 2)
            free = max(free, arrivals[len(services) - 1]) + services[-1]
        else:
            arrivals.append(arrivals[-1] + next(draws))
    return arrivals, services + [0] * (len(arrivals) - 1000)


def test_law_and_keltons_printed_run():
    run = qlib.serve(*law_and_kelton_customers())
    end = run.start[999]
    means = run.summary(window=(0, end))
    figures = [run.wait[:1000].mean(), means["mean_queue"], means["utilization"], end]
    assert figures == pytest.approx([0.430, 0.418, 0.460, 1027.915], abs=0.0005)


def exact_mean_residence(utilization, customers):
    """Follow the distribution of the number that each arrival finds, one customer at a time."""
    found, total = np.eye(1, 800)[0], 0
    arrival_first = utilization / (1 + utilization)
    for _ in range(customers):
        total += found @ np.arange(1, 801)
        joined = np.append(0, found[:-1])
        # The chance that the count comes down to each level before the next arrival.
        reached = signal.lfilter([1], [1, arrival_first - 1], joined[::-1])[::-1]
        found = np.append(reached[0], arrival_first * reached[1:])
    return total / customers


@pytest.mark.parametrize("customers", FROM_EMPTY)
@pytest.mark.parametrize("column", range(4), ids=UTILIZATIONS)
def test_mean_residence_from_empty(column, customers):
    utilization, exact = UTILIZATIONS[column], FROM_EMPTY[customers][column]
    assert exact_mean_residence(utilization, customers) == pytest.approx(exact, abs=0.0006)
    runs = qlib.replicate(*mm1(utilization), customers=customers, replications=1000, seed=column)
    assert_mean(runs["mean_residence"], exact)


def test_runs_of_1000_customers_are_skewed_and_centred_below_the_steady_state():
    exact = 0.75 * exact_mean_residence(0.75, 1000)
    assert exact == pytest.approx(2.964, abs=0.0005)
    model = qlib.exponential(rate=1), qlib.exponential(rate=4 / 3)
    estimates = qlib.replicate(*model, customers=1000, replications=10_000, seed=2).mean_residence
    assert_mean(estimates, exact)
    error = np.std([stats.skew(part) for part in np.split(estimates.to_numpy(), 10)]) / 3
    assert stats.skew(estimates) == pytest.approx(1.5, abs=4 * error)


def test_the_interval_from_five_runs():
    interval = qlib.confidence_interval([3.2471, 2.9386, 2.6589, 2.8736, 3.2909])
    figures = [interval.mean, interval.low, interval.high]
    assert figures == pytest.approx([3.00182, 2.6723, 3.3314], abs=0.00005)


@pytest.mark.parametrize(("runs", "t"), [(5, 2.776), (30, 2.045), (100, 1.984), (1000, 1.962)])
def test_an_interval_is_the_tabled_t_standard_errors_wide(runs, t):
    values = np.arange(runs)
    half_width = qlib.confidence_interval(values).half_width
    assert half_width / stats.sem(values) == pytest.approx(t, abs=0.0005)


def exact_500_hours(measure):
    """The mean and the variance of a time average from empty, by solving the Markov chain."""
    counts = np.arange(120)
    heights = {"mean_queue": (counts - 1).clip(0), "mean_in_system": counts}
    gain = np.diag(heights.get(measure, counts > 0) / 500)
    rates = 3 * np.eye(120, k=1) + 4 * np.eye(120, k=-1)
    rates -= np.diag(rates.sum(axis=1))
    # Along the top of this exponential, block k sums to the area's k-th moment over k factorial.
    blocks = np.kron(np.eye(3), rates) + np.kron(np.eye(3, k=1), gain)
    _, mean, half_square = linalg.expm(500 * blocks)[0].reshape(3, 120).sum(axis=1)
    return mean, 2 * half_square - mean**2


@pytest.mark.parametrize("measure", FIVE_HUNDRED_HOURS)
def test_the_500_hour_means_solve_the_markov_chain(measure):
    mean, _ = exact_500_hours(measure)
    assert mean == pytest.approx(FIVE_HUNDRED_HOURS[measure], abs=0.0001)


def test_10000_runs_of_500_hours_meet_the_exact_means_and_reject_the_steady_state():
    study = qlib.validation_study(3, 4, until=500, replications=10_000, seed=2)
    for measure, exact in FIVE_HUNDRED_HOURS.items():
        assert_mean(study.replications[measure], exact)
        squares = (study.replications[measure] - exact) ** 2
        variance = pytest.approx(exact_500_hours(measure)[1], abs=4 * stats.sem(squares))
        assert study.table["variance"][measure] == variance
    assert study.table["reject_theory"].all()


def replicated(replications, warmup=0):
    def samples(utilization, count):
        size = {"customers": 1000, "warmup": warmup, "replications": count * replications}
        runs = qlib.replicate(*mm1(utilization), **size, seed=replications + warmup)
        return runs["mean_residence"].to_numpy().reshape(count, replications)

    return samples


def batched(batches, size, warmup=0):
    def samples(utilization, count):
        model, customers = mm1(utilization), warmup + batches * size
        runs = (qlib.simulate(*model, customers=customers, seed=seed) for seed in range(count))
        return [run.residence[warmup:].reshape(batches, size).mean(axis=1) for run in runs]

    return samples


COVERAGE = {
    "5 runs": (replicated(5), 400, [0.94, 0.90, 0.80, 0.57]),
    "30 runs": (replicated(30), 100, [0.94, 0.88, 0.74, 0.12]),
    "30 runs after a warm-up": (replicated(30, warmup=1000), 100, [0.95, 0.93, 0.93, 0.85]),
    "20 batches": (batched(20, 5000, warmup=1000), 100, [0.94, 0.94, 0.94, 0.87]),
    "the customers of one run": (batched(1000, 1), 300, [0.49, 0.17, 0.08, 0.04]),
}
"""How to make samples, how many to make, and the share of intervals that hold the steady state."""


@pytest.mark.parametrize("method", COVERAGE)
@pytest.mark.parametrize("column", range(4), ids=UTILIZATIONS)
def test_coverage_of_the_steady_state(column, method):
    samples, count, shares = COVERAGE[method]
    utilization = UTILIZATIONS[column]
    intervals = map(qlib.confidence_interval, samples(utilization, count))
    held = sum(1 / (1 - utilization) in interval for interval in intervals)
    fewest, most = stats.binom.interval(0.999, count, shares[column])
    assert fewest <= held <= most
