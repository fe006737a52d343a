"""The form that every lesson shares: its closing sections, its slides and its folded code."""

import re

import pytest

from tests.notebooks.course import PATHS, WORKBOOK, checks_in, each_notebook, read, tags

LESSONS = [path for path in PATHS[1:] if path != WORKBOOK]
each_lesson = pytest.mark.parametrize("path", LESSONS, ids=lambda path: "nb" + path.name[:2])


def folded(cell):
    return cell.metadata.get("jupyter", {}).get("source_hidden", False)


@each_lesson
def test_homework_and_reading_follow_the_summary(path):
    prose = "\n".join(cell.source for cell in read(path).cells if cell.cell_type == "markdown")
    sections = re.findall(r"^## (.*)", prose, re.MULTILINE)
    closing = sections[sections.index("Summary") :]
    assert closing == ["Summary", "Homework", "Further reading", "Going further"]
    homework = prose[prose.index("## Homework") : prose.index("## Further reading")]
    *problems, last = re.findall(r"^### (Problem|On your own|Exercise)", homework, re.MULTILINE)
    assert 3 <= len(problems) <= 5 and set(problems) == {"Problem"} and last == "On your own"


@each_lesson
def test_every_slide_opens_with_a_title(path):
    for cell in read(path).cells:
        if cell.metadata.get("slideshow", {}).get("slide_type") == "slide":
            assert cell.cell_type == "markdown" and re.match("#+ ", cell.source), cell.source


@each_notebook
def test_supplied_drawing_code_is_folded_and_says_what_it_draws(path):
    for cell in read(path).cells:
        draws = re.search(r"^ *(show|explore|animate)\(", cell.source, re.MULTILINE)
        if cell.cell_type == "code" and draws and "### BEGIN SOLUTION" not in cell.source:
            assert folded(cell), cell.source
        if folded(cell):
            assert cell.source.startswith("# ") and not checks_in(cell), cell.source


@each_notebook
def test_text_uses_nothing_that_only_some_viewers_draw(path):
    for cell in read(path).cells:
        assert "```mermaid" not in cell.source
        if cell.cell_type == "markdown" and "<details>" in cell.source:
            assert {"hint", "answer", "solution"} & set(tags(cell)), cell.source
