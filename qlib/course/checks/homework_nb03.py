"""Checks for the homework of notebook 03."""

import math
from typing import Any

import numpy as np

from qlib.course import sealed
from qlib.course.exercises import NotYet, exercise
from qlib.course.forms import as_dict, as_limits, as_number, as_numbers
from qlib.course.problems import Part, expect_parts
from qlib.course.showing import shown

NORMAL = "That uses the critical value of the normal distribution. Use the t distribution."
DEGREES = "That uses n degrees of freedom. With n values there are n − 1."
NO_ROOT = "That is t × s. Divide it by √n."
WIDTH = "That is the whole width of the interval. The half-width is half of it."


@exercise("warehouse_interval", "a warehouse", partial=True)
def warehouse_interval(answers: Any) -> str:
    values = np.array([12.4, 14.1, 11.8, 13.6, 15.2, 12.7])
    s = values.std(ddof=1)
    error = s / math.sqrt(6)
    ratio = 2.015 * error / 0.4
    expect_parts(
        answers,
        a_standard_deviation=Part(
            s,
            "Add the squared differences from the sample mean, divide by n − 1, and take the "
            "square root.",
            {
                "That divides the sum of squares by n. Divide it by n − 1.": values.std(),
                "That is the sample variance. Take its square root.": s**2,
            },
        ),
        b_standard_error=Part(
            error,
            "The standard error of the mean is s / √n.",
            {
                "That divides s by n. Divide it by √n.": s / 6,
                "That divides s by √(n − 1). Divide it by √n.": s / math.sqrt(5),
                "That uses an s whose sum of squares was divided by n.": values.std() / 6**0.5,
            },
        ),
        c_half_width=Part(
            2.015 * error,
            "Multiply the standard error by the critical value. A level of 90% leaves 5% in each "
            "tail.",
            {
                "That is for a level of 95%. A level of 90% leaves 5% in each tail.": 2.571 * error,
                NORMAL: 1.645 * error,
                DEGREES: 1.943 * error,
                NO_ROOT: 2.015 * s,
                WIDTH: 2 * 2.015 * error,
            },
        ),
        d_replications=Part(
            math.ceil(6 * ratio**2),
            "Use n = n₀ (h₀ / h)² with the half-width of the 90% interval, and round up.",
            {
                "The half-width is proportional to 1 / √n, so square the ratio.": (
                    math.ceil(6 * ratio)
                ),
                "Multiply the squared ratio by the number of replications so far.": (
                    math.ceil(ratio**2)
                ),
                "That is the number of extra replications. Give the total.": (
                    math.ceil(6 * ratio**2) - 6
                ),
                "Round up to a whole number, so that the half-width is not too large.": (
                    6 * ratio**2
                ),
            },
        ),
    )
    return "An interval that is 2.5 times narrower needs more than 6 times as many replications."


@exercise("help_desk_t_test", "testing a help desk simulator", partial=True)
def help_desk_t_test(answers: Any) -> str:
    compare = "Reject if the absolute value of the test statistic is greater than the critical "
    compare += "value for 15 degrees of freedom. "
    expect_parts(
        answers,
        a_claimed_mean=Part(
            27.0,
            "Use the M/M/1 formula for the mean waiting time, and give the result in minutes.",
            {
                "That is the mean residence time. Subtract the mean service time.": 36.0,
                "That is the time in hours. Multiply it by 60 to get minutes.": 0.45,
                "That is the sample mean. The null hypothesis uses the value from theory.": 28.9,
            },
        ),
        b_test_statistic=Part(
            1.9 / 0.8,
            "Subtract the claimed mean from the sample mean, and divide by the standard error.",
            {
                "That divides by s. Divide by the standard error, s / √n.": 1.9 / 3.2,
                "That divides by s / n. The standard error is s / √n.": 1.9 / 0.2,
                "The sign is wrong. Subtract the claimed mean from the sample mean.": -1.9 / 0.8,
                "That is the critical value. The test statistic comes from the data.": 2.131,
            },
        ),
        c_reject_at_5_percent=Part(True, compare + "Each tail has a probability of 0.025."),
        c_reject_at_1_percent=Part(False, compare + "Each tail has a probability of 0.005."),
        d_type_of_error=Part(
            1,
            "Give the number 1 for a Type I error, or 2 for a Type II error.",
            {
                "If the program is correct, is the null hypothesis true or false? Look up this "
                "case in the table of the two types of error.": 2
            },
        ),
        e_probability=Part(
            1 - 0.95**8,
            "First find the probability that none of the eight tests rejects.",
            {
                "That adds the eight probabilities, but several tests can reject together. "
                "First find the probability that none rejects.": 0.4,
                "That is the probability that none of the tests rejects.": 0.95**8,
                "That is the probability that exactly one test rejects.": 0.4 * 0.95**7,
                "That is the probability for a single test.": 0.05,
            },
        ),
    )
    return "If you make many tests, expect some Type I errors. Repeat a test with new seeds."


@exercise("harbour_welch", "a harbour", partial=True)
def harbour_welch(answers: Any) -> str:
    waits = np.array([[0, 2, 7, 6, 9, 6], [0, 4, 3, 8, 5, 5], [0, 3, 5, 7, 10, 13]])
    by_ship, kept = waits.mean(axis=0), waits[:, 3:]
    s = kept.mean(axis=1).std(ddof=1)
    error = s / math.sqrt(3)
    expect_parts(
        answers,
        a_moving_average=Part(
            by_ship[2:5].mean(),
            "First find the mean of each column. Then take the mean of the results for ship 4 "
            "and for one ship on each side of it.",
            {
                "That is the mean of ship 4 alone. Include one ship on each side.": by_ship[3],
                "That uses ships 2, 3 and 4. Ship 4 must be in the middle.": by_ship[1:4].mean(),
                "That uses ships 4, 5 and 6. Ship 4 must be in the middle.": by_ship[3:].mean(),
            },
        ),
        b_estimate=Part(
            kept.mean(),
            "Find the mean of the last three ships in each replication, and then the mean of "
            "these three results.",
            {
                "That includes the ships of the warm-up period.": waits.mean(),
                "That deletes only two ships from each replication.": waits[:, 2:].mean(),
                "Divide by the number of ships that remain.": kept.sum() / waits.size,
            },
        ),
        c_half_width=Part(
            4.303 * error,
            "Take one mean from each replication, without its warm-up period. Then use t × s / √n "
            "with these means.",
            {
                "That treats the nine waiting times as independent. Take one mean from each "
                "replication.": 2.306 * kept.std(ddof=1) / 3,
                "That uses the means of the columns. Take one mean from each replication.": (
                    4.303 * by_ship[3:].std(ddof=1) / math.sqrt(3)
                ),
                NORMAL: 1.96 * error,
                DEGREES: 3.182 * error,
                NO_ROOT: 4.303 * s,
                WIDTH: 2 * 4.303 * error,
            },
        ),
        d_ships_to_delete=Part(
            0,
            "Is this a terminating simulation or a steady-state simulation? Ask whether the real "
            "harbour also starts empty.",
        ),
    )
    return "Whether a simulation needs a warm-up period depends on what you want to measure."


@exercise("router_batch_means", "one long run of a router", partial=True)
def router_batch_means(answers: Any) -> str:
    error, naive = 1.5 / math.sqrt(8), 12 / math.sqrt(40_000)
    factor = (error / naive) ** 2
    expect_parts(
        answers,
        a_half_width=Part(
            1.96 * naive,
            "Use t × s / √n with the number and the standard deviation of the single waiting "
            "times.",
            {"That is s / √n. Multiply it by the critical value.": naive, WIDTH: 2 * 1.96 * naive},
        ),
        b_half_width=Part(
            2.365 * error,
            "Treat the batch means as the results of replications, and use t × s / √n.",
            {
                NORMAL: 1.96 * error,
                DEGREES: 2.306 * error,
                NO_ROOT: 2.365 * 1.5,
                WIDTH: 2 * 2.365 * error,
                "Here n is the number of batches, and not the size of a batch.": (
                    2.365 * 1.5 / math.sqrt(5000)
                ),
            },
        ),
        c_factor=Part(
            factor,
            "Estimate the variance of the sample mean as s² / n in both ways. Divide the result "
            "for the batches by the result for the single waiting times.",
            {
                "That is the ratio of the standard errors. Square it.": error / naive,
                "That is the ratio of the half-widths. Compare the two values of s² / n.": (
                    2.365 * error / (1.96 * naive)
                ),
                "That includes the two critical values. Compare the two values of s² / n.": (
                    factor * (2.365 / 1.96) ** 2
                ),
                "That is the inverse. Autocorrelation makes the variance larger here.": 1 / factor,
            },
        ),
        d_independent_values=Part(
            40_000 / factor,
            "Divide the number of waiting times by the factor that multiplies the variance.",
            {"That is the number of batches. A batch is worth more than one value.": 8.0},
        ),
    )
    return "Autocorrelation makes a long run much less informative than its length suggests."


@exercise("sealed_simulators", "three sealed simulators")
def sealed_simulators(answers: Any) -> str:
    """No refusal tells a wrong name from a wrong interval, so trying each name reveals nothing."""
    answers = as_dict(answers, ["simulator", "interval", "customers"])
    name, given = answers["simulator"], answers["interval"]
    if not isinstance(name, str) or (name := name.strip().upper()) not in sealed._NAMES:
        raise NotYet('`simulator` should be `"A"`, `"B"` or `"C"`, with the quotes.')
    needs = "`interval` should come from `qlib.confidence_interval`, or be a list of two limits."
    low, high = sorted(as_numbers(as_limits(given), 2, needs))
    if getattr(given, "level", 0.95) < 0.95:
        raise NotYet(f"The level of your interval is {given.level:.0%}. Use a level of 95%.")
    customers = as_number(answers["customers"], "`customers`")
    if customers < 1000:
        raise NotYet(
            f"`customers` is {shown(customers)}. It should be the total number of waiting times "
            "that your interval uses, in all the runs together."
        )
    mean, half_width, theory = (low + high) / 2, (high - low) / 2, 160
    if low <= theory <= high:
        raise NotYet(
            "Your interval contains the mean waiting time of the M/M/1 formula, so it does not "
            "show a mistake. Test all three simulators, with intervals that are narrow enough."
        )
    if half_width > 1.005:
        raise NotYet(
            f"The half-width of your interval is {half_width:.2f} seconds, and it should be at "
            "most 1 second. Use it to calculate how many more customers you need."
        )
    # In this queue the mean of n waiting times has a standard deviation of about 1800 / √n.
    if half_width < 0.2 * 1.96 * 1800 / math.sqrt(customers):
        raise NotYet(
            f"Your interval is much too narrow for {customers:,.0f} waiting times. The waiting "
            "times of one run are not independent, so use one mean from each run or batch. Give "
            "every run a different seed, and count the customers of all the runs."
        )
    true_mean = sealed._steady_mean(name)
    if abs(true_mean - theory) < 0.01 or abs(mean - true_mean) > min(3 * half_width + 0.3, 2.5):
        raise NotYet(
            "Your interval does not show the mistake yet. Every run starts empty: did you delete "
            "a long enough warm-up period? Is the interval for the waiting time, in seconds? A "
            "test can also reject a correct simulator by chance, so repeat it with new seeds, and "
            "check that you gave the right letter."
        )
    return (
        "Your interval agrees with the true mean of this simulator, and does not contain the value "
        "from theory. The simulator rounds every service time up to a whole second."
    )
