"""The search for a staffing plan.

It begins with plenty of staff. Then it takes one server off one shift, wherever that costs the
least service level for each minute saved, until no server can be spared. That is a greedy search:
it finds a cheap plan, and does not prove that none is cheaper.
"""

import heapq
import math
import textwrap
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from tqdm import tqdm

from qlib.fieldwork.customers import ERROR
from qlib.fieldwork.model import Bootstrap, Model
from qlib.fieldwork.words import between, counted, duration, listed, percent
from qlib.intervals import Interval
from qlib.schedules import Schedule
from qlib.validate import Ints

if TYPE_CHECKING:
    from qlib.fieldwork.study import Study

LONGEST_WATCH = 20
"""Nobody is advised to watch more than this many times as long as they have."""


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """Staff for the hours that were watched, and the service level that the model gives it."""

    study: "Study"
    within: float
    target: float
    seed: int
    staff: pd.DataFrame
    """A row for each shift: start, end, servers."""
    service_level: Interval
    cheaper: "Plan | None" = None
    """A cheaper plan that meets the target at the best estimates only."""

    @property
    def supported(self) -> bool:
        """Whether the study has no doubts, and the whole interval meets the target."""
        return not self.study.doubts and self.service_level.low >= self.target

    @property
    def schedule(self) -> Schedule:
        """The staff as the argument `servers` takes it."""
        return dict(zip(self.staff["start"].tolist(), self.staff["servers"].tolist(), strict=True))

    @property
    def staff_hours(self) -> float:
        """The cost of the plan."""
        return float((self.staff["end"] - self.staff["start"]) @ self.staff["servers"]) / 60

    def in_words(self) -> str:
        """Return the staff as part of a sentence."""
        if self.staff["servers"].nunique() == 1:
            return f"{counted(self.staff['servers'].iloc[0], 'server')} in all the hours watched"
        rows: list[list[float]] = []
        for start, end, servers in self.staff.to_numpy().tolist():
            if rows and rows[-1][1:] == [start, servers]:
                rows[-1][1] = end
            else:
                rows.append([start, end, servers])
        first, *rest = rows
        parts = [f"{counted(first[2], 'server')} from {between(*first[:2])}"]
        return listed(parts + [f"{n:g} from {between(a, b)}" for a, b, n in rest], len(rows))

    def about_cheaper(self) -> str:
        """Return what is known of the cheaper plan, and how much watching would settle it."""
        if self.cheaper is None:
            return "No cheaper plan was found that meets the target, even at the best estimates."
        level, watched = self.cheaper.service_level, self.study.watched
        # An interval narrows as 1/√n. This is the n at which it would be above the target for four
        # logs in five, if the best estimate is right: 1.5 is (1.645 + 0.842) / 1.645.
        times = (1.5 * (level.mean - level.low) / max(level.mean - self.target, ERROR)) ** 2
        hours = (times - 1) * (watched["end"] - watched["start"]).sum() / 60
        settle = (
            f"About {counted(float(f'{math.ceil(hours):.2g}'), 'more hour')} of watching, at the "
            "same times of day, would probably show whether it is enough."
            if times <= LONGEST_WATCH
            else f"It is so close to the target that even {LONGEST_WATCH} times as much watching "
            "would probably not show whether it is enough."
        )
        return (
            f"A cheaper plan has {self.cheaper.in_words()} ({self.cheaper._cost()}). It meets the "
            f"target only at the best estimates: {with_interval(level)}. {settle}"
        )

    def verdict(self) -> str:
        """Return the one verdict, with its reason."""
        if self.supported:
            return "The log supports this plan."
        if doubts := len(self.study.doubts):
            return (
                f"The log does not yet support this plan: the study has {counted(doubts, 'doubt')}."
            )
        return "The log does not support this plan: part of its interval is below the target."

    def summary(self) -> str:
        """Return the staff and what the model expects of it."""
        return (
            f"The plan has {self.in_words()} ({self._cost()}). In the model, "
            f"{with_interval(self.service_level, ' of the customers')} then wait no longer than "
            f"{duration(self.within)}. The target is {100 * self.target:g}%."
        )

    def save(self, path: str | Path, *, title: str = "", notes: str = "") -> Path:
        """Write the one-page report as HTML, and return its path. `notes` are your own words."""
        from qlib.fieldwork import report  # only now is matplotlib needed

        return report.save(self.study, self, self.within, path, title, notes)

    def _cost(self) -> str:
        return counted(round(self.staff_hours, 1), "staff-hour")

    def __repr__(self) -> str:
        parts = [self.verdict(), self.summary(), self.about_cheaper()]
        return "\n\n".join(textwrap.fill(part, 80) for part in parts)


def with_interval(level: Interval, of: str = "") -> str:
    """Return a service level and its interval, rounded so that no miss looks like a success."""
    mean, low = (min(math.floor(1000 * x + ERROR), 999) / 1000 for x in (level.mean, level.low))
    high = math.ceil(1000 * level.high - ERROR) / 1000
    return f"{percent(mean)}{of} (90% interval {percent(low)} to {percent(high)})"


def search(
    study: "Study", model: Model, bootstrap: Bootstrap, within: float, target: float, shift: float
) -> Plan:
    """Return the cheapest plan found whose whole interval meets the target."""
    shifts = _shifts(model.hours, shift)
    minutes = (shifts["end"] - shifts["start"]).to_numpy()

    def level(staff: Ints) -> Interval:
        progress.update()
        schedule = {0.0: 0.0} | dict(zip(shifts["start"], staff.tolist(), strict=True))
        return bootstrap.service_level(schedule, within)

    def plan(staff: Ints, cheaper: Plan | None = None) -> Plan:
        table = shifts.assign(servers=staff)
        return Plan(study, within, target, bootstrap.seed, table, level(staff), cheaper)

    with tqdm(desc="Plans tried", unit=" plans", leave=False, delay=5, mininterval=1) as progress:
        load, margin = _offered_load(model, shifts), 1.0
        while level(staff := np.ceil(load + margin * np.sqrt(load + 0.1)).astype(int)).low < target:
            margin *= 1.4
        while True:
            staff = _reduce(staff, minutes, lambda staff: level(staff).low, target)
            fewer = _reduce(staff, minutes, lambda staff: level(staff).mean, target)
            if (fewer == staff).all():
                return plan(staff)
            if level(fewer).low < target:
                return plan(staff, plan(fewer))
            staff = fewer


def _shifts(hours: list[tuple[float, float]], shift: float) -> pd.DataFrame:
    """Cut each part of the day into shifts. A remainder of under half a shift joins the last."""
    rows: list[tuple[float, float]] = []
    for start, end in hours:
        count = max(1, math.floor((end - start) / shift + 0.5))
        edges = [*(start + shift * k for k in range(count)), end]
        rows += zip(edges, edges[1:], strict=False)
    return pd.DataFrame(rows, columns=["start", "end"])


def _offered_load(model: Model, shifts: pd.DataFrame) -> np.ndarray:
    """Return each shift's highest arrival rate times the mean service time."""
    rates, services = model.inputs()
    starts, ends = model.rates.table["start"], model.rates.table["end"]
    return services.mean() * np.array(
        [rates[(ends > a) & (starts < b)].max() for a, b in shifts.to_numpy()]
    )


def _reduce(
    staff: Ints, minutes: np.ndarray, level: Callable[[Ints], float], target: float
) -> Ints:
    """Take servers away while the level meets the target.

    A server is missed more as others go. So a loss that was measured earlier is a lower limit, and
    only the shift that looks best needs to be measured again.
    """
    now, removed = level(staff), 0
    options = [(-math.inf, k, -1, 0.0) for k in np.flatnonzero(staff > 1)]
    while options:
        _, k, measured_at, result = heapq.heappop(options)
        fewer = staff - (np.arange(len(staff)) == k)
        if measured_at == removed:
            staff, now, removed = fewer, result, removed + 1
            if staff[k] > 1:
                heapq.heappush(options, (-math.inf, k, -1, 0.0))
        elif (result := level(fewer)) >= target:
            heapq.heappush(options, ((now - result) / minutes[k], k, removed, result))
    return staff
