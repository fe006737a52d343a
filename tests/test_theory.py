from fractions import Fraction
from math import factorial

import pytest
from scipy import stats

from qlib import constant, exponential, theory, uniform


def test_mm1():
    assert theory.mmc(3, 4).to_dict() == pytest.approx(
        {
            "mean_wait": 0.75,
            "mean_residence": 1,
            "mean_queue": 2.25,
            "mean_in_system": 3,
            "utilization": 0.75,
            "p_wait": 0.75,
        }
    )


@pytest.mark.parametrize(
    ("load", "servers", "chance"), [(10, 11, 0.6821182), (190, 200, 0.3652639)]
)
def test_erlang_c_published_values(load, servers, chance):
    assert theory.mmc(load, 1, servers).p_wait == pytest.approx(chance, abs=5e-8)


@pytest.mark.parametrize(("load", "servers"), [(1, 2), (3, 40), (950, 1000)])
def test_erlang_c_equals_the_textbook_sum_in_exact_fractions(load, servers):
    waiting = Fraction(load**servers, factorial(servers)) * Fraction(servers, servers - load)
    at_once = sum(Fraction(load**k, factorial(k)) for k in range(servers))
    assert theory.erlang_c(load, servers) == pytest.approx(
        float(waiting / (waiting + at_once)), 1e-9
    )


def test_pollaczek_khinchine_and_sakasegawa_agree_on_mg1():
    services = uniform(low=1, high=3)
    exact = theory.pollaczek_khinchine(1 / 3, services)
    assert exact[["mean_wait", "mean_queue", "mean_residence"]].tolist() == pytest.approx(
        [13 / 6, 13 / 18, 25 / 6]
    )
    assert theory.sakasegawa(exponential(mean=3), services).mean_wait == pytest.approx(13 / 6)


def test_sakasegawa_on_md2():
    wait = theory.sakasegawa(exponential(rate=1.8), constant(1), 2).mean_wait
    assert wait == pytest.approx(2.146, abs=0.0005)


@pytest.mark.parametrize(
    ("formula", "arguments", "message"),
    [
        (theory.mmc, (4, 4), "no steady state"),
        (theory.mmc, (0.3, 0.1, 3), "no steady state"),
        (theory.mmc, (0, 4), "arrival_rate"),
        (theory.mmc, (1, 4, 2.5), "servers"),
        (theory.pollaczek_khinchine, (1, constant(2)), "no steady state"),
        (theory.pollaczek_khinchine, (0.1, stats.pareto(1.5)), "variance of services"),
        (theory.pollaczek_khinchine, (0.1, stats.norm(1, 1)), "can be negative"),
        (theory.sakasegawa, (constant(1), constant(2), 2), "no steady state"),
    ],
)
def test_refusals_say_why(formula, arguments, message):
    with pytest.raises(ValueError, match=message):
        formula(*arguments)
