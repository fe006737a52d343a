"""The worked notebooks, and what the tests look for in them."""

import re
from pathlib import Path

import nbformat
import pytest

ROOT = Path(__file__).parents[2]
PATHS = sorted((ROOT / "notebooks").glob("*.ipynb"))
each_notebook = pytest.mark.parametrize("path", PATHS, ids=lambda path: "nb" + path.name[:2])
WORKBOOK = ROOT / "notebooks" / "10_your_project.ipynb"
each_with_exercises = pytest.mark.parametrize(
    "path", [path for path in PATHS if path != WORKBOOK], ids=lambda path: "nb" + path.name[:2]
)


def read(path):
    return nbformat.read(path, as_version=4)


def tags(cell):
    return cell.metadata.get("tags", [])


def checks_in(cell):
    if cell.cell_type != "code" or "failure-demo" in tags(cell):
        return []
    return re.findall(r'^check\(\s*"(\w+)"', cell.source, re.MULTILINE)


def replies(cell):
    texts = [output.get("data", {}).get("text/markdown", "") for output in cell.get("outputs", [])]
    return [found[1] for text in texts if (found := re.match(r"\*\*(.*?)\.\*\*", text))]
