import numpy as np
import pytest

import qlib
from tests.sampling import assert_mean


def days(passengers, minutes, longest_service, desks, replications=600):
    def day(rng):
        arrivals = np.sort(rng.uniform(0, minutes, passengers))
        run = qlib.serve(arrivals, rng.uniform(1, longest_service, passengers), desks)
        return {
            "wait": run.wait.mean(),
            "longest": run.wait.max(),
            "long_waits": np.sum(run.wait >= 10),
            "seen": run.queue_seen.mean(),
            "most_seen": run.queue_seen.max(),
        }

    return qlib.replicate_scenario(day, replications, seed=1)


@pytest.mark.parametrize(
    ("minutes", "longest_service", "wait", "seen", "most_seen"),
    [
        (120, 3, 6.75, 2.89, 7.5),
        (120, 2, 1.8, 0.82, 3.9),
        (150, 3, 3.03, 1.10, 4.5),
        (150, 2, 1.04, 0.39, 2.7),
    ],
)
def test_one_check_in_desk(minutes, longest_service, wait, seen, most_seen):
    result = days(60, minutes, longest_service, desks=1)
    assert_mean(result.wait, wait, rounding=0.005)
    assert_mean(result.seen, seen, rounding=0.005)
    assert_mean(result.most_seen, most_seen, rounding=0.05)


@pytest.mark.parametrize(
    ("minutes", "desks", "longest", "long_waits"),
    [
        (60, 3, 139.3, 277),
        (60, 4, 89.5, 264),
        (60, 5, 59.7, 247),
        (60, 6, 39.9, 221),
        (60, 7, 25.9, 180),
        (60, 8, 15.5, 102),
        (60, 9, 8.0, 1.1),
        (60, 10, 3.7, 0),
        (90, 6, 12.1, 46),
        (90, 7, 4.2, 0),
        (120, 4, 31.4, 200),
        (120, 5, 7.7, 3),
        (120, 6, 3.0, 0),
    ],
)
def test_the_airport(minutes, desks, longest, long_waits):
    result = days(300, minutes, 3, desks)
    assert_mean(result.longest, longest, rounding=0.05)
    assert_mean(result.long_waits, long_waits, rounding=0.5)


@pytest.mark.parametrize(("minutes", "desks", "share"), [(60, 9, 0.92), (120, 5, 0.86)])
def test_the_share_of_days_without_a_long_wait(minutes, desks, share):
    assert_mean(days(300, minutes, 3, desks).long_waits == 0, share, rounding=0.005)


def test_a_seed_gives_every_scenario_the_same_generators():
    few = qlib.replicate_scenario(lambda rng: rng.random(), 3, seed=0).value
    more = qlib.replicate_scenario(lambda rng: {"u": rng.random(9)[0]}, 5, seed=0).u
    assert few.tolist() == more.tolist()[:3] and more.is_unique


def test_a_run_gives_its_summary():
    assert qlib.replicate_scenario(lambda rng: qlib.serve([0, 0], [2, 2]), 2).mean_wait[2] == 1


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        ({"wait": 1}, "without brackets"),
        (lambda rng: None, "returned None"),
        (lambda rng: {"waits": [1, 2]}, "single numbers"),
        (lambda rng: {rng.random(): 1}, "same measures every time"),
    ],
)
def test_a_bad_scenario_is_explained(scenario, message):
    with pytest.raises((ValueError, TypeError), match=message):
        qlib.replicate_scenario(scenario)
