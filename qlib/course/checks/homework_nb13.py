"""Checks for the homework of notebook 13."""

import math
from collections import defaultdict
from typing import Any

import numpy as np

import qlib
from qlib.course.chance import SIGMAS
from qlib.course.checks.nb13 import (
    HALVES,
    LOW_BOUND,
    MIRRORED_VARIATES,
    SAMPLE_MEAN,
    lindley_mean,
)
from qlib.course.exercises import NotYet, exercise
from qlib.course.forms import as_limits, as_numbers, same
from qlib.course.problems import Part, expect_parts
from qlib.course.showing import shown

BUDGET, HALF_WIDTH, SAMPLES = 500_000, 0.16, 50
SAVING = 7.41
"""The laboratory's true reduction in minutes, from four million simulated days (± 0.01)."""
BY_HAND = (
    "If you calculate the interval yourself, its half-width is the critical value (about 1.96) "
    "times the sample standard deviation, divided by the square root of the number of independent "
    "values."
)


@exercise("two_small_generators", "two small generators", partial=True)
def two_small_generators(answers: Any) -> str:
    count = "Calculate states until the seed appears again, and count the steps."
    expect_parts(
        answers,
        a_states=Part(
            [6, 1, 8],
            "Multiply the state by 5, add 3, and take the remainder after division by 16.",
            {
                "That list begins with the seed. Begin with the state after it.": [7, 6, 1],
                "Add the increment before you take the remainder.": [3, 15, 11],
            },
        ),
        b_third_uniform=Part(
            8 / 16,
            "Divide the third state after the seed by the modulus.",
            {"That divides by m − 1. Divide by the modulus m.": 8 / 15},
        ),
        c_period=Part(
            16, count, {"With an increment, 0 is a state like any other. Count it too.": 15}
        ),
        d_period_no_increment=Part(
            4, count, {"That counts the seed twice. Count the different states.": 5}
        ),
        e_right_state=Part(11 * 29 % 31, "Find the remainder of 11 × 29 after division by 31."),
        f_state_with_overflow=Part(
            11 * 29 % 256 % 31,
            "First find what is stored: the remainder of the product after division by 256. Then "
            "take the remainder after division by 31.",
            {
                "That is the state without overflow. The product does not fit in 8 bits.": 9,
                "That is the stored product. The program then takes its remainder modulo 31.": 63,
            },
        ),
    )
    return "Overflow gives a state that looks reasonable, but belongs to a different sequence."


@exercise("generator_on_trial", "testing a generator", partial=True)
def generator_on_trial(answers: Any) -> str:
    singles, pairs = np.array([58, 44, 47, 51]), np.array([35, 15, 17, 33])
    decision = "Reject if the statistic is above the critical value for its degrees of freedom."
    observed = "That divides by the observed counts. Divide by the expected count."
    expect_parts(
        answers,
        a_statistic=Part(
            np.sum((singles - 50) ** 2) / 50,
            "Add the squared differences from the expected count, and divide by that count.",
            {"Divide the sum of the squared differences by the expected count.": 110.0},
        ),
        b_degrees_of_freedom=Part(
            3,
            "The degrees of freedom follow from the number of bins.",
            {
                "The counts have a fixed sum, so subtract 1 from the number of bins.": 4,
                "Use the number of bins, and not the number of values.": 199,
            },
        ),
        c_reject_uniformity=Part(False, decision),
        d_pair_statistic=Part(
            np.sum((pairs - 25) ** 2) / 25,
            "There are 100 pairs and four squares. Find the expected count of a square first.",
            {
                "There are 100 pairs, and not 200, so the expected count is smaller.": (
                    np.sum((pairs - 50) ** 2) / 50
                ),
                observed: np.sum((pairs - 25) ** 2 / pairs),
            },
        ),
        e_reject_pairs=Part(True, decision),
    )
    return "Numbers can be uniform without being independent, so a generator needs both tests."


@exercise("repairs_and_calls", "repairs and calls", partial=True)
def repairs_and_calls(answers: Any) -> str:
    expect_parts(
        answers,
        a_height=Part(
            1.5,
            "The smallest height is the largest value of the density between 0 and 2.",
            {"That is the density at 1. It is larger at 2.": 0.375},
        ),
        b_acceptance_probability=Part(
            1 / 3,
            "Divide the area under the density by the area of the rectangle.",
            {
                "The rectangle has the width 2, so its area is twice its height.": 2 / 3,
                "That is the mean number of candidates for one variate.": 3.0,
            },
        ),
        c_mean_calls=Part(
            90.0,
            "Integrate the rate from 0 to 3.",
            {
                "That is the mean number of candidates with a bound at the peak.": 150.0,
                "That is the mean rate per hour. Give the number in all three hours.": 30.0,
            },
        ),
        d_keep_probability=Part(
            (10 + 40 / 3) / 50,
            "Divide the rate at that time by the smallest valid bound, which is the peak.",
            {
                f"That uses the mean rate as the bound, which is below the peak. {LOW_BOUND}": (
                    (10 + 40 / 3) / 30
                ),
                "That is the fraction over all three hours. Use the rate at time 1.": 0.6,
                "That is the probability that the candidate is removed.": 1 - (10 + 40 / 3) / 50,
            },
        ),
        e_mean_calls_low_bound=Part(
            75.0,
            "The simulated rate is the smaller of the true rate and the bound. Find the time at "
            "which the two are equal, and integrate the two parts separately.",
            {
                f"That is the value for a valid bound. {LOW_BOUND}": 90.0,
                "That is the number of calls that are lost. Give the number that remain.": 15.0,
            },
        ),
    )
    return "Both methods need a bound that is nowhere below the function."


@exercise("five_antithetic_pairs", "five antithetic pairs", partial=True)
def five_antithetic_pairs(answers: Any) -> str:
    runs = np.array([[3.0, 6.5, 4.0, 8.0, 2.5], [6.0, 3.5, 4.0, 3.0, 6.5]])
    means, first = runs.mean(axis=0), -4 * math.log(0.8)
    error = means.std(ddof=1) / math.sqrt(5)
    expect_parts(
        answers,
        a_antithetic_time=Part(
            -4 * math.log(0.2),
            "Put 1 − U in place of U in the formula for the service time.",
            {
                "That is the service time in the first run.": first,
                f"That is 1 minus the first service time. {MIRRORED_VARIATES}": 1 - first,
                f"That mirrors the time around its mean. {MIRRORED_VARIATES}": 8 - first,
            },
        ),
        b_estimate=Part(
            means.mean(),
            "Find the mean of each pair, and then the mean of these five values.",
            {"That uses the sum of each pair. Divide it by 2.": 2 * means.mean()},
        ),
        c_half_width=Part(
            2.776 * error,
            "Use t s / √n, where s is the sample standard deviation of the five pair means.",
            {
                HALVES: 2.262 * runs.std(ddof=1) / math.sqrt(10),
                "Five pairs give 4 degrees of freedom, and not 9.": 2.262 * error,
                "That divides by √10. There are only five independent values.": (
                    2.776 * error / math.sqrt(2)
                ),
                "The sample variance divides by n − 1.": 2.776 * means.std() / math.sqrt(5),
            },
        ),
        d_variance_ratio=Part(
            1 / 0.7,
            "For equal work, the variance ratio of antithetic pairs is 1 / (1 + r).",
            {
                "That compares a pair with one run. A pair is the work of two runs.": 2 / 0.7,
                "That is the inverse. Put the variance without the method in the numerator.": 0.7,
                "The correlation is negative, so 1 + r is below 1.": 1 / 1.3,
            },
        ),
    )
    return "The number of independent values is the number of pairs."


@exercise("clinic_control_variate", "a control variate for a clinic", partial=True)
def clinic_control_variate(answers: Any) -> str:
    b = 4.8 / 0.64
    expect_parts(
        answers,
        a_coefficient=Part(
            b,
            "Divide the covariance by the variance of the control.",
            {
                "That divides by the variance of Y. Use the variance of the control.": 4.8 / 100,
                "That is the correlation. Divide by the variance of the control only.": 0.6,
                "That divides by the standard deviation. Use the variance.": 6.0,
            },
        ),
        b_estimate=Part(
            21.0 - b * 0.2,
            "Subtract b times the difference between the sample mean of C and its exact mean.",
            {
                f"That is the plain mean of the results. {SAMPLE_MEAN}": 21.0,
                "The service times were too long on average, so subtract the correction.": 22.5,
                "Subtract the exact mean from the sample mean of C first.": 21.0 - b * 12.2,
            },
        ),
        c_variance=Part(
            64.0,
            "Multiply Var(Y) by 1 − r², where r is the correlation of Y and C.",
            {
                "Square the correlation before you subtract it from 1.": 40.0,
                "That is the part of the variance that the control removes.": 36.0,
                "That is the standard deviation. Give the variance.": 8.0,
            },
        ),
        d_replications=Part(
            625,
            "The number of replications for a given half-width is proportional to the variance.",
            {
                "Without the control, more replications are needed, and not fewer.": 256,
                "That uses the ratio of the standard deviations. Use the variances.": 500,
            },
        ),
    )
    return "A correlation of 0.6 removes only 36% of the variance."


@exercise("laboratory_budget", "a faster machine on a fixed budget", partial=True)
def laboratory_budget(saving: Any, budget: Any) -> str:
    if not isinstance(getattr(budget, "runs", None), list):
        raise NotYet("Begin with `budget = Budget()`, and make every run with `budget.mean_wait`.")
    needs = "`saving` should be an interval from qlib, or a list `[low, high]`."
    low, high = as_numbers(as_limits(saving), 2, needs)
    centre, half_width = (low + high) / 2, (high - low) / 2
    if any(len(times) != SAMPLES for run in budget.runs for times in run):
        raise NotYet(f"Every run needs {SAMPLES} interarrival times and {SAMPLES} service times.")
    if (used := SAMPLES * len(budget.runs)) > BUDGET:
        raise NotYet(
            f"You simulated {used:,} customers, and the budget is {BUDGET:,}. A day that is "
            "simulated with both machines counts twice. Make a new `Budget()` for each attempt."
        )
    if used < BUDGET / 25 or half_width <= 0:
        raise NotYet(
            f"The budget has counted {used:,} customers, which cannot give the interval "
            f"{shown([low, high])} the accuracy that is asked for. Make every run with "
            "`budget.mean_wait`, and use more of the budget."
        )
    _require_the_model(np.array(budget.runs))
    if abs(centre - SAVING) > SIGMAS * half_width / 1.96 + 0.02:
        why = "Check the times of the new machine, and the exact mean of any control that you use."
        if abs(centre + SAVING) < 1.5:
            why = "Give the reduction: the old machine minus the new machine."
        raise NotYet(f"Your estimate of {centre:.2f} minutes is too far from the true value. {why}")
    _require_honest_width(budget.runs, centre, half_width)
    if half_width > HALF_WIDTH:
        raise NotYet(
            f"Your half-width is {half_width:.3f} minutes, and it should be at most {HALF_WIDTH}. "
            f"You used {used:,} of the {BUDGET:,} customers. Begin with the method that gains most "
            "for a difference, and then apply a second method to the differences. With antithetic "
            "pairs, make the interval from the means of the pairs."
        )
    return (
        f"You reached a half-width of {half_width:.3f} minutes with {used:,} customers. "
        "Independent sampling would need more than 5 million customers to reach the target."
    )


def _require_the_model(runs: np.ndarray) -> None:
    """Require the laboratory's mean times. Up to four runs may share their random numbers."""
    if not np.all(runs >= 0):
        raise NotYet(f"One of your runs has the time {runs.min():.3g}. {MIRRORED_VARIATES}")
    gaps, services = runs.mean(axis=(0, 2))
    leeway = SIGMAS * 10 / math.sqrt(SAMPLES * len(runs) / 4)
    if abs(gaps - 10) > leeway or not 7 - leeway < services < 8 + leeway:
        raise NotYet(
            f"In your runs, the interarrival times average {gaps:.3g} minutes and the service "
            f"times {services:.3g}. The means should be 10 for the interarrival times, 8 for the "
            "old machine and 7 for the new one. `rng.exponential` takes a mean, and not a rate."
        )


def _require_honest_width(runs: list[Any], centre: float, half_width: float) -> None:
    """Refuse an interval that is narrower than its runs justify.

    The centre shows which method was used. An interval from any other method is not judged here.
    """
    days = defaultdict(list)  # with common random numbers, two runs have the same arrivals
    for gaps, services in runs:
        days[float(gaps[1])].append((lindley_mean(gaps, services), services.mean(), gaps.mean()))
    if any(len(both) != 2 for both in days.values()):
        return
    keys = np.sort(list(days))
    table = np.array([days[key] for key in keys])
    differences = np.ptp(table[:, :, 0], axis=1)
    errors = table[:, :, 1:].max(axis=1) - [8, 10]  # of the old services, and of the gaps
    antithetic = np.allclose(np.exp(-keys / 10) + np.exp(-keys[::-1] / 10), 1)
    if antithetic:
        differences, errors = (((x + x[::-1]) / 2)[: len(keys) // 2] for x in (differences, errors))
    plain = qlib.confidence_interval(differences)
    if same(centre, plain.mean, 1e-6):
        if antithetic and half_width > 1.1 * plain.half_width:
            raise NotYet(f"Your interval is wider than your antithetic pairs need. {HALVES}")
        if half_width < 0.95 * plain.half_width:
            raise NotYet(
                "Your estimate is the plain mean of your differences, but your interval is "
                f"narrower than theirs. {BY_HAND} Did you use a control variate? Then this is "
                f"another possible cause. {SAMPLE_MEAN}"
            )
        return
    for controls in (errors, errors[:, :1], errors[:, 1:], errors @ [[1], [-1]]):
        slopes = np.linalg.lstsq(controls - controls.mean(axis=0), differences)[0]
        corrected = qlib.confidence_interval(differences - controls @ slopes)
        if same(centre, corrected.mean, 1e-4) and half_width < 0.7 * corrected.half_width:
            raise NotYet(
                "Your estimate is right, but your interval is narrower than your corrected "
                f"results justify. {BY_HAND}"
            )
