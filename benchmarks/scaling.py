"""Time and peak memory as runs grow. Each is measured in a process of its own."""

import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import psutil

from benchmarks.simulators import Case, with_qlib
from benchmarks.timing import header, row, timed


def _measure(case: Case) -> tuple[float, float]:
    seconds, _ = timed(lambda: with_qlib(case), repeats=3)
    if sys.platform == "win32":
        return seconds, psutil.Process().memory_info().peak_wset / 1e6
    import resource

    unit = 1 if sys.platform == "darwin" else 1024
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def report() -> None:
    header("model", "the smaller run", "ten times that", "ratio", "peak memory of the larger")
    cases = {
        "M/M/1, 1 and 10 million": Case(1, 10**6),
        "M/M/5, 1 and 10 million": Case(5, 10**6),
        "M/M/5 with priorities, 1 and 10 million": Case(5, 10**6, priorities=True),
        "M/M/5, 10,000 and 100,000 replications of 1000": Case(5, 1000, replications=10_000),
    }
    # A fork server's children start small, so the peak is the run's own.
    context = multiprocessing.get_context("spawn" if sys.platform == "win32" else "forkserver")
    with ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool:
        for name, case in cases.items():
            grows = "replications" if case.replications > 1 else "customers"
            larger = replace(case, **{grows: 10 * getattr(case, grows)})
            (small, _), (large, memory) = pool.map(_measure, [case, larger])
            row(
                name, f"{small:.3g} s", f"{large:.3g} s", f"{large / small:.1f}", f"{memory:.0f} MB"
            )
