"""qlib beside SimPy and Ciw: the same models in the same run, each held against theory."""

import statistics
from collections.abc import Callable
from functools import partial

import numpy as np

import qlib
from benchmarks.simulators import (
    LIMIT,
    LOAD,
    MEAN_PATIENCE,
    URGENT,
    Case,
    only_drawing,
    with_ciw,
    with_qlib,
    with_simpy,
)
from benchmarks.timing import header, row, timed

CASES = {
    "M/M/1, a million customers": Case(1, 1_000_000),
    "M/M/5, a million customers": Case(5, 1_000_000),
    "M/M/5, 1000 replications of 1000": Case(5, 1000, replications=1000),
    "M/M/5, two priority classes, a million": Case(5, 1_000_000, priorities=True),
    "M/M/5 with a limit and patience, a million": Case(5, 1_000_000, leaving=True),
}
REPEATS: dict[Callable, int] = {with_qlib: 7, with_simpy: 1, with_ciw: 1, only_drawing: 7}
# Turn and turn about, so that a busy spell of the machine slows both sides of the ratio alike.
TURNS: list[Callable] = [*[with_qlib, with_simpy, only_drawing] * 3, with_ciw]


def exact_wait(case: Case) -> float:
    """The steady-state wait, Cobham's for the urgent class, or for short runs that from empty."""
    if case.replications > 1:
        return _wait_from_empty(case)
    if case.leaving:
        return qlib.theory.mmc(case.arrival_rate, 1, case.servers, LIMIT, MEAN_PATIENCE).mean_wait
    wait = qlib.theory.mmc(case.arrival_rate, 1, case.servers).mean_wait
    return wait * (1 - LOAD) / (1 - LOAD * URGENT) if case.priorities else wait


def _wait_from_empty(case: Case) -> float:
    """Follow the distribution of the number in system from one arrival to the next."""
    present = np.arange(300)
    leaving = np.minimum(present, case.servers)
    departures = np.diag(leaving[1:], -1) - np.diag(leaving)
    over_a_gap = np.linalg.inv(np.eye(len(present)) - departures / case.arrival_rate)
    waits = np.maximum(present - case.servers + 1, 0) / case.servers
    chances, total = np.eye(len(present))[0], 0.0
    for _ in range(case.customers):
        total += chances @ waits
        chances = np.append(0, chances[:-1]) @ over_a_gap
    return total / case.customers


def report() -> None:
    header(
        "model", "qlib", "SimPy", "Ciw", "only drawing", "qlib against SimPy", "mean waits; exact"
    )
    for name, case in CASES.items():
        exact, waits = exact_wait(case), {}
        seconds: dict[Callable, list[float]] = {simulator: [] for simulator in REPEATS}
        for simulator in TURNS:
            taken, means = timed(partial(simulator, case), REPEATS[simulator])
            seconds[simulator].append(taken)
            if means is not None:
                interval = qlib.confidence_interval(means, level=0.999)
                if exact not in interval:
                    raise SystemExit(f"{name}: {simulator.__name__} gives {interval}, not {exact}.")
                waits[simulator] = f"{interval.mean:.3f}"
        medians = [statistics.median(each) for each in seconds.values()]
        times, ratio = [f"{taken:.3g} s" for taken in medians], medians[1] / medians[0]
        turns = np.divide(seconds[with_simpy], seconds[with_qlib])
        against = f"{ratio:.0f}× ({turns.min():.0f} to {turns.max():.0f} in single turns)"
        row(name, *times, against, f"{', '.join(waits.values())}; {exact:.3f}")
