"""The student edition as a slide show, on a screen of 1280 by 720."""

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell

from qlib.tools import files, saving
from tests.browser import lab

pytestmark = pytest.mark.slow

LESSONS = [path.name[:2] for path in files.worked_notebooks() if not path.name.startswith("00")]


def marked_slides(notebook):
    """Return the cell indices of each slide, as the author marked them."""
    slides = []
    for index, cell in enumerate(notebook.cells):
        kind = cell.metadata.get("slideshow", {}).get("slide_type")
        if kind == "slide":
            slides.append([])
        if kind != "skip":
            slides[-1].append(index)
    return slides


def font_size(text):
    return text.evaluate("text => parseFloat(getComputedStyle(text).fontSize)")


@pytest.mark.parametrize("number", LESSONS)
def test_every_slide_fits_and_keeps_its_answers_folded(browser, server, course, copy_of, number):
    path = copy_of(number)
    notebook = saving.read(course / path)
    seen, faults = [], []
    with lab.open_notebook(browser, server, path) as page:
        lab.run_all(page)
        assert lab.errors(page) == []
        lab.start_show(page)
        slide = page.locator(lab.ON_SLIDE)
        for cells in lab.slides(page):
            seen.append(cells)
            name = f"slide {len(seen)} ({notebook.cells[cells[0]].source.splitlines()[0]})"
            if pixels := lab.overflow(page):
                faults.append(f"{name} overflows by {pixels} px")
            if slide.locator(lab.WIDGET_ERROR).count():
                faults.append(f"{name} shows a widget error")
            if covered := lab.covered(page):
                faults.append(f"{name} has {covered} controls or pictures that take no click")
            if lab.unfolded(page):
                faults.append(f"{name} gives an answer away")
    assert not faults, "\n".join(faults)
    assert seen == marked_slides(notebook)


def test_one_key_press_is_one_slide_and_a_slider_works(browser, server, course, copy_of):
    path = copy_of("01")
    slides = marked_slides(saving.read(course / path))
    with lab.open_notebook(browser, server, path) as page:
        lab.run_all(page)
        index = lab.cells_with(page, saving.WIDGET_VIEW)[0]
        place = next(place for place, cells in enumerate(slides) if index in cells)
        lab.start_show(page)
        for cells in slides[1 : place + 1]:
            assert lab.press(page, "ArrowRight") == cells

        explorer = page.locator(f"{lab.ON_SLIDE} .qlib-explorer")
        before, after = lab.pictures_around_a_drag(explorer)
        assert before != after
        box = explorer.bounding_box()
        assert 0 <= box["y"] < box["y"] + box["height"] <= lab.PROJECTOR["height"]

        # The arrow keys may now belong to the slider, but the space bar still moves on.
        assert lab.press(page, "Space") == slides[place + 1]
        assert lab.press(page, "ArrowLeft") == slides[place]


def test_large_text_and_hidden_code_are_for_the_show_only(browser, server, course, copy_of):
    path = copy_of("01")
    cells = saving.read(course / path).cells
    index = next(i for i, cell in enumerate(cells) if "picture" in cell.metadata.get("tags", []))
    with lab.open_notebook(browser, server, path) as page:  # and no cell is run
        code = lab.show_cell(page, index).locator(".jp-Cell-inputWrapper")
        lab.start_show(page)
        text = page.locator(".jp-Notebook .jp-RenderedMarkdown p").first
        assert font_size(text) >= 24
        next(cells for cells in lab.slides(page) if index in cells)
        assert not code.is_visible()

        page.keyboard.press("Escape")
        page.locator(".jp-Deck").wait_for(state="detached")
        lab.show_cell(page, index)
        code.wait_for()
        lab.show_cell(page, 0)
        assert font_size(text) < 18


def test_bad_slides_are_noticed_and_a_long_one_scrolls(browser, server, course, copy_of):
    path = copy_of("01")
    notebook = saving.read(course / path)
    notebook.cells = [
        new_markdown_cell("<details><summary>Solution</summary>\n\nFolded.\n\n</details>"),
        new_markdown_cell("<details open><summary>Solution</summary>\n\nOpen.\n\n</details>"),
        new_markdown_cell("Not folded at all.", metadata={"tags": ["answer"]}),
        new_code_cell("wide = " + "1 + " * 50 + "1"),
        new_markdown_cell("A line.\n\n" * 25 + "The end."),
    ]
    for cell in notebook.cells:
        cell.metadata.slideshow = {"slide_type": "slide"}
    nbformat.write(notebook, course / path)
    with lab.open_notebook(browser, server, path) as page:
        lab.start_show(page)
        found = [(lab.unfolded(page), lab.overflow(page) > 0) for _ in lab.slides(page)]
        assert found == [(0, False), (1, False), (1, False), (0, True), (0, True)]

        page.mouse.move(640, 360)
        page.mouse.wheel(0, 2000)
        end = page.get_by_text("The end.", exact=True).last.element_handle()
        lab.wait_until(page, "end => end.getBoundingClientRect().bottom <= innerHeight", end)
