"""`read_log`: the arguments, the finished table, and the one warning."""

import functools
import itertools
import warnings
from collections.abc import Iterable
from typing import Literal

import numpy as np
import pandas as pd

from qlib import validate
from qlib.logs.cells import holds_time
from qlib.logs.columns import NAMES
from qlib.logs.doubts import Arguments, Offer, UnclearLog, listed, tried
from qlib.logs.files import Row, Sheet, Source, name_of, read_sheets
from qlib.logs.table import find_sheet, find_table
from qlib.logs.timer import read_timer
from qlib.logs.units import UNITS
from qlib.logs.visits import read_visits

Choice = str | Literal[False] | None
"""A column's header; None to find the column; False to leave it out."""
LINES_SHOWN = 20
_INCOMPLETE = ["line", "day", "arrival", "start", "end", "gave_up", "kind"]
_ALLOWED = {"unit": UNITS, "service_unit": UNITS, "decimal": (".", ",")}


def read_log(
    path: Source,
    arrival: str | None = None,
    start: Choice = None,
    end: Choice = None,
    service: Choice = None,
    sheet: Sheet = None,
    *,
    date: Choice = None,
    unit: str | None = None,
    service_unit: str | None = None,
    decimal: str | None = None,
    one_day: bool | None = None,
    afternoon: bool | None = None,
    gap: Choice = None,
    wait: Choice = None,
) -> pd.DataFrame:
    r"""Read a log with a row for each customer, from CSV, tab-separated text or .xlsx.

    The result has the columns day (0, 1, ...), arrival, start, end and service, sorted by day and
    arrival. Times are minutes, and clock times count from that day's midnight. A column that is
    neither in the file nor follows from the others is NaN. Rows that cannot be used are named in
    one warning, and in `.attrs["set_aside"]` as (line, reason). docs/log-format.md has the rest.

    Most files need only `path`, a file's name or a binary file. Where a file can be read in two
    ways, an `UnclearLog` gives a call for each, with some of the other arguments:

    - `arrival`, `start`, `end`, `service`, `date`, `gap` (interarrival times), `wait`: a column's
      header. False leaves a column out.
    - `sheet`: a sheet's name, or its place counting from 0. With a list, each sheet is a day.
    - `unit`: what plain numbers count ("seconds", "minutes", "hours", "days", "milliseconds"), or
      how to read 12:30 and 12.30 ("h:mm", "m:ss").
    - `service_unit`: the same, for the service and waiting times alone.
    - `decimal`: the decimal mark, "." or ",".
    - `one_day`: whether times that start again, with no new date, belong to the same day.
    - `afternoon`: whether a day that starts from 1:00 to 5:59, with no AM or PM, is after noon.

    >>> import io
    >>> read_log(io.BytesIO(b"Arrived;Start;End\n9:01;9:01;9:04\n9:03;9:04;9:06:30"))
       day  arrival  start    end  service
    0    0    541.0  541.0  544.0      3.0
    1    0    543.0  544.0  546.5      2.5
    """
    given = {key: value for key, value in locals().items() if value is not None and key != "path"}
    _check(given)
    name, doubt = name_of(path), None
    try:
        sheets = {title: list(rows) for title, rows in read_sheets(path, sheet).items()}
        read = functools.partial(_read, sheets, sheet is not None)
        log, notes, offers = read(given)
    except UnclearLog as error:
        doubt, offers = str(error), error.offers
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None
    tries = int(np.clip(300_000 // sum(map(len, sheets.values())), 4, 40))  # each reads all rows
    offers = tried(read, given, offers, tries)
    if doubt:
        raise UnclearLog(f"{name}: {doubt}{listed(offers, given)}", offers)
    if offers:
        notes.append(f"The file may say more than was read.{listed(offers, given)}")
    log.attrs |= {"name": name, "offers": offers}
    if set_aside := log.attrs["set_aside"]:
        rows = "1 row was" if len(set_aside) == 1 else f"{len(set_aside)} rows were"
        notes.insert(0, f'{rows} set aside (see .attrs["set_aside"]).\n{_listed(set_aside)}')
    if notes:
        # A plain warn() would print the caller's path, and stay silent when a cell is run again.
        warnings.warn_explicit(f"{name}: " + "\n".join(notes), UserWarning, "read_log", 0)
    return log


def first_rows(path: Source, sheet: Sheet = None, count: int = 8) -> pd.DataFrame:
    """Return the first rows of a file as text, by line number, whatever its columns hold."""
    count = validate.whole("count", count)
    tops = [dict(itertools.islice(rows, count)) for rows in read_sheets(path, sheet).values()]
    top = max(tops, key=lambda top: sum(holds_time(c) for row in top.values() for c in row))
    rows = pd.DataFrame(
        [dict(enumerate(row)) for row in top.values()], index=pd.Index(list(top), name="line")
    )
    return rows.fillna("").rename(columns=lambda place: f"column {place + 1}")


class Lines(tuple[int, ...]):
    """Line numbers. pandas copies `.attrs` at every step, and these need no copy."""

    def __deepcopy__(self, memo: object) -> "Lines":
        return self


def _check(given: Arguments) -> None:
    for name, value in given.items():
        shown = validate.shown(value)
        if name == "sheet":
            if isinstance(value, list | tuple) and not value:
                raise ValueError(f"sheet must be a name or a list of names, but it is {shown}.")
        elif name in NAMES:
            if not (isinstance(value, str) or (value is False and name != "arrival")):
                raise TypeError(f"{name} must be a header, but it is {shown}.")
        elif value not in (allowed := _ALLOWED.get(name, (True, False))):
            raise ValueError(f"{name} must be one of {list(allowed)}, but it is {shown}.")


def _read(
    sheets: dict[str, list[Row]], chosen: bool, given: Arguments
) -> tuple[pd.DataFrame, list[str], Iterable[Offer]]:
    """Return the table, notes on it, and arguments that would read more of the file."""
    names = list(sheets) if chosen else given.get("sheet") or find_sheet(sheets, given)
    names = [names] if isinstance(names, str) else names
    parts, set_aside, watched, notes, days = [], [], [], [], 0
    for name in names:
        where = f"On the sheet {name!r}: " if len(names) > 1 else ""
        try:
            table = find_table(sheets.get(name, []), given, ragged=not name)
            if not table.lines:
                _refuse_empty(table.set_aside)
            timer = "watch_start" in table.columns
            rows, periods = read_timer(table) if timer else (read_visits(table), [])
        except ValueError as error:
            error.args = (f"{where}{error}",)
            raise
        rows = rows.assign(line=table.lines, day=rows["day"] + days * (rows["day"] >= 0))
        faults = rows.loc[rows["fault"] != "", ["line", "fault"]].itertuples(index=False, name=None)
        set_aside += [(line, where + why) for line, why in sorted([*table.set_aside, *faults])]
        watched += [(day + days, opens, closes) for day, opens, closes in periods]
        notes += [*table.notes, *(where + note for note in _worth_a_look(rows) if not periods)]
        parts.append(rows.assign(date=rows["date"].replace("", name if where else "")))
        days = max(days, int(rows["day"].max()) + 1)
    # Rounding makes one moment one number, so that an end and the next start can be compared.
    rows = pd.concat(parts).round(9)
    good = rows[rows["kind"] == ""].sort_values(["day", "arrival", "start"], kind="stable")
    if good.empty and not watched:
        _refuse_empty(set_aside)
    others = rows[~rows["kind"].isin(["", "lost", "nobody"])]
    log = good[["day", "arrival", "start", "end", "service"]].reset_index(drop=True)
    log.attrs = {
        "set_aside": set_aside,
        "watched": watched,
        "incomplete": others[_INCOMPLETE].to_dict("records"),
        "lines": Lines(good["line"].tolist()),
        "columns": table.headers,
        "dates": list(rows[rows["day"] >= 0].sort_values("arrival").groupby("day")["date"].first()),
    }
    return log, list(dict.fromkeys(notes)), itertools.chain(table.offers, table.fuller)


def _refuse_empty(set_aside: list[tuple[int, str]]) -> None:
    if all(reason == "it has no times" for _, reason in set_aside):
        raise ValueError(
            "There are headers but no customers yet. Fill in a row for each customer, with "
            "times such as 9:01:30, and save the file."
        )
    raise ValueError(f"No row can be used.\n{_listed(set_aside)}")


def _worth_a_look(rows: pd.DataFrame) -> list[str]:
    """Return notes on rows that could be true, but look like a mistyped hour or date."""
    log = rows[rows["kind"] == ""]
    stays = log["end"].sub(log["arrival"]).fillna(log["service"]).dropna()
    sizes = log.groupby("day")["day"].transform("size")
    odd = {
        "far longer than the other visits": stays > max(60, 10 * stays.quantile(0.75)),
        "the only customer of a day": (sizes == 1) & (sizes.max() > 4),
    }
    notes = []
    for what, flags in odd.items():
        if lines := log["line"][flags.index[flags]].tolist()[:LINES_SHOWN]:
            notes.append(f"Kept, but {what}, so worth a look: line {', '.join(map(str, lines))}.")
    return notes


def _listed(set_aside: list[tuple[int, str]]) -> str:
    lines = [f"  line {line}: {reason}" for line, reason in set_aside[:LINES_SHOWN]]
    if len(set_aside) > LINES_SHOWN:
        lines.append(f"  and {len(set_aside) - LINES_SHOWN} more")
    return "\n".join(lines)
