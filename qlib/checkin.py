"""A check-in hall: economy and business passengers, each class with its own line and desks."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from qlib import queues, validate
from qlib.engine import Duty, run_events
from qlib.measures import without_rounding
from qlib.runs import Run
from qlib.schedules import Schedule, Staffing, schedule, together

ECONOMY, BUSINESS = 0, 1


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CheckinRun(Run):
    """A run that also says who flies business, and who was served at a business desk."""

    business: NDArray[np.bool_]
    at_business_desk: NDArray[np.bool_]
    economy_desks: Schedule
    business_desks: Schedule

    def table(self) -> pd.DataFrame:
        """Return a row for each passenger, numbered from 1."""
        names = np.array(["economy", "business"])
        table = super().table()
        table["class"] = names[self.business.astype(int)]
        table["desk"] = names[self.at_business_desk.astype(int)]
        return table


def serve(
    arrivals: ArrayLike,
    services: ArrayLike,
    business: ArrayLike,
    economy_desks: Staffing = 6,
    business_desks: Staffing = 1,
    shared: bool | Mapping[float, bool] = True,
) -> CheckinRun:
    """Check in passengers. `business` holds True or False for each.

    A free desk serves its own line first. When desks are `shared`, one whose own line is empty
    takes a passenger from the other line. The desks may be schedules, such as `{0: 3, 60: 6}`,
    and so may the sharing: `{0: True, 60: False}`.

    >>> two_in_economy = ([0, 0], [2, 2], [False, False])
    >>> serve(*two_in_economy, economy_desks=1, shared=False).wait.tolist()
    [0.0, 2.0]
    >>> serve(*two_in_economy, economy_desks=1, shared=True).wait.tolist()
    [0.0, 0.0]
    """
    arrival, service = queues.customers(arrivals, services)
    is_business = _flags("business", business)
    validate.same_length(arrivals=arrival, business=is_business)
    teams = [
        schedule("economy_desks", economy_desks, least=0),
        schedule("business_desks", business_desks, least=0),
    ]
    sharing = _sharing(shared)
    duties = [
        Duty(team=ECONOMY, line=ECONOMY),
        Duty(team=BUSINESS, line=BUSINESS),
        Duty(team=ECONOMY, line=BUSINESS, hours=sharing),
        Duty(team=BUSINESS, line=ECONOMY, hours=sharing),
    ]

    order = np.argsort(arrival, kind="stable")
    line, turns = is_business[order].astype(np.int64), np.arange(len(order))
    start, desk = np.empty_like(arrival), np.empty_like(order)
    start[order], desk[order] = run_events(
        arrival[order], service[order], line, turns, teams, duties
    )
    for name, in_class in [("economy", ~is_business), ("business", is_business)]:
        if stranded := np.isnan(start[in_class]).sum():
            raise ValueError(
                f"No desk will ever serve {stranded} of the {name} passengers. Keep at least one "
                f"of the {name}_desks open to the end, or another desk open and shared."
            )
    return CheckinRun(
        arrival,
        service,
        without_rounding(start, arrival),
        together(*teams),
        business=is_business,
        at_business_desk=desk == BUSINESS,
        economy_desks=teams[ECONOMY],
        business_desks=teams[BUSINESS],
    )


def _flags(name: str, given: ArrayLike) -> NDArray[np.bool_]:
    flags = np.asarray(given)
    if flags.ndim != 1 or not (flags.dtype == bool or np.isin(flags, [0, 1]).all()):
        raise ValueError(
            f"{name} must hold True or False for each passenger, but it is {validate.shown(given)}."
        )
    return flags.astype(bool)


def _sharing(shared: bool | Mapping[float, bool]) -> Schedule:
    plan = dict(shared.items()) if isinstance(shared, Mapping | pd.Series) else {0.0: shared}
    if not all(np.ndim(on) == 0 and on in (True, False) for on in plan.values()):
        raise TypeError(
            "shared must be True, False or a schedule such as {0: True, 60: False}, "
            f"but it is {validate.shown(shared)}."
        )
    return schedule("shared", {time: int(on) for time, on in plan.items()})
