"""Files that hold observations of a queue, but not a row for each customer."""

import collections
import re

import numpy as np

from qlib.logs.cells import holds_time
from qlib.logs.evidence import Column, follows
from qlib.logs.headers import role_of, unit_of, words_of

_RANGE = re.compile(r"(?i)[\d:.]+ ?([ap]m)? ?(-|–|to) ?[\d:.]+ ?([ap]m)?")
BY_SERVER = (
    "Each server has its own columns of times. Copy all the starts into one column with the "
    "header start, and all the ends into one column with the header end."
)


def by_server(columns: list[Column]) -> list[Column]:
    """Return the starts and ends, if each server has a pair that is empty in the others' rows."""
    timed = [column for column in columns if column.timed]
    first = max(timed, key=lambda c: (c.of_day, c.runs, c.size), default=None)
    later = [c for c in timed if first and c.size < first.size and follows(first, c)]
    filled = np.isfinite([column.values for column in later])
    return later if later and ((~(filled @ filled.T)).sum(axis=1) > 1).sum() > 3 else []


def refuse_other_shapes(columns: list[Column], header: list[str]) -> None:
    """Say what the file is, if it is times in parts, tables side by side, events or counts."""
    if parts := _parts_of_a_time(columns):
        raise ValueError(
            f"The columns {[c.header for c in parts]} hold the parts of one time: hours, minutes "
            "or seconds. Put each time in one cell, as 9:01:30. In a spreadsheet, a formula such "
            "as =TIME(B2, C2, D2) does that. If they are not parts of one time, name the column "
            "of arrivals with arrival=."
        )
    repeats = collections.Counter(header[c.place].lower() for c in columns if c.timed)
    twice = [text for text, count in repeats.items() if count > 1 and text]
    if len(twice) > 1 or "arrival" in map(role_of, twice):
        raise ValueError(
            "The file has several tables side by side. Put them one below the other, with a "
            "column that gives the date, or put each on a sheet of its own."
        )
    if _holds_events(columns):
        raise ValueError(
            "The file has a line for each event, and a log has a row for each customer. Make a "
            "table with the headers arrival, start and end, and copy the three times of each "
            "customer into one row."
        )
    if _holds_counts(columns):
        raise ValueError(
            "This looks like counts per interval, and a log has a row for each customer. Counts "
            "give arrival rates: pass them to qlib.rates_from_counts, and its result to "
            "qlib.poisson_arrivals. If it is a log, name its column of arrivals with arrival=."
        )


def _parts_of_a_time(columns: list[Column]) -> list[Column]:
    """Return columns side by side that are the hours, minutes and seconds of a needed time."""
    groups = [columns[i : i + size] for size in (3, 2) for i in range(len(columns) - size + 1)]
    groups = [parts for parts in groups if all(column.whole for column in parts)]
    if not any(c.of_day for c in columns) and (parts := next(filter(_one_moment, groups), None)):
        return parts
    if sum(c.timed and (c.runs or c.of_day) for c in columns) > 1:
        return []  # the file has moments enough to do without a duration
    english = any(column.role == "arrival" for column in columns)
    for parts in groups:
        alike = len({tuple(words_of(column.header)[:-1]) for column in parts}) == 1
        stated = [unit_of(column.header) for column in parts] == ["minutes", "seconds"]
        needed = parts[0].role == "service" or not english
        if alike and stated and needed and np.nanmax(parts[1].values) < 60:
            return parts
    return []


def _one_moment(parts: list[Column]) -> bool:
    """Say whether whole numbers keep rising when read as hours, minutes and seconds, or as two."""
    first, *others = (column.role for column in parts)
    if set(others) - {first, None} or first in ("date", "day"):
        return False
    values = np.array([column.values for column in parts])
    values = values[:, np.isfinite(values).all(axis=0)]
    ties, rises = np.diff(values[0]) == 0, np.diff(np.polyval(list(values), 60)) >= 0
    if ties.sum() < 3 or values[1:].max() >= 60 or min(rises.mean(), rises[ties].mean()) < 0.85:
        return False
    stated = [unit_of(c.header) for c in parts[-2:]] in (
        ["hours", "minutes"],
        ["minutes", "seconds"],
    )
    hours = values[0].min() >= 6 and values[0].max() <= 24 and ties.mean() > 0.5
    return bool((stated or hours) and (np.diff(values[-1]) < -20).any())


def _holds_events(columns: list[Column]) -> bool:
    """Say whether each customer's number comes back with another word, as in a1, s1, d1."""
    if sum(column.of_day for column in columns) > 1:
        return False
    words, rows = collections.defaultdict(list), 0
    for cells in zip(*(column.texts for column in columns), strict=True):
        parts = [cell for cell in cells if cell]
        parts = parts[0].split() if len(parts) == 1 else parts
        time = max(filter(holds_time, parts), key=len, default="")
        rest = [part for part in parts if part != time]
        pairs = [(tag[1], tag[2]) for part in rest if (tag := re.fullmatch(r"(\D+)(\d+)", part))]
        if len(pairs) < len(rest):
            name = " ".join(part for part in rest if not part.isdecimal())
            pairs = [(name, part) for part in rest if part.isdecimal()][:1]
        rows += bool(pairs)
        for word, number in pairs:
            words[number].append(word)
    stories = collections.Counter(tuple(w) for w in words.values() if len(set(w)) == len(w) > 1)
    return sum(n * len(story) for story, n in stories.most_common(1) if n > 1) > 0.6 * rows > 0


def _holds_counts(columns: list[Column]) -> bool:
    """Say whether whole numbers stand beside intervals, or rise and fall under "Arrivals"."""
    roles = {column.role for column in columns}
    even = [c for c in columns if c.clock and c.size > 2 and c.distinct > 1]
    even = [c for c in even if np.ptp(c.steps % 720) == 0]
    intervals = any(
        c in even or c.mostly(lambda cell: _RANGE.fullmatch(cell.text)) for c in columns
    )
    uneven = sum(c.of_day and c not in even for c in columns)
    alone = not {"start", "end", "service"} & roles
    for column in (c for c in columns if c.whole and np.nanmax(c.values) < 10_000):
        arrival, in_order = column.role == "arrival", len({*np.sign(column.steps)} - {0}) < 2
        if "arrival" in roles:
            counted = arrival and intervals and (column.header[-1] in "sS" or not in_order)
        else:
            counted = intervals and not uneven and (not in_order or len(columns) == 2)
        if re.search(r"(?i)count\b|arrivals$|customers", column.header) and not in_order:
            unknown = not roles & {"arrival", "gap", "service"} and uneven < 2
            counted = counted or unknown or (alone and (intervals or arrival))
        if counted:
            return True
    return False
