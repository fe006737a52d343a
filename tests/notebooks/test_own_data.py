"""Notebook 09 on other logs, with only its one cell changed, as a student would change it.

The sample logs hold the hand table of notebook 01: one server, and waits that add up to 9 minutes.
"""

import re
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from nbformat.v4 import new_code_cell

import qlib
from qlib.tools.edition import student_edition
from qlib.tools.running import execute
from tests.notebooks.course import ROOT, checks_in, read, replies, tags

pytestmark = pytest.mark.slow

NOTEBOOK = ROOT / "notebooks" / "09_your_own_data.ipynb"
SAMPLES = ROOT / "tests" / "logs" / "samples"
SIMULATED = ROOT / "data" / "simulated_grill_log.csv"
SWEEP = Path(__file__).with_name("sweep.py")
MATCHES = "The rules are validated: the replay misses a wait by 0.0 seconds"


def run_on(folder, name, content=None, *, solved=True, sweep=False, **settings):
    """Put a log beside the notebook, run every cell, and return all that was printed."""
    (folder / name).write_bytes(content.encode() if content else (SAMPLES / name).read_bytes())
    notebook = read(NOTEBOOK) if solved else student_edition(read(NOTEBOOK))
    (cell,) = [cell for cell in notebook.cells if "own-data" in tags(cell)]
    for setting, value in {"file": name, **settings}.items():
        cell.source, found = re.subn(rf"(?m)^{setting} = .*", f"{setting} = {value!r}", cell.source)
        assert found == 1
    if sweep:
        code = f"import runpy; runpy.run_path({str(SWEEP)!r})['sweep_all'](1)"
        notebook.cells.append(new_code_cell(code))

    cells = execute(notebook, folder).cells
    verdicts = {tuple(replies(cell)) for cell in cells if checks_in(cell)}
    assert verdicts == {("Right" if solved else "Not tried yet",)}
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    assert not [output.text for output in outputs if output.get("name") == "stderr"]
    assert "could not be drawn" not in str(outputs)
    printed = "".join(output.get("text", "") for output in outputs)
    assert not re.search(r"\b(nan|inf)\b", printed, re.IGNORECASE)
    assert re.search(r"Result: [\d.]+% \(95% interval .* staff-hours", printed)
    return printed


def test_a_log_with_no_start_or_end_says_what_it_cannot_do(tmp_path):
    printed = run_on(tmp_path, "durations.csv", sweep=True)
    assert "A timeline needs the start and the end" in printed
    assert "This log shows no overlaps. The fewest servers who could keep up: 1." in printed
    assert "a replay cannot be held against observed waits" in printed
    assert "Rules:  not validated" in printed
    assert "covers only one period" in printed
    assert f"Their mean is {17 / 8:.2f} minutes" in printed


def test_two_days_are_replayed_apart_and_their_rates_are_not_doubled(tmp_path):
    printed = run_on(tmp_path, "two_days.csv", sweep=True, period=5)
    assert "Customers: 16. Days: 2. Hours: 09:00 to 09:20." in printed
    assert "Most services at once: 1," in printed
    assert MATCHES in printed
    assert f"{8 / 20:.2f} arrivals a minute" in printed
    assert "Shifts start at 09:00, 09:05, 09:10, 09:15" in printed


def test_slips_are_listed_and_the_rest_is_used(tmp_path):
    printed = run_on(tmp_path, "slips.csv", known_hours=(540, 570))
    assert re.findall(r"line (\d+):", printed) == ["10", "11", "12", "13"]
    assert "8 customers, 09:00 to 09:30; rows set aside: 4" in printed
    assert MATCHES in printed


def test_a_workbook_needs_no_exercise_to_be_done_and_wrong_staff_is_found_out(tmp_path):
    printed = run_on(tmp_path, "workbook.xlsx", solved=False, known_servers=2)
    # With two servers nobody waits, so the replay misses by the whole of the observed waits.
    assert f"not validated: the replay misses a wait by {60 * 9 / 8:.1f} seconds" in printed


def test_arrivals_alone_at_different_hours_use_the_guessed_service(tmp_path):
    rows = ["2026-02-03,9:01", "2026-02-03,9:28", "2026-02-04,10:02", "2026-02-04,10:27"]
    printed = run_on(tmp_path, "mine.csv", "\n".join(["date,arrival", *rows]), guessed_service=3)
    assert "A replay needs service times" in printed
    assert "Nothing is fitted: this log has no service times" in printed
    assert "Services come from a guess, as this log has none. Their mean is 3.00" in printed
    assert "Nobody watched 1 of the periods" in printed
    assert f"{4 / 60:.2f} arrivals a minute" in printed


def test_services_of_zero_minutes_are_resampled(tmp_path):
    rows = ["23:58,23:58,23:58", "23:59,23:59,0:02", "0:01,0:02,0:03", "0:04,0:04,0:04"]
    printed = run_on(tmp_path, "mine.csv", "\n".join(["arrival,start,end", *rows]))
    assert "Hours: 23:55 to 00:05." in printed
    assert MATCHES in printed
    assert "the recorded times, resampled. Their mean is 1.00 minutes" in printed


def test_hours_that_hold_no_arrival_are_refused(tmp_path):
    with pytest.raises(ValueError, match="8 of the 8 arrivals lie outside known_hours"):
        run_on(tmp_path, "clean.csv", known_hours=(9, 10))


@pytest.mark.parametrize(
    ("setting", "message"),
    [({"target": 90}, "target is a share"), ({"limit": 0}, "must be above 0")],
)
def test_an_aim_that_no_plan_can_meet_is_refused(tmp_path, setting, message):
    with pytest.raises(ValueError, match=message):
        run_on(tmp_path, "clean.csv", **setting)


def test_foreign_headers_and_a_schedule_of_servers_go_in_the_one_cell(tmp_path):
    reading = {"arrival": "Komst", "start": "Begin", "end": "Klaar"}
    printed = run_on(tmp_path, "dotted_clock.csv", reading=reading, known_servers={540: 1, 555: 2})
    assert MATCHES in printed


def test_the_simulated_log_is_what_its_script_prints():
    script = runpy.run_path(str(ROOT / "data" / "make_simulated_grill_log.py"))
    assert script["log_text"]() == SIMULATED.read_text(encoding="utf-8")


def test_the_simulated_log_is_as_its_page_describes():
    arrivals = pd.to_timedelta(pd.read_csv(SIMULATED, skiprows=1).arrival).dt.total_seconds()
    counts, _ = np.histogram(arrivals, 7.5 * 3600 + 1800 * np.arange(28))
    assert counts.tolist() == pd.read_csv(ROOT / "data" / "grill_arrivals.csv").arrivals.tolist()
    with pytest.warns(UserWarning, match="6 rows were set aside"):
        log = qlib.read_log(SIMULATED)
    assert [line - 2 for line, _ in log.attrs["set_aside"]] == [100, 572, 756, 806, 1100, 1300]
    replay = qlib.serve(log.arrival, log.service + 6 / 60, servers=4)
    assert np.sum(~np.isclose(replay.start, log.start, rtol=0, atol=1e-6)) == 2
