"""A quick version of the table in docs/field-study.md, which `python -m benchmarks` measures.

Each limit is one that a study with the promised rate would pass 999 times in 1000.
"""

import pandas as pd
import pytest
from scipy import stats

from tests.fieldwork.calibration import doubts_about, trials
from tests.fieldwork.known_queues import QUEUES

SMALL = [queue for queue in QUEUES if queue.customers < 110]
BUSY = [QUEUES[1], QUEUES[4], QUEUES[7]]


def assert_calibrated(tables):
    table = pd.concat(tables)
    low, high = stats.binom.interval(0.998, len(table), 0.9)
    assert low <= table["covered"].sum() <= high
    assert table["doubted"].sum() <= stats.binom.ppf(0.999, len(table), 0.05)
    # An interval should be as wide as the estimates vary: 3.29 of their standard deviations.
    widths = [one["width"].mean() / (3.29 * one["estimate"].std()) for one in tables]
    assert 0.7 < sum(widths) / len(widths) < 1.35


def test_intervals_contain_the_truth_and_true_models_pass():
    assert_calibrated([trials(queue, range(10), plan=False) for queue in SMALL])


@pytest.mark.slow
def test_every_kind_of_queue_is_calibrated():
    seeds = (range(100 * k, 100 * k + 12) for k in range(1, len(QUEUES) + 1))
    assert_calibrated([trials(*pair, plan=False) for pair in zip(QUEUES, seeds, strict=True)])


def test_supported_plans_meet_the_target_with_little_extra_staff():
    table = pd.concat([trials(queue, range(6)) for queue in (QUEUES[0], QUEUES[5], QUEUES[10])])
    supported = table.dropna()
    assert len(supported) >= 14
    assert supported["meets"].sum() >= stats.binom.ppf(0.001, len(supported), 0.9)
    assert supported["cost"].mean() < 1.34  # one more server in one hour of three


@pytest.mark.parametrize("fault", ["break", "changeover", "hour"])
def test_a_planted_fault_is_named(fault):
    for queue in BUSY:
        for seed in range(4):
            doubts, words = doubts_about(queue, seed, fault)
            assert sum(words in doubt for doubt in doubts) == 1, (queue.name, seed)
