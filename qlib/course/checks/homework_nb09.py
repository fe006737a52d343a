"""Checks for the homework of notebook 09."""

import math
from typing import Any

import numpy as np

from qlib.course.exercises import exercise
from qlib.course.problems import Part, expect_parts


@exercise("library_replay", "a replay by hand", partial=True)
def library_replay(answers: Any) -> str:
    waited_only = "That is the mean for the four visitors who waited. Include all six."
    expect_parts(
        answers,
        a_observed_mean_wait=Part(
            13.6 / 6,
            "Subtract each arrival time from its start time, and take the mean.",
            {
                waited_only: 13.6 / 4,
                "That is the mean residence time. A waiting time ends at the start of service.": (
                    28.6 / 6
                ),
            },
        ),
        b_replayed_mean_wait=Part(
            7 / 6,
            "Use only the arrival times and the service times. Each service starts at the arrival "
            "or at the previous simulated end, whichever is later.",
            {
                waited_only: 7 / 4,
                "That uses the recorded end times. Calculate each end from the simulated start.": (
                    9.8 / 6
                ),
            },
        ),
        c_changeover=Part(
            0.5,
            "For each visitor who waited, subtract the previous end from the start. The median of "
            "four values is the mean of the two middle ones, after sorting.",
            {
                "That is the mean of the pauses. Find their median.": 3.8 / 4,
                "Sort the pauses before you take the two middle values.": (0.4 + 2.5) / 2,
            },
        ),
        d_mean_absolute_error=Part(
            4.6 / 6,
            "Add the changeover time to each service time, and simulate again. Then take the mean "
            "of the six absolute differences between the simulated and observed waiting times.",
            {
                "That is the difference of the two means. Take the absolute value of each "
                "visitor's difference first.": 3.6 / 6,
                "That is the error of the simulation with no changeover time.": 6.6 / 6,
                "That is the new mean waiting time. Compare each waiting time with the log.": 10
                / 6,
            },
        ),
    )
    return "The median ignores the one long pause, and the replay shows where the model misses it."


@exercise("repair_likelihood", "repair times", partial=True)
def repair_likelihood(answers: Any) -> str:
    times = np.array([12, 18, 25, 40, 65])
    mean, logs = times.mean(), np.log(times)
    natural = "That uses logarithms to the base 10. Use the natural logarithm, ln."
    expect_parts(
        answers,
        a_rate=Part(
            1 / mean,
            "The estimate of the rate is the number of values divided by their sum.",
            {
                "That is the sample mean. The rate is 1 divided by it.": mean,
                "That is the rate per hour. Give it per minute.": 60 / mean,
                "That is the mean of the values 1/x. Take the mean first.": np.mean(1 / times),
            },
        ),
        b_probability=Part(
            math.exp(-60 / mean),
            "Use P(S > x) = exp(−μx), with x in minutes.",
            {
                "That is the probability of at most one hour.": 1 - math.exp(-60 / mean),
                "That is the fraction in the sample. Use the fitted distribution.": 0.2,
                "The rate is per minute, so write one hour as 60 minutes.": math.exp(-1 / mean),
            },
        ),
        c_m=Part(
            logs.mean(),
            "Take the natural logarithm of each time, and then the mean of these logarithms.",
            {
                "That is the logarithm of the mean. Take the logarithms first.": math.log(mean),
                natural: np.log10(times).mean(),
            },
        ),
        c_sigma=Part(
            logs.std(),
            "Find the mean of the squared differences between the logarithms and their mean. "
            "Then take the square root.",
            {
                "The maximum likelihood estimate divides by n, and not by n − 1.": logs.std(ddof=1),
                "That is the variance of the logarithms. Take its square root.": logs.var(),
                natural: np.log10(times).std(),
            },
        ),
        d_scale=Part(
            mean / 2,
            "Add ln f(x) for the five times, differentiate with respect to β, and set the "
            "derivative to zero.",
            {
                "That is the sample mean, which is the estimate for the shape 1. The density has "
                "β² in its denominator.": mean,
                "That is the rate 1/β. Give β.": 2 / mean,
                "The term −2 ln β appears once for each of the five values.": times.sum() / 2,
            },
        ),
    )
    return "The same steps work for each family: take the logarithm, differentiate, and solve."


@exercise("bakery_rates", "a morning at a bakery", partial=True)
def bakery_rates(answers: Any) -> str:
    counts, lengths = np.array([48, 216, 108]), np.array([30, 60, 90])
    rates = counts / (4 * lengths)
    mean, short = rates @ [10, 15, 0], rates @ [0, 2, 3]
    one_rate = "That uses one rate for the whole interval, but the rate changes within it."
    expect_parts(
        answers,
        a_rates=Part(
            rates.tolist(),
            "Divide each count by the total number of minutes for which its period was observed.",
            {
                "Each period was observed on four mornings. Divide by 4 too.": counts / lengths,
                "The periods have different lengths. Use the length of each.": counts / 120,
                "Those are the rates per hour. Give them per minute.": 60 * rates,
            },
        ),
        b_mean_arrivals=Part(
            mean,
            "Divide the interval at 08:30. Multiply each rate by its number of minutes, and add.",
            {
                one_rate: 25 * rates[0],
                "The two rates apply for different numbers of minutes.": 25 * rates[:2].mean(),
                "That is the number for all four mornings. Give it for one.": 4 * mean,
            },
        ),
        c_probability=Part(
            math.exp(-short),
            "Find the mean number Λ of arrivals in the interval. The probability is exp(−Λ).",
            {
                one_rate: math.exp(-5 * rates[1]),
                "That is the probability that somebody arrives.": 1 - math.exp(-short),
                "That is the mean number Λ. The probability is exp(−Λ).": short,
            },
        ),
        d_servers=Part(
            math.floor(rates.max() * 3.5) + 1,
            "Multiply the highest rate by the mean time for which a customer occupies a server. "
            "The number of servers must be greater than this offered load.",
            {
                "That is enough for the average rate, but not for the busiest period.": 2,
                "That number is below the largest offered load. Include the changeover time, and "
                "round up.": 3,
            },
        ),
    )
    return "The busiest period needs twice as many servers as the average rate suggests."


@exercise("calls_fit_test", "testing a fitted distribution", partial=True)
def calls_fit_test(answers: Any) -> str:
    expect_parts(
        answers,
        a_statistic=Part(
            1 - math.exp(-3 / 5),
            "The fitted distribution has the mean of the sample. At each value, compare its CDF "
            "with the empirical CDF before and after the jump. Take the largest distance.",
            {
                "That uses only the empirical CDF after each jump. Also use its left limit, the "
                "value just before the jump.": math.exp(-8 / 5)
            },
        ),
        b_quantile=Part(
            -5 * math.log(1 - 3.5 / 4),
            "Solve F(x) = (i − 0.5) / n for x, with i = n = 4.",
            {
                "That is the fraction p. Find the time x with F(x) = p.": 3.5 / 4,
                "That is the quantile for the shortest call.": -5 * math.log(3.5 / 4),
                "That is the quantile for a mean of 1. Use the fitted mean.": math.log(8),
            },
        ),
        c_p_value=Part(
            (9 + 1) / (99 + 1),
            "Use p = (K + 1) / (B + 1).",
            {"That is K / B. Count the observed sample too, by adding 1 to both.": 9 / 99},
        ),
        d_rejected=Part(
            False,
            "A test rejects if its p-value is below the significance level. Answer `True` or "
            "`False`.",
        ),
        e_p_value_is=Part(
            "larger",
            "Give one of the two words, in quotes.",
            {
                "A new fit moves the CDF closer to each simulated sample. Without it, are more or "
                "fewer statistics above the observed one?": "smaller"
            },
        ),
    )
    return "The test does not reject, but four values are too few to show that the fit is good."


@exercise("kiosk_input_uncertainty", "how long must you observe?", partial=True)
def kiosk_input_uncertainty(answers: Any) -> str:
    rho, cv = 100 / 160 * 1.2, 0.9 / 1.2
    relative = math.sqrt((1 + cv**2) / 100)
    ratio = rho * relative / 0.03
    expect_parts(
        answers,
        a_traffic_intensity=Part(
            rho,
            "Multiply the estimated arrival rate by the mean service time.",
            {
                "That is the arrival rate. Multiply it by the mean service time.": 100 / 160,
                "1.2 minutes is the mean service time, and not the service rate.": 100 / 160 / 1.2,
            },
        ),
        b_standard_error=Part(
            rho * relative,
            "The relative standard error is √((1 + c²) / n), where c is the coefficient of "
            "variation of the service times. Multiply it by the traffic intensity.",
            {
                "That is the relative standard error. Multiply it by ρ.": relative,
                "That includes only the error of the arrival rate.": rho / 10,
                "That includes only the error of the mean service time.": rho * cv / 10,
                "Add the squares of the two relative errors, and then take the square root.": (
                    rho * (1 + cv) / 10
                ),
                "Use the coefficient of variation, and not the standard deviation.": (
                    rho * math.sqrt(1.81 / 100)
                ),
            },
        ),
        c_minutes=Part(
            160 * ratio**2,
            "Divide the present standard error by 0.03. Multiply the observed time by the square "
            "of this ratio.",
            {
                "That is the number of customers. Give the number of minutes.": 100 * ratio**2,
                "The error is proportional to 1 / √n, so square the ratio.": 160 * ratio,
                "That is the extra time. Give the total.": 160 * (ratio**2 - 1),
            },
        ),
        d_interval=Part(
            [0.57, 0.93],
            "Find 5% of 20, and remove that many values at each end. Give the smallest and the "
            "largest of the remaining values.",
            {
                "That removes 10% at each end, which gives an 80% interval.": [0.63, 0.91],
                "Those are the two values that you must remove.": [0.48, 0.96],
            },
            within=0.005,
        ),
        e_conclusion=Part(
            "undecided",
            "Compare both limits of the interval with 0.7, and give one of the three answers in "
            "quotes.",
            {"Most results are above the target, but is the whole interval above it?": "met"},
        ),
    )
    return "With 100 customers, the input uncertainty is large. Only more observations reduce it."


@exercise("ticket_office_study", "a ticket office", partial=True)
def ticket_office_study(answers: Any) -> str:
    rates = 1.5 * np.array([148, 361, 171]) / 300
    level = (
        "Find the fraction of each day's customers who wait at most 3 minutes, and take its mean "
        "over at least 500 days. Does your model use next year's rate for each hour, and add the "
        "changeover time, in minutes, to every service time?"
    )
    # The margin of each service level is five standard errors of 500 days.
    expect_parts(
        answers,
        windows_now=Part(
            3,
            "Find the largest number of services that are in progress at the same time. Look at "
            "one day at a time.",
        ),
        changeover_seconds=Part(
            21.0,
            "Within one day, find the median pause before the services of customers who waited.",
            {"That is the time in minutes. Give it in seconds.": 21 / 60},
            within=0.2,
        ),
        rates_next_year=Part(
            rates.tolist(),
            "Divide the count of each hour by the minutes for which it was observed on all five "
            "days, and multiply by 1.5.",
            {
                "Those are the present rates. Next year they are 50% higher.": rates / 1.5,
                "Each hour was observed on five days. Divide by 5 too.": 5 * rates,
                "Those are the rates per hour. Give them per minute.": 60 * rates,
            },
        ),
        windows_needed=Part(
            5,
            "Simulate next year's days with more and more windows, until the target is met.",
            {
                "That number does not meet the target. Does your model have a rate for each hour, "
                "the 50% increase and the changeover time?": 4,
                "That number meets the target, but a smaller number meets it too.": 6,
            },
        ),
        service_level=Part(
            0.9395,
            level,
            {
                "That is the value for a number of windows that does not meet the target.": 0.671,
                "That is too high. It is the value with too many windows, or with too little "
                "work: a model without the changeover time, or with the average rate.": 0.99,
            },
            within=0.022,
        ),
        level_with_one_fewer=Part(0.671, level, within=0.043),
    )
    return "You have gone from a log to a model, and from the model to a decision."
