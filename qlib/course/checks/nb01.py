"""Checks for notebook 01, exponential variates and the hand table."""

import math
import re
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
    "The first letter is about the gaps: M if exponential, D if fixed, G if anything else.",
    "The second letter is about the services: M if exponential, D if fixed, G if anything else.",
    "The last place is the number of servers.",
]
NO_MAX = "It looks as if a service starts at the previous departure even when nobody is there yet."
NO_WAIT = (
    "It looks as if everyone starts on arrival, even when the server is busy. "
    "Does each pass both use `departure` and update it?"
)
WAIT = "That is the wait. The residence also includes the service."


@exercise("kendall", "name that queue")
def kendall(labels: dict[str, Any]) -> str:
    for queue, wanted in QUEUES.items():
        label = as_dict(labels, QUEUES)[queue]
        parts = re.sub(r"\s|/(∞|INF\w*|FIFO|FCFS)", "", str(label).upper()).split("/")
        if len(parts) != 3:
            raise NotYet(f'Write the {queue} as text with two slashes, like `"D/G/4"`.')
        if parts[2] == "C" and wanted[2] != "1":
            parts[2] = wanted[2]
        for part, right, rule in zip(parts, wanted, PLACES, strict=True):
            if part.replace("GI", "G") != right:
                narrow = " G is true of any queue; use the narrowest letter." * (part == "G")
                raise NotYet(f"The {queue} is not {shown(label)}. {rule}{narrow}")
    return "Three symbols tell another modeller which formulas apply."


@exercise("hand_table", "the hand table", partial=True)
def hand_table(rows: dict[int, Any], mean_residence: Any) -> str:
    run, rows = HAND_TABLE, as_dict(rows, range(3, 9), "`rows`")
    for k in range(2, 8):
        whose, arrival, previous = f"Customer {k + 1}'s", run.arrival[k], run.departure[k - 1]
        row = as_list(rows[k + 1], 3, f"{whose} row needs `[start, departure, residence]`.")
        rule = f"A start is the later of their arrival ({arrival:g}) and the previous departure."
        traps = {"They have not arrived yet.": previous, "The server is still busy.": arrival}
        traps = {f"{why} {rule}": start for why, start in traps.items()}
        expect_worked_out(f"{whose} start", row[0], run.start[k], rule, traps)
        rule = "A departure is the start plus the service."
        expect_worked_out(f"{whose} departure", row[1], run.departure[k], rule)
        rule, traps = "A residence is the departure minus the arrival.", {WAIT: run.wait[k]}
        expect_worked_out(f"{whose} residence", row[2], run.residence[k], rule, traps)
    traps = {
        WAIT: run.wait.mean(),
        "That leaves out the first two customers.": run.residence[2:].mean(),
        "That is the total. Divide by the number of customers.": run.residence.sum(),
    }
    rule = "Add up the eight residences, divide by eight, and keep two decimals."
    expect_worked_out("`mean_residence`", mean_residence, 26 / 8, rule, traps, 0.005)
    return "You have simulated a queue."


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
            NO_MAX + " Take the later of that and the arrival.": (work + run.arrival[0], ...),
            NO_WAIT: (run.arrival + run.service, ...),
            "Your second list holds waits. A residence includes the service.": (right[0], run.wait),
            "The lists are swapped: departures come first.": right[::-1],
            "It looks as if the `return` is inside the loop.": (right[0][:1], right[1][:1]),
        }
        yield gives(serve_by_hand, case, right, traps)
    return "This loop is the heart of every single-server simulation in the course."


@exercise("arrivals_from_gaps", "arrivals from gaps")
def arrivals_from_gaps(arrival_times: Any) -> Findings:
    for gaps in inputs.GAPS:
        times, pairs = np.cumsum(gaps), np.add(gaps, [0, *gaps[:-1]])
        traps = {
            "Those are the gaps themselves. Keep a clock, and add each gap to it.": gaps,
            "Here the first customer arrives after the first gap, not at 0.": times - gaps,
            "Leave out the starting 0: there is one arrival for each gap.": [0, *times],
            "Add each gap to the previous arrival, not to the previous gap.": pairs,
        }
        yield gives(arrival_times, (gaps,), times, traps)
    return "numpy calls this running total `np.cumsum`."


@exercise("rand_exp", "exponential gaps from uniform numbers")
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
            "It looks as if you multiplied by the rate. More arrivals mean shorter gaps.": rate,
            "The logarithm of a number below 1 is negative. Is a minus sign missing?": -mean,
            "Two things: a minus sign is missing, and the rate should divide.": -rate,
            "That is what base 10 gives. Use the natural logarithm.": mean / math.log(10),
            "That is what base 2 gives. Use the natural logarithm.": mean / math.log(2),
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
            "The width is right. Now shift it to begin at `low`.": u * (high - low),
            "That is the CDF itself. Solve it for x.": (u - low) / (high - low),
            "That is uniform too, but the inverse CDF rises with u.": high - u * (high - low),
        }
        yield gives(uniform_time, (u, low, high), low + u * (high - low), traps)
    return "Any CDF that you can invert gives you a generator."
