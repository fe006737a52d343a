"""Staffing schedules: `{0: 1, 15: 2}` is one server from time 0, and two from time 15."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from qlib import validate

Staffing = float | Mapping[float, float] | Mapping[int, int]
"""What a caller gives: a number of servers, which may be `math.inf`, or a schedule."""

Schedule = dict[float, float]
"""What the model works with: in order of time, with an entry for time 0."""


def schedule(name: str, given: Staffing, *, least: int = 1) -> Schedule:
    """Return a checked schedule. Nobody is on duty before the first entry.

    >>> schedule("servers", {15: 2, 5: 1})
    {0.0: 0, 5.0: 1, 15.0: 2}
    """
    if not isinstance(given, Mapping | pd.Series):
        return {0.0: validate.servers(name, given, least=least)}
    if len(given) == 0:
        raise ValueError(f"{name} is an empty schedule. It needs an entry, as in {{0: 1, 15: 2}}.")
    entries = {
        validate.number(f"A time in {name}", time): validate.servers(
            f"{name}[{time}]", count, least=0
        )
        for time, count in given.items()
    }
    return dict(sorted(({0.0: 0} | entries).items()))


def on_duty(staff: Schedule, times: ArrayLike) -> np.ndarray:
    """Return the number of servers that the schedule gives at each time."""
    latest = np.searchsorted(list(staff), np.asarray(times), side="right") - 1
    return np.array(list(staff.values()))[latest]


def together(first: Schedule, second: Schedule) -> Schedule:
    """Return the schedule of two teams counted as one."""
    if len(first) == len(second) == 1:
        return {0.0: first[0] + second[0]}
    times = sorted(first | second)
    return dict(zip(times, (on_duty(first, times) + on_duty(second, times)).tolist(), strict=True))
