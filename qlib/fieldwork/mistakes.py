"""Mistyped rows, and the number of servers, which one such row must not decide.

A row is taken as mistyped when it alone disagrees with the rest of the log: a waiting time or a
service time that nothing around it explains, or a service for which no server was free.
"""

import numpy as np
import pandas as pd

from qlib.fieldwork.customers import Names
from qlib.fieldwork.timeline import Timeline, inside
from qlib.fieldwork.words import counted, duration, listed
from qlib.schedules import Schedule
from qlib.validate import Floats

FAR_ABOVE_THE_MEAN = 8
FAR_ABOVE_THE_NEXT = 2.2
PLACES_LOST = 5


def few(count: int) -> int:
    """Return the most rows of a log that can be called isolated mistakes."""
    return 1 + count // 100 + (count >= 40)


def without_mistakes(
    customers: pd.DataFrame, staff: Schedule | None, tick: float, names: Names
) -> tuple[pd.DataFrame, list[str]]:
    """Return the customers with the mistyped times taken out, and a doubt that names those rows."""
    kept = customers.assign(typed_arrival=np.nan)
    reasons: dict[int, str] = {}

    def take_out(row: int, reason: str, *times: str) -> None:
        reasons[row] = reason
        kept.loc[row, [*times, "end", "service"]] = np.nan
        kept.loc[row, "kind"] = "mistyped"

    line = Timeline(kept, tick)
    for row in _unexplained_waits(kept, line):
        if _served_among_others(line, row):  # then it is probably the arrival that is wrong
            kept.loc[row, ["typed_arrival", "arrival"]] = kept.loc[row, ["arrival", "start"]].array
        wait = duration(line.start[row] - line.arrival[row])
        take_out(row, f"has a waiting time of {wait}, which the other rows do not explain", "start")
    for row in _unexplained_services(kept, tick):
        service = duration(kept.loc[row, "service"])
        take_out(row, f"has a service time of {service}, far longer than the others")
    if kept["start"].isna().all():
        stays = kept["end"] - kept["arrival"]
        for row in _far_above(stays.to_numpy(), 20):
            take_out(row, f"has a residence time of {duration(stays[row])}, far above the others")
    for row in _without_a_server(kept, staff, tick):
        take_out(row, "has a service that overlaps more services than there are servers")
    if not reasons:
        return kept, []
    rows = listed((f"{names.row(customers.loc[k])} {why}" for k, why in sorted(reasons.items())), 3)
    return kept, [
        f"{counted(len(reasons), 'row')} may be mistyped: {rows}. The study counts the arrival of "
        "such a row, and leaves out its service time. Correct the row in the file or, if you do "
        "not know the right time, delete the wrong one."
    ]


def most_in_service(customers: pd.DataFrame, tick: float) -> int:
    """Return the largest number of customers in service at once, and at least 1."""
    return int(Timeline(customers, tick).busy_at_starts().max(initial=1))


def _far_above(values: Floats, least: float) -> np.ndarray:
    """Return the rows of the few largest values, if a wide gap divides them from the rest."""
    order = np.argsort(-np.nan_to_num(values, nan=-1), kind="stable")  # ties: alike on every CPU
    order = order[: np.count_nonzero(~np.isnan(values))]
    for count in range(min(few(len(order)), len(order) - 4), 0, -1):
        if values[order[count - 1]] > max(least, FAR_ABOVE_THE_NEXT * values[order[count]]):
            return order[:count]
    return order[:0]


def _unexplained_waits(customers: pd.DataFrame, line: Timeline) -> list[int]:
    waits = (customers["start"] - customers["arrival"]).to_numpy()
    lost = line.places_lost()
    long = max(20, 5 * np.nan_to_num(customers["service"].mean()))
    rows: set[int] = set()
    if np.count_nonzero(lost > 0) <= few(len(waits)):  # the others are served in order
        rows = set(np.flatnonzero((lost >= PLACES_LOST) & (waits > 8)).tolist())
    for row in _far_above(waits, long) if customers["end"].notna().any() else []:
        times = np.linspace(line.arrival[row], line.start[row], 20, endpoint=False)
        if lost[row] > 1 or np.mean(inside(line.start, line.end, times) == 0) > 0.5:
            rows.add(row)
    return sorted(rows)


def _served_among_others(line: Timeline, row: int) -> bool:
    """Say whether a service lies among the others and has a server, so that it can be believed."""
    busy = line.busy_at_starts()
    during = line.covers(row, line.start)
    near = np.abs(np.delete(line.start, row) - line.start[row]) < 15
    return bool(near.any() and busy[during].max(initial=0) <= busy[~during].max(initial=1))


def _unexplained_services(customers: pd.DataFrame, tick: float) -> list[int]:
    """Return the far outliers, except those that are real: they kept other customers waiting."""
    services = customers["service"].to_numpy()
    if np.isnan(services).all():
        return []
    trimmed = np.nanmean(np.minimum(services, np.nanquantile(services, 0.9, method="lower")))
    rows = _far_above(services, max(FAR_ABOVE_THE_MEAN * trimmed, 5 * tick)).tolist()
    if not rows:
        return []
    whole, rest = Timeline(customers, tick), Timeline(customers, tick)
    rest.end[rows] = np.nan
    busy = rest.busy_at_starts()
    starts, ends = rest.idle_with_queue({0.0: busy.max(initial=1)})

    def is_real(row: int) -> bool:
        later = whole.covers(row, whole.start) & (np.arange(len(busy)) != row)
        had_a_server = busy[later].max(initial=0) < busy.max(initial=1)
        return had_a_server and (ends - starts)[whole.covers(row, starts)].sum() > trimmed / 2

    return [row for row in rows if not is_real(row)]


def _without_a_server(customers: pd.DataFrame, staff: Schedule | None, tick: float) -> list[int]:
    """Return the few rows without which the staff is enough, or none if a few will not do.

    With no staff given, try one server fewer than the most in service. That is believed only if
    customers waited while so few were busy: in a quiet queue the last server is seldom needed.
    """
    line = Timeline(customers, tick)
    if staff is not None:
        return _overlapping(line, staff, customers)
    most = int(line.busy_at_starts().max(initial=1))
    found: list[int] = []
    while most > 1 and (rows := _overlapping(line, {0.0: most - 1}, customers)):
        with_all, with_fewer = (
            line.waiting_during(*line.idle_with_queue({0.0: count})).sum()
            for count in (most, most - 1)
        )
        longest = _far_above(customers["service"].to_numpy(), 0)
        if with_all - with_fewer < 2 * len(rows) and not (
            set(rows) <= set(longest) and np.sum(line.busy_at_starts() == most) > 2 * len(rows)
        ):
            break
        found, most = rows, most - 1
    return found


def _overlapping(line: Timeline, staff: Schedule, customers: pd.DataFrame) -> list[int]:
    """Take out the service that spans the most crowded moments, and repeat until none is left."""
    excess = line.busy_at_starts() - line.staff(staff, line.start).max(axis=0)
    times, excess = line.start[excess > 0], excess[excess > 0]
    complete = customers["kind"].isin(["served", "still_there"]).to_numpy()  # or a forgotten end
    rows: list[int] = []
    while (excess > 0).any():
        crowded = np.sort(times[excess > 0])
        spanned = np.searchsorted(crowded, line.end) - np.searchsorted(crowded, line.start)
        spanned[rows] = 0
        row = int(np.lexsort((line.end - line.start, spanned * complete))[-1])
        if len(rows) == min(few(len(complete)), 50) or not spanned[row] * complete[row]:
            return []
        rows.append(row)
        excess = excess - line.covers(row, times)
    return rows
