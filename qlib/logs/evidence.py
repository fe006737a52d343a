"""What the values of a column show, whatever its header and its position.

A moment is a time at which something happened, and a length is a duration. Units are not known
yet, so a length is compared with moments at each of the scales that two units can differ by.
"""

import itertools
from collections.abc import Callable, Mapping

import numpy as np

from qlib.logs.cells import ON_CLOCK, Cell, looks_like_date, read_cell
from qlib.logs.dates import filled_down
from qlib.logs.headers import length_of, role_of, unit_of
from qlib.validate import Floats

SCALES = (1, 1 / 60, 60, 1440)


class Column:
    """The first cells of a column, and what it could be."""

    def __init__(self, place: int, header: str, texts: list[str]) -> None:
        self.place, self.header, self.texts = place, header, texts
        self.role = role_of(header) or length_of(header)
        cells = [read_cell(text) for text in texts]
        self.filled = [cell for cell in cells if cell.kind != "blank"]
        self.clock = self.mostly(lambda cell: cell.kind in ON_CLOCK)
        kinds = ON_CLOCK if self.clock else ("number", "span")
        self.values = np.array([cell.value if cell.kind in kinds else np.nan for cell in cells])
        known = self.values[np.isfinite(self.values)]
        self.size, self.distinct = len(known), len(set(known))
        self.dates = self.mostly(lambda cell: looks_like_date(cell.text) and not cell.value > 0)
        self.steps = steps = np.diff(known)
        up, down = (steps > 0).sum(), (steps < 0).sum()
        few_zeros = (known == 0).sum() <= 1 + len(known) / 10  # waits can keep rising, too
        self.runs = few_zeros and max(up, down) >= 0.75 * (up + down) > 0
        self.whole = self.mostly(lambda cell: cell.text.isdecimal()) and not (known % 1).any()
        self.counter = self.whole and self.runs and (np.abs(steps) == 1).mean() > 0.7
        self.timed = 2 * self.size > len(self.filled) and not (self.dates or self.counter)
        self.timed &= self.distinct > 1 or len(texts) == 1
        self.timed &= self.clock or self.role not in ("date", "day")
        spans = self.mostly(lambda cell: cell.kind == "span")
        self.has_unit = self.clock or spans or bool(unit_of(header))
        self.weight = 3 if self.has_unit else 1 if self.whole else 2
        self.dated = self.mostly(lambda cell: cell.am_pm or cell.date)
        late = self.clock and np.quantile(known, 0.1) >= 300
        self.of_day = (
            self.timed and self.clock and (self.dated or late or self.runs and self.size > 7)
        )
        # A duration of 6:30 looks like a time of day, but 6:30:00 or a rising column is one.
        full = self.mostly(lambda cell: cell.kind == "clock" and cell.value % 1 or cell.am_pm)
        self.surely_moments = self.dated or (self.of_day and (self.runs or full))

    def mostly(self, test: Callable[[Cell], object]) -> bool:
        """Say whether most of the filled cells pass a test."""
        return 2 * sum(bool(test(cell)) for cell in self.filled) > len(self.filled)


Reading = Mapping[str, Column]
"""A column for each of some roles."""


def apart(first: Column, second: Column) -> Floats:
    """Return the second moment minus the first. From 12:58 to 1:01 is 3, as from 23:58 to 0:01."""
    since = second.values - first.values
    near = (since + 120) % 720 - 120
    return np.where(first.clock & (near < 120) & (np.abs(since) < 1440), near, since)


def follows(first: Column, second: Column) -> bool:
    """Say whether two columns are moments of one visit, in this order in nearly every row."""
    since = apart(first, second)
    both = np.isfinite(since)
    if first.clock != second.clock or not both.any():
        return False
    since, early, late = since[both], first.values[both], second.values[both]
    wrong = (since < 0).sum()
    if wrong > min((since > 0).sum(), max(len(since) > 3, len(since) / 5)):
        return False
    together = _spread(since) < min(_spread(early), _spread(late))
    together |= (first.runs and second.runs) or (first.of_day and second.of_day)
    return bool(together and np.median(since) <= max(240 * first.clock, 2 * _spread(early)))


def on_one_clock(column: Column, moment: Column) -> bool:
    """Say whether a column rises with a moment and stays close to it, as no length would."""
    ordered = column.runs and (follows(column, moment) or follows(moment, column))
    return bool(
        ordered and np.nanmedian(np.abs(apart(column, moment))) < np.nanmedian(column.values) / 10
    )


def equals(lengths: Floats, since: Floats) -> bool:
    """Say whether lengths, in some unit, are these differences in nearly every row."""
    both = np.isfinite(lengths + since) & ((lengths != 0) | (since != 0))
    errors = np.abs(np.outer(SCALES, lengths[both]) - since[both])
    rounding = min(0.02, np.abs(since[both]).max(initial=0) / 50)
    misses = (errors > rounding + 0.03 * since[both]).sum(axis=1).min()
    return bool(both.any() and misses <= max(both.sum() > 5, both.sum() / 8))


def derived(column: Column, moments: list[Column]) -> bool:
    """Say whether a column is the time between two of these moments, or a gap of the first."""
    others = [other for other in moments if other is not column]
    steps = [np.diff(other.values, prepend=np.nan, append=np.nan) for other in others[:1]]
    pairs = itertools.permutations(others, 2)
    # If wait = start - arrival, then arrival = start - wait. The smaller one is the length.
    differences = [apart(a, b) for a, b in pairs if (a.values < column.values).mean() <= 0.5]
    differences += [part for step in steps for part in (step[:-1], step[1:])]
    return any(equals(column.values, since) for since in differences)


def queue_like(reading: Reading) -> bool:
    """Say whether most waits end just after another service does, and not by chance."""
    best = 0.0
    for scale in SCALES[:3] if any(column.has_unit for column in reading.values()) else (1,):
        known = {role: column.values for role, column in reading.items()}
        nothing = np.nan * next(iter(known.values()))
        wait, service = (scale * known.get(role, nothing) for role in ("wait", "service"))
        arrival = known.get("arrival", scale * np.nancumsum(known.get("gap", nothing)))
        start = known.get("start", known.get("end", arrival + wait + service) - service)
        arrival = arrival if reading.keys() & {"arrival", "gap"} else start - wait
        end = known.get("end", start + service)
        lengths = (end - start)[end > start]
        slack = np.median(lengths) / 8 if len(lengths) else np.nan  # time to walk to the server
        ends, waited = np.sort(end), (start > arrival + slack) & (end > start + slack)
        if waited.sum() > 2 and (np.abs(start - arrival) < slack).any():
            times = np.array([start[waited], arrival[waited]])
            meets = np.searchsorted(ends, times + slack / 8) > np.searchsorted(ends, times - slack)
            best = max(best, meets[0].mean() - meets[1].mean() / 3)
    return best > 0.6


def marks_days(column: Column, times: Column) -> bool:
    """Say whether a label changes only where the times go back or pause, as a day's label does."""
    labels = filled_down(column.texts)
    known = np.flatnonzero(np.isfinite(times.values))
    changes = np.array([labels[i] != labels[j] for i, j in itertools.pairwise(known)], np.bool_)
    if not 0 < changes.sum() <= len(changes) / 3:
        return False
    pause = max(30, 10 * np.median(np.abs(times.steps)))
    jumps = (times.steps * np.sign(np.sign(times.steps).sum()) < 0) | (np.abs(times.steps) > pause)
    return jumps[changes].mean() > 0.5


def _spread(values: Floats) -> float:
    low, high = np.quantile(values, [0.1, 0.9], method="nearest")
    return high - low
