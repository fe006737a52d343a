"""A program on the public names of version 1. It prints what it found, as JSON."""

import json
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from scipy import stats

import qlib
from qlib.course import data_file
from qlib.display import axes, plots, style

found = {}


def keep(name, value):
    """Keep numbers as a list, and a table as a dict of its columns."""
    if hasattr(value, "items"):
        found[name] = {str(key): np.asarray(part).tolist() for key, part in value.items()}
    else:
        found[name] = np.asarray(value).tolist()


gaps, services = qlib.exponential(rate=2), qlib.uniform(low=0.2, high=0.7)
kinds = {
    "exponential": qlib.exponential(mean=0.4),
    "uniform": services,
    "gamma": qlib.gamma(mean=0.4, cv=0.5),
    "constant": qlib.constant(value=0.4),
    "resample": qlib.resample(sample=[0.1, 0.1, 0.9]),
    "lognormal": stats.lognorm(0.5, scale=0.3),
    "poisson": stats.poisson(0.4),
}
for name, kind in kinds.items():
    keep(f"draws of {name}", kind.rvs(size=3, random_state=1))
    keep(f"{name} services", qlib.simulate(gaps, kind, customers=3000, seed=0).summary())
    keep(f"{name} in theory", qlib.theory.pollaczek_khinchine(arrival_rate=2, services=kind))
    keep(f"distance to {name}", qlib.ks_distance(sample=[0.1, 0.4, 0.4, 1], distribution=kind))

settings = {
    "customers": {"customers": 200},
    "until": {"until": 50, "servers": 2},
    "lifo": {"customers": 200, "discipline": "lifo"},
    "priorities": {"customers": 200, "priorities": stats.bernoulli(0.3)},
    "schedule": {"until": 50, "servers": {0: 1, 20: 3, 30: 1}},
}
for name, setting in settings.items():
    keep(f"simulate with {name}", qlib.simulate(gaps, services, seed=1, **setting).summary())
    runs = qlib.replicate(gaps, services, replications=2, seed=2, warmup=10, **setting)
    keep(f"replicate with {name}", runs)
many = qlib.replicate(gaps, qlib.exponential(mean=1), 3, 100, None, 25, 3, progress=False)
keep("many replications", many.mean())
keep("scenario", qlib.replicate_scenario(lambda rng: rng.random(), replications=3, seed=4))

arrivals, needs = [3, 0, 0, 1.5], [1, 2, 2, 0.5]
run = qlib.serve(arrivals=arrivals, services=needs, servers=1, priorities=[0, 1, 1, 0])
for name in ("arrival", "service", "start", "departure", "wait", "residence", "queue_seen"):
    keep(name, getattr(run, name))
keep("table", run.table())
keep("history", run.history())
keep("state", run.state_at(times=[0, 2]))
keep("window", run.summary(window=(1, 4)))
keep("recorded", qlib.recorded(arrivals=[0, 1], starts=[0, 2], ends=[3, 6]).summary())
hall = qlib.checkin.serve(arrivals, needs, [0, 0, 0, 1], 1, {1: 1}, shared={0: True, 3: False})
keep("hall", hall.table())
keep("desks", [hall.business, hall.at_business_desk])
periods = qlib.discrete.serve([3, 5, 0, 4], 1, q0=1, limit=5, extra=2, switch_on=4, switch_off=2)
keep("periods", [periods.queue, periods.departures, periods.turned_away, periods.on])
keep("costs", periods.costs(holding=1, running=5, switching=20))

interval = qlib.confidence_interval(values=many.mean_wait, level=0.9)
keep("interval", [interval.mean, interval.low, interval.high, interval.half_width, 1 in interval])
keep("paired", qlib.paired_interval(first=[4, 6, 9], second=[1, 2, 3]).high)
study = qlib.validation_study(3, 4, until=20, replications=3, compare=[2, 3, 1, 1, 0.7], seed=5)
keep("study", study.table)
keep("study's replications", study.replications)
keep("mmc", qlib.theory.mmc(arrival_rate=3, service_rate=2, servers=2))
keep("sakasegawa", qlib.theory.sakasegawa(gaps=gaps, services=services, servers=2))
keep("erlang_c", qlib.theory.erlang_c(offered_load=3, servers=4))
keep("ecdf", qlib.ecdf(sample=[2, 1, 2]))
keep("superpose", qlib.superpose(streams=[[4, 3], [2, 0.5, 9]]))
rates = qlib.rates_from_counts(counts=[2, 0, 4], interval=10, start=5)
keep("rates", rates)
keep("arrivals", qlib.poisson_arrivals(rate=rates, until=35, seed=6))
keep("arrivals from a generator", qlib.poisson_arrivals(1, 4, np.random.default_rng(7)))
fits = qlib.fit(sample=[12, 35, 41, 48, 55, 62, 70, 93], p_values=True, seed=8)
keep("fits", fits.table.fillna(0))
keep("best fit", [fits.best.mean(), fits.distributions["lognormal"].std()])

with tempfile.TemporaryDirectory() as folder:
    path = Path(folder, "log.csv")
    path.write_text("in;on;off\n9:01;9:01;9:04\n9:03;9:04;9:06\n")
    keep("log", qlib.read_log(path, arrival="in", start="on", end="off"))
    study.save(Path(folder, "study.xlsx"))
keep("data", data_file(name="grill_arrivals.csv").read_text().splitlines()[:2])

ax = axes()
plots.plot_timeline(ax, run)
plots.plot_count(ax, run, "in_system", fill=False, **style.THEORY)
plots.plot_histogram(ax, needs, bins=2)
plots.plot_ecdf(ax, needs)
plots.plot_intervals(ax, [1], [interval])
keep("steps", ax.lines[0].get_xydata())
plt.close(ax.figure)

if __name__ == "__main__":
    print("{\n" + ",\n".join(f"{json.dumps(k)}: {json.dumps(v)}" for k, v in found.items()) + "\n}")
