import subprocess
import sys
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import qlib
from qlib import constant, exponential, uniform
from tests.sampling import assert_mean

GAPS, SERVICES = exponential(rate=0.8), exponential(mean=1)


def test_importing_qlib_loads_no_plotting_or_widgets():
    code = "import sys, qlib; print({'matplotlib', 'ipywidgets'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize(
    ("rate", "services", "servers", "wait"),
    [
        (0.8, SERVICES, 1, 4),
        (0.9, constant(1), 1, 4.5),
        (1 / 3, uniform(low=1, high=3), 1, 13 / 6),
        (0.5, qlib.gamma(mean=1, cv=2), 1, 2.5),
        (1.8, constant(1), 2, 2.1469),
        (10, SERVICES, 11, 0.6821182),
    ],
    ids=["M/M/1", "M/D/1", "M/U/1", "M/gamma/1", "M/D/2", "M/M/11"],
)
def test_long_runs_meet_theory(rate, services, servers, wait):
    runs = qlib.replicate(
        exponential(rate=rate), services, servers, 40_000, replications=30, seed=1, warmup=2000
    )
    assert_mean(runs.mean_wait, wait)
    assert_mean(runs.mean_queue, rate * wait)
    assert_mean(runs.utilization, rate * services.mean() / servers)


def test_two_priority_classes_wait_1_and_5():
    classes = stats.bernoulli(0.75)
    runs = [qlib.simulate(GAPS, SERVICES, 1, 30_000, seed=k, priorities=classes) for k in range(20)]
    assert_mean([run.wait[run.priority == 0].mean() for run in runs], 1)
    assert_mean([run.wait[run.priority == 1].mean() for run in runs], 5)


@pytest.mark.parametrize(("discipline", "sd"), [("fifo", 4.90), ("lifo", 13.56)])
def test_lifo_keeps_the_mean_and_widens_the_spread(discipline, sd):
    runs = [
        qlib.simulate(GAPS, SERVICES, 1, 30_000, seed=k, discipline=discipline) for k in range(20)
    ]
    assert_mean([run.wait.mean() for run in runs], 4)
    assert_mean([np.mean(run.wait**2) for run in runs], 4**2 + sd**2)


@pytest.mark.parametrize("seed", [0, 1])
def test_gaps_and_services_have_streams_of_their_own(seed):
    run = qlib.simulate(SERVICES, SERVICES, customers=10_000, seed=seed)
    assert abs(np.corrcoef(np.diff(run.arrival, prepend=0), run.service)[0, 1]) < 4 / 100
    other = qlib.simulate(SERVICES, constant(1), customers=10_000, seed=seed)
    assert np.array_equal(run.arrival, other.arrival)


def test_no_seed_is_fresh_each_time():
    first, second = (qlib.simulate(GAPS, SERVICES, customers=5).arrival for _ in range(2))
    assert not np.array_equal(first, second)


@pytest.mark.parametrize(
    "services",
    [
        SERVICES,
        uniform(low=0, high=2),
        stats.foldnorm(1),
        stats.exponnorm(0.1, 9),
        qlib.resample([1, 2]),
    ],
)
def test_more_customers_leave_the_earlier_ones_as_they_were(services):
    short, long = (qlib.simulate(GAPS, services, customers=n, seed=3) for n in (1500, 5000))
    assert np.array_equal(short.departure, long.departure[:1500])
    timed = qlib.simulate(GAPS, services, until=long.arrival[700], seed=3)
    assert np.array_equal(timed.departure, long.departure[:700])


def test_until_draws_more_gaps_when_its_first_guess_is_short():
    bursts = qlib.resample([0.001] * 1999 + [2000])
    timed = qlib.simulate(bursts, constant(0), until=5, seed=1)
    arrival = qlib.simulate(bursts, constant(0), customers=10_000, seed=1).arrival
    assert len(timed.arrival) == np.sum(arrival < 5) > 30


@pytest.mark.parametrize("length", [{"customers": 200}, {"until": 200}])
@pytest.mark.parametrize(
    "options", [{}, {"servers": 3}, {"servers": {0: 1, 50: 2}}, {"discipline": "lifo"}]
)
def test_more_replications_leave_the_earlier_ones_as_they_were(length, options, monkeypatch):
    settings = {"gaps": exponential(rate=2), "services": SERVICES, "seed": 0, **length, **options}
    many = qlib.replicate(**settings, replications=30)
    monkeypatch.setattr(qlib.simulation, "BLOCK", 500)
    monkeypatch.setattr(qlib.simulation, "ONE_SERVER_BLOCK", 500)
    pd.testing.assert_frame_equal(
        qlib.replicate(**settings, replications=5), many[:5], check_exact=True
    )
    assert many.loc[1].tolist() == qlib.simulate(**settings).summary().tolist()
    assert many.mean_residence.is_unique


def test_a_warm_up_is_left_out():
    slow = {"gaps": constant(2), "services": constant(3), "replications": 1}  # waits 0, 1, 2, ...
    assert qlib.replicate(**slow, customers=3, warmup=2).mean_wait[1] == 3
    assert qlib.replicate(**slow, until=4, warmup=5).mean_wait[1] == 2.5


def test_a_run_that_nobody_comes_to():
    summary = qlib.simulate(constant(9), SERVICES, until=5).summary()
    assert np.isnan(summary.mean_wait) and summary.utilization == 0


def test_memory_does_not_grow_with_replications():
    def peak(replications):
        tracemalloc.start()
        qlib.replicate(GAPS, SERVICES, customers=10_000, replications=replications)
        return tracemalloc.get_traced_memory()[1], tracemalloc.stop()

    assert peak(1000)[0] < 1.2 * peak(200)[0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"customers": None}, "exactly one of customers and until"),
        ({"until": 5}, "exactly one of customers and until"),
        ({"customers": 0}, "customers must be a whole number"),
        ({"customers": 10**9}, "limit is 50,000,000"),
        ({"customers": None, "until": 1e12}, "until asks for"),
        ({"customers": None, "until": 5, "gaps": constant(0)}, "mean of gaps"),
        ({"gaps": 2}, "gaps must be a distribution"),
        ({"gaps": stats.expon}, "whole scipy family"),
        ({"gaps": stats.expon(scale=-1)}, "gaps must be a distribution with one mean"),
        ({"services": stats.norm(1, 5)}, "services drew -"),
        ({"services": stats.uniform(-1, 2)}, "services drew -"),
        ({"seed": -1}, "seed must be"),
        ({"replications": 0}, "replications must be"),
        ({"replications": 10**10}, "replications must be at most"),
        ({"warmup": 1.5}, "warmup must be"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises((ValueError, TypeError), match=message):
        qlib.replicate(**({"gaps": GAPS, "services": SERVICES, "customers": 100} | change))
