"""The short cuts, each held equal to the plain way, to the last bit."""

import math

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

import qlib
from qlib import engine, recursions
from qlib.schedules import schedule

# Halves tie exactly, tenths tie but for rounding, and 1e-20 is too short to move the clock.
times = st.sampled_from([0, 0, 1e-20, 0.1, 0.2, 0.3, 0.5, 1, 1, 1.5, 2, 3, 7]) | st.floats(0, 12)
customers = st.lists(st.tuples(times, times), min_size=1, max_size=25)
schedules = st.dictionaries(
    times, st.sampled_from([0, 1, 1, 2, 3, 5, math.inf]), min_size=1, max_size=8
)


@settings(max_examples=600)
@given(customers, schedules, st.data())
def test_a_schedule_gives_the_starts_of_the_engine(customers, servers, data):
    arrival, service = (np.array(column, float) for column in zip(*customers, strict=True))
    arrival, staff = np.sort(arrival), schedule("servers", servers)
    turns = np.array(data.draw(st.permutations(range(len(arrival)))))
    one_line, duties = np.zeros_like(turns), [engine.Duty(team=0, line=0)]
    plain, _ = engine.run_events(arrival, service, one_line, turns, [staff], duties)
    np.testing.assert_array_equal(recursions.on_a_schedule(arrival, service, staff, turns), plain)


@given(st.lists(st.tuples(*[times] * 6), min_size=1, max_size=25), st.integers(1, 6))
def test_replications_in_step_start_as_they_do_alone(rows, servers):
    gaps, service = np.array(rows, float).T.copy().reshape(2, 3, -1)
    arrival = gaps.cumsum(axis=1)
    alone = [
        recursions.first_free_server(*row, servers) for row in zip(arrival, service, strict=True)
    ]
    np.testing.assert_array_equal(recursions.in_step(arrival, service, servers), alone)
    np.testing.assert_array_equal(arrival, gaps.cumsum(axis=1))


@settings(max_examples=40)
@given(
    st.sampled_from([qlib.exponential(rate=2), qlib.resample([0, 0, 0.1, 1])]),
    st.sampled_from([qlib.uniform(low=0, high=3), qlib.resample([0, 0.1, 2]), qlib.constant(1)]),
    st.integers(1, 4),
    st.integers(1, 200),
    st.integers(0, 2**70),
)
def test_a_table_of_replications_equals_the_runs_one_by_one(gaps, services, servers, size, seed):
    model = qlib.models.checked_model(
        gaps, services, servers, size, None, seed, "fifo", *[None] * 3
    )
    table = qlib.replicate(gaps, services, servers, size, replications=21, seed=seed)
    np.testing.assert_array_equal(table, [model.run(k).summary() for k in range(21)])
