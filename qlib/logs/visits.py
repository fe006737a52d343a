"""One customer's visit: arrival, start, end and service must tell one story.

Start and end are worked out as minutes since the arrival. Whatever later moves an arrival into
the afternoon, or past midnight, then moves the whole visit with it.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qlib.logs import units
from qlib.logs.cells import Cell
from qlib.logs.dates import day_numbers
from qlib.logs.days import DAY, HALF_DAY, LULL, Arrivals, on_dial, shuffled
from qlib.logs.headers import unit_of
from qlib.logs.table import Table
from qlib.validate import Floats

Flags = NDArray[np.bool_]
HAIR = 1e-6
"""Minutes that differ by less than this differ only by a computer's rounding."""


@dataclass(frozen=True)
class Visits:
    """Every row's times in minutes, the reasons against some rows, and notes on the rest."""

    arrivals: Arrivals
    to_start: Floats
    to_end: Floats
    service: Floats
    faults: dict[int, str]
    notes: list[str]


def read_visits(
    table: Table, unit: str | None, service_unit: str | None, decimal: str | None
) -> Visits:
    """Return the times of every row, with those that follow from the others filled in."""
    cells, notes = _usable(units.read_cells(table, decimal), table)
    unit_by_role = units.time_units(cells, table, unit)
    minutes = {
        role: units.to_minutes(cells[role], own, cells["arrival"])
        for role, own in unit_by_role.items()
    }
    arrivals = _arrivals(cells, minutes["arrival"], unit_by_role["arrival"])
    unknown = np.full(len(table.lines), np.nan)
    to_start, to_end = (
        _since_arrival(arrivals, cells[role], minutes[role]) if role in cells else unknown
        for role in ("start", "end")
    )
    service, clash = to_end - to_start, np.zeros(len(unknown), dtype=bool)
    if "service" in cells:
        own = service_unit or unit_of(table.headers["service"])
        if np.isnan(service).all():
            _refuse_moments(cells["service"], arrivals, table)
            taken = units.service_unit_of(cells["service"], own, unit, unit_by_role["arrival"])
            written = minutes["service"] = units.to_minutes(cells["service"], taken)
            assumed = taken == "minutes" and not (own or unit == taken) and arrivals.clock
            if assumed and np.nanmedian(written) > max(15, 20 * _usual_step(arrivals.minutes)):
                notes.append(
                    "The services were read as minutes, which would keep some 20 servers or more "
                    'busy. If they are seconds, pass service_unit="seconds".'
                )
        else:
            written, clash = _compare(cells["service"], service, service_unit, table, notes)
        service = np.where(np.isnan(service), written, service)
        to_start = np.where(np.isnan(to_start), to_end - service, to_start)
        to_end = np.where(np.isnan(to_end), to_start + service, to_end)

    if not {"start", "end"} & set(cells) and shuffled(arrivals.minutes):
        notes.append("The arrivals are in no order. They were read as times, not as gaps.")

    faults = _unreadable(cells, minutes, table)
    known = {"start": to_start, "end": to_end, "service": service}
    lacks = {role: np.isnan(times) & (role in cells) for role, times in known.items()}
    served = ~np.isnan(list(known.values())).all(axis=0)
    rules = [
        (np.isnan(arrivals.minutes), "it has no arrival"),
        (~served & (len(cells) > 1), "it has only an arrival: perhaps the customer left unserved"),
        *((flags, f"it has no {role}") for role, flags in lacks.items()),
        (to_start < -HAIR, "the start is before the arrival"),
        (service < -HAIR, "the end is before the start"),
        (to_end < -HAIR, "the end is before the arrival"),
        (clash, "the service is not the end minus the start"),
    ]
    for flags, reason in rules:
        for row in np.flatnonzero(flags).tolist():
            faults.setdefault(row, reason)
    to_start, to_end, service = (
        np.where(abs(t) <= HAIR, np.maximum(t, 0), t) for t in known.values()
    )
    return Visits(arrivals, to_start, to_end, service, faults, notes)


def _usual_step(times: Floats) -> float:
    steps = np.abs(np.diff(times))
    near = steps[steps < 60]
    return float(near.mean()) if len(near) else np.inf


def _usable(cells: units.Cells, table: Table) -> tuple[units.Cells, list[str]]:
    """Leave out the columns that hold no time at all, with a note unless they are empty."""
    usable, notes = {}, []
    for role, column in cells.items():
        if role == "arrival" or any(cell.kind not in ("blank", "other") for cell in column):
            usable[role] = column
        elif text := next((cell.text for cell in column if cell.kind == "other"), None):
            notes.append(f"The column {table.headers[role]!r} was not used: {_no_time(text)}.")
    return usable, notes


def _no_time(text: str) -> str:
    if text.startswith("="):
        return f"{text[:40]!r} is a formula with no saved value (open the workbook and save it)"
    return f"{text[:40]!r} is not a time in the form of this log"


def _unreadable(cells: units.Cells, minutes: dict[str, Floats], table: Table) -> dict[int, str]:
    faults: dict[int, str] = {}
    for role, times in minutes.items():
        rows = [row for row in np.flatnonzero(np.isnan(times)) if cells[role][row].kind != "blank"]
        if len(rows) > max(2, np.isfinite(times).sum()):
            raise ValueError(
                f"Most of the column {table.headers[role]!r} cannot be read. On line "
                f"{table.lines[rows[0]]}, {_no_time(cells[role][rows[0]].text)}. Write all times "
                f"alike, as 9:01:30 or as minutes, or name another column with {role}=."
            )
        for row in rows:
            faults.setdefault(int(row), f"the {role} {_no_time(cells[role][row].text)}")
    return faults


def _arrivals(cells: units.Cells, minutes: Floats, unit: str) -> Arrivals:
    column = cells["arrival"]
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


def _refuse_moments(cells: list[Cell], arrivals: Arrivals, table: Table) -> None:
    """Refuse a "service time" that is the time on the clock at which the service began."""
    moments = np.array([cell.value if cell.kind in units.ON_CLOCK else np.nan for cell in cells])
    after = moments - arrivals.minutes
    follows = (after >= 0) & (after < LULL) & (arrivals.minutes >= LULL)
    if arrivals.clock and follows.sum() > 0.75 * np.isfinite(after).sum():
        header = table.headers["service"]
        raise ValueError(
            f"The column {header!r} seems to hold times of day, not lengths of service. "
            f"Say which they are: start={header!r} or end={header!r}."
        )


def _compare(
    cells: list[Cell], measured: Floats, given: str | None, table: Table, notes: list[str]
) -> tuple[Floats, Flags]:
    """Return the services in the unit that fits end minus start best, and the rows that clash."""
    tried = ["minutes", "h:mm", "m:ss", *units.UNITS]
    if given:
        tried = [units.service_unit_of(cells, given, None, "minutes")]
    readings = (units.to_minutes(cells, unit) for unit in dict.fromkeys(tried))
    written = min(readings, key=lambda times: np.fmin(np.abs(times - measured), 2).sum())
    errors = np.abs(written - measured)
    # Times to the whole minute can be out by nearly a minute; finer ones, by a few seconds.
    coarse = any(np.nansum(times.round(6) % 1) == 0 for times in (written, measured))
    clash = errors > (1 - HAIR if coarse else 0.1)
    header = table.headers["service"]
    if clash.sum() > max(1, np.isfinite(errors).sum() / 2):
        row = int(np.argmax(clash))
        raise ValueError(
            f"The column {header!r} is not the end minus the start: line {table.lines[row]} has "
            f"{cells[row].text!r}, and they are {measured[row]:.4g} minutes apart. Check its unit, "
            "or leave one column out, with service=False or end=False."
        )
    unread = np.isnan(written) & np.array([cell.kind != "blank" for cell in cells])
    differs = (((errors > 1 / 60) & ~clash) | unread) & (measured >= 0)
    if differs.any():
        notes.append(
            f"The end minus the start is used in place of the column {header!r}, which differs "
            f"in {differs.sum()} of the rows, first on line {table.lines[np.argmax(differs)]}."
        )
    return written, clash
