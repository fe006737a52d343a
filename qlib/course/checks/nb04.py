"""Checks for notebook 04, the empirical CDF, the KS test and superposition."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import stats

import qlib
from qlib.course.chance import expect_drawn
from qlib.course.checks import inputs
from qlib.course.compare import (
    Finding,
    Findings,
    call,
    cause,
    copies,
    expect,
    expect_worked_out,
    gives,
)
from qlib.course.exercises import NotYet, exercise
from qlib.course.forms import as_distribution, as_list, as_number, as_numbers, is_list, same
from qlib.course.showing import shown

FEET = "Those are the feet of the jumps. A height counts the value itself, so the first is not 0."
COUNTS = "Those are counts. Divide by the size of the sample, so that the last height is 1."
TIES = "Equal values make one jump, which is taller than the others."
NO_TOTAL = "Those are the sizes of the jumps. A height is their running total."
DISTINCT = "Divide by the size of the whole sample, not by the number of distinct values."
FIRST_GAP = "The first gap is lost. It runs from time 0 to the first arrival."


@exercise("ecdf_by_hand", "an ECDF by hand")
def ecdf_by_hand(jumps: Any, heights: Any) -> str:
    sample = [3.2, 4, 4, 1.3, 8.5, 9]
    values, tops = qlib.ecdf(sample)
    unsorted = "List the jumps from left to right, and each only once."
    expect_worked_out(
        "`jumps`",
        jumps,
        values,
        "The ECDF jumps at each distinct value of the sample, and nowhere else.",
        {TIES: sorted(sample), unsorted: sample, "Sort them.": list(dict.fromkeys(sample))},
    )
    traps = {
        FEET: [0, *tops[:-1]],
        COUNTS: 6 * tops,
        NO_TOTAL: np.diff(tops, prepend=0),
        "There are six values, and both 4s count.": np.arange(1, 6) / 5,
        "Give one height for each of the five jumps.": np.arange(1, 7) / 6,
        "Both 4s are 4 or less.": np.array([1, 2, 3, 5, 6]) / 6,
    }
    advice = "At each jump, count the values at or below it, and divide by 6."
    expect_worked_out("The jumps are right, but `heights`", heights, tops, advice, traps, 0.007)
    return "The two 4s make one jump of twice the size."


@exercise("ecdf_plain", "the ECDF in plain Python")
def ecdf_plain(ecdf_plain: Any) -> Findings:
    yield from _sorted_ecdf(ecdf_plain)
    return "One sort has replaced all the counting."


@exercise("ecdf_numpy", "the ECDF with numpy")
def ecdf_numpy(ecdf_sorted: Any, ecdf_distinct: Any) -> Findings:
    yield from _sorted_ecdf(ecdf_sorted)
    tied, got = [4, 1, 4], call(ecdf_sorted, [4, 1, 4])
    if not (same(got, qlib.ecdf(tied)) or same(got, ([1, 4, 4], [1 / 3, 1, 1]))):
        yield gives(ecdf_sorted, (tied,), ([1, 4, 4], [1 / 3, 2 / 3, 1]))
    for sample in ([7, 2, 7, 4], *inputs.SAMPLES, [5, 5, 5]):
        (values, tops), n = qlib.ecdf(sample), len(sample)
        once = np.arange(1, len(values) + 1) / len(values)
        traps = {
            TIES: (sorted(sample), np.arange(1, n + 1) / n),
            COUNTS: (values, n * tops),
            NO_TOTAL: (values, np.diff(tops, prepend=0)),
            DISTINCT: (values, n * tops / len(values)),
            "A value that occurs twice must count twice.": (values, once),
        }
        yield gives(ecdf_distinct, (sample,), (values, tops), traps)
    return "The second version is right with ties, which rounded data is full of."


@exercise("frozen_uniform", "a frozen distribution")
def frozen_uniform(patient: Any, three: Any, sample: Any) -> str:
    patient = as_distribution(patient, "`patient`")
    traps = {"The second parameter, `scale`, is the width and not the upper end.": [4, 10]}
    expect("The range of `patient`", patient.ppf([1e-9, 1]), [4, 6], traps)
    if not same(patient.cdf([4.5, 5]), [0.25, 0.5]):
        raise NotYet("`patient` runs from 4 to 6, but it is not uniform. Use `stats.uniform`.")
    for name, given, size in [("three", three, 3), ("sample", sample, 300)]:
        gaps = as_numbers(given, size, f"`{name}` should hold {size} gaps: ask `rvs` for a `size`.")
        if min(gaps) < 4 or max(gaps) > 6 or np.ptp(gaps) == 0 or not np.mod(gaps, 1).any():
            raise NotYet(f"`{name}` is {shown(gaps)}. Draw each of its gaps from `patient`.")
    expect_drawn("300 gaps", gaps, qlib.uniform(low=4, high=6), in_order=True)
    return f"Your 300 gaps average {np.mean(gaps):.2f} weeks."


@exercise("bar_heights", "the height of a bar")
def bar_heights(bar_heights: Any) -> Findings:
    for sample, edges in inputs.BINNED:
        counts, widths, n = np.histogram(sample, edges)[0], np.diff(edges), len(sample)
        traps = {
            "Those are the counts. Divide by the size of the sample and by the width.": counts,
            "Those heights add up to 1, but it is the areas that must.": counts / n,
            "Divide by the size of the sample as well.": counts / widths,
            "Divide by the sample's size, not the number of bins.": counts / len(counts) / widths,
            "You multiplied by the width. Are brackets missing?": counts / n * widths,
            "These bins differ in width. Use each bar's own.": counts / (n * widths[0]),
        }
        yield gives(bar_heights, (np.array(sample), np.array(edges)), counts / (n * widths), traps)
    return "A narrow bar can be taller than 1. It is the area that is a share."


@exercise("ks_distance", "the KS distance")
def ks_distance(ks_distance: Any) -> Findings:
    uniform = qlib.uniform(low=4, high=6)
    cases: inputs.Cases = [
        ([4.2, 5.5, 5.7, 5.9], uniform),
        ([4.1, 4.3, 4.5, 5.8], uniform),
        ([5.7, 4.2, 5.9, 5.5], uniform),
        ([5.5, 5.9, 5.5, 5.5], uniform),
        ([5.9], uniform),
        *((sample, qlib.exponential(mean=mean)) for sample in inputs.SAMPLES for mean in (2, 30)),
    ]
    for sample, distribution in cases:
        n, cdf = len(sample), distribution.cdf(np.sort(sample))
        tops, feet = np.arange(1, n + 1) / n, np.arange(n) / n
        shifted = np.abs([feet - cdf, feet - 1 / n - cdf])
        unsorted = np.abs(np.array([tops, feet]) - distribution.cdf(sample))
        traps = {
            "You looked only at the top of each jump. Look at its foot too.": max(abs(tops - cdf)),
            "You looked only where the ECDF is above the CDF. It can be below, and is then "
            "furthest away at the foot of a jump.": max(tops - cdf),
            "You looked only at the foot of each jump. Look at its top too.": max(abs(feet - cdf)),
            "You looked only where the ECDF is below the CDF. It can be above.": max(cdf - feet),
            "Sort the sample first.": unsorted.max(),
            "It looks as if your k starts at 0. The smallest value has k = 1.": shifted.max(),
        }
        wanted = qlib.ks_distance(sample, distribution)
        yield gives(ks_distance, (sample, distribution), wanted, traps)
    return "From here on you may use `qlib.ks_distance`, which takes the same two arguments."


@exercise("one_patient_exponential", "is one patient exponential?")
def one_patient_exponential(rival: Any, distance: Any, rejected: Any) -> str:
    rival, distance = as_distribution(rival, "`rival`"), as_number(distance, "`distance`")
    mean = float(rival.mean())
    if not same(mean, 5, 0.15):  # the sample's own mean is a fair choice too
        why = cause(mean, {"It looks as if the rate and the mean are swapped.": 1 / 5}, 0.01)
        raise NotYet(f"`rival` has a mean gap of {mean:.3g} weeks, and the patient's is 5.{why}")
    if not same(rival.cdf([mean, 3 * mean]), 1 - np.exp([-1, -3])):
        raise NotYet("`rival` has the right mean, but it is not exponential.")
    advice = "Give `qlib.ks_distance` the gaps in `one_patient`, and then `rival`."
    expect_worked_out("`distance`", distance, float(rival.cdf(4)), advice, tolerance=0.015)
    if not same(rejected, True):
        raise NotYet(
            f"`rejected` is {shown(rejected)}. It should be `True` if the distance is above the "
            "critical value for 300 gaps, and `False` if not."
        )
    return f"Rate 1/5 gives the same mean, but the distance is {distance:.2f}: firmly rejected."


@exercise("merge_by_hand", "merging by hand", partial=True)
def merge_by_hand(arrivals: Any, gaps: Any, height_at_2: Any) -> str:
    first, second = [4, 3, 1.2, 5], [2, 0.5, 9]
    merged = qlib.superpose([first, second])
    own_times = [*np.cumsum(first), *np.cumsum(second)]
    traps: dict[str, Any] = {
        "Those are the gaps, sorted. Turn each stream into times first.": sorted(first + second),
        "Those are the right times. Now put them in order.": own_times,
        "Both streams start at time 0, and run side by side.": np.cumsum(first + second),
    }
    advice = "Take the running total of each stream, and then sort all seven times."
    expect_worked_out("`arrivals`", arrivals, sorted(own_times), advice, traps)
    if is_list(gaps) and same([gap for gap in gaps if gap is not ...], merged[1:]):
        raise NotYet(f"The arrivals are right. {FIRST_GAP}")
    advice = "Each gap is an arrival time minus the one before, and the first is from time 0."
    traps = {FIRST_GAP: [0, *merged[1:]], "Keep them in order of time.": np.sort(merged)}
    expect_worked_out("`gaps`", gaps, merged, advice, traps)
    traps = {
        "The gap of exactly 2 counts too.": 4 / 7,
        "That is the count. Divide by the number of gaps.": 5,
    }
    advice = "What share of the seven gaps are 2 or less?"
    expect_worked_out("`height_at_2`", height_at_2, np.mean(merged <= 2), advice, traps, 0.007)
    return "Gaps to times, merge, and back to gaps."


@exercise("superpose", "superposition")
def superpose(superpose: Any) -> Findings:
    for streams in inputs.STREAMS:
        gaps, flat = qlib.superpose(streams), np.concatenate(streams)
        joined = np.concatenate([np.cumsum(stream) for stream in streams])
        traps = {
            FIRST_GAP: gaps[1:],
            "Those are the arrival times. Return the gaps between them.": np.cumsum(gaps),
            "Sort the times before you take differences.": np.diff(joined, prepend=0),
            "Turn each stream into arrival times before you merge.": np.diff(np.sort([0, *flat])),
            "Each stream has its own clock, which starts at 0.": flat,
            "Only the first two streams are merged.": qlib.superpose(streams[:2]),
        }
        yield gives(superpose, (streams,), gaps, traps)
    return "There are as many gaps as arrivals, and none is lost."


@exercise("trim_both_ends", "trim both ends")
def trim_both_ends(steady_part: Any) -> Findings:
    cases: inputs.Cases = [
        ([[4, 5, 6, 5], [5, 5, 4, 4, 5, 6]], 7),
        ([[6, 4, 4], [4, 4, 4], [5, 6, 4, 6]], 4.5),
        ([[0.5, 2.25, 1.25, 1], [2.75, 1.75, 3], [0.75, 1, 1.5, 1.5]], 1.5),
    ]
    for streams, warmup in cases:
        times, end = np.cumsum(qlib.superpose(streams)), min(map(sum, streams))
        wanted = times[(times > warmup) & (times <= end)]
        if same(call(steady_part, *copies([streams, warmup])), wanted[:-1]):
            continue  # stopping just before that last visit is as good
        after = times[times > warmup]
        by_first = after[after <= sum(streams[0])]
        late = "The thin end is still there. Stop as soon as *any* patient runs out of visits."
        traps = {
            "Nothing is trimmed yet.": times,
            late: after,
            late + " You stop at the last.": after[:-1],
            "The patient who finishes first need not be `streams[0]`. Look at them all.": by_first,
            "Nothing is left. Keep the times from the argument `warmup` to the earliest last "
            "visit. A patient's last visit is at the sum of their gaps.": [],
            "The start, when all patients are in step, is still there.": times[times <= end],
            "Return the arrival times, not the gaps.": np.diff(wanted),
        }
        yield gives(steady_part, (streams, warmup), wanted, traps)
    return "What is left is the steady state, with every patient still coming."


@exercise("gap_excess", "the rest of a gap")
def gap_excess(excess: Any) -> Findings:
    for values, s in [([1, 5, 3, 0.5], 2), (inputs.GAPS[1], 0.5)]:
        gaps = np.array(values)
        traps = {
            "Those are the right gaps. Now subtract `s` from each.": gaps[gaps > s],
            "Leave out the gaps that are not longer than `s`.": gaps - s,
            "Leave out the short gaps. Do not turn them into 0.": np.maximum(gaps - s, 0),
            "A gap of exactly `s` is not longer than `s`.": gaps[gaps >= s] - s,
            "Return every excess, not their mean.": np.mean(gaps[gaps > s] - s),
        }
        yield gives(excess, (gaps, s), gaps[gaps > s] - s, traps)
    call(excess, gaps, s)
    if not same(gaps, values):
        raise NotYet("The function changes the array that it is given. Make a new array instead.")
    return "These are the times still to go, once `s` has passed with no arrival."


@exercise("counts_per_interval", "arrivals per interval")
def counts_per_interval(count_arrivals: Any) -> Findings:
    for values, width, end in [
        ([0.5, 1, 1.5, 4.5, 5.5, 7], 2, 8),
        ([2.5, 4, 4, 6], 2.5, 12.5),
        ([0.05, 0.42, 0.47, 0.95], 0.1, 1),
    ]:
        times = np.array(values)
        counts = np.histogram(times, np.linspace(0, end, round(end / width) + 1))[0]
        closed_right = np.bincount(np.ceil(times / width).astype(int) - 1, minlength=len(counts))
        if same(call(count_arrivals, times.copy(), width, end), closed_right):
            continue  # an arrival on an edge may count on either side of it
        too_few = np.histogram(times, np.linspace(0, end, len(counts)))[0]
        traps = {
            "The last interval is missing. The edges must include `end`.": counts[:-1],
            "An interval with no arrival counts too, as 0.": counts[counts > 0],
            "There is one interval too few. You need one more edge than intervals.": too_few,
            "There is one interval too many. The last one stops at `end`.": [*counts, 0],
            "The intervals must run from 0 to `end`.": np.histogram(times, len(counts))[0],
        }
        yield gives(count_arrivals, (times, width, end), counts, traps)
    return "Counts like these are often all that a till or a turnstile records."


@exercise("poisson_shares", "what the counts should be")
def poisson_shares(poisson_shares: Any) -> Findings:
    for rate, width, largest in [(2, 1.5, 4), (0.5, 10, 8), (0.7, 2.5, 3)]:
        k = np.arange(largest + 1)
        shares = stats.poisson.pmf(k, rate * width)
        traps = {
            "That stops one short. `largest` itself must be included.": shares[:-1],
            "An interval can be empty, so start at 0.": shares[1:],
            "The mean count is the rate times the width.": stats.poisson.pmf(k, rate),
            "Multiply the rate by the width.": stats.poisson.pmf(k, width / rate),
            "Those are cumulative. Use `pmf`.": np.cumsum(shares),
        }
        yield gives(poisson_shares, (rate, width, largest), shares, traps)
    return "They add up to a little under 1, because a Poisson count has no upper limit."


def _sorted_ecdf(ecdf: Any) -> Iterator[Finding]:
    """Compare the ECDF of samples without ties, on which every fair method agrees."""
    for sample in ([7, 2, 5, 3], [0.4, 0.1, 0.25, 0.9, 0.3], [6]):
        got = call(ecdf, list(sample))
        if as_list(got, 2, "Return two things, the values and the heights.")[0] is None:
            raise NotYet("Your values are `None`. `sample.sort()` sorts in place: use `sorted`.")
        (values, tops), n = qlib.ecdf(sample), len(sample)
        traps = {
            FEET: (values, tops - 1 / n),
            COUNTS: (values, n * tops),
            "Sort the values first.": (sample, tops),
            "The two are swapped: the values come first.": (tops, values),
            "The last height is missing. A range stops before its end.": (values, tops[:-1]),
        }
        yield gives(ecdf, (sample,), (values, tops), traps)
