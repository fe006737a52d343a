import json
from pathlib import Path

import pytest

from qlib.tools import assignments, revisions, saving, workspace
from qlib.tools.cli import main
from tests.tools.small_course import code, contents, notebook, save, text

pytestmark = pytest.mark.usefixtures("course")


@pytest.mark.parametrize("place", [".", "my_notebooks", "notebooks"])
def test_each_fresh_copy_gets_a_new_name(place, monkeypatch, capsys):
    own = Path("my_notebooks").resolve()
    workspace.prepare(Path.cwd())
    untouched = (own / "01_next.ipynb").read_bytes()
    save(own / "01_next.ipynb", "my work")
    monkeypatch.chdir(place)
    assert main(["fresh", "01"]) == main(["fresh", "1"]) == 0
    assert (own / "01_next.ipynb").read_text() == "my work"
    assert (own / "01_next_2.ipynb").read_bytes() == untouched
    assert (own / "01_next_3.ipynb").read_bytes() == untouched
    assert "my_notebooks/01_next_3.ipynb" in capsys.readouterr().out


@pytest.mark.parametrize("options", [[], ["--no-solutions"]])
def test_in_a_handout_the_copy_is_like_the_handout(options):
    main(["handout", ".", *options])
    untouched = Path("00_start_here.ipynb").read_bytes()
    save(Path("00_start_here.ipynb"), "{ damaged")
    assert main(["fresh", "00"]) == 0
    assert Path("00_start_here_2.ipynb").read_bytes() == untouched


def test_a_handout_inside_a_checkout_gets_its_own_kind_of_copy(course, monkeypatch):
    save(course / "start.py", "")
    (course / "qlib/course").mkdir(parents=True)
    workspace.prepare(course)
    handout = course / "my_notebooks/week 1"
    main(["handout", str(handout), "--no-solutions"])
    monkeypatch.chdir(handout)
    assert main(["fresh", "01"]) == 0
    assert Path("01_next_2.ipynb").read_bytes() == Path("01_next.ipynb").read_bytes()


@pytest.mark.parametrize("place", [".", "notebooks"])
def test_a_checkout_without_own_notebooks_gets_them_all(course, place, monkeypatch, capsys):
    save(course / "start.py", "")
    (course / "qlib/course").mkdir(parents=True)
    worked = contents(course / "notebooks")
    monkeypatch.chdir(course / place)
    assert main(["fresh", "01"]) == 0
    assert "Open my_notebooks/01_next.ipynb" in capsys.readouterr().out
    own = sorted(path.name for path in course.glob("my_notebooks/*.ipynb"))
    assert own == ["00_start_here.ipynb", "01_next.ipynb"]
    assert contents(course / "notebooks") == worked


def task(name, *tags, given="x"):
    return code(
        f"### BEGIN SOLUTION\n{given} = 1\n### END SOLUTION\ncheck({name!r}, {given})", *tags
    )


def marked(path):
    return list(assignments.graded_cells(saving.read(Path(path))))


def without_tasks(path):
    work = json.loads(path.read_bytes())
    path.write_text(json.dumps({**work, "cells": work["cells"][:3]}))


def cut_short(path):
    content = path.read_bytes()
    path.write_bytes(content[: content.index(b"a-answer")])


HARM = {"whole": Path.touch, "cells deleted": without_tasks, "cut short": cut_short}
each_harm = pytest.mark.parametrize("harm", HARM.values(), ids=HARM)


@pytest.fixture
def revise(course, monkeypatch):
    """Hand out a first-edition assignment. Give a function that installs a second edition."""
    path = save(course / "notebooks/01_next.ipynb", notebook(text("# 1"), task("a"), task("b")))
    released = assignments.gradable(path, [])
    del released.metadata["qlib"]
    save(Path(path.name), released)
    tests = {name: f"check({name!r}, x, strict=True)" for name in "ab"}
    record = save(course / "tests.json", json.dumps({"01_next": {"1": tests}}))
    monkeypatch.setattr(revisions, "EARLIER_TESTS", record)

    def install(*cells):
        second = notebook(text("# Second edition"), *cells)
        second.metadata["qlib"] = {"edition": 2}
        save(path, second)

    return install


@each_harm
def test_an_earlier_assignment_gets_the_new_edition_with_all_its_own_tests(revise, harm):
    revise(task("a"), text("## Going further"), task("b"), task("new"))
    harm(Path("01_next.ipynb"))
    assert main(["fresh", "01"]) == 0
    assert "Second edition" in Path("01_next_2.ipynb").read_text()
    Path("01_next.ipynb").unlink()
    assert main(["fresh", "01"]) == 0
    assert marked("01_next.ipynb") == marked("01_next_2.ipynb") == ["a", "b"]


@each_harm
@pytest.mark.parametrize("instead", [task("c"), task("b", given="y")], ids=["gone", "renamed"])
def test_a_copy_that_would_lose_a_mark_is_refused(revise, harm, instead, capsys):
    revise(task("a"), instead)
    harm(Path("01_next.ipynb"))
    before = contents(Path.cwd())
    assert main(["fresh", "01"]) == 2
    assert "would not earn its marks for b." in capsys.readouterr().err
    assert contents(Path.cwd()) == before


def test_when_nothing_shows_the_kind_of_folder_the_copy_has_tests_and_a_warning(revise, capsys):
    revise(task("a"), task("c"))
    save(Path("01_next.ipynb"), "")
    assert main(["fresh", "01"]) == 0
    assert marked("01_next_2.ipynb") == ["a", "c"]
    assert "would not earn its marks for b." in capsys.readouterr().out


@each_harm
@pytest.mark.parametrize("homework", [False, True])
def test_the_copy_marks_homework_if_the_assignment_may(course, harm, homework):
    lesson = notebook(text("# 1"), task("a"), task("h", "homework"))
    path = save(course / "notebooks/01_next.ipynb", lesson)
    harm(save(Path(path.name), assignments.gradable(path, [], homework=homework)))
    assert main(["fresh", "01"]) == 0
    assert marked("01_next_2.ipynb") == (["a", "h"] if homework or harm is cut_short else ["a"])
