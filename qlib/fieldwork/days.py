"""Thousands of simulated copies of one part of the day, served side by side.

Each array has a row for each customer, in order of arrival, and a column for each copy. Times count
from the beginning of the part. All randomness is drawn first, so every plan meets the same people.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qlib.schedules import Schedule, on_duty
from qlib.validate import Floats


@dataclass(frozen=True, eq=False)
class Days:
    """The customers of one part of the day. Only those who are `counted` arrived within it."""

    start: float
    end: float
    arrival: np.ndarray
    service: np.ndarray
    counted: np.ndarray

    def waits(self, staff: Schedule) -> np.ndarray:
        """Return the waiting times. The staff at the end stays until everyone is served."""
        times = [self.start, *(time for time in staff if self.start < time < self.end)]
        levels = np.minimum(on_duty(staff, times), len(self.arrival) + 1).astype(int)
        changes = np.flatnonzero(np.diff(levels, prepend=-1))
        from_zero = np.array(times)[changes] - self.start
        return starts(self.arrival, self.service, from_zero, levels[changes]) - self.arrival


def draw_days(
    edges: Floats,
    inputs: Sequence[tuple[Floats, Floats]],
    copies: int,
    present: int,
    rng: np.random.Generator,
) -> Days:
    """Draw `copies` for each input: the rates between the edges, and service times to resample.

    `present` customers are there at the beginning. Arrivals are made as in `qlib.arrivals`.
    """
    times = edges - edges[0]
    expected = [np.append(0, np.cumsum(rates * np.diff(times))) for rates, _ in inputs]
    totals = np.array([curve[-1] for curve in expected])
    counts = rng.poisson(totals[:, None], (len(inputs), copies))
    shape = (present + max(1, counts.max()), len(inputs), copies)
    arrival, service = np.zeros(shape, np.float32), np.zeros(shape, np.float32)
    place = np.arange(shape[0])[:, None, None] - present
    counted = (place >= 0) & (place < counts)
    for k, (curve, (_, services)) in enumerate(zip(expected, inputs, strict=True)):
        # Given their number, Poisson arrivals are in order where uniform random numbers would be.
        sums = rng.standard_exponential((shape[0] - present + 1, copies)).cumsum(axis=0)
        steady = sums[:-1] * (curve[-1] / sums[counts[k], np.arange(copies)])
        arrival[present:, k] = np.interp(steady, curve, times)
        service[:, k] = services[rng.integers(len(services), size=(shape[0], copies))]
    flat = (array.reshape(shape[0], -1) for array in (arrival, service, counted))
    return Days(float(edges[0]), float(edges[-1]), *flat)


def starts(
    arrival: np.ndarray, service: np.ndarray, times: Floats, staff: np.ndarray
) -> np.ndarray:
    """Return the starts, first come first served, with `staff[k]` servers from `times[k]` on.

    This is `qlib.recursions.in_step` with a schedule. `last` holds the latest departures so far,
    in rising order. With s servers on duty, a service can start once the s-th latest has passed.
    """
    most, copies = max(1, int(staff.max())), arrival.shape[1]
    last = np.zeros((most + 1, copies), arrival.dtype)
    last[-1] = math.inf  # with nobody on duty, nobody starts
    latest, spare = last.ravel(), np.empty_like(last[:-1])
    ends = np.append(times[1:], np.nan).astype(arrival.dtype)  # the last shift never ends
    shift = np.zeros(copies, int)
    place, over = (most - staff[0]) * copies + np.arange(copies), np.full(copies, ends[0])
    result, now = np.empty_like(arrival), np.zeros(copies, arrival.dtype)
    for arrives, needs, start in zip(arrival, service, result, strict=True):
        np.maximum(np.maximum(now, arrives), latest[place], out=start)
        while len(late := np.flatnonzero(start >= over)):
            shift[late] += 1
            place[late] = (most - staff[shift[late]]) * copies + late
            start[late] = np.maximum(np.maximum(over[late], arrives[late]), latest[place[late]])
            over[late] = ends[shift[late]]
        now = start
        np.minimum(np.maximum(last[:-1], start + needs, out=spare), last[1:], out=last[:-1])
    return result
