"""Checks for notebook 03, confidence intervals."""

import math
import numbers
from typing import Any

import numpy as np
from scipy import stats

import qlib
from qlib.course.chance import SEED, expect_seeded, near
from qlib.course.checks import inputs
from qlib.course.compare import Finding, Findings, call, expect_worked_out, gives
from qlib.course.exercises import NotYet, exercise
from qlib.course.forms import as_interval, same
from qlib.course.showing import call_text, code, shown
from qlib.intervals import Interval

FIVE_RUNS = [3.2471, 2.9386, 2.6589, 2.8736, 3.2909]
RANGE = "Compare the claim with the interval for the mean, not with the range of the runs."
NO_DDOF = "That divides the squares by n. `np.std` needs `ddof=1` to divide by n − 1."


@exercise("five_run_interval", "five runs, one interval", partial=True)
def five_run_interval(mean: Any, s: Any, low: Any, high: Any) -> str:
    right, spread = qlib.confidence_interval(FIVE_RUNS), np.std(FIVE_RUNS, ddof=1)
    slips = _wrong_half_widths(FIVE_RUNS, 0.95)
    advice = "Add up the five runs, divide by 5, and keep four decimals."
    expect_worked_out("`mean`", mean, right.mean, advice, None, 0.001)
    traps = {NO_DDOF: np.std(FIVE_RUNS), "That is the variance. Take its square root.": spread**2}
    expect_worked_out("`s`", s, spread, "Follow the formula, and keep four decimals.", traps, 0.001)
    advice = "Go t × s / √n to either side of the mean, and keep four decimals."
    for name, got, side in [("`low`", low, -1), ("`high`", high, 1)]:
        traps = {why: right.mean + side * half_width for why, half_width in slips.items()}
        expect_worked_out(name, got, right.mean + side * right.half_width, advice, traps, 0.001)
    return "The interval holds the true value, 3, and it warns you not to trust the first decimal."


@exercise("t_interval", "any number of runs, any level")
def t_interval(interval: Any) -> Findings:
    samples = [*inputs.SAMPLES, 5 * inputs.SAMPLES[1]]
    for values, level in zip(samples, [0.95, 0.8, 0.99, 0.9], strict=True):
        right = qlib.confidence_interval(values, level)
        slips = _wrong_half_widths(values, level)
        traps = {why: (right.mean - h, right.mean + h) for why, h in slips.items()}
        z = 1.96 * stats.sem(values)
        traps["1.96 is from the normal distribution. Use t."] = (right.mean - z, right.mean + z)
        traps["The limits are swapped. Is your t negative?"] = (right.high, right.low)
        yield gives(interval, (values, level), (right.low, right.high), traps, tolerance=0.005)
    return "From here on, `qlib.confidence_interval` does this for you."


@exercise("replicated_interval", "an interval for each arrival rate")
def replicated_interval(residence_interval: Any) -> Findings:
    def interval(*args: Any) -> Interval:
        what = f"The result of {call_text(residence_interval, *args)}"
        return as_interval(call(residence_interval, *args), what)

    if (small := interval(0.5, 5, 1)).half_width < 1e-9:
        raise NotYet(
            "Your interval has no width, because all its runs are the same run. "
            "Give each replication a seed of its own, or let `qlib.replicate` see to that."
        )
    expect_seeded(residence_interval, 0.5, 5, by=SEED)
    for args, why in [
        ((0.5, 8, 1), "Make `replications` runs, and take one mean from each."),
        ((0.3, 5, 1), "Make both distributions inside the function, with `arrival_rate`."),
    ]:
        if interval(*args) == small:
            both = (call_text(residence_interval, *each) for each in [(0.5, 5, 1), args])
            raise NotYet(f"{' and '.join(both)} gave the same interval, {shown(small)}. {why}")
    for rate, replications, seed in [(0.5, 100, 1), (0.2, 300, 2)]:
        got, steady = interval(rate, replications, seed), 1 / (1 - rate)
        what = f"In {call_text(residence_interval, rate, replications, seed)}, the"
        # The mean of n residences has a standard deviation of (1 + ρ) / ((1 − ρ)² √n).
        error = (1 + rate) * steady**2 / math.sqrt(1000 * replications)
        traps = {
            "Those are waits, or numbers in the system. Use the mean residences.": steady - 1,
            "That is the median residence. Use the mean.": steady * math.log(2),
        }
        yield near(f"{what} mean", got.mean, steady, 6 * error, traps)
        pooled = 2 * steady / math.sqrt(1000 * replications)
        traps = {"Use one mean for each run of 1000: customers are not independent.": pooled}
        leeway = 2 * error * 4.5 / math.sqrt(replications)
        yield near(f"{what} half-width", got.half_width, 2 * error, leeway, traps, topic="width")
    return "Independent runs, one number from each, and an interval: that is the whole recipe."


@exercise("rejection_rule", "the rejection rule")
def rejection_rule(rejects: Any) -> Findings:
    for values in inputs.SAMPLES[1:]:
        right, slips = qlib.confidence_interval(values), _wrong_half_widths(values, 0.95)
        for distance in (0, 0.3, 4, -4, 0.99, -0.99, 1.01, -1.01, 0.96, 0.9, 0.85, -0.6, 1.2, 2.1):
            claim = round(right.mean + distance * right.half_width, 3) if distance else right.mean
            off, wanted = abs(claim - right.mean), claim not in right
            traps = {why: off > half_width for why, half_width in slips.items()} | {
                "The rule is the wrong way round: `True` means reject.": not wanted,
                "The mean need not equal the claim. Chance can put it off a little.": off > 0,
                "Reject a claim that is below the lower limit too.": claim > right.high,
                "Reject a claim that is above the upper limit too.": claim < right.low,
                "Reject a claim that is above the upper limit, *or* below the lower one.": False,
                "Your function rejects every claim. If you used `in`: it looks between the limits "
                "of qlib's interval, but not between the two numbers of a list or tuple.": True,
                RANGE: not min(values) <= claim <= max(values),
            }
            found = gives(rejects, (values, claim), wanted, traps)
            limits = f" The interval runs from {right.low:.3f} to {right.high:.3f}."
            yield Finding(found.complaint and found.complaint + limits, found.fits)
    return "That is a two-sided t test at the 5% level."


@exercise("drop_warmup", "drop the warm-up")
def drop_warmup(warmup: Any, means_after: Any) -> Findings:
    table = np.array([[1, 2.5, 6, 8, 13.25], [0, 3, 4, 4, 7.5], [2, 1, 9, 5.5, 4]])
    for runs, dropped in [(table, 2), (table[::-1, 1:], 1), (table, 0)]:
        kept = runs[:, dropped:]
        traps = {
            "That drops whole runs. Drop the first customers of every run.": runs[dropped:].mean(1),
            "That keeps the warm-up, and drops the rest.": runs[:, : dropped or 5].mean(1),
            "That is a mean for each customer. Give one for each run.": kept.mean(axis=0),
            "Keep the runs apart: the interval needs a mean for each.": kept.mean(),
            "Divide by the number of customers that you kept.": kept.sum(axis=1) / len(runs[0]),
        }
        yield gives(means_after, (runs, dropped), kept.mean(axis=1), traps)
    if not isinstance(warmup, numbers.Integral):
        raise NotYet(
            f"`warmup` should be a whole number, an `int`, but it is {code(repr(warmup))}."
        )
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
def replications_needed(replications_needed: Any) -> Findings:
    method = None
    for pilot, target in zip(inputs.SAMPLES[::-1], [0.5, 0.1, 1.3], strict=True):
        ratio = qlib.confidence_interval(pilot).half_width / target
        needed = len(pilot) * ratio**2
        fair = [math.ceil(needed), *_sharper_counts(pilot, target)]
        if method is None:
            got = call(replications_needed, list(pilot), target)
            method = next((k for k, count in enumerate(fair) if same(got, count)), 0)
        traps = {
            "Square the ratio: half the width takes 4 times the runs.": math.ceil(needed / ratio),
            "Round up, with `math.ceil`.": needed,
            "Round up, not down, or the interval is a little too wide.": math.floor(needed),
            "Count the pilot's runs too.": math.ceil(needed) - len(pilot),
            "Multiply by the number of runs in the pilot.": math.ceil(ratio**2),
            "Not every pilot has 30 runs. Use `len(pilot)`.": math.ceil(30 * ratio**2),
            "That uses the whole width of the pilot's interval.": math.ceil(4 * needed),
            "The ratio is upside down.": math.ceil(len(pilot) / ratio**2),
        }
        yield gives(replications_needed, (pilot, target), fair[method], traps)
    return "One more correct decimal costs a hundred times the runs."


@exercise("batch_means", "batch means")
def batch_means(batch_means: Any) -> Findings:
    for values, batches in [([1, 3, 2, 6, 9, 7], 3), (inputs.SAMPLES[1], 2), ([5, 0, 2], 1)]:
        table, dealt = np.reshape(values, (batches, -1)), np.reshape(values, (-1, batches))
        traps = {
            "That deals the values out like cards. A batch holds neighbours.": dealt.mean(axis=0),
            "`batches` is the number of batches, not their size.": dealt.mean(axis=1),
            "`//` rounds down. A mean needs `/`.": table.mean(axis=1) // 1,
            "That averages across the batches. Average within each.": table.mean(axis=0),
            "Those are totals. Divide by the size of a batch.": table.sum(axis=1),
        }
        yield gives(batch_means, (values, batches), table.mean(axis=1), traps)
    return "Long batches are nearly independent, so they can stand in for replications."


def _wrong_half_widths(values: Any, level: float) -> dict[str, float]:
    """The half-width that each common slip gives."""
    n, s, upper = len(values), np.std(values, ddof=1), (1 + level) / 2
    t, error = stats.t.ppf(upper, n - 1), s / math.sqrt(n)
    wrong_t = {
        "That uses the normal distribution's value, 1.96 at 95%. Use t.": stats.norm.ppf(upper),
        "That t has n degrees of freedom, and it should have n − 1.": stats.t.ppf(upper, n),
        "The t is missing.": 1,
        "Each tail gets half of the rest: use (1 + level) / 2.": stats.t.ppf(level, n - 1),
        "That is the 95% interval. Use `level`.": stats.t.ppf(0.975, n - 1),
        "A tail of 0.025 is right only at 95%.": stats.t.ppf(level + 0.025, n - 1),
    }
    return {why: value * error for why, value in wrong_t.items()} | {
        NO_DDOF: t * np.std(values) / math.sqrt(n),
        "The √n is missing. The mean varies less than one run does.": t * s,
        "Divide by √n, not by n.": t * s / n,
    }


def _sharper_counts(pilot: Any, target: float) -> list[int]:
    """Two other textbook answers: with the normal value, and with the t of the final count."""
    s = np.std(pilot, ddof=1)
    normal = count = math.ceil((stats.norm.ppf(0.975) * s / target) ** 2)
    while stats.t.ppf(0.975, count - 1) * s / math.sqrt(count) > target:
        count += 1
    return [normal, count]
