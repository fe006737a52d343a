"""Service times for the model, from whatever the log holds, and what is then left untested."""

import heapq
import math

import numpy as np
import pandas as pd

from qlib.fieldwork.customers import ERROR
from qlib.schedules import Schedule, on_duty
from qlib.validate import Floats

FEWEST_SERVICES = 10


def recorded_services(customers: pd.DataFrame) -> Floats:
    """Return the service times, with an estimate for each that was unfinished at the end.

    Long services are the most likely to be unfinished, so leaving them out would shorten the mean.
    """
    finished = customers["service"].dropna().to_numpy()
    unfinished = customers[customers["kind"] == "still_there"]
    so_far = (unfinished["until"] - unfinished["start"]).dropna()
    so_far = so_far[so_far <= 2 * finished.max(initial=0)]  # a longer one is a forgotten tap
    longer = [finished[finished > time] for time in so_far]
    estimates = [s.mean() if len(s) else time for s, time in zip(longer, so_far, strict=True)]
    return np.append(finished, estimates)


def services_from_ends(customers: pd.DataFrame, staff: Schedule) -> Floats:
    """Return the service times if everyone started as soon as a server was free."""
    services = []
    for _, rows in customers.dropna(subset=["arrival", "end"]).groupby("period"):
        ends: list[float] = []
        servers = np.maximum(on_duty(staff, rows["arrival"]), 1)
        for arrival, end, count in zip(rows["arrival"], rows["end"], servers, strict=True):
            start = arrival
            while len(ends) >= count:
                start = max(start, heapq.heappop(ends))
            heapq.heappush(ends, end)
            services.append(end - start)
    return np.array(services)


def servers_from_ends(customers: pd.DataFrame) -> int:
    """Return the fewest servers with which nearly everyone can have left in the recorded order."""
    servers = 1
    while np.mean(services_from_ends(customers, {0.0: servers}) < -ERROR) > 0.02:
        servers += 1
    return servers


def services_from_starts(customers: pd.DataFrame, staff: Schedule) -> Floats:
    """Return the times between starts while a queue stood, times the number of servers."""
    rows = customers.dropna(subset=["arrival", "start"]).sort_values(["period", "start"])
    following = rows.groupby("period")[["arrival", "start"]].shift(-1)
    queued = following["arrival"] < rows["start"] - ERROR
    gaps = (following["start"] - rows["start"])[queued].to_numpy()
    services = gaps * on_duty(staff, rows["start"][queued])
    return services[np.isfinite(services)]


def servers_to_keep_up(arrival_rate: float, services: Floats) -> int:
    """Return the fewest servers whose utilization would be below 1."""
    return math.floor(arrival_rate * services.mean()) + 1 if len(services) else 1


def what_was_not_tested(has: set[str], servers_given: bool, separate: bool) -> str:
    """Return the doubt about a log that lacks starts or ends. `has` names the columns it holds."""
    missing = " or ".join(f"{name}s" for name in ("start", "end") if name not in has)
    text = (
        f"The log has no {missing} of service, so the model's waiting times could not be tested "
        "against a replay, and a break or a changeover time would not be noticed. "
    )
    if not separate and "service" not in has and "end" in has:
        text += "The service times assume that everyone started as soon as a server was free. "
    elif not separate and "service" not in has and "start" in has:
        text += "Service times can only be estimated, from the starts while there was a queue. "
    if not servers_given:
        text += "The number of servers is a guess, so give it with servers=. "
    return text + "On the next visit, record the arrival, the start and the end."
