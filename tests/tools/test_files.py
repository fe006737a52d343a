import os
import stat
from pathlib import Path

import pytest

from qlib.tools import files, marking
from qlib.tools.cli import main
from tests.tools.small_course import save


def test_a_full_disk_leaves_the_old_file_and_no_other(tmp_path, monkeypatch):
    def write_half(path, content):
        path.write_text("ne")
        raise OSError("No space left on device")

    path = save(tmp_path / "lesson.ipynb", "old")
    monkeypatch.setattr(Path, "write_bytes", write_half)
    with pytest.raises(OSError, match="No space"):
        files.write(path, b"new")
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "old"


@pytest.fixture
def hold(monkeypatch):
    """Give a function that makes a file refuse to be replaced, as Windows does with an open one."""
    refusals, replace = {}, Path.replace

    def refuse(source, target):
        if refusals.get(target, 0) > 0:
            refusals[target] -= 1
            raise PermissionError(13, "Access is denied", str(source))
        return replace(source, target)

    monkeypatch.setattr(files, "PAUSES", (0, 0, 0))
    monkeypatch.setattr(Path, "replace", refuse)
    return refusals.__setitem__


def test_a_file_that_is_held_for_a_moment_is_written(tmp_path, hold):
    path = save(tmp_path / "lesson.ipynb", "old")
    hold(path, 2)
    files.write(path, b"new")
    assert path.read_bytes() == b"new"


def test_a_file_that_stays_open_is_named_and_kept(tmp_path, hold):
    path = save(tmp_path / "lesson.ipynb", "old")
    hold(path, 99)
    with pytest.raises(PermissionError, match="open in another program.*lesson.ipynb"):
        files.write(path, b"new")
    assert list(tmp_path.iterdir()) == [path] and path.read_bytes() == b"old"


def test_marks_are_not_lost_when_the_table_is_open_in_excel(tmp_path, hold, monkeypatch, capsys):
    path = save(tmp_path / "marks.csv", "old")
    hold(path, 99)
    row = {"student": "a", "total": 1, "out_of": 2, "notes": ""}
    monkeypatch.setattr(marking, "mark", lambda *_: [row])
    assert main(["grade", str(tmp_path), "in"]) == 0
    assert "still has the old marks" in capsys.readouterr().out and path.read_bytes() == b"old"
    assert b"a,1,2," in (tmp_path / "marks_2.csv").read_bytes()


def test_a_draft_folder_is_an_ordinary_one_and_goes_with_its_read_only_files(tmp_path, monkeypatch):
    def unlink_as_windows_does(path, unlink=os.unlink, **options):
        if not os.stat(path, **options).st_mode & stat.S_IWRITE:
            raise PermissionError(13, "Access is denied")
        unlink(path, **options)

    (tmp_path / "ordinary").mkdir()
    monkeypatch.setattr(os, "unlink", unlink_as_windows_does)
    with files.draft_folder(tmp_path) as draft:
        assert draft.stat().st_mode == (tmp_path / "ordinary").stat().st_mode
        save(draft / "a/b.ipynb", "").chmod(stat.S_IREAD)
    assert not draft.exists()
