"""Reading simulated logs of 10,000 rows and of the most rows allowed, in three common forms."""

import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd

import qlib
from benchmarks.timing import header, row
from qlib.logs.files import MOST_ROWS

A_DAY = 1000
MEASURE = """
import sys, time
from qlib import read_log
began = time.process_time()
read_log(sys.argv[1])
print(time.process_time() - began, open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
"""


def _minutes(rows: int) -> pd.DataFrame:
    run = qlib.simulate(qlib.exponential(mean=3), qlib.exponential(mean=2), 1, rows, seed=1)
    return pd.DataFrame({"arrival": run.arrival, "start": run.start, "end": run.departure}).round(2)


def _clock_times(rows: int) -> pd.DataFrame:
    """A_DAY customers a day, one in every 30 seconds from 8:00 on."""
    day, place = np.divmod(np.arange(rows), A_DAY)
    seconds = 8 * 3600 + 30 * place + np.random.default_rng(1).integers(1, 10, (3, rows)).cumsum(0)
    table = {"date": pd.to_datetime(day, unit="D", origin="2026-01-01").date}
    for name, times in zip(("arrival", "start", "end"), seconds, strict=True):
        table[name] = pd.to_datetime(times, unit="s").time
    return pd.DataFrame(table)


def _save_workbook(table: pd.DataFrame, path: Path) -> None:
    """Keep the times as time cells, as a spreadsheet does. pandas would save them as text."""
    book = openpyxl.Workbook()
    sheet = book.worksheets[0]
    for cells in [list(table), *table.itertuples(index=False)]:
        sheet.append(cells)
    book.save(path)


def _measure(path: Path) -> tuple[str, str]:
    """The processor time of one reading in a new Python, and its peak memory. Needs Linux."""
    output = subprocess.check_output([sys.executable, "-c", MEASURE, path])
    seconds, kilobytes = map(float, output.split())
    return f"{seconds:.2g} s", f"{kilobytes * 1024 / 1e6:.0f} MB"


def report() -> None:
    if sys.platform != "linux":
        print("The logs are measured on Linux only.")
        return
    header("log", "10,000 rows", f"{MOST_ROWS:,} rows", "peak memory")
    save_csv = partial(pd.DataFrame.to_csv, index=False)
    forms: dict[str, tuple[Callable, Callable, str]] = {
        "CSV, dates and clock times": (_clock_times, save_csv, "log.csv"),
        "CSV, decimal minutes": (_minutes, save_csv, "log.csv"),
        ".xlsx, date and time cells": (_clock_times, _save_workbook, "log.xlsx"),
    }
    with tempfile.TemporaryDirectory() as folder:
        for name, (make, save, file) in forms.items():
            path, figures = Path(folder, file), []
            for rows in (10_000, MOST_ROWS):
                save(make(rows), path)
                figures.append(_measure(path))
            row(name, figures[0][0], *figures[1])
