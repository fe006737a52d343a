"""Checks for the homework of notebook 05."""

import functools
import math
import numbers
from typing import Any

import numpy as np
from scipy import stats

from qlib.course.exercises import NotYet, exercise
from qlib.course.forms import as_dict, as_number
from qlib.course.problems import Part, expect_parts
from qlib.discrete import serve

LAUNDRY_THRESHOLDS = range(1, 101)
GOOD_THRESHOLDS = range(16, 22)
"""Those whose exact cost is at most 2% above the lowest. The next ones are about 3% above it."""


@exercise("laboratory_hysteresis", "a laboratory with a second analyser", partial=True)
def laboratory_hysteresis(answers: Any) -> str:
    def run(high: int, low: int) -> Any:
        return serve([5, 4, 3, 3, 2, 4, 4, 2], 2, extra=3, switch_on=high, switch_off=low)

    right = run(6, 2)
    mistaken = {
        "That switches off as soon as Q is below 6. Between the two thresholds, the analyser stays "
        "as it was.": run(6, 5),
        "The analyser also switches on when Q is exactly 6.": run(7, 2),
        "The analyser also switches off when Q is exactly 2.": run(6, 1),
    }
    too_soon = "That serves samples in the hour in which they arrive. Service comes first."
    costs = right.costs(holding=2, running=12, switching=25)
    expect_parts(
        answers,
        a_in_system=Part(
            right.queue.tolist(),
            "In each hour, decide from the previous Q whether the analyser is on. Then subtract "
            "the departures, and then add the arrivals.",
            {why: wrong.queue.tolist() for why, wrong in mistaken.items()}
            | {too_soon: [3, 5, 6, 4, 1, 3, 5, 5]},
        ),
        b_hours_on=Part(
            int(right.on.sum()),
            "The analyser is on from the hour after Q reaches 6 or more, until the end of the hour "
            "in which Q falls to 2 or less. Count the hours, and not the switches.",
        ),
        c_mean_cost=Part(
            costs.total,
            "Add the holding, running and switching costs of the eight hours, and divide by 8.",
            {
                "That is the total cost. Divide it by the number of hours.": 8 * costs.total,
                "That pays 25 for every hour in which the analyser is on. Pay it once for each "
                "switch from off to on.": costs.total + 2 * 25 / 8,
                "That also pays 25 for the switch from on to off, which is free.": (
                    costs.total + 25 / 8
                ),
                "That pays for only one switch. Look at the last hour.": costs.total - 25 / 8,
                "The switching cost is missing.": costs.total - costs.switching,
            },
        ),
    )
    return "With hysteresis, the same Q can be followed by an hour on or by an hour off."


@exercise("visa_backlog", "a backlog of visa applications", partial=True)
def visa_backlog(answers: Any) -> str:
    backlog, rate, mu = 1800, 120, 150
    later = (backlog + 10 * (rate - 90)) / (mu - rate)
    expect_parts(
        answers,
        a_days=Part(
            backlog / (mu - rate),
            "Divide the backlog by the amount by which it falls in one day.",
            {
                "That divides by the whole capacity. New applications continue to arrive, so only "
                "the spare capacity makes the backlog smaller.": backlog / mu,
            },
        ),
        b_mean_capacity=Part(
            rate + backlog / 40,
            "Solve Q₀ / (μ − λ) = 40 for μ.",
            {
                "That is the spare capacity. The office must also handle the new applications.": (
                    backlog / 40
                ),
                "The time is not inversely proportional to μ, but to μ − λ.": mu * 60 / 40,
                "That is the increase. Give the whole mean capacity.": rate + backlog / 40 - mu,
            },
        ),
        c_days=Part(
            10 + later,
            "Find the backlog after 10 days, and then the time in which this backlog disappears.",
            {
                "Two things add to the time: the first 10 days themselves, and the growth of the "
                "backlog in these days. You have included only one of them.": later,
                "The backlog grows in the first 10 days, because λ is greater than μ.": (
                    10 + (backlog - 10 * (rate - 90)) / (mu - rate)
                ),
            },
        ),
        d_standard_deviation=Part(
            math.sqrt(20 * (rate + mu)),
            "Add the variances of the arrivals and of the capacities of all 20 days, and take the "
            "square root.",
            {
                "That is the variance. Take its square root.": 20.0 * (rate + mu),
                "That subtracts the variances. The variance of a difference of independent counts "
                "is the sum of their variances.": math.sqrt(20 * (mu - rate)),
                "That is the value for one day.": math.sqrt(rate + mu),
                "That adds the standard deviations of the days. Add their variances.": (
                    20 * math.sqrt(rate + mu)
                ),
                "That includes only the arrivals. The capacity is random too.": (
                    math.sqrt(20 * rate)
                ),
            },
        ),
    )
    return "A backlog falls at the rate of the spare capacity, μ − λ."


@exercise("dock_markov_chain", "a dock for two ships", partial=True)
def dock_markov_chain(answers: Any) -> str:
    service = np.array([[1, 0, 0], [0.8, 0.2, 0], [0, 0.8, 0.2]])
    joining = np.array([[0.5, 0.3, 0.2], [0, 0.5, 0.5], [0, 0, 1]])
    matrix, reversed_order = service @ joining, joining @ service
    pi = _stationary(matrix)
    departures = 0.8 * (1 - pi[0])
    blocked = 0.7 - departures
    order = "That lets the ships arrive before the service. Service comes first."
    needs_b = "If (b) is not right, correct it first."
    expect_parts(
        answers,
        a_from_state_1=Part(
            matrix[1],
            "From state 1, the service leaves 0 ships or 1 ship. For each case, add the arrivals. "
            "Then add the probabilities of all the ways to reach each state.",
            {
                order: reversed_order[1],
                "That is the column of state 1. Give its row: the transitions from state 1.": (
                    matrix[:, 1]
                ),
                "These do not add up to 1. If one ship remains and two arrive, one is blocked and "
                "the week ends in state 2.": matrix[1] - [0, 0, 0.2 * 0.2],
            },
        ),
        b_stationary=Part(
            pi,
            "Solve π = πP together with π₀ + π₁ + π₂ = 1. Give three significant figures.",
            {
                order: _stationary(reversed_order),
                "Equal probabilities do not satisfy π = πP here. If you calculated them, you may "
                "have used the rows of P. The equation for a state uses its column.": [1 / 3] * 3,
            },
        ),
        c_mean_in_system=Part(
            pi @ [0, 1, 2],
            f"{needs_b} Multiply each state by its stationary probability, and add the results.",
            {
                "That leaves out the ship that is being repaired. Q counts every ship.": pi[2],
                "That is the probability that the dock is not empty. State 2 has two ships.": (
                    1 - pi[0]
                ),
            },
        ),
        d_blocking_probability=Part(
            blocked / 0.7,
            f"{needs_b} Divide the mean number of departures per week by the mean number of "
            "arrivals per week, and subtract the result from 1.",
            {
                "That is the fraction of weeks that end with a full dock. The blocking probability "
                "is a fraction of the arriving ships.": pi[2],
                "That is the mean number of blocked ships per week. Divide it by λ.": blocked,
                "That is the fraction of ships that enter.": departures / 0.7,
                "That is the probability that the dock is still full after the service. A ship is "
                "also blocked when two arrive and there is space for one.": 0.2 * pi[2],
            },
        ),
    )
    return "The equations π = πP also work when the state can change by more than one."


@exercise("furnace_threshold", "when to heat a furnace", partial=True)
def furnace_threshold(answers: Any) -> str:
    rate, mu, holding, running, switching = 3, 8, 0.4, 12, 96
    rho = rate / mu
    best = math.sqrt(2 * switching * rate * (1 - rho) / holding)
    needs_a = "If (a) is not right, correct it first. "

    def cost_at(threshold: float, first: str = "") -> Part:
        held = holding * threshold / 2
        total = held + running * rho + switching * rate * (1 - rho) / threshold
        return Part(
            total,
            f"{first}Add the holding cost, the running cost and the switching cost, each per hour.",
            {
                "The running cost is missing.": total - running * rho,
                "That pays the running cost in every hour. The furnace is on for only a fraction "
                "ρ of the time.": total + running * (1 - rho),
                "That pays the holding cost for θ parts. The time average of Q is θ / 2.": (
                    total + held
                ),
            },
        )

    expect_parts(
        answers,
        a_threshold=Part(
            best,
            "Write the cost per hour as a function of θ, and set its derivative to 0.",
            {
                "That is θ². Take its square root.": best**2,
                "The factor 1 − ρ is missing. A cycle also includes the time in which the furnace "
                "is on.": best / math.sqrt(1 - rho),
                "The factor 2 is missing. The time average of Q is θ / 2.": best / math.sqrt(2),
            },
        ),
        b_cycle_length=Part(
            best / rate + best / (mu - rate),
            f"{needs_a}Add the time in which Q rises to the threshold and the time in which it "
            "falls to 0.",
            {
                "That is only the time in which the furnace is off.": best / rate,
                "That is only the time in which the furnace is on.": best / (mu - rate),
                "Parts still arrive while the furnace is on, so Q falls at the rate μ − λ.": (
                    best / rate + best / mu
                ),
            },
        ),
        c_cost=cost_at(best, needs_a),
        d_cost_at_60=cost_at(60),
    )
    return "At the best threshold, the holding cost and the switching cost are equal."


@exercise("laundry_threshold", "a laundry with a storage cost", partial=True)
def laundry_threshold(answers: Any) -> str:
    answers = as_dict(answers, ["threshold", "cost_per_period"])
    given, estimate = answers["threshold"], answers["cost_per_period"]
    if given is ...:
        raise NotYet("Fill in `threshold` first. The cost is judged for your own threshold.")
    if as_number(given, "`threshold`") not in LAUNDRY_THRESHOLDS:
        raise NotYet("`threshold` must be a whole number from 1 to 100.")
    given = int(given)
    pi, on, switches = _laundry(given)
    q = np.arange(len(pi))
    others = 0.5 * pi @ q + 8 * on + 600 * switches
    cost = others + 4 * pi @ np.maximum(q - 15, 0)
    fluid = given / 4 + 4 + 600 / given + 2 * max(given - 15, 0) ** 2 / given
    side = "high" if isinstance(estimate, numbers.Real) and float(estimate) > cost else "low"
    traps = {
        "That seems to be the fluid approximation, which is not accurate enough here. Simulate "
        "your threshold.": fluid,
        "The running cost seems to be missing.": cost - 8 * on,
        "The storage cost seems to be missing.": others,
        "That seems to pay for storage once per period. Pay it for every bag above 15.": (
            others + 4 * pi[16:].sum()
        ),
        "That seems to pay for the storage of every bag when Q is above 15. Pay it only for the "
        "bags above 15.": others + 4 * pi[16:] @ q[16:],
    }
    low, high = GOOD_THRESHOLDS[0], GOOD_THRESHOLDS[-1]
    expect_parts(
        answers,
        threshold=Part(
            (low + high) / 2,
            "Its cost is more than 2% above the lowest cost. Simulate a wide range of thresholds "
            "on the same long run, with all four costs.",
            {
                "That is about the best threshold without the storage cost. The formula for θ* "
                "does not include this cost, so search by simulation.": 47,
            },
            within=(high - low) / 2,
        ),
        cost_per_period=Part(
            cost,
            f"That is too {side} for your threshold. Check each of the four costs, and use a run "
            "with many thousands of cycles.",
            {why: wrong for why, wrong in traps.items() if abs(wrong - cost) > 0.6},
            within=0.3,  # wider than the 0.2 asked, so that chance fails no run of enough length
        ),
    )
    return (
        f"The exact cost of your threshold is {cost:.2f}. The cost is almost flat near its "
        "minimum, so several thresholds are right."
    )


def _stationary(matrix: np.ndarray) -> np.ndarray:
    identity = np.eye(len(matrix))
    equations = matrix.T - identity
    equations[0] = 1
    return np.linalg.solve(equations, identity[0])


@functools.cache
def _laundry(threshold: int) -> tuple[np.ndarray, float, float]:
    """Return the exact distribution of Q, the fraction of periods on, and switches per period."""
    q = np.arange(threshold + 40)  # Q passes the threshold by 40 less than once in 10**10 periods
    rise = q - q[:, None]
    off, service = stats.poisson.pmf(rise, 2), stats.poisson.pmf(-rise, 4)
    off[:, -1], service[:, 0] = stats.poisson.sf(rise[:, -1] - 1, 2), stats.poisson.sf(q - 1, 4)
    on, high, empty = service @ off, q >= threshold, q == 0
    matrix = np.block([[off * ~high, off * high], [on * empty, on * ~empty]])
    next_off, next_on = _stationary(matrix).reshape(2, -1)
    return next_off + next_on, next_on.sum(), next_off @ off @ high
