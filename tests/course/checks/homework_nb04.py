"""The RIGHT answers come from another method than the checks' and the worked solutions'."""

import itertools

import numpy as np
from scipy import stats

import qlib

rng = np.random.default_rng(4)

repairs = np.array([33, 6, 58, 26, 41, 29])
grid = np.linspace(0, 100, 100_001)
staircase = np.mean(repairs[:, None] <= grid, axis=0)
REPAIRS = {
    "a_empirical_cdf": stats.ecdf(repairs).cdf.evaluate(33),
    "b_ks_statistic": np.abs(staircase - stats.expon.cdf(grid, scale=20)).max(),
    "c_rejected": stats.kstest(repairs, stats.expon(scale=20).cdf).pvalue < 0.05,
    "d_sample_size": next(n for n in itertools.count(1) if 1.36 / n**0.5 < 0.12),
}

# Evenly spaced passengers wait for trams whose times have the problem's proportions.
trams, passengers = np.cumsum([4, 4, 16, 4]), np.arange(0.0005, 28, 0.001)
waits = trams[np.searchsorted(trams, passengers)] - passengers
TRAM = {
    "a_mean_interarrival": trams[-1] / len(trams),
    "b_density": np.mean(abs(waits - 10) < 0.5),
    "c_probability": np.mean(waits <= 6),
    "d_mean_wait": waits.mean(),
}


def long_gaps(sensors, low):
    """The chance of an empty window falls with its length at the rate λ P(Y > length)."""
    gaps = np.linspace(low, 2 * low, 1001)
    shorter, longer = (np.mean(gaps - x) / gaps.mean() for x in (14.99, 15.01))
    return (shorter**sensors - longer**sensors) / 0.02 / (sensors / gaps.mean())


SENSORS = {
    "a_arrival_rate": 60 / qlib.superpose(rng.uniform(20, 40, (6, 10_000))).mean(),
    "b_six_sensors": long_gaps(6, 20),
    "c_poisson": stats.poisson.pmf(0, 12 / 4),
    "d_sixty_sensors": long_gaps(60, 200),
}


def callers(minutes):
    """The number of employees who call, if each can call at most once in every second."""
    return stats.binom(900 * 60 * minutes, 1 / (150 * 3600))


HELP_DESK = {
    "a_exactly_three": callers(25).pmf(3),
    "b_at_least_two": callers(25).sf(1),
    "c_standard_deviation": callers(480).std(),
    "d_no_call": callers(15).pmf(0) / callers(10).pmf(0),
}

visitors = [2, 11, 4, 0, 9, 3, 13, 5, 1, 12]
pearson = stats.chisquare(visitors)  # its statistic is n − 1 times the index of dispersion
MUSEUM = {
    "a_arrival_rate": sum(visitors) / 2.5,
    "b_sample_variance": np.mean(
        [(a - b) ** 2 / 2 for a, b in itertools.combinations(visitors, 2)]
    ),
    "c_index_of_dispersion": pearson.statistic / 9,
    "d_rejected": pearson.pvalue < 0.025,
}


def stations(sample=lambda times: np.diff(times, prepend=0), mean=lambda gaps: 5):
    records, answers = np.random.default_rng(1), {}
    drawn = records.gamma(3, 5 / 3, 120), records.exponential(5, 60), records.exponential(3.3, 200)
    for name, gaps in zip(["north", "east", "south"], drawn, strict=True):
        tested = sample(np.cumsum(gaps))
        test = stats.kstest(tested, stats.expon(scale=mean(tested)).cdf)
        answers[f"{name}_statistic"] = round(test.statistic, 3)
        answers[f"{name}_rejected"] = test.pvalue < 0.05
    return answers


GUESS = stations() | {"north_statistic": 0.3, "east_statistic": 0.1, "south_statistic": 0.2}
FITTED_EAST = {"east_statistic": stations(np.diff, np.mean)["east_statistic"]}

RIGHT = [
    ("repair_times_ks", REPAIRS),
    ("tram_residual_time", TRAM),
    ("sensors_superposition", SENSORS),
    ("help_desk_poisson_counts", HELP_DESK),
    ("museum_count_dispersion", MUSEUM),
    ("charging_stations_ks", stations()),
    ("charging_stations_ks", stations(sample=np.diff)),
]

WRONG = [
    ("repair_times_ks", REPAIRS | {"a_empirical_cdf": 0.5}, "left limit at 33"),
    ("repair_times_ks", REPAIRS | {"b_ks_statistic": 0.394}, "with the left limits"),
    ("repair_times_ks", REPAIRS | {"b_ks_statistic": 0.055}, "Calculate D⁻ too"),
    ("repair_times_ks", REPAIRS | {"b_ks_statistic": 0.808}, "Sort the sample first"),
    ("repair_times_ks", REPAIRS | {"c_rejected": False}, "above the critical value"),
    ("repair_times_ks", REPAIRS | {"d_sample_size": 128}, "Round up"),
    ("tram_residual_time", TRAM | {"b_density": 0.25}, "Divide it by the mean"),
    ("tram_residual_time", TRAM | {"c_probability": 0.844}, "in a long interval"),
    ("tram_residual_time", TRAM | {"d_mean_wait": 3.5}, "only for constant times"),
    ("sensors_superposition", SENSORS | {"a_arrival_rate": 0.2}, "per second"),
    ("sensors_superposition", SENSORS | {"b_six_sensors": 0.0156}, "for every sensor"),
    ("sensors_superposition", SENSORS | {"d_sixty_sensors": 0.0498}, "for a Poisson process"),
    ("help_desk_poisson_counts", HELP_DESK | {"b_at_least_two": 0.456}, "more than 2"),
    ("help_desk_poisson_counts", HELP_DESK | {"c_standard_deviation": 48}, "square root"),
    ("help_desk_poisson_counts", HELP_DESK | {"d_no_call": 0.223}, "in 15 minutes"),
    (
        "repair_times_ks",
        REPAIRS | {"b_ks_statistic": 0.394, "c_rejected": False},
        "`c_rejected` will be checked when `b_ks_statistic` is right",
    ),
    ("museum_count_dispersion", MUSEUM | {"a_arrival_rate": 6}, "mean count in 15 minutes"),
    ("museum_count_dispersion", MUSEUM | {"b_sample_variance": 21}, "divides it by n − 1"),
    ("museum_count_dispersion", MUSEUM | {"c_index_of_dispersion": 0.972}, "of one interval"),
    ("museum_count_dispersion", MUSEUM | {"d_rejected": False}, "outside the given range"),
    ("charging_stations_ks", GUESS, "`north_rejected` will be checked when"),
    ("charging_stations_ks", stations() | {"east_statistic": 0.1}, "`0.1`. Compare the"),
    ("charging_stations_ks", stations() | {"east_statistic": 0.12}, "rounded too much"),
    ("charging_stations_ks", stations() | FITTED_EAST, "estimates the rate"),
    ("charging_stations_ks", stations(sample=list), "tests the arrival times"),
    ("charging_stations_ks", stations(mean=np.mean), "estimates the rate"),
    ("charging_stations_ks", stations(mean=lambda gaps: 12), "mean of 12 minutes"),
    ("charging_stations_ks", stations() | {"north_statistic": 0.252}, "left limits"),
    ("charging_stations_ks", stations() | {"east_rejected": True}, "size of this sample"),
]

EQUIVALENT = {
    "charging_stations_ks": {
        "prepend": "Leaving out the time until the first arrival is just as valid.",
    },
}
