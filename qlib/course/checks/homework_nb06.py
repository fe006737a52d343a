"""Checks for the homework of notebook 06."""

import math
from typing import Any

import numpy as np

from qlib.course.exercises import exercise
from qlib.course.problems import Part, expect_parts

NO_VARIANCE = "That uses the square of the mean in place of the second moment E[S²], which also "
NO_VARIANCE += "includes the variance."
EXPONENTIAL = "That is the M/M/1 value, but these service times are not exponential. Use the "
EXPONENTIAL += "Pollaczek–Khinchine formula."
RESIDENCE = "That is the mean residence time. The waiting time does not include the service time."
NO_TWO = "That is twice the correct value. The denominator of the formula has a factor 2."
ONLY_RESIDUAL = "That is the mean residual service time W₀. Divide it by 1 − ρ."
HOURS = "That is the time in hours. Multiply it by 60 to get minutes."


@exercise("heap_by_hand", "a heap by hand", partial=True)
def heap_by_hand(answers: Any) -> str:
    not_sorted = "That list is sorted. A heap makes only the swaps that the heap property needs."
    expect_parts(
        answers,
        a_after_push=Part(
            [3, 6, 5, 8, 9, 7, 10, 12],
            "Put the new time at the end of the list. Swap it with its parent as long as it is "
            "smaller than its parent.",
            {
                not_sorted: [3, 5, 6, 7, 8, 9, 10, 12],
                "The new time starts in the correct place, but it is smaller than its parent. "
                "Swap the two.": [3, 8, 5, 12, 9, 7, 10, 6],
                "After one swap, the new time is still smaller than its parent. Swap again.": (
                    [3, 8, 5, 6, 9, 7, 10, 12]
                ),
            },
        ),
        b_after_pop=Part(
            [5, 6, 7, 8, 9, 12, 10],
            "Start from the heap after the push. Move its last item to the root, and swap it with "
            "its smaller child as long as that child is smaller than the item.",
            {
                not_sorted: [5, 6, 7, 8, 9, 10, 12],
                "That moves every item of the list by one place. Move only the last item to the "
                "root, and then swap.": [6, 5, 8, 9, 7, 10, 12],
                "That swaps with the left child. Always swap with the smaller child.": (
                    [6, 8, 5, 12, 9, 7, 10]
                ),
                "After one swap, the item is still larger than its children. Swap again.": (
                    [5, 6, 12, 8, 9, 7, 10]
                ),
            },
        ),
        c_most_swaps=Part(
            12,
            "A heap with h levels has space for 2ʰ − 1 items. Find the level on which the new "
            "event starts, and count the swaps from there to the root. This is a whole number.",
            {
                "That is the number of levels. Each swap moves the event from one level to the "
                "next, and the event starts on the lowest level.": 13,
                "The new event is compared only with the items on its path to the root.": 5000,
            },
        ),
    )
    return "A push or a pop changes only one path between the root and the lowest level."


@exercise("parcel_counter_mg1", "a parcel counter", partial=True)
def parcel_counter_mg1(answers: Any) -> str:
    rate, mean, second = 0.2, 0.75 * 2 + 0.25 * 8, 0.75 * 2**2 + 0.25 * 8**2
    rho, wait = rate * mean, _wait(rate, mean, second)
    expect_parts(
        answers,
        a_second_moment=Part(
            second,
            "Square each possible service time, multiply it by its probability, and add.",
            {
                "That is the square of the mean. Square the times first, and then average.": mean
                ** 2,
                "That is the variance. The second moment is Var(S) + E[S]².": second - mean**2,
                "The two service times are not equally likely. Use their probabilities.": 34.0,
            },
        ),
        b_mean_residual=Part(
            second / (2 * mean),
            "Given that the server is busy, the mean residual service time is W₀ / ρ.",
            {
                "That is half of the mean service time. But a customer is more likely to arrive "
                "during a long service than during a short one.": mean / 2,
                "That is W₀, which counts an idle server as 0. Here the server is known to be "
                "busy.": rate * second / 2,
                "That is the mean service time. It is the answer only for exponential service "
                "times, which are memoryless.": mean,
                NO_TWO: second / mean,
            },
        ),
        c_mean_wait=Part(
            wait,
            "Use the Pollaczek–Khinchine formula, with the arrival rate per minute.",
            {
                NO_VARIANCE: _wait(rate, mean, mean**2),
                EXPONENTIAL: _wait(rate, mean, 2 * mean**2),
                RESIDENCE: wait + mean,
                NO_TWO: 2 * wait,
                ONLY_RESIDUAL: rate * second / 2,
                HOURS: wait / 60,
            },
        ),
        d_mean_in_system=Part(
            rate * (wait + mean),
            "Find the mean residence time W, and use Little's law with the rate per minute.",
            {
                "That is the mean queue length. Count the customer in service too.": rate * wait,
                EXPONENTIAL: rho / (1 - rho),
                "That adds 1 for the customer in service, but the clerk is not always busy.": (
                    rate * wait + 1
                ),
                "That multiplies a rate per hour by a time in minutes.": 12 * (wait + mean),
            },
        ),
    )
    return "The formula needs only the mean and the second moment of the service time."


@exercise("two_analysers_mg1", "two analysers", partial=True)
def two_analysers_mg1(answers: Any) -> str:
    rate = 10 / 60

    def residence(mean: float, sd: float) -> Part:
        wait = _wait(rate, mean, sd**2 + mean**2)
        traps = {
            "That is the mean waiting time. Add the mean service time.": wait,
            "That uses the variance in place of the second moment, which is Var(S) + E[S]².": (
                _wait(rate, mean, sd**2) + mean
            ),
            EXPONENTIAL: _wait(rate, mean, 2 * mean**2) + mean,
            NO_VARIANCE: _wait(rate, mean, mean**2) + mean,
            "Square the standard deviation to get the variance.": (
                _wait(rate, mean, sd + mean**2) + mean
            ),
        }
        method = "Find E[S²] = Var(S) + E[S]², use the Pollaczek–Khinchine formula with the "
        return Part(wait + mean, method + "arrival rate per minute, and add E[S].", traps)

    a, b = residence(3.6, 6), residence(4.5, 1.5)
    factor, square = _wait(rate, 3.6, 1), 3.6**2
    second = (b.value - 3.6) / factor
    expect_parts(
        answers,
        a_mean_residence=a,
        b_mean_residence=b,
        c_standard_deviation=Part(
            math.sqrt(second - square),
            "Find the mean waiting time that analyser A may have. Solve the Pollaczek–Khinchine "
            "formula for E[S²], and get the standard deviation from it.",
            {
                "That is the variance. Take its square root.": second - square,
                "That is the second moment. Subtract E[S]², and take the square root.": second,
                "That is the square root of the second moment. First subtract E[S]².": second**0.5,
                "That makes the mean waiting times equal. The question is about the mean "
                "residence times.": math.sqrt((b.value - 4.5) / factor - square),
            },
        ),
    )
    return "A slower server can give shorter residence times, if its service times vary less."


@exercise("painting_robot_pasta", "a painting robot", partial=True)
def painting_robot_pasta(answers: Any) -> str:
    rate, mean, variance = 0.1, 6, 6**2 / 12
    rho, wait = rate * mean, _wait(rate, mean, variance + mean**2)
    expect_parts(
        answers,
        a_fraction_busy=Part(
            rho,
            "Use the utilization law, ρ = λ E[S]. It is true for all distributions.",
            {
                "That is the fraction of time in which the robot is idle.": 1 - rho,
                "That uses the longest painting time. Use the mean.": 0.9,
            },
        ),
        b_fraction_waiting=Part(
            0.0,
            "Compare the longest possible painting time with the interarrival time.",
            {
                "That is the utilization. These arrivals are not Poisson, so PASTA does not "
                "apply.": rho
            },
        ),
        c_fraction_waiting=Part(
            rho,
            "A part has to wait if it finds the robot busy. Use PASTA.",
            {
                "Poisson arrivals can come close together, so some parts find the robot busy.": 0.0,
                "That is the fraction of parts that find the robot idle.": 1 - rho,
            },
        ),
        d_mean_wait=Part(
            wait,
            "LIFO does not depend on the service times, so the Pollaczek–Khinchine formula "
            "applies. The variance of U[a, b] is (b − a)² / 12.",
            {
                NO_VARIANCE: _wait(rate, mean, mean**2),
                "That uses the standard deviation in place of the variance.": (
                    _wait(rate, mean, variance**0.5 + mean**2)
                ),
                f"{EXPONENTIAL} It is also true under LIFO, because LIFO does not depend on the "
                "service times.": _wait(rate, mean, 2 * mean**2),
                RESIDENCE: wait + mean,
                NO_TWO: 2 * wait,
                ONLY_RESIDUAL: wait * (1 - rho),
            },
        ),
    )
    return "The utilization is the same in both cases, but the arriving parts see different things."


@exercise("help_desk_priorities", "a help desk with three classes", partial=True)
def help_desk_priorities(answers: Any) -> str:
    rates, means = np.array([2, 3, 1]) / 60, np.array([6, 8, 15])
    own = rates * means**2 * [1, 2, 1] / 2
    loads, residual = rates * means, own.sum()
    sigma = np.cumsum(loads)
    below = (1 - (sigma - loads)) * (1 - sigma)
    waits, fifo = residual / below, residual / (1 - sigma[-1])
    overall = rates @ waits / rates.sum()
    squares = rates @ means**2 / 2
    exponential = "The service time of class 2 is exponential, so its second moment is twice the "
    exponential += "square of its mean."
    expect_parts(
        answers,
        a_mean_residual=Part(
            residual,
            "Add λ E[S²] / 2 for all three classes, with the arrival rates per minute.",
            {
                exponential: squares,
                "That treats all the classes as exponential. The second moment of a constant is "
                "its square.": 2 * squares,
                NO_TWO: 2 * residual,
                "That uses rates per hour with times in minutes.": 60 * residual,
                "That is the mean given that the server is busy. W₀ counts an idle server as 0.": (
                    residual / sigma[-1]
                ),
            },
        ),
        b_class_waits=Part(
            list(waits),
            "For class k, divide W₀ by (1 − σₖ₋₁)(1 − σₖ), where σₖ = ρ₁ + … + ρₖ and σ₀ = 0.",
            {
                exponential: list(squares / below),
                "Those are the mean residence times. Leave out the service times.": (
                    list(waits + means)
                ),
                "That leaves out the more urgent requests that arrive while a request is waiting. "
                "The denominator has two factors.": list(residual / (1 - sigma)),
                "That uses ρₖ in place of σₖ, which is the sum over the classes 1 to k.": (
                    list(residual / (1 - loads) / (1 - np.append(0, loads[:-1])))
                ),
                "The request in service may belong to any class, so every class has the same W₀.": (
                    list(np.cumsum(own) / below)
                ),
            },
        ),
        c_overall_wait=Part(
            overall,
            "Weight the mean waiting time of each class by its fraction of the arrivals.",
            {
                "That gives the three classes equal weights, but their arrival rates differ.": (
                    waits.mean()
                ),
                "That is the mean under FIFO. These classes have different service times, so the "
                "priorities change the mean. Weight the classes by their arrival rates.": fifo,
            },
        ),
        d_fifo_wait=Part(
            fifo,
            "Use the Pollaczek–Khinchine formula, W₀ / (1 − ρ), with the total traffic intensity.",
            {
                exponential: squares / (1 - sigma[-1]),
                "That is the mean with priorities. These classes have different service times, so "
                "FIFO gives a different mean.": overall,
                EXPONENTIAL: sigma[-1] / (1 - sigma[-1]) * sigma[-1] / rates.sum(),
            },
            within=0.1,  # two of the mistakes give results that differ by less than 1%
        ),
    )
    return "Priority for the classes with short service times reduces the overall mean."


@exercise("shortest_job_first", "shortest job first", partial=True)
def shortest_job_first(answers: Any) -> str:
    rng = np.random.default_rng(6)
    arrivals, services = np.cumsum(rng.exponential(5, 200)), rng.exponential(4.5, 200)

    def waits(key: np.ndarray, limit: float = math.inf) -> np.ndarray:
        """Serve the waiting job with the smallest key, unless the oldest is past the limit."""
        left, clock, result = list(range(200)), 0.0, np.zeros(200)
        while left:
            clock = max(clock, arrivals[left[0]])
            k = min((j for j in left if arrivals[j] <= clock), key=lambda j: key[j])
            k = left[0] if clock - arrivals[left[0]] > limit else k
            result[k], clock = clock - arrivals[k], clock + services[k]
            left.remove(k)
        return result

    fifo, sjf, mixed = waits(arrivals), waits(services), waits(services, 20)
    longest_first, by_sum, mean = waits(-services), waits(arrivals + services), services.mean()
    is_fifo = "That is the value under FIFO. Make sure that your event loop uses the new rule."
    backwards = "That serves the longest job first."
    summed = "That chooses by arrival time plus service time. Compare only the service times."
    expect_parts(
        answers,
        fifo_mean_wait=Part(
            fifo.mean(),
            "Make one job from each arrival time and service time, and serve all 200 jobs.",
            {
                RESIDENCE: fifo.mean() + mean,
                "That is the steady-state value. Simulate these 200 jobs.": 40.5,
            },
            within=0.011,
        ),
        sjf_mean_wait=Part(
            sjf.mean(),
            "At each departure, start the shortest of the jobs that are in the queue at that time.",
            {
                RESIDENCE: sjf.mean() + mean,
                is_fifo: fifo.mean(),
                backwards: longest_first.mean(),
                summed: by_sum.mean(),
            },
            within=0.011,
        ),
        sjf_longest_wait=Part(
            sjf.max(),
            "Record the start time minus the arrival time of every job, and take the maximum. Use "
            "the same run as for the mean under shortest job first, and get that mean right first.",
            {
                "That is the longest residence time. Leave out the service time.": (
                    np.max(sjf + services)
                ),
                is_fifo: fifo.max(),
                backwards: longest_first.max(),
                summed: by_sum.max(),
            },
            within=0.011,
        ),
        mixed_mean_wait=Part(
            mixed.mean(),
            "At each departure, subtract the earliest arrival time in the queue from the clock. If "
            "the result is more than 20, start that job. Otherwise start the shortest job.",
            {
                RESIDENCE: mixed.mean() + mean,
                is_fifo: fifo.mean(),
                "That is the value under shortest job first, so your test for 20 minutes is never "
                "true. Use the clock to find how long a job has waited so far.": sjf.mean(),
            },
            within=0.011,
        ),
        mixed_longest_wait=Part(
            mixed.max(),
            "Use the same run as for the mean under the mixed rule, and get that mean right first. "
            "Then take the maximum of its waiting times.",
            {
                "That is the longest residence time. Leave out the service time.": (
                    np.max(mixed + services)
                ),
                "The rule does not guarantee 20 minutes. A job that has waited so long must still "
                "wait for the job in service, and for all older jobs.": 20.0,
                "That is the value under shortest job first. Use the mixed rule.": sjf.max(),
            },
            within=0.011,
        ),
    )
    return "A discipline that uses the service times can change the mean waiting time."


def _wait(rate: float, mean: float, second_moment: float) -> float:
    return rate * second_moment / (2 * (1 - rate * mean))
