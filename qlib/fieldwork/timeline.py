"""What the log shows at each moment: how many are in service, and how many are waiting."""

import numpy as np
import pandas as pd

from qlib.fieldwork.customers import ERROR, SECOND
from qlib.schedules import Schedule, on_duty
from qlib.validate import Floats

REACTION = 5 * SECOND
"""An observer may record a time this much too early or too late."""
GRACE = 1.0
"""A change of staff may happen this many minutes before or after its time in the schedule."""


def inside(starts: Floats, ends: Floats, times: Floats) -> np.ndarray:
    """Count, at each time, the intervals that have started and not ended. NaN is no interval.

    >>> inside(np.array([0, 1, np.nan]), np.array([2, 3, 9]), np.array([0, 1, 2, 3])).tolist()
    [1, 2, 1, 0]
    """
    real = ends > starts
    begun = np.searchsorted(np.sort(starts[real]), times + ERROR)
    return begun - np.searchsorted(np.sort(ends[real]), times + ERROR)


class Timeline:
    """The times of all days on one axis, each day `span` minutes after the one before.

    The arrays follow the rows of `customers`. A service that was going on when the watching began
    or stopped is cut there.
    """

    def __init__(self, customers: pd.DataFrame, tick: float) -> None:
        latest = customers[["arrival", "start", "end", "until"]].max().max()
        self.span = 1440 * (np.nan_to_num(latest) // 1440 + 2)
        self.offset = self.span * customers["day"].to_numpy()
        early, late = customers["kind"] == "already_there", customers["kind"] == "still_there"
        start = customers["start"].fillna(
            customers["since"].where(early & customers["end"].notna())
        )
        end = customers["end"].fillna(customers["until"].where(early | late))
        self.arrival = self.offset + customers["arrival"].fillna(customers["since"]).to_numpy()
        self.start, self.end = self.offset + start.to_numpy(), self.offset + end.to_numpy()
        self.tick = tick
        self.tolerance = max(tick, REACTION)
        services = customers["service"].dropna()
        self._overlap = min(REACTION, services.median() / 10) if len(services) else 0.0

    def busy_at_starts(self) -> np.ndarray:
        """Return the number in service as each service starts. A brief overlap does not count."""
        return inside(self.start, self.end - self._overlap, self.start) * ~np.isnan(self.start)

    def covers(self, row: int, times: Floats) -> np.ndarray:
        """Say whether a customer is in service at each of the times."""
        one = slice(row, row + 1)
        return inside(self.start[one], self.end[one] - self._overlap, times) > 0

    def staff(self, schedule: Schedule, times: Floats) -> np.ndarray:
        """Return the staff shortly before, at, and shortly after each time, as three rows."""
        of_day = np.nan_to_num(times) % self.span
        return np.array([on_duty(schedule, np.maximum(of_day + k * GRACE, 0)) for k in (-1, 0, 1)])

    def idle_with_queue(self, schedule: Schedule, changeover: float = 0) -> tuple[Floats, Floats]:
        """Return the starts and ends of the intervals in which a server is free and someone waits.

        In the model that never happens. A delay within the precision of the times does not count,
        and neither does one of up to two changeover times.
        """
        waits_from = self.arrival + self.tolerance
        busy_to = self.end + changeover + max(self.tolerance, changeover)
        changes = np.add.outer(
            np.unique(self.offset), np.add.outer([-GRACE, GRACE], list(schedule))
        )
        times = np.unique(np.concatenate([waits_from, self.start, busy_to, changes.ravel()]))
        times = times[~np.isnan(times)]
        free = inside(self.start, busy_to, times) < self.staff(schedule, times).min(axis=0)
        idle = np.flatnonzero((free & (inside(waits_from, self.start, times) > 0))[:-1])
        idle = idle[times[idle + 1] - times[idle] > ERROR]
        return times[idle], times[idle + 1]

    def waiting_during(self, starts: Floats, ends: Floats) -> np.ndarray:
        """Say which customers waited during one of the intervals, which are in order."""
        begun = np.searchsorted(starts, self.start - ERROR)
        over = np.searchsorted(ends, self.arrival + self.tolerance + ERROR)
        return (begun > over) & (self.start > self.arrival + self.tolerance)

    def places_lost(self) -> np.ndarray:
        """Return by how many places each customer started later than their place of arrival."""
        known = np.flatnonzero(~np.isnan(self.start))
        queue = known[np.lexsort((self.start[known], self.arrival[known]))]
        place = np.argsort(np.argsort(self.start[queue], kind="stable"))
        lost = np.zeros(len(self.start), int)
        lost[queue] = place - np.arange(len(queue))
        overtaken = self.start[queue] - np.minimum.accumulate(self.start[queue][::-1])[::-1]
        lost[queue[overtaken <= REACTION]] = 0
        return lost
