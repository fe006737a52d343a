"""The grill's tables in data/, and the mean waits that they lead to."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from qlib import serve
from qlib.arrivals import poisson_arrivals, rates_from_counts

DATA = Path(__file__).parents[1] / "data"
COUNTS = pd.read_csv(DATA / "grill_arrivals.csv")
GAMMA = pd.read_csv(DATA / "grill_fits.csv", index_col="candidate").loc["gamma"]
SERVICES = stats.gamma(GAMMA["shape"], scale=GAMMA["scale_seconds"])
DAY = 13.5 * 3600
RATES = {"all day": 1434 / DAY, "half hours": rates_from_counts(COUNTS["arrivals"], 1800)}


def test_the_half_hours_cover_the_day():
    edges = pd.date_range("2005-01-01 07:30", "2005-01-01 21:00", freq="30min").strftime("%H:%M")
    assert COUNTS["from"].tolist() == list(edges[:-1])
    assert COUNTS["to"].tolist() == list(edges[1:])
    assert COUNTS["arrivals"].sum() == 1434


def test_the_binned_services_bracket_the_fitted_mean():
    bins = pd.read_csv(DATA / "grill_services.csv")
    assert bins["services"].sum() == 110
    low, high = np.average(bins[["from_seconds", "to_seconds"]], weights=bins["services"], axis=0)
    assert low < SERVICES.mean() < high
    assert SERVICES.mean() == pytest.approx(59.7, abs=0.05)


@pytest.mark.parametrize(
    ("rate", "servers", "wait", "rounding"),
    [
        ("all day", 3, 10.7, 0.05),
        ("all day", 4, 2.2, 0.05),
        ("all day", 5, 0.5, 0.05),
        ("half hours", 3, 800, 5),
        ("half hours", 4, 88, 0.5),
        ("half hours", 5, 13, 0.5),
    ],
)
def test_mean_wait_in_seconds(rate, servers, wait, rounding):
    rng = np.random.default_rng(1)
    waits = []
    for _ in range(300):
        arrivals = poisson_arrivals(RATES[rate], DAY, rng)
        services = SERVICES.rvs(len(arrivals), random_state=rng)
        waits.append(serve(arrivals, services, servers).wait.mean())
    assert np.mean(waits) == pytest.approx(wait, abs=4 * stats.sem(waits) + rounding)
