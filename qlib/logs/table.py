"""Finding the table: its sheet, its header, its columns, and which rows are customers."""

import functools
import itertools
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from qlib.logs.cells import holds_time, read_cell
from qlib.logs.columns import NAMES, find_columns
from qlib.logs.dates import day_numbers
from qlib.logs.doubts import Arguments, Offer, UnclearLog, either
from qlib.logs.evidence import Column
from qlib.logs.files import TOP, Row, tidy
from qlib.logs.headers import length_of, role_of, unit_of, words_of
from qlib.logs.shapes import BY_SERVER, by_server, refuse_other_shapes

TIMES = ("arrival", "gap", "start", "end", "service", "wait")
TIMER = ("gave_up", "watch_start", "watch_end")
_SUMMARY = re.compile(
    r"(grand |sub)?(totals?|sum|averages?|avg|mean|median|sd|st\.? ?dev|std|count|min(imum)?"
    r"|max(imum)?)\b",
    re.IGNORECASE,
)
_TOTAL = re.compile(r"(totals?|averages?|mean):?$", re.IGNORECASE)
_DAY = re.compile(r"day ?\d+|(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?", re.IGNORECASE)


@dataclass
class Table:
    """The customers' rows as text, a list per column, and what has been found out about them."""

    given: Arguments
    headers: dict[str, str]
    title: str
    notes: list[str]
    offers: list[Offer]
    fuller: Iterable[Offer]
    lines: list[int] = field(default_factory=list)
    columns: dict[str, list[str]] = field(default_factory=dict)
    set_aside: list[tuple[int, str]] = field(default_factory=list)  # lines that are no customer
    faults: dict[int, str] = field(default_factory=dict)  # the reasons against some of the rows


def find_sheet(sheets: Mapping[str, list[Row]], given: Arguments) -> str:
    """Return the one sheet that has arrivals, or else clock times, or else a header."""
    ranks, headers = {}, {}
    for name, rows in sheets.items():
        if rows and len(sheets) > 1:
            rank, place = _header_place(rows[:TOP], given)
            clocks = rank[3] and any(":" in c and holds_time(c) for c in rows[place + 1][1])
            ranks[name] = (3 if rank[0] else 2 if clocks else rank[3], rank)
            headers[name] = str(rows[place][1]).lower()
    best = max(ranks, key=ranks.__getitem__, default=next(iter(sheets), ""))
    rivals = [name for name in ranks if ranks[name][0] == ranks[best][0] > 0]
    if len(rivals) < 2:
        return best
    alike = max(([n for n in rivals if headers[n] == headers[name]] for name in rivals), key=len)
    offers: list[Offer] = [({"sheet": s}, "each sheet is a day") for s in (rivals, alike) if s[1:]]
    offers += [({"sheet": name}, f"the log is on the sheet {name!r} alone") for name in rivals]
    raise UnclearLog(f"Several sheets could be the log: {rivals}.", offers)


def find_table(rows: list[Row], given: Arguments, *, ragged: bool) -> Table:
    """Return the table of customers on a sheet."""
    if not rows:
        raise ValueError("The file is empty." if ragged else "The sheet is empty.")
    rank, place = _header_place(rows[:TOP], given)
    above = sum(sum(map(holds_time, cells)) > 1 for _, cells in rows[:place])
    headed = any(rank[:3]) or (bool(rank[3]) and above < 4)
    header, body = (rows[place][1], rows[place + 1 :]) if headed else ([], rows)
    if body and headed and any(second := _second_line(header, body[0][1], english=bool(rank[1]))):
        parts = itertools.zip_longest(header, second, fillvalue="")
        header, body = [f"{upper} {lower}".strip() for upper, lower in parts], body[1:]
    if not any(rank[:2]) and not (headed and ragged and sum(map(bool, header)) > 1):
        header = header + [""] * max((len(c) - len(header) for _, c in body[:TOP]), default=0)
    columns = []
    for i, text in enumerate(header):
        name = f"{text} (column {i + 1})" if header.count(text) > 1 else text
        texts = [_at(cells, i) for _, cells in body[:TOP]]
        columns.append(Column(i, name if text else f"column {i + 1}", texts))
    roles = _roles([column.header for column in columns], given)
    timer = "watch_start" in roles
    apart = [] if timer or given.keys() & {"start", "end"} else by_server(columns)
    if apart and ("arrival" not in roles or roles.keys() & {"start", "end"}):
        raise ValueError(BY_SERVER)
    if not (timer or apart or given.get("arrival") or given.get("gap")):
        refuse_other_shapes([c for c in columns if c.filled], header)
    if "arrival" not in roles and not any(column.size for column in columns):
        raise ValueError(
            "This is not a table of times under a header. A log starts with a row such as "
            "arrival,start,end and then has a row for each customer."
        )
    found = _named(columns, roles, given)
    title = " ".join(cell for _, cells in rows[: place * headed] for cell in cells)
    shared = [column for column in columns if column not in apart]
    found, notes, days, fuller = (
        (found, [], [], ()) if timer else find_columns(shared, found, given, headed=headed)
    )
    notes += [f"Not used: {[column.header for column in apart]}. {BY_SERVER}"] * bool(apart)
    headers = {role: column.header for role, column in found.items()}
    table = Table(given, headers, title, notes, days, fuller)
    table.columns = {r: [] for r in [*found, "date"] if timer or given.get(r) is not False}
    header = [text or column.header for text, column in zip(header, columns, strict=True)]
    _collect(body, header, {role: c.place for role, c in found.items()}, table, ragged=ragged)
    return table


def _at(cells: list[str], place: int) -> str:
    return cells[place] if place < len(cells) else ""


def _roles(header: list[str], given: Arguments) -> dict[str, list[int]]:
    """Return the places that fit each role. A header that was named has no other role."""
    named = {
        role: [i for i, text in enumerate(header) if text == given[role]]
        or [i for i, text in enumerate(header) if text and _plain(text) == _plain(given[role])]
        for role in NAMES
        if given.get(role)
    }
    roles = {role: places for role, places in named.items() if places}
    for i, text in enumerate(header):
        role = (role_of(text) or length_of(text)) if text[:1] and not holds_time(text) else None
        if role and role not in given and not any(i in at for at in named.values()):
            roles.setdefault(role, []).append(i)
    if (days := roles.pop("day", None)) and "date" not in given:
        roles.setdefault("date", days)
    if given.get("gap") and not given.get("arrival"):
        roles.pop("arrival", None)
    wanted = [*NAMES, *(TIMER if {"watch_start", "watch_end"} <= set(roles) else ())]
    return {role: places for role, places in roles.items() if role in wanted}


@functools.lru_cache(4096)
def _plain(header: str) -> str:
    return "".join(words_of(tidy(header)))


def _header_place(top: list[Row], given: Arguments) -> tuple[tuple[int, ...], int]:
    """Return how much the likeliest row looks like a header, and its place."""
    timed = [any(map(holds_time, cells)) for _, cells in top]
    filled = [len(set(cells) - {""}) for _, cells in top]
    ranks = []
    for i, (_, cells) in enumerate(top):
        title = filled[i] == 1 and filled[i + 1 : i + 2] > [1] and not timed[i + 1]
        roles = {} if title else _roles(cells, given)
        under = (_at(row, at) for _, row in top[i + 1 : i + 20] for at in roles.get("arrival", []))
        arrivals = any(map(holds_time, under))
        says_so = "arrival" in roles and (arrivals or not timed[i])
        named = len(roles) if says_so else len(roles.keys() & given.keys())
        heads = not timed[i] and any(timed[i + 1 : i + (2 if says_so else 4)])
        ranks.append((arrivals, says_so, named, heads, filled[i], any(timed[i + 1 : i + 2])))
    best = max(range(len(top)), key=ranks.__getitem__)
    return ranks[best], best


def _second_line(header: list[str], cells: list[str], *, english: bool) -> list[str]:
    """Return what a row adds to the header above it: units, or Start and End under Service."""
    if any(map(holds_time, cells)) or cells == header:
        return []
    if not english and sum(map(bool, cells)) > 1:
        return cells
    known = [len(words_of(cell)) < 4 and (role_of(cell) or unit_of(cell)) for cell in cells]
    return [cell if adds else "" for cell, adds in zip(cells, known, strict=True)]


def _named(
    columns: list[Column], roles: dict[str, list[int]], given: Arguments
) -> dict[str, Column]:
    """Return the column that an argument or an English header gives each role."""
    for role in (role for role in NAMES if given.get(role) and role not in roles):
        listed = [column.header for column in columns]
        raise ValueError(f"{role} must be one of the headers {listed}, but it is {given[role]!r}.")
    found: dict[str, Column] = {}
    for role, places in roles.items():
        fitting = [columns[i] for i in places]
        filled = [c for c in fitting if any(map(bool if role == "date" else holds_time, c.texts))]
        if len(filled) > 1 and role in ("wait", "gap"):
            continue  # the values decide, if the file needs one of them
        if len(filled) > 1:
            names = [column.header for column in filled]
            meanings = {name: f"{name!r} is {NAMES.get(role)}" for name in names if role in NAMES}
            raise either(f"Several columns could be the {role}: {names}.", role, meanings)
        if (column := (filled or fitting)[0]) in found.values():
            raise ValueError(f"The column {column.header!r} is named twice. Name it once.")
        found[role] = column
    return found


def _summary(cells: list[str], places: set[int], worded: set[int]) -> str:
    """Return the label, such as Average, that makes a row a summary of the others, or ""."""
    for i in places:
        text = _at(cells, i)
        if text[:1].isalpha() and (_TOTAL if i in worded else _SUMMARY).match(text):
            return text
    return ""


def _sums_up(row: dict[str, str], table: Table, statistics: list[str]) -> bool:
    """Say whether two or more times are all one statistic, such as the mean, of the rows above."""
    roles = [role for role in TIMES if holds_time(row.get(role, ""))]
    if len(roles) < 2 or len(table.lines) < 5:
        return False
    above = pd.DataFrame({r: [read_cell(text).value for text in table.columns[r]] for r in roles})
    errors = (above.agg(statistics) - [read_cell(row[role]).value for role in roles]).abs()
    rounding = np.outer(errors.index.isin(["mean", "sum"]), (above.max() - above.min()) / 100)
    return bool((errors <= rounding).all(axis=1).any())


def _heading(cells: list[str], found: dict[str, int]) -> str:
    """Return the day that a row names, if the row holds nothing else."""
    if len(cells) - cells.count("") > 1:
        return ""
    text = max(cells)
    if len(found) == 1 and cells.index(text) in found.values():
        return ""  # in a log of arrivals alone, it may be a time that a spreadsheet made a date
    if text.isdigit():
        return text if cells.index(text) == found.get("date") else ""
    return text if not holds_time(text) and (_DAY.fullmatch(text) or day_numbers([text])) else ""


def _collect(
    body: list[Row], header: list[str], found: dict[str, int], table: Table, *, ragged: bool
) -> None:
    """Fill the table with the customers' cells, and set aside the rows that are something else."""
    headers = {role: header[i].lower() for role, i in found.items()}
    lead = next(role for role in TIMES + TIMER if role in found)
    names, heading = set(headers.values()), ""
    # Max is a summary under a column of numbers, and a customer under a column of names.
    first = body[0][1] if body else []
    worded = {i for i, text in enumerate(first) if text[:1].isalpha()}
    labels = {i for i, text in enumerate(first) if text.isdigit() or i <= found[lead]}
    ones = [i for i, text in enumerate(first) if text == "1" and i not in found.values()][:1]
    numbered = {i for i in ones for _, second in body[1:2] if _at(second, i) == "2"}
    foot = body[-4:][0][0] if body else 0
    for line, cells in body:
        row = {role: cells[i] if i < len(cells) else "" for role, i in found.items()}
        reason = None
        words = (
            {i for i, c in enumerate(cells) if c[:1].isalpha()} - worded if line >= foot else set()
        )
        if not row[lead][:1].isdigit() and names <= {text.lower() for text in cells}:
            header, reason = [text.lower() for text in cells], "it repeats the header"
            if any(_at(header, i) != headers[role] for role, i in found.items()):
                found = {role: header.index(text) for role, text in headers.items()}
        elif label := _summary(cells, labels, worded):
            reason = f"it is a summary ({label[:30]!r}), not a customer"
        elif (
            any(_at(cells, i).strip(":.").isalpha() for i in words & numbered)
            and row[lead]
            and (":" not in row[lead] or _sums_up(row, table, ["min", "max"]))
        ):
            reason = "it has a word in place of a customer's number, as a summary does"
        elif words and _sums_up(row, table, ["mean", "sum"]):
            reason = "its times are the means or the sums of the rows above, as in a summary"
        elif "date" in table.columns and (day := _heading(cells, found)):
            heading = day  # it is used by the next customer
            if "date" not in found and table.lines:
                table.columns["date"][0] = table.columns["date"][0] or "the first day"
            continue
        elif not any(map(row.get, TIMES + TIMER)):
            reason = "it has no times"
        elif ragged and any(map(str.isdigit, cells[len(header) :])):
            reason = "it has more cells than the header, perhaps from a decimal comma"
        if reason:
            table.set_aside.append((line, reason))
            continue
        row["date"], heading = row.get("date") or heading, ""
        table.lines.append(line)
        for role, column in table.columns.items():
            column.append(row[role])
