"""Checks for notebook 01, exponential variates and the hand table."""

import math
from typing import Any

import numpy as np
from scipy import stats

import qlib
from qlib.course.compare import (
    call,
    cause,
    draws,
    expect_call,
    expect_mean,
    expect_worked_out,
    same,
    shown,
)
from qlib.course.exercises import NotYet, exercise

HAND_TABLE = qlib.serve([1, 3, 5, 7, 8, 13, 14, 17], [3, 2, 4, 1, 1, 2, 1, 3])

QUEUES = {
    "help line": ("M", "M", "1"),
    "car wash": ("M", "D", "1"),
    "bank": ("M", "M", "3"),
    "clinic": ("G", "G", "2"),
}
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
WAIT_FOR_RESIDENCE = "That is the wait. The residence also includes the service."


@exercise("kendall", "name that queue")
def kendall(labels: dict[str, Any]) -> str:
    for queue, wanted in QUEUES.items():
        label = labels[queue]
        parts = [part.strip() for part in str(label).upper().split("/")]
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
    run = HAND_TABLE
    for k in range(2, 8):
        row, whose = rows[k + 1], f"Customer {k + 1}'s"
        if not isinstance(row, list | tuple | np.ndarray) or len(row) != 3:
            raise NotYet(f"{whose} row needs three numbers: `[start, departure, residence]`.")
        arrival, previous = run.arrival[k], run.departure[k - 1]
        later = (
            f"the later of their arrival ({arrival:g}) and the previous departure ({previous:g})"
        )
        columns = [
            ("start", run.start[k], f"A start is {later}."),
            ("departure", run.departure[k], "A departure is the start plus the service."),
            ("residence", run.residence[k], "A residence is the departure minus the arrival."),
        ]
        traps = {
            "start": {"They have not arrived yet.": previous, "The server is still busy.": arrival},
            "residence": {WAIT_FOR_RESIDENCE: run.wait[k]},
        }
        for got, (column, wanted, rule) in zip(row, columns, strict=True):
            if got is ...:
                raise NotYet(f"No slip up to here. {whose} {column} is the next `...` to fill in.")
            if not same(got, wanted):
                why = cause(got, traps.get(column))
                raise NotYet(f"{whose} {column} is not {shown(got)}.{why} {rule}")
    if mean_residence is ...:
        raise NotYet("The rows are right. Now fill in `mean_residence`.")
    expect_worked_out(
        "The rows are right, but the mean residence",
        mean_residence,
        run.residence.mean(),
        "Add up the eight residences, divide by eight, and keep two decimals.",
        {
            WAIT_FOR_RESIDENCE: run.wait.mean(),
            "That leaves out the first two customers.": run.residence[2:].mean(),
            "That is the total. Divide by the number of customers.": run.residence.sum(),
        },
        tolerance=0.005,
    )
    return "You have simulated a queue."


@exercise("hand_rule", "the rule as a function")
def hand_rule(serve_by_hand: Any) -> str:
    cases: list[tuple[list[float], list[float]]] = [
        ([1, 2, 9], [3, 2, 1]),
        ([0, 0, 0.5, 7], [1, 2, 0.5, 2]),
        ([4], [2]),
    ]
    for arrivals, services in cases:
        run = qlib.serve(arrivals, services)
        got = call(serve_by_hand, list(arrivals), list(services))
        if not isinstance(got, tuple | list) or len(got) != 2 or not all(map(np.iterable, got)):
            raise NotYet(f"Return two lists, `departures, residences`. You gave {shown(got)}.")
        work = np.cumsum(services)
        wrong_departures = [
            (NO_MAX, work),
            (NO_MAX + " Take the later of that and the arrival.", work + arrivals[0]),
            (NO_WAIT, run.arrival + run.service),
        ]
        traps = {why: (bad, bad - run.arrival) for why, bad in wrong_departures} | {
            "Your second list holds waits. A residence also includes the service.": (
                run.departure,
                run.wait,
            ),
            "The lists are swapped: departures come first.": (run.residence, run.departure),
            "It looks as if the `return` is inside the loop.": (
                run.departure[:1],
                run.residence[:1],
            ),
        }
        expect_call(serve_by_hand, (arrivals, services), (run.departure, run.residence), traps)
    return "This loop is the heart of every single-server simulation in the course."


@exercise("arrivals_from_gaps", "arrivals from gaps")
def arrivals_from_gaps(arrival_times: Any) -> str:
    for gaps in ([2, 1, 4], [0.5, 0, 3, 1.25], [7]):
        times = np.cumsum(gaps)
        traps = {
            "Those are the gaps themselves. Keep a clock, and add each gap to it.": gaps,
            "Here the first customer arrives after the first gap, not at 0.": times - gaps,
            "Leave out the starting 0: there is one arrival for each gap.": [0, *times],
            "Add each gap to the previous arrival, not to the previous gap.": (
                np.add(gaps, [0, *gaps[:-1]])
            ),
        }
        expect_call(arrival_times, (gaps,), times, traps)
    return "numpy calls this running total `np.cumsum`."


@exercise("rand_exp", "exponential gaps from uniform numbers")
def rand_exp(rand_exp: Any) -> str:
    for rate in (4, 0.5):
        times, mean = draws(rand_exp, rate, times=5000), 1 / rate
        _require_variety(times)
        traps = {
            "It looks as if you multiplied by the rate. More arrivals mean shorter gaps.": rate,
            "The logarithm of a number below 1 is negative. Is a minus sign missing?": -mean,
            "Two things: a minus sign is missing, and the rate should divide.": -rate,
            "That is what base 10 gives. Use the natural logarithm.": mean / math.log(10),
            "That is what base 2 gives. Use the natural logarithm.": mean / math.log(2),
            "It looks as if the rate is not used.": 1,
        }
        expect_mean(f"With `rate={rate}` your times", times, mean, sd=mean, traps=traps)
        _require_shape(times, qlib.exponential(rate=rate), "exponential")
    return "Your times have the mean and the shape of an exponential distribution."


@exercise("uniform_inverse_cdf", "another inverse CDF")
def uniform_inverse_cdf(uniform_time: Any) -> str:
    for u, low, high in [(0.25, 2, 10), (0, 1, 3), (0.9, 4, 6)]:
        traps = {
            "The width of the interval is `high - low`, not `high`.": low + u * high,
            "The width is right. Now shift it to begin at `low`.": u * (high - low),
            "That is the CDF itself. Solve it for x.": (u - low) / (high - low),
            "That is uniform too, but the inverse CDF rises with u.": high - u * (high - low),
        }
        expect_call(uniform_time, (u, low, high), low + u * (high - low), traps)
    return "Any CDF that you can invert gives you a generator."


def _require_variety(times: np.ndarray) -> None:
    if np.ptp(times) == 0:
        raise NotYet(
            f"Every call gave {shown(times[0])}. Draw a new number from `rng` inside the function, "
            "and make the generator only once, outside it."
        )


def _require_shape(times: np.ndarray, distribution: Any, name: str) -> None:
    if stats.kstest(times, distribution.cdf).pvalue < 1e-7:
        raise NotYet(
            f"Your times have the right mean, but their shape is not {name}: their median is "
            f"{np.median(times):.3g}, and it should be {distribution.ppf(0.5):.3g}."
        )
