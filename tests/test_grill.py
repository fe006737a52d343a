"""The grill's tables in data/, and the mean waits that they lead to."""

import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from qlib import read_log, serve
from qlib.arrivals import poisson_arrivals, rates_from_counts

DATA = Path(__file__).parents[1] / "data"
SIMULATED = DATA / "simulated_grill_log.csv"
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


def test_the_simulated_log_is_what_its_script_prints():
    script = runpy.run_path(str(DATA / "make_simulated_grill_log.py"))
    assert script["log_text"]() == SIMULATED.read_text(encoding="utf-8")


def test_the_simulated_log_is_as_its_page_describes():
    arrivals = pd.to_timedelta(pd.read_csv(SIMULATED, skiprows=1).arrival).dt.total_seconds()
    counts, _ = np.histogram(arrivals, 7.5 * 3600 + 1800 * np.arange(28))
    assert counts.tolist() == pd.read_csv(DATA / "grill_arrivals.csv").arrivals.tolist()
    with pytest.warns(UserWarning, match="6 rows were set aside"):
        log = read_log(SIMULATED)
    assert [line - 2 for line, _ in log.attrs["set_aside"]] == [100, 572, 756, 806, 1100, 1300]
    replay = serve(log.arrival, log.service + 6 / 60, servers=4)
    assert np.sum(~np.isclose(replay.start, log.start, rtol=0, atol=1e-6)) == 2
