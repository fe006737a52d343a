import numpy as np
import pytest
from scipy import stats

from qlib import confidence_interval, paired_interval


def test_five_runs():
    interval = confidence_interval([3.2471, 2.9386, 2.6589, 2.8736, 3.2909])
    assert (interval.low, interval.high) == pytest.approx((2.6723, 3.3314), abs=0.0001)
    assert 3 in interval and 3.4 not in interval
    assert f"{interval:.1f}" == "3.0 (95% interval 2.7 to 3.3)"


def test_a_paired_interval_equals_scipys():
    first, second = np.random.default_rng(1).normal(size=(2, 12))
    interval = paired_interval(first, second, level=0.9)
    expected = stats.ttest_rel(first, second).confidence_interval(0.9)
    assert (interval.low, interval.high) == pytest.approx(tuple(expected))


def test_equal_values_give_an_interval_of_no_width():
    assert repr(confidence_interval([2, 2, 2])) == "2 (95% interval 2 to 2)"


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (confidence_interval, ([1],), "at least 2 values"),
        (confidence_interval, ([1, 2], 95), "0.95 for 95%"),
        (confidence_interval, ([1, np.nan],), r"values\[1\] is nan"),
        (paired_interval, ([1, 2], [1, 2, 3]), "equally long"),
    ],
)
def test_bad_input_is_named(function, arguments, message):
    with pytest.raises(ValueError, match=message):
        function(*arguments)
