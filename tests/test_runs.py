import math
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import qlib
from tests import brute_force

HAND = qlib.serve([1, 3, 5, 7, 8, 13, 14, 17], [3, 2, 4, 1, 1, 2, 1, 3])
staffing = st.integers(1, 3) | brute_force.schedules.map(lambda plan: plan | {16: 1})


@pytest.mark.parametrize("window", [None, (0, 20)])
def test_summary_of_the_hand_table(window):
    assert HAND.summary(window).to_dict() == {
        "mean_wait": 1.125,
        "max_wait": 3,
        "mean_residence": 3.25,
        "mean_queue": 9 / 20,
        "mean_in_system": 26 / 20,
        "utilization": 17 / 20,
    }


def test_a_window_holds_its_start_and_not_its_end():
    assert HAND.summary((5, 8)).mean_wait == (1 + 3) / 2


def test_a_window_inside_one_service_is_fully_used_and_has_no_customers():
    summary = qlib.serve([0], [10]).summary((5, 10))
    assert summary.utilization == 1 and math.isnan(summary.mean_wait)


def test_a_server_who_stays_on_counts_as_staff():
    assert qlib.serve([0, 0], [10, 10], {0: 2, 5: 1}).summary().utilization == 1


@settings(max_examples=200)
@given(brute_force.customers, staffing, st.integers(0, 20), st.integers(1, 20))
def test_time_means_equal_a_count_tick_by_tick(customers, servers, low, length):
    arrivals, services, _ = customers
    stays = list(
        zip(arrivals, brute_force.serve(arrivals, services, servers)[0], services, strict=True)
    )
    ticks = range(low, low + length)
    queue = [sum(arrival <= t < start for arrival, start, _ in stays) for t in ticks]
    busy = [sum(start <= t < start + service for _, start, service in stays) for t in ticks]
    staff = sum(max(b, brute_force.at(servers, t)) for t, b in zip(ticks, busy, strict=True))
    summary = qlib.serve(arrivals, services, servers).summary((low, low + length))
    assert summary.mean_queue == sum(queue) / length
    assert summary.mean_in_system == (sum(queue) + sum(busy)) / length
    assert summary.utilization == sum(busy) / staff if staff else math.isnan(summary.utilization)


@pytest.mark.parametrize("window", [(5, 5), (9, 2), (-1, 3), (0, 1, 2), 20, (0, math.inf)])
def test_a_bad_window_is_named(window):
    with pytest.raises((ValueError, TypeError), match="window"):
        HAND.summary(window)


def test_the_table_numbers_customers_from_one():
    assert HAND.table().loc[4].tolist() == [7, 1, 10, 11, 3, 4]


def test_history_of_two_customers():
    assert qlib.serve([1, 3], [3, 2]).history().to_numpy().tolist() == [
        [0, "open", 1, math.inf, 0, 0, 1],
        [1, "arrival", 3, 4, 1, 0, 2],
        [3, "arrival", math.inf, 4, 1, 1, 1],
        [4, "departure", math.inf, 6, 1, 0, 2],
        [6, "departure", math.inf, math.inf, 0, 0, 0],
    ]


def test_a_long_history_needs_less_than_five_times_the_memory_of_its_table():
    run = qlib.simulate(
        qlib.exponential(rate=3), qlib.exponential(rate=4), customers=20_000, seed=1
    )
    tracemalloc.start()
    try:
        rows = len(run.history())
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 5 * (7 * 8 * rows)  # the table has seven columns of eight bytes


def test_history_puts_a_departure_before_an_arrival_at_the_same_instant():
    history = qlib.serve([0, 2], [2, 1]).history()
    assert history.event.tolist() == ["open", "arrival", "departure", "arrival", "departure"]
    assert history.busy.tolist() == [0, 1, 0, 1, 0]


@settings(max_examples=300)
@given(
    brute_force.customers, staffing, st.sampled_from(["fifo", "lifo"]), st.sampled_from([1, 0.1])
)
def test_history_adds_up_to_the_waits_and_services(customers, servers, discipline, scale):
    arrivals, services = np.multiply(customers[:2], scale)
    run = qlib.serve(arrivals, services, servers, discipline)
    history = run.history()
    assert history[["busy", "queue", "duration"]].min().min() >= 0
    assert history.busy.max() <= max(run.staff.values())
    assert history.queue @ history.duration == pytest.approx(run.wait.sum())
    assert history.busy @ history.duration == pytest.approx(sum(services))
    assert ((history.next_departure == math.inf) == (history.busy == 0)).all()


def test_a_recorded_run_keeps_its_times_and_counts_its_servers():
    run = qlib.recorded(arrivals=[0, 1, 1], starts=[0, 2, 4], ends=[4, 3, 8])
    assert run.wait.tolist() == [0, 1, 3]
    assert run.summary().utilization == 9 / 16  # two servers for eight minutes


@pytest.mark.parametrize("starts, ends", [([0, 0], [1, 2]), ([0, 3], [1, 2])])
def test_recorded_times_out_of_order_are_refused(starts, ends):
    with pytest.raises(ValueError, match="at position 1"):
        qlib.recorded([0, 1], starts, ends)
