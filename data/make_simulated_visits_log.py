"""Print simulated_visits_log.csv: three one-hour visits to a simulated post office."""

import datetime
import sys

import numpy as np

import qlib

SEED = 5
SERVERS = 2
SHAPE, SCALE = 3, 0.5  # a gamma service time with a mean of 1.5 minutes
VISITS = [("2026-03-02", 9, 0.6), ("2026-03-04", 12, 1.3), ("2026-03-06", 15, 0.7)]
"""The date, the hour at which the visit begins, and the arrivals per minute."""


def clock(minutes: float) -> str:
    """Return a time of day as 09:01:30."""
    return str(datetime.timedelta(seconds=int(60 * minutes + 1e-6))).zfill(8)


def log_text() -> str:
    """Return the log as a CSV file."""
    rng = np.random.default_rng(SEED)
    lines = ["Simulated log of a post office: nobody observed these customers,,,"]
    lines.append("date,arrival,start,end")
    for date, hour, rate in VISITS:
        arrivals = 60 * hour + qlib.poisson_arrivals(rate, until=60, seed=rng)
        run = qlib.serve(arrivals, rng.gamma(SHAPE, SCALE, len(arrivals)), SERVERS)
        for times in zip(run.arrival, run.start, run.departure, strict=True):
            lines.append(",".join([date, *map(clock, times)]))
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    sys.stdout.buffer.write(log_text().encode())  # print would end lines otherwise on Windows
