"""Days: which day each arrival belongs to, and how long after that day's midnight it came.

A clock starts again at midnight, and a 12-hour clock at 1:00 too. The order of the rows shows where
it did. A day is a stretch of observation, so an evening that runs past midnight is one day.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from qlib.logs.dates import date_shown, day_labels, day_numbers, filled_down
from qlib.logs.doubts import either
from qlib.logs.table import Table
from qlib.validate import Floats, Ints

Flags = NDArray[np.bool_]
DAY, HALF_DAY = 1440, 720
LULL = 240
"""The longest gap, in minutes, across which a clock is followed past noon or midnight."""
BREAK = 120
"""A gap that is long enough to lie between two days of observation."""
DAWN = 360
"""A day that starts between 1:00 and this, with no AM or PM, may well be an afternoon."""


@dataclass(frozen=True)
class Arrivals:
    """Arrivals as written: in minutes, with AM or PM or not, and with a date or with ""."""

    minutes: Floats
    am_pm: Flags
    dates: list[str]
    numbers: dict[str, float]
    clock: bool
    twelve_hour: bool


def on_dial(minutes: Floats) -> Flags:
    """Say which times a 12-hour clock can show: 1:00 to 12:59."""
    return (minutes >= 60) & (minutes < 780)


def find_days(arrivals: Arrivals, table: Table) -> tuple[Ints, Floats, list[str]]:
    """Return each row's day (or -1), its arrival in that day, and its date. Misfits get a fault."""
    faults, one_day = table.faults, table.given.get("one_day")
    keys, dated, stamped, labels = _day_keys(arrivals, table)
    day, minutes = np.full(len(keys), -1), arrivals.minutes.copy()
    date = np.array([key if isinstance(key, float) else np.nan for key in keys])
    groups: dict[str | float, list[int]] = {}
    for row, key in enumerate(keys):
        if row not in faults:
            groups.setdefault(key, []).append(row)
    if len(groups) > 3 and all(len(rows) == 1 for rows in groups.values()) and not stamped:
        question = (
            "Every row has a date of its own, as when a spreadsheet counts on while filling a "
            "column. Correct the dates, or leave them out."
        )
        raise either(question, "date", {False: "the dates are wrong"})
    for members in groups.values():
        rows = _oldest_first(np.array(members), minutes)
        sure = bool(dated[rows].all())
        calendar = sure and (stamped or len(groups) > 1)
        times = _unwind(arrivals, rows, calendar)
        breaks = [] if sure or one_day else _breaks(times, arrivals.minutes[rows])
        if breaks and one_day is None:
            doubt = either(
                f"The arrivals start again at line {table.lines[rows[breaks[0]]]}, and no new date "
                "says why. Check the times there, AM and PM too.",
                "one_day",
                {False: "a new day starts there", True: "it is one day, with rows out of order"},
            )
            doubt.offers[:0] = [offer for offer in table.offers if "date" in offer[0]]
            raise doubt
        for part in np.split(rows, breaks):
            times = _unwind(arrivals, part, calendar) if breaks else times
            if arrivals.clock and (strays := _strays(times)):
                reason = "the arrival is out of order, and far from all others of its day"
                faults.update(dict.fromkeys(part[strays].tolist(), reason))
                part = np.delete(part, strays)
                times = _unwind(arrivals, part, calendar)
            day[part], minutes[part] = part.min(), times
    if arrivals.clock:
        _join_nights(day, minutes, date)
    day[day >= 0] = pd.factorize(day[day >= 0])[0]
    minutes += HALF_DAY * _afternoons(arrivals, table, day, minutes)
    _place_faulty(arrivals, day, minutes, labels)
    return day, minutes, labels


def _place_faulty(arrivals: Arrivals, day: Ints, minutes: Floats, dates: list[str]) -> None:
    """Give a day to each row that was set aside, if its arrival is near that of a row beside it."""
    kept = np.flatnonzero(day >= 0)
    steps = np.abs(np.diff(minutes[kept]))
    near = max(30, 10 * np.median(steps)) if len(steps) else 30
    period = HALF_DAY if arrivals.twelve_hour else DAY
    for row in np.flatnonzero((day < 0) & np.isfinite(arrivals.minutes)):
        place = np.searchsorted(kept, row)
        beside = [i for i in kept[max(place - 1, 0) : place + 1] if dates[i] == dates[row]]
        apart = arrivals.minutes[row] - arrivals.minutes[beside]
        if arrivals.clock:
            apart = (apart + period / 2) % period - period / 2
        if beside and abs(apart[best := np.argmin(np.abs(apart))]) <= near:
            day[row], minutes[row] = day[beside[best]], minutes[beside[best]] + apart[best]


def _afternoons(arrivals: Arrivals, table: Table, day: Ints, minutes: Floats) -> Flags:
    """Say which rows belong to a day that starts at 1:05, say, and means 13:05.

    Left to itself, such a day is read as written, unless the other days start hours later.
    """
    rows = pd.DataFrame({"minutes": minutes, "am_pm": arrivals.am_pm})[day >= 0]
    days = rows.groupby(day[day >= 0])
    first, last = days["minutes"].min(), days["minutes"].max()
    early = first.between(60, DAWN, inclusive="left") & (last < HALF_DAY) & ~days["am_pm"].any()
    early &= arrivals.clock
    apart = early & (first < first[~early].min() - BREAK)
    if "afternoon" not in table.given and apart.any():
        raise either(
            f"The day at line {table.lines[np.argmax(day == apart.idxmax())]} has no AM or PM, "
            "and starts hours before the others.",
            "afternoon",
            {True: "days that start from 1:00 to 5:59 are afternoons", False: "they are mornings"},
        )
    return np.isin(day, first.index[early & bool(table.given.get("afternoon"))])


def _day_keys(arrivals: Arrivals, table: Table) -> tuple[list[str | float], Flags, bool, list[str]]:
    """Return each row's key, which rows state a date, whether arrivals do, and each row's label."""
    labels, numbers = arrivals.dates, arrivals.numbers
    stamped = any(labels)
    if "date" in table.columns and 2 * sum(map(bool, labels)) <= len(labels):
        column = day_labels(table.columns["date"])
        labels = [own or other for own, other in zip(labels, column, strict=True)]
        numbers, stamped = day_numbers(labels), False
    keys = filled_down([numbers.get(label, label) for label in labels])
    counts = pd.Series(keys, dtype=object).value_counts()
    for row in range(1, len(keys) - 1):
        if keys[row - 1] == keys[row + 1] != keys[row] and counts[keys[row]] == 1:
            times = arrivals.minutes[row - 1 : row + 2]
            if abs(times[1] - times[0]) < HALF_DAY:  # else it is a row from across midnight
                table.faults.setdefault(row, "its date differs from that of the rows on both sides")
    shown = {numbers.get(label, label): date_shown(label) for label in dict.fromkeys(labels)}
    dated = np.array([label in numbers for label in labels])
    return keys, dated, stamped, [shown[key] for key in keys]


def _oldest_first(rows: Ints, minutes: Floats) -> Ints:
    steps = np.diff(minutes[rows])
    return rows[::-1] if (steps < 0).sum() > max(1, (steps > 0).sum()) else rows


def shuffled(times: Floats) -> bool:
    """Say whether times go up and down so often that their order tells nothing."""
    steps = np.diff(times)
    return min((steps < 0).sum(), (steps > 0).sum()) > max(2, len(times) / 4)


def _unwind(arrivals: Arrivals, rows: Ints, calendar: bool) -> Floats:
    """Return times that run on past noon and midnight. With `calendar`, dates settle midnight."""
    times, am_pm = arrivals.minutes[rows], arrivals.am_pm[rows]
    if not arrivals.clock:
        return times
    open_half = on_dial(times) & ~am_pm
    if am_pm.any():  # a time without AM or PM is in the half of the day nearest to the last one
        last = times[np.argmax(am_pm)]
        for i in range(len(times)):
            if open_half[i]:
                times[i] = (last + (times[i] - last + 180) % HALF_DAY - 180) % DAY
            last = times[i]
    elif arrivals.twelve_hour and open_half.any():
        times[open_half] += HALF_DAY * _turns(times[open_half], HALF_DAY, settled=False)
    if times.max() >= DAY or (calendar and (any(arrivals.dates[:9]) or shuffled(times))):
        return times
    return times + DAY * _turns(times, DAY, settled=calendar)


def _turns(times: Floats, period: int, *, settled: bool) -> Floats:
    """Return how often the clock has started again by each row.

    `settled` says that the first row is in the first turn, as its date shows.
    """
    if not shuffled(times):
        trend = _without_slips(times, period)
        steps, turns, turn = np.diff(trend, prepend=trend[0]), np.zeros(len(times)), 0
        for i in np.flatnonzero(np.abs(steps) >= period - LULL):
            # A step back across the start of the clock is a row out of order, if it is a short one.
            if steps[i] < 0 or turn > 0 or (steps[i] >= period - 30 and not settled):
                turn -= np.sign(steps[i])
                turns[i:] = turn
        apart = (trend - times) / period
        turns += np.where(np.abs(apart) > 2 / 3, apart.round(), 0)
        if turns.any():
            return turns - turns.min()
    # The order says nothing. If the times meet round the back of the clock, start after the gap.
    ordered = np.sort(times)
    gaps = np.diff(ordered, append=ordered[-1])
    meet = 0 < ordered[0] + period - ordered[-1] <= (LULL if shuffled(times) else 60)
    if not settled and meet and gaps.max() >= period / 4:
        return (times <= ordered[np.argmax(gaps)]).astype(float)
    return np.zeros(len(times))


def _without_slips(times: Floats, period: int) -> Floats:
    """Put the time before in place of one far from both neighbours, so that it moves no others."""

    def distance(one: Floats, other: Floats) -> Floats:
        return np.abs((one - other + period / 2) % period - period / 2)

    before, own, after = times[:-2], times[1:-1], times[2:]
    away = np.minimum(distance(own, before), distance(own, after))
    trend = times.copy()
    trend[1:-1] = np.where(away > np.maximum(30, 2 * distance(before, after)), before, own)
    return trend


def _breaks(times: Floats, written: Floats) -> list[int]:
    """Return the places where a new day may start: times go back and stay back, or pause."""
    if shuffled(times):
        return []
    steps, places = np.diff(times), []
    for i in np.flatnonzero(steps <= -5).tolist():
        reach = min(3, i + 1, len(steps) - i)
        if reach > 1 and (times[i + 1 : i + 1 + reach] <= times[i + 1 - reach : i + 1]).all():
            places.append(i + 1)
    # Past noon, 9:00 after 5:00 may be this evening or the next morning. So too past midnight.
    moved = times - written
    pauses = (steps >= np.where(moved[1:] % DAY, BREAK, LULL)) & (moved[:-1] > 0)
    pauses &= (moved[1:] == moved[:-1]) & (written[1:] >= DAWN)
    pauses[:-1] &= steps[1:] > -60
    pauses[1:] &= steps[:-1] > -60
    return sorted([*places, *(np.flatnonzero(pauses) + 1).tolist()])


def _strays(times: Floats) -> list[int]:
    """Return the earliest and the latest arrival, if out of their place and far from the rest."""
    if len(times) < 5:
        return []
    order = np.argsort(times, kind="stable")
    gaps = np.diff(times[order])
    far = max(45, 10 * np.median(gaps))
    ends = [(order[0], gaps[0], 0), (order[-1], gaps[-1], len(times) - 1)]
    return [int(row) for row, gap, place in ends if gap > far and row != place]


def _join_nights(day: Ints, minutes: Floats, date: Floats) -> None:
    """Give the small hours to the evening before, unless the log runs round the clock."""
    rows = np.flatnonzero((day >= 0) & np.isfinite(date))
    moments = date * DAY + minutes
    rows = rows[np.argsort(moments[rows], kind="stable")]
    for run in np.split(rows, np.flatnonzero(np.diff(moments[rows]) > BREAK) + 1):
        if len(run) and moments[run[-1]] - moments[run[0]] < DAY:
            later = run[date[run] > date[run[0]]]
            minutes[later] += (date[later] - date[run[0]]) * DAY
            day[later] = day[run[0]]
