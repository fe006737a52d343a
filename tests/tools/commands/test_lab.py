"""Laying the course out. The real server runs in tests/install and tests/browser."""

import os
import subprocess
import sys
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import SimpleNamespace

import pytest

from qlib.tools import revisions, workspace
from qlib.tools.cli import main
from qlib.tools.commands.lab import split
from tests.tools.small_course import contents, lesson, save


def test_the_course_is_laid_out_once(course):
    here = Path.cwd()
    assert [path.name for path in workspace.prepare(here)] == [
        "00_start_here.ipynb",
        "01_next.ipynb",
    ]
    for name in ("notebooks/01_next.ipynb", "data/gaps.csv", "docs/glossary.md"):
        assert (here / name).read_bytes() == (course / name).read_bytes()
    assert "NotImplementedError" in (here / "my_notebooks/01_next.ipynb").read_text()
    assert (here / "my_notebooks/queue.svg").is_file()
    before = contents(here)
    assert workspace.prepare(here) == []
    assert contents(here) == before


def test_an_update_brings_what_is_new_and_keeps_all_work(course):
    here = Path.cwd()
    workspace.prepare(here)
    edited = [save(here / name, "mine") for name in ("my_notebooks/01_next.ipynb", "data/gaps.csv")]
    save(course / "notebooks/01_next.ipynb", lesson("# Improved"))
    save(course / "notebooks/02_new.ipynb", lesson())
    save(course / "data/gaps.csv", "gap\n2\n")
    for _ in range(2):
        workspace.prepare(here)
        assert [path.read_text() for path in edited] == ["mine", "mine"]
    assert "Improved" in (here / "notebooks/01_next.ipynb").read_text()
    assert (here / "my_notebooks/02_new.ipynb").is_file()


def test_one_line_names_the_newer_editions_until_there_are_copies(course, monkeypatch, capsys):
    def printed():
        with pytest.raises(SystemExit):
            main(["lab"])
        return [line for line in capsys.readouterr().out.splitlines() if "edition" in line]

    monkeypatch.setattr(os, "execv", lambda *_: sys.exit())
    monkeypatch.setattr(subprocess, "Popen", sys.exit)
    assert printed() == []
    before = contents(Path("my_notebooks"))
    second = lesson()
    second.metadata["qlib"] = {"edition": 2}
    for name in ("00_start_here", "01_next", "02_new"):
        save(course / f"notebooks/{name}.ipynb", second)
    [line] = printed()
    assert "notebooks 00, 01." in line and "`!qlib fresh 00`" in line
    main(["fresh", "00"])
    [line] = printed()
    assert "notebook 01." in line and "`!qlib fresh 01`" in line
    main(["fresh", "01"])
    assert printed() == []
    assert contents(Path("my_notebooks")).items() > before.items()


@pytest.mark.parametrize(
    ("content", "told"),
    [
        ("", False),
        ("[" * 100_000, False),
        ("[1]", False),
        ('{"cells": [], "metadata": null}', True),
        ('{"cells": [], "metadata": {"qlib": {"edition": "x"}}}', True),
        ('\ufeff{"cells": []}', True),
        ('{"cells": [], "metadata": {"qlib": {"edition": 3}}}', False),
    ],
    ids=range(7),
)
def test_a_strange_notebook_does_not_stop_the_start(course, content, told):
    save(course / "notebooks/01_next.ipynb", '{"cells": [], "metadata": {"qlib": {"edition": 2}}}')
    save(Path("own/01_next.ipynb"), content)
    Path("own/01_next_2.ipynb").mkdir()
    assert bool(revisions.notice(Path("own"))) == told


@pytest.mark.parametrize(
    ("words", "folder", "options"),
    [
        ([], ".", []),
        (["--port", "9000"], ".", ["--port", "9000"]),
        (["a b", "--port", "9000"], "a b", ["--port", "9000"]),
        (["--port=9000", "a b", "--no-browser"], "a b", ["--port=9000", "--no-browser"]),
        (["--no-browser", "a b"], "a b", ["--no-browser"]),
    ],
)
def test_the_folder_is_told_from_the_options(course, words, folder, options):
    assert split(words) == (Path(folder).resolve(), options)


def test_on_a_hub_the_server_is_told_the_students_folder_and_first_page(course, monkeypatch):
    hub = SimpleNamespace(__spec__=ModuleSpec("jupyterhub", None))
    monkeypatch.setitem(sys.modules, "jupyterhub", hub)
    monkeypatch.setattr(os, "execv", lambda _, command: sys.exit(command))
    monkeypatch.setattr(subprocess, "Popen", sys.exit)
    home = Path.cwd()
    for name, value in {"JUPYTERHUB_USER": "a", "HOME": home, "USERPROFILE": home}.items():
        monkeypatch.setenv(name, str(value))
    with pytest.raises(SystemExit) as stop:
        main(["lab", "~/queues", "--hub"])
    started = stop.value.code
    assert "--hub" in started
    assert (home / "queues/my_notebooks/00_start_here.ipynb").is_file()
    assert f"--ServerApp.root_dir={home / 'queues'}" in started
    assert "--ServerApp.default_url=/lab/tree/my_notebooks/00_start_here.ipynb" in started
