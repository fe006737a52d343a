from pathlib import Path

import pytest

from qlib.course import files
from tests.course.small_course import save


def test_data_is_found_nearest_first(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "course_folder", lambda: tmp_path / "installed")
    (tmp_path / "home/my_notebooks").mkdir(parents=True)
    monkeypatch.chdir(tmp_path / "home/my_notebooks")
    for place in ("installed", "home", "home/my_notebooks"):
        save(tmp_path / place / "data/gaps.csv", place)
        assert files.data_file("gaps.csv").read_text() == place
    with pytest.raises(FileNotFoundError, match="no file 'gap.csv'. It has: gaps.csv"):
        files.data_file("gap.csv")
    with pytest.raises(TypeError, match="name must be the name of a file, but it is 3"):
        files.data_file(3)


def test_a_full_disk_leaves_the_old_file_and_no_other(tmp_path, monkeypatch):
    def write_half(path, content):
        path.write_text("ne")
        raise OSError("No space left on device")

    path = save(tmp_path / "lesson.ipynb", "old")
    monkeypatch.setattr(Path, "write_bytes", write_half)
    with pytest.raises(OSError, match="No space"):
        files.write(path, b"new")
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "old"
