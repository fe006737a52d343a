"""The RIGHT answers come from another method than the checks' and the worked solutions'."""

import itertools

import numpy as np
import pandas as pd
from scipy import stats

import qlib
from qlib.course import sealed


def half_width(values, level=0.95):
    return np.ptp(stats.ttest_1samp(values, 0).confidence_interval(level)) / 2


def sample(size, mean, s):
    """Values with exactly this mean and sample standard deviation."""
    return mean + s * stats.zscore(np.arange(size), ddof=1)


orders = pd.Series([12.4, 14.1, 11.8, 13.6, 15.2, 12.7])
WAREHOUSE = {
    "a_standard_deviation": orders.std(),
    "b_standard_error": stats.sem(orders),
    "c_half_width": half_width(orders, 0.9),
    "d_replications": next(
        n for n in itertools.count(6) if stats.t.isf(0.05, 5) * orders.std() / n**0.5 <= 0.4
    ),
}

claim = qlib.theory.mmc(5 / 60, 1 / 9).mean_wait
result = stats.ttest_1samp(sample(16, 28.9, 3.2), claim)
HELP_DESK = {
    "a_claimed_mean": claim,
    "b_test_statistic": result.statistic,
    "c_reject_at_5_percent": result.pvalue < 0.05,
    "c_reject_at_1_percent": result.pvalue < 0.01,
    "d_type_of_error": 1,
    "e_probability": stats.binom.sf(0, 8, 0.05),
}

ships = pd.DataFrame([[0, 2, 7, 6, 9, 6], [0, 4, 3, 8, 5, 5], [0, 3, 5, 7, 10, 13]])
ships.columns += 1
HARBOUR = {
    "a_moving_average": ships.T.rolling(3, center=True).mean().loc[4].mean(),
    "b_estimate": ships[[4, 5, 6]].mean().mean(),
    "c_half_width": half_width(ships[[4, 5, 6]].T.mean()),
    "d_ships_to_delete": 0,
}

packets, batches = sample(40_000, 9, 12), sample(8, 9, 1.5)
ROUTER = {
    "a_half_width": half_width(packets),
    "b_half_width": half_width(batches),
    "c_factor": 5000 * batches.var(ddof=1) / packets.var(ddof=1),
    "d_independent_values": packets.var(ddof=1) / stats.sem(batches) ** 2,
}


def batch_means(name, runs):
    """Two batches of 500,000 customers from each run."""
    waits = (sealed.waiting_times(name, 1_002_000, seed)[2000:] for seed in range(runs))
    return np.concatenate([run.reshape(2, -1).mean(axis=1) for run in waits])


*_, CORRECT, FAULTY = sorted("ABC", key=lambda name: batch_means(name, 2).mean())
means = batch_means(FAULTY, 24)
SEALED = {"simulator": FAULTY, "interval": qlib.confidence_interval(means), "customers": 24e6}
limits = stats.ttest_1samp(means, 160).confidence_interval()
pooled = qlib.confidence_interval(sealed.waiting_times(FAULTY, 10**6, seed=1))


def around(mean):
    return SEALED | {"interval": [mean - 0.9, mean + 0.9]}


RIGHT = [
    ("warehouse_interval", WAREHOUSE),
    *[  # (d) from a half-width that was rounded to three figures
        ("warehouse_interval", WAREHOUSE | {"d_replications": np.ceil(6 * (h / 0.4) ** 2)})
        for h in (1.02, 1.03)
    ],
    ("help_desk_t_test", HELP_DESK),
    ("harbour_welch", HARBOUR),
    ("router_batch_means", ROUTER),
    ("sealed_simulators", SEALED),
    ("sealed_simulators", SEALED | {"simulator": FAULTY.lower(), "interval": limits}),
]

WRONG = [
    ("warehouse_interval", WAREHOUSE | {"a_standard_deviation": 1.137}, "by n − 1"),
    ("warehouse_interval", WAREHOUSE | {"c_half_width": 1.31}, "level of 95%"),
    ("warehouse_interval", WAREHOUSE | {"c_half_width": 0.837}, "normal distribution"),
    ("warehouse_interval", WAREHOUSE | {"d_replications": 16}, "square the ratio"),
    ("warehouse_interval", WAREHOUSE | {"d_replications": 39}, "Round up"),
    ("warehouse_interval", WAREHOUSE | {"d_replications": 39.4}, "Round up"),
    ("warehouse_interval", WAREHOUSE | {"d_replications": 34}, "Give the total"),
    ("help_desk_t_test", HELP_DESK | {"a_claimed_mean": 36}, "mean residence time"),
    ("help_desk_t_test", HELP_DESK | {"b_test_statistic": 0.594}, "divides by s."),
    ("help_desk_t_test", HELP_DESK | {"c_reject_at_1_percent": True}, "0.005"),
    ("help_desk_t_test", HELP_DESK | {"d_type_of_error": 2}, "true or false"),
    ("help_desk_t_test", HELP_DESK | {"e_probability": 0.4}, "adds the eight"),
    ("harbour_welch", HARBOUR | {"a_moving_average": 5}, "in the middle"),
    ("harbour_welch", HARBOUR | {"c_half_width": 2.03}, "nine waiting times"),
    ("harbour_welch", HARBOUR | {"d_ships_to_delete": 3}, "terminating"),
    ("router_batch_means", ROUTER | {"b_half_width": 1.04}, "normal distribution"),
    ("router_batch_means", ROUTER | {"c_factor": 8.84}, "Square it"),
    ("sealed_simulators", SEALED | {"simulator": CORRECT}, "the right letter"),
    ("sealed_simulators", SEALED | {"simulator": 3}, "with the quotes"),
    ("sealed_simulators", SEALED | {"interval": 170}, "two limits"),
    ("sealed_simulators", SEALED | {"interval": [161, 200]}, "at most 1 second"),
    ("sealed_simulators", SEALED | {"interval": qlib.confidence_interval(means, 0.5)}, "is 50%"),
    ("sealed_simulators", SEALED | {"customers": 48}, "total number"),
    ("sealed_simulators", SEALED | {"interval": pooled, "customers": 1e6}, "not independent"),
    ("sealed_simulators", around(160), "does not show a mistake"),
    ("sealed_simulators", around(165.5), "warm-up period"),  # runs of 1000, with nothing deleted
    ("sealed_simulators", around(161) | {"simulator": CORRECT}, "by chance"),
]

EQUIVALENT = {
    "sealed_simulators": {
        "^length = ": "Any long run will do.",
        "^deleted = ": "The transient is over by then.",
        r"^range\(30\)": "The pilot study may have any reasonable size.",
        r"half_width / 0\.8|^math\.ceil|1000 \+ total": "The interval is still narrow enough.",
    },
}
