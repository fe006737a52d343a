"""start.py with a real venv and a real pip, on a stand-in course that needs no network."""

import ast
import json
import os
import runpy
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow

START = Path(__file__).parents[2] / "start.py"
WHEEL = "stand_in-1-py3-none-any.whl"
PACKAGE = {
    "qlib/__main__.py": "import json, sys; print(json.dumps([sys.prefix, *sys.argv[1:]]))",
    "stand_in-1.dist-info/METADATA": "Metadata-Version: 2.1\nName: stand-in\nVersion: 1\n",
    "stand_in-1.dist-info/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
}


def start(root, *options):
    offline = os.environ | {"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": root.as_uri()}
    command = [sys.executable, root / "start.py", *options]
    return subprocess.run(command, cwd=root.parent, env=offline, capture_output=True, text=True)


def opens(root, *options):
    """Start, see that `qlib lab` runs in .venv with the options, and return what was said first."""
    done = start(root, *options)
    assert done.returncode == 0, done.stderr
    *said, last = done.stdout.splitlines()
    assert json.loads(last) == [str(root / ".venv"), "lab", *options]
    return "\n".join(said)


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    root = tmp_path_factory.mktemp("start").resolve() / "my course"
    root.mkdir()
    shutil.copy(START, root)
    (root / "pyproject.toml").touch()
    (root / "requirements.txt").write_text("stand-in==1\n")
    with zipfile.ZipFile(root / WHEEL, "w") as wheel:
        for name, content in PACKAGE.items():
            wheel.writestr(name, content)
        wheel.writestr("stand_in-1.dist-info/RECORD", "".join(f"{name},,\n" for name in PACKAGE))
    assert "Installing the course" in opens(root)
    return root


def test_a_second_start_installs_nothing(root):
    assert opens(root, "--port", "9000", "a b") == ""


def test_a_package_that_has_lost_a_file_is_repaired(root):
    next(root.glob(".venv/**/qlib/__main__.py")).unlink()
    assert "Repairing stand-in==1" in opens(root)


def test_a_package_that_was_removed_is_put_back(root):
    for folder in [*root.glob(".venv/**/qlib"), *root.glob(".venv/**/stand_in-1.dist-info")]:
        shutil.rmtree(folder)
    assert "Installing" in opens(root)


def test_a_pth_file_that_windows_would_misread_is_emptied(root):
    pth = next(root.glob(".venv/**/site-packages")) / "_editable_impl_queueing_course.pth"
    pth.write_text("/学生", encoding="utf-8")
    (root / "pyproject.toml").write_text("# an update")
    assert "Installing" in opens(root) and pth.read_bytes() == b""


def test_a_failed_installation_is_tried_again(root):
    (root / "requirements.txt").write_text("stand-in==2\n")
    failures = [start(root), start(root)]
    (root / "requirements.txt").write_text("stand-in==1\n")
    for done in failures:
        assert done.returncode == 1 and "The installation failed" in done.stderr


def test_an_environment_without_its_python_is_made_again(root):
    for python in root.glob(".venv/*/python*"):
        if not python.is_dir():
            python.unlink()
    assert "Making it again" in opens(root)


def test_an_environment_that_has_moved_is_made_again(root):
    copy = shutil.copytree(root, root.with_name("elsewhere"), symlinks=True)
    assert "Making it again" in opens(copy)


def test_another_spelling_of_the_folder_is_no_move(root):
    record = root / ".venv/course.json"
    opens(root)
    facts = json.loads(record.read_bytes()) | {"folder": str(root / ".." / root.name)}
    record.write_bytes(json.dumps(facts).encode())
    assert opens(root) == ""


@pytest.fixture
def on_windows(tmp_path):
    """Give the names of start.py as they are on Windows, in a folder with a long path."""
    names = runpy.run_path(str(START))["main"].__globals__
    names |= {"WINDOWS": True, "ROOT": tmp_path / ("long " * 20), "VENV": tmp_path.resolve()}
    return names


def test_windows_is_not_asked_to_delete_the_python_that_runs(on_windows, tmp_path, monkeypatch):
    python = tmp_path / "python.exe"
    python.touch()
    monkeypatch.setattr(sys, "executable", str(python))
    with pytest.raises(SystemExit, match="this Python runs from it"):
        on_windows["create"]()
    assert python.exists()


def test_a_path_too_long_for_windows_is_named_as_a_cause(on_windows, monkeypatch):
    monkeypatch.setattr(subprocess, "call", lambda *_, **options: 1)
    with pytest.raises(SystemExit, match="too long for Windows"):
        on_windows["install"]("-r", "requirements.txt")


def test_an_old_python_gets_one_line():
    ast.parse(START.read_bytes(), feature_version=(3, 6))
    old = f"import runpy, sys; sys.version_info = (3, 10); runpy.run_path({str(START)!r})"
    done = subprocess.run([sys.executable, "-c", old], capture_output=True, text=True)
    [line] = done.stderr.splitlines()
    assert done.returncode == 1 and "needs Python 3.11 or later" in line
