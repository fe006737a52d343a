"""M/M/c/K, Erlang A and B and the service level, against published and exact values."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from qlib import theory

CALLS = (10 / 3, 1 / 3)


def in_fractions(arrival_rate, service_rate, servers, limit, reneging):
    """The balance equations, with no rounding at all."""
    weights = [Fraction(1)]
    for n in range(1, limit + 1):
        deaths = min(n, servers) * service_rate + max(n - servers, 0) * reneging
        weights.append(weights[-1] * arrival_rate / deaths)
    total = sum(weights)
    queue = sum(max(n - servers, 0) * weight for n, weight in enumerate(weights)) / total
    inside = sum(n * weight for n, weight in enumerate(weights)) / total
    admitted = arrival_rate * (1 - weights[-1] / total)
    exact = {
        "mean_wait": queue / admitted,
        "mean_residence": inside / admitted,
        "mean_queue": queue,
        "mean_in_system": inside,
        "utilization": (inside - queue) / servers,
        "p_wait": sum(weights[servers:-1]) / sum(weights[:-1]),
        "p_blocked": weights[-1] / total,
        "p_reneged": 1 - (admitted - queue * reneging) / arrival_rate - weights[-1] / total,
    }
    return pytest.approx({name: float(x) for name, x in exact.items()}, rel=1e-9, abs=1e-15)


def test_mm13():
    result = theory.mmc(2, 3, limit=3)[["p_blocked", "mean_in_system", "mean_wait"]]
    assert result.tolist() == pytest.approx([0.123077, 1.015385, 0.245614], abs=5e-7)


@given(*[st.integers(1, 9)] * 4, st.sampled_from([None, 1, 3]))
def test_small_chains_equal_exact_fractions(arrival_rate, service_rate, servers, limit, patience):
    result = theory.mmc(arrival_rate, service_rate, servers, limit, patience)
    reneging = Fraction(1, patience) if patience else 0
    assert result.to_dict() == in_fractions(arrival_rate, service_rate, servers, limit, reneging)


@pytest.mark.parametrize(
    ("load", "servers", "limit", "patience"),
    [(900, 700, 700, None), (900, 700, 1500, None), (700, 700, 1200, None), (900, 700, 1100, 2)],
)
def test_large_overloaded_chains_equal_exact_fractions(load, servers, limit, patience):
    exact = in_fractions(load, 1, servers, limit, Fraction(1, patience) if patience else 0)
    assert theory.mmc(load, 1, servers, limit, patience).to_dict() == exact


@pytest.mark.parametrize(("load", "servers"), [(10, 1), (10, 14), (900, 700), (10**6, 999_000)])
def test_patience_like_service_makes_the_number_in_system_poisson(load, servers):
    result, poisson = theory.mmc(load, 1, servers, mean_patience=1), stats.poisson(load)
    queue = load * poisson.sf(servers - 1) - servers * poisson.sf(servers)
    measures = result[["mean_in_system", "p_wait", "mean_queue", "p_blocked"]].tolist()
    assert measures == pytest.approx([load, poisson.sf(servers - 1), queue, 0], rel=1e-7)


def test_very_patient_customers_leave_just_the_excess_unserved():
    result = theory.mmc(900, 1, 700, mean_patience=10_000)
    assert result[["p_reneged", "mean_queue"]].tolist() == pytest.approx([2 / 9, 200 * 10_000])


@pytest.mark.parametrize("limit", [10**12, math.inf])
def test_a_limit_that_is_never_reached_gives_mm1(limit):
    result = theory.mmc(3, 4, limit=limit)
    assert result[["mean_queue", "p_wait", "p_blocked"]].tolist() == pytest.approx([2.25, 0.75, 0])


def test_erlang_a_for_the_call_centre():
    reneged = [theory.mmc(*CALLS, agents, mean_patience=2).p_reneged for agents in range(9, 15)]
    expected = [0.192156, 0.137464, 0.094155, 0.061597, 0.038426, 0.022839]
    assert reneged == pytest.approx(expected, abs=5e-7)


def test_fifty_agents_with_and_without_patience():
    patient, impatient = theory.mmc(48, 1, 50), theory.mmc(48, 1, 50, mean_patience=2)
    assert 60 * patient.mean_wait == pytest.approx(20.83, abs=0.005)
    assert 60 * impatient.mean_wait == pytest.approx(3.709, abs=0.0005)
    assert impatient.p_reneged == pytest.approx(0.030912, abs=5e-7)


@pytest.mark.parametrize(
    ("load", "lines", "chance"), [(3, 5, 0.110054), (40, 10, 0.757688), (3, 0, 1), (3, math.inf, 0)]
)
def test_erlang_b_known_values(load, lines, chance):
    assert theory.erlang_b(load, lines) == pytest.approx(chance, abs=5e-7)


@pytest.mark.parametrize(
    ("load", "lines"),
    [(900, 700), (5000, 10), (10**5, 10**5), (10**6, 50_000), (1, 100), (0.01, 1)],
)
def test_erlang_b_equals_its_recursion(load, lines):
    chance = 1
    for n in range(1, lines + 1):
        chance = load * chance / (n + load * chance)
    assert theory.erlang_b(load, lines) == pytest.approx(chance, rel=1e-9, abs=0)


def test_service_levels_of_the_call_centre():
    levels = [theory.service_level(*CALLS, agents, within=1 / 3) for agents in range(11, 15)]
    assert levels == pytest.approx([0.38961, 0.64016, 0.79559, 0.88835], abs=5e-6)


@pytest.mark.parametrize("within", [0, 2])
def test_service_levels_of_one_server_and_of_infinitely_many(within):
    assert theory.service_level(3, 4, 1, within) == pytest.approx(1 - 0.75 * np.exp(-within))
    assert theory.service_level(3, 4, math.inf, within) == 1


@pytest.mark.parametrize(
    ("formula", "arguments", "message"),
    [
        (theory.mmc, (1, 1, 1, 0), "limit"),
        (theory.mmc, (1, 1, 1, 2.5), "limit"),
        (theory.mmc, (1, 1, 1, None, 0), "mean_patience"),
        (theory.mmc, (1, 1, 1, None, math.inf), "mean_patience"),
        (theory.mmc, (1, 1, 1, None, math.nan), "mean_patience"),
        (theory.mmc, (1, 1, 1, math.inf), "no steady state"),
        (theory.mmc, (1, 1, 1, 10**12), "too many to add up"),
        (theory.erlang_b, (-1, 3), "offered_load"),
        (theory.erlang_b, (1, 2.5), "servers"),
        (theory.service_level, (10, 1, 10, 1), "no steady state"),
        (theory.service_level, (1, 1, 2, -1), "within"),
    ],
)
def test_refusals_say_why(formula, arguments, message):
    with pytest.raises(ValueError, match=message):
        formula(*arguments)
