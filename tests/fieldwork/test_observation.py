"""What a study takes from the log: periods, rates, servers, and rows that are not complete."""

import math
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import qlib
from tests.fieldwork.known_queues import Queue, steady
from tests.fieldwork.logs import ONE_SERVER, TWO_SERVERS, as_text, read, timer_text


def periods(study):
    return list(study.watched.itertuples(index=False, name=None))


def test_importing_and_planning_load_no_plotting_code():
    code = """import sys, qlib
assert "qlib.fieldwork" not in sys.modules
from qlib import field_study
assert not {"matplotlib", "ipywidgets"} & set(sys.modules)"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_the_hand_table():
    study = qlib.field_study(read("clean.csv"))
    assert (periods(study), study.servers, study.doubts) == ([(0, 540, 560)], 1, [])
    expected = {"customers": 8, "arrival_rate": 0.4, "mean_service": 17 / 8, "mean_wait": 9 / 8}
    assert study.observed.to_dict() == pytest.approx(expected)
    assert study.customers.replayed_wait.tolist() == pytest.approx([0, 1, 1, 3, 3, 0, 1, 0])
    assert study.observed_level(1) == 6 / 8
    for refused in (study.plan, study.service_level, study.through_the_day):
        with pytest.raises(ValueError, match="8 customers.* at least 20"):
            refused()


def test_two_days_do_not_double_the_rate():
    study = qlib.field_study(read("two_days.csv"))
    assert periods(study) == [(0, 540, 560), (1, 540, 560)]
    assert study.rates.rate.tolist() == [0.4] and study.doubts == []


def test_nothing_is_counted_or_planned_between_two_visits():
    study = qlib.field_study(read("harder/two_visits_one_day.csv"))
    assert periods(study) == [(0, 540, 600), (0, 840, 900)]
    assert study.observed.arrival_rate == pytest.approx(0.2)
    assert study.plan(seed=1).staff[["start", "end"]].values.tolist() == [[540, 600], [840, 900]]
    assert any("10:00 to 14:00" in limit for limit in study.limits)


@pytest.mark.parametrize(
    ("gap", "pause", "visits"), [(1, 29, 1), (1, 30, 2), (5, 49, 1), (5, 50, 2), (40, 200, 1)]
)
def test_a_pause_ends_a_period_at_30_minutes_and_ten_interarrival_times(gap, pause, visits):
    first = 300 + gap * np.arange(8)
    arrivals = np.append(first, first[-1] + 0.5 + pause + gap * np.arange(8))
    log = pd.DataFrame({"arrival": arrivals, "start": arrivals, "service": 0.5})
    assert len(qlib.field_study(log).watched) == visits


def test_a_pause_in_which_someone_is_present_ends_nothing():
    arrivals = np.append(np.arange(10), 60 + np.arange(10))
    run = qlib.serve(arrivals, 5)
    log = pd.DataFrame({"arrival": arrivals, "start": run.start, "end": run.departure})
    assert periods(qlib.field_study(log)) == [(0, 0, 70)]


def test_given_periods_set_the_rate_and_an_empty_one_counts():
    watched = [(0, 540, 570), (1, 540, 550)]
    study = qlib.field_study(read("clean.csv"), watched=watched)
    assert periods(study) == watched and study.observed.arrival_rate == 8 / 40
    assert periods(qlib.field_study(read("clean.csv"), watched=study.watched)) == watched


def test_the_rate_follows_a_rush_and_not_the_noise():
    rush = Queue("", 9, ((540, (1, 1, 4, 4, 1, 1)),), 1)
    study = qlib.field_study(rush.log(1))
    hourly = np.histogram(study.customers.arrival, [540, 600, 660, 720])[0] / 60
    assert study.rates.rate.tolist() == pytest.approx(np.repeat(hourly, 2))
    steady_logs = [Queue("", 9, steady(1, 4), 1).log(seed)[["arrival"]] for seed in range(40)]
    varies = [qlib.field_study(log).rates.rate.nunique() > 1 for log in steady_logs]
    assert sum(varies) <= 6  # at 5%, seven or more of 40 have a probability of 0.003


def test_one_late_end_sets_neither_the_servers_nor_the_service_time():
    study = qlib.field_study(read("harder/one_late_end.csv"))
    assert (study.servers, study.observed.customers, study.observed.mean_service) == (1, 12, 4)
    (doubt,) = study.doubts
    assert "line 11 (arrival 09:27, start 09:36, end 10:40)" in doubt


@pytest.mark.parametrize("queue", [ONE_SERVER, TWO_SERVERS], ids=lambda queue: queue.name)
@pytest.mark.parametrize("given", [False, True])
@pytest.mark.parametrize("row", [0, 40, -1])
@pytest.mark.parametrize(
    "slip",
    [{"end": 60}, {"start": 60, "end": 60}, {"arrival": -60}],
    ids=lambda slip: "+".join(slip),
)
def test_one_mistyped_row_is_named_once_and_changes_nothing_else(queue, given, row, slip):
    log = queue.log(3).drop(columns="service")
    right = qlib.field_study(log)
    others = (log.end - log.start).drop(log.index[row]).mean()
    log.loc[log.index[row], list(slip)] += list(slip.values())
    study = qlib.field_study(log, queue.servers if given else None)
    (doubt,) = study.doubts
    assert doubt.startswith("1 row may be mistyped") and right.doubts == []
    assert study.servers == queue.servers and study.observed.customers == len(log)
    assert study.observed.mean_service == pytest.approx(others)
    assert study.observed.arrival_rate == pytest.approx(right.observed.arrival_rate, rel=0.05)


def test_a_long_service_that_kept_others_waiting_is_real():
    arrivals = 540 + 3 * np.arange(18)
    services = np.where(np.arange(18) == 4, 30, 1)
    run = qlib.serve(arrivals, services)
    study = qlib.field_study(
        pd.DataFrame({"arrival": arrivals, "start": run.start, "service": services})
    )
    assert study.doubts == [] and study.observed.mean_service == pytest.approx(47 / 18)


def test_a_server_who_was_needed_only_once_still_counts():
    arrivals = [*range(540, 600, 5), 541]
    log = pd.DataFrame({"arrival": arrivals, "start": arrivals, "service": 3})
    assert (qlib.field_study(log).servers, qlib.field_study(log).doubts) == (2, [])


@pytest.mark.parametrize("cells", ["{0},{2},{1}", "{0},{1},??", "??,{1},{2}", "{0},,"])
def test_a_row_that_the_reader_sets_aside_causes_no_doubt(cells):
    lines = as_text(ONE_SERVER.log(3)).splitlines()
    for line in (20, 50):
        lines[line] = cells.format(*lines[line].split(","))
    study = qlib.field_study(read("\n".join(lines)))
    assert study.doubts == []
    assert study.observed.customers == len(lines) - 1 - 2 * cells.startswith("??")


def test_the_timers_customers_count_as_the_log_format_says():
    rows = [
        (None, None, 542, None),  # already in service
        (None, 542, 544, None),  # already waiting
        (541, 544, 546, None),
        (543, None, None, 545),  # gave up
        (550, 550, 554, None),
        (556, 556, None, None),  # still in service
        (557, None, None, None),  # has waited 3 minutes, and is still waiting
        (559.5, None, None, None),  # may yet be served in time
    ]
    study = qlib.field_study(read(timer_text(rows, 540, 560)))
    assert (periods(study), study.servers, study.doubts) == ([(0, 540, 560)], 1, [])
    assert study.observed.tolist() == pytest.approx([6, 6 / 20, 3, 1])
    assert study.observed_level(2) == 2 / 5
    assert study.customers.replayed_wait.dropna().tolist() == pytest.approx([3, 0, 0])


def test_a_forgotten_tap_does_not_add_a_server():
    rows = [(*row, None) for row in ONE_SERVER.log(3)[["arrival", "start", "end"]].values]
    rows[10] = (*rows[10][:2], None, None)
    study = qlib.field_study(read(timer_text(rows, 540, 680)))
    assert study.servers == 1 and "line 12 " in study.doubts[0]


def test_a_file_in_which_nobody_came():
    study = qlib.field_study(read(timer_text([(None,) * 4])))
    assert study.observed.tolist() == pytest.approx([0, 0, math.nan, math.nan], nan_ok=True)


def test_a_selection_of_days_keeps_only_its_own_periods_and_lines():
    log = read("harder/bank.csv")
    study = qlib.field_study(log[log.day == 1])
    assert periods(study) == [(1, 720, 780)] and study.customers.line.min() == 24


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"servers": 2.5}, "servers must be a whole number"),
        ({"servers": {540: 0}}, "someone on duty"),
        ({"servers": {9: 1, 12: 2}}, "seems to be in hours"),
        ({"watched": [(0, 9, 10)]}, "8 of the 8 lie outside"),
        ({"watched": (540, 600)}, r"list of \(day, start, end\)"),
        ({"watched": []}, r"list of \(day, start, end\)"),
        ({"watched": [(0, "9:00", "10:00")]}, "minutes from midnight"),
        ({"watched": [(0, 600, 540)]}, "must end after it starts"),
        ({"watched": [(0, 540, 600), (0, 590, 620)]}, "must not overlap"),
        ({"period": 0}, "period must be"),
        ({"changeover": -1}, "changeover must be"),
        ({"services": [1, -1]}, "no negative value"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        qlib.field_study(read("clean.csv"), **arguments)


@pytest.mark.parametrize(
    ("log", "message"),
    [
        ("clean.csv", "read_log"),
        (pd.DataFrame({"arrival": []}), "no rows"),
        (pd.DataFrame({"arrival": [1, math.nan]}), "finite"),
        (pd.DataFrame({"arrival": ["9:00"]}), "numbers"),
        (pd.DataFrame({"arrival": [1, 5], "start": [1, 4]}), "in row 1 they are not"),
    ],
)
def test_bad_logs(log, message):
    with pytest.raises((TypeError, ValueError), match=message):
        qlib.field_study(log)
