"""One table of everyone in a log, including those whose row is not complete.

A time that is not known is NaN. `kind` is "served", or one of the kinds in the log's
`.attrs["incomplete"]`: "gave_up", "already_there", "still_there" or "mistyped".
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from qlib import validate
from qlib.fieldwork.words import clock

TIMES = ["arrival", "start", "end", "service"]
SECOND = 1 / 60
ERROR = 1e-6
"""Times that differ by less than this are the same time."""
_TICKS = [seconds * SECOND for seconds in (60, 30, 15, 10, 6, 5, 1)]


@dataclass(frozen=True)
class Names:
    """How a sentence points at a day or a row of the log."""

    dates: list[str]
    days: int

    def day(self, day: int) -> str:
        """Return the date, or else the day's number as the log's table has it."""
        return (self.dates[day] if day < len(self.dates) else "")[:30] or f"day {day}"

    def on(self, day: int) -> str:
        """Return " on" and the day, or nothing if the log has one day and no date."""
        return f" on {self.day(day)}" if self.days > 1 or day or any(self.dates) else ""

    def row(self, row: pd.Series) -> str:
        """Return the row's line in the file, with its times."""
        times = [f"{k} {clock(row[k], seconds=True)}" for k in TIMES[:3] if pd.notna(row[k])]
        place = "the row" if pd.isna(row["line"]) else f"line {row['line']:.0f}"
        return f"{place} ({', '.join(times)}{self.on(int(row['day']))})"


def read_customers(log: pd.DataFrame) -> pd.DataFrame:
    """Return everyone, with the columns day, line, kind, gave_up and the four times."""
    table = _checked(log).assign(line=_lines(log), kind="served", gave_up=np.nan)
    others = [row for row in log.attrs.get("incomplete", []) if has_day(log, row["day"])]
    table = pd.DataFrame([*table.to_dict("records"), *others], columns=table.columns)
    table = table.astype(dict.fromkeys([*TIMES, "line", "gave_up"], float) | {"day": int})
    table.loc[table["kind"] == "mistyped", ["start", "end"]] = np.nan
    return table.sort_values(["day", "arrival", "start", "end"], ignore_index=True)


def has_day(log: pd.DataFrame, day: int) -> bool:
    """Say whether a day of the file belongs to this table, which may be a selection of its rows."""
    whole = len(log.attrs.get("lines", log)) == len(log)
    return whole or day in log.get("day", pd.Series([0])).to_numpy()


def tick(times: ArrayLike) -> float:
    """Return the precision of the times: the largest usual step that nearly all are multiples of.

    >>> tick([541, 543, 550]), round(60 * tick([541.25, 543.5, 550.1]), 6)
    (1.0, 1.0)
    """
    values = np.asarray(times, float).ravel()
    values = values[np.isfinite(values)]
    for step in _TICKS if len(values) else []:
        if np.mean(np.abs(values - step * np.round(values / step)) < ERROR) >= 0.9:
            return step
    return 0.0


def _checked(log: pd.DataFrame) -> pd.DataFrame:
    if not isinstance(log, pd.DataFrame) or "arrival" not in log:
        raise TypeError(
            'log must be the table that qlib.read_log returns, with its column "arrival", but it '
            f"is {validate.shown(log)}. Write qlib.field_study(qlib.read_log(file))."
        )
    if log.empty and not log.attrs.get("watched"):
        raise ValueError("log must hold at least one customer, but it has no rows.")
    table = pd.DataFrame({"arrival": validate.times("log.arrival", log["arrival"], least=0)})
    table["day"] = validate.counts("log.day", log["day"]) if "day" in log and len(log) else 0
    for name in TIMES[1:]:
        table[name] = np.nan
        if name in log and (known := log[name].notna().to_numpy()).any():
            table.loc[known, name] = validate.times(f"log.{name}", log[name].to_numpy()[known])
    table["service"] = table["service"].fillna(table["end"] - table["start"])
    table["start"] = table["start"].fillna(table["end"] - table["service"])
    table["end"] = table["end"].fillna(table["start"] + table["service"])
    steps = table[TIMES[:3]].ffill(axis=1).diff(axis=1)
    if (wrong := (steps < -ERROR).any(axis=1)).any():
        raise ValueError(
            "In each row of log the arrival, the start and the end must be in that order, but in "
            f"row {log.index[wrong.argmax()]} they are not. qlib.read_log sets such rows aside."
        )
    return table


def _lines(log: pd.DataFrame) -> np.ndarray:
    """Return each row's line in the file, unless the table was changed so that it is not known."""
    lines = np.array(log.attrs.get("lines", []), float)
    renumbered = len(lines) != len(log) and log.index.equals(pd.RangeIndex(len(log)))
    if renumbered or not log.index.is_unique or not log.index.isin(range(len(lines))).all():
        return np.full(len(log), np.nan)
    return lines[log.index.to_numpy(int)]
