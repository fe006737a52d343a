"""The figures that notebook 13 quotes: exact ones from theory, simulated ones by another method."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

from qlib import recursions
from qlib.course.checks.homework_nb13 import BUDGET, HALF_WIDTH, SAVING
from tests.notebooks.course import PATHS, read

CELLS = read(next(path for path in PATHS if path.name.startswith("13"))).cells
PROSE = "\n".join(cell.source for cell in CELLS if cell.cell_type == "markdown")
PRINTED = "".join(out.get("text", "") for cell in CELLS for out in cell.get("outputs", []))


def supplied(start, end):
    """Run a part of one of the notebook's cells, and return the names that it defines."""
    (source,) = (cell.source for cell in CELLS if start in cell.source)
    names = {"np": np}
    exec(source[source.index(start) : source.index(end) if end else None], names)
    return names


uniforms_from = supplied("MULTIPLICATIVE = {", None)["uniforms_from"]


def mean_waits(gaps, services, warmup=0):
    arrivals = np.cumsum(gaps, axis=1)
    return (recursions.one_server(arrivals, services) - arrivals)[:, warmup:].mean(axis=1)


def period(multiplier, modulus):
    return next(n for n in range(1, modulus) if pow(multiplier, n, modulus) == 1)


def test_the_periods():
    for multiplier, steps in zip(range(2, 8), [12, 3, 6, 4, 12, 12], strict=True):
        assert period(multiplier, 13) == steps
        assert f"multiplier {multiplier}: period {steps}\n" in PRINTED
    assert period(884, 8191) == 8190
    assert pow(65539, 2**29, 2**31) == 1 != pow(65539, 2**28, 2**31)
    primes, prime = [2, 3, 7, 11, 31, 151, 331], 2**31 - 1
    assert 3 * math.prod(primes) == prime - 1
    assert all(pow(a, (prime - 1) // p, prime) != 1 for a in (7, 16807, 48271) for p in primes)


@pytest.mark.parametrize(("multiplier", "state"), [(16807, 1043618065), (48271, 399268537)])
def test_state_number_ten_thousand(multiplier, state):
    assert pow(multiplier, 10_000, 2**31 - 1) == state
    assert str(state) in PROSE and f"{multiplier}: state number 10,000 is {state}" in PRINTED


def test_the_fast_generator_gives_the_published_state():
    assert uniforms_from("multiplier 16807", 10_000, seed=1)[-1] == 1043618065 / (2**31 - 1)


def test_randu_is_uniform_but_the_slider_reaches_an_angle_that_shows_fifteen_planes():
    u = uniforms_from("RANDU", 12_000)
    assert stats.chisquare(np.histogram(u, 10, (0, 1))[0]).pvalue > 0.05
    assert set(u.reshape(-1, 3) @ [9, -6, 1]) == set(range(-5, 10))
    names = supplied("TILT = ", "EDGES = ") | supplied("def projected", "def draw_cube(")
    names["projected"].__globals__.update(names)
    across = names["projected"](np.add([9, -6, 1], 0.5), 58).ravel() @ names["projected"](u, 58)
    assert np.sum(np.diff(np.sort(across)) > 1e-9) == 14
    assert any('"Angle (degrees)", 0, 90, step=2' in cell.source for cell in CELLS)


@pytest.mark.parametrize(
    ("name", "wait", "within"),
    [("RANDU", 4, 0.12), ("multiplier 7", 2.64, 0.07), ("modulus 8191", 3.63, 0.01)],
)
def test_what_a_generator_does_to_the_waiting_time(name, wait, within):
    times = -np.log1p(-uniforms_from(name, 4_000_000, seed=2025)).reshape(10, -1, 2)
    got = mean_waits(times[..., 0] / 0.8, times[..., 1], warmup=1000).mean()
    assert got == pytest.approx(wait, abs=within)


def test_randu_makes_three_small_numbers_five_times_too_often():
    # Given two numbers below 0.02, the third is too if 6 U2 - 9 U1 is between 0 and 0.02.
    expected = 2_000_000 * 0.02**2 * 11 / 108
    count = np.sum(uniforms_from("RANDU", 6_000_000, seed=2025).reshape(-1, 3).max(axis=1) < 0.02)
    assert round(expected / 16) == 5 and abs(count - expected) < 4 * math.sqrt(expected)


def test_the_exact_figures():
    def mean(function):
        return integrate.quad(function, 0, 1)[0]

    single = mean(lambda u: (math.exp(u) - math.e + 1) ** 2)
    pair = mean(lambda u: ((math.exp(u) + math.exp(1 - u)) / 2 - math.e + 1) ** 2)
    accepted = 1 / stats.beta(2, 4).pdf(np.linspace(0, 1, 1001)).max()
    quoted = [f"{single:.6f}", f"{pair:.7f}", f"{single / 2 / pair:.1f}", f"{accepted:.6f}"]
    assert quoted == ["0.242036", "0.0039125", "30.9", "0.474074"]
    assert all(figure in PROSE for figure in quoted)


@pytest.mark.parametrize(("load", "column"), [(0.5, 0), (0.9, 1)])
def test_the_table_of_variance_ratios(load, column):
    u = np.random.default_rng(13).random((2, 40_000, 100))
    (gaps, services), (other_gaps, other_services) = -np.log(u), -np.log1p(-u)
    y, mirror = mean_waits(gaps / load, services), mean_waits(other_gaps / load, other_services)
    faster, control = mean_waits(gaps / load, 0.9 * services), (services - gaps / load).mean(axis=1)
    ratios = {
        "antithetic pairs": y.var() / 2 / np.var((y + mirror) / 2),
        "control variate": 1 / (1 - np.corrcoef(y, control)[0, 1] ** 2),
        "common random numbers": (y.var() + faster.var()) / np.var(y - faster),
    }
    for method, ratio in ratios.items():
        (row,) = (line for line in PROSE.splitlines() if line.startswith(f"| {method}"))
        assert float(row.split("|")[2 + column]) == pytest.approx(ratio, rel=0.05)
    assert load != 0.9 or y.mean() == pytest.approx(4.60, abs=4 * stats.sem(y))


def test_the_laboratory_needs_common_random_numbers_and_one_more_method():
    u = np.random.default_rng(13).random((2, 50_000, 50))
    halves = [(-10 * np.log(x), -8 * np.log(y)) for x, y in (u, 1 - u)]
    old, new = (np.array([mean_waits(g, k * s) for g, s in halves]) for k in (1, 7 / 8))
    z, control = old - new, (halves[0][1] - halves[0][0]).mean(axis=1)
    variances = [
        old.var() + new.var(),
        z.var(),
        2 * z.mean(axis=0).var(),
        z.var() * (1 - np.corrcoef(z[0], control)[0, 1] ** 2),
    ]
    widths = 1.96 * np.sqrt(np.array(variances) / (BUDGET / 100))
    assert widths == pytest.approx([0.53, 0.175, 0.143, 0.12], rel=0.03)
    assert widths[2] < HALF_WIDTH < widths[1]
    assert z.mean() == pytest.approx(SAVING, abs=4 * stats.sem(z.mean(axis=0)))
