from pathlib import Path

import pytest

from qlib.tools import workspace
from qlib.tools.cli import main
from tests.tools.small_course import save

pytestmark = pytest.mark.usefixtures("course")


@pytest.mark.parametrize("place", [".", "my_notebooks", "notebooks"])
def test_each_fresh_copy_gets_a_new_name(place, monkeypatch, capsys):
    own = Path("my_notebooks").resolve()
    workspace.prepare(Path.cwd())
    untouched = (own / "01_next.ipynb").read_bytes()
    save(own / "01_next.ipynb", "my work")
    monkeypatch.chdir(place)
    assert main(["fresh", "01"]) == main(["fresh", "1"]) == 0
    assert (own / "01_next.ipynb").read_text() == "my work"
    assert (own / "01_next_2.ipynb").read_bytes() == untouched
    assert (own / "01_next_3.ipynb").read_bytes() == untouched
    assert "my_notebooks/01_next_3.ipynb" in capsys.readouterr().out


@pytest.mark.parametrize("options", [[], ["--no-solutions"]])
def test_in_a_handout_the_copy_is_like_the_handout(options):
    main(["handout", ".", *options])
    untouched = Path("00_start_here.ipynb").read_bytes()
    save(Path("00_start_here.ipynb"), "{ damaged")
    assert main(["fresh", "00"]) == 0
    assert Path("00_start_here_2.ipynb").read_bytes() == untouched


def test_a_handout_inside_a_checkout_gets_its_own_kind_of_copy(course, monkeypatch):
    save(course / "start.py", "")
    (course / "qlib/course").mkdir(parents=True)
    workspace.prepare(course)
    handout = course / "my_notebooks/week 1"
    main(["handout", str(handout), "--no-solutions"])
    monkeypatch.chdir(handout)
    assert main(["fresh", "01"]) == 0
    assert Path("01_next_2.ipynb").read_bytes() == Path("01_next.ipynb").read_bytes()
