"""The heavy jobs of the lessons, and each notebook's first cells and Run All."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from nbformat.v4 import new_code_cell
from scipy import stats

import qlib
from benchmarks.timing import header, row, timed
from qlib.tools import files, saving
from qlib.tools.running import execute
from tests.fieldwork.known_queues import QUEUES, Queue, steady

MILLION = 1_000_000


def _airport_day(rng: np.random.Generator) -> float:
    return qlib.serve(np.sort(rng.uniform(0, 60, 300)), rng.uniform(1, 3, 300), 9).wait.max()


def _patients() -> float:
    gaps = qlib.superpose(np.random.default_rng(1).uniform(4, 6, (10, 100_000)))
    return qlib.ks_distance(gaps, qlib.exponential(rate=2))


def _overloaded(customers: int, servers: int | dict[int, int]) -> object:
    model = (qlib.exponential(rate=8), qlib.exponential(mean=1), servers, customers)
    return qlib.simulate(*model, seed=1, priorities=stats.bernoulli(0.75))


def _planned(queue: Queue) -> object:
    return qlib.field_study(queue.log(seed=1)).plan(seed=1)


def _first_cells(path: Path) -> list[float]:
    """The seconds that the first and the second code cell take in a new kernel."""
    notebook = saving.read(path)
    first, second, *_ = (cell for cell in notebook.cells if cell.cell_type == "code")
    clock = [new_code_cell("import time; print(time.perf_counter())") for _ in range(3)]
    notebook.cells = [clock[0], first, clock[1], second, clock[2]]
    cells = execute(notebook, path.parent).cells
    return np.diff([float(cell.outputs[0].text) for cell in cells[::2]]).tolist()


def report() -> None:
    periods = np.random.default_rng(1).poisson([[5], [6], [2]], (3, MILLION))
    control = {"extra": periods[2], "switch_on": 20}
    jobs: dict[str, Callable[[], object]] = {
        "the validation study, 1000 replications": partial(
            qlib.validation_study, 3, 4, until=500, replications=1000, seed=1
        ),
        "ten patients with 100,000 visits each, merged and tested": _patients,
        "a million periods, already drawn": partial(qlib.discrete.serve, *periods[:2]),
        "the same with a control rule": partial(qlib.discrete.serve, *periods[:2], **control),
        "a thousand airport days": partial(qlib.replicate_scenario, _airport_day, 1000, seed=1),
        "100,000 customers with priorities at load 1.6": partial(_overloaded, MILLION // 10, 5),
        "a million of them": partial(_overloaded, MILLION, 5),
        "a million of them on a staffing schedule": partial(_overloaded, MILLION, {0: 4, 9: 5}),
        "a field study and its plan: 300 customers in 5 hours": partial(_planned, QUEUES[4]),
        "the same in 13 hours": partial(_planned, Queue("", 2, steady(300 / 780, 13, 450), 4)),
    }
    header("job", "seconds")
    for name, job in jobs.items():
        row(name, f"{timed(job, repeats=3)[0]:.2g}")
    print()
    header("notebook", "first code cell", "second code cell", "Run All, with the kernel's start")
    for path in files.worked_notebooks():
        first, second = np.median([_first_cells(path) for _ in range(3)], axis=0)
        seconds, _ = timed(partial(execute, saving.read(path), path.parent), repeats=1)
        row(path.name[:2], f"{first:.2f} s", f"{second:.2f} s", f"{seconds:.0f} s")
