import pytest

from qlib.tools import stubs
from tests.tools.small_course import EXERCISE


def cell(solution, rest):
    return f"### BEGIN SOLUTION\n{solution}\n### END SOLUTION\n{rest}"


def test_a_function_keeps_its_heading_and_raises():
    assert stubs.stubbed(EXERCISE) == EXERCISE.replace(
        "### BEGIN SOLUTION\n    return x + x\n    ### END SOLUTION",
        "raise NotImplementedError  # replace this line with your code",
    )


@pytest.mark.parametrize(
    ("solution", "stub"),
    [
        ("a = 3.25  # 13 / 4", "a = ..."),
        ("helper = 2\na = helper * 2", "a = ..."),
        ("a = [0, 2, 5]", "a = [..., ..., ...]"),
        ("a = (1, 2)", "a = ..."),
        ("a = [i for b in range(3) for i in range(b)]", "a = ..."),
        ("a = [*range(3), 4]", "a = ..."),
        ("a = {**{'x': 1}}", "a = ..."),
        ("a = []\nfor i in range(3):\n    a.append(i)", "a = ..."),
        ("a = 1\na = a + 1", "a = ..."),
        ("a: float = 1", "a = ..."),
        ("a, b = divmod(7, 2)", "a = ...\nb = ..."),
        ("if True:\n    a = 1", "a = ..."),
        ("def a():\n    b = 1", "a = ..."),
        ("print(1)", "# Write your code here."),
        ("a = {'λ #': 1, 'μ': [2, {'ρ': 0.5}]}", "a = {'λ #': ..., 'μ': [..., {'ρ': ...}]}"),
        (
            "a = {\n    # half of 4\n    'x': 2,  # so 2\n    'y': max(\n        1, 2\n    ),\n}",
            "a = {\n    'x': ...,\n    'y': ...,\n}",
        ),
    ],
)
def test_a_top_level_solution_becomes_blanks(solution, stub):
    assert stubs.stubbed(cell(solution, "check('n', a, b)")) == f"{stub}\ncheck('n', a, b)"


def test_a_name_that_only_another_solution_uses_gets_no_blank():
    source = cell("a = 1\nstep = 2", cell("b = step", "print(a, b)"))
    assert stubs.stubbed(source) == "a = ...\nb = ...\nprint(a, b)"


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("### BEGIN SOLUTION\na = 1", "BEGIN SOLUTION on line 1 has no END"),
        ("a = 1\n### END SOLUTION", "END SOLUTION on line 2 has no BEGIN"),
        ("### BEGIN SOLUTION\n" + cell("a = 1", ""), "BEGIN SOLUTION on line 1 has no END"),
        ("a = [\n    ### BEGIN SOLUTION\n    1\n    ### END SOLUTION\n]", "whole statements"),
    ],
)
def test_misplaced_markers_are_refused(source, message):
    with pytest.raises(ValueError, match=message):
        stubs.stubbed(source)


def test_the_solution_has_no_markers_and_no_check():
    assert stubs.solved(EXERCISE) == 'def double(x):\n    """Return twice x."""\n    return x + x'
