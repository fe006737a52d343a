"""The sample logs, the arguments, and what the warning says."""

import doctest
import io

import pytest

from qlib.logs import cells, headers, read_log, reading
from tests.logs.helpers import (
    SAMPLES,
    SERVICES,
    assert_hand_table,
    read,
    read_warned,
    refused,
    rows,
    text,
)

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    ("name", "arguments", "openings"),
    [
        ("clean.csv", {}, [540]),
        ("title_and_semicolons.csv", {}, [540]),
        ("am_pm_tabs.txt", {}, [540]),
        ("workbook.xlsx", {}, [540]),
        ("dotted_clock.csv", {"arrival": "Komst", "start": "Begin", "end": "Klaar"}, [540]),
        ("clock_or_decimal.csv", {"unit": "h:mm"}, [540]),
        ("two_days.csv", {}, [540, 540]),
        ("past_midnight.csv", {}, [1430]),
        ("past_noon.csv", {}, [770]),
    ],
)
def test_sample_gives_the_hand_table(name, arguments, openings):
    log = read_log(SAMPLES / name, **arguments)
    assert_hand_table(log, *openings)
    assert log.attrs["set_aside"] == []
    assert log["day"].dtype == "int64"
    assert list(log.index) == list(range(len(log)))


@pytest.mark.parametrize(
    ("name", "arguments"),
    [("durations.csv", {}), ("minutes_or_hours.csv", {"service_unit": "m:ss"})],
)
def test_sample_without_start_or_end(name, arguments):
    log = read_log(SAMPLES / name, **arguments)
    assert log["arrival"].tolist() == [541, 543, 545, 547, 548, 553, 554, 557]
    assert log["service"].tolist() == SERVICES
    assert log[["start", "end"]].isna().all(axis=None)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("minutes_or_hours.csv", r'3:00.*minutes and seconds.*service_unit="m:ss"'),
        ("clock_or_decimal.csv", r'09\.01.*clock time.*unit="h:mm".*unit="minutes"'),
        ("counts.csv", "counts per interval.*rates_from_counts"),
    ],
)
def test_sample_in_doubt_gets_a_message(name, message):
    with pytest.raises(ValueError, match=f"^{name}: .*{message}"):
        read_log(SAMPLES / name)


def test_slips_are_set_aside_with_one_warning_that_names_no_folder():
    with pytest.warns(UserWarning) as caught:
        log = read_log(SAMPLES / "slips.csv")
    assert_hand_table(log)
    (warning,) = caught
    assert "samples" not in str(warning.message)
    assert warning.filename == "read_log"
    words = {10: "end is before", 11: "unserved", 12: "start is before", 13: "summary"}
    assert [line for line, _ in log.attrs["set_aside"]] == list(words)
    for line, reason in log.attrs["set_aside"]:
        assert words[line] in reason
        assert f"line {line}: {reason}" in str(warning.message)


def test_long_list_of_rows_is_cut_short_in_the_warning_only():
    log = read_warned(text(rows() + [["9:30", "", ""]] * 25), "and 5 more")
    assert [line for line, _ in log.attrs["set_aside"]] == list(range(10, 35))


@pytest.mark.parametrize("more", ["", ",,,,\n,,,,\n", "2026-02-03,,,,\n", ",,,,remember a pen\n"])
def test_blank_log_says_that_it_is_unfilled(more):
    refused("date,arrival,start,end,note\n" + more, "no customers yet")


def test_log_without_a_good_row_gives_the_reasons():
    refused("arrival,start,end\n9:05,9:04,9:06", "line 2: the start is before the arrival")


def test_mistyped_hour_that_could_be_true_is_kept_and_pointed_out():
    body = rows()
    body[2][2] = "10:10"
    assert read_warned(text(body), "far longer.*line 4")["service"][2] == 64


def test_one_moment_is_one_number():
    log = read("arrival,start,end\n9:00:07,9:00:11,9:01:13\n9:00:29,9:01:13,9:02:01")
    assert log["end"][0] == log["start"][1]


def test_upload_can_be_read_twice():
    upload = io.BytesIO((SAMPLES / "workbook.xlsx").read_bytes())
    read_log(upload)
    assert_hand_table(read_log(upload))


@pytest.mark.parametrize(
    ("arguments", "error"),
    [
        ({"unit": "weeks"}, ValueError),
        ({"service_unit": 60}, ValueError),
        ({"decimal": ";"}, ValueError),
        ({"one_day": "yes"}, ValueError),
        ({"arrival": False}, TypeError),
        ({"start": 2}, TypeError),
        ({"end": "Klaar"}, ValueError),
    ],
)
def test_bad_argument_is_named(arguments, error):
    ((name, value),) = arguments.items()
    with pytest.raises(error, match=f"{name} must be .* but it is {value!r}"):
        read(text(rows()), **arguments)


@pytest.mark.parametrize("module", [cells, headers, reading])
def test_docstring_examples(module):
    result = doctest.testmod(module)
    assert result.attempted and not result.failed
