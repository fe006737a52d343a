"""Checks for the homework of notebook 11."""

from typing import Any

import numpy as np

import qlib
from qlib.course.checks.nb11 import ALL_ARRIVALS, RENEGED_ALONE, SERVED_ALONE, chain
from qlib.course.exercises import exercise
from qlib.course.problems import Part, expect_parts

HOURS = "That is the time in hours. Give it in minutes."


@exercise("charging_station_limit", "a charging station", partial=True)
def charging_station_limit(answers: Any) -> str:
    right, no_places, six = (qlib.theory.mmc(3, 2, 2, limit) for limit in (4, 2, 6))
    expect_parts(
        answers,
        a_p_blocked=Part(
            right.p_blocked,
            "Find the terms of the states 0 to 4 from the balance equations. Divide the last "
            "term by their sum.",
            {
                "That uses K = 2, which is the number of waiting places. The limit K counts the "
                "cars at the chargers too.": no_places.p_blocked,
                "That allows four cars in the queue. The limit of four cars includes the cars at "
                "the chargers.": six.p_blocked,
                "That is the result for one charger. With two or more cars, the death rate is "
                "2μ.": qlib.theory.mmc(3, 2, 1, 4).p_blocked,
            },
        ),
        b_admitted_per_hour=Part(
            3 * (1 - right.p_blocked),
            "Multiply the arrival rate by the probability that a car is not blocked.",
            {"That is the rate of the blocked cars.": 3 * right.p_blocked},
        ),
        c_mean_queue=Part(
            right.mean_queue,
            "One car is waiting in state 3, and two cars are waiting in state 4.",
            {"That also counts the cars at the chargers.": right.mean_in_system},
        ),
        d_mean_wait=Part(
            60 * right.mean_wait,
            "Divide the mean queue length by the effective arrival rate.",
            {
                ALL_ARRIVALS: 60 * right.mean_queue / 3,
                HOURS: right.mean_wait,
                "That is the mean residence time. Subtract the mean charging time.": (
                    60 * right.mean_residence
                ),
            },
        ),
    )
    return "Little's law counts only the cars that enter the station."


@exercise("hospital_beds_erlang_b", "beds in a hospital", partial=True)
def hospital_beds_erlang_b(answers: Any) -> str:
    blocked = [qlib.theory.erlang_b(2.4, beds) for beds in range(6)]
    expect_parts(
        answers,
        a_p_blocked=Part(
            blocked[4],
            "Find the offered load, and make four steps of the Erlang B recursion from B(0) = 1.",
            {
                "That is the value for three beds. Make one more step.": blocked[3],
                "That is the value for five beds.": blocked[5],
                "That is Erlang C, which is for patients who can wait.": (
                    qlib.theory.erlang_c(2.4, 4)
                ),
            },
        ),
        b_mean_occupied=Part(
            2.4 * (1 - blocked[4]),
            "Apply Little's law to the beds, with the rate of the admitted patients.",
            {
                ALL_ARRIVALS: 2.4,
                "That is the utilization of one bed. Give the mean number of occupied beds.": (
                    0.6 * (1 - blocked[4])
                ),
            },
        ),
        c_beds=Part(
            6,
            "Continue the recursion until the blocking probability is at most 0.05.",
            {"With that number of beds, the blocking probability is still above 0.05.": 5},
        ),
        d_constant_stay=Part(
            "same",
            "Which properties of the service times does the Erlang B formula use? The section "
            '"Does the distribution of the service times matter?" explains this. Write `"higher"`, '
            '`"lower"` or `"same"`, with the quotes.',
        ),
    )
    return "For a loss system you need only the mean of the service times."


@exercise("barber_balking", "a barber", partial=True)
def barber_balking(answers: Any) -> str:
    p = chain([4, 3, 1], 3)
    joining, in_system = 3 * (1 - p[0]), p @ np.arange(4)
    expect_parts(
        answers,
        a_p_empty=Part(
            p[0],
            "The birth rate in a state is the arrival rate multiplied by the probability of "
            "joining in that state. Find the terms of the states 0 to 3.",
            {"That lets everybody join in the states 1 and 2.": chain([4, 4, 4], 3)[0]},
        ),
        b_p_balk=Part(
            1 - joining / 4,
            "Multiply the probability of each state by the probability of balking in that "
            "state, and add the results.",
            {
                "That counts only state 3. Some customers also balk in the states 1 and 2.": p[3],
                "That is the fraction who join.": joining / 4,
            },
        ),
        c_mean_residence=Part(
            60 * in_system / joining,
            "Find the mean number in system, and divide it by the rate of the customers who join.",
            {
                "That uses the arrival rate λ in Little's law. Customers who balk never enter, "
                "so use the rate of those who join.": 60 * in_system / 4,
                HOURS: in_system / joining,
                "That is the mean waiting time. Add the mean service time.": (
                    60 * in_system / joining - 20
                ),
            },
        ),
    )
    return "Because of balking there is a steady state, although λ is larger than μ."


@exercise("booking_office_erlang_a", "a booking office", partial=True)
def booking_office_erlang_a(answers: Any) -> str:
    right = qlib.theory.mmc(0.5, 0.25, 2, limit=4, mean_patience=8)
    expect_parts(
        answers,
        a_death_rates=Part(
            [0.25, 0.5, 0.625, 0.75],
            "In state n, add μ for each busy agent and θ for each waiting caller.",
            {
                "That lets the callers in service renege too. Only waiting callers can renege.": (
                    [0.375, 0.75, 0.875, 1.0]
                ),
                "In state 4 two callers are waiting, and each of them can renege.": (
                    [0.25, 0.5, 0.625, 0.625]
                ),
                "The reneging rate θ is 1 divided by the mean patience.": [0.25, 0.5, 8.5, 16.5],
            },
        ),
        b_p_blocked=Part(
            right.p_blocked,
            "Find the terms of the states 0 to 4, and divide the last term by their sum.",
            {
                "That is the result if nobody reneges.": qlib.theory.mmc(0.5, 0.25, 2, 4).p_blocked,
                "That allows four callers in the queue. A caller in service also uses a line.": (
                    qlib.theory.mmc(0.5, 0.25, 2, 6, 8).p_blocked
                ),
            },
        ),
        c_p_reneged=Part(
            right.p_reneged,
            "Multiply the mean queue length by θ, and divide by the rate of all calls.",
            {
                "That is the number who renege per minute. Divide it by λ.": right.p_reneged / 2,
                "That is a fraction of the admitted callers. The question is about all callers, "
                "so divide by λ.": right.p_reneged / (1 - right.p_blocked),
            },
        ),
        d_utilization=Part(
            right.utilization,
            "Find the mean number of busy agents, and divide it by the number of agents.",
            {
                "That is the traffic intensity. Callers who leave bring no work.": 1.0,
                "That removes only the blocked callers. Callers who renege also bring no work.": (
                    1 - right.p_blocked
                ),
                "That is the mean number of busy agents. Divide it by 2.": 2 * right.utilization,
            },
        ),
    )
    return "Every caller is blocked, reneges or is served, so the three fractions add up to 1."


@exercise("call_report_censored", "the report of a call centre", partial=True)
def call_report_censored(answers: Any) -> str:
    total = 1840 * 15 + 160 * 40
    expect_parts(
        answers,
        a_mean_wait=Part(
            total / 2000,
            "Find the total waiting time of each group. Divide their sum by the number of calls.",
            {
                SERVED_ALONE: 15.0,
                "That gives both groups the same weight, but their sizes differ.": 27.5,
            },
        ),
        b_service_level=Part(
            1380 / 2000,
            "Divide the number of calls that were answered within 20 seconds by the number of "
            "all calls.",
            {"That is a fraction of the answered calls. Count all the calls.": 1380 / 1840},
        ),
        c_mean_patience=Part(
            total / 160,
            "Divide the total waiting time of all callers by the number who reneged.",
            {
                RENEGED_ALONE: 40.0,
                "That total has only the served callers. Add the waiting times of all callers.": (
                    1840 * 15 / 160
                ),
                "That is the time in minutes. Give it in seconds.": total / 160 / 60,
            },
        ),
        d_agents=Part(
            162,
            "Find β from c = a + β√a for the present centre. Use the same β with the new load.",
            {
                "That keeps the utilization the same. The number of extra agents needs to grow "
                "only with the square root of the offered load.": 180,
                "That keeps the number of extra agents the same. It must grow with the square "
                "root of the offered load.": 153,
            },
        ),
    )
    return "The mean patience is much longer than the mean waiting time of those who reneged."


@exercise("other_patience_staffing", "patience that is not exponential", partial=True)
def other_patience_staffing(answers: Any) -> str:
    # The values are exact, from Baccelli and Hebuterne's formulas for the M/M/c+G queue. Each
    # margin is over five standard errors of 400,000 calls.
    exponential = "That is the result for exponential patience. Use the distribution in the table."
    fraction = "Simulate at least 400,000 calls with 10 agents, and count those who are not served."
    agents = (
        "For each number of agents, find the fraction of all callers who are served and wait at "
        "most 20 seconds, which is 1/3 of a minute. Use at least 400,000 calls."
    )
    wait = "Use at least 400,000 calls and 10 agents. Take the mean over all callers, in seconds."
    minutes = "That is the time in minutes. Give it in seconds."
    too_many = "That number meets the target, but a smaller number meets it too."
    expect_parts(
        answers,
        constant_p_reneged=Part(0.0883, fraction, {exponential: 0.1375}, within=0.007),
        constant_mean_wait=Part(
            45.9, wait, {exponential: 16.5, minutes: 0.765, SERVED_ALONE: 38.7}, within=1.6
        ),
        constant_agents=Part(
            13,
            agents,
            {
                "That number is enough for exponential patience, but not for constant "
                "patience.": 12,
                too_many: 14,
            },
        ),
        gamma_p_reneged=Part(0.1765, fraction, {exponential: 0.1375}, within=0.006),
        gamma_mean_wait=Part(5.47, wait, {exponential: 16.5, minutes: 0.091}, within=0.27),
        gamma_agents=Part(
            11,
            agents,
            {
                "That number is too small. A caller who reneges within 20 seconds was not "
                "answered, but still counts as a caller.": 10,
                too_many: 12,
            },
        ),
    )
    return "The mean patience is the same in all these models, but the decisions are different."
