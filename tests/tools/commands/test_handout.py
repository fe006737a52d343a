from pathlib import Path

import nbformat
import pytest

from qlib.tools.cli import main
from tests.tools.small_course import code, contents, notebook, save

OUT = Path("week 1")

pytestmark = pytest.mark.usefixtures("course")


def introduction():
    return nbformat.read(OUT / "00_start_here.ipynb", 4).cells[0].source


def test_a_handout_stands_alone():
    assert main(["handout", str(OUT)]) == 0
    assert {path.relative_to(OUT).as_posix() for path in contents(OUT)} == {
        "00_start_here.ipynb",
        "01_next.ipynb",
        "queue.svg",
        "data/gaps.csv",
        "docs/glossary.md",
    }
    assert "[the next one](01_next.ipynb#Summary), [terms](docs/glossary.md#gap)" in introduction()
    assert (OUT / "docs/glossary.md").read_text() == "[00](../00_start_here.ipynb), plan"
    assert "x + x" in (OUT / "01_next.ipynb").read_text()


def test_a_report_that_a_worked_notebook_wrote_is_not_handed_out(course):
    save(course / "notebooks/report.html", "a report")
    save(course / "data/timer.html", "a timer")
    assert main(["handout", str(OUT)]) == 0
    assert [path.name for path in OUT.rglob("*.html")] == ["timer.html"]


def test_links_to_what_was_left_out_become_text():
    assert main(["handout", str(OUT), "0"]) == 0
    assert not (OUT / "01_next.ipynb").exists()
    assert introduction() == (
        "See the next one, [terms](docs/glossary.md#gap), the worked copy, "
        "[a site](https://example.org/a.md), ![a queue](queue.svg) and `f[0](x)`."
    )


def test_without_solutions_no_file_holds_an_answer():
    assert main(["handout", str(OUT), "--no-solutions", "00", "01"]) == 0
    everything = b"".join(contents(OUT).values())
    assert b"def double" in everything
    assert b"x + x" not in everything and b"variance" not in everything


def test_a_second_handout_adds_and_never_replaces(capsys):
    mine = save(OUT / "01_next.ipynb", "my work")
    data = save(OUT / "data/gaps.csv", "my data")
    assert main(["handout", str(OUT)]) == 0
    assert (mine.read_text(), data.read_text()) == ("my work", "my data")
    assert f"Kept the old {mine}" in capsys.readouterr().out
    assert (OUT / "00_start_here.ipynb").exists()


def test_old_solutions_are_not_passed_off_as_a_handout_without_any(capsys):
    main(["handout", str(OUT), "01"])
    before = contents(OUT)
    assert main(["handout", str(OUT), "--no-solutions"]) == 2
    assert "with solutions" in capsys.readouterr().err
    assert contents(OUT) == before


def test_a_faulty_notebook_leaves_no_partial_handout(course, capsys):
    save(course / "notebooks/01_next.ipynb", notebook(code("### BEGIN SOLUTION")))
    assert main(["handout", str(OUT)]) == 2
    assert "01_next.ipynb, cell 1" in capsys.readouterr().err
    assert not OUT.exists()
