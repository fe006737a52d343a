import pytest

from qlib.tools import files
from tests.tools.small_course import lesson, save

LINKS = (
    "See [the next one](01_next.ipynb#Summary), [terms](../docs/glossary.md#gap), "
    "[the worked copy](../notebooks/00_start_here.ipynb), [a site](https://example.org/a.md), "
    "![a queue](queue.svg) and `f[0](x)`."
)


@pytest.fixture
def course(tmp_path, monkeypatch):
    """Install a course of two lessons, and work in an empty folder."""
    folder = tmp_path / "installed"
    save(folder / "notebooks/00_start_here.ipynb", lesson(LINKS))
    save(folder / "notebooks/00_start_here-Copy1.ipynb", lesson())
    save(folder / "notebooks/01_next.ipynb", lesson())
    save(folder / "notebooks/queue.svg", "<svg/>")
    save(folder / "data/gaps.csv", "gap\n1\n")
    save(folder / "docs/glossary.md", "[00](../notebooks/00_start_here.ipynb), [plan](teaching.md)")
    save(folder / "docs/teaching.md", "The answer is x + x.")
    monkeypatch.setattr(files, "course_folder", lambda: folder)
    (tmp_path / "my work").mkdir()
    monkeypatch.chdir(tmp_path / "my work")
    return folder
