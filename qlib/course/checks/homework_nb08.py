"""Checks for the homework of notebook 08."""

import math
from typing import Any

import numpy as np

import qlib
from qlib.course.checks.broken_nb08 import B, E
from qlib.course.exercises import NotYet, exercise
from qlib.course.forms import as_dict, as_limits, as_numbers, same
from qlib.course.problems import Part, expect_parts
from qlib.course.showing import code, shown
from qlib.intervals import Interval
from qlib.schedules import on_duty

CONCLUSION = (
    'Look at where the interval for the difference lies. Write `"shorter"` if all of it is below '
    '0, `"longer"` if all of it is above 0, and `"unclear"` if it contains 0.'
)
PRESENT = {"economy_desks": 5, "business_desks": 1, "shared": True}
LAST_ARRIVAL, MOST_DESKS = 120, 6


@exercise("post_office_routing", "a post office", partial=True)
def post_office_routing(answers: Any) -> str:
    arrivals, services = np.array([0, 1, 2, 3, 4, 8]), np.array([5, 6, 4, 4, 2, 1])
    parcel = np.array([False, False, False, True, True, False])
    separate, shared = (
        qlib.checkin.serve(arrivals, services, parcel, 1, 1, on).wait for on in (False, True)
    )
    change = shared - separate
    starts = "Those are the times at which the services start. Subtract the arrival times."
    residences = "Those are residence times. A waiting time ends when the service starts."
    expect_parts(
        answers,
        a_waits_separate=Part(
            separate,
            "Each counter serves only its own class, in FIFO order. Give the waiting times in the "
            "order of the customers' numbers.",
            {starts: separate + arrivals, residences: separate + services},
        ),
        b_waits_shared=Part(
            shared,
            "Go through the events in order of time. An arriving customer may take the other "
            "counter if only that one is free. A free counter tries its own queue first.",
            {
                starts: shared + arrivals,
                residences: shared + services,
                "That serves the customer who has waited longest. A counter serves its own queue "
                "first.": qlib.serve(arrivals, services, 2).wait,
                "A counter whose own queue is empty serves the other queue. Look at time 10.": (
                    [0, 0, 3, 4, 7, 1]
                ),
            },
        ),
        c_parcel_change=Part(
            change[parcel].mean(),
            "This part follows from (a) and (b), so those must be right first. Then find the mean "
            "waiting time of the two parcel customers under each policy, and subtract.",
            {
                "That is separate minus shared.": -change[parcel].mean(),
                "That is the change in the total. Divide it by the number of parcel customers.": (
                    change[parcel].sum()
                ),
                "That is the change for the letter customers.": change[~parcel].mean(),
                "That is the change for all six customers together.": change.mean(),
            },
        ),
    )
    return "In this example, sharing helps one class and delays the other."


@exercise("two_agents_pooled", "two telephone agents", partial=True)
def two_agents_pooled(answers: Any) -> str:
    cards, loans, pooled = 60 * 0.8 / (10 - 8), 60 * 0.4 / (10 - 4), 60 * 0.45 / (20 - 12)
    overall = (8 * cards + 4 * loans) / 12
    expect_parts(
        answers,
        a_mean_wait_cards=Part(
            cards,
            "These calls form an M/M/1 queue, whose mean waiting time is ρ / (μ − λ).",
            {**_call_traps("for cards", cards), "That is the value for loans.": loans},
        ),
        b_mean_wait_separate=Part(
            overall,
            "Find the mean waiting time of each class. Multiply each mean by the fraction of the "
            "calls that belong to its class, and add the results.",
            {
                **_call_traps("with separate agents", overall),
                "That gives both classes the same weight, but there are twice as many calls "
                "about cards.": (cards + loans) / 2,
                "That is the value for 6 calls per hour at each agent. The two agents have "
                "different arrival rates.": 9.0,
            },
        ),
        c_mean_wait_shared=Part(
            pooled,
            "The mean waiting time is C / (cμ − λ), where λ is the total arrival rate.",
            {
                **_call_traps("with shared agents", pooled),
                "That is the mean for the calls that have to wait. Multiply it by the probability "
                "of waiting.": pooled / 0.45,
                "That is the value for one agent who works twice as fast. Use the given "
                "probability of waiting.": 4.5,
            },
        ),
    )
    return "With shared agents, no call waits while an agent is idle."


@exercise("warehouse_covariance", "two layouts of a warehouse", partial=True)
def warehouse_covariance(answers: Any) -> str:
    total, covariance = 16.0 + 25.0, 0.85 * 4 * 5
    common, factor = total - 2 * covariance, (1.96 / 0.6) ** 2
    expect_parts(
        answers,
        a_variance_independent=Part(
            total,
            "Use Var(X − Y) = Var(X) + Var(Y) − 2 Cov(X, Y). Independent results have a "
            "covariance of 0.",
            {
                "The variances are added, also for a difference. A variance is never "
                "negative.": -9.0,
                "Add the two variances. Do not subtract them, and do not add the standard "
                "deviations.": 9.0,
                "That is the standard deviation. Give the variance.": math.sqrt(total),
            },
        ),
        b_variance_common=Part(
            common,
            "Multiply the correlation by both standard deviations to get the covariance. Then use "
            "Var(X − Y) = Var(X) + Var(Y) − 2 Cov(X, Y).",
            {
                "That subtracts the covariance once. Subtract it twice.": total - covariance,
                "That is Var(X + Y). For a difference, subtract twice the covariance.": (
                    total + 2 * covariance
                ),
                "That uses the correlation as the covariance. Multiply it by both standard "
                "deviations first.": total - 2 * 0.85,
                "That is the covariance. Put it into the formula for the variance.": covariance,
            },
        ),
        c_replications=Part(
            math.ceil(factor * common),
            "Solve 1.96 √(Var(X − Y) / n) = 0.6 for n, and round up to a whole number.",
            {
                "Round up. With fewer replications the half-width is too large.": (
                    math.floor(factor * common)
                ),
                "That is the number for independent sampling.": math.ceil(factor * total),
                "That squares the variance. It is already the square of the standard "
                "deviation.": math.ceil(factor * common**2),
            },
        ),
        d_covariance=Part(
            (total - 53) / 2,
            "Solve Var(X − Y) = Var(X) + Var(Y) − 2 Cov(X, Y) for the covariance.",
            {
                "Check the sign. A positive covariance makes the variance of the difference "
                "smaller than the sum of the two variances.": 6.0,
                "That is twice the covariance.": -12.0,
                "That is the correlation. Give the covariance.": -0.3,
            },
        ),
    )
    return "Common random numbers reduce the variance only if the covariance is positive."


@exercise("ambulance_paired_t", "an ambulance station", partial=True)
def ambulance_paired_t(answers: Any) -> str:
    new, old = np.array([[7.9, 10.0, 7.3, 8.9, 11.1, 8.6], [8.4, 11.2, 7.1, 9.8, 12.5, 9.0]])
    z = new - old
    sd, unpaired = z.std(ddof=1), math.hypot(new.std(ddof=1), old.std(ddof=1))
    error = sd / math.sqrt(6)
    independent = "That treats the two rows as independent. Use the six differences."
    expect_parts(
        answers,
        a_mean_difference=Part(
            z.mean(),
            "Subtract the old result from the new result in each week, and take the mean.",
            {
                "That is old minus new.": -z.mean(),
                "Keep the sign of each difference. One of them is positive.": -abs(z).mean(),
            },
        ),
        b_standard_deviation=Part(
            sd,
            "Add the squared deviations of the differences from their mean, divide by n − 1, and "
            "take the square root.",
            {
                "That divides by n. The sample variance divides by n − 1.": z.std(),
                "That is the sample variance. Take its square root.": sd**2,
                "That is the standard error. Do not divide by √n yet.": error,
                independent: unpaired,
            },
        ),
        c_half_width=Part(
            2.571 * error,
            "The half-width is t s / √n, where n is the number of pairs.",
            {
                "That uses 6 degrees of freedom. There are n − 1 of them.": 2.447 * error,
                "That uses 10 degrees of freedom. There are only six differences.": 2.228 * error,
                "That uses 1.96. With so few pairs, use the t distribution.": 1.96 * error,
                "That is t × s. Divide it by √n.": 2.571 * sd,
                "That is the whole width. Give half of it.": 2 * 2.571 * error,
                independent: 2.228 * unpaired / math.sqrt(6),
            },
        ),
        d_conclusion_95=Part("shorter", CONCLUSION),
        e_half_width_99=Part(
            4.032 * error,
            "Use the same s and n as for the 95% interval, with the new critical value.",
            {
                "That is the half-width of the 95% interval.": 2.571 * error,
                "That is 4.032 × s. Divide it by √n.": 4.032 * sd,
            },
        ),
        f_conclusion_99=Part("unclear", f"Use the new half-width. {CONCLUSION}"),
    )
    return "A higher confidence level gives a wider interval, so it needs stronger evidence."


@exercise("port_overlapping_intervals", "a report about a port", partial=True)
def port_overlapping_intervals(answers: Any) -> str:
    expect_parts(
        answers,
        a_standard_deviation=Part(
            2.4 * 20 / 1.96,
            "Solve h = 1.96 s / √n for s.",
            {
                "That is the standard error, s / √n. Multiply it by √n.": 2.4 / 1.96,
                "That is 1.96 s. Divide it by 1.96.": 48.0,
                "That is the value for the new policy.": 2.0 * 20 / 1.96,
            },
        ),
        b_half_width=Part(
            math.hypot(2.4, 2.0),
            "The variances of independent means add, so the squares of the half-widths add.",
            {
                "That adds the half-widths. Add their squares, and take the square root.": 4.4,
                "That subtracts the half-widths. The errors of independent means do not "
                "cancel.": 0.4,
                "That is the square of the half-width. Take its square root.": 2.4**2 + 2.0**2,
            },
        ),
        c_conclusion=Part("shorter", f"Do not judge by the overlap. {CONCLUSION}"),
    )
    return "Two intervals can overlap although the interval for the difference does not contain 0."


@exercise("evening_flight_policy", "a policy for the evening flight", partial=True)
def evening_flight_policy(policy: Any, answers: Any) -> str:
    policy = as_dict(policy, PRESENT, "Your policy")
    keys = [f"{cabin}_{part}" for cabin in (E, B) for part in ("interval", "conclusion")]
    answers = as_dict(answers, keys)
    if any(value is ... for value in policy.values()):
        raise NotYet("Your policy still has a `...` to fill in.")
    if unknown := [key for key in policy if key not in PRESENT]:
        raise NotYet(f"A policy has only the keys {shown(list(PRESENT))}. Remove {shown(unknown)}.")
    try:
        runs = _evenings(policy)
    except (TypeError, ValueError) as error:
        raise NotYet(f"qlib cannot simulate your policy: {code(str(error))}") from None
    _require_budget(runs[0])
    present = _evenings(PRESENT)
    if all(np.allclose(a.wait, b.wait) for a, b in zip(runs, present, strict=True)):
        raise NotYet(
            "Your policy gives every passenger the same waiting time as the present policy, so "
            "there is nothing to compare. Change the desks or the sharing."
        )
    found = {}
    for cabin in (E, B):
        new, old = (
            np.array([run.wait[run.business == (cabin == B)].mean() for run in days])
            for days in (runs, present)
        )
        found[cabin] = _require_paired(f"{cabin}_interval", answers[f"{cabin}_interval"], new, old)
    words = {cabin: _conclusion(interval) for cabin, interval in found.items()}
    expect_parts(answers, **{f"{c}_conclusion": Part(words[c], CONCLUSION) for c in words})
    said = {"shorter": "is shorter", "longer": "is longer", "unclear": "shows no clear change"}
    return (
        "Your intervals and conclusions agree with a simulation of your policy. The mean waiting "
        f"time {said[words[E]]} for economy passengers, and it {said[words[B]]} for business "
        "passengers."
    )


def _call_traps(which: str, wait: float) -> dict[str, float]:
    """Return the two usual mistakes in a mean waiting time of the telephone calls."""
    return {
        f"That is the value {which} in hours. Multiply it by 60 to get minutes.": wait / 60,
        f"That is the mean residence time {which}. The waiting time does not include the "
        "service.": wait + 6,
    }


def _evenings(policy: dict[str, Any]) -> list[qlib.checkin.CheckinRun]:
    """Simulate a policy on the days that the notebook calls `evening_days`."""
    rng, runs = np.random.default_rng(8), []
    for _ in range(100):
        arrivals = np.sort(rng.triangular(0, 40, LAST_ARRIVAL, 360))
        day = arrivals, rng.uniform(1, 2, 360), rng.random(360) < 0.15
        runs.append(qlib.checkin.serve(*day, **policy))
    return runs


def _require_budget(run: qlib.checkin.CheckinRun) -> None:
    plans = run.economy_desks, run.business_desks
    times = np.unique([0, LAST_ARRIVAL, *plans[0], *plans[1]])
    desks = on_duty(plans[0], times) + on_duty(plans[1], times)
    cost = desks[:-1] @ np.diff(np.clip(times, 0, LAST_ARRIVAL))
    if cost > MOST_DESKS * LAST_ARRIVAL + 1e-6:
        raise NotYet(
            f"Your policy uses {cost:g} desk-minutes before time {LAST_ARRIVAL}, and the limit is "
            f"{MOST_DESKS * LAST_ARRIVAL}. Count the desks of both classes."
        )
    if (late := desks[times >= LAST_ARRIVAL].max()) > MOST_DESKS:
        raise NotYet(
            f"Your policy has {late:g} desks open after time {LAST_ARRIVAL}, and the limit is "
            f"{MOST_DESKS}. The last value of a schedule applies until all passengers are served."
        )


def _require_paired(name: str, got: Any, new: np.ndarray, old: np.ndarray) -> Interval:
    """Require the paired interval, with room for the digits that qlib prints, and for t = 1.96."""
    if got is ...:
        raise NotYet(f"Your policy is allowed. `{name}` has the next `...` to fill in.")
    needs = f"`{name}` should be an interval from qlib, or a list `[low, high]`."
    low, high = limits = as_numbers(as_limits(got), 2, needs)
    right = qlib.paired_interval(new, old)
    room = 1e-9 + 0.05 * right.half_width
    if same(limits, as_limits(right), room):
        return right
    each = [qlib.confidence_interval(days).half_width for days in (new, old)]
    centre, half_width = (low + high) / 2, (high - low) / 2
    wider = [math.hypot(*each), sum(each)]
    if same(limits, [-right.high, -right.low], room):
        why = "That is the present policy minus your policy. Subtract in the other order."
    elif same(limits, as_limits(qlib.confidence_interval(new)), room):
        why = "That is the interval for your policy alone. Make an interval for the change."
    elif any(same(limits, np.round(as_limits(right), digits), 1e-9) for digits in (1, 2, 3)):
        why = "That is rounded too much. Give more decimals."
    elif not same(centre, right.mean, room):
        why = (
            "Its centre is not the mean change that your policy gives on these days. Simulate "
            "both policies on each of the 100 days, and use the daily mean of this class."
        )
    elif any(same(half_width, width, 0.05 * width) for width in wider):
        why = (
            "That interval is not paired: it combines the variation of each policy alone. "
            "Calculate one difference for each day, and make an interval from these differences."
        )
    else:
        why = (
            "Its centre is right, but its width is not. Make a 95% t interval from 100 "
            "differences, one for each day."
        )
    raise NotYet(f"`{name}` is not right: you gave {low:.4g} to {high:.4g}. {why}")


def _conclusion(interval: Interval) -> str:
    return "unclear" if 0 in interval else "shorter" if interval.high < 0 else "longer"
