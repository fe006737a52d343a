"""Small logs for the tests of the field study."""

import html
import io
import re
import warnings
from pathlib import Path

import pandas as pd

import qlib
from tests.fieldwork.known_queues import Queue, steady

SAMPLES = Path(__file__).parents[1] / "logs" / "samples"
TWO_SERVERS = Queue("two servers", 2, steady(1, 2), 1.6)
ONE_SERVER = Queue("one server", 1, steady(0.8, 2), 1)
TIMER = "date,arrival,start,end,gave_up,watch_start,watch_end"


def read(source, **arguments):
    """Read a sample by its name, or the text of a file."""
    file = io.BytesIO(source.encode()) if "\n" in source else SAMPLES / source
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return qlib.read_log(file, **arguments)


def clock(minutes):
    return "" if pd.isna(minutes) else f"{pd.Timestamp(round(60 * minutes), unit='s'):%H:%M:%S}"


def as_text(log):
    """Return a log of one day as the text of a file."""
    return log[["arrival", "start", "end"]].map(clock).to_csv(index=False)


def timer_text(rows, start=540, end=600):
    """Return the timer's file for rows of (arrival, start, end, gave_up)."""
    lines = [",".join(["2026-03-02", *map(clock, [*row, start, end])]) for row in rows]
    return "\n".join([TIMER, *lines])


def text_of(path):
    """Return what a reader sees in a report."""
    body = path.read_text(encoding="utf-8").partition("<body>")[2]
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", body)).split())
