"""The hand table of notebook 01, and ways to write it down and to check what is read."""

import io
import warnings
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from qlib.logs import read_log

SAMPLES = Path(__file__).parent / "samples"
# Minutes after opening: arrival, start and end.
HAND = [(1, 1, 4), (3, 4, 6), (5, 6, 10), (7, 10, 11), (8, 11, 12), (13, 13, 15), (14, 15, 16)]
HAND += [(17, 17, 20)]
SERVICES = [3, 2, 4, 1, 1, 2, 1, 3]


def clock(minutes):
    return f"{minutes // 60 % 24}:{minutes % 60:02}"


def dial(minutes):
    return f"{(minutes // 60 - 1) % 12 + 1}:{minutes % 60:02}"


def am_pm(minutes):
    return f"{dial(minutes)} {'PM' if minutes % 1440 >= 720 else 'AM'}"


def rows(form=clock, opening=540, before=(), after=lambda service: ()):
    """The hand table, each time written by `form`, between any further cells."""
    return [
        [*before, *(form(opening + time) for time in times), *after(service)]
        for times, service in zip(HAND, SERVICES, strict=True)
    ]


def text(body, header="arrival,start,end", separator=","):
    lines = [header.split(","), *body]
    return "\n".join(separator.join(map(str, cells)) for cells in lines) + "\n"


def workbook(body, header="arrival,start,end", number_format=None, change=lambda book: None):
    book = openpyxl.Workbook()
    for cells in [header.split(","), *body]:
        book.active.append(cells)
    for row in book.active.iter_rows(min_row=2) if number_format else []:
        for cell in row:
            cell.number_format = number_format
    change(book)
    book.save(file := io.BytesIO())
    return file.getvalue()


def read(content, **arguments):
    """Read text or bytes. Any warning is a failure."""
    with warnings.catch_warnings(action="error"):
        return read_log(_file(content), **arguments)


def read_warned(content, match, **arguments):
    with pytest.warns(UserWarning, match=match) as caught:
        log = read_log(_file(content), **arguments)
    assert len(caught) == 1
    return log


def refused(content, match, **arguments):
    with pytest.raises(ValueError, match=match):
        read(content, **arguments)


def assert_hand_table(log, *openings):
    """The log is the hand table, once for each day's opening time (09:00 by default)."""
    expected = [
        [day, *(opening + time for time in times), service]
        for day, opening in enumerate(openings or [540])
        for times, service in zip(HAND, SERVICES, strict=True)
    ]
    assert list(log.columns) == ["day", "arrival", "start", "end", "service"]
    np.testing.assert_allclose(log.to_numpy(), expected, rtol=0, atol=1e-4)


def _file(content):
    return io.BytesIO(content.encode() if isinstance(content, str) else content)
