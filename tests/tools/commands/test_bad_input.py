from pathlib import Path

import pytest

from qlib.tools.cli import COMMANDS, main
from tests.tools.small_course import contents, save


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["lba"], "invalid choice: 'lba'"),
        (["handout"], "required: DIR (see"),
        (["handout", "01"], "DIR comes first"),
        (["handout", ""], "DIR comes first"),
        (["release", "00", "01"], "DIR comes first"),
        (["handout", "out", "01", "a/01_next.ipynb"], "Two of the notebooks are called"),
        (["handout", "out", "--solutions"], "unrecognized arguments: --solutions"),
        (["handout", "out", "00", "12"], "no notebook '12'. Give a path, or one of 00, 01."),
        (["handout", "list.ipynb", "01"], "DIR comes first"),
        (["handout", "list.ipynb/out", "01"], "list.ipynb"),
        (["handout", "out", "list.ipynb"], "is damaged, or is not a notebook"),
        (["handout", "out", "empty.ipynb"], "is damaged, or is not a notebook"),
        (["handout", "out", "hollow.ipynb"], "is damaged, or is not a notebook"),
        (["fresh", "01"], "no my_notebooks here"),
        (["refresh"], "not for editing"),
        (["lab", "list.ipynb"], "must be a folder"),
        (["lab", "my", "folder"], "Put quotes"),
        (["lab", "--hub"], "a server that JupyterHub starts"),
    ],
)
def test_bad_input_gets_one_line_and_writes_nothing(course, capsys, monkeypatch, words, message):
    monkeypatch.delenv("JUPYTERHUB_USER", raising=False)
    save(Path("list.ipynb"), "[1, 2]")
    save(Path("a/01_next.ipynb"), "")
    save(Path("empty.ipynb"), "")
    save(
        Path("hollow.ipynb"), '{"nbformat": 4, "nbformat_minor": 4, "metadata": {}, "cells": [{}]}'
    )
    before = contents(Path())
    assert main(words) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert message in line
    assert contents(Path()) == before


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help(command, capsys):
    with pytest.raises(SystemExit) as stop:
        main([command, "--help"])
    assert stop.value.code == 0
    assert capsys.readouterr().out.startswith(f"usage: qlib {command}")
