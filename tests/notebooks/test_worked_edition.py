import os
import re
import subprocess
import sys

import nbformat
import pytest

from qlib.course.exercises import EXERCISES
from qlib.tools.running import execute
from tests.notebooks.course import (
    PATHS,
    checks_in,
    each_notebook,
    each_with_exercises,
    read,
    replies,
    tags,
)


def place_to_stop(notebook):
    """The index of the marked cell, unless there is none or it asks for the cells above it."""
    for index, cell in enumerate(notebook.cells):
        if cell.source.startswith("## A place to stop") and "Run All Above" not in cell.source:
            return index
    return None


TWO_SITTINGS = [path for path in PATHS if place_to_stop(read(path))]


def nbval(path):
    options = ["--nbval", "--nbval-current-env", "--nbval-cell-timeout=300", "--color=no"]
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", *options, path.name]
    env = os.environ | {"PYTHONIOENCODING": "utf-8"}  # a difference may hold any character
    return subprocess.run(command, cwd=path.parent, env=env, capture_output=True, encoding="utf-8")


@each_notebook
def test_strict_nbval_passes(path):
    result = nbval(path)
    assert result.returncode == 0, result.stdout[-5000:]


def test_strict_nbval_fails_when_a_saved_number_is_changed(tmp_path):
    notebook = read(next(path for path in PATHS if path.name.startswith("01")))
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    printed = next(output for output in outputs if "is 3.25 minutes" in output.get("text", ""))
    printed.text = printed.text.replace("3.25", "3.26")
    nbformat.write(notebook, tmp_path / "changed.ipynb")
    result = nbval(tmp_path / "changed.ipynb")
    assert result.returncode == 1
    assert "3.26" in result.stdout and "1 failed" in result.stdout


@pytest.mark.slow
@pytest.mark.parametrize("path", TWO_SITTINGS, ids=lambda path: "nb" + path.name[:2])
def test_the_second_sitting_starts_on_a_fresh_kernel(path, tmp_path):
    notebook = read(path)
    notebook.cells = notebook.cells[place_to_stop(notebook) :]
    exercises = [cell for cell in execute(notebook, tmp_path).cells if checks_in(cell)]
    assert exercises and all(replies(cell) == ["Right"] for cell in exercises)


@each_notebook
def test_outputs_are_compared_in_every_cell_but_timings_and_versions(path):
    for cell in read(path).cells:
        if "nbval" in (cell.source + str(tags(cell))).lower() and cell.cell_type == "code":
            assert "# NBVAL_IGNORE_OUTPUT" in cell.source
            assert re.search("timeit|perf_counter|version", cell.source), cell.source


@each_with_exercises
def test_every_saved_check_says_right(path):
    exercises = [cell for cell in read(path).cells if checks_in(cell)]
    assert exercises
    for cell in exercises:
        assert replies(cell) == ["Right"], cell.source


@each_notebook
def test_saved_outputs_are_still_pictures_with_alternative_text(path):
    notebook = read(path)
    assert "widgets" not in notebook.metadata
    for cell in notebook.cells:
        outputs = cell.get("outputs", [])
        bundles = [output.get("data", {}) for output in outputs]
        assert not [kind for bundle in bundles for kind in bundle if "widget" in kind]
        assert not [output for output in outputs if output.get("name") == "stderr"], cell.source
        for bundle in bundles:
            text = bundle.get("text/plain", "")
            assert "np.float64" not in text and not text.startswith("<Figure"), cell.source
        if cell.cell_type == "code" and re.search(r"^(explore|animate)\(", cell.source, re.M):
            assert any("image/png" in bundle for bundle in bundles), cell.source


@each_notebook
def test_every_exercise_has_its_title_a_solution_and_a_hint(path):
    cells = read(path).cells
    for index, cell in enumerate(cells):
        for name in checks_in(cell):
            before = "\n".join(earlier.source for earlier in cells[:index])
            heading = r"^### (Exercise|Problem|On your own)[ \d.]*: (.*)"
            kind, title = re.findall(heading, before, re.MULTILINE)[-1]
            assert title == EXERCISES[name].title
            assert ("homework" in tags(cell)) == (kind != "Exercise"), title
            if kind != "Exercise":
                working = next(later for later in cells[index + 1 :] if "hint" not in tags(later))
                assert "solution" in tags(working), title
            assert "### BEGIN SOLUTION" in cell.source
            assert "hint" in tags(cells[index + 1]) and "<details>" in cells[index + 1].source


@each_notebook
def test_exercises_and_questions_are_numbered_in_order(path):
    prose = "\n".join(cell.source for cell in read(path).cells if cell.cell_type == "markdown")
    for kind in ("Exercise", "Think", "Problem"):
        numbers = re.findall(rf"^### {kind} ([\d.]+):", prose, re.MULTILINE)
        assert numbers == [f"{int(path.name[:2])}.{k + 1}" for k in range(len(numbers))]


@each_notebook
def test_model_answers_are_folded_and_tagged(path):
    for cell in read(path).cells:
        if re.search("<summary>(Model answer|Our summary)", cell.source):
            assert "answer" in tags(cell), cell.source
        if "<summary>Worked solution" in cell.source:
            assert "solution" in tags(cell), cell.source
        if {"answer", "solution"} & set(tags(cell)):
            assert cell.source.startswith("<details>") and cell.source.endswith("</details>")
