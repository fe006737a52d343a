"""Each notebook has files of answers here: RIGHT ones, unlike the solution, and WRONG ones.

EQUIVALENT lists the planted changes that are no mistakes: for a check, a pattern and the reason.
The solutions and the untouched stubs are tried where they stand, by the tests of the notebooks.
"""

import importlib
import json
import re
from pathlib import Path

import pytest
from nbformat.v4 import new_code_cell

from qlib.course.checking import judge
from qlib.course.exercises import EXERCISES
from tests.notebooks.course import PATHS, ROOT, checks_in, read

HERE = Path(__file__).parent
BOOKS = ["nb" + path.name[:2] for path in PATHS]


def answers(book, kind):
    found = []
    for path in sorted(HERE.glob(f"*{book}.py")):
        entries = getattr(importlib.import_module(f"tests.course.checks.{path.stem}"), kind, [])
        found += entries.items() if isinstance(entries, dict) else entries
    return found


def released(book):
    """The checks that this notebook called in an earlier release."""
    paths = (ROOT / "tests/releases").glob(f"v*/notebooks/{book[2:]}.json")
    code = [cell["code"] for path in paths for cell in json.loads(path.read_bytes())]
    return {name for source in code for name in checks_in(new_code_cell(source))}


def cases(kind):
    return [
        pytest.param(case, id=f"{book}-{case[0]}") for book in BOOKS for case in answers(book, kind)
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
def test_every_check_is_used_once_or_was_released_and_is_tried_both_ways(path):
    book = "nb" + path.name[:2]
    used = sorted(name for cell in read(path).cells for name in checks_in(cell))
    known = {k for k, v in EXERCISES.items() if v.checker.__module__.endswith(book)}
    assert len(used) == len(set(used)) and known == set(used) | released(book)
    assert known == {case[0] for case in answers(book, "RIGHT")}
    assert known == {case[0] for case in answers(book, "WRONG")}


def test_no_reply_cites_a_number_that_differs_between_editions():
    for path in (ROOT / "qlib/course").rglob("*.py"):
        assert not re.findall(r"(?:Exercise|Think|Problem) \d", path.read_text("utf-8")), path
