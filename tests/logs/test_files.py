"""Encodings, separators, quotes, workbooks, and files that are no table."""

import datetime as dt
import io
import zipfile

import pytest

from qlib.logs import files, read_log
from tests.logs.helpers import (
    SAMPLES,
    SERVICES,
    assert_hand_table,
    read,
    read_warned,
    refused,
    rows,
    text,
    workbook,
)


@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac-roman"],
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(encoding, newline):
    assert_hand_table(read(("Café\n" + text(rows())).replace("\n", newline).encode(encoding)))


@pytest.mark.parametrize(
    ("encoding", "header"),
    [
        ("cp1252", "Arrivée à côté"),
        ("cp1251", "Время прихода"),
        ("cp932", "到着時刻"),
    ],
)
def test_header_in_an_old_code_page_can_be_named(encoding, header):
    assert_hand_table(read(text(rows(), f"{header},start,end").encode(encoding), arrival=header))


@pytest.mark.parametrize("separator", [",", ";", "\t", "|", ", ", " ", "   "])
def test_separators(separator):
    assert_hand_table(read(text(rows(), separator=separator)))


def test_numbers_between_spaces_are_not_millions():
    assert_hand_table(read(text(rows(str), separator=" ")))


def test_separator_in_a_title_does_not_mislead():
    assert_hand_table(read("Bank; Monday; rain; cold\n" + text(rows())))


def test_one_column_is_not_split_at_spaces_or_decimal_commas():
    assert read("arrival time\n1:01 PM\n1:03 PM")["arrival"].tolist() == [781, 783]
    assert read("arrival\n1,5\n2,5")["arrival"].tolist() == [1.5, 2.5]


@pytest.mark.parametrize(
    "note", ['"slow, rude"', '"two\nlines"', '"unclosed', '"', "a, b", "a long note" * 9 + "\0"]
)
def test_quotes_in_notes_swallow_no_row(note):
    assert_hand_table(read(text(rows(after=lambda _: [note]), "arrival,start,end,note")))


def test_lines_are_counted_as_in_an_editor():
    content = 'Title\n\narrival,start,end,note\n1,1,2,"a\nb"\n\n3,2,4,'
    assert read_warned(content, "line 7").attrs["set_aside"][0][0] == 7


@pytest.mark.parametrize(
    ("form", "number_format"),
    [
        (lambda m: dt.time(m // 60, m % 60), None),
        (lambda m: dt.datetime(2026, 2, 3, m // 60, m % 60), None),
        (lambda m: dt.timedelta(minutes=m), None),
        (lambda m: m / 1440, "h:mm"),
        (lambda m: m / 1440 - 1e-12, "h:mm:ss AM/PM"),
        (lambda m: m, None),
    ],
)
def test_workbook_cells(form, number_format):
    assert_hand_table(read(workbook(rows(form), number_format=number_format)))


@pytest.mark.parametrize("number_format", ["h:mm", "[h]:mm:ss"])
def test_workbook_times_over_24_hours(number_format):
    book = workbook(rows(lambda m: m / 1440, 1430), number_format=number_format)
    assert_hand_table(read(book), 1430)


def test_workbook_cell_that_lost_its_format():
    body = rows(lambda m: dt.time(m // 60, m % 60))
    body[3][0] = 547 / 1440
    assert_hand_table(read(workbook(body)))


@pytest.mark.parametrize("number_format", ["h:mm", "hh:mm:ss"])
def test_minutes_that_a_spreadsheet_took_for_hours(number_format):
    body = [[(541 + i) / 1440, service / 24] for i, service in enumerate(SERVICES)]
    book = workbook(body, "arrival,service", number_format)
    refused(book, 'service_unit="m:ss"')
    assert read(book, service_unit="m:ss")["service"].tolist() == SERVICES


def test_seconds_that_a_spreadsheet_took_for_minutes():
    book = workbook([[541 / 1440, 45 / 1440], [543 / 1440, 30 / 1440]], "arrival,service", "h:mm")
    refused(book, "0:45 could be")
    assert read(book, service_unit="m:ss")["service"].tolist() == [0.75, 0.5]


def test_stopwatch_that_a_spreadsheet_took_for_hours():
    book = workbook(rows(lambda m: (2 * m + 0.5) / 24, 0), number_format="[h]:mm:ss")
    refused(book, 'unit="m:ss"')
    assert read(book, unit="m:ss")["end"].tolist() == [
        8.5,
        12.5,
        20.5,
        22.5,
        24.5,
        30.5,
        32.5,
        40.5,
    ]


def test_clock_that_a_spreadsheet_took_for_a_date():
    book = workbook([[dt.date(2026, month, 9)] for month in (1, 3, 5, 7)], "arrival")
    refused(book, "2026-01-09")


def test_formula_gives_its_saved_value():
    book = workbook([[1, 2, "=B2+3"]])
    with zipfile.ZipFile(io.BytesIO(book)) as old, zipfile.ZipFile(new := io.BytesIO(), "w") as out:
        for name in old.namelist():
            out.writestr(
                name, old.read(name).replace(b"<v />", b"<v>5</v>").replace(b"<v><", b"<v>5<")
            )
    assert read(new.getvalue())["end"].tolist() == [5]


def test_formula_without_a_saved_value_is_not_taken_for_a_blank():
    assert read_warned(workbook([[1, 2, "=B2+3"]]), "no saved value")["end"].isna().all()


def test_several_sheets():
    book = workbook(rows(), change=lambda book: book.copy_worksheet(book.active))
    refused(book, r"\['Sheet', 'Sheet Copy'\].*sheet='Sheet'")
    refused(book, "sheet must be one of", sheet="Friday")
    assert_hand_table(read(book, sheet="sheet copy"))
    assert_hand_table(read(book, sheet=1))


def test_unfilled_sheet_is_no_rival():
    book = workbook(rows(), change=lambda book: book.create_sheet("New", 0).append(["arrival"]))
    assert_hand_table(read(book))


def test_content_decides_the_kind_of_file(tmp_path):
    for source, name in [("workbook.xlsx", "log.csv"), ("clean.csv", "log.xlsx")]:
        (tmp_path / name).write_bytes((SAMPLES / source).read_bytes())
        assert_hand_table(read_log(str(tmp_path / name)))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \r\n", "empty"),
        (b",,\n,,\n", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not a table"),
        pytest.param(b'{"arrival":1},' * 9000, "not a table", id="one long line"),
        (b"%PDF-1.7", "not a table"),
        (b"PK\x03\x04 cut short", "not a table"),
        (b"\xd0\xcf\x11\xe0", "old .xls"),
        (b"Dear diary,\nthe queue was long.", "not a table"),
        (b"9:01,9:01,9:04\n9:03,9:04,9:06", "under a header"),
    ],
)
def test_file_that_is_no_log(content, message):
    refused(content, message)


def test_size_limit_holds_for_the_unpacked_file(monkeypatch):
    book = workbook(rows() * 100)
    monkeypatch.setattr(files, "LARGEST_FILE", len(book))
    refused(book, "over the limit")
    refused(text(rows() * 1000), "over the limit")


@pytest.mark.parametrize("save", [text, workbook])
def test_limits_on_rows_and_cells(monkeypatch, save):
    monkeypatch.setattr(files, "MOST_ROWS", 400)
    monkeypatch.setattr(files, "MOST_CELLS", 4000)
    arrivals = [[time] for time in range(1, 1300, 2)]
    assert len(read(save(arrivals[:400] + [["", ""]] * 900, "arrival,note"), unit="minutes")) == 400
    refused(save(arrivals, "arrival"), "over the limit of 400 rows")
    refused(
        save([row * 50 for row in arrivals[:99]], "arrival,note"), "over the limit of 4,000 cells"
    )


def test_workbook_with_cells_far_from_the_table(monkeypatch):
    def far_right(book):
        for row in range(1, 10):
            book.active.cell(row, 16_000, "x")

    book = workbook(rows(), change=far_right)
    assert_hand_table(read(book))
    monkeypatch.setattr(files, "MOST_CELLS", 1000)
    refused(book, "over the limit")


def test_missing_file_is_named_without_its_folder(tmp_path):
    with pytest.raises(FileNotFoundError, match="^Cannot open log.csv") as caught:
        read_log(tmp_path / "log.csv")
    assert tmp_path.name not in str(caught.value)


def test_path_of_the_wrong_type():
    with pytest.raises(TypeError, match="path must be .*BytesIO"):
        read_log(b"arrival\n1")
