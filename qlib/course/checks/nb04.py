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

LEFT_LIMITS = (
    "Those are the left limits, the heights just before the jumps. The height at a value counts "
    "that value too, so the first height is not 0."
)
COUNTS = "Those are counts. Divide by the size of the sample, so that the last height is 1."
TIES = "Equal values make one jump, which is larger than the jump of a single value."
NO_TOTAL = "Those are the sizes of the jumps. The heights are their cumulative sums."
DISTINCT = "Divide by the size of the whole sample, not by the number of distinct values."
FIRST_GAP = "The first interarrival time is missing. It lasts from time 0 to the first arrival."


@exercise("ecdf_by_hand", "an empirical CDF by hand")
def ecdf_by_hand(jumps: Any, heights: Any) -> str:
    sample = [3.2, 4, 4, 1.3, 8.5, 9]
    values, tops = qlib.ecdf(sample)
    unsorted = "List the jumps from left to right, and each only once."
    expect_worked_out(
        "`jumps`",
        jumps,
        values,
        "The empirical CDF jumps at each distinct value of the sample, and nowhere else.",
        {
            TIES: sorted(sample),
            unsorted: sample,
            "Sort the values, from the smallest to the largest.": list(dict.fromkeys(sample)),
        },
    )
    traps = {
        LEFT_LIMITS: [0, *tops[:-1]],
        COUNTS: 6 * tops,
        NO_TOTAL: np.diff(tops, prepend=0),
        "There are six values, and both 4s count.": np.arange(1, 6) / 5,
        "Give one height for each of the five jumps.": np.arange(1, 7) / 6,
        "The height at 4 counts both 4s, because both are less than or equal to 4.": np.array(
            [1, 2, 3, 5, 6]
        )
        / 6,
    }
    advice = "At each jump, count the values at or below it, and divide by 6."
    expect_worked_out("The jumps are right, but `heights`", heights, tops, advice, traps, 0.007)
    return "The two 4s make one jump of twice the size."


@exercise("ecdf_plain", "the empirical CDF in plain Python")
def ecdf_plain(ecdf_plain: Any) -> Findings:
    yield from _sorted_ecdf(ecdf_plain)
    return "After sorting, the rank of a value gives its height, so no counting is needed."


@exercise("ecdf_numpy", "the empirical CDF with numpy")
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
    return "The second function is also correct for tied values, which are common in rounded data."


@exercise("frozen_uniform", "a frozen distribution")
def frozen_uniform(patient: Any, three: Any, sample: Any) -> str:
    patient = as_distribution(patient, "`patient`")
    traps = {"The second parameter, `scale`, is the width and not the upper end.": [4, 10]}
    expect("The range of `patient`", patient.ppf([1e-9, 1]), [4, 6], traps)
    if not same(patient.cdf([4.5, 5]), [0.25, 0.5]):
        raise NotYet(
            "`patient` has values from 4 to 6, but it is not uniform. Use `stats.uniform`."
        )
    for name, given, size in [("three", three, 3), ("sample", sample, 300)]:
        gaps = as_numbers(given, size, f"`{name}` should hold {size} values. Give `rvs` a `size`.")
        if min(gaps) < 4 or max(gaps) > 6 or np.ptp(gaps) == 0 or not np.mod(gaps, 1).any():
            raise NotYet(f"`{name}` is {shown(gaps)}. Draw each of its values from `patient`.")
    expect_drawn("300 interarrival times", gaps, qlib.uniform(low=4, high=6), in_order=True)
    return f"The mean of your 300 interarrival times is {np.mean(gaps):.2f} weeks."


@exercise("bar_heights", "the height of a bar")
def bar_heights(bar_heights: Any) -> Findings:
    for sample, edges in inputs.BINNED:
        counts, widths, n = np.histogram(sample, edges)[0], np.diff(edges), len(sample)
        traps = {
            "Those are the counts. Divide by the size of the sample and by the width.": counts,
            "Divide by the width too, so that the areas add up to 1.": counts / n,
            "Divide by the size of the sample as well.": counts / widths,
            "Divide by the sample's size, not the number of bins.": counts / len(counts) / widths,
            "You multiplied by the width. Are brackets missing?": counts / n * widths,
            "These bins differ in width. Use the width of each bin.": counts / (n * widths[0]),
        }
        yield gives(bar_heights, (np.array(sample), np.array(edges)), counts / (n * widths), traps)
    return "The area of a bar is a fraction of the sample, so a narrow bar can be taller than 1."


@exercise("ks_distance", "the KS statistic")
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
        tops, lefts = np.arange(1, n + 1) / n, np.arange(n) / n
        shifted = np.abs([lefts - cdf, lefts - 1 / n - cdf])
        unsorted = np.abs(np.array([tops, lefts]) - distribution.cdf(sample))
        traps = {
            "You compared the CDF only with the height k / n after each jump. Compare it with the "
            "left limit (k − 1) / n too.": max(abs(tops - cdf)),
            "You looked only where the empirical CDF is above the CDF. It can also be below, and "
            "that distance is largest just before a jump.": max(tops - cdf),
            "You compared the CDF only with the left limit (k − 1) / n before each jump. Compare "
            "it with the height k / n too.": max(abs(lefts - cdf)),
            "You looked only where the empirical CDF is below the CDF. It can also be above.": max(
                cdf - lefts
            ),
            "Sort the sample first.": unsorted.max(),
            "It looks as if your k starts at 0. The smallest value has k = 1.": shifted.max(),
        }
        wanted = qlib.ks_distance(sample, distribution)
        yield gives(ks_distance, (sample, distribution), wanted, traps)
    return "From here on you may use `qlib.ks_distance`, which takes the same two arguments."


@exercise("one_patient_exponential", "is one patient exponential?")
def one_patient_exponential(rival: Any, distance: Any, rejected: Any) -> str:
    rival = as_distribution(rival, "Your model")
    distance = as_number(distance, "The KS statistic")
    mean = float(rival.mean())
    if not same(mean, 5, 0.15):  # the sample's own mean is a fair choice too
        why = cause(mean, {"It looks as if the rate and the mean are swapped.": 1 / 5}, 0.01)
        raise NotYet(
            f"Your model has a mean of {mean:.3g} weeks, but the patient's mean is 5.{why}"
        )
    if not same(rival.cdf([mean, 3 * mean]), 1 - np.exp([-1, -3])):
        raise NotYet("Your model has the right mean, but it is not exponential.")
    advice = "Give `qlib.ks_distance` the sample `one_patient`, and then your exponential model."
    expect_worked_out("The KS statistic", distance, float(rival.cdf(4)), advice, tolerance=0.015)
    if not same(rejected, True):
        raise NotYet(
            f"`rejected` is {shown(rejected)}. It should be `True` if the KS statistic is above "
            "the critical value for 300 values, and `False` if not."
        )
    return f"The means agree, but the statistic {distance:.2f} is far above the critical value."


@exercise("merge_by_hand", "merging by hand", partial=True)
def merge_by_hand(arrivals: Any, gaps: Any, height_at_2: Any) -> str:
    first, second = [4, 3, 1.2, 5], [2, 0.5, 9]
    merged = qlib.superpose([first, second])
    own_times = [*np.cumsum(first), *np.cumsum(second)]
    traps: dict[str, Any] = {
        "Find the arrival times of each stream first, and sort those.": sorted(first + second),
        "Those are the right times. Now put them in order.": own_times,
        "Both streams start at time 0, and not one after the other.": np.cumsum(first + second),
    }
    advice = "Take the cumulative sums of each stream, and then sort all seven times."
    expect_worked_out("`arrivals`", arrivals, sorted(own_times), advice, traps)
    if is_list(gaps) and same([gap for gap in gaps if gap is not ...], merged[1:]):
        raise NotYet(f"The arrivals are right. {FIRST_GAP}")
    advice = "Subtract from each arrival time the one before it. For the first, subtract 0."
    traps = {
        FIRST_GAP: [0, *merged[1:]],
        "Keep the interarrival times in the order of the arrivals.": np.sort(merged),
    }
    expect_worked_out("`gaps`", gaps, merged, advice, traps)
    traps = {
        "The interarrival time of exactly 2 counts too.": 4 / 7,
        "That is the count. Divide by the number of interarrival times.": 5,
    }
    advice = "Find the fraction of the seven interarrival times that are at most 2."
    expect_worked_out("`height_at_2`", height_at_2, np.mean(merged <= 2), advice, traps, 0.007)
    return "To merge streams, sort their arrival times together and then take differences."


@exercise("superpose", "superposition")
def superpose(superpose: Any) -> Findings:
    for streams in inputs.STREAMS:
        gaps, flat = qlib.superpose(streams), np.concatenate(streams)
        joined = np.concatenate([np.cumsum(stream) for stream in streams])
        traps = {
            FIRST_GAP: gaps[1:],
            "Those are the arrival times. Return the differences between them.": np.cumsum(gaps),
            "Sort the times before you take differences.": np.diff(joined, prepend=0),
            "Turn each stream into arrival times before you merge.": np.diff(np.sort([0, *flat])),
            "Every stream starts at time 0. Add up the times of each stream separately.": flat,
            "Only the first two streams are merged.": qlib.superpose(streams[:2]),
        }
        yield gives(superpose, (streams,), gaps, traps)
    return "The merged process has one interarrival time for each arrival."


@exercise("trim_both_ends", "removing the end effects")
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
        late = "The end of the run is still included. Stop when the *first* patient finishes."
        traps = {
            "No arrival times have been removed.": times,
            late: after,
            late + " You stop when the last patient finishes.": after[:-1],
            "The patient who finishes first is not always `streams[0]`.": by_first,
            "Nothing is left. Keep the times from the argument `warmup` to the earliest last "
            "visit. The time of a last visit is the sum of a stream's interarrival times.": [],
            "The warm-up period is still included.": times[times <= end],
            "Return the arrival times, and not the interarrival times.": np.diff(wanted),
        }
        yield gives(steady_part, (streams, warmup), wanted, traps)
    return "In the remaining period, the warm-up is over and no patient has finished."


@exercise("gap_excess", "the excess over s")
def gap_excess(excess: Any) -> Findings:
    for values, s in [([1, 5, 3, 0.5], 2), (inputs.GAPS[1], 0.5)]:
        gaps = np.array(values)
        traps = {
            "You selected the right values. Now subtract `s` from each.": gaps[gaps > s],
            "Leave out the values that are not greater than `s`.": gaps - s,
            "Leave out the small values. Do not turn them into 0.": np.maximum(gaps - s, 0),
            "A value of exactly `s` is not greater than `s`, so leave it out.": gaps[gaps >= s] - s,
            "Return every excess, not their mean.": np.mean(gaps[gaps > s] - s),
        }
        yield gives(excess, (gaps, s), gaps[gaps > s] - s, traps)
    call(excess, gaps, s)
    if not same(gaps, values):
        raise NotYet("The function changes the array that it is given. Make a new array instead.")
    return "Each excess is the remaining time until an arrival, after a time `s` without one."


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
    return "Many real systems record only such counts, and not the time of each arrival."


@exercise("poisson_shares", "the Poisson probabilities")
def poisson_shares(poisson_shares: Any) -> Findings:
    for rate, width, largest in [(2, 1.5, 4), (0.5, 10, 8), (0.7, 2.5, 3)]:
        k = np.arange(largest + 1)
        wanted = stats.poisson.pmf(k, rate * width)
        traps = {
            "The last probability is missing. Include `largest` itself.": wanted[:-1],
            "An interval can be empty, so start at 0.": wanted[1:],
            "The mean count is the rate times the width.": stats.poisson.pmf(k, rate),
            "Multiply the rate by the width.": stats.poisson.pmf(k, width / rate),
            "Those are cumulative probabilities. Use `pmf`.": np.cumsum(wanted),
        }
        yield gives(poisson_shares, (rate, width, largest), wanted, traps)
    return "These probabilities add up to less than 1, because larger counts are also possible."


def _sorted_ecdf(ecdf: Any) -> Iterator[Finding]:
    """Compare the empirical CDF of samples without ties, on which every fair method agrees."""
    for sample in ([7, 2, 5, 3], [0.4, 0.1, 0.25, 0.9, 0.3], [6]):
        got = call(ecdf, list(sample))
        if as_list(got, 2, "Return two things, the values and the heights.")[0] is None:
            raise NotYet("Your values are `None`. `sample.sort()` sorts in place: use `sorted`.")
        (values, tops), n = qlib.ecdf(sample), len(sample)
        traps = {
            LEFT_LIMITS: (values, tops - 1 / n),
            COUNTS: (values, n * tops),
            "Sort the values first.": (sample, tops),
            "The two are swapped: the values come first.": (tops, values),
            "The last height is missing. A range stops before its end.": (values, tops[:-1]),
        }
        yield gives(ecdf, (sample,), (values, tops), traps)
