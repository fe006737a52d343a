"""The real course, handed out without solutions."""

import json
import re

import pytest

from qlib.tools.cli import main
from tests.notebooks.course import each_with_exercises, read, tags

SOLUTION = re.compile(r"### BEGIN SOLUTION\n(.*?)### END SOLUTION", re.DOTALL)


def squeezed(text):
    return "".join(text.split())


def answers(notebook):
    """Yield each model answer, and each exercise's solution, as a list of its parts."""
    for cell in notebook.cells:
        if "answer" in tags(cell):
            yield [cell.source.partition("</summary>")[2].replace("</details>", "")]
        elif cell.cell_type == "code" and (blocks := SOLUTION.findall(cell.source)):
            yield blocks


def left_in(handout, worked):
    text = squeezed("".join(cell.source for cell in handout.cells))
    return [parts for parts in answers(worked) if all(squeezed(part) in text for part in parts)]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("handouts")
    assert main(["handout", str(folder / "with")]) == 0
    assert main(["handout", str(folder / "without"), "--no-solutions"]) == 0
    return folder


@each_with_exercises
def test_no_answer_is_left_in_the_text_the_outputs_or_the_metadata(folder, path):
    worked, handout = read(path), read(folder / "without" / path.name)
    # The same search finds every answer in an ordinary handout.
    assert left_in(read(folder / "with" / path.name), worked) == list(answers(worked)) != []
    assert left_in(handout, worked) == []
    assert not re.search("SOLUTION|<summary>(?!Hint)", json.dumps(handout))
    assert set(handout.metadata.pop("qlib", {})) <= {"edition"}
    assert set(handout.metadata) <= {"kernelspec", "language_info", "@deathbeds/jupyterlab-fonts"}
    for cell in handout.cells:
        assert not cell.get("outputs")
        assert set(cell.metadata.pop("jupyter", {})) <= {"source_hidden"}
        assert set(cell.metadata) <= {"tags", "slideshow", "jupyterlab-slideshow"}
