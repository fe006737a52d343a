"""Headers, columns, and rows that are not customers."""

import pytest

from qlib.logs.headers import length_of, role_of
from tests.logs.helpers import assert_hand_table, clock, read, read_warned, refused, rows, text


@pytest.mark.parametrize(
    ("role", "names"),
    [
        ("arrival", "ARRIVED|Time of arrival|arrivalTime|arrivaltime|Time in|Joined queue|t_arr"),
        ("arrival", "Arrival (hh:mm:ss)|arrival in seconds|Arrival date/time|Customer's arrival"),
        ("start", "Service begins|start_service|Time service started|servicestart"),
        ("end", "Departure time|Time out|End of service|Finished|Left|Service completion"),
        ("service", "Service time|Duration|service_min|Length of service"),
        ("date", "Date|Arrival date"),
        (None, "Interarrival time|Time between arrivals|Arrival rate|Queue end|Wait|Server"),
        (None, "Time in system|Time in queue|Service type|Weekend|Attendant|Served|Time|Arrival #"),
        (None, "Served at|Time to service|Time served"),
    ],
)
def test_header_names(role, names):
    assert {name: role_of(name) for name in names.split("|")} == dict.fromkeys(
        names.split("|"), role
    )


@pytest.mark.parametrize(
    ("role", "names"),
    [
        ("gap", "Gap|Inter-arrival time (s)|interarrival|Time between arrivals|IAT"),
        ("wait", "Wait|Waiting time|Time in queue|wait_min|Queue time|Waiting time in queue"),
        ("stay", "Time in system|Total time"),
        (None, "Queue|Customers waiting|Queue length|In line|Waiter|Time"),
    ],
)
def test_header_names_of_lengths(role, names):
    assert {length_of(name) for name in names.split("|")} == {role}


@pytest.mark.parametrize(
    "title", ["Arrival times\n", "Start:,9:00\nEnd:,9:20\n", "Date,2026-02-03\n\n,,\n", "sep=,\n"]
)
def test_text_above_the_header(title):
    assert_hand_table(read(title + text(rows())))


def test_extra_and_empty_columns():
    body = rows(before=["", "Max", "2"], after=lambda _: ["", "no"])
    assert_hand_table(read(text(body, ",Name,Interarrival,Arrival,Start,End,,Left")))


def test_header_on_two_lines():
    assert_hand_table(read("Arrival,Service,\n" + text(rows(), ",Start,End")))
    assert_hand_table(read("arrival,start,end\n" + text(rows(lambda m: m * 60), "(s),(s),(s)")))


def test_row_of_units_with_gaps():
    content = "no,arrival,start,end\n" + text(rows(lambda m: m * 60, before=[1]), "-,s,-,")
    assert_hand_table(read(content))


def test_summary_label_after_the_times():
    body = [*rows(str, after=lambda _: [1]), [548, 550, 553, "Mean"]]
    assert_hand_table(read_warned(text(body, "arrival,start,end,no"), "line 10: it is a summary"))


def test_two_headers_for_one_role():
    content = text(rows(after=lambda _: ["9:30"]), "arrival,start,end,departure")
    refused(content, r"\['end', 'departure'\].*end='end'")
    assert_hand_table(read(content, end=" END "))


def test_tables_side_by_side():
    refused(text([row + row for row in rows()], "arrival,start,end," * 2), "one below the other")


def test_named_column_loses_its_usual_role():
    content = text(rows(), "start,service,end")
    assert_hand_table(read(content, arrival="start", start="service"))
    refused(content, "named twice", arrival="start", start="start")


def test_unknown_column_between_arrival_and_end_is_the_start():
    content = text(rows(), "arrival,At the till,end")
    assert_hand_table(read_warned(content, "start='At the till'"))
    assert_hand_table(read(content, start="at the till"))


def test_unknown_column_of_dates_is_the_day():
    body = rows(before=["3.2.2026"]) + rows(opening=600, before=["4.2.2026"])
    content = text(body, "Datum,arrival,start,end")
    assert_hand_table(read_warned(content, "date='Datum'"), 540, 600)
    assert_hand_table(read(content, date="Datum"), 540, 600)


def test_repeated_header_may_change_the_order_of_columns():
    later = text([row[::-1] for row in rows()[4:]], "End,Start,Arrival")
    assert_hand_table(read_warned(text(rows()[:4]) + later, "line 6: it repeats the header"))


@pytest.mark.parametrize("label", ["Average", "TOTAL:", "Max"])
def test_summary_that_could_pass_for_a_customer(label):
    content = text([*rows(str, before=[1]), [label, 548, 550, 553]], "no,arrival,start,end")
    assert_hand_table(read_warned(content, "line 10: it is a summary"))


def test_decimal_comma_that_splits_a_row():
    content = text([*rows(str), [561, 5, 562, 564]])
    assert_hand_table(read_warned(content, "line 10: it has more cells"))


@pytest.mark.parametrize(
    "content",
    [
        "interval,arrivals\n9:00-9:05,2\n9:05-9:10,3",
        "start,end,arrivals\n9:00,9:05,2\n9:05,9:10,3\n9:10,9:15,4",
        "minute,arrivals\n0,2\n5,3\n10,1",
        "time,count\n9:00,2\n9:30,3\n10:00,1",
        "arrival time,count\n9:00,2\n9:30,3\n10:00,1",
        "hour,number of customers\n9,20\n10,31\n11,12",
    ],
)
def test_counts_are_not_a_log(content):
    refused(content, "counts per interval")


def test_log_with_booked_slots_is_not_counts():
    body = [[f"9:{5 * i:02}", *row] for i, row in enumerate(rows(str))]
    assert_hand_table(read_warned(text(body, "booked,arrival,start,end"), "Not used.*'booked'"))


@pytest.mark.parametrize(
    ("form", "footer"),
    [
        (str, ["", 548.5, 549.6, 551.75, "Média"]),
        (clock, ["Rata-rata", "9:08:30", "9:09:38", "9:11:45"]),
        (clock, ["Máximo", "9:17", "9:17", "9:20"]),
    ],
)
def test_summary_in_another_language(form, footer):
    body = [[i + 1, *row] for i, row in enumerate(rows(form))]
    content = text([*body, footer], "n,arrival,start,end,note")
    assert_hand_table(read_warned(content, "line 10: .*summary"))


@pytest.mark.parametrize(
    "last", [["VIP", "9:18", "9:20", "9:21"], [9, "9:17", "9:17", "9:20", "too"]]
)
def test_last_customer_with_a_remark_is_no_summary(last):
    body = [[i + 1, *row] for i, row in enumerate(rows())]
    assert len(read(text([*body, last], "n,arrival,start,end,note"))) == 9
