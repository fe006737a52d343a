"""The simulator of the study against the event engine and theory, and the plans that it finds."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import qlib
from qlib.fieldwork.days import draw_days, starts
from tests.fieldwork.known_queues import RUSH, Queue, steady
from tests.fieldwork.logs import TWO_SERVERS, read
from tests.sampling import assert_mean

times = st.integers(0, 24).map(lambda halves: halves / 2)


@pytest.fixture(scope="module")
def rush():
    return qlib.field_study(Queue("", 2, RUSH, 1.3).log(4))


@given(
    st.lists(st.lists(st.tuples(times, times), min_size=3, max_size=3), min_size=1, max_size=12),
    st.lists(st.tuples(st.integers(1, 20).map(lambda k: k / 2), st.integers(0, 3)), max_size=5),
    st.integers(0, 3),
)
def test_copies_served_side_by_side_start_as_in_the_event_engine(customers, changes, first):
    arrival, service = np.array(customers).transpose(2, 0, 1)
    arrival = np.sort(arrival, axis=0)
    staff = dict(sorted({0: first, **dict(changes), 15: 2}.items()))
    found = starts(arrival, service, np.array(list(staff)), np.array(list(staff.values())))
    for copy in range(3):
        expected = qlib.serve(arrival[:, copy], service[:, copy], staff).start
        assert found[:, copy].tolist() == expected.tolist()


def test_drawn_arrivals_are_poisson_at_each_rate():
    inputs = [(np.array([0.5, 0, 2]), np.array([1.0]))]
    days = draw_days(np.array([540, 560, 570, 575]), inputs, 4000, 2, np.random.default_rng(1))
    assert not days.counted[:2].any() and (np.diff(days.arrival, axis=0) >= 0).all()
    for start, end, mean in [(0, 8, 4), (8, 20, 6), (20, 30, 0), (30, 35, 10)]:
        counts = (days.counted & (days.arrival > start) & (days.arrival < end)).sum(axis=0)
        assert_mean(counts, mean)
        assert_mean((counts - mean) ** 2, mean)


def test_a_long_log_of_mmc_gives_erlangs_service_level():
    log = Queue("", 2, steady(2, 20, start=0), 0.6, cv=1, days=2).log(1)
    level = qlib.field_study(log).service_level(2, within=0.5, seed=1)
    rate, service = len(log) / 2400, log.service.mean()
    exact = 1 - qlib.theory.erlang_c(rate * service, 2) * math.exp(-(2 / service - rate) * 0.5)
    # What is left is the shape of 4,800 service times: 0.004 as a standard error.
    assert level.mean == pytest.approx(exact, abs=0.015) and level.level == 0.9


def test_rounding_does_not_make_the_model_worse():
    queue = Queue("", 1, steady(0.75, 4), 0.8, cv=0.5, days=40)
    log = queue.log(1)
    rounded = (log[["day", "arrival", "start", "end"]] // 1).astype({"day": int})
    exact, coarse = (qlib.field_study(x).service_level(1, 1, 1).mean for x in (log, rounded))
    assert coarse == pytest.approx(exact, abs=0.02)  # without the correction it is 0.04 lower


def test_the_interval_narrows_with_the_square_root_of_the_watching():
    logs = [Queue("", 2, steady(1, 2), 1.3, days=days).log(2) for days in (2, 18)]
    short, long = (qlib.field_study(log).service_level(2, 1, 1).half_width for log in logs)
    assert 2 < short / long < 4.5


def test_seeds_and_the_forms_of_staff(rush):
    level = rush.service_level(servers=3, within=2, seed=1)
    assert level != rush.service_level(3, 2, seed=2)
    assert level == rush.service_level({0: 3}, 2, 1) == rush.service_level({660: 3, 840: 0}, 2, 1)
    assert rush.service_level(seed=1) == rush.service_level(2, seed=1)
    assert 0 <= level.low < level.mean < level.high <= 1
    assert rush.service_level(math.inf, within=0, seed=1).low == 1
    assert rush.service_level({900: 1}, seed=1).high == 0


@pytest.mark.parametrize("target", [0.7, 0.9, 0.98])
def test_the_plan_is_as_cheap_as_a_search_of_every_plan(rush, target):
    plan = rush.plan(within=2, target=target, seed=1)
    levels = {
        staff: rush.service_level(dict(zip([660, 720, 780], staff, strict=True)), 2, 1)
        for staff in itertools.product([1, 2, 3], [2, 3, 4, 5], [1, 2, 3])
    }
    assert plan.supported and plan.service_level == levels[tuple(plan.staff.servers)]
    assert plan.staff_hours == min(sum(k) for k, level in levels.items() if level.low >= target)
    at_best = min(sum(k) for k, level in levels.items() if level.mean >= target)
    assert (plan.cheaper or plan).staff_hours == at_best
    if plan.cheaper:
        assert plan.cheaper.service_level.low < target <= plan.cheaper.service_level.mean
        assert not plan.cheaper.supported


@pytest.mark.parametrize(
    ("shift", "starts"), [(600, [660]), (80, [660, 740]), (70, [660, 730, 800])]
)
def test_staff_changes_at_most_once_a_shift(rush, shift, starts):
    staff = rush.plan(seed=1, shift=shift).staff
    assert staff.start.tolist() == starts and staff.end.tolist() == [*starts[1:], 840]


def test_a_doubt_withholds_support():
    plan = qlib.field_study(TWO_SERVERS.log(3, pause=(590, 605))).plan(seed=1)
    assert plan.service_level.low >= 0.9 and not plan.supported


def test_through_the_day_scales_the_arrivals_and_agrees_with_the_service_level(rush):
    table = rush.through_the_day(2, seed=1, rate_multiplier=1.5, replications=400)
    expected = 1.5 * 30 * rush.rates.rate
    assert (abs(table.customers - expected) < 4 * np.sqrt(expected / 400)).all()
    table = rush.through_the_day(3, seed=1, replications=2000)
    level = np.average(table.service_level, weights=table.customers)
    assert level == pytest.approx(rush.service_level(3, seed=1).mean, abs=4 * 0.1 / np.sqrt(800))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"target": 90}, "as in 0.9 for 90%"),
        ({"target": 1}, "below 1"),
        ({"within": -1}, "within must be"),
        ({"shift": 1}, "5 minutes or more"),
        ({"seed": "one"}, "seed must be"),
    ],
)
def test_bad_questions(rush, arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        rush.plan(**arguments)


def test_the_formulas_on_the_hand_table():
    values = qlib.field_study(read("clean.csv")).formulas().values
    rho, service = 0.4 * 17 / 8, 17 / 8
    gaps, services = np.array([2, 2, 2, 1, 5, 1, 3]), np.array([3, 2, 4, 1, 1, 2, 1, 3])
    variability = sum(x.var(ddof=1) / x.mean() ** 2 for x in (gaps, services)) / 2
    mm1 = rho / (1 - rho) * service
    assert values[["utilization", "mmc_wait", "sakasegawa_wait", "observed_wait"]].tolist() == (
        pytest.approx([rho, mm1, variability * mm1, 9 / 8], rel=1e-5)
    )


def test_the_formulas_say_when_they_have_no_answer():
    overloaded = qlib.field_study(read("harder/one_late_end.csv")).formulas()
    assert np.isnan(overloaded.values.mmc_wait) and "no steady state" in overloaded.reasons[0]
    assert "no service times" in repr(
        qlib.field_study(pd.DataFrame({"arrival": [1, 2]})).formulas()
    )
