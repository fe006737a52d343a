"""The observation periods: when somebody was watching. Rates count only those minutes."""

from collections.abc import Iterable
from typing import TypeAlias

import numpy as np
import pandas as pd

from qlib import validate
from qlib.fieldwork.customers import ERROR, SECOND, has_day
from qlib.fieldwork.words import between, clock
from qlib.validate import Floats

Watched: TypeAlias = pd.DataFrame | Iterable[tuple[int, float, float]]

COLUMNS = ["day", "start", "end"]
STEP = 5
SHORTEST_PAUSE = 30
PAUSE_IN_GAPS = 10
_NEIGHBOURS = 10


def recorded_periods(log: pd.DataFrame) -> Watched | None:
    """Return the periods that the log's file holds, if any. One of no length gets half a second."""
    periods = [row for row in log.attrs.get("watched", []) if has_day(log, row[0])]
    return [(day, start, max(end, start + SECOND / 2)) for day, start, end in periods] or None


def given_periods(watched: Watched) -> pd.DataFrame:
    """Return checked periods, in order."""
    try:
        rows = (
            watched[COLUMNS].to_numpy().tolist() if isinstance(watched, pd.DataFrame) else watched
        )
        triples = [(day, start, end) for day, start, end in rows]
    except (KeyError, TypeError, ValueError):
        triples = []
    if not triples:
        raise ValueError(
            "watched must be a list of (day, start, end), such as [(0, 540, 600)] for 09:00 to "
            f"10:00 on the first day, but it is {validate.shown(watched)}."
        )
    checked = sorted(
        (
            validate.whole("A day in watched", day, least=0),
            validate.number("A start in watched, in minutes from midnight,", start),
            validate.number("An end in watched, in minutes from midnight,", end),
        )
        for day, start, end in triples
    )
    for before, (day, start, end) in zip([(-1, 0.0, 0.0), *checked], checked, strict=False):
        if end <= start or (before[0] == day and start < before[2] - ERROR):
            raise ValueError(
                "Each period in watched must end after it starts, and must not overlap another, "
                f"but {(day, start, end)} does not fit. Past midnight, go on counting from 1440."
            )
    return pd.DataFrame(checked, columns=COLUMNS)


def found_periods(customers: pd.DataFrame) -> pd.DataFrame:
    """Work the periods out from the arrivals, and from long pauses with nobody present."""
    periods = []
    for day, rows in customers.dropna(subset="arrival").sort_values("arrival").groupby("day"):
        arrival = rows["arrival"].to_numpy()
        leaves = rows["end"].fillna(rows["start"]).fillna(rows["arrival"] + rows["service"])
        last_present = np.fmax.accumulate(np.fmax(leaves.to_numpy(), arrival))
        ends = _ends_of_periods(np.diff(arrival), arrival[1:] - last_present[:-1])
        for times in np.split(arrival + ERROR, ends + 1):
            periods.append((day, times[0] // STEP * STEP, (times[-1] // STEP + 1) * STEP))
    return pd.DataFrame(periods, columns=COLUMNS)


def _ends_of_periods(gaps: Floats, pauses: Floats) -> np.ndarray:
    """Return the positions of the pauses that are long beside the ordinary gaps around them."""
    is_end = pauses >= SHORTEST_PAUSE - ERROR
    while True:
        before = is_end.copy()
        for k in np.flatnonzero(before):
            near = slice(max(0, k - _NEIGHBOURS), k + _NEIGHBOURS + 1)
            ordinary = gaps[near][~before[near]]
            usual = ordinary.mean() if len(ordinary) else np.median(gaps[near])
            is_end[k] = pauses[k] >= PAUSE_IN_GAPS * usual - ERROR
        if (is_end == before).all():
            return np.flatnonzero(is_end)


def placed(customers: pd.DataFrame, watched: pd.DataFrame, tick: float) -> pd.DataFrame:
    """Add `period`, each customer's row of `watched` or -1, with its `since` and `until`."""
    seen = customers[["arrival", "start", "end", "gave_up"]].bfill(axis=1)["arrival"]
    days, times, found = customers["day"].to_numpy(), seen.to_numpy(), np.full(len(seen), -1)
    for margin in (tick, ERROR):  # a rounded time may lie just outside its period
        for k, day, start, end in watched.itertuples():
            found[(days == day) & (times >= start - margin) & (times <= end + margin)] = k
    # Someone who was there from the beginning to the end has no time, but has a line in the file.
    in_file = customers.sort_values("line", kind="stable").index
    by_line = pd.Series(found).where(seen.notna())[in_file]
    period = by_line.bfill().ffill().fillna(0).astype(int).sort_index()
    return customers.assign(
        period=period, since=period.map(watched["start"]), until=period.map(watched["end"])
    )


def refuse_unwatched(customers: pd.DataFrame) -> None:
    """Refuse periods that leave out customers with a complete row."""
    outside = customers[(customers["period"] < 0) & (customers["kind"] == "served")]
    if len(outside):
        first = outside.iloc[0]
        raise ValueError(
            f"watched must cover every arrival, but {len(outside)} of the {len(customers)} lie "
            f"outside it. The first is on day {first['day']} at {clock(first['arrival'])}, or "
            f"{first['arrival']:g} minutes from midnight. Days count from 0, and times are minutes."
        )


def hours_of_the_day(watched: pd.DataFrame) -> list[tuple[float, float]]:
    """Return the times of day that were watched on some day, with overlapping periods joined."""
    joined: list[tuple[float, float]] = []
    for start, end in sorted(zip(watched["start"], watched["end"], strict=True)):
        if joined and start <= joined[-1][1] + ERROR:
            start, earlier_end = joined.pop()
            end = max(end, earlier_end)
        joined.append((start, end))
    return joined


def unwatched(watched: pd.DataFrame) -> list[str]:
    """Return the times of day that nobody watched, in words."""
    hours = hours_of_the_day(watched)
    first, last = float(hours[0][0]), float(hours[-1][1])
    inner = [between(a[1], b[0]) for a, b in zip(hours, hours[1:], strict=False)]
    if last > 1440:  # the night was watched, so the rest of the day is one piece
        return inner + [between(last - 1440, first)] * (last - 1440 < first)
    return (
        [f"before {clock(first)}"] * (first > 0) + inner + [f"after {clock(last)}"] * (last < 1440)
    )
