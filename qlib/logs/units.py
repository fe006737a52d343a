"""From cells to minutes. A cell such as 3:00 or 09.01 takes its meaning from its column.

An argument decides first, then the header. Otherwise numbers are minutes and times are on the
clock, unless the column looks as much like something else: then the reader asks.
"""

import re
from collections.abc import Iterable

import numpy as np

from qlib.logs.cells import ON_CLOCK, Cell, read_cell
from qlib.logs.doubts import UnclearLog, either
from qlib.logs.headers import unit_of
from qlib.logs.table import TIMES, Table
from qlib.validate import Floats

MINUTES_IN = {"milliseconds": 1 / 6e4, "seconds": 1 / 60, "minutes": 1, "hours": 60, "days": 1440}
UNITS = (*MINUTES_IN, "h:mm", "m:ss")
_SAID = {"h:mm": "hours and minutes", "m:ss": "minutes and seconds"}
Cells = dict[str, list[Cell]]


def read_cells(table: Table) -> Cells:
    """Return the cells of the columns of times, with one decimal mark for the whole file."""
    columns = {role: texts for role, texts in table.columns.items() if role in TIMES}
    texts = dict.fromkeys(text for column in columns.values() for text in column)
    decimal = table.given.get("decimal") or _decimal_mark(
        [text for text in texts if ":" not in text]
    )
    cells = {text: read_cell(text, decimal) for text in texts}
    return {role: [cells[text] for text in column] for role, column in columns.items()}


def time_units(cells: Cells, table: Table) -> dict[str, str]:
    """Return the units of arrival, start and end. A header's unit serves those that lack one."""
    roles = [role for role in ("arrival", "start", "end") if role in cells]
    if not roles:
        return {}
    first, every = cells[roles[0]], [cell for role in roles for cell in cells[role]]
    clocks, unit = mostly_clocks(first), table.given.get("unit")
    fitting = ("h:mm", "m:ss") if clocks else UNITS
    own = {role: _first([unit, unit_of(table.headers[role])], fitting) for role in roles}
    shared = _first(own.values(), fitting)
    if shared is None and clocks:
        shared = _clock_unit(first, every, table.headers[roles[0]], table.title)
    elif shared is None or (shared == "minutes" and not unit and _never_sixty(every)):
        shared = _number_unit(first, every, table.title)
    return {role: own[role] or shared for role in roles}


def length_unit(
    role: str, cells: list[Cell], own: str | None, unit: str | None, others: str
) -> str:
    """Return the unit of a column of lengths, where no two moments can settle it.

    `own` was stated for this column and `unit` for the file. The other times are in `others`.
    """
    example = next(cell.text for cell in cells if not np.isnan(cell.value))
    argument = "unit" if role == "gap" else "service_unit"
    if mostly_clocks(cells):
        if own:
            return "h:mm" if own in ("h:mm", "hours", "days") else "m:ss"
        if others == "m:ss" or 2 * len(_values(cells, "lap")) > len(cells):
            return "m:ss"
        if (pairs := [cell for cell in cells if cell.kind == "pair"]) or _stretched(cells):
            doubt = "could be minutes and seconds, or hours and minutes."
            example = pairs[0].text if pairs else example
            raise ask(f"The {role} {example} {doubt}", argument, "m:ss", "h:mm")
        return "h:mm"
    numbers = _values(cells, "number")
    stated = own or _first([unit], tuple(MINUTES_IN))
    if stated or not len(numbers):
        return stated or "minutes"
    if others in MINUTES_IN and others != "minutes":
        other = others
    elif 0 < numbers.max() < 0.05:
        other = "days"
    elif len(set(numbers)) > 5 and _dotted(cells):
        other = "m:ss"
    else:
        return "minutes"
    raise ask(
        f"The {role} {example} could be in minutes or in {other}.", argument, "minutes", other
    )


def ask(question: str, argument: str, *units: str) -> UnclearLog:
    """Return a doubt between units."""
    what = "the durations" if argument == "service_unit" else "the times"
    return either(question, argument, {u: f"{what} are in {_SAID.get(u, u)}" for u in units})


def to_minutes(cells: list[Cell], unit: str, like: list[Cell] | None = None) -> Floats:
    """Return a column in minutes, with NaN for each cell that is no time in this unit.

    A bare 9.30 is a clock time only where this column, or the one it must be `like`, has no colons.
    """
    values = np.array([cell.value for cell in cells])
    kinds = np.array([cell.kind for cell in cells])
    number, span, clock = kinds == "number", kinds == "span", kinds == "clock"
    if unit in MINUTES_IN:
        return np.select([number, span], [values * MINUTES_IN[unit], values], np.nan)
    # A spreadsheet keeps a time as a fraction of a day, which shows when a cell loses its format.
    fraction = number & (values < 2) & (np.abs(values.round(4) - values) > 1e-9)
    typed = number & ~fraction & (not mostly_clocks(like or cells))
    paired = np.select([typed, kinds == "pair"], [_unpunctuated(values, unit), values], np.nan)
    if unit == "m:ss":
        # A spreadsheet turns a typed 25:30 into 25:30:00.
        throughout = _stretched(cells) and "pair" not in kinds
        stretched = clock & (values % 1 == 0) & (throughout | (values >= 1440))
        paired = np.where((kinds == "lap") | stretched, values, paired) / 60
        clock &= ~stretched
    return np.select([clock | span, fraction], [values, values * 1440], paired)


def _unpunctuated(values: Floats, unit: str) -> Floats:
    """Read 9.01 as 9:01, and on the clock 901 too."""
    digits = np.where((values >= 100) & (unit == "h:mm"), values, values * 100).round(6)
    first, second = np.divmod(digits, 100)
    return np.where((second < 60) & (second % 1 == 0), first * 60 + second, np.nan)


def _first(units: Iterable[str | None], fitting: tuple[str, ...]) -> str | None:
    return next((unit for unit in units if unit in fitting), None)


def _values(cells: list[Cell], *kinds: str) -> Floats:
    return np.array([cell.value for cell in cells if cell.kind in kinds])


def mostly_clocks(cells: list[Cell]) -> bool:
    return len(_values(cells, *ON_CLOCK)) > len(_values(cells, "number", "span"))


def _typical_gap(times: Floats) -> float:
    gaps = np.diff(np.unique(times))
    return float(np.median(gaps)) if len(gaps) else np.nan


def _stretched(cells: list[Cell]) -> bool:
    """Say whether times such as 3:20:00 may have been typed as 3:20."""
    times = _values(cells, "clock")
    return bool(len(times) and (times % 1 == 0).all() and times.max() >= 60)


def _dotted(cells: list[Cell], least: float = 0.9) -> bool:
    """Say whether numbers such as 9.05 keep below .60, as they would on a clock."""
    texts = [cell.text for cell in cells if cell.kind == "number"]
    parts = (_values(cells, "number") * 100).round(6) % 100
    fits = (parts < 60) & (parts % 1 == 0)
    if fits.mean() <= least:
        return False
    padded = any(re.fullmatch(r"0\d[.,]\d\d", text) for text in texts)
    two_places = any(re.fullmatch(r"\d\d?[.,]\d\d", text) for text in texts)
    return padded or (two_places and bool((parts % 25).any()))


def _never_sixty(cells: list[Cell]) -> bool:
    """Say whether there are too many fractions for chance to have kept them all below .60."""
    return len(set((_values(cells, "number") * 100).round(6) % 100)) >= 8 and _dotted(cells, 0.97)


def _decimal_mark(texts: list[str]) -> str:
    """Return the decimal mark. Only a number such as 1,234 leaves it in doubt."""
    doubtful = [text for text in texts if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text)]
    if not doubtful:
        return "."
    sure = [text for text in set(texts) - set(doubtful) if read_cell(text).kind == "number"]
    marks = {found[1] for text in sure if (found := re.search(r"([.,])(?!\d{3}$)\d+$", text))}
    marks |= {found[1] for text in sure if (found := re.fullmatch(r"(?:0|\d{4,})(\D)\d+", text))}
    if len(marks) == 1:
        return marks.pop()
    hundreds = any(re.fullmatch(r"\d{3}", text) for text in sure)
    if hundreds or marks or any("," in text for text in doubtful):
        meanings = {".": "the decimal mark is a point", ",": "the decimal mark is a comma"}
        question = f"In {doubtful[0]} the mark could set off decimals or thousands."
        raise either(question, "decimal", meanings)
    return "."


def _clock_unit(arrivals: list[Cell], every: list[Cell], header: str, title: str) -> str:
    """Return "h:mm", unless times such as 12:30 could have come from a stopwatch."""
    if any(cell.am_pm or cell.date for cell in arrivals):
        return "h:mm"
    times, pairs = _values(arrivals, *ON_CLOCK), _values(arrivals, "pair", "lap")
    laps = 2 * len(_values(arrivals, "lap")) > len(times)
    early = min(times[0], times[-1]) < 6 * 60
    if laps and early:
        return "m:ss"
    if 2 * len(pairs) > len(times) or _stretched(every):
        from_zero = len(pairs) > 0 and pairs.min() < 60 and pairs.max() < 20 * 60
        slow = _typical_gap(times) >= 10
        # Customers half an hour apart come by appointment, at round times, or are seconds apart.
        early |= len(times) > 3 and _typical_gap(times) >= 30 and bool((times % 5).any())
        hinted = unit_of(header) in ("minutes", "seconds")
        hinted |= unit_of(title) == "m:ss" or laps or (times >= 30 * 60).sum() > 1
        if hinted or (early and (from_zero or slow or (times >= 1440).sum() > 1)):
            example = next(cell.text for cell in reversed(arrivals) if cell.kind in ON_CLOCK)
            doubt = "minutes and seconds on a stopwatch, or hours and minutes on a clock"
            raise ask(f"The arrival {example} could be {doubt}.", "unit", "m:ss", "h:mm")
    return "h:mm"


def _number_unit(arrivals: list[Cell], every: list[Cell], title: str) -> str:
    """Return "minutes", unless the numbers look like something else."""
    times, numbers = _values(arrivals, "number"), _values(every, "number")
    if not len(times):
        return "minutes"
    texts = [cell.text for cell in arrivals if cell.kind == "number"]
    on_the_hour = (numbers % 1 == 0) & (numbers % 100 < 60) & (numbers >= 100) & (numbers < 2400)
    hours_pass = len(set(numbers)) >= 10 and len(set(numbers // 100)) > 1
    serial = times.min() > 36_000 and times.max() < 60_000 and _typical_gap(times) < 0.05
    if times.min() < 24 and _dotted(every):
        doubt, others = "a clock time", ["h:mm", "m:ss"]
    elif _never_sixty(every):
        doubt, others = "minutes and seconds, as no fraction reaches .60", ["m:ss"]
    elif any(re.fullmatch(r"0[1-9][0-5]\d", t) for t in texts) or (
        on_the_hour.mean() > 0.95 and hours_pass
    ):
        doubt, others = "a clock time", ["h:mm"]
    elif serial or (len(set(times)) > 2 and np.ptp(numbers) < 1):
        doubt, others = "a spreadsheet's fraction of a day, or hours", ["days", "hours"]
    elif times.min() > 1e9 or re.search(r"(?i)\b(seconds|secs)\b|\(s(ec)?\)", title):
        doubt, others = "a number of seconds", ["seconds"]
    elif re.search(r"(?i)\bin hours\b|\bhours (after|since)\b", title):
        doubt, others = "a number of hours", ["hours"]
    else:
        return "minutes"
    question = f"The arrival {texts[0]} could be {doubt}, or a number of minutes."
    raise ask(question, "unit", *others, "minutes")
