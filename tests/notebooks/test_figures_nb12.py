"""The figures of notebook 12. The functions under test are the notebook's own."""

import ast
import types

import numpy as np
import pandas as pd
import pytest
import simpy
from scipy import sparse

import qlib
from qlib.course.checking import judge
from tests.course.checks import nb12 as answers
from tests.notebooks.course import ROOT, read
from tests.sampling import assert_mean

EXACT = 70.271
OUTSIDE, MEANS = np.array([1 / 6, 0, 0]), np.array([4, 11, 9])
ROUTING = np.array([[0, 1, 0], [0, 0, 0.3], [0, 1, 0]])


@pytest.fixture(scope="module")
def lesson():
    """The notebook's functions, classes and constants, without its experiments."""
    names = {"np": np, "pd": pd, "simpy": simpy, "qlib": qlib}
    for cell in read(ROOT / "notebooks" / "12_networks_in_simpy.ipynb").cells:
        for node in ast.parse(cell.source).body if cell.cell_type == "code" else []:
            constant = isinstance(node, ast.Assign) and ast.unparse(node.targets[0]).isupper()
            if constant or isinstance(node, ast.FunctionDef | ast.ClassDef):
                exec(ast.unparse(node), names)
    return types.SimpleNamespace(**names)


def flight(seed):
    rng = np.random.default_rng(seed)
    return np.sort(rng.uniform(0, 60, 300)), rng.uniform(1, 3, 300), rng.uniform(5, 15, 300)


def expected_numbers(sizes, moves, times):
    """The mean total of a Markov chain on a grid, from empty, in time steps of Euler's method.

    `moves(state)` gives each move with its rate. The rates out of a state add up to less than 1.
    """
    state = np.indices(sizes).reshape(len(sizes), -1)
    rates = sparse.csr_array((state.shape[1],) * 2)
    for move, rate in moves(state):
        to = np.ravel_multi_index(state + np.c_[list(move)], sizes, mode="clip")
        rates += sparse.csr_array((rate * np.ones(len(to)), (to, range(len(to)))), rates.shape)
    step = (rates + sparse.diags_array(1 - rates.sum(axis=0))).tocsr()
    p, total, means = np.eye(1, state.shape[1])[0], state.sum(axis=0).astype(float), []
    for _ in range(max(times) + 1):
        means.append(np.sum(p * total))
        p = step @ p
    return np.array(means)[times]


def test_the_hand_table(lesson):
    jobs = list(map(lesson.Job, [1, 3, 5, 7, 8, 13, 14, 17], [3, 2, 4, 1, 1, 2, 1, 3]))
    lesson.simulate(jobs, 1)
    assert [job.departure for job in jobs] == [4, 6, 10, 11, 12, 15, 16, 20]


@pytest.mark.parametrize("desks", range(3, 11))
def test_simpy_and_qlib_give_every_passenger_the_same_waiting_time(lesson, desks):
    for seed in (1, 2, 3):
        arrivals, services, _ = flight(seed)
        waits = lesson.simulate(list(map(lesson.Job, arrivals, services)), desks)
        assert waits == pytest.approx(qlib.serve(arrivals, services, desks).wait, abs=1e-9)


@pytest.mark.parametrize("desks", [3, 7, 9])
def test_the_same_passengers_renege(lesson, desks):
    arrivals, services, patience = flight(desks)
    env, jobs = simpy.Environment(), list(map(lesson.Job, arrivals, services, patience))
    env.process(lesson.source(env, jobs, lesson.impatient, simpy.Resource(env, desks)))
    env.run()
    run = qlib.serve(arrivals, services, desks, patience=patience)
    assert [job.outcome for job in jobs] == run.outcome.tolist()
    assert [job.departure for job in jobs] == pytest.approx(run.departure)


def test_the_traffic_intensities(lesson):
    intensities = lesson.total_rates(OUTSIDE, ROUTING) * MEANS / [1, 3, 1]
    assert intensities == pytest.approx([0.6667, 0.8730, 0.6429], abs=5e-5)


@pytest.mark.parametrize(
    ("servers", "minutes"),
    [([1, 3, 1], EXACT), ([2, 3, 1], 62.771), ([1, 4, 1], 42.624), ([1, 3, 2], 63.773)],
)
def test_jacksons_theorem(lesson, servers, minutes):
    for jackson in (lesson.jackson, answers.jackson()):
        numbers, residence = jackson(OUTSIDE, ROUTING, MEANS, servers)
        assert residence == pytest.approx(minutes, abs=5e-4)
        assert minutes != EXACT or numbers == pytest.approx([2, 7.911828, 1.8], abs=5e-7)


def test_the_simulated_clinic_contains_jacksons_value(lesson):
    results = lesson.mean_residences(lesson.long_run, lesson.STAFF, 30, lesson.WARMUP, seed=1)
    interval = qlib.confidence_interval(results)
    assert EXACT in interval
    assert (round(interval.low, 1), round(interval.high, 1)) == (64.1, 74.2)


def test_the_effects_of_one_more_server(lesson):
    effects = lesson.hiring_effects(lesson.long_run, lesson.STAFF, 5, lesson.WARMUP, seed=2)
    for effect, exact in zip(effects.values(), [62.771, 42.624, 63.773], strict=True):
        assert abs(effect.mean - (exact - EXACT)) < 2 * effect.half_width


@pytest.mark.parametrize("priority", [False, True])
def test_the_explorers_model_agrees_with_jacksons_theorem(lesson, priority):
    rng, staff = np.random.default_rng(1), {"reception": 2, "doctors": 4, "lab": 1}
    runs = [lesson.second_model(rng, staff, end=6000, priority=priority) for _ in range(15)]
    _, exact = answers.jackson()(OUTSIDE, ROUTING, MEANS, staff.values())
    assert_mean([times.mean() for times, _ in runs], exact)


def test_how_slowly_the_clinic_fills(lesson):
    def moves(state):
        reception, doctors, lab = np.minimum(state, [[1], [3], [1]]) / MEANS[:, None]
        yield from [((1, 0, 0), 1 / 6), ((-1, 1, 0), reception), ((0, 1, -1), lab)]
        yield from [((0, -1, 1), 0.3 * doctors), ((0, -1, 0), 0.7 * doctors)]

    numbers = expected_numbers((26, 85, 24), moves, [500, 1000, lesson.WARMUP])
    early, later, last = 100 * (1 - 6 * numbers / EXACT)
    assert (round(early), round(later), round(last, 1)) == (16, 7, 0.5)


def test_one_queue_or_several(lesson):
    def moves(state):  # in steps of 1/6 minute
        for k, one in enumerate(np.eye(3, dtype=int)):
            yield from [(one, 0.4 * (state.argmin(axis=0) == k)), (-one, (state[k] > 0) / 6)]

    shortest = expected_numbers((17, 17, 17), moves, [2500])[0] / 2.4 - 1
    exact = [qlib.theory.mmc(2.4, 1, 3).mean_wait, shortest, qlib.theory.mmc(0.8, 1).mean_wait]
    assert exact[::2] == pytest.approx([1.078652, 4], abs=5e-7)
    assert shortest == pytest.approx(1.285, abs=0.001)
    runs = qlib.replicate_scenario(lesson.three_policies, replications=10, seed=2)
    for name, value in zip(runs, exact, strict=True):
        assert_mean(runs[name], value)
    assert_mean(runs["shortest queue"] - runs["common queue"], shortest - exact[0])


def test_a_check_leaves_simpy_and_the_students_names_as_they_were():
    def state():
        classes = simpy.Environment, simpy.Process, simpy.Timeout, simpy.resources.base.Put
        return [dict(vars(owner)) for owner in classes], answers.service

    before = state()
    for customer in (answers.explicit, answers.no_yield, answers.mistaken("typo")):
        judge("simpy_customer", customer, answers.Job)
        assert state() == before
