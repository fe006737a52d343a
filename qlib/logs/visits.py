"""One customer's visit: arrival, start, end and service must tell one story.

Start and end are worked out as minutes since the arrival. Whatever later moves an arrival into
the afternoon, or past midnight, then moves the whole visit with it.
"""

import numpy as np
import pandas as pd

from qlib.logs import units
from qlib.logs.cells import Cell
from qlib.logs.dates import day_labels, day_numbers, filled_down
from qlib.logs.days import DAY, HALF_DAY, LULL, Arrivals, Flags, find_days, on_dial, shuffled
from qlib.logs.doubts import UnclearLog, either
from qlib.logs.headers import unit_of
from qlib.logs.table import TIMES, Table
from qlib.validate import Floats

HAIR = 1e-6
"""Minutes that differ by less than this differ only by a computer's rounding."""


def read_visits(table: Table) -> pd.DataFrame:
    """Return each row's day and times, its `kind` ("" if it is complete) and its `fault`."""
    arrivals, to_arrival, since = _visits(table)
    day, arrival, dates = find_days(arrivals, table)
    arrival += to_arrival
    faults = np.array([table.faults.get(row, "") for row in range(len(day))], dtype=object)
    unserved = np.isnan(list(since.values())).all(axis=0)
    kinds = {"": faults == "", "lost": (day < 0) | np.isnan(arrival), "gave_up": unserved}
    times = since | {role: arrival + since[role] for role in ("start", "end")}
    rows = pd.DataFrame({"day": day, "arrival": arrival, **times, "date": dates, "fault": faults})
    return rows.assign(
        gave_up=np.nan, kind=np.select(list(kinds.values()), list(kinds), "mistyped")
    )


def _visits(table: Table) -> tuple[Arrivals, Floats, dict[str, Floats]]:
    """Return the first time of each row, the minutes from it to the arrival, and the other times.

    The first time is the arrival, except in a log of starts and waits.
    """
    cells, given = _usable(units.read_cells(table), table), table.given
    unit, unknown = given.get("unit"), np.full(len(table.lines), np.nan)
    lead = next(role for role in TIMES if role in cells)
    taken = units.time_units(cells, table)
    like = cells[next(iter(taken), lead)]
    minutes = {role: units.to_minutes(cells[role], own, like) for role, own in taken.items()}
    if lead == "gap":
        own = unit or unit_of(table.headers["gap"])
        taken["gap"] = units.length_unit("gap", cells["gap"], own, None, "minutes")
        minutes["gap"] = units.to_minutes(cells["gap"], taken["gap"])
        arrivals = _from_gaps(cells["gap"], minutes["gap"], table)
    else:
        arrivals = _arrivals(cells, lead, minutes[lead], taken[lead])
    to_start, to_end = (
        _since_arrival(arrivals, cells[role], minutes[role]) if role in cells else unknown
        for role in ("start", "end")
    )
    service, clash = to_end - to_start, np.zeros(len(unknown), dtype=bool)
    roles = ["wait", "service"] if np.isnan(service).all() else ["wait"]
    lengths = {role: cells[role] for role in roles if role in cells}
    minutes |= _lengths(lengths, table, taken[lead], arrivals)
    written, wait = minutes.get("service", unknown), minutes.get("wait", unknown)
    if "service" in cells and "service" not in minutes:
        written, clash = _compare(cells["service"], service, table)
    if lead in ("arrival", "gap") and "wait" in cells:
        to_start, service = wait, to_end - wait
    service = np.where(np.isnan(service), written, service)
    # A service that was rounded up can seem to start a few seconds before the arrival.
    implied = np.where((service > to_end) & (service < to_end + 0.051), 0, to_end - service)
    to_start = np.where(np.isnan(to_start), implied, to_start)
    to_end = np.where(np.isnan(to_end), to_start + service, to_end)
    to_arrival = to_start - wait if lead in ("start", "end") else np.zeros(len(unknown))
    to_start, to_end = to_start - to_arrival, to_end - to_arrival

    too_long = (np.fmin(to_start, service) < -HAIR).sum() > max(1, len(service) / 2)
    if too_long and lengths and "end" in cells and "service_unit" not in given:
        question = "In most rows, the duration is longer than the time from arrival to end."
        raise units.ask(question, "service_unit", "seconds", "m:ss")
    if lead == "arrival" and not {"start", "end"} & set(cells) and shuffled(arrivals.minutes):
        table.notes.append("The arrivals are in no order. They were read as times, not as gaps.")
        header = table.headers["arrival"]
        table.offers.append(({"gap": header}, f"{header!r} is the interarrival time"))

    _unreadable(cells, minutes, table)
    known = {"start": to_start, "end": to_end, "service": service}
    lacks = {role: np.isnan(times) & (role in cells) for role, times in known.items()}
    served = ~np.isnan(list(known.values())).all(axis=0)
    rules = [
        (np.isnan(arrivals.minutes + to_arrival), "it has no arrival"),
        (~served & (len(cells) > 1), "it has only an arrival: perhaps the customer left unserved"),
        *((flags, f"it has no {role}") for role, flags in lacks.items()),
        (np.isnan(wait) & ("wait" in cells), "it has no wait"),
        (to_start < -HAIR, "the start is before the arrival"),
        (service < -HAIR, "the end is before the start"),
        (to_end < -HAIR, "the end is before the arrival"),
        (clash, "the service is not the end minus the start"),
    ]
    for flags, reason in rules:
        for row in np.flatnonzero(flags).tolist():
            table.faults.setdefault(row, reason)
    known = {role: np.where(abs(t) <= HAIR, np.maximum(t, 0), t) for role, t in known.items()}
    return arrivals, to_arrival, known


def _lengths(
    cells: units.Cells, table: Table, others: str, arrivals: Arrivals
) -> dict[str, Floats]:
    """Return the waits and the services in minutes."""
    minutes, unit = {}, table.given.get("unit")
    colons = [role for role in cells if units.mostly_clocks(cells[role])]
    for role in cells:
        stated, header = table.given.get("service_unit"), unit_of(table.headers[role])
        if stated in ("h:mm", "m:ss") and colons and role not in colons:
            stated = None  # it was said of the other column
        own = (header or stated) if role == "wait" else (stated or header)
        taken = units.length_unit(role, cells[role], own, unit, others)
        minutes[role] = units.to_minutes(cells[role], taken)
        assumed = role == "service" and taken == "minutes" and not (own or unit == taken)
        steps = pd.Series(np.abs(np.diff(arrivals.minutes)))
        usual = steps[steps < 60].mean()
        if assumed and arrivals.clock and np.nanmedian(minutes[role]) > np.maximum(15, 20 * usual):
            table.notes.append(
                "The services were read as minutes, which would keep some 20 servers or more busy."
            )
            table.offers.append(({"service_unit": "seconds"}, "the durations are in seconds"))
    return minutes


def _from_gaps(cells: list[Cell], gaps: Floats, table: Table) -> Arrivals:
    """Add up the gaps, from time 0 on each day. The first customer of a day may have none."""
    days = pd.Series(filled_down(day_labels(table.columns.get("date", [""] * len(gaps)))))
    blank = np.array([cell.kind == "blank" for cell in cells])
    sums = pd.Series(gaps).mask(blank & ~days.duplicated(), 0).groupby(days).cumsum()
    if sums[:-1].isna().any():
        table.notes.append(
            "Arrivals after a row with no interarrival time are too early by that time."
        )
    nothing = np.zeros(len(gaps), dtype=bool)
    return Arrivals(sums.to_numpy(), nothing, [""] * len(gaps), {}, clock=False, twelve_hour=False)


def _usable(cells: units.Cells, table: Table) -> units.Cells:
    """Leave out the columns that hold no time at all, with a note unless they are empty."""
    usable = {}
    for role, column in cells.items():
        if role == "arrival" or any(cell.kind not in ("blank", "other") for cell in column):
            usable[role] = column
        elif text := next((cell.text for cell in column if cell.kind == "other"), None):
            table.notes.append(
                f"The column {table.headers[role]!r} was not used: {_no_time(text)}."
            )
    if not usable.keys() & {"arrival", "gap", "start", "end"}:
        raise ValueError("No row has a time of arrival.")
    return usable


def _no_time(text: str) -> str:
    if text.startswith("="):
        return f"{text[:40]!r} is a formula with no saved value (open the workbook and save it)"
    return f"{text[:40]!r} is not a time in the form of this log"


def _unreadable(cells: units.Cells, minutes: dict[str, Floats], table: Table) -> None:
    for role, times in minutes.items():
        rows = [row for row in np.flatnonzero(np.isnan(times)) if cells[role][row].kind != "blank"]
        if len(rows) > max(2, np.isfinite(times).sum()):
            raise either(
                f"Most of the column {table.headers[role]!r} cannot be read. On line "
                f"{table.lines[rows[0]]}, {_no_time(cells[role][rows[0]].text)}. Write all times "
                "alike, as 9:01:30 or as minutes.",
                role,
                {} if role == "arrival" else {False: "that column can be left out"},
            )
        for row in rows:
            table.faults.setdefault(int(row), f"the {role} {_no_time(cells[role][row].text)}")


def _arrivals(cells: units.Cells, lead: str, minutes: Floats, unit: str) -> Arrivals:
    column = cells[lead]
    am_pm = np.array([cell.am_pm for cell in column])
    dates = [cell.date for cell in column]
    numbers = day_numbers({cell.date for times in cells.values() for cell in times})
    if unit == "days":  # a spreadsheet's own count of days, from 1900
        for row in np.flatnonzero(minutes > 10_000 * DAY):
            dates[row] = f"day {minutes[row] // DAY}"
            numbers[dates[row]] = minutes[row] // DAY
        minutes = np.where(minutes > 10_000 * DAY, minutes % DAY, minutes)
    clock = unit in ("h:mm", "days")
    # One slip of the pen, such as 19:05 for 9:05, does not make it a 24-hour clock.
    off_dial = (np.isfinite(minutes) & ~am_pm & ~on_dial(minutes)).sum()
    twelve_hour = clock and off_dial <= max(len(column) > 4, len(column) // 100)
    return Arrivals(minutes, am_pm, dates, numbers, clock, bool(twelve_hour))


def _since_arrival(arrivals: Arrivals, cells: list[Cell], minutes: Floats) -> Floats:
    """Return the minutes since each arrival: from 23:58 to 0:01 is 3, as from 12:58 to 1:01."""
    since = minutes - arrivals.minutes
    if not arrivals.clock:
        return since
    am_pm = np.array([cell.am_pm for cell in cells])
    either_half = (am_pm | on_dial(minutes)) & (arrivals.am_pm | on_dial(arrivals.minutes))
    either_half &= arrivals.twelve_hour & ~(am_pm & arrivals.am_pm)
    own, first = (
        np.array([arrivals.numbers.get(date, np.nan) for date in dates])
        for dates in ([cell.date for cell in cells], arrivals.dates)
    )
    nights = np.where(minutes > 10_000 * DAY, -first, own - first)
    period, longest = np.where(either_half, HALF_DAY, DAY), np.where(either_half, LULL, HALF_DAY)
    nearest = (since + 60) % period - 60
    open_ended = (np.isnan(nights) & (minutes < DAY)) | (either_half & (nights == 0))
    return np.where(open_ended & (nearest < longest), nearest, since + np.nan_to_num(nights) * DAY)


def _compare(cells: list[Cell], measured: Floats, table: Table) -> tuple[Floats, Flags]:
    """Return the services in the unit that fits end minus start best, and the rows that clash."""
    tried = ["minutes", "h:mm", "m:ss", *units.UNITS]
    if given := table.given.get("service_unit"):
        tried = [units.length_unit("service", cells, given, None, "minutes")]
    readings = (units.to_minutes(cells, unit) for unit in dict.fromkeys(tried))
    written = min(readings, key=lambda times: np.fmin(np.abs(times - measured), 2).sum())
    errors = np.abs(written - measured)
    # Times to the whole minute can be out by nearly a minute; finer ones, by a few seconds.
    coarse = any(np.nansum(times.round(6) % 1) == 0 for times in (written, measured))
    clash = errors > (1 - HAIR if coarse else 0.1)
    header = table.headers["service"]
    if clash.sum() > max(1, np.isfinite(errors).sum() / 2):
        row = int(np.argmax(clash))
        raise UnclearLog(
            f"The column {header!r} is not the end minus the start: line {table.lines[row]} has "
            f"{cells[row].text!r}, and they are {measured[row]:.4g} minutes apart. Check its unit, "
            "or leave one column out.",
            [({r: False}, f"{table.headers[r]!r} is not the {r}") for r in ("service", "end")],
        )
    unread = np.isnan(written) & np.array([cell.kind != "blank" for cell in cells])
    differs = (((errors > 1 / 60) & ~clash) | unread) & (measured >= 0)
    if differs.any():
        table.notes.append(
            f"The end minus the start is used in place of the column {header!r}, which differs "
            f"in {differs.sum()} of the rows, first on line {table.lines[np.argmax(differs)]}."
        )
    return written, clash
