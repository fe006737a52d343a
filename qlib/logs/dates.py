"""Dates. They only tell days apart and say which follows which.

So 03/02/2026 needs no argument: of its two readings, the one that keeps the log's dates closest
together is taken, and the other would give the same days.
"""

import datetime as dt
import re
import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from qlib.logs.cells import looks_like_date, read_cell
from qlib.validate import Floats


def day_labels(texts: list[str]) -> list[str]:
    """Return a date column without times of day, and with "" for "as above"."""
    labels = {}
    for text in set(texts):
        cell = read_cell(text)
        ditto = cell.kind == "blank" or re.fullmatch(r"(?i)\W+|ditto|same", text)
        labels[text] = "" if ditto else cell.date or " ".join(text.lower().split())
    return [labels[text] for text in texts]


def filled_down(labels: list[Any]) -> list[Any]:
    """Return labels with each "" replaced by the label above, or at the top by the first one."""
    last = next((label for label in labels if label != ""), "")
    return [last := label or last for label in labels]


def day_numbers(labels: Iterable[str]) -> dict[str, float]:
    """Return a running number for each label that is a date."""
    texts = sorted(filter(looks_like_date, set(labels)))
    if not texts:
        return {}
    readings = [_read(texts, day_first=day_first) for day_first in (True, False)]
    if np.isnan(readings).all():
        return {}
    best = min(readings, key=lambda days: (np.isnan(days).sum(), np.ptp(days[~np.isnan(days)])))
    return {text: day for text, day in zip(texts, best, strict=True) if not np.isnan(day)}


def date_shown(label: str) -> str:
    """Return a label as an ISO date, unless its year or its order of day and month is in doubt."""
    if not (looks_like_date(label) and re.search(r"\d{4}", label)):
        return label
    one, other = (_read([label], day_first=day_first)[0] for day_first in (True, False))
    return dt.date.fromordinal(int(one)).isoformat() if one == other else label


def _read(texts: list[str], *, day_first: bool) -> Floats:
    days = np.full(len(texts), np.nan)
    for i, text in enumerate(texts):
        if re.fullmatch(r"\d+/\d+|\d\d?\W*[a-z]+\W*|[a-z]+\W*\d\d?", text):
            text += "/2000" if "/" in text else " 2000"  # any year will do, if it has 29 February
        with warnings.catch_warnings(action="ignore"):  # that 13/02 has its day first
            first = day_first and not re.search(r"\d{4}[-/.]?\d", text)
            date = pd.to_datetime(text, dayfirst=first, format="mixed", errors="coerce")
            if pd.isna(date) and not re.search(r"\d{4}", text):  # pandas 2 has no year 1 to assume
                date = pd.to_datetime(f"{text} 2000", dayfirst=first, errors="coerce")
        if not pd.isna(date):
            days[i] = date.toordinal()
    return days
