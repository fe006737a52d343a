"""A run: what happened to every customer, and the views of it that the lessons use."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from qlib import measures, validate
from qlib.history import event_history
from qlib.measures import how_many_by
from qlib.schedules import Schedule
from qlib.validate import Flags, Floats, Ints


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

    measure_names = pd.Index(measures.MEASURES)

    def __repr__(self) -> str:
        return f"<run of {len(self.arrival):,} customers: see .table(), .history() and .summary()>"

    @cached_property
    def served(self) -> Flags:
        """Whether each customer is served. Without a limit or patience, everyone is."""
        return ~np.isnan(self.start)

    @cached_property
    def outcome(self) -> NDArray[np.str_]:
        """What became of each customer."""
        return np.full(len(self.arrival), "served")

    @cached_property
    def end_of_wait(self) -> Floats:
        """When each customer stops waiting. It differs from `start` only if some leave."""
        return self.start

    @cached_property
    def time_in_service(self) -> Floats:
        """The service that each customer gets. It differs from `service` only if some leave."""
        return self.service

    @cached_property
    def departure(self) -> Floats:
        """When each customer leaves."""
        return self.end_of_wait + self.time_in_service

    @cached_property
    def wait(self) -> Floats:
        """Each customer's time in the line."""
        return self.start - self.arrival

    @cached_property
    def residence(self) -> Floats:
        """Each customer's wait plus service."""
        return self.wait + self.time_in_service

    @cached_property
    def queue_seen(self) -> Ints:
        """The queue that each customer meets: the earlier customers who are still waiting."""
        order = np.argsort(self.arrival, kind="stable")
        arrival, waited = self.arrival[order], self.wait[order] > 0
        # Of the earlier customers who had to wait, take away those who have stopped by now.
        seen = np.empty_like(order)
        stopped = how_many_by(self.end_of_wait[self.wait > 0], arrival)
        seen[order] = np.cumsum(waited) - waited - stopped
        return seen

    def state_at(self, times: ArrayLike) -> pd.DataFrame:
        """Return the queue, busy servers and number in the system just after each of the times."""
        times = validate.times("times", times, least=0)
        arrived, waited, left = (
            how_many_by(each, times) for each in (self.arrival, self.end_of_wait, self.departure)
        )
        counts = {"queue": arrived - waited, "busy": waited - left, "in_system": arrived - left}
        return pd.DataFrame(counts, index=pd.Index(times, name="time"))

    def table(self) -> pd.DataFrame:
        """Return a row for each customer, numbered from 1."""
        names = ["arrival", "service", "start", "departure", "wait", "residence"]
        names += [] if self.priority is None else ["priority"]
        customers = pd.RangeIndex(1, len(self.arrival) + 1, name="customer")
        return pd.DataFrame({name: getattr(self, name) for name in names}, index=customers)

    def history(self) -> pd.DataFrame:
        """Return a row for each event, with the state just after it and how long that lasted."""
        return event_history(self.arrival, self.start, self.departure, self.outcome, self.staff)

    def summary(self, window: Sequence[float] | None = None) -> pd.Series:
        """Return the measures over a window: by default 0 to `until`, or else the whole run.

        Customer means are over those who arrive in the window, up to but not at its end. Time
        means are exact areas, cut at its edges.
        """
        if window is None and self.until is not None:
            window = (0, self.until)
        edges = None if window is None else measures.window_edges(window)
        return pd.Series(self.measured(edges), index=self.measure_names.copy())

    def measured(self, window: tuple[float, float] | None, counted: slice | None = None) -> Floats:
        """Return the summary's numbers. `counted` names other customers than the window's."""
        run = (self.arrival, self.time_in_service, self.end_of_wait, self.staff)
        if window is None:
            return measures.whole_run(*run)
        return measures.in_window(*run, window, counted)
