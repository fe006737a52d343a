"""Checks for the homework of notebook 07."""

import math
from typing import Any

import qlib
from qlib.course.exercises import exercise
from qlib.course.forms import as_dict
from qlib.course.problems import Part, expect_parts

HOURS = "That is the time in hours. Multiply it by 60 to get minutes."
WAITING = "That is the mean waiting time. Add the mean service time to get the residence time."
RESIDENCE = "That is the mean residence time. The waiting time does not include the service time."


@exercise("help_desk_erlang_c", "a help desk", partial=True)
def help_desk_erlang_c(answers: Any) -> str:
    load, rho, spare = 2.25, 0.75, 0.15  # `spare` is cμ − λ, per minute
    waits = qlib.theory.erlang_c(load, 3)
    some_free, three = 1 + load + load**2 / 2, load**3 / 6
    empty = (1 - waits) / some_free
    no_queue = "The last term stands for 3 or more callers, so divide it by 1 − ρ."
    expect_parts(
        answers,
        a_offered_load=Part(
            load,
            "The offered load is a = λ E[S], with the same unit of time in both factors.",
            {
                "That is the traffic intensity ρ = a / c. Do not divide by c.": rho,
                "That multiplies a rate per hour by a time in minutes. Use one unit.": 135.0,
                "5 minutes is the mean service time, and not the service rate.": 27 / 5,
            },
        ),
        b_p_empty=Part(
            empty,
            "Add the terms for the states 0, 1, 2, and 3 or more. Then p₀ is 1 divided by the sum.",
            {
                "That is 1 − ρ, which is equal to p₀ only when there is one server.": 1 - rho,
                "That is (1 − ρ)³, but the technicians are not independent. Use the balance "
                "equations.": (1 - rho) ** 3,
                no_queue: 1 / (some_free + three),
                "The term for 3 or more callers already includes state 3. The other terms are "
                "for the states 0, 1 and 2 only.": 1 / (1 / empty + three),
            },
        ),
        c_p_wait=Part(
            waits,
            "Divide the term for 3 or more callers by the sum of all the terms.",
            {
                "That is ρ, which is the probability of waiting only with one server.": rho,
                "That is p₃. A caller also waits in the states above 3.": three * empty,
                "That is P(N ≥ 4). A caller who finds exactly 3 callers must wait too.": (
                    waits * rho
                ),
                "That is the probability that a caller does not wait.": 1 - waits,
                no_queue: three / (some_free + three),
            },
        ),
        d_mean_wait=Part(
            waits / spare,
            "Divide the probability of waiting by cμ − λ, with both rates per minute.",
            {
                HOURS: waits / spare / 60,
                RESIDENCE: waits / spare + 5,
                "That is the mean for the callers who must wait. Multiply it by C.": 1 / spare,
                "That is the mean queue length. Divide it by λ.": waits * rho / (1 - rho),
            },
        ),
        e_p_long_wait=Part(
            waits * math.exp(-10 * spare),
            "Multiply C by exp(−(cμ − λ) t), with the same unit of time for the rates and for t.",
            {
                "That is the probability for a caller who must wait. Multiply it by C.": (
                    math.exp(-10 * spare)
                ),
                "That is the probability of waiting at most 10 minutes.": (
                    1 - waits * math.exp(-10 * spare)
                ),
            },
        ),
    )
    return "More than half of the callers wait, although each technician is idle 25% of the time."


@exercise("cranes_pooling", "two cranes", partial=True)
def cranes_pooling(answers: Any) -> str:
    separate, shared, fast = (
        60 * qlib.theory.mmc(*rates) for rates in [(2.1, 3, 1), (4.2, 3, 2), (4.2, 6, 1)]
    )
    expect_parts(
        answers,
        a_separate_queues=Part(
            separate["mean_residence"],
            "Each crane is an M/M/1 queue with half of the total arrival rate.",
            {
                HOURS: separate["mean_residence"] / 60,
                WAITING: separate["mean_wait"],
                "A truck visits only one crane, so do not add the times of the two queues.": (
                    2 * separate["mean_residence"]
                ),
            },
        ),
        b_shared_queue=Part(
            shared["mean_residence"],
            "This is an M/M/2 queue. Find C, then the mean waiting time, and then add E[S].",
            {
                HOURS: shared["mean_residence"] / 60,
                WAITING: shared["mean_wait"],
                "That is the value for one crane that works twice as fast. When only one truck is "
                "present, only one of the two cranes works.": fast["mean_residence"],
                "That uses ρ as the probability of waiting. Use the Erlang C formula.": (
                    fast["mean_wait"] + 20
                ),
                "Only one crane unloads each truck, so the mean service time is 20 minutes.": (
                    shared["mean_wait"] + 10
                ),
            },
        ),
        c_one_fast_crane=Part(
            fast["mean_residence"],
            "This is an M/M/1 queue with the total arrival rate and twice the service rate.",
            {
                HOURS: fast["mean_residence"] / 60,
                WAITING: fast["mean_wait"],
                "The fast crane needs only half of the old service time.": fast["mean_wait"] + 20,
            },
        ),
    )
    return "The utilization is the same in all three designs, but the residence times differ."


@exercise("workshop_kingman", "a workshop", partial=True)
def workshop_kingman(answers: Any) -> str:
    rho, arrival_scv, service_scv = 0.85, 0.16, 0.64
    variability, mm1 = (arrival_scv + service_scv) / 2, 8.5 * rho / (1 - rho)
    needed_scv = 2 * 10 / mm1 - arrival_scv

    def four_machines(rho: float, power: float = math.sqrt(10) - 1) -> float:
        return float(variability * rho**power / (4 * (1 - rho)) * 8.5)

    expect_parts(
        answers,
        a_mean_wait=Part(
            variability * mm1,
            "Multiply the variability factor, ρ / (1 − ρ) and the mean service time.",
            {
                "That is the M/M/1 value. Multiply it by the variability factor.": mm1,
                "Square each coefficient of variation.": (0.4 + 0.8) / 2 * mm1,
                "That assumes Poisson arrivals. Calculate the coefficient of variation of the "
                "interarrival times.": (1 + service_scv) / 2 * mm1,
                "Divide the sum of the squared coefficients of variation by 2.": (
                    2 * variability * mm1
                ),
                "Multiply by the mean service time.": variability * mm1 / 8.5,
                RESIDENCE: variability * mm1 + 8.5,
            },
        ),
        b_standard_deviation=Part(
            8.5 * math.sqrt(needed_scv),
            "Set Kingman's formula equal to 10, and solve for the squared coefficient of "
            "variation of the service times. Then convert it to a standard deviation.",
            {
                "That is the squared coefficient of variation. Take its square root, and multiply "
                "by the mean service time.": needed_scv,
                "That is the coefficient of variation. Multiply it by the mean service time.": (
                    math.sqrt(needed_scv)
                ),
                "That is the variance. Take its square root.": 8.5**2 * needed_scv,
                "Take the square root before you multiply by the mean.": 8.5 * needed_scv,
            },
        ),
        c_mean_wait=Part(
            four_machines(rho),
            "Find ρ = λ E[S] / c and the exponent √(2(c + 1)) − 1. Then multiply the factors.",
            {
                "The factor c in the denominator is missing.": 4 * four_machines(rho),
                "You divided the offered load by c twice.": four_machines(rho / 4),
                "With four machines, the exponent of ρ is not 1.": four_machines(rho, 1),
                "In the exponent, the − 1 is outside the square root.": four_machines(rho, 3),
            },
        ),
    )
    return "Less variability and pooling both reduce the waiting time at the same utilization."


@exercise("stadium_gates", "the gates of a stadium", partial=True)
def stadium_gates(answers: Any) -> str:
    variance = 0.93 * 0.07
    error, days = math.sqrt(variance / 200), 1.96**2 * variance / 0.015**2
    expect_parts(
        answers,
        a_longest_queue=Part(
            1800 - 8 * 30 / 0.2,
            "Subtract the number of visitors who are served in 30 minutes from the number who "
            "arrive.",
            {
                "That is the number of visitors who are served in 30 minutes.": 1200.0,
                "That is the growth of the queue in one minute.": 20.0,
                "That uses a service time of 12 minutes, but it is 12 seconds.": 1780.0,
                "That is the number per gate, but all the visitors form one queue.": 75.0,
            },
        ),
        b_longest_wait=Part(
            360 / 8 - 30,
            "Find the time at which all the work is done, and subtract the last arrival time.",
            {
                "That is the time at which the work is done. Subtract the last arrival time.": 45.0,
                "That is the mean waiting time. The last visitor waits longest.": 7.5,
                "That is the time in seconds. Divide it by 60.": 900.0,
            },
        ),
        c_gates=Part(
            math.ceil(360 / 35),
            "Solve m E[S] / c − T ≤ 5 for c, and round up to a whole number.",
            {
                "With that number, the last visitor waits more than 5 minutes. Round up.": 10,
                "With that number, ρ = 1 and no queue forms in the fluid approximation. A waiting "
                "time of 5 minutes is allowed, so fewer gates are enough.": 12,
                "That number makes ρ < 1. This is not necessary, because the arrivals stop.": 13,
            },
        ),
        d_half_width=Part(
            1.96 * error,
            "Use h = 1.96 √(p (1 − p) / n), where p is the simulated proportion.",
            {
                "That is the standard error. Multiply it by 1.96.": error,
                "That is the whole width of the interval. Give half of it.": 2 * 1.96 * error,
                "That uses the target 0.9. Use the simulated proportion.": (
                    1.96 * math.sqrt(0.9 * 0.1 / 200)
                ),
            },
        ),
        e_conclusion=Part(
            "undecided",
            "Compare both limits of the interval with 0.9, and give one of the three answers in "
            "quotes.",
            {"The estimate is above the target, but is the whole interval above it?": "met"},
        ),
        f_days=Part(
            days,
            "Solve the formula for the half-width for n.",
            {
                "That is the number of extra days. Give the total.": days - 200,
                "The half-width is proportional to 1 / √n, so square the ratio of the two "
                "half-widths.": 200 * 1.96 * error / 0.015,
                "That uses the target 0.9. Use the simulated proportion.": days * 0.09 / variance,
            },
        ),
    )
    return "An estimate above a target is not enough. The whole interval must be above it."


@exercise("two_flights", "two flights", partial=True)
def two_flights(answers: Any) -> str:
    # The values are means of 100,000 days. Each margin is over five standard errors of 4000 days.
    too_few = "That is the value for a number of desks that does not meet the target."
    too_many = "That is the value for more desks than are needed."
    method = "Use the smallest number of desks that meets the target, and at least 4000 days."
    parts = {
        "desks": Part(
            14,
            "Simulate both flights in one queue. Find the smallest number of desks whose "
            "interval for the proportion of good days is above 0.8.",
            {
                "That is the result if both flights have service times of 1 to 3 minutes. The "
                "second flight has longer service times.": 11,
                "With that number, some days are good, but fewer than 80% of them.": 13,
                "That number meets the target, but a smaller number meets it too.": 15,
                "That is more than you need. Do the arrivals of your second flight start at "
                "minute 30?": 16,
                "That number keeps ρ below 1 all the time. This is not necessary, because the "
                "two flights overlap for only 30 minutes.": 18,
            },
        ),
        "good_days": Part(
            0.901,
            f"{method} A day is good if its longest waiting time is below 10 minutes.",
            {
                too_few: 0.46,
                too_many: 0.994,
                "That is a little too low. Draw uniform arrival times, and not exponential "
                "interarrival times. If you sort the arrival times, keep each service time with "
                "its passenger. Use at least 4000 days.": 0.855,
            },
            within=0.025,
        ),
        "mean_longest_wait": Part(
            7.53,
            f"{method} Find the longest waiting time of each day, and take the mean of these.",
            {
                too_few: 10.2,
                too_many: 5.35,
                "That is the mean waiting time of all passengers. Take the longest waiting time "
                "of each day first.": 2.22,
                "You get that value if you sort the arrival times but not the service times. "
                "Each passenger must keep a service time of their own flight.": 8.25,
            },
            within=0.16,
        ),
    }
    answers = as_dict(answers, parts)
    if answers["desks"] is not ...:  # the estimates are for the right number of desks
        expect_parts({"desks": answers["desks"]}, desks=parts["desks"])
    expect_parts(answers, **parts)
    return "The offered load is above the number of desks for half an hour, but the target is met."
