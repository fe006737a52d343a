"""The figures of notebook 11 that no formula in qlib gives: exactly, and by simulation."""

import numpy as np
import pytest

import qlib
from tests.course.checks.homework_nb11 import any_patience
from tests.course.checks.nb11 import balance, poisson_ratio
from tests.sampling import assert_mean

GAPS, SERVICES = qlib.exponential(rate=10 / 3), qlib.exponential(mean=3)
EXPONENTIAL, CONSTANT, GAMMA = qlib.exponential(mean=2), qlib.constant(2), qlib.gamma(mean=2, cv=2)
SERVICE_TIMES = [qlib.constant(1), qlib.exponential(mean=1), qlib.gamma(mean=1, cv=2)]


def records(agents, patience):
    """Yield the waits of independent runs, after a warm-up, and who was served."""
    for seed in range(20):
        run = qlib.simulate(GAPS, SERVICES, agents, 20_500, seed=seed, patience=patience)
        yield run.wait[500:], run.served[500:]


def blocked(services, limit):
    gaps = qlib.exponential(rate=3)
    return qlib.replicate(gaps, services, 5, 10_000, warmup=500, limit=limit, seed=11).p_blocked


@pytest.mark.parametrize(
    ("agents", "level"),
    [(9, 0.5241), (10, 0.6399), (11, 0.7422), (12, 0.8256), (13, 0.8886), (14, 0.9327)],
)
def test_the_fraction_of_all_callers_who_are_answered_within_20_seconds(agents, level):
    reneged, exact, _ = any_patience(EXPONENTIAL, agents)
    assert exact == pytest.approx(level, abs=5e-5)
    assert reneged == pytest.approx(qlib.theory.mmc(10 / 3, 1 / 3, agents, None, 2).p_reneged, 1e-5)
    levels = [np.mean(served & (wait <= 1 / 3)) for wait, served in records(agents, EXPONENTIAL)]
    assert_mean(levels, exact)


def test_those_who_renege_wait_29_seconds_and_the_censored_estimate_gives_120():
    # A caller at place k of the queue moves up at rate cμ + (k − 1)θ, and reneges at rate θ.
    reneges, time_if_so = [0.0], [0.0]
    for k in range(1, 51):
        moves, total = 10 / 3 + (k - 1) / 2, 10 / 3 + k / 2
        reneges.append((1 / 2 + moves * reneges[-1]) / total)
        time_if_so.append((reneges[-1] + moves * time_if_so[-1]) / total)
    n = np.arange(1, 60)
    p = balance([10 / 3] * 59, np.minimum(n, 10) / 3 + np.maximum(n - 10, 0) / 2)[10:]
    naive = 60 * (p @ time_if_so[1:]) / (p @ reneges[1:])
    assert round(naive) == 29

    runs = list(records(10, EXPONENTIAL))
    assert_mean([60 * wait[~served].mean() for wait, served in runs], naive)
    assert_mean([60 * wait.sum() / np.sum(~served) for wait, served in runs], 120)


@pytest.mark.parametrize(
    ("patience", "reneged", "seconds"), [(CONSTANT, 0.0883, 45.9), (GAMMA, 0.1765, 5.47)]
)
def test_reneging_and_waiting_with_other_patience_and_ten_agents(patience, reneged, seconds):
    exact, _, mean_wait = any_patience(patience, 10)
    assert exact == pytest.approx(reneged, abs=1e-4)
    assert 60 * mean_wait == pytest.approx(seconds, abs=0.01)
    runs = list(records(10, patience))
    assert_mean([np.mean(~served) for _, served in runs], exact)
    assert_mean([wait.mean() for wait, _ in runs], mean_wait)


@pytest.mark.parametrize(
    ("patience", "agents", "level"),
    [(CONSTANT, 12, 0.71), (CONSTANT, 13, 0.82), (GAMMA, 10, 0.75), (GAMMA, 11, 0.82)],
)
def test_the_service_level_with_other_patience(patience, agents, level):
    _, exact, _ = any_patience(patience, agents)
    assert exact == pytest.approx(level, abs=0.005)
    assert_mean([np.mean(ok & (wait <= 1 / 3)) for wait, ok in records(agents, patience)], exact)


@pytest.mark.parametrize("services", SERVICE_TIMES)
def test_a_loss_system_depends_only_on_the_mean_service_time(services):
    assert poisson_ratio(3, 5) == pytest.approx(0.110054, abs=5e-7)
    assert_mean(blocked(services, limit=5), 0.110054)


def test_with_places_for_waiting_the_distribution_matters():
    low, middle, high = (qlib.confidence_interval(blocked(s, limit=8)) for s in SERVICE_TIMES)
    assert low.high < middle.low and middle.high < high.low and 2 * low.high < high.low
