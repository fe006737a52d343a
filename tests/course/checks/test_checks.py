"""Each notebook has a file of answers here: RIGHT ones, unlike the solution, and WRONG ones.

The solutions and the untouched stubs are tried where they stand, by the tests of the notebooks.
"""

import importlib
from pathlib import Path

import pytest

from qlib.course.checking import judge
from qlib.course.exercises import EXERCISES
from tests.notebooks.course import PATHS, checks_in, read

BOOKS = sorted(path.stem for path in Path(__file__).parent.glob("nb*.py"))


def answers(book):
    return importlib.import_module(f"tests.course.checks.{book}")


def cases(kind):
    return [
        pytest.param(case, id=f"{book}-{case[0]}")
        for book in BOOKS
        for case in getattr(answers(book), kind)
    ]


@pytest.mark.parametrize("case", cases("RIGHT"))
def test_a_right_answer_is_accepted(case):
    reply = judge(*case)
    assert reply.verdict == "Right", reply.message


@pytest.mark.parametrize("case", cases("WRONG"))
def test_a_wrong_answer_gets_its_explanation(case):
    *answer, explanation = case
    reply = judge(*answer)
    assert reply.verdict == "Not yet right"
    assert explanation in reply.message


@pytest.mark.parametrize("path", PATHS, ids=lambda path: "nb" + path.name[:2])
def test_every_check_is_used_once_and_tried_both_ways(path):
    book = "nb" + path.name[:2]
    used = sorted(name for cell in read(path).cells for name in checks_in(cell))
    assert used == sorted(k for k, v in EXERCISES.items() if v.checker.__module__.endswith(book))
    assert set(used) == {case[0] for case in answers(book).RIGHT}
    assert set(used) == {case[0] for case in answers(book).WRONG}
