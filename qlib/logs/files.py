"""Opening a file: delimited text or a workbook becomes numbered rows of text.

A workbook's cells are written out as text too, so that one set of rules reads both kinds of file.
"""

import codecs
import contextlib
import csv
import datetime as dt
import io
import itertools
import os
import re
import sys
import unicodedata
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import IO, Any

import charset_normalizer

from qlib import validate
from qlib.logs.cells import holds_time

Source = str | os.PathLike[str] | IO[bytes]
Row = tuple[int, list[str]]
"""A line number, as an editor or a spreadsheet shows it, and the cells of that line."""

Sheet = str | int | Sequence[str | int] | None

LARGEST_FILE = 100_000_000
MOST_ROWS, MOST_CELLS = 200_000, 4_000_000
LAST_LINE = 2**20
"""A spreadsheet has no more lines than this, empty ones included."""
WIDEST = 200
"""Columns after this one are not read."""
TOP = 200
"""How many rows are searched for the separator and the header."""

NOT_A_TABLE = "This is not a table that can be read. Save the log as .csv or .xlsx."
_UNSAVED_FORMULA = re.compile(rb"(?:</f>|<f [^<>]*/>)(?:<v ?/>|<v></v>)?</c>")


def name_of(source: Source) -> str:
    """Return the file's name without its folder, which has no place in a saved notebook."""
    name = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    if not isinstance(name, str | os.PathLike):
        return "The log"
    return re.split(r"[\\/]", os.fspath(name).rstrip("\\/"))[-1]


def read_sheets(source: Source, sheet: Sheet) -> dict[str, Iterator[Row]]:
    """Return the rows that are not empty, for each sheet that might hold the log."""
    data = _read_bytes(source)
    _check_size(size=len(data))
    if data.startswith(b"PK\x03\x04"):
        return _workbook_sheets(data, sheet)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("This is an old .xls workbook, or has a password. Save it as plain .xlsx.")
    text = _decode(data).strip("\ufeff\x1a")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").rstrip()
    _check_size(rows=_count(r"\w.*", text), line=text.count("\n"))
    if not text:
        raise ValueError("The file is empty.")
    lines = text.split("\n")
    top = list(itertools.islice(filter(None, lines), TOP))
    if max(map(len, top)) > 50_000:
        raise ValueError(NOT_A_TABLE)
    separator = _separator(top)
    _check_size(cells=sum(line.rstrip(separator).count(separator) for line in lines))
    return {"": _text_rows(lines, separator)}


def _chosen(names: list[str], sheet: str | int) -> str:
    """Return the sheet that has this name, or else this place."""
    same = [name for name in names if name.strip().lower() == str(sheet).strip().lower()]
    if not same and isinstance(sheet, int) and sheet >= 0:
        same = names[sheet : sheet + 1]
    if not same:
        raise ValueError(f"sheet must be one of {names}, but it is {validate.shown(sheet)}.")
    return same[0]


def tidy(text: str) -> str:
    """Return text without outer spaces, invisible marks or special forms of plain characters."""
    if not text.isascii():
        text = re.sub("[\u200b-\u200f\ufeff]", "", unicodedata.normalize("NFKC", text))
        text = re.sub(r"\d", lambda digit: str(int(digit[0])), text)  # Arabic digits, for example
    return text.strip()


def _read_bytes(source: Source) -> bytes:
    if isinstance(source, str | os.PathLike):
        try:
            with Path(source).expanduser().open("rb") as file:
                return file.read(LARGEST_FILE + 1)
        except OSError as error:
            raise type(error)(
                f"Cannot open {name_of(source)}: {error.strerror}. Check its name and its folder."
            ) from None
    if not hasattr(source, "read") or isinstance(source, io.TextIOBase):
        raise TypeError(
            "path must be a file's name or a binary file, such as io.BytesIO(content), "
            f"but its type is {type(source).__name__}."
        )
    if source.seekable():
        source.seek(0)  # a notebook cell that is run again reads the same upload again
    return source.read(LARGEST_FILE + 1)


def _count(form: Any, text: Any) -> int:
    return sum(1 for _ in itertools.islice(re.finditer(form, text), 2 * MOST_ROWS))


def _check_size(size: int = 0, rows: int = 0, cells: int = 0, line: int = 0) -> None:
    limits = {
        f"{LARGEST_FILE // 10**6} MB, unpacked": size > LARGEST_FILE,
        f"{MOST_ROWS:,} rows": rows > MOST_ROWS + TOP or line > LAST_LINE,  # TOP is for a title
        f"{MOST_CELLS:,} cells": cells > MOST_CELLS,
    }
    for limit in (limit for limit, passed in limits.items() if passed):
        raise ValueError(
            f"The file is over the limit of {limit}. Save a copy with only the days and the "
            "columns that you need."
        )


def _decode(data: bytes) -> str:
    top = data[:4096]
    if top.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif top.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif top.count(0) > len(top) / 4:
        encoding = "utf-16-le" if top[1::2].count(0) > top[::2].count(0) else "utf-16-be"
    else:
        encoding = "utf-8"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.decode(_code_page(top), errors="replace")
    controls = len(re.findall("[\0-\x08]", text[:4096]))
    if text.startswith(("%PDF", "{\\rtf")) or controls > len(text[:4096]) / 100:
        raise ValueError(NOT_A_TABLE)
    return text


def _code_page(top: bytes) -> str:
    """Guess an 8-bit encoding. Times are the same in all, so a wrong guess only garbles words."""
    words = [word for word in re.findall(rb"[\x40-\xff]+", top) if not word.isascii()]
    if not re.search(rb"[\x80-\xff]{3}", top):  # only accents: too little for a detector to go on
        return "cp1252"
    pages = ["cp1252", "cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949"]
    guess = charset_normalizer.from_bytes(b" ".join(words), cp_isolation=pages).best()
    return guess.encoding if guess else "cp1252"


def _separator(lines: list[str]) -> str:
    """Return the separator that leaves most of the text as whole times."""

    def score(separator: str) -> tuple[int, int]:
        rows = [cells for _, cells in _text_rows(lines, separator)]
        times = sum(len(cell) for cells in rows for cell in cells if holds_time(cell))
        return times, max(map(len, rows), default=0)

    # A separator shows in the header too; a comma among digits alone is a decimal mark.
    worded = "".join(line for line in lines if any(map(str.isalpha, line))) or "".join(lines)
    found = [separator for separator in "\t;,|" if separator in worded]
    # Spaces also come within cells, so they count only if they split every line alike.
    alike = len({len(line.split()) for line in lines}) == 1
    whole = [line for line in lines if not re.fullmatch(r"\d+( \d+){2,}", line)]  # no millions
    if not found and alike and not any(map(holds_time, whole)):
        return " "
    return max(found, key=score, default="\t")


def _text_rows(lines: list[str], separator: str) -> Iterator[Row]:
    if separator == " ":
        lines = [" ".join(line.split()) for line in lines]
    done = 0
    while done < len(lines):
        line, taken = lines[done], 1
        if '"' in line:
            cells, taken = _quoted_row(lines[done : done + 50], separator)
        else:
            cells = line[: len(line.rstrip(separator)) + 20].split(separator, WIDEST)
        cells = [sys.intern(tidy(cell)) for cell in cells[:WIDEST]]
        if any(cells):
            yield done + 1, cells
        done += taken


def _quoted_row(lines: list[str], separator: str) -> tuple[list[str], int]:
    """Return the first row and its number of lines. A stray quote must not swallow later rows."""
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=separator, skipinitialspace=True)
    try:
        cells = next(reader)
    except csv.Error:
        raise ValueError(NOT_A_TABLE) from None
    swallowed = any(
        separator in part and any(map(holds_time, part.split(separator)))
        for cell in cells
        if "\n" in cell
        for part in cell.split("\n")
    )
    return (lines[0].split(separator), 1) if swallowed else (cells, reader.line_num)


def _workbook_sheets(data: bytes, sheet: Any) -> dict[str, Iterator[Row]]:
    with _damaged():
        archive = zipfile.ZipFile(io.BytesIO(data))
    _check_size(size=sum(part.file_size for part in archive.infolist()))
    with _damaged():
        xml = b"".join(archive.read(name) for name in archive.namelist() if "worksheets/" in name)
    filled = _count(rb"(?s)</(?:\w+:)?(?:v|is|f)>.*?(?:row>|\Z)", xml)
    _check_size(rows=filled, cells=xml.count(b"c>"))
    with _damaged():
        pages = _load(data, values=True)
        formulas = _load(data, values=False) if _UNSAVED_FORMULA.search(xml) else {}
    names = [name for name, page in pages.items() if page.sheet_state == "visible"]
    if sheet is not None:
        several = isinstance(sheet, Sequence) and not isinstance(sheet, str)
        names = [_chosen(list(pages), one) for one in (sheet if several else [sheet])]
    return {name: _sheet_rows(pages[name], formulas.get(name), filled) for name in names}


@contextlib.contextmanager
def _damaged() -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, and cells that are set aside
            yield
    except Exception as error:  # a damaged workbook fails in any of a dozen ways
        raise ValueError(NOT_A_TABLE) from error


def _load(data: bytes, *, values: bool) -> dict[str, Any]:
    import openpyxl  # slow to import, and only workbooks need it

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values)
    for page in book.worksheets:
        page.reset_dimensions()  # some programs state a wrong size, which would cut rows off
    return {page.title: page for page in book.worksheets}


def _sheet_rows(page: Any, formulas: Any, filled: int) -> Iterator[Row]:
    rows: Iterable[Any] = page.rows
    if formulas is not None:  # where no value was saved, show the formula in place of a blank
        rows = (
            [
                b if a.value is None and a.data_type == "n" else a
                for a, b in zip(*pair, strict=False)
            ]
            for pair in zip(rows, formulas.rows, strict=False)
        )
    found, seen = [], 0
    with _damaged():
        for line, row in enumerate(rows, start=1):
            # One cell far to the right makes a row long, and nearly all of it empty.
            seen += min(len(row), WIDEST) // 4 + len(row) // 100
            if seen > MOST_CELLS or line > LAST_LINE:
                break
            cells = [sys.intern(_cell_text(cell)) for cell in row[:WIDEST]]
            if any(cells):
                found.append((line, cells))
                if len(found) == filled and formulas is None:
                    break  # what follows is only formatting
    _check_size(cells=seen, line=line if found else 0)
    yield from found


def _cell_text(cell: Any) -> str:
    """Return a cell much as it was typed: 3:00 is stored as three hours, whatever was meant."""
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, dt.time) and value.second:
        return value.isoformat()
    if isinstance(value, float):
        text = f"{value:.12f}".rstrip("0").rstrip(".") if abs(value) < 1000 else repr(value)
        return f"{text}0" if text[-4:-3] == "." else text  # 1.234 could pass for thousands
    if isinstance(value, dt.datetime):
        if value.year > 1904:
            timeless = value.time() == dt.time() and "h" not in cell.number_format.lower()
            return str(value.date() if timeless else value)
        # 24 hours or more, in a cell that shows a time of day, comes as one of the first dates.
        value -= dt.datetime(1904, 1, 1) if value.year == 1904 else dt.datetime(1899, 12, 31)
    if isinstance(value, dt.time):
        seconds = value.hour * 3600 + value.minute * 60 + value.second + value.microsecond / 1e6
    elif isinstance(value, dt.timedelta):
        seconds = value.total_seconds()
    else:
        return tidy(str(value))
    minutes, seconds = divmod(round(seconds, 3), 60)
    text = f"{int(minutes // 60)}:{int(minutes % 60):02}"
    return f"{text}:{seconds:06.3f}" if seconds or "s" in cell.number_format.lower() else text
