"""A project in a real browser: from the timer, through notebook 10, to a printed page."""

import re

import numpy as np
import pandas as pd
import pytest

import qlib
from qlib.tools import files
from tests.browser import lab, timer
from tests.fieldwork.known_queues import Queue
from tests.fieldwork.logs import read, text_of

pytestmark = pytest.mark.slow


def pages(browser, path, paper):
    page = browser.new_page()
    page.goto(path.as_uri())
    assert page.locator("img").evaluate("image => image.naturalWidth") > 1000
    count = len(re.findall(rb"/Type /Page\b", page.pdf(format=paper)))
    page.close()
    return count


def test_from_the_timer_to_the_report(browser, server, course, copy_of, tmp_path):
    saved = timer.time_two_dozen(browser, tmp_path)
    with lab.open_notebook(browser, server, copy_of("10")) as page:
        lab.run_all(page)
        chooser = lab.show_cell(page, lab.cells_with(page, "choose_log()")[0])
        with page.expect_file_chooser() as dialog:
            chooser.get_by_role("button", name="Upload").click()
        dialog.value.set_files(saved)
        line = chooser.get_by_text(f'log = qlib.read_log("{saved.name}")').inner_text()
        lab.edit_and_run(page, lab.cells_with(page, "own-data")[0], line)
        lab.run_all(page)
        assert lab.errors(page) == []

    report = course / files.OWN / "report.html"
    text = text_of(report)
    # Of the 23 who arrived, one gave up, and two waited 2:20 and 3:05. So 20 met the target.
    assert (
        "23 customers in 60 minutes of watching" in text and "09:00 to 10:00 on 2026-03-02" in text
    )
    assert re.search(r"Observed, with 1 server \d+ seconds 87\.0%", text)
    assert "The plan has" in text and "1 customer left without service" in text
    assert pages(browser, report, "A4") == 1


def crowded_report(path):
    """Many visits, many shifts, many doubts, and as many of the student's words as are allowed."""
    queue = Queue("", 2, tuple((420 + 120 * k, (0.4, 1.4)) for k in range(7)), 1.5, days=2)
    log = queue.log(1, changeover=0.1, pause=(455, 475))
    log.loc[[30, 200, 400], ["end", "service"]] += 60
    log = pd.concat(
        [log, log[log.day == 1][::2].assign(start=np.nan, end=np.nan)], ignore_index=True
    )
    plan = qlib.field_study(log).plan(seed=1, shift=30)
    assert len(plan.study.doubts) >= 4
    return plan.save(path, title="A long title " * 9, notes=("A few words. " * 22 + "\n") * 5)


def test_a_report_prints_on_one_page(browser, tmp_path):
    paths = [crowded_report(tmp_path / "crowded.html")]
    for name in ("bank", "two_visits_one_day"):
        plan = qlib.field_study(read(f"harder/{name}.csv")).plan(seed=1)
        for words in (0, 60, 150):
            paths.append(plan.save(tmp_path / f"{name}{words}.html", notes="Words. " * words))
    assert [pages(browser, path, "Letter") for path in paths] == [1] * len(paths)  # A4 is taller
