"""The field study on logs of known queues: the tables of docs/field-study.md."""

from concurrent.futures import ProcessPoolExecutor

import numpy as np

from tests.fieldwork.calibration import doubts_about, trials
from tests.fieldwork.known_queues import QUEUES

LOGS, LOGS_WITH_A_FAULT = 200, 50
FAULTS = ["break", "changeover", "hour", "ten minutes"]


def seeds(queue):
    """Seeds of this queue's own, and none that the tests use."""
    first = 10_000 * (1 + QUEUES.index(queue))
    return range(first, first + LOGS)


def calibrated(queue):
    table = trials(queue, seeds(queue))
    spread = np.diff(table["estimate"].quantile([0.05, 0.95]))[0]
    mean, truth = table.mean(), queue.true_level(queue.servers, 1_000_000)
    return (
        f"| {queue.name} | {queue.customers:.0f} | {truth:.0%} "
        f"| {mean['covered']:.0%} | {100 * mean['width']:.0f} | {100 * spread:.0f} "
        f"| {mean['doubted']:.0%} | {mean['meets']:.0%} | {mean['cost'] - 1:.0%} |"
    )


def found(queue):
    cells = []
    for fault in FAULTS:
        results = [doubts_about(queue, seed, fault) for seed in seeds(queue)[:LOGS_WITH_A_FAULT]]
        cells.append(np.mean([any(words in d for d in doubts) for doubts, words in results]))
    return f"| {queue.name} | " + " | ".join(f"{cell:.0%}" for cell in cells) + " |"


def report():
    tables = {
        calibrated: "Customers | Truth | Covered | Width | Spread | Doubted | Met | Extra staff",
        found: "Break | Changeover | End 1 hour late | End 10 minutes late",
    }
    with ProcessPoolExecutor(2) as pool:
        for row, header in tables.items():
            print(f"\n| Queue | {header} |\n|{' --- |' * (header.count('|') + 2)}")
            for line in pool.map(row, QUEUES):
                print(line, flush=True)
