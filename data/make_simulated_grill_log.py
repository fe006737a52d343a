"""Print simulated_grill_log.csv. It gives away what notebook 09 asks you to find in that log."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

import qlib

SEED = 2006
OPENS, HALF_HOUR = 7.5 * 3600, 1800  # all times are in seconds
SERVERS, CHANGEOVER = 4, 6
GAVE_UP = [572, 756, 806]


def clock(seconds: float) -> str:
    """Return a time of day as 09:01:30."""
    return f"{seconds // 3600:02.0f}:{seconds // 60 % 60:02.0f}:{seconds % 60:02.0f}"


def simulated_day() -> pd.DataFrame:
    """Return a row for each customer, numbered from 1. Those who gave up have only an arrival."""
    rng = np.random.default_rng(SEED)
    counts = pd.read_csv(Path(__file__).with_name("grill_arrivals.csv"))["arrivals"]
    periods = np.repeat(OPENS + HALF_HOUR * np.arange(len(counts)), counts)
    arrivals = np.sort(periods + rng.integers(HALF_HOUR, size=len(periods)))
    day = pd.DataFrame({"arrival": arrivals}, index=pd.RangeIndex(1, len(arrivals) + 1))
    served = day.drop(GAVE_UP)
    services = rng.gamma(3.98, 14.99, len(served)).round()
    starts = qlib.serve(served["arrival"], services + CHANGEOVER, SERVERS).start
    return day.join(served.assign(start=starts, end=starts + services)[["start", "end"]])


def log_text() -> str:
    """Return the day as someone might have written it down, with three slips of the pen."""
    day = simulated_day()
    day.loc[100, ["start", "end"]] = day.loc[100, ["end", "start"]].to_numpy()
    day.loc[1300, "start"] -= 3600
    log = day.map(clock, na_action="ignore")
    log.loc[1100, "end"] = log.loc[1100, "end"][:-2] + "??"
    log.loc[GAVE_UP, "note"] = "gave up"
    title = "Simulated log of a day at a grill: nobody observed these customers,,,,\n"
    return title + log.to_csv(index_label="customer", lineterminator="\n")


if __name__ == "__main__":
    sys.stdout.buffer.write(log_text().encode())  # print would end lines otherwise on Windows
