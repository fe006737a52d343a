"""Discrete-time queues, against hand cases, a job-by-job count and the exact Markov chain."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from qlib.discrete import serve

quick = settings(derandomize=True, deadline=None, max_examples=200, database=None)


@pytest.mark.parametrize("container", [list, np.array, pd.Series])
def test_service_comes_before_arrivals(container):
    run = serve(container([3, 0, 5, 1]), container([9, 2, 4, 2]), q0=1)
    assert run.departures.tolist() == [1, 2, 1, 2]
    assert run.queue.tolist() == [3, 1, 5, 4]
    assert not run.turned_away.any() and not run.on.any()


def test_those_who_leave_make_room_for_the_same_periods_arrivals():
    run = serve([5, 2, 3], capacity=2, limit=4)
    assert run.queue.tolist() == [4, 4, 4]
    assert run.turned_away.tolist() == [1, 0, 1]


def test_the_switch_holds_its_state_between_the_two_levels():
    run = serve([2, 2, 0, 0, 1, 1, 2], capacity=0, extra=1, switch_on=4, switch_off=2)
    assert run.queue.tolist() == [2, 4, 3, 2, 3, 4, 5]
    assert run.on.astype(int).tolist() == [0, 0, 1, 1, 0, 0, 1]


def test_switching_is_paid_once_for_each_spell_the_first_included():
    run = serve([1, 0, 0, 2, 0], capacity=0, q0=2, extra=1, switch_on=2)
    assert run.queue.tolist() == [2, 1, 0, 2, 1]
    assert run.on.astype(int).tolist() == [1, 1, 1, 0, 1]
    costs = run.costs(holding=10, running=5, switching=100)
    assert costs.to_dict() == {"holding": 12, "running": 4, "switching": 40, "total": 56}


@st.composite
def cases(draw):
    periods = draw(st.integers(1, 25))
    counts = st.lists(st.integers(0, 5), min_size=periods, max_size=periods)
    case = {"arrivals": draw(counts), "q0": draw(st.integers(0, 8))}
    case["capacity"] = draw(counts | st.integers(0, 5))
    if draw(st.booleans()):
        case["limit"] = case["q0"] + draw(st.integers(0, 8))
    if draw(st.booleans()):
        case["extra"] = draw(counts | st.integers(0, 5))
        case["switch_off"] = draw(st.integers(0, 4))
        case["switch_on"] = case["switch_off"] + draw(st.integers(1, 6))
    return case


def job_by_job(arrivals, capacity, q0, limit=None, extra=0, switch_on=np.inf, switch_off=0):
    """Yield (queue, departures, turned away, on) for each period, by moving single jobs."""
    line = ["job"] * q0
    on = q0 >= switch_on
    for arriving, usual, more in np.broadcast(arrivals, capacity, extra):
        slots = usual + (more if on else 0)
        served, line, refused = line[:slots], line[slots:], []
        for _ in range(arriving):
            (refused if len(line) == limit else line).append("job")
        yield len(line), len(served), len(refused), on
        on = len(line) > switch_off if on else len(line) >= switch_on


@quick
@given(cases())
def test_every_rule_equals_a_count_of_single_jobs(case):
    run = serve(**case)
    found = zip(run.queue, run.departures, run.turned_away, run.on, strict=True)
    assert list(found) == list(job_by_job(**case))


@quick
@given(cases())
def test_every_job_is_accounted_for(case):
    run = serve(**case)
    gone = np.cumsum(run.departures + run.turned_away)
    np.testing.assert_array_equal(case["q0"] + np.cumsum(case["arrivals"]), gone + run.queue)


@pytest.mark.parametrize(("demand", "q0"), [(5, 0), (5, 1000), (7, 0)])
def test_the_fast_path_equals_the_recursion(demand, q0):
    rng = np.random.default_rng(1)
    arrivals, capacity = rng.poisson(demand, 5000), rng.poisson(6, 5000)
    looped = serve(arrivals, capacity, q0, limit=10**9)  # any limit calls for the loop
    np.testing.assert_array_equal(serve(arrivals, capacity, q0).queue, looped.queue)


def long_run(demand, capacity, extra=None, switch_on=None, limit=None):
    """Solve the Markov chain of (switch, Q). Return its two rows of long-run probabilities."""
    q = np.arange((limit or 250) + 1)
    arrive = stats.poisson.pmf(q - q[:, None], demand)
    arrive[:, -1] = stats.poisson.sf(q[-1] - q - 1, demand)

    def period(supply):
        left = supply.pmf(q[:, None] - q)
        left[:, 0] = supply.sf(q - 1)
        return left @ arrive

    step = period(capacity)
    if extra:
        high, boosted = q >= switch_on, period(stats.poisson(capacity.mean() + extra))
        step = np.block([[step * ~high, step * high], [boosted * (q == 0), boosted * (q > 0)]])
    balance = step.T - np.eye(len(step))
    balance[0] = 1
    return np.linalg.solve(balance, np.eye(len(step))[0]).reshape(-1, len(q))


def mean_and_sd(states):
    distribution = stats.rv_discrete(values=(np.arange(states.shape[1]), abs(states.sum(axis=0))))
    return distribution.mean(), distribution.std()


def assert_near(batches, exact):
    """The mean of long batches is within four standard errors, which are themselves small."""
    error = stats.sem(batches)
    assert error < 0.06 * exact
    assert np.mean(batches) == pytest.approx(exact, abs=4 * error)


def batch_means(values):
    return values.reshape(40, -1).mean(axis=1)


def shop(capacity, extra=None, **rules):
    """Return the arrivals, and the run, of many periods with a demand of 5."""
    rng, periods = np.random.default_rng(2), 400_000
    arrivals = rng.poisson(5, periods)
    extra = extra and rng.poisson(extra, periods)
    return arrivals, serve(arrivals, capacity.rvs(periods, random_state=rng), extra=extra, **rules)


USUAL = stats.poisson(6)


@pytest.mark.parametrize(
    ("capacity", "rules", "mean", "sd", "on"),
    [
        (USUAL, {}, 8.7666, 5.7274, None),
        (stats.randint(6, 7), {}, 6.5270, 3.4053, None),
        (stats.poisson(6.6), {}, 6.9733, 3.9823, None),
        (stats.poisson(7.2), {}, 6.1968, 3.2496, None),
        (stats.poisson(7.8), {}, 5.7801, 2.8704, None),
        (USUAL, {"extra": 2, "switch_on": 20}, 6.5126, 3.6011, 0.619),
        (USUAL, {"extra": 2, "switch_on": 18}, 6.2529, 3.3372, 0.712),
        (USUAL, {"extra": 2, "switch_on": 30}, 7.9355, 4.8787, 0.189),
        (USUAL, {"extra": 3, "switch_on": 20}, 6.3384, 3.4973, 0.592),
        (USUAL, {"limit": 15}, 7.4497, 3.6413, None),
    ],
)
def test_long_runs_meet_the_exact_figures(capacity, rules, mean, sd, on):
    states = long_run(5, capacity, **rules)
    assert mean_and_sd(states) == pytest.approx((mean, sd), abs=5e-5)
    _, run = shop(capacity, **rules)
    assert_near(batch_means(run.queue), mean)
    assert_near(batch_means((run.queue - mean) ** 2), sd**2)
    if on:
        assert states[1].sum() == pytest.approx(on, abs=5e-4)
        assert_near(batch_means(run.on), on)


def test_share_of_periods_that_end_above_20():
    assert long_run(5, USUAL)[0, 21:].sum() == pytest.approx(0.04523, abs=5e-6)
    _, run = shop(USUAL)
    assert_near(batch_means(run.queue > 20), 0.04523)


def test_share_turned_away_at_15():
    q = np.arange(16)
    served = long_run(5, USUAL, limit=15)[0] @ (np.cumsum(USUAL.sf(q - 1)) - 1)
    assert 1 - served / 5 == pytest.approx(0.01886, abs=5e-6)
    arrivals, run = shop(USUAL, limit=15)
    assert_near(batch_means(run.turned_away) / batch_means(arrivals), 0.01886)


def test_random_capacity_must_be_14_9_percent_higher_to_match_constant_capacity():
    below, above = (mean_and_sd(long_run(5, stats.poisson(6 * up)))[0] for up in (1.1485, 1.1495))
    assert below > 6.5270 > above
    _, run = shop(stats.poisson(6 * 1.149))
    assert_near(batch_means(run.queue), 6.5270)


@pytest.mark.parametrize(
    ("threshold", "cost"),
    [(10, 16.640), (13, 15.840), (14, 15.787), (15, 15.806), (20, 16.610), (100, 52.459)],
)
def test_the_cost_curve_of_a_server_that_can_be_switched_off(threshold, cost):
    states = long_run(0.3, stats.poisson(0), extra=1, switch_on=threshold)
    switches = states[0] @ stats.poisson.sf(threshold - 1 - np.arange(states.shape[1]), 0.3)
    exact = {"holding": mean_and_sd(states)[0], "running": 5 * states[1].sum()}
    exact["switching"] = 500 * switches
    assert sum(exact.values()) == pytest.approx(cost, abs=5e-4)

    rng, periods = np.random.default_rng(3), 50_000
    costs = pd.DataFrame(
        serve(
            rng.poisson(0.3, periods), 0, extra=rng.poisson(1, periods), switch_on=threshold
        ).costs(holding=1, running=5, switching=500)
        for _ in range(15)
    )
    for part, value in {**exact, "total": cost}.items():
        assert_near(costs[part], value)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"arrivals": []}, "arrivals must hold at least one"),
        ({"arrivals": [1, -1]}, r"arrivals\[1\] is -1"),
        ({"arrivals": [1, 0.5]}, r"arrivals\[1\] is 0.5"),
        ({"arrivals": [np.nan, 1]}, r"arrivals\[0\] is nan"),
        ({"arrivals": 5}, "arrivals must be a flat list"),
        ({"arrivals": [9e15] * 2000}, "arrivals must come to at most"),
        ({"capacity": [1]}, "arrivals has 2 and capacity has 1"),
        ({"capacity": [1, 1.5]}, r"capacity\[1\] is 1.5"),
        ({"capacity": 6.6}, "capacity must be a whole number.* 6.6"),
        ({"capacity": USUAL}, "capacity must be a whole number"),
        ({"capacity": 10**30}, "capacity must come to at most"),
        ({"q0": -1}, "q0 must"),
        ({"q0": 10**30}, "q0 must come to at most"),
        ({"q0": 5, "limit": 4}, "q0 must not be above the limit of 4"),
        ({"limit": 2.5}, "limit must"),
        ({"extra": 2}, "switch_on is not given"),
        ({"switch_on": 2}, "extra is not given"),
        ({"switch_off": 2}, "extra is not given"),
        ({"extra": [1, 2, 3], "switch_on": 2}, "extra has 3"),
        ({"extra": -1, "switch_on": 2}, "extra must"),
        ({"extra": 1, "switch_on": 0}, "switch_on must"),
        ({"extra": 1, "switch_on": 2, "switch_off": 2}, "switch_off must be below"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises((TypeError, ValueError), match=message):
        serve(**{"arrivals": [1, 2], "capacity": 1, **change})


@pytest.mark.parametrize("name", ["holding", "running", "switching"])
def test_a_negative_cost_is_named(name):
    with pytest.raises(ValueError, match=f"{name} must"):
        serve([1], 1).costs(**{name: -1})
