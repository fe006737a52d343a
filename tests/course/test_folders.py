import pytest

from qlib.course import folders
from tests.tools.small_course import save


def test_data_is_found_nearest_first(tmp_path, monkeypatch):
    monkeypatch.setattr(folders, "course_folder", lambda: tmp_path / "installed")
    (tmp_path / "home/my_notebooks").mkdir(parents=True)
    monkeypatch.chdir(tmp_path / "home/my_notebooks")
    for place in ("installed", "home", "home/my_notebooks"):
        save(tmp_path / place / "data/gaps.csv", place)
        assert folders.data_file("gaps.csv").read_text() == place
    with pytest.raises(FileNotFoundError, match="no file 'gap.csv'. It has: gaps.csv"):
        folders.data_file("gap.csv")
    with pytest.raises(TypeError, match="name must be the name of a file, but it is 3"):
        folders.data_file(3)
