"""Releasing and marking with the real nbgrader."""

import contextlib
import copy
import csv
import io
import json
import os
import re
import shutil
import sqlite3
import sys
from pathlib import Path

import pytest
from nbformat import from_dict

from qlib.tools import files, marking, saving, stubs
from qlib.tools.cli import main
from tests.tools.small_course import code, contents, lose_kernels, notebook, save, text

pytest.importorskip("nbgrader", reason='grading needs `pip install -e ".[grade]"`')

OWN_CHECK = """import sys
def check(name, answer, strict=False):
    print("A warning must not cost the point.", file=sys.stderr)
    assert answer == len(name) or not strict"""


def exercise(name, *tags):
    solution = f"### BEGIN SOLUTION\nx = {len(name)}\n### END SOLUTION"
    return code(f"{solution}\ncheck({name!r}, x)", *tags)


def answered(released, answers):
    """Return a copy of a released notebook with code typed into its answer cells, by check name."""
    result = copy.deepcopy(released)
    for cell in result.cells:
        role = cell.metadata.get("nbgrader", {})
        if role.get("solution"):
            cell.source = answers.get(role.grade_id.removesuffix("-answer"), cell.source)
    return result


def grade(assignment, submissions):
    before = contents(submissions)
    assert main(["grade", str(assignment), str(submissions)]) == 0
    assert contents(submissions) == before
    if (log := assignment / "nbgrader.log").exists():
        print(log.read_text("ascii", "ignore"))  # pytest shows it if the test fails
    with (assignment / "marks.csv").open(encoding="utf-8-sig") as table:
        return {row["student"]: row for row in csv.DictReader(table)}


@pytest.fixture
def small(tmp_path):
    """Release two small notebooks with three required exercises. Give the folder and both."""
    first = notebook(code(OWN_CHECK), exercise("a"), exercise("bb"))
    second = notebook(code(OWN_CHECK), exercise("ccc"), text("## Going further"), exercise("dddd"))
    paths = [save(tmp_path / "one.ipynb", first), save(tmp_path / "two.ipynb", second)]
    assert main(["release", str(tmp_path / "week 1"), *map(str, paths)]) == 0
    released = sorted(tmp_path.glob("week 1/release/week_1/*.ipynb"))
    return tmp_path / "week 1", *map(saving.read, released)


@pytest.mark.slow
def test_a_real_notebook_gets_all_none_or_its_share_of_the_marks(tmp_path):
    [path] = files.worked_notebooks(["01"])
    answers = {}
    for cell in saving.read(path).cells:
        if re.match("## (Homework|Going further)", cell.source):
            break
        if cell.cell_type == "code" and "BEGIN SOLUTION" in cell.source:
            answers[re.findall(r'^check\(\s*"(\w+)"', cell.source, re.M)[-1]] = stubs.solved(
                cell.source
            )
    assert len(answers) >= 4
    half = dict(list(answers.items())[: len(answers) // 2])
    endless = {"rand_exp": "def rand_exp(rate):\n    while True:\n        pass"}

    assert main(["release", str(tmp_path / "lab"), "01"]) == 0
    released = saving.read(tmp_path / "lab/release/lab" / path.name)
    assert "SOLUTION" not in saving.encode(released).decode()
    work = {"all": answers, "endless": answers | endless, "half": half, "none": {}}
    for student, typed in work.items():
        save(tmp_path / "in" / student / path.name, answered(released, typed))
    marks = grade(tmp_path / "lab", tmp_path / "in")
    totals = {student: int(row["total"]) for student, row in marks.items()}
    assert 0 < totals.pop("endless") < len(answers)
    assert totals == {"all": len(answers), "half": len(half), "none": 0}
    assert marks["none"]["out_of"] == str(len(answers))


@pytest.mark.slow
@pytest.mark.parametrize(("flags", "points"), [([], "1"), (["--homework"], "2")])
def test_homework_earns_points_only_when_it_is_asked_for(tmp_path, flags, points):
    tasks = [exercise("a"), exercise("bb", "homework"), text("## Going further"), exercise("ccc")]
    path = save(tmp_path / "one.ipynb", notebook(code(OWN_CHECK), *tasks))
    assert main(["release", str(tmp_path / "week"), str(path), *flags]) == 0
    released = saving.read(tmp_path / "week/release/week/one.ipynb")
    config = (tmp_path / "week/nbgrader_config.py").read_text()
    assert f"timeout = {120 if flags else 30} " in config
    assert sum("check('bb'" in cell.source for cell in released.cells) == 1
    save(tmp_path / "in/a.ipynb", answered(released, {"a": "x = 1", "bb": "x = 2", "ccc": "x = 3"}))
    marks = grade(tmp_path / "week", tmp_path / "in")["a"]
    assert marks["total"] == marks["out_of"] == points


@pytest.mark.slow
def test_submissions_as_they_really_arrive(small, tmp_path):
    assignment, one, two = small
    with (assignment / "nbgrader_config.py").open("a") as config:
        config.write("c.Execute.timeout = 5\n")
    inbox = tmp_path / "in"
    save(inbox / "a loop.ipynb", answered(one, {"a": "while True:\n    pass", "bb": "x = 2"}))
    save(inbox / "crash.ipynb", answered(one, {"a": "import os\nos._exit(1)"}))
    save(inbox / "damaged.ipynb", "{")
    save(inbox / "other.ipynb", notebook(code("x = 1")))
    without_tests = answered(one, {"a": "x = 1"})
    del without_tests.cells[-1]
    save(inbox / "deleted.ipynb", without_tests)
    os.utime(save(inbox / "Zoë [late]/one.ipynb", one), (0, 0))
    save(inbox / "Zoë [late]/final.ipynb", answered(one, {"a": "x = 1", "bb": "x = 2"}))
    save(inbox / "Zoë [late]/work/two (1).ipynb", answered(two, {"ccc": "x = 3"}))

    marks = grade(assignment, inbox)
    assert {name: (row["one"], row["two"], row["total"]) for name, row in marks.items()} == {
        "a_loop": ("1", "0", "1"),
        "crash": ("", "", ""),
        "damaged": ("0", "0", "0"),
        "deleted": ("1", "0", "1"),
        "other": ("0", "0", "0"),
        "Zoë_late": ("2", "1", "3"),
    }
    assert {row["out_of"] for row in marks.values()} == {"3"}
    assert marks["a_loop"]["notes"] == "missing: two"
    assert "could not be run" in marks["crash"]["notes"]
    assert "damaged: damaged.ipynb" in marks["damaged"]["notes"]
    assert marks["Zoë_late"]["notes"] == "marked final.ipynb, not the older one.ipynb"


def right(released):
    return answered(released, {"a": "x = 1", "bb": "x = 2"})


def with_source(cell, source, **changes):
    return from_dict({**copy.deepcopy(cell), "source": source, **changes})


def test_cells_that_were_copied_split_or_deleted_run_as_the_student_left_them(tmp_path):
    names = "abcdefghij"
    cells = [code(OWN_CHECK)]
    for name in names:
        solution = f"### BEGIN SOLUTION\n{name} = 1\n### END SOLUTION\ncheck({name!r}, {name})"
        cells += [text(f"Exercise {name}"), code(f"given_{name} = 1\n{solution}")]
    save(tmp_path / "one.ipynb", notebook(*cells))
    question = "" if sys.platform == "win32" else "?"  # Windows allows none in a name
    folder = tmp_path / f"Queues [2026]/week [late] 100%20{question}"
    assert main(["release", str(folder), str(tmp_path / "one.ipynb")]) == 0
    work = saving.read(next(folder.glob("release/*/one.ipynb")))
    changes = {
        "a": lambda answer, test: [answer, with_source(answer, "a = 1"), test],
        "b": lambda answer, test: [*(with_source(answer, s) for s in ["b = 0", "b += 1"]), test],
        "c": lambda answer, test: [test, with_source(answer, "c = 1"), test],
        "d": lambda answer, test: [with_source(answer, "d = 1"), test, code("d = 0"), test],
        "e": lambda answer, test: [
            with_source(answer, "e = 1"),
            with_source(test, test.source[:9]),
            with_source(test, test.source[9:]),
        ],
        "f": lambda answer, test: [],
        "g": lambda answer, test: [with_source(answer, "g = given_f"), test],
        "h": lambda answer, test: [code("h = 1")],
        "i": lambda answer, test: [
            with_source(answer, "i = 1  # \ud83d"),
            text("i = 0") | {"metadata": answer.metadata},
            test,
        ],
        "j": lambda answer, test: [
            answer,
            with_source(test, "pass", metadata=test.metadata | {"tags": ["skip-execution"]}),
            with_source(test, ""),
        ],
    }
    old, new = work.cells, work.cells[:1]
    for k, change in enumerate(changes.values()):
        new += [old[3 * k + 1], *change(*old[3 * k + 2 : 3 * k + 4])]
    save(tmp_path / "in [1]/a.ipynb", json.dumps({**work, "cells": new}))

    assert grade(folder, tmp_path / "in [1]")["a"]["total"] == "8"
    with contextlib.closing(sqlite3.connect(folder / "gradebook.db")) as book:
        query = (
            "select name from grade join base_cell on cell_id = base_cell.id where not auto_score"
        )
        assert sorted(book.execute(query)) == [("f",), ("j",)]


@pytest.mark.slow
def test_names_stay_apart_and_are_spelt_rightly_on_any_console(small, tmp_path, monkeypatch):
    assignment, one, _ = small
    decomposed = "e\u0301le\u0300ve"
    save(tmp_path / "in/学生.ipynb", right(one))
    for name in ("कम", "काम", decomposed):
        save(tmp_path / "in" / name / f"{decomposed}.ipynb", "{")
    console = io.TextIOWrapper(io.BytesIO(), encoding="cp1252")
    monkeypatch.setattr(sys, "stdout", console)
    marks = grade(assignment, tmp_path / "in")
    totals = {name: row["total"] for name, row in marks.items()}
    assert totals == {"学生": "2", "कम": "0", "काम": "0", "élève": "0"}
    assert "damaged: élève.ipynb" in marks["कम"]["notes"]
    assert "élève: 0 of 3".encode("cp1252") in console.buffer.getvalue()


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such file names")
@pytest.mark.slow
def test_a_lone_surrogate_or_a_strange_file_stops_nothing(small, tmp_path):
    assignment, one, _ = small
    work = right(one)
    work.cells += [text("\udc00"), code("print('\\ud83d', '\\udce9')"), code("'\ud83d'")]
    work.cells[0].metadata.nbgrader = None
    save(tmp_path / "in/a\udce9.ipynb", json.dumps(work))
    save(tmp_path / "in/a\udce8/\udcff.ipynb", "[" * 100_000)
    save(tmp_path / "in/b.ipynb", json.dumps({**one, "cells": [{"metadata": {}}]}))
    (tmp_path / "in/c.ipynb").symlink_to("nowhere")
    marks = grade(assignment, tmp_path / "in")
    totals = {name: row["total"] for name, row in marks.items()}
    assert totals == {"a_udce9": "2", "a_udce8": "0", "b": "0", "c": "0"}
    assert all("damaged" in marks[name]["notes"] for name in ("a_udce8", "b", "c"))


@pytest.mark.slow
def test_a_loop_that_ignores_interrupts_is_cut_off_and_can_be_marked_again(
    small, tmp_path, monkeypatch
):
    assignment, one, _ = small
    deaf = "import signal, time\nsignal.signal(2, signal.SIG_IGN)\nwhile True:\n    time.sleep(1)"
    save(tmp_path / "in/a.ipynb", answered(one, {"a": deaf}))
    with monkeypatch.context() as patch:
        patch.setattr(marking, "STUDENT_SECONDS", 8)
        assert grade(assignment, tmp_path / "in")["a"]["total"] == ""
    save(tmp_path / "in/a.ipynb", answered(one, {"a": "x = 1"}))
    first_table = (assignment / "marks.csv").read_bytes()
    assert grade(assignment, tmp_path / "in")["a"]["total"] == "1"
    assert (assignment / "earlier_marks.csv").read_bytes() == first_table


@pytest.mark.slow
def test_a_kernel_that_is_lost_once_costs_no_mark(small, tmp_path, monkeypatch):
    assignment, one, _ = small
    lost = lose_kernels(1, tmp_path, monkeypatch)
    save(tmp_path / "in/a.ipynb", right(one))
    assert grade(assignment, tmp_path / "in")["a"]["total"] == "2"
    assert lost() == 1


@pytest.mark.slow
def test_a_fresh_copy_of_a_released_notebook_earns_marks(course):
    save(course / "notebooks/01_next.ipynb", notebook(code(OWN_CHECK), exercise("a")))
    assert main(["release", "week", "01"]) == 0
    mine = shutil.copytree("week/release/week", Path("in/a").resolve())
    with contextlib.chdir(mine):
        assert main(["fresh", "01"]) == 0
    os.utime(mine / "01_next.ipynb", (0, 0))
    fresh = mine / "01_next_2.ipynb"
    save(fresh, answered(saving.read(fresh), {"a": "x = 1"}))
    assert grade(Path("week"), Path("in"))["a"]["total"] == "1"


@pytest.mark.slow
def test_a_folder_that_finder_has_shown_is_still_new(tmp_path):
    save(tmp_path / "week/.DS_Store", "")
    path = save(tmp_path / "one.ipynb", notebook(code(OWN_CHECK), exercise("a")))
    assert main(["release", str(tmp_path / "week"), str(path)]) == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["one.ipynb", "week"]


def test_bad_input_changes_nothing(small, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("twins/a b.ipynb", "twins/A-b.ipynb", "prose.ipynb"):
        save(tmp_path / name, notebook(text("No exercise.")))
    (tmp_path / "empty").mkdir()
    before = contents(tmp_path)
    for words, message in [
        (["release", "week 1", "one.ipynb"], "needs a new folder"),
        (["release", "week 2", "prose.ipynb"], "no exercise to mark"),
        (["grade", "twins", "week 1"], "not an assignment"),
        (["grade", "week 1", "twins"], "would both be called"),
        (["grade", "week 1", "empty"], "no notebook in empty"),
        (["grade", "week 1", "nowhere"], "nowhere"),
        (["grade", "week 1", "week 1/submitted"], "Keep submissions elsewhere"),
    ]:
        assert main(words) == 2
        assert message in capsys.readouterr().err
    assert contents(tmp_path) == before
