"""Columns that follow from the others, and columns that contradict them."""

import pytest

from tests.logs.helpers import assert_hand_table, read, read_warned, refused, rows, text

ALL_FOUR = "arrival,start,end,service"


@pytest.mark.parametrize("place", [1, 2])
def test_start_or_end_follows_from_the_service(place):
    body = rows(after=lambda service: [service])
    body[3][place] = ""
    assert_hand_table(read(text(body, ALL_FOUR)))
    for row in body:
        row[place] = ""
    assert_hand_table(read(text(body, ALL_FOUR)))


@pytest.mark.parametrize(
    "form", [str, lambda m: m * 60, lambda m: f"{m}:00", lambda m: f"0:0{m}", lambda m: m / 1440]
)
def test_start_and_end_settle_the_unit_of_the_service(form):
    assert_hand_table(read(text(rows(after=lambda service: [form(service)]), ALL_FOUR)))


def test_one_service_that_disagrees():
    content = text([*rows(after=lambda service: [service]), ["9:20", "9:20", "9:22", 5]], ALL_FOUR)
    assert_hand_table(read_warned(content, "line 10: the service is not the end minus the start"))


def test_whole_column_that_disagrees():
    content = text(rows(after=lambda service: [service + 4]), ALL_FOUR)
    refused(content, "line 2 has '7', and they are 3 minutes apart.*service=False")
    assert_hand_table(read(content, service=False))
    assert read(content, end=False)["end"][0] == 548


def test_service_that_differs_by_rounding_is_noted():
    content = text(rows(after=lambda service: [service + 0.4]), ALL_FOUR)
    assert_hand_table(read_warned(content, "end minus the start is used"))


def test_formula_that_went_negative_at_midnight():
    body = rows(opening=1430, after=lambda service: [service])
    body[2][3] = "########"
    assert_hand_table(read_warned(text(body, ALL_FOUR), "first on line 4"), 1430)


def test_service_that_is_a_kind_of_order():
    assert_hand_table(read_warned(text(rows(after=lambda _: ["tea"]), ALL_FOUR), "not used"))


def test_service_time_that_is_a_time_of_day():
    content = text(rows(), "arrival,service time,end")
    refused(content, "start='service time'")
    assert_hand_table(read(content, start="service time"))


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        (["", "9:21", "9:22"], "no arrival"),
        (["9:21", "", "9:22"], "no start"),
        (["9:21", "9:22", ""], "no end"),
        (["9:21", "-", "N/A"], "unserved"),
        (["9:21", "gave up", ""], "'gave up'"),
        (["19:21", "9:22", "9:23"], "start is before the arrival"),
        (["9:21", "21:22", "9:23"], "end is before the start"),
    ],
)
def test_row_that_tells_no_story(row, reason):
    assert_hand_table(read_warned(text([*rows(), row]), f"line 10: .*{reason}"))


@pytest.mark.parametrize("row", ["0:01,23:59,0:03", "1:01,12:59,1:03"])
def test_start_just_before_its_arrival_is_not_a_long_wait(row):
    refused(f"arrival,start,end\n{row}", "start is before the arrival", unit="h:mm")


def test_stay_of_days_with_full_timestamps():
    log = read("arrival,end\n31/01/2026 22:00,02/02/2026 23:00")
    assert log["end"].tolist() == [2 * 1440 + 23 * 60]


def test_gaps_under_the_header_arrival_are_pointed_out():
    read_warned(text([[gap] for gap in [2, 1, 4, 2, 0, 5, 1, 3, 2]], "arrival"), "not as gaps")


def test_services_that_look_like_seconds_are_pointed_out():
    content = text([[row[0], 95] for row in rows()], "arrival,service")
    assert read_warned(content, 'service_unit="seconds"')["service"][0] == 95
    assert read(content, service_unit="minutes")["service"][0] == 95
