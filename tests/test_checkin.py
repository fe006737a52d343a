import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import qlib
from tests import brute_force
from tests.sampling import assert_mean

desks = st.integers(0, 2) | brute_force.schedules
sharing = st.booleans() | st.dictionaries(st.integers(0, 15), st.booleans(), min_size=1)


@settings(max_examples=400)
@given(brute_force.customers, desks, desks, sharing)
def test_the_hall_equals_brute_force(customers, economy_desks, business_desks, shared):
    arrivals, services, classes = customers
    business, both = [kind == 0 for kind in classes], [economy_desks, business_desks]
    starts, at_business_desk = brute_force.check_in(arrivals, services, business, both, shared)
    if None in starts:
        with pytest.raises(ValueError, match="No desk will ever serve"):
            qlib.checkin.serve(arrivals, services, business, *both, shared)
        return
    run = qlib.checkin.serve(arrivals, services, business, *both, shared)
    assert run.start.tolist() == starts
    assert run.at_business_desk.tolist() == at_business_desk
    for k, arrival in enumerate(arrivals):
        for tick in range(arrival, starts[k]):  # while k waits, no desk that may take k is free
            for kind in [False, True] if brute_force.at(shared, tick) else [business[k]]:
                busy = (run.start <= tick) & (tick < run.departure) & (run.at_business_desk == kind)
                assert busy.sum() >= brute_force.at(both[kind], tick)
    assert run.state_at(range(brute_force.LAST_TICK)).queue.sum() == run.wait.sum()


def test_a_free_desk_prefers_its_own_line():
    run = qlib.checkin.serve([0, 0, 1, 2], [5, 3, 1, 1], [False, True, False, True], 1, 1)
    assert run.start.tolist() == [0, 0, 4, 3]
    assert run.table().desk.tolist() == ["economy", "business", "business", "business"]


def test_economy_alone_with_only_a_business_desk():
    assert qlib.checkin.serve([0], [1], [False], 0, 1, shared=True).wait.tolist() == [0]
    with pytest.raises(ValueError, match="1 of the economy passengers"):
        qlib.checkin.serve([0], [1], [False], 0, 1, shared=False)


def passengers(rng):
    return np.sort(rng.uniform(0, 60, 300)), rng.uniform(1, 2, 300), rng.random(300) < 0.1


def test_the_hall_reduces_to_plain_queues():
    arrivals, services, business = passengers(np.random.default_rng(1))
    separate = qlib.checkin.serve(arrivals, services, business, 6, 2, shared=False)
    for who, servers in [(~business, 6), (business, 2)]:
        alone = qlib.serve(arrivals[who], services[who], servers)
        assert np.array_equal(separate.wait[who], alone.wait)
    no_business = qlib.checkin.serve(arrivals, services, [False] * 300, 6, 1)
    assert np.array_equal(no_business.wait, qlib.serve(arrivals, services, 7).wait)


def days(shared, seed):
    def day(rng):
        run = qlib.checkin.serve(*passengers(rng), shared=shared)
        economy, business = run.wait[~run.business], run.wait[run.business]
        return dict(enumerate([economy.mean(), business.mean(), economy.max(), business.max()]))

    return qlib.replicate_scenario(day, 800, seed)


def test_the_test_bed():
    separate, shared = days(False, seed=1), days(True, seed=1)
    for result, figures in [(separate, [4.22, 1.72, 8.9, 5.3]), (shared, [2.88, 2.08, 6.3, 5.6])]:
        for column, figure in enumerate(figures):
            assert_mean(result[column], figure, rounding=0.005 if column < 2 else 0.05)
    for other, sd in [(shared, 0.64), (days(True, seed=2), 1.39)]:
        difference = separate[0] - other[0]
        assert_mean((difference - difference.mean()) ** 2, sd**2, rounding=0.01)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"business": ["business"]}, "business must hold True or False"),
        ({"business": [0.1]}, "business must hold True or False"),
        ({"business": 0.1}, "business must hold True or False"),
        ({"business": [True, False]}, "business has 2"),
        ({"economy_desks": -1}, "economy_desks"),
        ({"shared": "separate"}, "shared must be True, False or a schedule"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises((ValueError, TypeError), match=message):
        qlib.checkin.serve(**({"arrivals": [0], "services": [1], "business": [True]} | change))
