"""RIGHT holds (check, *answers). WRONG holds (check, *answers, words from the explanation)."""

import itertools
import math

import numpy as np

rng = np.random.default_rng(1)
LABELS = {"help line": "M/M/1", "car wash": "M/D/1", "bank": "M/M/3", "clinic": "G/G/2"}
ROWS = {
    3: [6, 10, 5],
    4: [10, 11, 4],
    5: [11, 12, 4],
    6: [13, 15, 2],
    7: [15, 16, 2],
    8: [17, 20, 3],
}


def rule(start=max, second=lambda arrival, start, departure: departure - arrival):
    def serve_by_hand(arrivals, services):
        departures, seconds = [0], []
        for k, arrival in enumerate(arrivals):
            begins = start(arrival, departures[-1])
            departures.append(begins + services[k])
            seconds.append(second(arrival, begins, departures[-1]))
        return [np.array(departures[1:]), tuple(seconds)]

    return serve_by_hand


def lindley(service=-1, gap=0, lowest=0, carried=1):
    def waiting_times(gaps, services):
        waits = [0]
        for k in range(1, len(gaps)):
            waits.append(max(lowest, carried * waits[-1] + services[k + service] - gaps[k + gap]))
        return tuple(waits)

    return waiting_times


RIGHT = [
    ("kendall", LABELS | {"bank": " m / m / c", "clinic": "GI/G/2"}),
    ("hand_table", {k: tuple(map(float, row)) for k, row in ROWS.items()}, 26 / 8),
    ("hand_rule", rule()),
    ("arrivals_from_gaps", np.cumsum),
    ("arrivals_from_gaps", lambda gaps: list(itertools.accumulate(gaps))),
    ("waits_by_lindley", lindley()),
    ("waits_by_lindley", lambda gaps, s: np.subtract(rule()(np.cumsum(gaps), s)[1], s)),
    ("rand_exp", lambda rate: -np.log(rng.uniform()) * (1 / rate)),
    ("rand_exp", lambda rate: rng.exponential(1 / rate)),
    ("uniform_inverse_cdf", lambda u, a, b: (1 - u) * a + u * b),
]

WRONG = [
    ("kendall", LABELS | {"car wash": "D/M/1"}, "describes the interarrival times"),
    ("kendall", LABELS | {"car wash": "M/G/1"}, "more specific"),
    ("kendall", LABELS | {"bank": "M/M/1"}, "number of servers"),
    ("kendall", LABELS | {"bank": "MM3"}, "two slashes"),
    (
        "hand_table",
        ROWS | {6: [12, 14, 1]},
        3.25,
        "6's start of service is not right: you gave `12`. The customer has not",
    ),
    ("hand_table", ROWS | {3: [5, 9, 4]}, 3.25, "still busy"),
    ("hand_table", ROWS | {4: [10, 8, 1]}, 3.25, "start of service plus the service time"),
    ("hand_table", ROWS | {4: [10, 11, 3]}, 3.25, "That is the wait"),
    (
        "hand_table",
        ROWS | {5: [11, ..., ...]},
        ...,
        "Everything before this is right. Customer 5's departure",
    ),
    ("hand_table", ROWS, 1.125, "That is the wait"),
    ("hand_table", ROWS, 20 / 6, "first two customers"),
    ("hand_rule", rule(start=lambda arrival, previous: previous), "has not arrived yet"),
    ("hand_rule", rule(start=lambda arrival, previous: arrival), "starts on arrival"),
    ("hand_rule", rule(second=lambda arrival, start, _: start - arrival), "holds waiting times"),
    ("hand_rule", lambda a, s: rule()(a, s)[::-1], "swapped"),
    ("hand_rule", lambda a, s: rule()(a, s)[0], "Return two lists"),
    ("arrivals_from_gaps", lambda gaps: gaps, "interarrival times themselves"),
    ("arrivals_from_gaps", lambda gaps: np.cumsum([0, *gaps[:-1]]), "not at 0"),
    ("arrivals_from_gaps", lambda gaps: np.cumsum([0, *gaps]), "starting 0"),
    ("waits_by_lindley", lindley(service=0), "own service time"),
    ("waits_by_lindley", lindley(gap=-1), "of the new customer"),
    ("waits_by_lindley", lindley(lowest=-math.inf), "cannot be negative"),
    ("waits_by_lindley", lindley(carried=0), "is not added"),
    ("waits_by_lindley", lambda gaps, s: lindley()(gaps, s)[1:], "first customer is missing"),
    ("waits_by_lindley", lambda gaps, s: rule()(np.cumsum(gaps), s)[1], "residence times"),
    ("rand_exp", lambda rate: -math.log(rng.random()) * rate, "multiplied by the rate"),
    ("rand_exp", lambda rate: math.log(rng.random()) / rate, "minus sign"),
    ("rand_exp", lambda rate: -math.log10(rng.random()) / rate, "base 10"),
    ("rand_exp", lambda rate: 2 * rng.random() / rate, "do not have the right distribution"),
    ("rand_exp", lambda rate: np.random.default_rng(1).exponential(1 / rate), "only once"),
    ("uniform_inverse_cdf", lambda u, a, b: a + u * b, "width of the interval"),
    ("uniform_inverse_cdf", lambda u, a, b: (u - a) / (b - a), "CDF itself"),
    ("hand_table", ROWS, 3.3, "keep two decimals"),
    ("hand_rule", rule(start=lambda arrival, previous: max(arrival, 0)), "and update it"),
]
