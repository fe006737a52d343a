"""Checks for notebook 05, queues in discrete time."""

import math
import numbers
from collections.abc import Callable
from typing import Any

import numpy as np

import qlib
from qlib.course.compare import (
    call,
    call_text,
    cause,
    expect_call,
    expect_mean,
    same,
    shown,
)
from qlib.course.exercises import NotYet, exercise
from qlib.discrete import serve

TOO_SOON = "It looks as if arrivals are served in their own period. Service comes first."
NO_MIN = "It looks as if the whole capacity is used even when fewer than that are there."
SWAPPED = "The two are swapped."

# Long-run values from the Markov chains that the notebook's last section solves.
MEAN_Q_WITH_MORE = {0: 8.7666, 10: 6.9733, 30: 5.7801}
MATCHING_PERCENT = 14.9
COST_AT_100 = 52.459


@exercise("periods_by_hand", "five periods by hand", partial=True)
def periods_by_hand(departures: Any, queue: Any) -> str:
    for name, values in [("departures", departures), ("queue", queue)]:
        if not isinstance(values, list | tuple | np.ndarray) or len(values) != 3:
            raise NotYet(f"`{name}` needs three numbers, for periods 3, 4 and 5.")
    q = 7
    for k, (a, s) in enumerate([(0, 4), (3, 6), (7, 2)]):
        d = min(q, s)
        entries = [
            ("number of departures", departures[k], d, f"Take the smaller of {q} and {s}."),
            ("Q", queue[k], q - d + a, f"Take the departures from {q}, and add the arrivals."),
        ]
        for what, got, wanted, rule in entries:
            if got is ...:
                raise NotYet(f"No slip up to here. Period {k + 3}'s {what} is the next to fill in.")
            if not same(got, wanted):
                early = "Nobody is served in the period in which they came."
                why = cause(got, {early: min(q + a, s)} if what != "Q" else None)
                raise NotYet(f"Period {k + 3}'s {what} is not {shown(got)}.{why} {rule}")
        q += a - d
    return "In period 4 half of the capacity was lost, although three customers came."


@exercise("period_recursion", "the recursion as a function")
def period_recursion(serve_periods: Any) -> str:
    for arrivals, capacity, q0 in [
        ([4, 6, 0, 3, 7], [5, 3, 4, 6, 2], 2),
        ([3, 0, 0, 1], [2, 0, 5, 1], 0),
        ([1, 1], [2, 3], 10),
    ]:
        run, empty = serve(arrivals, capacity, q0), serve(arrivals, capacity)
        traps = {
            TOO_SOON: _walk(arrivals, capacity, q0, lambda q, a, s: min(q + a, s)),
            NO_MIN: _walk(arrivals, capacity, q0, lambda q, a, s: s),
            "The starting level `q0` is not used.": (empty.queue, empty.departures),
            "Every period starts from `q0`. Update `q` in each pass.": (
                np.maximum(q0 - np.array(capacity), 0) + arrivals,
                np.minimum(q0, capacity),
            ),
            "Record Q after the period, not before it.": ([q0, *run.queue[:-1]], run.departures),
            "Leave out `q0`: there is one Q for each period.": ([q0, *run.queue], run.departures),
            "The second list holds the capacity, not the departures.": (run.queue, capacity),
            f"{SWAPPED} Q comes first.": (run.departures, run.queue),
        }
        expect_call(serve_periods, (arrivals, capacity, q0), (run.queue, run.departures), traps)
    return "It agrees with the hand table. Those two lines are the whole simulator."


@exercise("poisson_periods", "draw the periods")
def poisson_periods(draw_periods: Any) -> str:
    periods = 4000
    for means in [(5, 6), (0.5, 2)]:
        rng = _CountingGenerator()
        got = call(draw_periods, *means, periods, rng)
        if not same([np.size(part) for part in got] if np.iterable(got) else 0, [periods] * 2):
            raise NotYet(
                f"With `periods={periods}` you gave {shown(got)}. Return two arrays of that many "
                "counts: the arrivals and the capacity."
            )
        for name, counts, mean in zip(["arrivals", "capacities"], got, means, strict=True):
            if np.ptp(counts) == 0 or np.any(np.mod(counts, 1)):
                raise NotYet(f"Your {name} are {shown(counts)}. Draw a Poisson count for each.")
            traps = {
                "That is the other mean.": sum(means) - mean,
                "`rng.poisson` takes the mean count, so give it the argument as it is.": 1 / mean,
                "Use the function's arguments, not our shop's numbers.": 5
                if name == "arrivals"
                else 6,
            }
            what = f"With means of {means[0]} and {means[1]}, your {name}"
            expect_mean(what, counts, mean, math.sqrt(mean), traps)
            if not same(np.var(counts), mean, 0.25 * mean):
                raise NotYet(f"Your {name} have the right mean, but not a Poisson count's spread.")
        if rng.calls >= periods:
            raise NotYet(
                f"The counts are right, but they took {rng.calls:,} calls, which is slow. "
                "Draw each array in one call, with `size=periods`."
            )
        if not same(call(draw_periods, *means, periods, _CountingGenerator()), list(got)):
            raise NotYet("Draw from the `rng` that you are given, so that a run can be repeated.")
    return "The randomness is drawn first, so several policies can meet the same customers."


@exercise("plot_periods", "two pictures of Q")
def plot_periods(plot_queue: Any) -> str:
    from matplotlib.figure import Figure  # only this check needs it

    queue = np.array([4, 7, 3, 3, 8, 4, 3, 9])
    left, right = Figure().subplots(1, 2)
    call(plot_queue, left, right, queue.copy(), returns=False)
    for name, ax in [("left", left), ("right", right)]:
        if not _curves(ax):
            raise NotYet(f"Nothing is drawn on `{name}`. Use its own methods, like `{name}.plot`.")
    if not any(same(y[-len(queue) :], queue) for _, y in _curves(left)):
        raise NotYet(f"For Q = {shown(queue)}, `left` should show those heights, in that order.")
    values, heights = qlib.ecdf(queue)
    for x, y in _curves(right):
        if same([y[x == value].max(initial=0) for value in values], heights):
            _require_a_staircase(right)
            return "One picture keeps the order of the periods, and the other counts them."
    traps = {
        "The axes are swapped: the values go along the bottom.": (heights, values),
        "Those are counts, and the heights should be shares.": (values, len(queue) * heights),
    }
    raise NotYet(
        f"For Q = {shown(queue)}, `right` should reach the heights {shown(heights)} at "
        f"{shown(values)}.{cause(_curves(right)[0], traps)}"
    )


@exercise("constant_capacity", "constant capacity")
def constant_capacity(steady_shop: Any) -> str:
    for arrivals in (np.array([9, 8, 2, 0, 7, 4]), np.array([3, 14, 5, 5, 1, 0, 2])):
        run = serve(arrivals, 6)
        mean, sd = run.queue.mean(), run.queue.std()
        got = call(steady_shop, arrivals.copy())
        if any(same(got, (mean, run.queue.std(ddof=ddof)), 0.006) for ddof in (0, 1)):
            continue
        traps = {
            "That is the variance. Take its square root.": (mean, sd**2),
            "Those describe the departures, not Q.": (run.departures.mean(), run.departures.std()),
            f"{SWAPPED} The mean comes first.": (sd, mean),
        }
        raise NotYet(
            f"{call_text(steady_shop, arrivals)} gave {shown(got)}, and it should give "
            f"{shown((mean, sd))}.{cause(got, traps) or ' The capacity is 6 in every period.'}"
        )
    return "Only the arrivals are random now."


@exercise("raised_capacity", "more capacity")
def raised_capacity(bigger_shop: Any) -> str:
    rng = np.random.default_rng(5)
    # Each tolerance is over six standard deviations of the mean of this many periods.
    for percent, tolerance in [(10, 0.2), (30, 0.08), (0, 0.6)]:
        got = call(bigger_shop, rng.poisson(5, 200_000), percent, rng)
        if not same(got, MEAN_Q_WITH_MORE[percent], tolerance):
            traps = {
                "That is a far larger capacity. Divide `percent` by 100, and multiply by 6.": 5,
                "That is the shop as it was. Is `percent` used?": MEAN_Q_WITH_MORE[0],
            }
            advice = (
                f" Raise the mean first, to {6 + 0.06 * percent:g}, and then draw a Poisson count "
                "for every period, with `size`."
            )
            raise NotYet(
                f"With `percent={percent}` and 200,000 periods you gave {shown(got)}, and the mean "
                f"Q should be near {MEAN_Q_WITH_MORE[percent]:.2f}."
                + (cause(got, traps, 0.3) or advice)
            )
    return "Your means agree with the exact ones, within their sampling error."


@exercise("matching_capacity", "what steadiness is worth")
def matching_capacity(percent: Any) -> str:
    _require_number("percent", percent)
    if same(percent, MATCHING_PERCENT / 100, 0.012) or same(percent, 1.149, 0.012):
        raise NotYet("Give the rise in per cent: 25 for a quarter more.")
    if not same(percent, MATCHING_PERCENT, 1.11):
        side = "above" if percent < MATCHING_PERCENT else "below"
        raise NotYet(
            f"With {shown(percent)}% more, the mean Q is {side} that of a constant 6. "
            "A short run can mislead, so use a million periods."
        )
    return f"The exact answer is {MATCHING_PERCENT}%: nearly one more customer in every period."


@exercise("switch_rule", "a rule with two thresholds")
def switch_rule(serve_with_help: Any) -> str:
    for arrivals, capacity, extra, high, low in [
        ([5, 1, 0, 0, 2, 1], [1] * 6, [2] * 6, 5, 0),
        ([3, 5, 1, 1, 3, 4, 0], [2, 1, 2, 1, 0, 1, 2], [3, 1, 2, 1, 2, 3, 1], 6, 2),
        ([6, 1, 1, 1, 3, 0], [1] * 6, [2] * 6, 6, 2),
        ([7, 0, 0, 0, 3, 1], [1] * 6, [2] * 6, 6, 2),  # Q goes 7, 4, 1: past both thresholds
    ]:
        run = serve(arrivals, capacity, extra=extra, switch_on=high, switch_off=low)
        case = (arrivals, capacity, extra)
        traps = {
            "The helpers must stay on between the two thresholds.": _helped(*case, high, high - 1),
            "They come on at `switch_on` itself, too.": _helped(*case, high + 1, low),
            "They never go off, or not at `switch_off` itself.": _helped(*case, high, low - 1),
            "They should go off at `switch_off`, which need not be 0.": _helped(*case, high, 0),
            "Decide before the period's service, from the previous Q.": (
                run.queue,
                [*run.on[1:], run.queue[-1] >= high or (run.on[-1] and run.queue[-1] > low)],
            ),
            TOO_SOON: _helped(*case, high, low, too_soon=True),
            "Q can jump past `switch_off`, so test with `<=`.": _helped(*case, high, low, hit=True),
        }
        expect_call(serve_with_help, (*case, high, low), (run.queue, run.on), traps)
    return "The gap between the thresholds keeps the helpers from running to and fro."


@exercise("switch_off_level", "send them back sooner")
def switch_off_level(switch_off: Any) -> str:
    _require_number("switch_off", switch_off)
    if switch_off not in range(20):
        raise NotYet("The switch-off level must be a whole number from 0 to 19.")
    arrivals, capacity, extra = np.random.default_rng(5).poisson([5, 6, 2], (300_000, 3)).T

    def share_on(level: int) -> float:
        return float(
            serve(arrivals, capacity, extra=extra, switch_on=20, switch_off=level).on.mean()
        )

    level = int(switch_off)
    share = share_on(level)
    found = f"Going off at {level}, they are on in about {share:.0%} of the periods"
    if share > 0.09:
        raise NotYet(f"{found}, which is too many.")
    if share_on(level - 1) <= 0.09:
        raise NotYet(f"{found}. That will do, but so will a lower level.")
    return f"{found}. They no longer wait for a period without arrivals."


@exercise("blocking", "turning customers away")
def blocking(serve_with_limit: Any) -> str:
    for arrivals, capacity, limit in [([4, 5, 0, 7, 4], [2, 1, 3, 4, 2], 5), ([1, 2], [1, 3], 4)]:
        run, free = serve(arrivals, capacity, limit=limit), serve(arrivals, capacity)
        lost, total = run.turned_away.sum(), sum(arrivals)
        wanted, got = (
            (run.queue, lost / total),
            call(serve_with_limit, [*arrivals], [*capacity], limit),
        )
        if same(got, wanted):
            continue
        traps = {
            "That is the number turned away. Divide by all the arrivals.": (run.queue, lost),
            "Divide by the number of arrivals, not of periods.": (run.queue, lost / len(arrivals)),
            "Divide by all the arrivals, with those who are turned away.": (
                run.queue,
                lost / (total - lost),
            ),
            "Count customers, not periods.": (run.queue, np.mean(run.turned_away > 0)),
            "Nobody is counted. Count those above the limit before you cut `q`.": (run.queue, 0),
            "Give a share from 0 to 1, not a percentage.": (run.queue, 100 * lost / total),
        }
        queues = {
            "Those who are turned away are gone. Cut `q` itself.": np.minimum(free.queue, limit),
            TOO_SOON: _walk(arrivals, capacity, 0, lambda q, a, s: min(q + a, s), limit)[0],
        }
        why = cause(got, traps) or cause(got[0] if isinstance(got, tuple) else got, queues)
        raise NotYet(
            f"{call_text(serve_with_limit, arrivals, capacity, limit)} gave {shown(got)}, "
            f"and it should give {shown(wanted)}.{why}"
        )
    return "`qlib.discrete.serve` does the same when you give it a `limit`."


@exercise("cost_per_period", "the cost of a run")
def cost_per_period(mean_cost: Any) -> str:
    for arrivals, q0 in [
        ([1, 2, 1, 1, 0, 0, 0, 0, 3, 0], 0),
        ([1, 0, 0, 0, 1], 3),
        ([1, 0, 0, 0, 3, 0], 3),
        ([1, 0], 0),
    ]:
        run = serve(arrivals, 0, q0, extra=1, switch_on=3)
        costs = run.costs(holding=1, running=5, switching=500)
        rest, n = costs.holding + costs.running, len(arrivals)
        changes = np.diff(run.on.astype(int), prepend=0)
        once = "The 500 is paid once for each start"
        traps = {
            f"{once}, not in every period with the machine on.": rest + 500 * run.on.mean(),
            f"{once}, not in every period with a high Q.": rest + 500 * np.mean(run.queue >= 3),
            "Switching off is free.": rest + 500 * np.mean(changes != 0),
            "A machine that is on in the first period has just been started. "
            "(`on[-1]` is the last period.)": (rest + 500 * np.sum(changes[1:] == 1) / n),
            "The switching cost is missing.": rest,
            "That is only the holding. With arrays, `is True` never holds.": costs.holding,
            "The running cost is missing.": costs.total - costs.running,
            "That is the total. Divide by the number of periods.": n * costs.total,
        }
        expect_call(mean_cost, (run.queue, run.on), costs.total, traps)
    return "Each start is paid for once."


@exercise("cost_at_100", "a threshold of 100")
def cost_at_100(cost: Any) -> str:
    _require_number("cost", cost)
    if same(cost, COST_AT_100, 1):
        return (
            f"Yours is {cost:.2f}, and the exact cost is {COST_AT_100:.2f}. A short run can get "
            "this close by luck: does yours, with another seed?"
        )
    if cost < 40:
        why = "Did the machine ever start? It takes over 300 periods for 100 jobs to arrive."
    elif cost < 60:
        why = (
            "It is close. A cycle takes hundreds of periods, and a run needs hundreds of cycles. "
            "Make sure, too, that each start is charged only once."
        )
    else:
        why = "It is far too high. Is it a mean per period, with the 500 paid once for each start?"
    raise NotYet(f"The long-run cost is not {shown(cost)}. {why}")


@exercise("penalty_shares", "a penalty for long lines")
def penalty_shares(penalty_shares: Any) -> str:
    for counts, level in [([9, 17, 5, 4, 0, 0, 0, 5], 20), ([2, 8, 0, 5, 4], 4)]:
        arrivals, queue = np.array(counts), serve(counts, 5).queue
        crowded, some, high = queue > level, queue > 0, queue >= level
        periods, customers = crowded.mean(), arrivals[crowded].sum() / arrivals.sum()
        traps = {
            "That counts every period with anyone in it. Compare Q with `level`.": (
                some.mean(),
                arrivals[some].sum() / arrivals.sum(),
            ),
            "A period that ends at exactly `level` is not fined.": (
                high.mean(),
                arrivals[high].sum() / arrivals.sum(),
            ),
            "Those are counts. Return shares.": (crowded.sum(), arrivals[crowded].sum()),
            "For the second share, add up the arrivals of those periods.": (periods, periods),
            "Divide those arrivals by all the arrivals.": (periods, np.mean(arrivals * crowded)),
            f"{SWAPPED} The share of periods comes first.": (customers, periods),
        }
        expect_call(penalty_shares, (queue, arrivals, level), (periods, customers), traps)
    return "A boolean array can both count and pick."


@exercise("daily_plan", "a plan for the day")
def daily_plan(plan: Any) -> str:
    demand, days = [2, 2, 3, 5, 8, 9, 8, 5, 4, 6, 5, 3], 50_000
    if np.shape(plan) != (12,) or not all(
        isinstance(x, numbers.Real) and float(x) >= 0 for x in plan
    ):
        raise NotYet(f"`plan` is {shown(plan)}. It needs twelve mean capacities, none negative.")
    if sum(plan) > 72 + 1e-6:
        raise NotYet(f"Your plan adds up to {sum(plan):g}, and the day has only 72.")
    if sum(plan) <= sum(demand):
        raise NotYet(f"A capacity of {sum(plan):g} a day cannot keep up with 60 arrivals a day.")
    rng = np.random.default_rng(5)
    arrivals, capacity = (rng.poisson(np.tile(means, days)) for means in (demand, plan))
    mean = serve(arrivals, capacity).queue.mean()
    if mean >= 9.2:  # a little over the target, so that sampling error fails no plan that meets it
        in_step = np.ptp(plan) > 0 and np.corrcoef(plan, demand)[0, 1] > 0.95
        why = " It follows the arrivals, who cannot be served until a period later." * bool(in_step)
        raise NotYet(f"Your plan gives a mean Q of about {mean:.1f}, and the target is 9.1.{why}")
    return f"Your plan gives a mean Q of about {mean:.1f}, with no more capacity than before."


class _CountingGenerator(np.random.Generator):
    """A generator that always starts alike, and counts the calls for Poisson numbers."""

    def __init__(self) -> None:
        super().__init__(np.random.PCG64(5))
        self.calls = 0

    def poisson(self, *args: Any, **kwargs: Any) -> Any:
        self.calls += 1
        return super().poisson(*args, **kwargs)

    def __repr__(self) -> str:
        return "rng"


def _walk(
    arrivals: list[int],
    capacity: list[int],
    q: int,
    leaving: Callable[[int, int, int], int],
    limit: int = 10**9,
) -> tuple[list[int], list[int]]:
    """Return Q and the departures, under a mistaken rule `leaving(q, arrivals, capacity)`."""
    queue, departures = [], []
    for a, s in zip(arrivals, capacity, strict=True):
        departures.append(leaving(q, a, s))
        q = min(q - departures[-1] + a, limit)
        queue.append(q)
    return queue, departures


def _helped(
    arrivals: list[int],
    capacity: list[int],
    extra: list[int],
    high: int,
    low: int,
    too_soon: bool = False,
    hit: bool = False,
) -> tuple[list[int], list[bool]]:
    """Return Q and the switch, under thresholds or an order of events that qlib would refuse."""
    queue, was_on, q, on = [], [], 0, False
    for a, s, more in zip(arrivals, capacity, extra, strict=True):
        on = q >= high or (on and (q != low if hit else q > low))
        q += a - min(q + a * too_soon, s + more * on)
        queue.append(q)
        was_on.append(on)
    return queue, was_on


def _curves(ax: Any) -> list[tuple[np.ndarray, np.ndarray]]:
    """Return the x and y of whatever is drawn as a line, as dots, as bars or as stairs."""
    drawn = [line.get_xydata() for line in ax.lines]
    drawn += [dots.get_offsets() for dots in ax.collections]
    drawn += [
        [(bar.get_center()[0], bar.get_height()) for bar in bars]
        for bars in ax.containers
        if hasattr(bars, "patches")
    ]
    stairs = [patch.get_data() for patch in ax.patches if hasattr(patch, "get_data")]
    drawn += [np.column_stack([data.edges[:-1], data.values]) for data in stairs]
    return [(xy[:, 0], xy[:, 1]) for xy in map(np.array, drawn) if len(xy)]


def _require_a_staircase(ax: Any) -> None:
    """Refuse a line that does not hold each height until the next value."""
    for line in ax.lines:
        if line.get_drawstyle() in ("steps", "steps-pre", "steps-mid"):
            raise NotYet('The points are right, but the steps rise early. Add `where="post"`.')
        slopes = np.diff(line.get_xydata(), axis=0).all(axis=1).any()
        if slopes and line.get_drawstyle() == "default" and line.get_linestyle() != "None":
            raise NotYet(
                "The points are right, but the slopes between them suggest values that never "
                'occurred. Draw a staircase: `right.step(x, y, where="post")`.'
            )


def _require_number(name: str, given: Any) -> None:
    if not isinstance(given, numbers.Real) or not math.isfinite(given):
        raise NotYet(f"`{name}` should be one number, but it is {shown(given)}.")
