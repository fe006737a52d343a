"""Checks for the homework of notebook 01."""

import math
from typing import Any

import numpy as np

import qlib
from qlib.course.exercises import exercise
from qlib.course.problems import Part, expect_parts


@exercise("photocopier_by_hand", "a photocopier", partial=True)
def photocopier_by_hand(answers: Any) -> str:
    run = qlib.serve(np.cumsum([2, 1.5, 1, 6, 0.5, 2]), [3, 2.5, 1, 3, 1.5, 2])
    expect_parts(
        answers,
        a_waits=Part(
            run.wait,
            "The first student does not wait. For each other student, add the previous waiting "
            "time and the previous service time, and subtract the new interarrival time. Replace "
            "a negative result by 0.",
            {
                "Those are residence times. A waiting time ends when the service starts.": (
                    run.residence
                ),
                "A waiting time cannot be negative. Replace a negative result by 0 before you "
                "continue.": [0, 1.5, 3, -2, 0.5, 0],
                "That uses each student's own service time. The recursion needs the service "
                "time of the previous student.": [0, 1, 1, 0, 1, 1],
                "That subtracts the previous student's interarrival time. Subtract the "
                "interarrival time of the new student.": [0, 1, 2, 2, 0, 1],
            },
        ),
        b_mean_residence=Part(
            run.residence.mean(),
            "Add each student's waiting time and service time, and take the mean of the six sums.",
            {
                "That is the mean waiting time. The residence time also includes the service "
                "time.": run.wait.mean(),
                "That is the mean service time. Add the mean waiting time.": run.service.mean(),
                "That is the total. Divide it by the number of students.": run.residence.sum(),
            },
        ),
        c_idle_time=Part(
            run.departure[-1] - run.service.sum(),
            "Subtract the total service time from the time of the last departure.",
            {
                "That is only one idle period. The photocopier is idle before the first arrival, "
                "and once more later.": 2.0,
                "That is the time for which the photocopier is busy.": run.service.sum(),
                "That is a fraction of the time. Give the number of minutes.": 4 / 17,
            },
        ),
        d_in_system=Part(
            2,
            "Count the students who have arrived by time 14, and subtract those who have left.",
            {
                "That is the queue length. The number in system also includes the student in "
                "service.": 1,
                "That is the number of arrivals. Subtract the students who have left.": 6,
            },
        ),
    )
    return "Lindley's recursion and the rule for the departure times describe the same queue."


@exercise("taxi_calls_poisson", "calls to a taxi company", partial=True)
def taxi_calls_poisson(answers: Any) -> str:
    rate = 9 / 60
    none, one, two = (math.exp(-20 * rate) * (20 * rate) ** n / math.factorial(n) for n in range(3))
    expect_parts(
        answers,
        a_mean_interarrival=Part(
            1 / rate,
            "The mean interarrival time is 1 / λ. Use the rate per minute.",
            {
                "That is the time in hours. Multiply it by 60 to get minutes.": 1 / 9,
                "That is the rate per minute. The mean time is 1 divided by the rate.": rate,
            },
        ),
        b_probability=Part(
            math.exp(-10 * rate),
            "Use P(X > x) = exp(−λx), with λ and x in the same unit of time.",
            {
                "That is the CDF, P(X ≤ 10). The question asks for a longer time.": (
                    1 - math.exp(-10 * rate)
                ),
                "That is the density at 10 minutes, which is not a probability.": (
                    rate * math.exp(-10 * rate)
                ),
                "That uses a mean of 9 minutes. The number 9 is a rate per hour.": (
                    math.exp(-10 / 9)
                ),
            },
        ),
        c_probability=Part(
            1 - math.exp(-4 * rate),
            "By the memoryless property, the remaining time has the same distribution as a new "
            "interarrival time.",
            {
                "That is the probability of no call in the next 4 minutes.": math.exp(-4 * rate),
                "That is P(X ≤ 19). It does not use the fact that 15 minutes have passed without "
                "a call.": 1 - math.exp(-19 * rate),
                "That is P(15 < X ≤ 19). For a conditional probability, divide it by P(X > 15).": (
                    math.exp(-15 * rate) - math.exp(-19 * rate)
                ),
                "That is the probability of exactly one call. More calls may also arrive in the "
                "4 minutes.": 4 * rate * math.exp(-4 * rate),
            },
        ),
        d_probability=Part(
            1 - none - one,
            "The number of calls is Poisson with mean λt. Subtract the probabilities of no call "
            "and of one call from 1.",
            {
                "That is the probability of exactly two calls. Larger numbers count too.": two,
                "That is the probability of more than two calls. Exactly two calls count too.": (
                    1 - none - one - two
                ),
                "That is the probability of fewer than two calls.": none + one,
                "That is the probability of at least one call.": 1 - none,
                "That subtracts only the probability of one call. Subtract the probability of no "
                "call too.": 1 - one,
            },
        ),
    )
    return "In a Poisson process, the times are exponential and the numbers of calls are Poisson."


@exercise("ticket_machine_memoryless", "a ticket machine", partial=True)
def ticket_machine_memoryless(answers: Any) -> str:
    mean, used = 45.0, 20
    own = "That includes your own service time, so it is a residence time."
    present = "That leaves out the passenger who is using the machine now."
    expect_parts(
        answers,
        a_wait=Part(
            3 * mean - used,
            "Add the remaining time of the present service and two whole service times.",
            {
                "A constant service time is not memoryless. Part of the present service is "
                "already done.": 3 * mean,
                "That adds the part of the present service that is done. Add the part that "
                "remains.": 2 * mean + used,
                own: 4 * mean - used,
                present: 2 * mean,
            },
        ),
        b_mean_wait=Part(
            3 * mean,
            "Add the mean remaining time of the present service and two mean service times.",
            {
                "An exponential service time is memoryless, so the 20 seconds do not make the "
                "mean remaining time shorter.": 3 * mean - used,
                own: 4 * mean,
                present: 2 * mean,
            },
        ),
        c_probability=Part(
            math.exp(-(80 - used) / mean),
            "Find how much longer the service must last, and use the memoryless property.",
            {
                "That is P(S > 80) for a new service. This service has already lasted 20 "
                "seconds.": math.exp(-80 / mean),
                "That is the probability that the service lasts at most 80 seconds.": (
                    1 - math.exp(-(80 - used) / mean)
                ),
            },
        ),
        d_growth_per_hour=Part(
            92 - 3600 / mean,
            "Subtract the service rate from the arrival rate, with both rates per hour.",
            {
                "45 seconds is the mean service time, and not the service rate.": 92 - mean,
                "That is the service rate. Compare it with the arrival rate.": 3600 / mean,
                "That is the growth per minute. Multiply it by 60.": 92 / 60 - 60 / mean,
            },
        ),
    )
    return "The time that a service has already lasted does not matter if it is exponential."


@exercise("repairs_inverse_transform", "failures and repairs", partial=True)
def repairs_inverse_transform(answers: Any) -> str:
    expect_parts(
        answers,
        a_time_between_failures=Part(
            -8 * math.log(1 - 0.35),
            "Solve F(X) = U for the exponential CDF. Its mean is 8 hours.",
            {
                "That is −β ln U. It has the correct distribution, but it does not solve "
                "F(X) = U. Use 1 − U.": -8 * math.log(0.35),
                "That uses 8 as the rate, but 8 hours is the mean.": -math.log(0.65) / 8,
                "That uses the logarithm with base 10. Use ln.": -8 * math.log10(0.65),
                "A time cannot be negative. A minus sign is missing.": 8 * math.log(0.65),
            },
        ),
        b_cdf_at_4=Part(
            4**2 / 36,
            "F(4) is the integral of the density from 0 to 4.",
            {
                "That is the density f(4). Integrate the density to get the CDF.": 4 / 18,
                "The integral of x is x² / 2. The factor 1/2 is missing.": 4**2 / 18,
                "That is P(X > 4). The CDF gives P(X ≤ 4).": 1 - 4**2 / 36,
            },
        ),
        c_repair_time=Part(
            6 * math.sqrt(0.81),
            "Set the CDF of the repair time equal to U, and solve for X.",
            {
                "That solves f(X) = U. Use the CDF, and not the density.": 18 * 0.81,
                "That is F(U). Solve F(X) = U for X.": 0.81**2 / 36,
                "That treats the repair time as uniform between 0 and 6 hours.": 6 * 0.81,
                "That solves F(X) = 1 − U. Solve F(X) = U.": 6 * math.sqrt(0.19),
                "That is X². Take the square root.": 36 * 0.81,
                "That uses the CDF x² / 18, but the integral of x is x² / 2.": math.sqrt(18 * 0.81),
            },
        ),
    )
    return "The same steps work for every CDF that you can invert."


@exercise("bicycle_workshop", "a bicycle workshop", partial=True)
def bicycle_workshop(answers: Any) -> str:
    for_gaps, for_services = np.random.default_rng(3).random((2, 500))
    minutes, cdf = np.array([2, 5, 12, 20]), [0.4, 0.7, 0.9]
    gaps, services = -10 * np.log(1 - for_gaps), minutes[np.searchsorted(cdf, for_services)]
    wrong_services = {
        "That compares U with the probabilities. Compare it with their cumulative sums, which "
        "are the values of the CDF.": np.where(for_services <= 0.4, 2, 20),
        "That makes the four service times equally likely. Use the probabilities in the table.": (
            minutes[(4 * for_services).astype(int)]
        ),
        "That makes the service times from the uniform numbers for the interarrival times.": (
            minutes[np.searchsorted(cdf, for_gaps)]
        ),
    }
    wrong_gaps = {
        "It looks as if you used −β ln U. The distribution is then correct, but the run is a "
        "different one. Use 1 − U.": -10 * np.log(for_gaps),
        "It looks as if your interarrival times are in hours and your service times in minutes. "
        "Use minutes for both.": gaps / 60,
        "That uses a mean interarrival time of 6 minutes, but 6 is the rate per hour.": 0.6 * gaps,
    }
    run = qlib.serve(np.cumsum(gaps), services)
    waits = {why: qlib.serve(run.arrival, times).wait for why, times in wrong_services.items()}
    waits |= {why: qlib.serve(np.cumsum(times), services).wait for why, times in wrong_gaps.items()}
    waits["That uses residence times. A waiting time ends when the service starts."] = run.residence
    expect_parts(
        answers,
        mean_service=Part(
            services.mean(),
            "For each of the given uniform numbers U, take the smallest service time whose CDF "
            "is at least U. Give the mean to at least two decimals.",
            {why: times.mean() for why, times in wrong_services.items()}
            | {"That is the mean of the distribution. Give the mean of the 500 variates.": 6.7},
            within=0.011,
        ),
        mean_wait=Part(
            run.wait.mean(),
            "Make the times in minutes from the given uniform numbers, and then calculate each "
            "customer's waiting time. Give the mean to at least two decimals.",
            {why: times.mean() for why, times in waits.items()},
            within=0.011,
        ),
        number_of_long_waits=Part(
            int(np.sum(run.wait > 15)),
            "Count the waiting times that are greater than 15 minutes.",
            {why: int(np.sum(times > 15)) for why, times in waits.items()}
            | {"That is the fraction. Give the number of customers.": np.mean(run.wait > 15)},
        ),
    )
    return "You have simulated an M/G/1 queue, from uniform random numbers to waiting times."
