"""A run: what happened to every customer, and the views of it that the lessons use."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from qlib import measures, validate
from qlib.history import event_history
from qlib.measures import how_many_by
from qlib.schedules import Schedule
from qlib.validate import Floats, Ints

_MEASURES = pd.Index(measures.MEASURES)


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """The result of serving customers. Every array is in the order in which they were given."""

    arrival: Floats
    service: Floats
    start: Floats
    staff: Schedule
    _: KW_ONLY
    priority: Floats | None = None
    until: float | None = None

    def __repr__(self) -> str:
        return f"<run of {len(self.arrival):,} customers: see .table(), .history() and .summary()>"

    @cached_property
    def departure(self) -> Floats:
        """When each customer's service ends."""
        return self.start + self.service

    @cached_property
    def wait(self) -> Floats:
        """Each customer's time in the line."""
        return self.start - self.arrival

    @cached_property
    def residence(self) -> Floats:
        """Each customer's wait plus service."""
        return self.wait + self.service

    @cached_property
    def queue_seen(self) -> Ints:
        """The queue that each customer meets: the earlier customers who are still waiting."""
        order = np.argsort(self.arrival, kind="stable")
        arrival, waited = self.arrival[order], self.wait[order] > 0
        # Of the earlier customers who had to wait, take away those who have started by now.
        seen = np.empty_like(order)
        seen[order] = np.cumsum(waited) - waited - how_many_by(self.start[self.wait > 0], arrival)
        return seen

    def state_at(self, times: ArrayLike) -> pd.DataFrame:
        """Return the queue, busy servers and number in the system just after each of the times."""
        times = validate.times("times", times, least=0)
        arrived, started, left = (
            how_many_by(events, times) for events in (self.arrival, self.start, self.departure)
        )
        counts = {"queue": arrived - started, "busy": started - left, "in_system": arrived - left}
        return pd.DataFrame(counts, index=pd.Index(times, name="time"))

    def table(self) -> pd.DataFrame:
        """Return a row for each customer, numbered from 1."""
        names = ["arrival", "service", "start", "departure", "wait", "residence"]
        names += [] if self.priority is None else ["priority"]
        customers = pd.RangeIndex(1, len(self.arrival) + 1, name="customer")
        return pd.DataFrame({name: getattr(self, name) for name in names}, index=customers)

    def history(self) -> pd.DataFrame:
        """Return a row for each event, with the state just after it and how long that lasted."""
        return event_history(self.arrival, self.start, self.departure, self.staff)

    def summary(self, window: Sequence[float] | None = None) -> pd.Series:
        """Return six measures over a window: by default 0 to `until`, or else the whole run.

        Customer means are over those who arrive in the window, up to but not at its end. Time
        means are exact areas, cut at its edges.
        """
        if window is None and self.until is not None:
            window = (0, self.until)
        run = (self.arrival, self.service, self.start, self.staff)
        if window is None:
            row = measures.whole_run(*run)
        else:
            row = measures.in_window(*run, measures.window_edges(window))
        return pd.Series(row, index=_MEASURES.copy())
