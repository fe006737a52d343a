"""`read_log`: the arguments, the finished table, and the one warning."""

import itertools
import warnings

import numpy as np
import pandas as pd

from qlib import validate
from qlib.logs.cells import holds_time
from qlib.logs.days import HALF_DAY, afternoons, find_days, place_faulty
from qlib.logs.files import Source, name_of, read_sheets
from qlib.logs.table import Choice, Table, find_table
from qlib.logs.timer import read_timer
from qlib.logs.units import UNITS
from qlib.logs.visits import Visits, read_visits

LINES_SHOWN = 20


def read_log(
    path: Source,
    arrival: str | None = None,
    start: Choice = None,
    end: Choice = None,
    service: Choice = None,
    sheet: str | int | None = None,
    *,
    date: Choice = None,
    unit: str | None = None,
    service_unit: str | None = None,
    decimal: str | None = None,
    one_day: bool | None = None,
    afternoon: bool | None = None,
) -> pd.DataFrame:
    r"""Read a log with a row for each customer, from CSV, tab-separated text or .xlsx.

    The result has the columns day (0, 1, ...), arrival, start, end and service, sorted by day and
    arrival. Times are minutes, and clock times count from that day's midnight. A column that is
    neither in the file nor follows from the others is NaN. Rows that cannot be used are named in
    one warning, and in `.attrs["set_aside"]` as (line, reason).

    Most files need only `path`, a file's name or a binary file. Where a file can be read in two
    ways, a ValueError says which of the other arguments settles it:

    - `arrival`, `start`, `end`, `service`, `date`: a column's header. False leaves a column out.
    - `sheet`: a sheet's name, or its place counting from 0.
    - `unit`: what plain numbers count ("seconds", "minutes", "hours", "days", "milliseconds"), or
      how to read 12:30 and 12.30 ("h:mm", "m:ss").
    - `service_unit`: the same, for the service column alone.
    - `decimal`: the decimal mark, "." or ",".
    - `one_day`: whether times that start again, with no new date, belong to the same day.
    - `afternoon`: whether a day that starts from 1:00 to 5:59, with no AM or PM, is after noon.

    >>> import io
    >>> read_log(io.BytesIO(b"Arrived;Start;End\n9:01;9:01;9:04\n9:03;9:04;9:06:30"))
       day  arrival  start    end  service
    0    0    541.0  541.0  544.0      3.0
    1    0    543.0  544.0  546.5      2.5
    """
    choices = {"arrival": arrival, "start": start, "end": end, "service": service, "date": date}
    for role, choice in choices.items():
        if not (isinstance(choice, str | None) or (choice is False and role != "arrival")):
            raise TypeError(f"{role} must be a header, but it is {validate.shown(choice)}.")
    _one_of("unit", unit, UNITS)
    _one_of("service_unit", service_unit, UNITS)
    _one_of("decimal", decimal, (".", ","))
    _one_of("one_day", one_day, (True, False))
    _one_of("afternoon", afternoon, (True, False))
    name = name_of(path)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # a bad cell is set aside anyway
            table = find_table(read_sheets(path, sheet), choices)
        if not table.lines:
            _refuse_empty(table.set_aside)
        notes, watched = table.notes, []
        if "watch_start" in table.columns:
            rows, watched = read_timer(table)
        else:
            visits = read_visits(table, unit, service_unit, decimal)
            rows, notes = _rows(table, visits, one_day, afternoon), [*notes, *visits.notes]
        log = _assemble(table, rows, watched)
    except ValueError as error:
        raise ValueError(f"{name}: {error}") from None
    log.attrs["name"] = name
    _warn(name, log.attrs["set_aside"], [*notes, *([] if watched else _worth_a_look(log, table))])
    return log.reset_index(drop=True)


def first_rows(path: Source, sheet: str | int | None = None, count: int = 8) -> pd.DataFrame:
    """Return the first rows of a file as text, by line number, whatever its columns hold."""
    sheets = read_sheets(path, sheet)
    tops = [dict(itertools.islice(rows, count)) for rows in sheets.values()]
    top = max(tops, key=lambda top: sum(holds_time(c) for row in top.values() for c in row))
    rows = pd.DataFrame(
        [dict(enumerate(row)) for row in top.values()], index=pd.Index(list(top), name="line")
    )
    return rows.fillna("").rename(columns=lambda place: f"column {place + 1}")


class Lines(tuple[int, ...]):
    """Line numbers. pandas copies `.attrs` at every step, and these need no copy."""

    def __deepcopy__(self, memo: object) -> "Lines":
        return self


def _one_of(name: str, value: object, allowed: tuple[object, ...]) -> None:
    if value is not None and value not in allowed:
        raise ValueError(
            f"{name} must be one of {list(allowed)}, but it is {validate.shown(value)}."
        )


def _refuse_empty(set_aside: list[tuple[int, str]]) -> None:
    if all(reason == "it has no times" for _, reason in set_aside):
        raise ValueError(
            "There are headers but no customers yet. Fill in a row for each customer, with "
            "times such as 9:01:30, and save the file."
        )
    raise ValueError(f"No row can be used.\n{_listed(set_aside)}")


def _rows(
    table: Table, visits: Visits, one_day: bool | None, afternoon: bool | None
) -> pd.DataFrame:
    faults = dict(visits.faults)
    day, arrival, dates = find_days(visits.arrivals, table, faults, one_day)
    arrival += HALF_DAY * afternoons(visits.arrivals, table, day, arrival, afternoon)
    kept = day >= 0
    place_faulty(visits.arrivals, day, arrival, dates)
    rows = pd.DataFrame({"day": day, "arrival": arrival, "service": visits.service, "date": dates})
    rows = rows.assign(start=arrival + visits.to_start, end=arrival + visits.to_end)
    unserved = rows[["start", "end", "service"]].isna().all(axis=1)
    rows["kind"] = np.select([kept, day < 0, unserved], ["", "lost", "gave_up"], "mistyped")
    return rows.assign(gave_up=np.nan, fault=[faults.get(row, "") for row in range(len(day))])


def _assemble(table: Table, rows: pd.DataFrame, watched: list) -> pd.DataFrame:
    # Rounding makes one moment one number, so that an end and the next start can be compared.
    rows = rows.assign(line=table.lines).round(9)
    faults = rows.loc[rows["fault"] != "", ["line", "fault"]].itertuples(index=False, name=None)
    set_aside = sorted([*table.set_aside, *faults])
    good = rows[rows["kind"] == ""].sort_values(["day", "arrival", "start"], kind="stable")
    if good.empty and not watched:
        _refuse_empty(set_aside)
    others = rows[~rows["kind"].isin(["", "lost", "nobody"])]
    log = good[["day", "arrival", "start", "end", "service"]].copy()
    fields = ["line", "day", "arrival", "start", "end", "gave_up", "kind"]
    log.attrs = {
        "set_aside": set_aside,
        "watched": watched,
        "incomplete": others[fields].to_dict("records"),
        "lines": Lines(good["line"].tolist()),
        "columns": table.headers,
        "dates": rows[rows["day"] >= 0]
        .sort_values("arrival")
        .groupby("day")["date"]
        .first()
        .tolist(),
    }
    return log


def _worth_a_look(log: pd.DataFrame, table: Table) -> list[str]:
    """Return notes on rows that could be true, but look like a mistyped hour or date."""
    stays = log["end"].sub(log["arrival"]).fillna(log["service"]).dropna()
    sizes = log.groupby("day")["day"].transform("size")
    odd = {
        "far longer than the other visits": stays > max(60, 10 * stays.quantile(0.75)),
        "the only customer of a day": (sizes == 1) & (sizes.max() > 4),
    }
    notes = []
    for what, flags in odd.items():
        if lines := sorted(table.lines[row] for row in flags.index[flags])[:LINES_SHOWN]:
            notes.append(f"Kept, but {what}, so worth a look: line {', '.join(map(str, lines))}.")
    return notes


def _listed(set_aside: list[tuple[int, str]]) -> str:
    lines = [f"  line {line}: {reason}" for line, reason in set_aside[:LINES_SHOWN]]
    if len(set_aside) > LINES_SHOWN:
        lines.append(f"  and {len(set_aside) - LINES_SHOWN} more")
    return "\n".join(lines)


def _warn(name: str, set_aside: list[tuple[int, str]], notes: list[str]) -> None:
    if set_aside:
        rows = "1 row was" if len(set_aside) == 1 else f"{len(set_aside)} rows were"
        notes = [f'{rows} set aside (see .attrs["set_aside"]).\n{_listed(set_aside)}', *notes]
    if notes:
        # A plain warn() would print the caller's path, and stay silent when a cell is run again.
        warnings.warn_explicit(f"{name}: " + "\n".join(notes), UserWarning, "read_log", 0)
