"""The forms that a time takes, and those that could mean two things."""

import pytest

from tests.logs.helpers import (
    HAND,
    SERVICES,
    am_pm,
    assert_hand_table,
    clock,
    read,
    read_warned,
    refused,
    rows,
    text,
)


@pytest.mark.parametrize(
    "form",
    [
        lambda m: f"0{clock(m)}:00.000",
        lambda m: f"{clock(m)}am",
        lambda m: f"{clock(m)}:00 a.m.",
        lambda m: f"{clock(m)}\u202fAM",
        lambda m: f"9.{m % 60:02} am",
        lambda m: f"9h{m % 60:02}",
        lambda m: f"2026-02-03T0{clock(m)}:00Z",
        lambda m: f"2026-02-03 0{clock(m)}:00+01:00",
        lambda m: f"2/13/26 {am_pm(m)}",
        lambda m: f"13.02.2026 {clock(m)}",
        lambda m: f"Feb 3, 2026, {am_pm(m)}",
        lambda m: f"3-Feb-26 {clock(m)}",
        lambda m: f"0 days 0{clock(m)}:00",
        lambda m: f"{m}.00",
        lambda m: f"{m},0",
        lambda m: f"{m} min",
        lambda m: f"{m * 60}s",
    ],
)
def test_forms_of_a_time(form):
    assert_hand_table(read(text(rows(form), separator=";")))


@pytest.mark.parametrize(
    ("form", "opening", "unit"),
    [
        (lambda m: f"{m / 1440:.9f}", 540, "days"),
        (lambda m: f"{46056 + m / 1440:.9f}", 540, "days"),
        (lambda m: f"{46056 + m / 1440:.9f}", 1430, "days"),
        (lambda m: f"{m / 60:.7f}", 540, "hours"),
        (lambda m: f"{m // 60}.{m % 60:02}", 540, "h:mm"),
        (lambda m: f"{m // 60 + m % 60 / 100:g}", 590, "h:mm"),
        (lambda m: f"{m // 60:02}{m % 60:02}", 540, "h:mm"),
        (lambda m: f"{m // 60}{m % 60:02}", 590, "h:mm"),
        (lambda m: f"{m}:00", 0, "m:ss"),
        (lambda m: f"{m:02}:00", 25, "m:ss"),
        (clock, 0, "h:mm"),
    ],
)
def test_doubt_names_the_unit_that_settles_it(form, opening, unit):
    content = text(rows(form, opening))
    refused(content, f'unit="{unit}"')
    assert_hand_table(read(content, unit=unit), opening)


def test_stopwatch_that_passes_the_hour():
    log = read("arrival,start,end\n0:30,0:45,58:00\n59:30,1:00:00,1:01:30", unit="m:ss")
    assert log.to_numpy().tolist() == [[0, 0.5, 0.75, 58, 57.25], [0, 59.5, 60, 61.5, 1.5]]


@pytest.mark.parametrize("form", [lambda m: f"{m:02}:00.0", lambda m: f"0:{m:02}:00"])
def test_stopwatch_that_leaves_no_doubt(form):
    assert_hand_table(read(text(rows(form, 0))), 0)


@pytest.mark.parametrize(
    "header", ["arrival (s),start (s),end (s)", "arrival_seconds,start,end", "ArrivalSec,start,end"]
)
def test_seconds_in_the_header(header):
    assert_hand_table(read(text(rows(lambda m: m * 60), header)))


def test_stopwatch_in_the_header():
    assert_hand_table(read(text(rows(lambda m: f"{m}:00", 0), "arrival (mm:ss),start,end")), 0)


def test_seconds_in_the_title():
    content = "All times in seconds\n" + text(rows(lambda m: m * 60))
    refused(content, 'unit="seconds"')
    assert_hand_table(read(content, unit="seconds"))


def test_decimal_minutes_raise_no_doubt():
    assert read("arrival\n0.50\n1.25\n3.00")["arrival"].tolist() == [0.5, 1.25, 3]
    assert read("arrival\n1.12\n2.87\n3.40")["arrival"].tolist() == [1.12, 2.87, 3.4]
    assert read("arrival\n1.125\n2.875")["arrival"].tolist() == [1.125, 2.875]


@pytest.mark.parametrize(("mark", "decimal"), [(",", "."), (".", ",")])
def test_thousands_or_decimals(mark, decimal):
    content = f"no;arrival\n1;990\n2;1{mark}020"
    refused(content, "decimal=")
    assert read(content, decimal=decimal)["arrival"].tolist() == [990, 1020]
    assert read(content, decimal=mark)["arrival"].tolist() == [1.02, 990]
    assert read(f"{content}\n3;1{mark}030{decimal}5")["arrival"].tolist() == [990, 1020, 1030.5]


def services(form, header="service"):
    body = [[clock(540 + row[0]), form(length)] for row, length in zip(HAND, SERVICES, strict=True)]
    return text(body, f"arrival,{header}")


@pytest.mark.parametrize(
    ("content", "arguments"),
    [
        (services(str), {}),
        (services(lambda m: m * 60), {"unit": "seconds"}),
        (services(lambda m: m * 60), {"service_unit": "seconds"}),
        (services(lambda m: m * 60, "service (sec)"), {}),
        (services(str, "service (min)"), {"unit": "seconds"}),
        (services(lambda m: f"{m}:00", "service (min)"), {}),
        (services(lambda m: f"0:0{m}", "service (h:mm)"), {}),
        (services(lambda m: f"0:0{m}:00"), {"service_unit": "m:ss"}),
        (services(lambda m: f"0{m}:00.0"), {}),
        (services(lambda m: f"{m - 1}m 60s"), {}),
    ],
)
def test_forms_of_a_service(content, arguments):
    assert read(content, **arguments)["service"].tolist() == SERVICES


@pytest.mark.parametrize(
    ("content", "unit"),
    [
        (services(lambda m: f"0:0{m}"), "h:mm"),
        (services(lambda m: f"{m / 1440:.10f}"), "days"),
        (
            text([[60 * i, 60 * m] for i, m in enumerate(SERVICES)], "arrival (s),service"),
            "seconds",
        ),
    ],
)
def test_doubt_about_the_service(content, unit):
    refused(content, f'service_unit="{unit}"')
    assert read(content, service_unit=unit)["service"].tolist() == pytest.approx(SERVICES, abs=1e-4)


@pytest.mark.parametrize("slip", ["9:75", "9.30", "930", "-5", "soon", "#VALUE!", "9:3"])
def test_cell_unlike_its_column_is_set_aside(slip):
    content = text([*rows(), [slip, "9:31", "9:32"]])
    assert_hand_table(read_warned(content, f"line 10: the arrival '{slip}' is not a time"))


def test_columns_of_different_kinds():
    refused(text([[row[0], 2, 3] for row in rows()]), "Most of the column 'start'")


def test_stopwatch_that_was_started_well_before_the_first_arrival():
    refused("arrival\n6:10\n7:31\n8:05\n12:42", 'unit="m:ss"')
    assert read("arrival\n9:00\n9:30\n10:15\n11:00")["arrival"].tolist() == [540, 570, 615, 660]
