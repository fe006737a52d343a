"""The manual and the notebooks' links stay true. The manual's examples run as doctests."""

import ast
import re
from urllib.parse import unquote

import pytest

import qlib
import qlib.course
import qlib.display
from qlib.tools.cli import COMMANDS
from tests.notebooks.course import PATHS, ROOT, each_notebook, read

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("d*/*.md"))]


def prose(path):
    if path.suffix == ".md":
        return path.read_text(encoding="utf-8")
    return "\n".join(cell.source for cell in read(path).cells if cell.cell_type == "markdown")


@pytest.mark.parametrize("path", PAGES + PATHS, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_every_link_within_the_project_leads_somewhere(path):
    text = re.sub(r"```.*?```|`[^`\n]*`", "", prose(path), flags=re.DOTALL)
    for link in re.findall(r"\]\((?!https?:|attachment:)([^)\s]+)\)", text):
        name, _, anchor = unquote(link).partition("#")
        target = path.parent / name if name else path
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", prose(target), re.MULTILINE)
            assert anchor.lower() in [title.lower().replace(" ", "-") for title in headings], link


@each_notebook
def test_every_attached_picture_is_there(path):
    for cell in read(path).cells:
        shown = re.findall(r"\(attachment:([^)]+)\)", cell.source)
        assert sorted(shown) == sorted(cell.get("attachments", {}))


def test_the_reference_has_every_public_name_and_command():
    reference = prose(ROOT / "docs" / "reference.md")
    names = [*qlib.__all__, *qlib.display.__all__, *qlib.course.__all__]
    assert [name for name in names if not re.search(rf"`{name}[(.]", reference)] == []
    assert [name for name in COMMANDS if f"`qlib {name}" not in reference] == []


def test_imports_point_from_tools_to_course_to_fieldwork_to_display_to_the_model():
    def layer(module):
        if module == "qlib.course.cli":  # only a forward, for commands that are already installed
            return 4
        layers = {"tools": 4, "__main__": 4, "course": 3, "fieldwork": 2, "display": 1}
        return layers.get([*module.split("."), ""][1], 0)

    for path in (ROOT / "qlib").rglob("*.py"):
        own = layer(".".join(path.relative_to(ROOT).with_suffix("").parts))
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                stem = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                modules = [stem + alias.name for alias in node.names]
                assert all(layer(name) <= own for name in modules if name.startswith("qlib")), path
