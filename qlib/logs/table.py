"""Finding the table: its sheet, its header, its columns, and which rows are customers."""

import itertools
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

from qlib.logs.cells import holds_time, read_cell
from qlib.logs.dates import day_numbers
from qlib.logs.files import TOP, Row, tidy
from qlib.logs.headers import role_of, unit_of, words_of

Choice = str | Literal[False] | None
"""A column's header; None to find the column by its usual names; False to leave it out."""

TIMES = ("arrival", "start", "end", "service")
TIMER = ("gave_up", "watch_start", "watch_end")
_SUMMARY = re.compile(
    r"(grand |sub)?(totals?|sum|averages?|avg|mean|median|sd|st\.? ?dev|std|count|min(imum)?"
    r"|max(imum)?)\b",
    re.IGNORECASE,
)
_TOTAL = re.compile(r"(totals?|averages?|mean):?$", re.IGNORECASE)
_DAY = re.compile(r"day ?\d+|(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?", re.IGNORECASE)


@dataclass(frozen=True)
class Table:
    """The customers' rows as text, a list per column, with the headers and the text above them."""

    lines: list[int]
    columns: dict[str, list[str]]
    headers: dict[str, str]
    title: str
    set_aside: list[tuple[int, str]]
    notes: list[str]


def find_table(sheets: Mapping[str, Iterator[Row]], choices: Mapping[str, Choice]) -> Table:
    """Return the one table of customers in a file."""
    tops = {name: list(itertools.islice(rows, TOP)) for name, rows in sheets.items()}
    places = {name: _header_place(top, choices) for name, top in tops.items() if top}
    if not places:
        raise ValueError("The file is empty.")
    name = max(places, key=lambda name: places[name][0])
    rivals = [name for name, (rank, _) in places.items() if all(rank[:2])]
    if len(rivals) > 1:
        raise ValueError(
            f"Several sheets could be the log: {rivals}. Choose one, as in sheet={rivals[0]!r}."
        )
    top, place = tops[name], places[name][1]
    header, body = top[place][1], top[place + 1 :]
    if body and any(second := _second_line(header, body[0][1])):
        parts = itertools.zip_longest(header, second, fillvalue="")
        header, body = [f"{upper} {lower}".strip() for upper, lower in parts], body[1:]
    samples = [[_at(cells, i) for _, cells in body] for i in range(len(header))]
    timer = "watch_start" in _roles(header, choices)
    if choices["arrival"] is None and not timer and _holds_counts(header, samples):
        raise ValueError(
            "This looks like counts per interval, and a log has a row for each customer. Counts "
            "give arrival rates: pass them to qlib.rates_from_counts, and its result to "
            "qlib.poisson_arrivals. If it is a log, name its column of arrivals with arrival=."
        )
    if "arrival" not in _roles(header, choices) and not _names_columns(header, samples):
        raise ValueError(
            "This is not a table of times under a header. A log starts with a row such as "
            "arrival,start,end and then has a row for each customer."
        )
    found = _find_columns(header, samples, choices)
    title = " ".join(cell for _, cells in top[:place] for cell in cells)
    headers = {role: header[i] for role, i in found.items()}
    roles = [*found] if choices["date"] is False and not timer else [*found, "date"]
    notes = _unused(header, samples, found, choices)
    table = Table([], {role: [] for role in roles}, headers, title, [], notes)
    _collect([*body, *sheets[name]], header, found, table, ragged=name == "")
    return table


def _at(cells: list[str], place: int) -> str:
    return cells[place] if place < len(cells) else ""


def _roles(header: list[str], choices: Mapping[str, Choice]) -> dict[str, list[int]]:
    """Return the places that fit each role. A header that was named has no other role."""
    named = {
        role: [i for i, text in enumerate(header) if text == choice]
        or [i for i, text in enumerate(header) if text and _same(text, choice)]
        for role, choice in choices.items()
        if choice
    }
    roles = {role: places for role, places in named.items() if places}
    for i, text in enumerate(header):
        role = role_of(text) if text else None
        if role and choices.get(role) is None and not any(i in at for at in named.values()):
            roles.setdefault(role, []).append(i)
    if not {"watch_start", "watch_end"} <= set(roles):
        roles = {role: places for role, places in roles.items() if role not in TIMER}
    days = roles.pop("day", None)
    if days and choices["date"] is None:
        roles.setdefault("date", days)
    return roles


def _same(one: str, other: str) -> bool:
    return "".join(words_of(tidy(one))) == "".join(words_of(tidy(other)))


def _header_place(top: list[Row], choices: Mapping[str, Choice]) -> tuple[tuple[int, ...], int]:
    """Return how much the likeliest row looks like a header, and its place."""
    timed = [any(map(holds_time, cells)) for _, cells in top]
    ranks = []
    for i, (_, cells) in enumerate(top):
        roles = _roles(cells, choices)
        under = [_at(row, at) for _, row in top[i + 1 : i + 20] for at in roles.get("arrival", [])]
        heads = not timed[i] and any(timed[i + 1 : i + 2])
        filled = sum(map(bool, cells))
        ranks.append(("arrival" in roles, any(map(holds_time, under)), len(roles), heads, filled))
    best = max(range(len(top)), key=ranks.__getitem__)
    return ranks[best], best


def _second_line(header: list[str], cells: list[str]) -> list[str]:
    """Return what a row adds to the header above it: units, or Start and End under Service."""
    if any(map(holds_time, cells)) or cells == header:
        return []
    known = [len(words_of(cell)) < 4 and (role_of(cell) or unit_of(cell)) for cell in cells]
    return [cell if adds else "" for cell, adds in zip(cells, known, strict=True)]


def _names_columns(header: list[str], samples: list[list[str]]) -> bool:
    return not any(map(holds_time, header)) and any(any(map(holds_time, s)) for s in samples)


def _mostly(sample: list[str], form: str) -> bool:
    filled = [text for text in sample if text]
    return sum(bool(re.fullmatch(form, text)) for text in filled) > len(filled) / 2


def _holds_counts(header: list[str], samples: list[list[str]]) -> bool:
    """Say whether whole numbers stand beside intervals, or rise and fall under "Arrivals"."""
    roles = [role_of(text) for text in header]
    intervals = any(
        _mostly(sample, r"(?i)[\d:.]+ ?([ap]m)? ?(-|–|to) ?[\d:.]+ ?([ap]m)?")
        or _evenly_spaced(sample)
        for sample in samples
    )
    for text, role, sample in zip(header, roles, samples, strict=True):
        if not _mostly(sample, r"\d{1,4}"):
            continue
        numbers = [int(cell) for cell in sample if cell.isdecimal()]
        in_order = numbers in (sorted(numbers), sorted(numbers, reverse=True))
        alone = not {"start", "end", "service"} & set(roles)
        if "arrival" not in roles:
            counted = intervals and (not in_order or sum(map(bool, header)) == 2)
        else:
            counted = role == "arrival" and intervals and (text[-1] in "sS" or not in_order)
        if re.search(r"(?i)count\b|arrivals$|customers", text) and not in_order:
            counted |= "arrival" not in roles or (alone and (intervals or role == "arrival"))
        if counted:
            return True
    return False


def _evenly_spaced(sample: list[str]) -> bool:
    times = [cell.value for cell in map(read_cell, sample) if cell.kind in ("pair", "clock")]
    steps = {(later - earlier) % 720 for earlier, later in itertools.pairwise(times)}
    return len(times) > 2 and len(steps) == 1 and steps != {0}


def _find_columns(
    header: list[str], samples: list[list[str]], choices: Mapping[str, Choice]
) -> dict[str, int]:
    roles, listed = _roles(header, choices), [text for text in header if text]
    for role, choice in choices.items():
        if choice and role not in roles:
            raise ValueError(f"{role} must be one of the headers {listed}, but it is {choice!r}.")
    if "arrival" not in roles:
        raise ValueError(
            f"None of the headers {listed} is a usual name for the time of arrival. Name the "
            f"columns yourself, as in read_log(path, {_example(header, samples, roles)})."
        )
    found: dict[str, int] = {}
    for role, places in roles.items():
        filled = [i for i in places if any(map(bool if role == "date" else holds_time, samples[i]))]
        if len(filled) > 1:
            names = [header[i] for i in filled]
            remedy = f"Choose one, as in {role}={names[0]!r}."
            if len(set(names)) < len(names):
                remedy = "Give them different headers, or put the tables one below the other."
            raise ValueError(f"Several columns could be the {role}: {names}. {remedy}")
        place = (filled or places)[0]
        if place in found.values():
            raise ValueError(f"The column {header[place]!r} is named twice. Name it once.")
        found[role] = place
    return found


def _example(header: list[str], samples: list[list[str]], roles: dict[str, list[int]]) -> str:
    """Return arguments that name the likeliest columns, in their order."""
    known = {i for places in roles.values() for i in places}
    timed = [i for i, s in enumerate(samples) if any(map(holds_time, s)) and i not in known]
    names = [header[i] for i in timed if header[i] and samples[i][:3] != ["1", "2", "3"]] or ["..."]
    wanted = [role for role in TIMES[:3] if role not in roles]
    named = {role: header[places[0]] for role, places in roles.items()}
    named.update(zip(wanted, names, strict=False))
    return ", ".join(f"{role}={named[role]!r}" for role in TIMES if role in named)


def _unused(
    header: list[str],
    samples: list[list[str]],
    found: dict[str, int],
    choices: Mapping[str, Choice],
) -> list[str]:
    """Return a note on each column that may be one of those that were not found."""
    missing = [role for role in TIMES[1:] if role not in found and choices[role] is None]
    notes = []
    for i, (text, sample) in enumerate(zip(header, samples, strict=True)):
        if i in found.values() or role_of(text):
            continue
        if "date" not in found and choices["date"] is None:
            days = {cell for cell in sample if re.fullmatch(r"\d+([-/.])\d+\1\d{4}", cell)}
            if len(days | {cell for cell in sample if re.fullmatch(r"\d{4}-\d+-\d+", cell)}) > 1:
                notes.append(f"The column {text!r} was not used. If it is the day: date={text!r}.")
        if len(missing) > 1 and _mostly(sample, r"(?i).*\d:\d\d( ?[ap]m)?"):
            notes.append(
                f"The column {text!r} was not used. If it is the {' or '.join(missing)}, "
                f"name it, as in {missing[0]}={text!r}."
            )
    return notes


def _summary(cells: list[str], places: set[int], worded: set[int]) -> str:
    """Return the label, such as Average, that makes a row a summary of the others, or ""."""
    for i in places:
        text = cells[i] if i < len(cells) else ""
        if text[:1].isalpha() and (_TOTAL if i in worded else _SUMMARY).match(text):
            return text
    return ""


def _heading(cells: list[str], found: dict[str, int]) -> str:
    """Return the day that a row names, if the row holds nothing else."""
    if len(cells) - cells.count("") > 1:
        return ""
    text = max(cells)
    if len(found) == 1 and cells.index(text) == found["arrival"]:
        return ""  # in a log of arrivals alone, it may be a time that a spreadsheet made a date
    if text.isdigit():
        return text if cells.index(text) == found.get("date") else ""
    return text if not holds_time(text) and (_DAY.fullmatch(text) or day_numbers([text])) else ""


def _collect(
    body: list[Row], header: list[str], found: dict[str, int], table: Table, *, ragged: bool
) -> None:
    """Fill the table with the customers' cells, and set aside the rows that are something else."""
    headers = table.headers
    names, heading = {text.lower() for text in headers.values()}, ""
    # Max is a summary under a column of numbers, and a customer under a column of names.
    first = body[0][1] if body else []
    worded = {i for i, text in enumerate(first) if text[:1].isalpha()}
    labels = {i for i, text in enumerate(first) if text.isdigit() or i <= found["arrival"]}
    for line, cells in body:
        row = {role: cells[i] if i < len(cells) else "" for role, i in found.items()}
        reason = None
        if not row["arrival"][:1].isdigit() and names <= {text.lower() for text in cells}:
            header, reason = cells, "it repeats the header"
            lowered = [text.lower() for text in cells]
            if any(_at(lowered, i) != headers[role].lower() for role, i in found.items()):
                found = {role: lowered.index(text.lower()) for role, text in headers.items()}
        elif label := _summary(cells, labels, worded):
            reason = f"it is a summary ({label[:30]!r}), not a customer"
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
