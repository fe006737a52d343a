"""What was written against a release, or stored by it, still works. See README.md."""

import ast
import inspect
import json
import pkgutil
import re
import runpy
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from qlib.display import style
from qlib.tools import files, revisions, saving, stubs
from qlib.tools.cli import main
from qlib.tools.running import execute
from tests.notebooks.course import checks_in, replies
from tests.tools.small_course import code, notebook, save

V1 = Path(__file__).with_name("v1")


def recorded(name):
    return json.loads((V1 / name).read_bytes())


def flat(value, path=""):
    if not isinstance(value, dict | list):
        return {path: value}
    parts = value.items() if isinstance(value, dict) else enumerate(value)
    return {k: v for key, part in parts for k, v in flat(part, f"{path}/{key}").items()}


def test_a_program_gives_the_same_numbers():
    found = flat(runpy.run_path(str(V1 / "program.py"))["found"])
    wanted = flat(recorded("program.json"))
    assert found == {
        k: pytest.approx(v, rel=1e-9) if type(v) is float else v for k, v in wanted.items()
    }


@pytest.mark.parametrize(("name", "signature"), recorded("names.json")["functions"].items())
def test_a_function_takes_what_it_took(name, signature):
    old = inspect.signature(eval(f"lambda {signature[1:-1]}: None")).parameters
    new = inspect.signature(pkgutil.resolve_name(name)).parameters
    for place, (word, was) in enumerate(old.items()):
        assert new[word].kind == was.kind or new[word].kind == was.POSITIONAL_OR_KEYWORD
        assert was.default is was.empty or new[word].default == was.default
        assert was.kind != was.POSITIONAL_OR_KEYWORD or list(new)[place] == word
    assert all(new[word].default is not inspect.Parameter.empty for word in new.keys() - old.keys())


def test_the_styles_are_there():
    assert all("color" in getattr(style, name) for name in recorded("names.json")["styles"])


@pytest.mark.parametrize(("command", "flags"), recorded("names.json")["flags"].items())
def test_a_command_has_its_flags(command, flags, capsys):
    with pytest.raises(SystemExit) as stop:
        main([command, "--help"])
    assert stop.value.code == 0
    assert set(flags) <= set(re.findall(r"-[\w-]+", capsys.readouterr().out))


@pytest.mark.parametrize("line", recorded("commands.json"), ids=lambda line: line["words"][:20])
def test_a_command_line_does_what_it_did(line, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(line["words"].split()) == 0
    assert all(Path(name).is_file() for name in line["writes"])
    assert re.findall(r"\d+\.\d+", capsys.readouterr().out) == line["numbers"]


def test_the_command_that_it_installed_still_runs():
    script = "import sys; from qlib.course.cli import main; sys.exit(main())"
    done = subprocess.run([sys.executable, "-c", script, "--help"], capture_output=True)
    assert done.returncode == 0 and b"handout" in done.stdout


@pytest.mark.slow
@pytest.mark.parametrize("path", sorted(V1.glob("notebooks/*")), ids=lambda path: "nb" + path.stem)
def test_a_worked_notebook_is_right_and_prints_the_same(path, tmp_path):
    before = recorded(path)
    after = execute(notebook(*(code(cell["code"]) for cell in before)), tmp_path).cells
    assert any(map(checks_in, after))
    for was, cell in zip(before, after, strict=True):
        assert replies(cell) == ["Right"] * len(checks_in(cell)), cell.source
        assert "could not be drawn" not in str(cell.outputs), cell.source
        if "printed" in was:
            assert "".join(out.get("text", "") for out in cell.outputs) == was["printed"]


@pytest.fixture
def assignment(tmp_path):
    pytest.importorskip("nbgrader", reason='grading needs `pip install -e ".[grade]"`')
    with zipfile.ZipFile(V1 / "assignment.zip") as archive:
        archive.extractall(tmp_path / "Queues [2026]")
    return tmp_path / "Queues [2026]/week_1"


def test_an_assignment_folder_is_marked(assignment, tmp_path, capsys):
    [path] = assignment.glob("release/week_1/*.ipynb")
    solutions = [cell["code"] for cell in recorded("notebooks/01.json")]
    solutions = [stubs.solved(source) for source in solutions if stubs.blocks(source)]
    work = saving.read(path)
    answers = [cell for cell in work.cells if cell.metadata.get("nbgrader", {}).get("solution")]
    for cell, solution in zip(answers[1:], solutions[1:], strict=False):
        cell.source = solution
    work.cells.insert(work.cells.index(answers[2]), answers[2])
    save(tmp_path / "in/student.ipynb", json.dumps(work))
    assert main(["grade", str(assignment), str(tmp_path / "in")]) == 0
    assert "student: 4 of 5" in capsys.readouterr().out


@pytest.mark.slow
def test_a_fresh_copy_in_an_assignment_earns_every_mark(assignment, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(assignment / "release/week_1")
    assert main(["fresh", "01"]) == 0
    work = saving.read(next(Path.cwd().glob("*_2.ipynb")))
    worked = {cell.id: cell.source for cell in saving.read(*files.worked_notebooks(["01"])).cells}
    for cell in work.cells:
        if cell.metadata.get("nbgrader", {}).get("solution"):
            cell.source = stubs.solved(worked[cell.id])
    save(tmp_path / "in/student.ipynb", json.dumps(work))
    assert main(["grade", str(assignment), str(tmp_path / "in")]) == 0
    assert "student: 5 of 5" in capsys.readouterr().out


@pytest.mark.parametrize("path", sorted(V1.glob("notebooks/*")), ids=lambda path: "nb" + path.stem)
def test_the_tests_of_its_assignments_are_on_record(path):
    checks = [stubs.split_check(c["code"]) for c in recorded(path) if stubs.blocks(c["code"])]
    calls = [(name, ast.unparse(call)[:-1] + ", strict=True)") for _, name, call in checks]
    tests = list(revisions.earlier_tests(*files.worked_notebooks([path.stem]))[1].items())
    further = {"01": 1, "03": 1, "05": 1, "07": 2, "08": 1}.get(path.stem, 0)  # without points
    assert tests == calls[: len(calls) - further]
