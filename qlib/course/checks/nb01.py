"""Checks for notebook 01, exponential variates and the hand table."""

import math
import re
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

import qlib
from qlib.course.chance import averages, draws, expect_drawn
from qlib.course.checks import inputs
from qlib.course.compare import Findings, call, copies, expect_worked_out, gives
from qlib.course.exercises import NotYet, exercise
from qlib.course.forms import as_dict, as_list
from qlib.course.showing import shown

HAND_TABLE = qlib.serve([1, 3, 5, 7, 8, 13, 14, 17], [3, 2, 4, 1, 1, 2, 1, 3])

QUEUES = {"help line": "MM1", "car wash": "MD1", "bank": "MM3", "clinic": "GG2"}
PLACES = [
    "The first letter describes the interarrival times: M if they are exponential, D if they are "
    "all equal, and G otherwise.",
    "The second letter describes the service times: M if they are exponential, D if they are all "
    "equal, and G otherwise.",
    "The third part is the number of servers.",
]
NO_MAX = (
    "It looks as if each service starts at the previous departure time, even when the customer "
    "has not arrived yet."
)
NO_WAIT = (
    "It looks as if each service starts on arrival, even when the server is busy. "
    "Each pass of the loop must use `departure`, and update it."
)
WAIT = "That is the waiting time. The residence time also includes the service time."


@exercise("kendall", "four queues in Kendall's notation")
def kendall(labels: dict[str, Any]) -> str:
    for queue, wanted in QUEUES.items():
        label = as_dict(labels, QUEUES)[queue]
        parts = re.sub(r"\s|/(∞|INF\w*|FIFO|FCFS)", "", str(label).upper()).split("/")
        if len(parts) != 3:
            raise NotYet(f'Write the {queue} as a string with two slashes, like `"D/G/4"`.')
        if parts[2] == "C" and wanted[2] != "1":
            parts[2] = wanted[2]
        for part, right, rule in zip(parts, wanted, PLACES, strict=True):
            if part.replace("GI", "G") != right:
                narrow = " G includes every distribution. Use a more specific letter."
                narrow *= part == "G"
                raise NotYet(f"The {queue} is not {shown(label)}. {rule}{narrow}")
    return "The name of a queue in this notation tells you which formulas you may use for it."


@exercise("hand_table", "the hand table", partial=True)
def hand_table(rows: dict[int, Any], mean_residence: Any) -> str:
    run, rows = HAND_TABLE, as_dict(rows, range(3, 9), "`rows`")
    for k in range(2, 8):
        whose, arrival, previous = f"Customer {k + 1}'s", run.arrival[k], run.departure[k - 1]
        row = as_list(rows[k + 1], 3, f"{whose} row needs `[start, departure, residence]`.")
        rule = f"A service starts at the later of the arrival time ({arrival:g}) and the previous "
        rule += "departure time."
        traps = {
            "The customer has not arrived yet.": previous,
            "The server is still busy.": arrival,
        }
        traps = {f"{why} {rule}": start for why, start in traps.items()}
        expect_worked_out(f"{whose} start of service", row[0], run.start[k], rule, traps)
        rule = "The departure time is the start of service plus the service time."
        expect_worked_out(f"{whose} departure time", row[1], run.departure[k], rule)
        rule = "The residence time is the departure time minus the arrival time."
        traps = {WAIT: run.wait[k]}
        expect_worked_out(f"{whose} residence time", row[2], run.residence[k], rule, traps)
    traps = {
        WAIT: run.wait.mean(),
        "That leaves out the first two customers.": run.residence[2:].mean(),
        "That is the total. Divide by the number of customers.": run.residence.sum(),
    }
    rule = "Add the eight residence times, divide by eight, and keep two decimals."
    expect_worked_out("`mean_residence`", mean_residence, 26 / 8, rule, traps, 0.005)
    return "You have simulated a queue by hand."


@exercise("hand_rule", "the rule as a function")
def hand_rule(serve_by_hand: Any) -> Findings:
    for case in [*inputs.CUSTOMERS, ([0, 0, 1], [1, 3, 1])]:
        run, work = qlib.serve(*case), np.cumsum(case[1])
        as_list(
            call(serve_by_hand, *copies(case)), 2, "Return two lists, `departures, residences`."
        )
        right = run.departure, run.residence
        traps = {
            NO_MAX: (work, ...),
            NO_MAX + " Take the later of the two times.": (work + run.arrival[0], ...),
            NO_WAIT: (run.arrival + run.service, ...),
            "Your second list holds waiting times. A residence time also includes the service "
            "time.": (right[0], run.wait),
            "The two lists are swapped. Return the departure times first.": right[::-1],
            "It looks as if the `return` is inside the loop.": (right[0][:1], right[1][:1]),
        }
        yield gives(serve_by_hand, case, right, traps)
    return "This loop can simulate any queue with one server and FIFO order."


@exercise("arrivals_from_gaps", "from interarrival times to arrival times")
def arrivals_from_gaps(arrival_times: Any) -> Findings:
    for gaps in inputs.GAPS:
        times, pairs = np.cumsum(gaps), np.add(gaps, [0, *gaps[:-1]])
        traps = {
            "Those are the interarrival times themselves. Keep a clock, and add them to it.": gaps,
            "The first customer arrives after the first interarrival time, not at 0.": times - gaps,
            "Leave out the starting 0. No customer arrives at that time.": [0, *times],
            "Add each interarrival time to the previous arrival time, and not to the previous "
            "interarrival time.": pairs,
        }
        yield gives(arrival_times, (gaps,), times, traps)
    return "numpy's function `np.cumsum` calculates the same cumulative sums."


@exercise("waits_by_lindley", "Lindley's recursion in code")
def waits_by_lindley(waiting_times: Any) -> Findings:
    for arrivals, services in [([2, 3, 7, 15, 16], [4, 2, 3, 5, 1]), *inputs.CUSTOMERS]:
        run, gaps = qlib.serve(arrivals, services), [b - a for a, b in pairwise([0, *arrivals])]
        changes = run.service[:-1] - gaps[1:]
        traps = {
            "Those are residence times. A waiting time ends when the service starts.": (
                run.residence
            ),
            "A waiting time cannot be negative. Use `max` to replace a negative result by 0.": (
                np.cumsum([0, *changes])
            ),
            "It looks as if you use each customer's own service time. The recursion needs the "
            "service time of the previous customer.": _lindley(run.service[1:] - gaps[1:]),
            "It looks as if you subtract the previous customer's interarrival time. Subtract the "
            "interarrival time of the new customer.": _lindley(run.service[:-1] - gaps[:-1]),
            "It looks as if the waiting time of the previous customer is not added.": (
                np.maximum(0, [0, *changes])
            ),
            "The first customer is missing. That customer's waiting time is 0.": run.wait[1:],
        }
        yield gives(waiting_times, (gaps, services), run.wait, traps)
    return "The recursion gives the waiting times without any arrival times or departure times."


def _lindley(changes: Any) -> list[float]:
    return list(accumulate(changes, lambda wait, change: max(0, wait + change), initial=0.0))


@exercise("rand_exp", "exponential variates from uniform numbers")
def rand_exp(rand_exp: Any) -> Findings:
    # Later cells draw on from the same generator, so the number of calls must never change.
    samples = {rate: draws(rand_exp, rate, times=5000, seconds=3) for rate in (4, 0.5)}
    for rate, times in samples.items():
        if np.ptp(times) == 0:
            raise NotYet(
                f"Every call gave {shown(times[0])}. Draw a new number from `rng` inside the "
                "function, and make the generator only once, outside it."
            )
        mean = 1 / rate
        traps = {
            "It looks as if you multiplied by the rate. A higher rate gives shorter times.": rate,
            "The logarithm of a number below 1 is negative. Is a minus sign missing?": -mean,
            "A minus sign is missing, and you multiplied by the rate. Divide by it.": -rate,
            "Use the natural logarithm, and not the one with base 10.": mean / math.log(10),
            "Use the natural logarithm, and not the one with base 2.": mean / math.log(2),
            "It looks as if the rate is not used.": 1,
        }
        yield averages(f"With `rate={rate}` your times", times, mean, mean, traps)
    for rate, times in samples.items():
        expect_drawn("times", times, qlib.exponential(rate=rate))
    return "Your times have the mean and the shape of an exponential distribution."


@exercise("uniform_inverse_cdf", "another inverse CDF")
def uniform_inverse_cdf(uniform_time: Any) -> Findings:
    for u, low, high in [(0.25, 2, 10), (0, 1, 3), (0.9, 4, 6), (0.137, 0.5, 2.25)]:
        traps = {
            "The width of the interval is `high - low`, not `high`.": low + u * high,
            "The width is right, but the interval must begin at `low`.": u * (high - low),
            "That is the CDF itself. Solve it for x.": (u - low) / (high - low),
            "That is uniform too, but the inverse CDF rises with u.": high - u * (high - low),
        }
        yield gives(uniform_time, (u, low, high), low + u * (high - low), traps)
    return "The inverse transform method works for every CDF that you can invert."
