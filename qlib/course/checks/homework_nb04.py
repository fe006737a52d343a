"""Checks for the homework of notebook 04."""

import math
from typing import Any

import numpy as np
from scipy import stats

import qlib
from qlib.course.exercises import NotYet, exercise
from qlib.course.forms import as_dict, same
from qlib.course.problems import Part, expect_parts

NO_LEFT_LIMITS = (
    "That compares the CDF only with the heights k / n. Compare it with the left limits "
    "(k − 1) / n too."
)
THREE_DECIMALS = 0.0011


@exercise("repair_times_ks", "repair times", partial=True)
def repair_times_ks(answers: Any) -> str:
    sample = np.array([33, 6, 58, 26, 41, 29])
    model, heights = qlib.exponential(mean=20), np.arange(1, 7) / 6
    cdf = model.cdf(np.sort(sample))
    _expect_decisions(
        answers,
        {"c_rejected": "b_ks_statistic"},
        a_empirical_cdf=Part(
            4 / 6,
            "Count the values that are at most 33, and divide by the size of the sample.",
            {
                "That is the left limit at 33. The value 33 itself counts too.": 3 / 6,
                "That is the count. Divide it by the size of the sample.": 4,
                "That is the exponential CDF. The empirical CDF uses only the sample.": cdf[3],
                "That uses the position of 33 in the unsorted list. Sort the sample.": 1 / 6,
            },
        ),
        b_ks_statistic=Part(
            qlib.ks_distance(sample, model),
            "Sort the sample. At each value, compare F(x) = 1 − exp(−x / 20) with k / n and with "
            "(k − 1) / n, and take the largest distance.",
            {
                NO_LEFT_LIMITS: max(abs(heights - cdf)),
                "That is D⁺, the largest distance above the CDF. Calculate D⁻ too.": (
                    max(heights - cdf)
                ),
                "That uses the mean of the sample. The claim states the mean, so use that one.": (
                    qlib.ks_distance(sample, qlib.exponential(mean=sample.mean()))
                ),
                "That uses the values in the given order. Sort the sample first.": model.cdf(33),
            },
        ),
        c_rejected=Part(
            True,
            "Give `True` if the KS statistic is above the critical value, and `False` if not.",
        ),
        d_sample_size=Part(
            129,
            "Solve 1.36 / √n < 0.12 for n, and give the smallest whole number that satisfies it.",
            {
                "Round up to a whole number, so that the critical value is below 0.12.": (
                    (1.36 / 0.12) ** 2
                ),
                "That is √n. Square it, and then round up.": 1.36 / 0.12,
                "That is √n, rounded up. Square it before you round.": 12,
            },
        ),
    )
    return "In this sample, the left limits change the decision of the test."


@exercise("tram_residual_time", "waiting for a tram", partial=True)
def tram_residual_time(answers: Any) -> str:
    mean, mean_square = 0.75 * 4 + 0.25 * 16, 0.75 * 4**2 + 0.25 * 16**2
    unweighted = "That chooses an interval with the probabilities 0.75 and 0.25. A random moment "
    unweighted += "is more likely to lie in a long interval, so use the residual time."
    expect_parts(
        answers,
        a_mean_interarrival=Part(
            mean,
            "Multiply each time by its probability, and add the results.",
            {"The two times are not equally likely. Multiply each by its probability.": 10.0},
        ),
        b_density=Part(
            0.25 / mean,
            "The waiting time is a residual time, so its density is (1 − F(x)) / E[X].",
            {
                "That is 1 − F(10). Divide it by the mean time between two trams.": 0.25,
                "That is F(10) / E[X]. The density uses 1 − F(x).": 0.75 / mean,
                "That is the density below 4 minutes, where F(x) = 0.": 1 / mean,
                unweighted: 0.25 / 16,
            },
        ),
        c_probability=Part(
            (4 + 2 * 0.25) / mean,
            "Find the area under the density from 0 to 6 minutes. It consists of two rectangles.",
            {
                "That is F(6), the probability for a whole time between two trams. The passenger "
                "waits only for the residual time.": 0.75,
                "The density is 1 / E[X] only up to 4 minutes. After that it is lower.": 6 / mean,
                "That is the probability of waiting more than 6 minutes.": 2.5 / mean,
                unweighted: 0.75 + 0.25 * 6 / 16,
            },
        ),
        d_mean_wait=Part(
            mean_square / (2 * mean),
            "Calculate E[X²], and use the formula for the mean residual time.",
            {
                "That is E[X] / 2, which is correct only for constant times. The formula needs "
                "E[X²], which is not the square of E[X].": mean / 2,
                "That is E[X], which is correct for exponential times. Use E[X²].": mean,
                "That is E[X²] / E[X]. The formula also divides by 2.": mean_square / mean,
                "That uses the variance. E[X²] is the variance plus the square of the mean.": (
                    (mean_square - mean**2) / (2 * mean)
                ),
            },
        ),
    )
    return "Irregular times between trams make the mean waiting time longer."


@exercise("sensors_superposition", "messages from sensors", partial=True)
def sensors_superposition(answers: Any) -> str:
    all_sensors = "That uses a residual time for every sensor. The sensor that has just sent a "
    all_sensors += "message starts a whole new interarrival time."
    poisson = "That is the value for a Poisson process. Use the residual times of the sensors."
    method = "Find P(R > 15) for one sensor, and multiply the probabilities of the other sensors."
    opposite = "That is the probability that a message does arrive. Subtract it from 1."
    expect_parts(
        answers,
        a_arrival_rate=Part(
            6 * 60 / 30,
            "The rate of one sensor is 1 / E[X]. Add the rates of the sensors, per minute.",
            {
                "That is the rate per second. Multiply it by 60.": 6 / 30,
                "That is the rate of one sensor. Add the rates of all six.": 2.0,
                "That is the mean interarrival time in seconds, and not the rate.": 5.0,
            },
        ),
        b_six_sensors=Part(
            0.5**5,
            method,
            {
                all_sensors: 0.5**6,
                poisson: math.exp(-3),
                opposite: 1 - 0.5**5,
                "That is P(R > 15) for one sensor. No other sensor may send either.": 0.5,
            },
        ),
        c_poisson=Part(
            math.exp(-3),
            "Use P(Y > x) = exp(−λx), with λ and x in the same unit of time.",
            {
                opposite: 1 - math.exp(-3),
                "That uses the rate of one sensor. Use the merged rate.": math.exp(-0.5),
            },
        ),
        d_sixty_sensors=Part(
            0.95**59,
            method,
            {all_sensors: 0.95**60, poisson: math.exp(-3), opposite: 1 - 0.95**59},
        ),
    )
    return (
        "At the same total rate, more sensors give a process that is closer to a Poisson process."
    )


@exercise("help_desk_poisson_counts", "calls to a help desk", partial=True)
def help_desk_poisson_counts(answers: Any) -> str:
    calls = stats.poisson(2.5)
    hourly = "That is the value for one hour. The mean λt must be that of 25 minutes."
    expect_parts(
        answers,
        a_exactly_three=Part(
            calls.pmf(3),
            "Find the merged rate λ and the mean λt, and use the Poisson formula with k = 3.",
            {
                hourly: stats.poisson.pmf(3, 6),
                "That is the probability of at most 3 calls.": calls.cdf(3),
                "That divides by 3. The formula divides by 3! = 3 × 2 × 1.": 2 * calls.pmf(3),
            },
        ),
        b_at_least_two=Part(
            calls.sf(1),
            "Subtract the probabilities of 0 calls and of 1 call from 1.",
            {
                hourly: stats.poisson.sf(1, 6),
                "That is the probability of more than 2 calls. Exactly 2 counts too.": calls.sf(2),
                "That is the probability of exactly 2 calls. More calls count too.": calls.pmf(2),
                "That is the probability of at most 1 call. Subtract it from 1.": calls.cdf(1),
                "That subtracts only the probability of 1 call. Subtract that of 0 calls too.": (
                    1 - calls.pmf(1)
                ),
            },
        ),
        c_standard_deviation=Part(
            math.sqrt(48),
            "The variance of a Poisson count is equal to its mean λt.",
            {
                "That is the variance. Take its square root.": 48.0,
                "That is the standard deviation for one hour. Use t = 8 hours.": math.sqrt(6),
                "That adds the standard deviations of 8 hours. Add the variances.": 8 * 6**0.5,
            },
        ),
        d_no_call=Part(
            math.exp(-0.5),
            "The interarrival times are exponential, so they are memoryless.",
            {
                "That is the probability of no call in 15 minutes. You already know that the "
                "first 10 minutes had no call.": math.exp(-1.5),
                "That is the probability that a call does arrive.": 1 - math.exp(-0.5),
            },
        ),
    )
    return (
        "Compare your explanation with this one: there are many independent employees, and each "
        "makes a very small fraction of the calls, so the Palm–Khintchine theorem applies."
    )


@exercise("museum_count_dispersion", "visitors to a museum", partial=True)
def museum_count_dispersion(answers: Any) -> str:
    counts = np.array([2, 11, 4, 0, 9, 3, 13, 5, 1, 12])
    mean, variance = counts.mean(), counts.var(ddof=1)
    by_n = "That divides the sum of squares by n. The sample variance divides it by n − 1."
    _expect_decisions(
        answers,
        {"d_rejected": "c_index_of_dispersion"},
        a_arrival_rate=Part(
            4 * mean,
            "Divide the total number of visitors by the total time, in hours.",
            {
                "That is the mean count in 15 minutes. Give the rate per hour.": mean,
                "That is the rate per minute. Give the rate per hour.": mean / 15,
            },
        ),
        b_sample_variance=Part(
            variance,
            "Add the squared differences between the counts and their mean, and divide by n − 1.",
            {
                by_n: counts.var(),
                "That is the standard deviation. The variance is its square.": variance**0.5,
                "That is the variance of the Poisson model. Use the ten counts.": mean,
            },
        ),
        c_index_of_dispersion=Part(
            variance / mean,
            "Divide the sample variance of the counts by their mean.",
            {
                by_n: counts.var() / mean,
                "That divides by the rate per hour. Divide by the mean count of one interval.": (
                    variance / (4 * mean)
                ),
                "That uses the standard deviation. Use the variance.": variance**0.5 / mean,
                "That is the mean divided by the variance. Exchange the two.": mean / variance,
            },
        ),
        d_rejected=Part(
            True, "Give `True` if the index is outside the given range, and `False` if not."
        ),
    )
    return (
        "The counts vary more than Poisson counts. Possible reasons are visitors who come in "
        "groups, and an arrival rate that changes with time."
    )


@exercise("charging_stations_ks", "three charging stations", partial=True)
def charging_stations_ks(answers: Any) -> str:
    records = np.random.default_rng(1)
    stations = {
        "north": records.gamma(3, 5 / 3, 120),
        "east": records.exponential(5, 60),
        "south": records.exponential(3.3, 200),
    }
    keys = [f"{name}_{part}" for name in stations for part in ("statistic", "rejected")]
    given, model, parts = as_dict(answers, keys), qlib.exponential(mean=5), {}
    method = (
        "Compare the interarrival times with the exponential distribution that the planner's "
        "assumption gives, in minutes. Give at least three decimals."
    )
    for name, record in stations.items():
        # It is just as valid to start at the first arrival as at time 0.
        got, samples = given[f"{name}_statistic"], [record, record[1:]]
        later = same(got, qlib.ks_distance(record[1:], model), THREE_DECIMALS)
        gaps = record[1:] if later else record
        statistic = qlib.ks_distance(gaps, model)
        traps = {
            why: wrong
            for sample in samples
            for why, wrong in _station_mistakes(sample).items()
            if same(got, wrong, THREE_DECIMALS)
        }
        traps[method] = round(statistic, 1)  # a guess must not learn that it is close
        parts[f"{name}_statistic"] = Part(
            statistic,
            method,
            {why: x for why, x in traps.items() if not same(x, statistic, THREE_DECIMALS)},
            within=THREE_DECIMALS,
        )
        parts[f"{name}_rejected"] = Part(
            bool(statistic > stats.kstwo.ppf(0.95, len(gaps))),
            "Give `True` if the KS statistic is above the critical value for the size of this "
            "sample, and `False` if not.",
        )
    decisions = {f"{name}_rejected": f"{name}_statistic" for name in stations}
    _expect_decisions(given, decisions, **parts)
    return (
        "At the north station the arrivals are too regular, and at the south station the rate is "
        "too high. The east record agrees with the assumption, but this does not prove it."
    )


def _station_mistakes(gaps: np.ndarray) -> dict[str, float]:
    """Return the statistic that each usual mistake gives for these interarrival times."""
    model, (values, heights) = qlib.exponential(mean=5), qlib.ecdf(gaps)
    return {
        "That tests the arrival times. Test the differences between them.": (
            qlib.ks_distance(np.cumsum(gaps), model)
        ),
        "That uses a rate of 12 per minute. The planner's rate is per hour.": (
            qlib.ks_distance(gaps, qlib.exponential(rate=12))
        ),
        "That uses a mean of 12 minutes. The number 12 is a rate per hour.": (
            qlib.ks_distance(gaps, qlib.exponential(mean=12))
        ),
        "That estimates the rate from the record. Use the rate that the planner assumes.": (
            qlib.ks_distance(gaps, qlib.exponential(mean=gaps.mean()))
        ),
        NO_LEFT_LIMITS: max(abs(heights - model.cdf(values))),
        "That is rounded too much. Give at least three decimals.": (
            round(qlib.ks_distance(gaps, model), 2)
        ),
    }


def _expect_decisions(answers: Any, decisions: dict[str, str], /, **parts: Part) -> None:
    """Like `expect_parts`, but judge each decision only when its statistic is right."""
    given, notes = as_dict(answers, parts), ""
    for decision, statistic in decisions.items():
        if not parts[statistic].agrees(given[statistic], parts[statistic].value):
            del parts[decision]
            notes += f"\n- `{decision}` will be checked when `{statistic}` is right."
    try:
        expect_parts(given, **parts)
    except NotYet as reply:
        raise NotYet(f"{reply}{notes}") from None
