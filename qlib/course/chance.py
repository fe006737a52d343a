"""Judging random code. A right answer fails any one test here less than once in a million."""

import contextlib
import math
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy import stats

from qlib.course.compare import Finding, Traps, call, copies
from qlib.course.exercises import NotYet
from qlib.course.forms import as_number, same
from qlib.course.showing import call_text, shown
from qlib.samples import ks_distance

SIGMAS = 5.5
"""How many standard errors a right answer may be off."""
RNG, SEED = "rng", "seed"


def draws(function: Any, *args: Any, times: int, seconds: float) -> np.ndarray:
    """Call a function that returns one random number many times: fewer, if it is slow."""
    what, end = f"The result of {call_text(function, *args)}", time.process_time() + seconds
    results: list[float] = []
    while len(results) < times and (len(results) < 30 or time.process_time() < end):
        results.append(as_number(call(function, *args), what))
    return np.array(results)


def averages(
    what: str, sample: Any, mean: float, sd: float, traps: Traps = None, topic: str = ""
) -> Finding:
    """Compare the mean of many random values, given the standard deviation of one right value.

    `what` is a plural subject, such as "With `rate=4` your times". A trap gives a mistake's mean.
    """
    got, error = round(float(np.mean(sample)), 9) + 0.0, SIGMAS / math.sqrt(len(sample))
    fits = _fits(got, traps, error * float(np.std(sample)))
    complaint = f"{what} average {got:.3g}, and they should average {mean:.3g}."
    return Finding(complaint * (not abs(got - mean) <= error * sd), fits, topic)


def near(
    what: str, got: float, wanted: float, leeway: float, traps: Traps = None, topic: str = ""
) -> Finding:
    """Compare one random value, which chance may put `leeway` from the right one."""
    fits = _fits(got, traps, leeway)
    complaint = f"{what} is {got:.4g}, and it should be near {wanted:.4g}."
    return Finding(complaint * (not same(got, wanted, leeway)), fits, topic)


def _fits(got: float, traps: Traps, leeway: float) -> dict[str, bool]:
    """A result that is far from a trap's is no evidence for it, however much results vary."""
    return {why: same(got, x, min(leeway, abs(x) / 4) + 1e-6) for why, x in (traps or {}).items()}


def expect_drawn(name: str, sample: Any, distribution: Any, *, in_order: bool = False) -> None:
    """Require independent draws from a distribution. They may be sorted if `in_order`."""
    sample = np.asarray(sample, dtype=float)
    if hasattr(distribution, "pdf") and len(np.unique(sample.round(9))) < 0.6 * len(sample):
        raise NotYet(
            f"Your {name} repeat: {shown(sample[:4])}. Each should be drawn anew, and not rounded."
        )
    if np.ptp(np.diff(sample)) < 1e-9:
        raise NotYet(f"Your {name} are evenly spaced. Each should be drawn at random.")
    # The Dvoretzky-Kiefer-Wolfowitz bound, which holds for discrete distributions too.
    far = ks_distance(sample, distribution) > math.sqrt(math.log(2e7) / (2 * len(sample)))
    low, high = distribution.support()
    if far or sample.min() < low - 1e-4 or sample.max() > high + 1e-4:
        raise NotYet(
            f"Your {name} do not have the right distribution. They run from {sample.min():.3g} to "
            f"{sample.max():.3g}, with a mean of {sample.mean():.3g} and a standard deviation of "
            f"{sample.std():.3g}. They should be drawn from {shown(distribution)}, whose standard "
            f"deviation is {distribution.std():.3g}."
        )
    if not in_order:
        expect_unrelated(f"neighbouring {name}", sample[:-1], sample[1:])


def expect_unrelated(name: str, first: Any, second: Any) -> None:
    """Require two long lists of draws to be independent, place by place."""
    correlation = stats.spearmanr(first, second).statistic
    if abs(correlation) > SIGMAS / math.sqrt(len(first)):
        raise NotYet(
            f"Your {name} are not independent: their correlation is {correlation:.2f}, and it "
            "should be near 0. Each value needs a random number of its own, and the values "
            "should stay in the order in which they were drawn."
        )


def expect_seeded(
    function: Any, *args: Any, by: str = RNG, parts: Callable[[Any], Any] = lambda got: [got]
) -> None:
    """Require a result that a seed repeats, and whose `parts` all change with the seed."""
    sources = [np.random.default_rng(seed) if by == RNG else seed for seed in (0, 0, 1, 2, 3)]
    first, again, *others = (parts(call(function, *copies(args), each)) for each in sources)
    how = "Draw every random number from the `rng` that the function is given: use its methods, "
    how += "or give scipy's `rvs` the argument `random_state=rng`."
    if by == SEED:
        how = (
            "Inside the function, use the argument `seed` to make the random numbers, for example "
            "with `np.random.default_rng(seed)`."
        )
    if not same(again, first, 0):
        raise NotYet(f"The same seed gave two different results, so no run can be repeated. {how}")
    for k, part in enumerate(first):
        if all(same(other[k], part, 0) for other in others):
            raise NotYet(f"Four different seeds all gave {shown(part)}. {how}")


@contextlib.contextmanager
def undisturbed(function: Any) -> Iterator[None]:
    """Put the notebook's generators back afterwards, so that later cells keep their numbers."""
    names = getattr(function, "__globals__", {})
    sources = [x.bit_generator for x in list(names.values()) if isinstance(x, np.random.Generator)]
    states, legacy = [source.state for source in sources], np.random.get_state()  # noqa: NPY002
    try:
        yield
    finally:
        np.random.set_state(legacy)  # noqa: NPY002
        for source, state in zip(sources, states, strict=True):
            source.state = state
