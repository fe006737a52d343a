from pathlib import Path

import pytest

from qlib.tools import files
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
