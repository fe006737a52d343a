"""The timer's file, and what `.attrs` says about any log."""

import copy
import csv
import datetime as dt
import io
import pickle

import numpy as np
import pandas as pd
import pytest

from qlib.logs import first_rows, read_log
from tests.logs.helpers import SAMPLES, read, read_warned, rows, text, workbook

HEADER = "date,arrival,start,end,gave_up,watch_start,watch_end"
BODY = """\
2026-02-13,,,09:01:00,,09:00:00,09:30:00
2026-02-13,,09:01:00,09:03:00,,09:00:00,09:30:00
2026-02-13,09:02:00,09:03:00,09:05:30,,09:00:00,09:30:00
2026-02-13,09:04:00,,,09:05:00,09:00:00,09:30:00
2026-02-13,09:28:00,09:28:00,,,09:00:00,09:30:00
2026-02-13,09:29:00,,,,09:00:00,09:30:00
2026-02-14,,,,,02:00:00,02:15:00
2026-02-15,23:58:00,00:00:00,00:02:00,,23:50:00,00:20:00
2026-02-15,00:10:00,00:10:00,00:11:00,,23:50:00,00:20:00
"""
NAN = np.nan


def saved_again(date, time):
    return [
        [date(dt.date.fromisoformat(day)), *(t and time(dt.time.fromisoformat(t)) for t in times)]
        for day, *times in csv.reader(io.StringIO(BODY))
    ]


def fraction(time):
    return (time.hour * 3600 + time.minute * 60 + time.second) / 86400


@pytest.mark.parametrize(
    "content",
    [
        f"{HEADER}\n{BODY}",
        f"{HEADER}\n{BODY}".upper().replace(",", ";").encode("utf-16"),
        text(saved_again("{:%m/%d/%Y}".format, "{:%I:%M:%S %p}".format), HEADER),
        text(saved_again("{:%d.%m.%Y}".format, "{:%H.%M.%S}".format), HEADER, ";"),
        text(saved_again(str, fraction), HEADER),
        workbook(saved_again(lambda date: date, lambda time: time), HEADER),
    ],
    ids=["as saved", "capitals", "12 hours", "dots", "fractions", "workbook"],
)
def test_timer_file_needs_no_argument_and_gives_no_warning(content):
    log = read(content)
    assert log.to_numpy().tolist() == [
        [0, 542, 543, 545.5, 2.5],
        [2, 1438, 1440, 1442, 2],
        [2, 1450, 1450, 1451, 1],
    ]
    assert log.attrs["watched"] == [(0, 540, 570), (1, 120, 135), (2, 1430, 1460)]
    assert log.attrs["dates"] == ["2026-02-13", "2026-02-14", "2026-02-15"]
    assert log.attrs["lines"] == (4, 9, 10)
    assert log.attrs["set_aside"] == []
    np.testing.assert_equal(
        [list(row.values()) for row in log.attrs["incomplete"]],
        [
            [2, 0, NAN, NAN, 541, NAN, "already_there"],
            [3, 0, NAN, 541, 543, NAN, "already_there"],
            [5, 0, 544, NAN, NAN, 545, "gave_up"],
            [6, 0, 568, 568, NAN, NAN, "still_there"],
            [7, 0, 569, NAN, NAN, NAN, "still_there"],
        ],
    )


def test_period_in_which_nobody_came_gives_an_empty_table():
    log = read(f"{HEADER}\n2026-02-14,,,,,14:00:00,14:15:00")
    assert log.empty
    assert list(log.columns) == ["day", "arrival", "start", "end", "service"]
    assert log.attrs["watched"] == [(0, 840, 855)]


@pytest.mark.parametrize(
    ("row", "reason", "kinds"),
    [
        ("09:10:00,09:09:00,09:12:00,,09:00:00,09:30:00", "start is before", ["mistyped"]),
        ("09:10:00,09:11:00,soon,,09:00:00,09:30:00", "not a clock time", ["mistyped"]),
        ("09:10:00,,09:12:00,,09:00:00,09:30:00", "no start", ["mistyped"]),
        ("08:10:00,09:11:00,09:12:00,,09:00:00,09:30:00", "not between", []),
        ("09:10:00,09:11:00,09:12:00,,09:00:00,", "watch_end is missing", []),
    ],
)
def test_row_that_was_changed_by_hand(row, reason, kinds):
    log = read_warned(f"{HEADER}\n{BODY}2026-02-13,{row}", f"line 11: .*{reason}")
    assert len(log) == 3
    assert [row["kind"] for row in log.attrs["incomplete"][5:]] == kinds


def test_rows_set_aside_keep_their_arrivals():
    with pytest.warns(UserWarning):
        attrs = read_log(SAMPLES / "slips.csv").attrs
    assert [(row["line"], row["arrival"], row["kind"]) for row in attrs["incomplete"]] == [
        (10, 561, "mistyped"),
        (11, 562, "gave_up"),
        (12, 565, "mistyped"),
    ]
    assert attrs["lines"] == (2, 3, 5, 4, 6, 7, 8, 9)
    assert attrs["columns"] == {"arrival": "arrival", "start": "start", "end": "end"}
    assert (attrs["name"], attrs["dates"], attrs["watched"]) == ("slips.csv", [""], [])


def test_arrival_that_is_itself_mistyped_is_not_kept():
    log = read_warned(text([*rows(), ["19:21", "9:22", "9:23"]]), "line 10")
    assert log.attrs["incomplete"] == []


def test_row_set_aside_after_midnight_belongs_to_its_evening():
    (row,) = read_warned(text([*rows(opening=1430), ["0:09"]]), "line 10").attrs["incomplete"]
    assert (row["day"], row["arrival"]) == (0, 1449)


def test_date_that_could_be_two_dates_stays_as_written():
    assert read_log(SAMPLES / "two_days.csv").attrs["dates"] == ["03/02/2026", "04/02/2026"]


def test_attrs_survive_pandas():
    log = read(f"{HEADER}\n{BODY}")
    assert copy.deepcopy(log.attrs)["lines"] is log.attrs["lines"]
    assert pickle.loads(pickle.dumps(log)).attrs["lines"] == (4, 9, 10)
    assert len(pd.concat([log, read(text(rows()))])) == 11


def test_first_rows_of_a_file_that_is_no_log():
    shown = first_rows(SAMPLES / "counts.csv", count=2)
    assert shown.to_numpy().tolist() == [["interval", "customers"], ["09:00-09:05", "2"]]
    assert shown.index.tolist() == [1, 2]
    assert "9:01" in first_rows(SAMPLES / "workbook.xlsx").to_string()


def test_row_without_times_beside_other_rows_is_a_customer_who_stayed_throughout():
    log = read(f"{HEADER}\n2026-02-13,,,,,09:00:00,09:30:00\n{BODY}")
    assert [row["kind"] for row in log.attrs["incomplete"]].count("already_there") == 3
