import numpy as np
import pytest

from qlib.course.exercises import NotYet
from qlib.course.problems import Part, expect_parts

FRACTION = Part(0.347, "Divide.", {"You gave the complement.": 0.653})
COUNT = Part(120, "Count.")
TIMES = Part([1.5, 4.0], "Add.")


def reply(part, answer):
    with pytest.raises(NotYet) as refusal:
        expect_parts({"a": answer}, a=part)
    return str(refusal.value)


@pytest.mark.parametrize(
    ("part", "right", "wrong"),
    [
        (FRACTION, np.float64(0.344), 0.343),
        (FRACTION, 0.3504, float("nan")),
        (COUNT, 120.0, 121),
        (TIMES, (1.51, 4), [4.0, 1.5]),
        (Part(0.0, "Subtract."), 0, 0.001),
        (Part(2.0, "Read.", within=0.5), 2.4, 2.6),
        (Part("FIFO", "Name it."), " fifo", "LIFO"),
        (Part(True, "Compare."), "Yes", "no"),
        (Part(False, "Compare."), np.False_, True),
    ],
)
def test_each_kind_of_part_has_its_precision(part, right, wrong):
    expect_parts({"a": right}, a=part)
    assert "`a` is not right" in reply(part, wrong)


@pytest.mark.parametrize(
    ("part", "answer", "advice"),
    [
        (FRACTION, 0.65, "complement"),
        (FRACTION, 34.7, "percentage"),
        (FRACTION, "0.347", "without quotes"),
        (FRACTION, 0.9, "Divide."),
        (Part(1.34, "Multiply."), 1.3, "rounded too much"),
        (Part(285.86, "Run on.", within=0.01), 285.9, "more decimals"),
        (Part(285.86, "Run on.", within=0.01), 290, "Run on."),
        (TIMES, 1.5, "list of 2 values"),
        (TIMES, [1.5, ...], "to fill in"),
    ],
)
def test_a_wrong_answer_gets_the_advice_that_fits(part, answer, advice):
    assert advice in reply(part, answer)


def test_the_reply_goes_through_every_part_and_gives_no_value_away():
    with pytest.raises(NotYet) as refusal:
        expect_parts({"a": 0.5, "b": 120, "c": ...}, a=FRACTION, b=COUNT, c=TIMES)
    words = str(refusal.value)
    assert "`a` is not right" in words and "`b` is right" in words and "`c` still has" in words
    assert "0.347" not in words and "1.5" not in words


def test_a_trap_that_gives_the_right_value_is_the_authors_mistake():
    with pytest.raises(ValueError, match="gives the right answer"):
        Part(2.0, "Add.", {"You multiplied.": 2.01})


def test_one_explanation_is_given_once():
    with pytest.raises(NotYet, match="advice for `a` applies here too") as refusal:
        expect_parts({"a": 0.653, "b": 0.653}, a=FRACTION, b=FRACTION)
    assert str(refusal.value).count("complement") == 1


@pytest.mark.parametrize(("first", "warned"), [(0.347, False), (0.9, True)])
def test_a_mistake_may_come_from_an_earlier_part(first, warned):
    with pytest.raises(NotYet) as refusal:
        expect_parts({"a": first, "b": 7}, a=FRACTION, b=COUNT)
    assert str(refusal.value).count("earlier part") == warned
