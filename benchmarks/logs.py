"""Reading simulated logs of 10,000 and 100,000 rows, in three common forms."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd

import qlib
from benchmarks.timing import header, row, timed

A_DAY = 1000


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


def report() -> None:
    header("log", "10,000 rows", "100,000 rows")
    save_csv = partial(pd.DataFrame.to_csv, index=False)
    forms: dict[str, tuple[Callable, Callable, str]] = {
        "CSV, dates and clock times": (_clock_times, save_csv, "log.csv"),
        "CSV, decimal minutes": (_minutes, save_csv, "log.csv"),
        ".xlsx, date and time cells": (_clock_times, _save_workbook, "log.xlsx"),
    }
    with tempfile.TemporaryDirectory() as folder:
        for name, (make, save, file) in forms.items():
            path, seconds = Path(folder, file), []
            for rows in (10_000, 100_000):
                save(make(rows), path)
                seconds.append(timed(partial(qlib.read_log, path), repeats=3)[0])
            row(name, *(f"{taken:.2g} s" for taken in seconds))
