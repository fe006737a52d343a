"""The timer's file. Every row names its observation period, so no day or hour is in doubt."""

import numpy as np
import pandas as pd

from qlib.logs.cells import read_cell
from qlib.logs.dates import date_shown, day_labels, day_numbers, filled_down
from qlib.logs.days import DAY, HALF_DAY
from qlib.logs.table import Table

MOMENTS = ["arrival", "start", "end", "gave_up"]


def read_timer(table: Table) -> tuple[pd.DataFrame, list[tuple[int, float, float]]]:
    """Return a row for each customer, with its `kind` and its `fault`, and the periods watched."""
    texts = pd.DataFrame(table.columns).reindex(columns=[*MOMENTS, "watch_start", "watch_end"])
    texts = texts.fillna("")
    known = {text: _minutes(text) for text in set(texts.to_numpy().flat)}
    times = texts.map(known.__getitem__)
    unread = np.isinf(times).any(axis=1)
    times = times.replace(np.inf, np.nan)
    labels = pd.Series(filled_down(day_labels(table.columns["date"])))
    numbers = day_numbers(labels)
    opens = times["watch_start"]
    closes = opens + (times["watch_end"] - opens) % DAY
    middle = (opens + closes) / 2  # a time belongs to the turn of the clock nearest to its period
    rows = (times[MOMENTS].sub(middle, axis=0) + HALF_DAY) % DAY - HALF_DAY
    rows = rows.add(middle, axis=0).round(9)
    arrival, start, end, gave_up = (rows[role] for role in MOMENTS)
    opens, closes = opens.round(9), closes.round(9)
    lost = closes.isna() | (arrival < opens) | (arrival > closes)
    rules = {
        "its watch_start or watch_end is missing, or is not a clock time": closes.isna(),
        "the arrival is not between watch_start and watch_end": lost,
        "one of its cells is not a clock time": unread,
        "the start is before the arrival": start < arrival,
        "the end is before the start": end < start,
        "it has an end but no start": arrival.notna() & start.isna() & end.notna(),
        "the time of giving up is before the arrival": gave_up < arrival,
        "it has both an end and a time of giving up": gave_up.notna() & end.notna(),
    }
    fault = np.select(list(rules.values()), list(rules), "")
    kinds = {
        "lost": lost | ((fault != "") & arrival.isna()),
        "mistyped": fault != "",
        "nobody": rows.isna().all(axis=1)
        & ~pd.concat([labels, opens], axis=1).duplicated(keep=False),
        "already_there": arrival.isna(),
        "gave_up": gave_up.notna(),
        "still_there": end.isna(),
    }
    day = pd.factorize(labels.map(lambda label: numbers.get(label, label)).where(closes.notna()))[0]
    periods = pd.DataFrame({"day": day, "start": opens, "end": closes})[closes > opens]
    rows = rows.assign(day=day, service=end - start, fault=fault)
    rows["date"] = labels.map({label: date_shown(label) for label in set(labels)})
    rows["kind"] = np.select(list(kinds.values()), list(kinds), "")
    return rows, sorted(set(periods.itertuples(index=False, name=None)))


def _minutes(text: str) -> float:
    """Return minutes from midnight: NaN for an empty cell, and infinity for one that is no time."""
    cell = read_cell(text)
    if cell.kind == "number" and cell.value < 1:  # a spreadsheet's fraction of a day
        return round(cell.value * DAY * 60) / 60
    return cell.value % DAY if cell.kind in ("pair", "clock", "blank") else np.inf
