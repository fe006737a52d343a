import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import qlib
from qlib import engine, recursions
from tests import brute_force

disciplines = st.sampled_from(["fifo", "lifo"])


def test_the_hand_table():
    run = qlib.serve([1, 3, 5, 7, 8, 13, 14, 17], [3, 2, 4, 1, 1, 2, 1, 3])
    assert run.start.tolist() == [1, 4, 6, 10, 11, 13, 15, 17]
    assert run.departure.tolist() == [4, 6, 10, 11, 12, 15, 16, 20]
    assert run.residence.tolist() == [3, 3, 5, 4, 4, 2, 2, 3]
    assert (run.residence.mean(), run.wait.mean()) == (3.25, 1.125)


def test_the_six_customers():
    gaps = [0.4006, 2.0285, 0.6796, 0.9295, 1.6489, 0.7058]
    run = qlib.serve(np.cumsum(gaps), [2.6595, 0.1946, 1.6883, 0.0936, 0.3492, 1.1255])
    expected = [3.0601, 3.2547, 4.9430, 5.0366, 6.0362, 7.5183]
    assert run.departure == pytest.approx(expected, abs=0.0002)


@pytest.mark.parametrize(
    ("arrivals", "service", "servers", "starts"),
    [
        ([0, 0, 0], 1, 1, [0, 1, 2]),
        ([1], 1, {5: 1}, [5]),
        ([0, 0, 0], 10, {0: 1, 2: 3}, [0, 2, 2]),
        ([0, 0, 0, 0], 10, {0: 2, 5: 1}, [0, 0, 10, 20]),
        ([0, 0], 1, 10**12, [0, 0]),
    ],
)
def test_small_cases(arrivals, service, servers, starts):
    assert qlib.serve(arrivals, [service] * len(arrivals), servers).start.tolist() == starts


def test_three_at_once_meet_queues_of_0_0_1():
    assert qlib.serve([0, 0, 0], [1, 1, 1]).queue_seen.tolist() == [0, 0, 1]


@settings(max_examples=400)
@given(brute_force.customers, st.integers(1, 4) | brute_force.schedules, disciplines, st.booleans())
def test_every_path_equals_brute_force(customers, servers, discipline, prioritised):
    arrivals, services, classes = customers
    arguments = (arrivals, services, servers, discipline, classes if prioritised else None)
    starts, seen = brute_force.serve(*arguments)
    if None in starts:
        with pytest.raises(ValueError, match=f"leaves {starts.count(None)} of"):
            qlib.serve(*arguments)
        return
    run = qlib.serve(*arguments)
    assert run.start.tolist() == starts
    assert run.queue_seen.tolist() == seen

    ticks = range(int(run.departure.max()))
    state = run.state_at(ticks)
    for tick in ticks:
        assert state.queue[tick] == 0 or state.busy[tick] >= brute_force.at(servers, tick)
    assert state.queue.sum() == run.wait.sum()  # Little's law, tick by tick
    assert state.in_system.sum() == run.residence.sum()


@pytest.mark.parametrize("servers", [1, 2, 7])
def test_the_short_cuts_equal_the_engine_on_fractional_times(servers):
    rng = np.random.default_rng(servers)
    arrival = rng.exponential(1, (25, 300)).cumsum(axis=1)
    service = rng.exponential(0.9 * servers, (25, 300))
    one_line, duties = np.zeros(300, int), [engine.Duty(0, 0)]

    def by_engine(row, turns):
        staff = [{0.0: servers}]
        return engine.run_events(arrival[row], service[row], one_line, turns, staff, duties)[0]

    table = recursions.in_step(arrival, service, servers)
    for row in range(len(arrival)):
        one, turns = (arrival[row], service[row], servers), rng.permutation(300)
        assert np.array_equal(table[row], by_engine(row, np.arange(300)))
        assert np.array_equal(table[row], recursions.first_free_server(*one))
        assert np.array_equal(recursions.by_turns(*one, turns), by_engine(row, turns))


@given(brute_force.customers, st.integers(1, 4))
def test_stepping_replications_together_equals_brute_force(customers, servers):
    arrivals, services = sorted(customers[0]), customers[1]
    table = recursions.in_step(np.array([arrivals], float), np.array([services], float), servers)
    assert table[0].tolist() == brute_force.serve(arrivals, services, servers)[0]


@pytest.mark.parametrize("load", [0.3, 0.95, 1.5])
def test_one_server_equals_the_plain_recursion_with_the_same_exact_zeros(load):
    rng = np.random.default_rng(1)
    arrival, service = rng.exponential(1, 100_000).cumsum(), rng.exponential(load, 100_000)
    plain, run = recursions.one_server_plain(arrival, service), qlib.serve(arrival, service)
    np.testing.assert_allclose(run.start, plain, rtol=1e-12)
    assert np.array_equal(run.wait == 0, plain == arrival)
    assert run.wait.min() == 0


@pytest.mark.parametrize("options", [{}, {"discipline": "lifo"}, {"servers": {0: 1, 9999: 2}}])
def test_decimals_that_just_fit_wait_exactly_zero(options):
    run = qlib.serve(np.arange(5000) * 0.1, np.full(5000, 0.1), **options)
    assert not run.wait.any() and not run.queue_seen.any()
    assert run.history().busy.max() == 1


def test_series_keep_their_order_and_the_input_is_copied():
    arrivals, services = pd.Series([5.0, 0.0], index=[7, 3]), np.array([1.0, 6.0])
    run = qlib.serve(arrivals, services)
    services[:] = 0
    assert run.departure.tolist() == [7, 6]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"arrivals": [0, -1]}, r"arrivals\[1\] is -1"),
        ({"services": [1, np.nan]}, r"services\[1\] is nan"),
        ({"services": [np.inf, 1]}, r"services\[0\] is inf"),
        ({"services": [1]}, "arrivals has 2 and services has 1"),
        ({"arrivals": [], "services": []}, "arrivals must hold at least one"),
        ({"arrivals": ["9:01", "9:02"]}, "arrivals must be a flat list of numbers"),
        ({"arrivals": pd.to_datetime(["2026-01-01", "2026-01-02"])}, "arrivals must be a flat"),
        ({"services": qlib.constant(1)}, "services must be a flat list of numbers"),
        ({"servers": 2.5}, "servers must be a whole number, 1 or more, but it is 2.5"),
        ({"servers": 0}, "servers must be a whole number"),
        ({"servers": {}}, "empty schedule"),
        ({"servers": {-1: 1}}, "A time in servers"),
        ({"servers": {0: 1.5}}, r"servers\[0\]"),
        ({"servers": {0: 1, 0.5: 0}}, "nobody on duty from time 0.5"),
        ({"discipline": "random"}, "discipline must be"),
        ({"priorities": [1]}, "priorities has 1"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises((ValueError, TypeError), match=message):
        qlib.serve(**({"arrivals": [0, 1], "services": [1, 1]} | change))


def test_one_service_time_serves_for_everyone():
    assert qlib.serve([0, 0, 0], 5, 2).departure.tolist() == [5, 5, 10]
    assert qlib.checkin.serve([0, 0], np.float32(1.5), [0, 0], 1, 0).departure.tolist() == [1.5, 3]
    with pytest.raises(ValueError, match="services must be a finite number"):
        qlib.serve([0], -1)


@pytest.mark.parametrize("rule", [{}, {"discipline": "lifo"}, {"priorities": [2, 1, 0, 0]}])
def test_with_infinitely_many_servers_nobody_waits(rule):
    run = qlib.serve([1, 0, 0, 1], [3, 2, 0, 1], math.inf, **rule)
    assert run.departure.tolist() == [4, 2, 0, 2]
    assert run.summary().tolist() == [0, 0, 1.5, 0, 1.5, 0]
    assert run.summary((0, 2)).mean_in_system == 2 and run.history().queue.max() == 0


def test_a_schedule_may_rise_to_infinitely_many_servers():
    run = qlib.serve([0, 0, 0], 5, {0: 1, 2: math.inf})
    assert run.start.tolist() == [0, 2, 2] and run.summary((0, 2)).utilization == 1
    hall = qlib.checkin.serve([0, 0, 0], 5, [0, 1, 1], math.inf, 1, shared={0: 0, 1: 1})
    assert hall.start.tolist() == [0, 0, 1]


def test_the_infinite_server_queue_holds_its_offered_load():
    exact = qlib.theory.mmc(3, 0.5, math.inf)
    assert exact.to_dict() == dict.fromkeys(exact.index, 0) | {
        "mean_residence": 2,
        "mean_in_system": 6,
    }
    gaps, services = qlib.exponential(rate=3), qlib.exponential(mean=2)
    runs = qlib.replicate(gaps, services, math.inf, until=200, warmup=20, seed=1)
    assert 6 in qlib.confidence_interval(runs.mean_in_system, 0.9999)
    assert qlib.replicate(gaps, services, math.inf, customers=50, seed=1).max_wait.max() == 0
    assert qlib.theory.sakasegawa(gaps, services, math.inf).mean_wait == 0
