"""Checks for notebook 13: generators and their tests, rejection, and variance reduction.

No check depends on the order in which random numbers are drawn. The antithetic checks hand the
student a function that records its arguments, and judge the interval by what was recorded.
"""

import math
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy import optimize, stats

import qlib
from qlib.course.chance import SIGMAS, averages, expect_drawn, expect_seeded, expect_unrelated
from qlib.course.compare import Finding, Findings, call, cause, copies, equals, gives, settle
from qlib.course.exercises import NotYet, exercise
from qlib.course.forms import as_limits, as_list, as_number, as_numbers, is_list, same
from qlib.course.problems import Part, expect_parts
from qlib.course.showing import call_text, shown

OVERFLOW = (
    "The product of the multiplier and the state does not fit in a number of fixed width: a numpy "
    "integer overflows, and a float loses its last digits. Keep the state in an ordinary Python "
    "`int`, and not in an entry of a numpy array."
)
ZERO_SEED = (
    "With a seed of 0 and no increment, every state is 0, because the multiplier times 0 is 0."
)
HALVES = (
    "That interval counts the two results of a pair as independent, but they are "
    "correlated. Calculate the mean of each pair, and make the interval from these means only."
)
MIRRORED_VARIATES = (
    "Mirror the uniform numbers, and not the variates. A mirrored variate does not have the right "
    "distribution. Calculate the second result of a pair from 1 − U, in the same way as you "
    "calculate the first result from U."
)
SAMPLE_MEAN = (
    "This happens when the mean of the control is taken from the sample. The corrections then add "
    "up to 0, so the estimate does not improve, and the narrower interval is false. Subtract the "
    "exact mean of the control, which you know from the model."
)
LOW_BOUND = (
    "Wherever the rate is above the bound, thinning keeps every candidate and still makes too few "
    "arrivals."
)
CAFETERIA = np.polynomial.Polynomial([20, 0, 60, -15])
CUSTOMERS = 100


@exercise("lcg_by_hand", "a generator by hand", partial=True)
def lcg_by_hand(answers: Any) -> str:
    periods = {a: _states(1, a, 0, 13, 12).index(1) + 1 for a in (2, 4, 5, 7)}
    method = "Start from 1. Multiply, take the remainder, and count the steps until you are at 1."
    parts = {
        f"b_period_{a}": Part(
            period,
            method,
            {
                "That counts the state 1 twice. Count the steps, or the different states.": (
                    period + 1
                ),
                "Count also the last step, which returns to the state 1.": period - 1,
            },
        )
        for a, period in periods.items()
    }
    expect_parts(
        answers,
        a_states=Part(
            _states(1, 6, 0, 13, 4),
            "Multiply the previous state by 6, and take the remainder after division by 13.",
            {
                "That list begins with the seed. Begin with the state after it.": [1, 6, 10, 8],
                "Take the remainder after division by 13 in every step.": [6, 36, 216, 1296],
            },
        ),
        **parts,
        c_period_from_zero=Part(
            1,
            f"{ZERO_SEED} How many steps does it take until a state repeats?",
        ),
    )
    return "The period depends on the multiplier, and a seed of 0 gives nothing but zeros."


@exercise("lcg_states", "a generator in code")
def lcg_states(lcg: Any) -> Findings:
    small = [(1, 6, 0, 13, 5), (7, 5, 3, 16, 6), (0, 21, 1, 100, 4), (3, 1, 4, 9, 1)]
    settle(gives(lcg, args, _states(*args), _lcg_traps(*args), 0) for args in small)
    for args in [
        (1, 16807, 0, 2**31 - 1, 10_000),
        (1, 48271, 0, 2**31 - 1, 10_000),
        (12345, 2**31 - 19, 7, 2**61 - 1, 6),
    ]:
        try:
            with np.errstate(over="ignore"):
                got = call(lcg, *args)
        except OverflowError:
            raise NotYet(f"{call_text(lcg, *args)} raised an `OverflowError`. {OVERFLOW}") from None
        got = as_list(got, args[-1], f"{call_text(lcg, *args)} should give {args[-1]} states.")
        for n, (state, right) in enumerate(zip(got, _states(*args), strict=True), start=1):
            if int(state) != right:
                raise NotYet(
                    f"Your function is right for small numbers. But in {call_text(lcg, *args)}, "
                    f"state number {n} is {int(state)}, and it should be {right}. {OVERFLOW}"
                )
    for args in [(0, 6, 0, 13, 4), (0, 16807, 0, 2**31 - 1, 3)]:
        try:
            got = lcg(*args)
        except ValueError:
            continue
        yield Finding(
            f"{call_text(lcg, *args)} gave {shown(got)}. {ZERO_SEED} Raise a `ValueError` in this "
            "case.",
            {},
        )
    return "The same four numbers always give the same states, on every computer."


@exercise("chi_square_uniformity", "the test of uniformity")
def chi_square_uniformity(uniformity_test: Any) -> Findings:
    for uniforms, bins in _samples():
        counts = np.histogram(uniforms, bins, (0, 1))[0]
        expected = len(uniforms) / bins
        others = {
            "Your bins run from the smallest value to the largest. They must run from 0 to 1.": (
                _statistic(np.histogram(uniforms, bins)[0], expected)
            ),
            "Do not round to the nearest bin. The bin of `u` is `int(u * bins)`.": _statistic(
                np.bincount(np.round(uniforms * bins).astype(int) % bins, minlength=bins), expected
            ),
        }
        freedom = {"The counts have a fixed sum, so there are k − 1 degrees of freedom.": bins}
        args = (uniforms, bins)
        yield from _chi_square(uniformity_test, args, counts, expected, bins - 1, others, freedom)
    return "This test looks only at how many values are in each bin, and not at their order."


@exercise("chi_square_pairs", "the test of pairs")
def chi_square_pairs(pair_test: Any) -> Findings:
    def squares(first: np.ndarray, second: np.ndarray, bins: int) -> np.ndarray:
        return np.histogram2d(first, second, bins, [(0, 1), (0, 1)])[0].ravel()

    for u, bins in _samples():
        counts, half = squares(u[::2], u[1::2], bins), len(u) // 2
        expected, overlapping = half / bins**2, squares(u[:-1], u[1:], bins)
        others = {
            "Your pairs overlap, so they are not independent. Use each number in one pair only.": (
                _statistic(overlapping, overlapping.mean())
            ),
            "Your pairs overlap, so there are too many. Use each number in one pair only.": (
                _statistic(overlapping, expected)
            ),
            "A pair consists of two successive numbers, not of one from each half of the list.": (
                _statistic(squares(u[:half], u[half:], bins), expected)
            ),
            "The number of pairs is half the number of values. Use it for the expected count.": (
                _statistic(counts, 2 * expected)
            ),
            "There are k² squares. Divide the number of pairs by k² for the expected count.": (
                _statistic(counts, half / bins)
            ),
        }
        freedom = {
            "There are k² squares, so there are k² − 1 degrees of freedom.": bins - 1,
            "That uses (k − 1)² degrees of freedom. Only the total of the k² counts is fixed, so "
            "there are k² − 1.": (bins - 1) ** 2,
            "The counts have a fixed sum, so there are k² − 1 degrees of freedom.": bins**2,
        }
        yield from _chi_square(pair_test, (u, bins), counts, expected, bins**2 - 1, others, freedom)
    return "This test can detect that one number depends on the number before it."


@exercise("rejection_sampling", "acceptance–rejection")
def rejection_sampling(accepted_values: Any) -> Findings:
    def beta_density(x: Any) -> Any:
        return 20 * x * (1 - x) ** 3

    def rising_density(x: Any) -> Any:
        return 3 * x**2

    def flat_density(x: Any) -> Any:
        return 1 + 0 * x

    rng, grid, candidates = np.random.default_rng(13), np.linspace(0, 1, 2001), 6000
    needs = "Return a list of the accepted values, each of them one number."
    for density, height, distribution in [
        (rising_density, 4, stats.beta(3, 1)),  # first, because it tells the mistakes apart
        (beta_density, 135 / 64, stats.beta(2, 4)),
    ]:
        args = (density, height, candidates, rng)
        values = as_numbers(call(accepted_values, *args), None, needs)
        case, p, f = call_text(accepted_values, *args), 1 / height, density(grid)
        if len(values) and values.max() > 1:
            raise NotYet(
                f"{case} gave the value {values.max():.3g}, but a candidate lies between 0 and 1. "
                "Keep the position x of an accepted point, and not its height."
            )
        leeway = SIGMAS * math.sqrt(p * (1 - p) / candidates)
        traps = {
            "Draw exactly `candidates` candidates, and return only those that you accept.": 1,
            "You kept the points above the density. Keep those below it.": 1 - p,
            "The height of a point must be uniform between 0 and `height`, not between 0 and 1.": (
                np.minimum(f, 1).mean()
            ),
            "Draw separate uniform numbers for the position and the height of a point.": np.mean(
                height * grid < f
            ),
        }
        if not same(fraction := len(values) / candidates, p, leeway):
            raise NotYet(
                f"{case} gave {len(values)} values, and about {candidates * p:.0f} candidates "
                f"should be accepted.{cause(fraction, traps, leeway)}"
            )
        expect_drawn("accepted values", values, distribution)
    expect_seeded(accepted_values, beta_density, 2.5, 80, parts=lambda values: [list(values)])
    for count in (1, 7):
        values = as_numbers(call(accepted_values, flat_density, 1, count, rng), None, needs)
        what = f"With a density of 1, a height of 1 and `candidates={count}`, the number of values"
        yield equals(what, len(values), count)
    return "The method needs only the density. It does not need the inverse of the CDF."


@exercise("thinned_arrivals", "thinning")
def thinned_arrivals(thinned_arrivals: Any, bound: Any) -> str:
    def wave_rate(t: Any) -> Any:
        return 12 + 3 * np.sin(4 * t)

    def rising_rate(t: Any) -> Any:
        return 1 + 4 * t**2

    rng = np.random.default_rng(13)
    for rate, limit, until in [(rising_rate, 11, 1.5), (wave_rate, 15.5, 1.7)]:
        args = (rate, limit, until, rng)
        case, days = call_text(thinned_arrivals, *args), _days(thinned_arrivals, args, until)
        grid = np.linspace(0, until, 3001)
        rates = rate((grid[1:] + grid[:-1]) / 2)
        integral = np.append(0, np.cumsum(rates * np.diff(grid)))
        counts, mean = np.array([len(day) for day in days]), integral[-1]
        traps = {
            "You keep almost every candidate. Keep a candidate at time t with the probability "
            "`rate(t) / bound`.": limit * until,
            "You keep the candidates that you should remove.": limit * until - mean,
            "`rng.exponential` takes the mean interarrival time, which is `1 / bound`.": (
                mean / limit**2
            ),
            "Your candidates arrive at a rate that is below the peak, such as `rate(0)` or the "
            "rate at the previous candidate. They must arrive at the constant rate `bound`, so "
            "draw every time between two candidates with the mean `1 / bound`.": np.minimum(
                rates, rate(0)
            ).mean()
            * until,
        }
        what = f"In {len(days)} calls of {case}, the numbers of arrivals"
        found = averages(what, counts, mean, math.sqrt(mean), traps)
        if found.complaint and counts.mean() < mean and not any(found.fits.values()):
            raise NotYet(
                f"{found.complaint} Make sure that your candidates arrive at the rate `bound`, and "
                f"not at a rate below the peak. {LOW_BOUND}"
            )
        settle([found])
        if len(days) >= 200 and not 0.4 < counts.var() / mean < 2.2:
            raise NotYet(
                f"{what} have the variance {counts.var():.3g}. For a Poisson process it equals the "
                f"mean, {mean:.3g}. The candidates must themselves be a Poisson process, so their "
                "number is random."
            )
        places = np.interp(np.concatenate(days), grid, integral) / mean
        if stats.kstest(places, "uniform").pvalue < 1e-7:
            raise NotYet(
                f"{case} gives the right number of arrivals, but not at the right times. Use the "
                "rate at the time of the candidate, and a new uniform number for each candidate."
            )
    expect_seeded(thinned_arrivals, wave_rate, 16, 3, parts=lambda times: [list(times)])
    _require_bound(bound)
    return "Any bound at or above the peak is correct. The peak needs the fewest candidates."


@exercise("hourly_count_test", "test the counts")
def hourly_count_test(count_test: Any) -> Findings:
    hours = np.arange(5)
    integral, rates = CAFETERIA.integ()(hours), CAFETERIA(hours)
    use = "The expected count is the integral of the rate over the hour, times the number of days."
    for counts, days in [([371, 1012, 1601, 990], 10), ([96, 330, 441, 335], 3)]:
        means = {
            f"That uses the rate at the start of each hour. {use}": days * rates[:-1],
            f"That uses the rate at the end of each hour. {use}": days * rates[1:],
            f"That uses the rate in the middle of each hour. {use}": days
            * CAFETERIA(hours[1:] - 0.5),
            "That uses the integral from time 0. Subtract its value at the start of the hour.": (
                days * integral[1:]
            ),
            "That uses the integral over the wrong hours. The first hour runs from t = 0 to t = 1, "
            "and the last from t = 3 to t = 4.": days * np.diff(CAFETERIA.integ()(hours + 1)),
            "The counts are totals, so multiply each integral by the number of days.": (
                np.diff(integral)
            ),
            f"That scales the expected counts to the observed total. {use}": (
                sum(counts) * np.diff(integral) / integral[-1]
            ),
        }
        others = {why: _statistic(np.array(counts), mean) for why, mean in means.items()}
        freedom = {"The total of these counts is not fixed, so there are 4 degrees of freedom.": 3}
        expected = days * np.diff(integral)
        yield from _chi_square(
            count_test, (counts, days), np.array(counts), expected, 4, others, freedom
        )
    return "This test compares your simulation with a result that you derived without it."


@exercise("antithetic_mean", "antithetic variates")
def antithetic_mean(antithetic_interval: Any) -> Findings:
    rng = np.random.default_rng(13)
    cases: list[tuple[Callable[[Any], Any], int]] = [(np.exp, 400), (lambda u: 2 + 9 * u**3, 7)]
    for function, pairs in cases:
        seen: list[float] = []

        def g(u: Any, function: Any = function, seen: list[float] = seen) -> Any:
            seen.extend(np.ravel(u))
            return function(np.asarray(u)[()])

        got = call(antithetic_interval, g, pairs, rng)
        case, u = call_text(antithetic_interval, g, pairs, rng), np.unique(np.round(seen, 13))
        if len(u) and not 0 <= u[0] <= u[-1] <= 1:
            raise NotYet(
                f"{case} gave `g` numbers from {u[0]:.3g} to {u[-1]:.3g}, and they should lie "
                f"between 0 and 1. {MIRRORED_VARIATES}"
            )
        mirrored = np.allclose(u + u[::-1], 1, rtol=0, atol=1e-9)
        if len(u) == pairs and not mirrored:
            raise NotYet(f"{case} calculated g(U), but never g(1 − U). {MIRRORED_VARIATES}")
        if len(u) != 2 * pairs:
            raise NotYet(
                f"{case} gave `g` {len(u)} different numbers, and {pairs} pairs need {2 * pairs}. "
                "Draw one new uniform number U for each pair, and use both U and 1 − U."
            )
        if not mirrored:
            raise NotYet(
                f"In {case}, the numbers that you gave to `g` do not form pairs U and 1 − U. Draw "
                "U once for each pair, store it, and use it for both results."
            )
        expect_drawn("values of min(U, 1 − U)", u[:pairs], stats.uniform(0, 0.5), in_order=True)
        yield _pair_interval(case, got, function(u[:pairs]), function(u[::-1][:pairs]))
    expect_seeded(antithetic_interval, np.exp, 5, parts=lambda got: [list(as_limits(got))])
    return "The pairs are independent of each other, so the usual interval applies to their means."


@exercise("antithetic_queue", "antithetic runs of a queue")
def antithetic_queue(antithetic_wait: Any) -> Findings:
    rng = np.random.default_rng(13)
    runs: list[Any] = []

    def mean_wait(gaps: Any, services: Any) -> float:
        runs.append(_recorded(gaps, services))
        return lindley_mean(*runs[-1])

    for rate, pairs in [(0.5, 20), (0.8, 7)]:
        runs.clear()
        args = (mean_wait, rate, pairs, rng)
        case = call_text(antithetic_wait, *args)
        try:
            with np.errstate(invalid="raise"):
                got = call(antithetic_wait, *args)
        except FloatingPointError:
            raise NotYet(
                f"{case} took the logarithm of a negative number. {MIRRORED_VARIATES}"
            ) from None
        times = np.unique(runs, axis=0) if runs else np.empty(0)
        if len(times) != 2 * pairs:
            raise NotYet(
                f"{case} gave `mean_wait` {len(times)} different runs, and {pairs} pairs need "
                f"{2 * pairs}. Draw new uniform numbers for each pair. Make one run from the "
                "numbers U, and one from the numbers 1 − U."
            )
        other = _partners("interarrival times", times[:, 0], rate)
        if not np.array_equal(other, _partners("service times", times[:, 1], 1)):
            raise NotYet(
                "A run must be the mirror of one other run, in both its interarrival times and its "
                "service times."
            )
        first = np.flatnonzero(np.arange(2 * pairs) < other)
        gaps, services = times[first, 0].ravel(), times[first, 1].ravel()
        expect_drawn("interarrival times", gaps, qlib.exponential(rate=rate))
        expect_drawn("service times", services, qlib.exponential(rate=1))
        expect_unrelated("interarrival times and service times", gaps, services)
        waits = np.array(list(map(lindley_mean, times[:, 0], times[:, 1])))
        yield _pair_interval(case, got, waits[first], waits[other[first]])
    expect_seeded(antithetic_wait, mean_wait, 0.7, 3, parts=lambda got: [list(as_limits(got))])
    return "Each of the two runs of a pair is a correct run of the M/M/1 queue."


@exercise("control_variate_queue", "a control variate for a queue")
def control_variate_queue(controlled_wait: Any) -> Findings:
    rng = np.random.default_rng(13)
    for rate, count, customers in [(0.8, 12, 100), (0.4, 9, 30)]:
        runs = [
            (rng.exponential(1 / rate, customers), rng.exponential(1, customers))
            for _ in range(count)
        ]
        y = np.array([lindley_mean(*run) for run in runs])
        c = np.array([services.mean() - gaps.mean() for gaps, services in runs])
        b, known = np.cov(y, c)[0, 1] / c.var(ddof=1), 1 - 1 / rate
        mean = (
            "The exact mean of the control is the mean service time, 1, minus 1 / `arrival_rate`."
        )
        samples = {
            "That is the interval without the control. Use the corrected results.": y,
            "Subtract the correction. Adding it makes the variance larger.": y + b * (c - known),
            "That uses b = 1. Estimate b from the runs.": y - (c - known),
            f"That leaves out the mean of the control. {mean}": y - b * c,
            f"The mean of your control has the wrong sign. {mean}": y - b * (c + known),
            f"That always uses the arrival rate 0.9. {mean}": y - b * (c - 1 + 1 / 0.9),
            f"That uses the rate as a mean time. {mean}": y - b * (c - 1 + rate),
            "`np.cov` divides by n − 1, so `np.var` needs `ddof=1`.": (
                y - b * count / (count - 1) * (c - known)
            ),
            "For b, divide the covariance by the variance of the control, not of the results.": (
                y - b * c.var() / y.var() * (c - known)
            ),
        }
        traps = {why: _limits(sample) for why, sample in samples.items()}
        got = _one_interval(call(controlled_wait, *copies([runs, rate])))
        what = f"For {count} runs that the check drew with `arrival_rate={rate}`, your interval"
        if same(got.mean(), y.mean()) and not same(got, _limits(y), 2e-4):
            raise NotYet(f"{what} has the plain mean of the results as its centre. {SAMPLE_MEAN}")
        yield equals(what, got, _limits(y - b * (c - known)), traps, 2e-4)
    return "The control needs no extra runs, only a quantity whose exact mean you know."


def lindley_mean(gaps: Any, services: Any) -> float:
    """Return the mean waiting time of one run, at one server that starts idle."""
    walk = np.append(0, np.cumsum(services[:-1] - gaps[1:]))
    return float(np.mean(walk - np.minimum.accumulate(walk)))


def _states(seed: int, multiplier: int, increment: int, modulus: int, count: int) -> list[int]:
    states = [seed]
    for _ in range(count):
        states.append((multiplier * states[-1] + increment) % modulus)
    return states[1:]


def _lcg_traps(seed: int, a: int, c: int, m: int, count: int) -> dict[str, Any]:
    right = _states(seed, a, c, m, count)
    return {
        "The list should begin with the state after the seed.": [seed, *right[:-1]],
        "Leave the seed out of the list.": [seed, *right],
        "Return the states themselves. Do not divide them by the modulus.": np.divide(right, m),
        "Add the increment before you take the remainder.": _states(seed, a, 0, m, count),
        "Calculate each state from the previous state, and not from the seed.": right[:1] * count,
    }


def _samples() -> list[tuple[np.ndarray, int]]:
    """Return numbers to test, and their bins. Some bins are empty, and some numbers on an edge."""
    few = np.array([0.1, 0.25, 0.6, 0.05, 0.3, 0.5, 0.2, 0.7, 0.0, 0.45, 0.15, 0.4])
    rng = np.random.default_rng(13)
    return [(few, 4), (rng.random(302) ** 1.15, 5), (rng.random(90), 3)]


def _statistic(counts: np.ndarray, expected: Any) -> float:
    return float(np.sum((counts - expected) ** 2 / expected))


def _chi_square(
    test: Any,
    args: tuple[Any, ...],
    counts: np.ndarray,
    expected: Any,
    freedom: int,
    other_statistics: dict[str, float],
    other_freedoms: dict[str, int],
) -> Iterator[Finding]:
    """Judge a function that returns a chi-square statistic and its p-value."""
    case = call_text(test, *args)
    needs = f"{case} should give two numbers: the statistic, and then the p-value."
    got = call(test, *copies(args))
    if is_list(got) and any(map(is_list, got)):
        needs += " Add the terms with `np.sum`. For a table, Python's `sum` gives one sum for each "
        needs += "column, and not one number."
    elif is_list(got) and any(same(value, math.inf) for value in got):
        needs += " A division by 0 gives `inf`. Divide by the expected count, and not by the "
        needs += "observed count, which can be 0."
    statistic, p_value = as_numbers(got, 2, needs)
    right, used = _statistic(counts, expected), counts > 0
    p, squares = stats.chi2.sf(right, freedom), (counts - expected) ** 2
    traps = other_statistics | {
        "Return the statistic first, and the p-value second.": p,
        "Divide each squared difference by the expected count.": squares.sum(),
        "Divide by the expected count, and not by the observed count.": np.sum(
            squares[used] / counts[used]
        ),
        "A count of 0 also differs from its expected count, so include it in the sum. (If you use "
        "`np.bincount`, give it the argument `minlength`.)": np.sum((squares / expected)[used]),
    }
    yield equals(f"The statistic from {case}", statistic, right, traps, 0.006, "statistic")
    traps = {why: stats.chi2.sf(right, wrong) for why, wrong in other_freedoms.items()}
    traps["The p-value is the area to the right of the statistic. Use `sf`, not `cdf`."] = 1 - p
    yield equals(f"The p-value from {case}", p_value, p, traps, 2e-4, "p-value")


def _days(function: Any, args: tuple[Any, ...], until: float) -> list[np.ndarray]:
    """Collect the arrival times of many calls: fewer, if the function is slow."""
    days: list[np.ndarray] = []
    end = time.process_time() + 1.5
    while len(days) < 400 and (len(days) < 30 or time.process_time() < end):
        day = as_numbers(call(function, *args), None, "Return a list of arrival times.")
        if len(day) and not 0 < day.min() <= day.max() <= until:
            raise NotYet(
                f"{call_text(function, *args)} gave times from {day.min():.4g} to "
                f"{day.max():.4g}. Every arrival should come after time 0 and before `until`. "
                "Draw the time of a candidate first, and compare it with `until` before you keep "
                "it."
            )
        if np.any(np.diff(day) <= 0):
            raise NotYet(
                f"{call_text(function, *args)} gave {shown(day)}. Return arrival times in "
                "increasing order, and not interarrival times."
            )
        days.append(day)
    return days


def _require_bound(bound: Any) -> None:
    bound, peak = as_number(bound, "`bound`"), CAFETERIA(8 / 3)
    if bound < peak - 1e-6:
        advice = "Find the time at which the derivative of the rate is 0. It is not a whole hour."
        raise NotYet(
            f"Your function is right, but a bound of {bound:g} is below the peak of the rate. "
            f"{LOW_BOUND} {'Round the peak up, not down.' if bound >= 162 else advice}"
        )
    if bound > 170:
        raise NotYet(
            f"Your function is right, and a bound of {bound:g} gives correct arrivals. But it "
            "makes more candidates than necessary, which wastes time. Find the time at which the "
            "derivative of the rate is 0, calculate the rate at this time, and round it up."
        )


def _limits(sample: Any) -> list[float]:
    return list(as_limits(qlib.confidence_interval(sample)))


def _one_interval(got: Any) -> np.ndarray:
    needs = "Return one interval, as `qlib.confidence_interval` gives it."
    return as_numbers(as_limits(got), 2, needs)


def _pair_interval(case: str, got: Any, first: np.ndarray, second: np.ndarray) -> Finding:
    """Judge an interval by the results of the two halves of each pair."""
    got, means = _one_interval(got), (first + second) / 2
    right, both = qlib.confidence_interval(means), np.append(first, second)
    wrong_width = same(got.mean(), right.mean) and not same(got, as_limits(right))
    as_independent = [
        qlib.confidence_interval(both).half_width,
        stats.norm.ppf(0.975) * stats.sem(both),
        qlib.confidence_interval(np.repeat(means, 2)).half_width,
    ]
    halves = any(same(np.ptp(got) / 2, width, 0.003 * width) for width in as_independent)
    found = equals(f"For the numbers that it drew, the interval from {case}", got, as_limits(right))
    why = ""
    if wrong_width:
        why = HALVES if halves else "Make the 95% t interval from the mean of each pair."
    elif same(got.mean(), 2 * right.mean):
        why = "That uses the sum of each pair. Divide it by 2."
    return Finding(found.complaint and f"{found.complaint} {why}".strip(), {})


def _recorded(gaps: Any, services: Any) -> np.ndarray:
    """Require the times of one run, and return them as two rows."""
    needs = f"Give `mean_wait` {CUSTOMERS} interarrival times and {CUSTOMERS} service times."
    if not all(is_list(times) and len(times) == CUSTOMERS for times in (gaps, services)):
        raise NotYet(f"{needs} You gave {shown(gaps)} and {shown(services)}.")
    run = np.array([gaps, services], dtype=float)
    if not np.all(run >= 0):
        raise NotYet(f"One of your runs has the time {run.min():.3g}. {MIRRORED_VARIATES}")
    if np.all(np.diff(run[0]) >= 0):
        raise NotYet("Give `mean_wait` the interarrival times, and not the arrival times.")
    return run


def _partners(name: str, times: np.ndarray, rate: float) -> np.ndarray:
    """Require rows of times that are made from U and from 1 − U. Return the partner of each."""
    if times.max() <= 1:
        raise NotYet(
            f"All your {name} are below 1. Turn the uniform numbers into exponential times with "
            f"the rate {rate:g}."
        )
    correlations = np.corrcoef(stats.rankdata(times, axis=1))
    if not np.all(correlations.min(axis=1) < -0.7):
        raise NotYet(
            f"The {name} of your runs do not form antithetic pairs. If the first run of a pair "
            "makes a time from U, the second must make it from 1 − U. Do this for the "
            "interarrival times and also for the service times. Mirror the uniform numbers, and "
            "not the variates."
        )
    other = correlations.argmin(axis=1)

    def excess(rate: float) -> np.ndarray:
        """F(x) + F(y) is 1 if x is made from U and y from 1 − U."""
        return np.exp(-rate * times) + np.exp(-rate * times[other]) - 1

    if abs(excess(rate)).max() > 1e-6:
        used = optimize.brentq(lambda r: excess(r).mean(), 1e-9, 1e9, maxiter=500)
        if abs(excess(used)).max() > 1e-6:
            raise NotYet(
                f"Your {name} are long in one run when they are short in the other, but they are "
                f"not the exponential times of U and of 1 − U. {MIRRORED_VARIATES}"
            )
        raise NotYet(f"Your {name} have the rate {used:.3g}, and it should be {rate:g}.")
    return other
