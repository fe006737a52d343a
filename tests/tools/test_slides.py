import nbformat
import pytest
from nbformat.v4 import new_markdown_cell, new_notebook

from qlib.tools import files, saving
from qlib.tools.slides import METADATA, prepare_show

WORKED = sorted((files.course_folder() / files.WORKED).glob("*.ipynb"))


def notebook_of(*kinds):
    marks = [{"slideshow": {"slide_type": kind}} if kind else {} for kind in kinds]
    return new_notebook(cells=[new_markdown_cell("text", metadata=mark) for mark in marks])


def layers(notebook):
    cells = enumerate(notebook.cells)
    return [index for index, cell in cells if "jupyterlab-slideshow" in cell.metadata]


@pytest.mark.parametrize(
    ("kinds", "expected"),
    [
        (["slide", None, "skip", None, "slide", None, "slide"], [1, 3, 5]),
        (["slide", None, "slide", None, None], [1]),  # a layer of the last slide would not show
        ([None, None, "slide", "fragment", "slide"], []),
        ([None, None], []),
        ([], []),
    ],
)
def test_cells_that_continue_a_slide_become_its_layers(kinds, expected):
    notebook = notebook_of(*kinds)
    prepare_show(notebook)
    assert layers(notebook) == expected
    nbformat.validate(notebook)


def test_a_layer_that_now_starts_a_slide_is_a_layer_no_more():
    notebook = notebook_of("slide", None, None, "slide")
    prepare_show(notebook)
    notebook.cells[1].metadata.slideshow = {"slide_type": "slide"}
    prepare_show(notebook)
    assert layers(notebook) == [2]


@pytest.mark.parametrize("path", WORKED, ids=lambda path: path.stem)
def test_every_notebook_has_the_same_style(path):
    metadata = saving.read(path).metadata
    assert {key: metadata.get(key) for key in METADATA} == METADATA


@pytest.mark.parametrize("path", WORKED, ids=lambda path: path.stem)
def test_no_notebook_has_a_slide_type_that_hides_its_cell(path):
    kinds = [
        cell.metadata.get("slideshow", {}).get("slide_type") for cell in saving.read(path).cells
    ]
    assert "-" not in kinds
