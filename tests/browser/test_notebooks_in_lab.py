"""A student's first hour, in a real JupyterLab."""

import pytest

from qlib.tools import files, saving, workspace
from tests.browser import lab

pytestmark = pytest.mark.slow

LOOP = """\
def serve_by_hand(arrivals, services):
    departures, free = [], 0
    for arrival, service in zip(arrivals, services):
        free = {start} + service
        departures.append(free)
    return departures, [left - came for left, came in zip(departures, arrivals)]

check("hand_rule", serve_by_hand)"""


def assert_still_pictures(page, notebook):
    """Every picture in the file is on the page, with its description, and no widget complains."""
    seen = []
    for index, cell in enumerate(notebook.cells):
        if any("image/png" in output.get("data", {}) for output in cell.get("outputs", [])):
            area = lab.show_cell(page, index).locator(".jp-OutputArea")
            area.locator(".jp-OutputArea-output").first.wait_for()
            assert "Loading widget" not in area.inner_text()
            assert page.locator(lab.WIDGET_ERROR).count() == 0
            picture = area.locator(".jp-RenderedImage img").first
            assert picture.evaluate("image => image.decode().then(() => image.naturalWidth)") > 500
            assert lab.alternative_text(page, index) in area.aria_snapshot()
            seen.append(cell.source)
    assert any("explore(" in source or "animate(" in source for source in seen)


@pytest.mark.parametrize("number", ["00", "01"])
def test_a_worked_notebook_opens_with_its_pictures(browser, server, course, copy_of, number):
    path = copy_of(number, files.WORKED)
    with lab.open_notebook(browser, server, path) as page:
        assert_still_pictures(page, saving.read(course / path))


def test_a_students_saved_run_reopens_with_its_pictures(browser, server, course, copy_of):
    path = copy_of("01")
    with lab.open_notebook(browser, server, path) as page:
        lab.run_all(page)
        page.evaluate(f"{lab.PANEL}.context.save()")
    with lab.open_notebook(browser, server, path) as page:
        assert_still_pictures(page, saving.read(course / path))


def test_a_plain_jupyter_lab_runs_the_course_and_keeps_its_pictures(browser, tmp_path):
    folder, path = tmp_path / "course", f"{files.OWN}/00_start_here.ipynb"
    workspace.prepare(folder)
    with lab.serve(["jupyterlab"], folder, tmp_path / "jupyter") as server:
        with lab.open_notebook(browser, server, path) as page:
            lab.run_all(page)
            assert lab.errors(page) == [] and lab.cells_with(page, "You are ready to start.")
            index = lab.cells_with(page, saving.WIDGET_VIEW)[0]
            lab.show_cell(page, index).locator(".qlib-animation .widget-play").wait_for()
            page.evaluate(f"{lab.PANEL}.context.save()")
        with lab.open_notebook(browser, server, path) as page:
            assert_still_pictures(page, saving.read(folder / path))


def test_dragging_a_slider_changes_the_picture(browser, server, copy_of):
    with lab.open_notebook(browser, server, copy_of("01")) as page:
        lab.run_all(page)
        assert lab.errors(page) == []
        explorers = lab.cells_with(page, saving.WIDGET_VIEW)
        assert explorers
        for index in explorers:
            output = lab.show_cell(page, index).locator(".jp-OutputArea")
            before, after = lab.pictures_around_a_drag(output.locator(".qlib-explorer"))
            assert before != after
            assert lab.alternative_text(page, index) in output.aria_snapshot()


def test_named_options_are_one_row_of_buttons_that_redraw(browser, server, copy_of):
    source = """from qlib.display import choice, explore
names = {f"option {k}": k for k in range(1, 7)}
explore(lambda ax, k: ax.plot([0, k]), "A line.", k=choice("Choose", names))"""
    with lab.open_notebook(browser, server, copy_of("00")) as page:
        output = lab.edit_and_run(page, lab.cells_with(page, "import qlib")[0], source)
        picture, buttons = output.locator("img"), output.locator(".widget-toggle-button")
        before = picture.get_attribute("src")
        assert len({buttons.nth(k).bounding_box()["y"] for k in range(6)}) == 1
        buttons.last.click()
        lab.wait_until(page, "([img, old]) => img.src != old", [picture.element_handle(), before])


def test_the_animation_plays(browser, server, copy_of):
    with lab.open_notebook(browser, server, copy_of("00")) as page:
        lab.run_all(page)
        assert lab.errors(page) == []
        index = lab.cells_with(page, "animate(")[0]
        animation = lab.show_cell(page, index).locator(".qlib-animation")
        hall = animation.get_by_role("img", name=lab.alternative_text(page, index))
        clock = hall.locator("text", has_text="time ")
        readings = [clock.text_content()]
        animation.locator(".widget-play button").first.click()
        for _ in range(3):
            clock.filter(has_not_text=readings[-1]).wait_for()
            readings.append(clock.text_content())
        times = [float(reading.split()[1]) for reading in readings]
        assert times == sorted(set(times))


def test_a_wrong_answer_a_hint_and_a_right_answer(browser, server, copy_of):
    with lab.open_notebook(browser, server, copy_of("01")) as page:
        lab.run_all(page)
        index = lab.cells_with(page, 'check("hand_rule"')[0]
        reply = lab.show_cell(page, index).locator(".jp-OutputArea")
        assert reply.inner_text().strip().startswith("Not tried yet.")

        reply = lab.edit_and_run(page, index, LOOP.format(start="arrival"))
        assert reply.inner_text().strip().startswith("Not yet right.")

        hint = lab.show_cell(page, index + 1).locator("details").first
        hint.wait_for()
        assert not hint.locator("p").first.is_visible()
        hint.locator("summary").click()
        assert hint.locator("p").first.is_visible()

        reply = lab.edit_and_run(page, index, LOOP.format(start="max(arrival, free)"))
        assert reply.inner_text().strip().startswith("Right.")
