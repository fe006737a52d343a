"""Noon, midnight, dates, and the order of the rows."""

import datetime as dt
import itertools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.logs.helpers import (
    am_pm,
    assert_hand_table,
    clock,
    dial,
    read,
    read_warned,
    refused,
    rows,
    text,
    workbook,
)

DATED = "date,arrival,start,end"
CLOCKS = [(clock, 540), (clock, 770), (dial, 770), (clock, 1430), (am_pm, 710), (am_pm, 1430)]


def stamp(minutes):
    return f"{dt.datetime(2026, 2, 28) + dt.timedelta(minutes=minutes):%d/%m/%Y %H:%M}"


@pytest.mark.parametrize(("form", "opening"), [*CLOCKS, (stamp, 1430)])
def test_rows_out_of_order(form, opening):
    body = rows(form, opening)
    orders = [body[::-1], sorted(body), body[::2] + body[1::2]]
    for i, j in itertools.combinations(range(8), 2):
        orders.append(body.copy())
        orders[-1][i], orders[-1][j] = body[j], body[i]
    for order in orders:
        assert_hand_table(read(text(order), one_day=True), opening)


@pytest.mark.parametrize(("form", "opening"), CLOCKS)
@pytest.mark.parametrize("place", range(1, 7))
def test_one_mistyped_hour_moves_no_other_row(form, opening, place):
    times = [opening + 3 * i for i in range(8)]
    for hours in range(2, 11 if form is dial else 23):
        written = [*times[:place], times[place] + 60 * hours, *times[place:]]
        log = read_warned(text([[form(time)] for time in written], "arrival"), f"line {place + 2}")
        assert log["arrival"].tolist() == times


def test_am_or_pm_on_some_rows_only():
    body = rows(dial, 830)
    body[2][0] += " pm"
    assert_hand_table(read(text(body)), 830)


@pytest.mark.parametrize(
    ("form", "opening"), [(dial, 540), (dial, 770), (clock, 840), (am_pm, 840)]
)
@pytest.mark.parametrize("later", [785, 960])
def test_an_afternoon_without_pm_beside_another_day(form, opening, later):
    content = text(rows(form, opening, ["Mon"]) + rows(dial, later, ["Wed"]), DATED)
    refused(content, "line 10.*afternoon=True.*afternoon=False")
    assert_hand_table(read(content, afternoon=True), opening, later)
    assert_hand_table(read(content, afternoon=False), opening, later - 720)


@pytest.mark.parametrize(("form", "opening"), [(dial, 350), (am_pm, 65), (str, 65)])
def test_an_early_start_that_leaves_no_doubt(form, opening):
    other = rows(str if form is str else dial, 370, ["Mon"])
    assert_hand_table(read(text(other + rows(form, opening, ["Wed"]), DATED)), 370, opening)


def test_a_single_afternoon_is_read_as_written_unless_told():
    content = text(rows(dial, 785))
    assert_hand_table(read(content), 65)
    assert_hand_table(read(content, afternoon=True), 785)


def test_twelve_hour_clock_from_breakfast_to_closing():
    times = list(range(450, 1260, 7))
    assert read(text([[dial(time)] for time in times], "arrival"))["arrival"].tolist() == times


@pytest.mark.parametrize(
    "dates",
    [
        ("2026-02-03", "2026-02-04"),
        ("04/02/2026", "03/02/2026"),
        ("Feb 3", "Feb 10"),
        ("Monday", "Tuesday"),
        (0, 1),
        (46056, 46057),
    ],
)
def test_dates_in_the_order_met(dates):
    body = rows(opening=600, before=dates[:1]) + rows(before=dates[1:])
    assert_hand_table(read(text(body, DATED)), 600, 540)


def test_one_date_in_several_spellings():
    spellings = itertools.cycle(["3 Feb 2026", "2026-02-03", '"', "03/02/2026", "", "3.2.26"])
    assert_hand_table(read(text([[next(spellings), *row] for row in rows()], DATED)))


def test_date_cells_in_a_workbook():
    body = rows(before=[dt.date(2026, 2, 3)]) + rows(before=[dt.datetime(2026, 2, 4, 8, 30)])
    assert_hand_table(read(workbook(body, DATED)), 540, 540)


def test_date_on_a_line_of_its_own():
    body = [["3 Feb"], *rows(before=[""]), ["4 Feb"], *rows(before=[""])]
    assert_hand_table(read(text(body, DATED)), 540, 540)


@pytest.mark.parametrize("heading", ["Tuesday", "Day 2", "Tuesday 3 Feb", "2026-02-03"])
def test_heading_starts_a_day_where_there_is_no_date_column(heading):
    assert_hand_table(read(text([*rows(), [heading], *rows(opening=600)])), 540, 600)


def test_day_of_one_customer_is_pointed_out():
    body = [*rows(before=["3/2/2026"]), ["3/2/2027", "9:20", "9:20", "9:22"]]
    assert len(read_warned(text(body, DATED), "only customer of a day.*line 10")) == 9


def test_remark_in_the_date_column_starts_no_day():
    body = rows(before=[""])
    body[0][0] = "3 Feb"
    body.insert(4, ["2nd till opens"])
    assert_hand_table(read_warned(text(body, DATED), "line 6: it has no times"))


def test_mistyped_date_makes_no_day():
    body = rows(before=["3/2/2026"])
    body.insert(4, ["3/2/2025", "9:07", "9:10", "9:11"])
    assert_hand_table(read_warned(text(body, DATED), "line 6: its date differs"))


def test_date_that_counted_on_down_the_column():
    content = text([[f"2026-02-0{i + 1}", *row] for i, row in enumerate(rows())], DATED)
    refused(content, "date=False")
    assert_hand_table(read(content, date=False))


@pytest.mark.parametrize("new_date_at_midnight", [True, False])
def test_two_nights_are_two_days(new_date_at_midnight):
    body = [
        [f"2/{night + (new_date_at_midnight and row[0].startswith('0'))}/2026", *row]
        for night in (3, 4)
        for row in rows(opening=1430)
    ]
    assert_hand_table(read(text(body, DATED)), 1430, 1430)


def test_log_round_the_clock():
    times = list(range(480, 480 + 3 * 1440, 20))
    dated = read(text([[stamp(time)] for time in times], "arrival"))
    assert dated["arrival"].tolist() == [time % 1440 for time in times]
    assert dated["day"].tolist() == [time // 1440 for time in times]
    assert read(text([[clock(time)] for time in times], "arrival"))["arrival"].tolist() == times


@pytest.mark.parametrize(("form", "opening"), [*CLOCKS, (str, 0)])
def test_several_days_without_dates(form, opening):
    content = text(rows(form, opening) * 2)
    refused(content, "line 10.*one_day=False.*one_day=True")
    assert_hand_table(read(content, one_day=False), opening, opening)
    merged = read(content, one_day=True)
    assert merged["day"].tolist() == [0] * 16
    assert merged["arrival"].tolist()[:3] == [opening + 1, opening + 1, opening + 3]


@pytest.mark.parametrize(
    ("form", "opening", "closing"),
    [(dial, 540, 1020), (dial, 480, 1080), (clock, 1320, 1560), (clock, 420, 1020)],
)
def test_long_days_without_dates(form, opening, closing):
    times = list(range(opening, closing, 5))
    content = text([[form(time)] for time in times * 2], "arrival")
    refused(content, "one_day")
    assert read(content, one_day=False)["arrival"].tolist() == times * 2


def test_forgotten_date_of_the_second_day():
    body = rows(before=[""]) + rows(before=[""])
    body[0][0] = "3 Feb"
    refused(text(body, DATED), "line 10")


def test_dated_rows_may_come_server_by_server():
    body = rows(before=["2026-02-03"])
    assert_hand_table(read(text(body[::2] + body[1::2], DATED)))


@settings(derandomize=True, max_examples=150, deadline=None, database=None)
@given(
    opening=st.integers(360, 1439),
    visits=st.lists(st.tuples(*[st.integers(1, 9)] * 3), min_size=3, max_size=60),
    form=st.sampled_from([clock, am_pm, stamp, dial]),
    newest_first=st.booleans(),
)
def test_any_day_written_down_is_read_back(opening, visits, form, newest_first):
    if form is dial:
        opening = 360 + opening % 400  # the first arrival is before 1:00 in the afternoon
    arrivals = itertools.accumulate((gap for gap, _, _ in visits[:-1]), initial=opening)
    truth = [
        [0, arrival, arrival + wait, arrival + wait + service, service]
        for arrival, (_, wait, service) in zip(arrivals, visits, strict=True)
    ]
    body = [[form(time) for time in row[1:4]] for row in truth]
    assert read(text(body[::-1] if newest_first else body)).to_numpy().tolist() == truth
