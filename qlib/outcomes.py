"""A run in which customers can be blocked or can renege, and how its views count them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from qlib import measures
from qlib.runs import Run
from qlib.validate import Flags, Floats

MEASURES = [*measures.MEASURES, "p_blocked", "p_reneged"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LeavingRun(Run):
    """A run with a limit or with patience. `start` is NaN for whoever is not served."""

    blocked: Flags
    patience: Floats | None

    measure_names = pd.Index(MEASURES)

    @cached_property
    def outcome(self) -> NDArray[np.str_]:
        """For each customer, "served", "blocked" or "reneged"."""
        return np.where(self.served, "served", np.where(self.blocked, "blocked", "reneged"))

    @cached_property
    def wait(self) -> Floats:
        """Each customer's time in the queue: all their patience if they renege, 0 if blocked."""
        patience = np.inf if self.patience is None else self.patience
        wait = np.fmin(self.start - self.arrival, patience)  # fmin passes over NaN
        no_wait = self.blocked | (self.arrival + wait <= self.arrival * measures.SAME_INSTANT)
        return np.where(no_wait, 0.0, wait)

    @cached_property
    def end_of_wait(self) -> Floats:
        """When each customer starts service, or leaves without it."""
        return np.where(self.served, self.start, self.arrival + self.wait)

    @cached_property
    def time_in_service(self) -> Floats:
        """The service that each customer gets: 0 for whoever is not served."""
        return np.where(self.served, self.service, 0.0)

    def table(self) -> pd.DataFrame:
        """Return a row for each customer, numbered from 1."""
        table = super().table()
        if self.patience is not None:
            table.insert(2, "patience", self.patience)
        table["outcome"] = self.outcome
        return table

    def measured(self, window: tuple[float, float] | None, counted: slice | None = None) -> Floats:
        """Return the MEASURES. Customer means are over those admitted, served or not."""
        time_means = super().measured(window, counted)[3:]
        who = counted or (slice(None) if window is None else measures.within(self.arrival, window))
        blocked, served = self.blocked[who], self.served[who]
        means = measures.customer_means(self.wait[who][~blocked], self.residence[who][~blocked])
        lost = [blocked.mean(), (~blocked & ~served).mean()] if len(blocked) else [np.nan] * 2
        return np.concatenate([means, time_means, lost])
