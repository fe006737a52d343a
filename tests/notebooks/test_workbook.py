"""Notebook 10 on other logs, with only its one line changed, as a student would change it."""

import re
import shutil

import pytest

from qlib.tools.edition import student_edition
from qlib.tools.running import execute
from tests.fieldwork.logs import SAMPLES, text_of
from tests.notebooks.course import WORKBOOK, checks_in, read, tags


def test_the_workbook_has_no_exercises_and_marks_the_cells_to_change():
    cells = read(WORKBOOK).cells
    assert not [cell for cell in cells if checks_in(cell) or "SOLUTION" in cell.source]
    yours = [tags(cell) for cell in cells if cell.source.startswith("# Your")]
    assert yours == [["own-data"], ["settings"], ["question"], ["report"]]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("sample", "expected"),
    [
        ("harder/bank.csv", "3 observation periods"),
        ("harder/two_visits_one_day.csv", "0.20 per minute"),
        ("harder/one_late_end.csv", "The mean service time is 4 minutes"),
        ("harder/whole_minutes.csv", "Rounding limits this study"),
        ("durations.csv", "could not be tested"),
        ("slips.csv", "lines 10, 12 and 13"),
        ("past_midnight.csv", "23:50 to 00:10"),
    ],
)
def test_a_log_runs_through_to_its_report(tmp_path, sample, expected):
    shutil.copy(SAMPLES / sample, tmp_path / "mine.csv")
    notebook = student_edition(read(WORKBOOK))
    (cell,) = [cell for cell in notebook.cells if "own-data" in tags(cell)]
    cell.source = re.sub("(?m)^log = .*", 'log = qlib.read_log("mine.csv")', cell.source)

    outputs = [out for cell in execute(notebook, tmp_path).cells for out in cell.get("outputs", [])]
    assert "could not be drawn" not in str(outputs)
    errors = [out.text for out in outputs if out.get("name") == "stderr"]
    assert all("mine.csv: " in text for text in errors)  # only the reader's own warning
    assert not re.search(r"\b(nan|inf)\b", "".join(out.get("text", "") for out in outputs))
    assert expected in text_of(tmp_path / "report.html")
