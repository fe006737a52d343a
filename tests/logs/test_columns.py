"""Columns from their values: the harder samples, and the calls that messages offer."""

import csv
import io
import itertools
import re
import warnings

import numpy as np
import pytest

from qlib.logs import UnclearLog, read_log
from tests.logs.helpers import (
    HAND,
    SAMPLES,
    SERVICES,
    assert_hand_table,
    clock,
    read,
    read_warned,
    refused,
    rows,
    text,
    workbook,
)

HARDER = SAMPLES / "harder"
WAITS = [start - arrival for arrival, start, _ in HAND]


def quietly(content, **arguments):
    with warnings.catch_warnings(action="ignore"):
        content = content.encode() if isinstance(content, str) else content
        return read_log(io.BytesIO(content), **arguments)


def offers(content, match, **arguments):
    """Return the calls that the message offers, having checked that it prints each as it runs."""
    with pytest.raises(UnclearLog, match=match) as caught:
        quietly(content, **arguments)
    printed = re.findall(r"read_log\(path, (.*)\)\n", str(caught.value))
    calls = [call for call, _ in caught.value.offers]
    assert [eval(f"dict({call})") for call in printed] == calls
    assert all(len(quietly(content, **call)) for call in calls)
    return calls


def means(log):
    return pytest.approx([(log["start"] - log["arrival"]).mean(), log["service"].mean()], abs=5e-4)


def sample(name):
    return (HARDER / name).read_bytes()


def test_two_times():
    calls = offers(sample("two_times.csv"), "which two of arrival, start and end")
    assert calls == [{"arrival": "Kom", "start": "Gik"}, {"arrival": "Kom", "end": "Gik"}]
    log = read_warned(sample("two_times.csv"), "'Kom' is the arrival", end="Gik")
    assert log["start"].isna().all()
    assert (log["end"] - log["arrival"]).tolist() == pytest.approx([3, 2, 4])


def test_two_durations_that_add_up_to_the_stay():
    content = sample("end_wait_and_service.csv")
    calls = {call["service"]: call for call in offers(content, "which of the two")}
    assert set(calls) == {"Ventet_min", "Betjent_min"}
    assert means(quietly(content, **calls["Betjent_min"])) == [0.5, 2.5]


def test_only_timestamps_are_offered():
    calls = offers(sample("numbers_before_times.csv"), "start and the end of service.*qlib.fit")
    assert {header for call in calls for header in call.values()} == {"opened_ts", "closed_ts"}


def test_services_only():
    assert offers(sample("services_only.csv"), "no arrivals.*qlib.fit") == []


def test_gaps():
    assert read_warned(sample("gaps.csv"), "gap='gap', service='desk'")["service"].isna().all()
    log = read(sample("gaps.csv"), gap="gap", service="desk")
    assert log["arrival"].tolist() == [4.5, 6, 12, 14, 14.5, 18]
    assert log["service"].tolist() == [2, 3, 1, 2.5, 1.5, 2]


def test_unknown_start_settles_the_unit_of_the_service():
    log = read_warned(sample("unknown_start.csv"), "'Reached the desk' is the start")
    assert means(log) == [2.3333, 4]


@pytest.mark.parametrize(
    ("name", "cause"),
    [("stopwatch_dots.csv", r"reaches \.60"), ("service_holds_start.csv", "not lengths")],
)
def test_stopwatch_with_dots(name, cause):
    call, other = offers(sample(name), cause)  # no column of moments is offered as a duration
    assert call["unit"] == "m:ss" and other == call | {"unit": "minutes"}
    assert means(read(sample(name), **call)) == [0.1033, 0.3533]


def test_sheet_per_day():
    assert offers(sample("sheet_per_day.xlsx"), "Several sheets")[0] == {"sheet": ["Tue", "Fri"]}
    log = read(sample("sheet_per_day.xlsx"), sheet=["Tue", "Fri"])
    assert log["day"].tolist() == [0, 0, 0, 1, 1, 1]
    assert log.attrs["dates"] == ["Tue", "Fri"]


def test_row_set_aside_names_its_sheet():
    def second(book):
        book.copy_worksheet(book.active).append(["9:30", "9:29", "9:31"])

    book = workbook(rows(), "Kom,Ind,Gik", change=second)
    assert_hand_table(
        read_warned(book, "line 10: On the sheet 'Sheet Copy'", sheet=[0, 1]), 540, 540
    )
    refused(book, "sheet must be a name or a list", sheet=[])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (sample("side_by_side.csv"), "side by side.*one below the other"),
        (text([row * 2 for row in rows()], "Kom,Ind,Gik,Kom,Ind,Gik"), "side by side"),
        (sample("events.txt"), "line for each event.*one row"),
        (
            text(
                sorted(
                    [clock(600 + t), word, i]
                    for i, visit in enumerate(HAND)
                    for t, word in zip(visit, ["entra", "pasa", "sale"], strict=True)
                ),
                "hora,evento,cliente",
            ),
            "line for each event",
        ),
    ],
    ids=["side by side", "side by side in Danish", "events", "events in Spanish"],
)
def test_file_of_another_shape(content, message):
    refused(content, message)


def outcome(content):
    """The table, or else the tables that are offered, or else the start of the message."""
    try:
        return [quietly(content).to_numpy()]
    except ValueError as error:
        calls = getattr(error, "offers", [])
        return [quietly(content, **call).to_numpy() for call, _ in calls] or str(error)[:60]


@pytest.mark.parametrize(
    "path", sorted([*SAMPLES.rglob("*.csv"), *SAMPLES.rglob("*.txt")]), ids=lambda path: path.name
)
def test_sample_saved_again_gives_the_same(path):
    data = path.read_bytes()
    encoding = {"am_pm_tabs.txt": "utf-16", "title_and_semicolons.csv": "cp1252"}
    content = data.decode(encoding.get(path.name, "utf-8-sig"))
    separator = next(mark for mark in "\t;, " if mark in content)
    cells = list(csv.reader(content.splitlines(), delimiter=separator, skipinitialspace=True))
    expected = outcome(data)
    for encoding, separator, case in [
        ("utf-16", "\t", str.upper),
        ("cp1252", ";", str.lower),
        ("utf-8-sig", ",", str.title),
    ]:
        csv.writer(again := io.StringIO(), delimiter=separator).writerows(cells)
        np.testing.assert_equal(outcome(case(again.getvalue()).encode(encoding)), expected)


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
@pytest.mark.parametrize("form", [clock, str])
def test_position_is_no_evidence(order, form):
    body = [[i + 1, *(row[place] for place in order)] for i, row in enumerate(rows(form))]
    header = ",".join(["Nr", *(["Komst", "Aan de beurt", "Klaar"][place] for place in order)])
    assert_hand_table(read_warned(text(body, header), "'Komst' is the arrival"))


def test_four_times_are_not_guessed():
    body = [[clock(535 + visit[0]), *row] for visit, row in zip(HAND, rows(), strict=True)]
    calls = offers(text(body, "Billet,Kom,Ind,Gik"), "which column is which")
    assert {"arrival": "Kom", "start": "Ind", "end": "Gik"} in calls
    assert {"arrival": "Billet", "start": "Ind", "end": "Gik"} in calls


def test_arrivals_of_three_days_are_not_one_visit():
    body = [[clock(opening + visit[0]) for opening in (540, 660, 780)] for visit in HAND]
    with pytest.raises(UnclearLog):
        read(text(body, "Mandag,Tirsdag,Onsdag"))


@pytest.mark.parametrize(
    "header", ["start,arrival,end", "Start,Served,End", "arrival,end,start", "Begin,Balie,Exit"]
)
def test_headers_that_the_values_contradict(header):
    content = text(rows(), header)
    assert_hand_table(quietly(content, **offers(content, "Use the call")[0]))


def test_file_without_a_header():
    content = text(rows()).split("\n", 1)[1]
    assert_hand_table(read(content, **offers(content, "not under a header")[0]))


@pytest.mark.parametrize("other", ["Service time", "End"])
def test_waits_under_an_english_header(other):
    body = [
        [row[0], 60 * wait, row[2] if other == "End" else service]
        for row, wait, service in zip(rows(), WAITS, SERVICES, strict=True)
    ]
    assert_hand_table(read(text(body, f"Arrival,Waiting time (s),{other}")))


def test_arrival_follows_from_the_start_and_the_wait():
    body = [[*row[1:], wait] for row, wait in zip(rows(), WAITS, strict=True)]
    assert_hand_table(read(text(body, "start,end,wait")))


def test_gaps_start_again_each_day_and_the_first_may_be_empty():
    log = read("day,Interarrival time,service\n1,-,2\n1,1.5,2\n1,3,1\n2,2,4\n2,1,1")
    assert log[["day", "arrival"]].to_numpy().tolist() == [
        [0, 0],
        [0, 1.5],
        [0, 4.5],
        [1, 2],
        [1, 3],
    ]


def test_lost_gap_and_a_footer_are_pointed_out():
    content = "n,gap,service\n1,2,2\n2,?,2\n3,3,1\n4,1,5\nPromedio,2,2.5"
    log = read_warned(content, "(?s)line 3.*line 6.*too early")
    assert log["arrival"].tolist() == [2, 5, 6]


def test_durations_that_were_not_used_are_named():
    body = [
        [*row, wait, 7 - i % 3] for i, (row, wait) in enumerate(zip(rows(), WAITS, strict=True))
    ]
    content = text(body, "arrival,start,end,Ventetid,Varer")
    assert_hand_table(read_warned(content, "Not used.*: 'Ventetid'.$"))


def test_seconds_that_cannot_be_minutes():
    body = [[row[0], row[2], 60 * s] for row, s in zip(rows(), SERVICES, strict=True)]
    content = text(body, "arrival,end,service")
    assert offers(content, "longer than") == [{"service_unit": "seconds"}]
    assert_hand_table(read(content, service_unit="seconds"))


def test_service_that_was_rounded_up_starts_on_arrival():
    log = read("arrival,end,service\n9:00:00,9:01:40,1.67")
    assert log["start"].tolist() == [540]


def test_label_of_the_day_in_another_language():
    content = text(rows(before=["mandag"]) + rows(before=["fredag"]), "Dag,Kom,Ind,Gik")
    assert offers(content, "start again")[0] == {"date": "Dag"}
    content = text(rows(before=[1]) + rows(opening=840, before=[2]), "Dag,Kom,Ind,Gik")
    assert read_warned(content, "date='Dag'")["day"].max() == 0
    assert_hand_table(quietly(content, date="Dag"), 540, 840)


def test_waiting_time_that_is_a_time_of_day_is_no_wait():
    content = text(rows(), "Arrival,Waiting time,End")
    assert_hand_table(read_warned(content, "'Waiting time' is the start"))


def test_fuller_readings_are_in_the_attrs():
    content = text([[row[0], row[2]] for row in rows()], "Arrival,Kasir")
    calls = [call for call, _ in read_warned(content, "end='Kasir'").attrs["offers"]]
    assert calls == [{"arrival": "Arrival", role: "Kasir"} for role in ("start", "end")]
    assert read(content, **calls[1]).attrs["offers"] == []


def test_plain_numbers_that_may_be_seconds():
    content = text(rows(lambda m: 60 * m + 7, opening=0), "Geliş,Başlama,Bitiş")
    ((call, _),) = read_warned(content, 'unit="seconds"').attrs["offers"]
    assert_hand_table(quietly(content, **call), 7 / 60)


def test_english_header_of_a_duration_over_something_else():
    body = [[*row, 7 + i % 2] for i, row in enumerate(rows())]
    content = text(body, "t1,t2,t3,srv")
    assert_hand_table(quietly(content, **offers(content, "service=False")[0]))


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("No,Jam,Menit,Detik,Lama", lambda s: [9, s // 60, s % 60]),
        ("id,arrival_h,arrival_min,arrival_sec,service", lambda s: [1, s // 60, s % 60]),
        ("N,Hora,Minuto,Atención", lambda s: [9 + s // 60, s % 60]),
        ("n,min,sec,service", lambda s: [s // 60, s % 60]),
    ],
)
def test_time_in_parts(header, form):
    times = [4, 21, 50, 67, 80, 115, 131, 140, 172, 200]
    body = [[i + 1, *form(time), 2 + i % 3] for i, time in enumerate(times)]
    refused(text(body, header), "parts of one time.*one cell")


def test_whole_minutes_beside_seconds_of_service_are_not_one_time():
    body = list(zip([1, 2, 2, 4, 4, 7, 7, 9], [45, 50, 20, 31, 58, 40, 12, 33], strict=True))
    calls = offers(text(body, "Llegada (min),Servicio (s)"), "Use the call")
    assert {"arrival": "Llegada (min)", "service": "Servicio (s)"} in calls


@pytest.mark.parametrize("turns", [[0, 1] * 4, [0, 0, 0, 1, 0, 0, 1, 0], [0, 1, 2] * 2 + [0, 1]])
def test_start_and_end_for_each_server(turns):
    body = [
        [row[0], *["", ""] * turn, *row[1:], *["", ""] * (2 - turn)]
        for row, turn in zip(rows(), turns, strict=True)
    ]
    refused(text(body, "Datang,M1,S1,M2,S2,M3,S3"), "Each server.*one column")
    refused(text(body, "Arrival,Start,End,Start,End,Start,End"), "Each server")
    log = read_warned(text(body, "Arrival,M1,S1,M2,S2,M3,S3"), "'M1'.*Each server")
    assert log["arrival"].tolist() == [540 + visit[0] for visit in HAND]
    assert log.attrs["offers"] == []


def test_prices_are_not_offered_as_durations():
    body = [[1 + i % 3, service, 12_500 + 700 * (3 * i % 5)] for i, service in enumerate(SERVICES)]
    calls = read_warned(text(body, "gap,atención,monto"), "service='atención'").attrs["offers"]
    assert not any("monto" in call.values() for call, _ in calls)


@pytest.mark.parametrize(
    "header", ["Llegada,Servicio min,Servicio seg", "arrival,service_min,service_s"]
)
def test_duration_in_parts(header):
    body = [
        [row[0], s, 37 * i % 60] for i, (row, s) in enumerate(zip(rows(), SERVICES, strict=True))
    ]
    refused(text(body, header), "parts of one time")


def test_service_in_two_units_is_not_offered_as_the_wait():
    body = [[row[0], s, 60 * s] for row, s in zip(rows(), SERVICES, strict=True)]
    calls = offers(text(body, "arrival,service (min),service (s)"), "Several columns")
    assert calls == [{"service": "service (min)"}]  # the seconds give the same table
