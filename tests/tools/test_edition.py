import copy

import nbformat
import pytest

from qlib.tools.edition import student_edition
from tests.tools.small_course import code, lesson, notebook, text


def test_solutions_follow_hints_and_questions_get_a_cell_to_type_in():
    cells = student_edition(lesson()).cells
    starts = ["# A", "### Exercise", "def", "<details>Add", "<details>\n<summary>Solution"]
    starts += ["### Think", "*Your answer:*", "<details>Because", "## Summary", "*Your answer:*"]
    assert all(cell.source.startswith(start) for cell, start in zip(cells, starts, strict=True))
    assert "x + x" not in cells[2].source and "x + x" in cells[4].source
    assert (cells[2].outputs, cells[2].execution_count) == ([], None)
    assert cells[4].metadata == {"tags": ["solution"]}
    assert cells[6].metadata == {"slideshow": {"slide_type": "skip"}}


def test_a_question_below_a_section_heading_gets_its_cell_too():
    cells = student_edition(notebook(text("## A section\n\n### Think 1.1: why?"))).cells
    assert cells[1].source.startswith("*Your answer:*")


def test_it_is_valid_and_repeatable_and_leaves_the_worked_edition_alone():
    worked = lesson()
    worked.metadata.deck = {"size": 2}
    before = copy.deepcopy(worked)
    edition = student_edition(worked)
    nbformat.validate(edition)
    assert edition == student_edition(worked)
    assert edition.metadata.deck == {"size": 2}
    assert len({cell.id for cell in edition.cells}) == len(edition.cells)
    assert worked == before


def test_without_solutions_no_answer_is_left_anywhere():
    worked = lesson()
    worked.metadata.widgets = {"state": "x + x"}
    saved = nbformat.writes(student_edition(worked, solutions=False))
    assert "x + x" not in saved and "variance" not in saved
    assert "Add." in saved


def test_the_solution_of_a_skipped_exercise_is_skipped_too():
    exercise = lesson().cells[2]
    exercise.metadata.slideshow = {"slide_type": "skip"}
    _, solution = student_edition(notebook(exercise)).cells
    assert solution.metadata.slideshow == {"slide_type": "skip"}


def test_an_unpaired_marker_is_located():
    with pytest.raises(ValueError, match='cell 2, under "Exercise 9": BEGIN SOLUTION on line 1'):
        student_edition(notebook(text("### Exercise 9"), code("### BEGIN SOLUTION\na = 1")))


def test_a_worked_solution_gets_the_code_in_its_own_fold():
    worked = lesson()
    working = "<details><summary>Worked solution</summary>\n\nTwice means a sum.\n\n</details>"
    worked.cells.insert(4, text(working, "solution"))
    [solution] = [cell.source for cell in student_edition(worked).cells if "x + x" in cell.source]
    assert solution.index("Twice means") < solution.index("x + x") < solution.index("</details>")
    assert solution.count("<details>") == solution.count("</details>") == 1
    assert "Twice means" not in nbformat.writes(student_edition(worked, solutions=False))
