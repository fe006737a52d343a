"""Checks for notebook 03, confidence intervals."""

import math
import numbers
from typing import Any

import numpy as np
from scipy import stats

import qlib
from qlib.course.compare import call, call_text, cause, expect_call, expect_worked_out, same, shown
from qlib.course.exercises import NotYet, exercise
from qlib.intervals import Interval

FIVE_RUNS = [3.2471, 2.9386, 2.6589, 2.8736, 3.2909]
NO_DDOF = "That divides the squares by n. `np.std` needs `ddof=1` to divide by n − 1."


@exercise("five_run_interval", "five runs, one interval", partial=True)
def five_run_interval(mean: Any, s: Any, low: Any, high: Any) -> str:
    right, spread = qlib.confidence_interval(FIVE_RUNS), np.std(FIVE_RUNS, ddof=1)
    slips = _wrong_half_widths(FIVE_RUNS, 0.95)
    variance = "That is the variance. Take its square root."
    advice = "Go t × s / √n to either side of the mean, and keep four decimals."
    questions = [
        (
            "mean",
            mean,
            right.mean,
            "Add up the five runs, divide by 5, and keep four decimals.",
            {},
        ),
        (
            "s",
            s,
            spread,
            "Follow the formula for s, and keep four decimals.",
            {NO_DDOF: np.std(FIVE_RUNS), variance: spread**2},
        ),
        ("low", low, right.low, advice, {why: right.mean - h for why, h in slips.items()}),
        ("high", high, right.high, advice, {why: right.mean + h for why, h in slips.items()}),
    ]
    for name, got, wanted, how, traps in questions:
        if got is ...:
            raise NotYet(f"No slip up to here. `{name}` is the next `...` to fill in.")
        expect_worked_out(f"`{name}`", got, wanted, how, traps, tolerance=0.001)
    return "The interval holds the true value, 3, and it warns you not to trust the first decimal."


@exercise("t_interval", "any number of runs, any level")
def t_interval(interval: Any) -> str:
    cases: list[tuple[list[float], float]] = [
        ([2, 4, 9], 0.95),
        ([1, 3, 4, 4, 6, 9], 0.8),
        (FIVE_RUNS, 0.99),
    ]
    for values, level in cases:
        right = qlib.confidence_interval(values, level)
        slips = _wrong_half_widths(values, level)
        traps = {why: (right.mean - h, right.mean + h) for why, h in slips.items()}
        traps["The limits are swapped. Is your t negative?"] = (right.high, right.low)
        expect_call(interval, (values, level), (right.low, right.high), traps, tolerance=0.005)
    return "From here on, `qlib.confidence_interval` does this for you."


@exercise("replicated_interval", "an interval for each arrival rate")
def replicated_interval(residence_interval: Any) -> str:
    for rate, replications, seed in [(0.5, 100, 1), (0.2, 60, 2)]:
        got = call(residence_interval, rate, replications, seed)
        called = call_text(residence_interval, rate, replications, seed)
        if not isinstance(got, Interval):
            raise NotYet(f"{called} gave {shown(got)}. Return what `confidence_interval` gives.")
        if got.half_width < 1e-9:
            raise NotYet(
                f"{called} has no width, because all its runs are the same run. "
                "Give each replication a seed of its own, or let `qlib.replicate` see to that."
            )
        # The mean of n residences has a standard deviation of (1 + ρ) / ((1 − ρ)² √n).
        steady = 1 / (1 - rate)
        error = (1 + rate) * steady**2 / math.sqrt(1000 * replications)
        if abs(got.mean - steady) > 6 * error:
            traps = {"Those are waits. A residence also includes the service.": steady - 1}
            advice = " Make both distributions inside the function, with `arrival_rate` and mean 1."
            raise NotYet(
                f"{called} is centred on {got.mean:.3g}, and it should be near {steady:.3g}."
                + (cause(got.mean, traps, 6 * error) or advice)
            )
        if not 0.5 < got.half_width / (2 * error) < 1.8:
            why = "Make `replications` runs, of 1000 customers each."
            if got.half_width < 2 * error:
                why = "Use one mean for each run of 1000: customers are not independent."
            raise NotYet(
                f"{called} has a half-width of {got.half_width:.2g}, and it should be near "
                f"{2 * error:.2g}. {why}"
            )
    first, again, other = (call(residence_interval, 0.5, 5, seed) for seed in (3, 3, 40))
    if first != again or first == other:
        raise NotYet(
            "The interval is right, but it does not follow `seed`. The same seed should repeat it, "
            "and another seed should change it. Pass the argument on, as in `seed=seed`."
        )
    return "Independent runs, one number from each, and an interval: that is the whole recipe."


@exercise("rejection_rule", "the rejection rule")
def rejection_rule(rejects: Any) -> str:
    values = [1, 2, 3, 4, 5, 6, 7, 8, 9]
    right = qlib.confidence_interval(values)
    ranged = "Compare the claim with the interval for the mean, not with the range of the runs."
    inside = "The rule may be the wrong way round: `True` means reject."
    if same(call(rejects, list(values), 20), True):
        inside = (
            "Compare the claim with each limit. `in` looks between the limits of qlib's interval, "
            "but not between the two numbers of a list or tuple."
        )
    cases = [
        (5, inside),
        (6, "The mean need not equal the claim. The interval says how far off chance can put it."),
        (20, "Reject a claim that is above the upper limit, *or* below the lower one."),
        (0, "Reject a claim that is below the lower limit too."),
        (8, ranged),
        (2, ranged),
        (7, "Use the 95% interval, with t and `ddof=1`."),
        (7.2, "Use the 95% interval, with t and `ddof=1`."),
    ]
    for claim, why in cases:
        got, wanted = call(rejects, list(values), claim), claim not in right
        if not same(got, wanted):
            why = why if same(got, not wanted) else "Return `True` or `False`."
            raise NotYet(
                f"{call_text(rejects, values, claim)} gave {shown(got)}, and it should give "
                f"`{wanted}`: the interval runs from {right.low:.2f} to {right.high:.2f}. {why}"
            )
    return "That is a two-sided t test at the 5% level."


@exercise("drop_warmup", "drop the warm-up")
def drop_warmup(warmup: Any, means_after: Any) -> str:
    runs = np.array([[1, 2, 6, 8, 13], [0, 3, 4, 4, 7], [2, 1, 9, 5, 4]])
    for dropped in (2, 1, 0):
        traps = {
            "That drops whole runs. Drop the first customers of every run.": (
                runs[dropped:].mean(axis=1)
            ),
            "That keeps the warm-up, and drops the rest.": runs[:, : dropped or None].mean(axis=1),
            "That is a mean for each customer. Give one for each run.": (
                runs[:, dropped:].mean(axis=0)
            ),
            "Keep the runs apart: the interval needs a mean for each.": runs[:, dropped:].mean(),
            "Divide by the number of customers that you kept.": runs[:, dropped:].sum(axis=1) / 5,
        }
        expect_call(means_after, (runs, dropped), runs[:, dropped:].mean(axis=1), traps)
    if not isinstance(warmup, numbers.Integral):
        raise NotYet(f"`warmup` is a whole number of customers, and yours is {shown(warmup)}.")
    if int(warmup) < 400:
        raise NotYet(
            f"The function is right, but at customer {warmup} the curve is still climbing. "
            "Choose a point where it only wobbles, and err on the late side."
        )
    if int(warmup) > 1500:
        raise NotYet(
            f"The function is right, but a warm-up of {warmup} leaves little or nothing of a run "
            "of 2000 customers. The curve is level well before that."
        )
    return "Anything from 400 to 1500 will do here. Too long costs time; too short costs accuracy."


@exercise("replications_needed", "how many replications?")
def replications_needed(replications_needed: Any) -> str:
    cases: list[tuple[list[float], float]] = [
        ([8, 12, 9, 15, 6], 0.5),
        ([3.1, 2.6, 2.9, 3.6, 2.4, 3.3], 0.1),
    ]
    for pilot, target in cases:
        ratio = qlib.confidence_interval(pilot).half_width / target
        needed = len(pilot) * ratio**2
        got = call(replications_needed, list(pilot), target)
        if any(same(got, fair) for fair in _sharper_counts(pilot, target)):
            continue
        traps = {
            "Square the ratio: half the width takes four times the runs.": (
                math.ceil(len(pilot) * ratio)
            ),
            "Round up, with `math.ceil`.": needed,
            "Round up, not down, or the interval is a little too wide.": math.floor(needed),
            "Count the pilot's runs too.": math.ceil(needed) - len(pilot),
            "Multiply by the number of runs in the pilot.": math.ceil(ratio**2),
            "Not every pilot has 30 runs. Use `len(pilot)`.": math.ceil(30 * ratio**2),
            "That uses the whole width of the pilot's interval.": math.ceil(4 * needed),
            "The ratio is upside down.": math.ceil(len(pilot) / ratio**2),
        }
        expect_call(replications_needed, (pilot, target), math.ceil(needed), traps)
    return "One more correct decimal costs a hundred times the runs."


@exercise("batch_means", "batch means")
def batch_means(batch_means: Any) -> str:
    for values, batches in [([1, 3, 2, 6, 9, 7], 3), ([4, 0, 5, 3, 8, 8, 1, 7], 2)]:
        table = np.reshape(values, (batches, -1))
        traps = {
            "That deals the values out like cards. A batch is a stretch of neighbours.": (
                np.reshape(values, (-1, batches)).mean(axis=0)
            ),
            "`batches` is the number of batches, not their size.": (
                np.reshape(values, (-1, batches)).mean(axis=1)
            ),
            "That averages across the batches. Average within each.": table.mean(axis=0),
            "Those are totals. Divide by the size of a batch.": table.sum(axis=1),
        }
        expect_call(batch_means, (values, batches), table.mean(axis=1), traps)
    return "Long batches are nearly independent, so they can stand in for replications."


def _wrong_half_widths(values: Any, level: float) -> dict[str, float]:
    """The half-width that each common slip gives."""
    n, s, upper = len(values), np.std(values, ddof=1), (1 + level) / 2
    t, error = stats.t.ppf(upper, n - 1), s / math.sqrt(n)
    return {
        NO_DDOF: t * np.std(values) / math.sqrt(n),
        "That uses the normal distribution's value (1.96 at 95%). Few runs need the larger t.": (
            stats.norm.ppf(upper) * error
        ),
        "That t has n degrees of freedom, and it should have n − 1.": stats.t.ppf(upper, n) * error,
        "The √n is missing. The mean varies less than one run does.": t * s,
        "Divide by √n, not by n.": t * s / n,
        "The t is missing.": error,
        "Each tail gets half of what is left over: ask `ppf` for (1 + level) / 2.": (
            stats.t.ppf(level, n - 1) * error
        ),
        "That is the 95% interval. Use `level`.": stats.t.ppf(0.975, n - 1) * error,
        "A tail of 0.025 is right only at 95%. Ask `ppf` for (1 + level) / 2.": (
            stats.t.ppf(level + 0.025, n - 1) * error
        ),
    }


def _sharper_counts(pilot: Any, target: float) -> list[int]:
    """Two other textbook answers: with the normal value, and with the t of the final count."""
    s = np.std(pilot, ddof=1)
    normal = count = math.ceil((stats.norm.ppf(0.975) * s / target) ** 2)
    while stats.t.ppf(0.975, count - 1) * s / math.sqrt(count) > target:
        count += 1
    return [normal, count]
