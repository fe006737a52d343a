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
    mistakes = _wrong_half_widths(FIVE_RUNS, 0.95)
    advice = "Add up the five runs, divide by 5, and keep four decimals."
    expect_worked_out("`mean`", mean, right.mean, advice, None, 0.001)
    traps = {NO_DDOF: np.std(FIVE_RUNS), "That is the variance. Take its square root.": spread**2}
    expect_worked_out(
        "`s`", s, spread, "Use the formula for s, and keep four decimals.", traps, 0.001
    )
    advice = "The limits are the mean minus t × s / √n and the mean plus t × s / √n."
    for name, got, side in [("`low`", low, -1), ("`high`", high, 1)]:
        traps = {why: right.mean + side * half_width for why, half_width in mistakes.items()}
        expect_worked_out(name, got, right.mean + side * right.half_width, advice, traps, 0.001)
    return "The interval contains W = 3. Its width shows how uncertain the estimate is."


@exercise("t_interval", "any number of runs, any level")
def t_interval(interval: Any) -> Findings:
    samples = [*inputs.SAMPLES, 5 * inputs.SAMPLES[1]]
    for values, level in zip(samples, [0.95, 0.8, 0.99, 0.9], strict=True):
        right = qlib.confidence_interval(values, level)
        mistakes = _wrong_half_widths(values, level)
        traps = {why: (right.mean - h, right.mean + h) for why, h in mistakes.items()}
        z = 1.96 * stats.sem(values)
        traps["1.96 is from the normal distribution. Use t."] = (right.mean - z, right.mean + z)
        traps["The limits are swapped. Is your t negative?"] = (right.high, right.low)
        yield gives(interval, (values, level), (right.low, right.high), traps, tolerance=0.005)
    return "The function `qlib.confidence_interval` does the same calculation."


@exercise("replicated_interval", "an interval for each arrival rate")
def replicated_interval(residence_interval: Any) -> Findings:
    def interval(*args: Any) -> Interval:
        what = f"The result of {call_text(residence_interval, *args)}"
        return as_interval(call(residence_interval, *args), what)

    if (small := interval(0.5, 5, 1)).half_width < 1e-9:
        raise NotYet(
            "Your interval has no width, because all its runs are the same run. "
            "Give each replication a seed of its own, or use `qlib.replicate`, which does this."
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
        # The mean of n residence times has the standard deviation (1 + ρ) / ((1 − ρ)² √n).
        error = (1 + rate) * steady**2 / math.sqrt(1000 * replications)
        traps = {
            "Those are waiting times, or numbers in system. Use the residence times.": steady - 1,
            "That is the median residence time. Use the mean.": steady * math.log(2),
        }
        yield near(f"{what} mean", got.mean, steady, 6 * error, traps)
        pooled = 2 * steady / math.sqrt(1000 * replications)
        traps = {"Use one mean for each run of 1000: customers are not independent.": pooled}
        leeway = 2 * error * 4.5 / math.sqrt(replications)
        yield near(f"{what} half-width", got.half_width, 2 * error, leeway, traps, topic="width")
    return "The replications are independent, and the interval uses one number from each."


@exercise("rejection_rule", "the rejection rule")
def rejection_rule(rejects: Any) -> Findings:
    for values in inputs.SAMPLES[1:]:
        right, mistakes = qlib.confidence_interval(values), _wrong_half_widths(values, 0.95)
        for distance in (0, 0.3, 4, -4, 0.99, -0.99, 1.01, -1.01, 0.96, 0.9, 0.85, -0.6, 1.2, 2.1):
            claim = round(right.mean + distance * right.half_width, 3) if distance else right.mean
            off, wanted = abs(claim - right.mean), claim not in right
            traps = {why: off > half_width for why, half_width in mistakes.items()} | {
                "Your function gives the opposite answer: `True` means reject.": not wanted,
                "The sample mean need not equal the claim, because it has a random error.": off > 0,
                "Reject a claim that is below the lower limit too.": claim > right.high,
                "Reject a claim that is above the upper limit too.": claim < right.low,
                "Reject a claim that is above the upper limit, *or* below the lower one.": False,
                "Your function rejects every claim. If you used `in`: it looks between the limits "
                "of qlib's interval, but not between the two numbers of a list or tuple.": True,
                RANGE: not min(values) <= claim <= max(values),
            }
            found = gives(rejects, (values, claim), wanted, traps)
            limits = f" The interval is from {right.low:.3f} to {right.high:.3f}."
            yield Finding(found.complaint and found.complaint + limits, found.fits)
    return "That is a two-sided t test at the 5% level."


@exercise("welch_averages", "Welch's averages")
def welch_averages(customer_means: Any, moving_average: Any) -> Findings:
    table = np.array([[1, 2.5, 6, 8, 13.25], [0, 3, 4, 4, 7.5], [2, 1, 9, 5.5, 4]])
    for runs in (table, table[:2, :0:-1]):
        traps = {
            "That is a mean for each run. Give one for each customer.": runs.mean(axis=1),
            "That is one mean of the whole table. Give one for each customer.": runs.mean(),
            "Those are totals. Divide them by the number of runs.": runs.sum(axis=0),
            "Divide by the number of runs, and not by the number of customers.": (
                runs.sum(axis=0) / runs.shape[1]
            ),
        }
        yield gives(customer_means, (runs,), runs.mean(axis=0), traps)
    long = [1, 4, 2.5, 8, 7, 7, 12, 9.5, 10, 14, 9, 11, 13]
    for values, w in [([1, 5, 3, 10, 8, 7.5], 1), (long[:9], 2), (long, 3), ([4, 1, 6.5], 0)]:
        places = range(len(values) - w)
        parts = [values[max(k - w, 0) : min(2 * k, k + w) + 1] for k in places]
        cut_off = [values[max(k - w, 0) : k + w + 1] for k in places]
        right = [np.mean(part) for part in parts]
        traps = {
            "Near the start, use equally many values on both sides.": [np.mean(x) for x in cut_off],
            "The first values are missing. Use a smaller window for them.": right[w:],
            "Near the start there are fewer values, so divide by their number.": [
                sum(part) / (2 * w + 1) for part in parts
            ],
            "The last value of each window is missing. A slice stops before its end.": [
                np.mean(part[:-1]) if part[:-1] else ... for part in parts
            ],
            "The result is too long. Leave out the last `window` positions.": right + [...] * w,
        }
        yield gives(moving_average, (values, w), right, traps)
    return "The first average is across the runs, and the second is along the customers."


@exercise("drop_warmup", "choose and delete the warm-up")
def drop_warmup(warmup: Any, means_after: Any) -> Findings:
    table = np.array([[1, 2.5, 6, 8, 13.25], [0, 3, 4, 4, 7.5], [2, 1, 9, 5.5, 4]])
    for runs, dropped in [(table, 2), (table[::-1, 1:], 1), (table, 0)]:
        kept = runs[:, dropped:]
        traps = {
            "That deletes whole runs. Delete the first customers of each.": runs[dropped:].mean(1),
            "That keeps the warm-up, and deletes the rest.": runs[:, : dropped or 5].mean(1),
            "That is a mean for each customer. Give one for each run.": kept.mean(axis=0),
            "That is one mean of all the runs. Give one mean for each run.": kept.mean(),
            "Divide by the number of customers that you kept.": kept.sum(axis=1) / len(runs[0]),
        }
        yield gives(means_after, (runs, dropped), kept.mean(axis=1), traps)
    if not isinstance(warmup, numbers.Integral):
        raise NotYet(
            f"`warmup` should be a whole number, an `int`, but it is {code(repr(warmup))}."
        )
    if int(warmup) < 400:
        raise NotYet(
            f"The function is right, but at customer {warmup} the curve is still rising. "
            "Choose a point after which it stays flat. If you are not sure, choose a later one."
        )
    if int(warmup) > 1500:
        raise NotYet(
            f"The function is right, but a warm-up of {warmup} leaves little or nothing of a run "
            "of 2000 customers. The curve becomes flat much earlier."
        )
    return (
        "Any warm-up period from 400 to 1500 customers is reasonable here. A shorter one leaves "
        "more bias, and a longer one leaves less data."
    )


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
            "Square the ratio: half the width needs 4 times the runs.": math.ceil(needed / ratio),
            "Round up, with `math.ceil`.": needed,
            "Round up, not down, or the interval is a little too wide.": math.floor(needed),
            "Count the pilot's runs too.": math.ceil(needed) - len(pilot),
            "Multiply by the number of runs in the pilot.": math.ceil(ratio**2),
            "Not every pilot has 30 runs. Use `len(pilot)`.": math.ceil(30 * ratio**2),
            "That uses the whole width of the pilot's interval.": math.ceil(4 * needed),
            "The ratio is inverted. Divide the pilot's half-width by the target.": math.ceil(
                len(pilot) / ratio**2
            ),
        }
        yield gives(replications_needed, (pilot, target), fair[method], traps)
    return "An interval that is 10 times narrower needs about 100 times as many replications."


@exercise("batch_means", "batch means")
def batch_means(batch_means: Any) -> Findings:
    for values, batches in [([1, 3, 2, 6, 9, 7], 3), (inputs.SAMPLES[1], 2), ([5, 0, 2], 1)]:
        table, dealt = np.reshape(values, (batches, -1)), np.reshape(values, (-1, batches))
        traps = {
            "A batch must hold values that are next to each other in the list.": dealt.mean(axis=0),
            "`batches` is the number of batches, not their size.": dealt.mean(axis=1),
            "`//` rounds down. A mean needs `/`.": table.mean(axis=1) // 1,
            "That averages across the batches. Average within each.": table.mean(axis=0),
            "Those are totals. Divide by the size of a batch.": table.sum(axis=1),
        }
        yield gives(batch_means, (values, batches), table.mean(axis=1), traps)
    return "The means of long batches are almost independent, like the results of replications."


def _wrong_half_widths(values: Any, level: float) -> dict[str, float]:
    """The half-width that each common mistake gives."""
    n, s, upper = len(values), np.std(values, ddof=1), (1 + level) / 2
    t, error = stats.t.ppf(upper, n - 1), s / math.sqrt(n)
    wrong_t = {
        "That uses the normal distribution's value, 1.96 at 95%. Use t.": stats.norm.ppf(upper),
        "That t has n degrees of freedom, and it should have n − 1.": stats.t.ppf(upper, n),
        "The critical value t is missing.": 1,
        "Each tail has half of 1 − level: use (1 + level) / 2.": stats.t.ppf(level, n - 1),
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
