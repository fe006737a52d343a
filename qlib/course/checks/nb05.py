"""Checks for notebook 05, queues in discrete time."""

import math
from typing import Any

import numpy as np
from scipy import stats

import qlib
from qlib.course.chance import averages, expect_drawn, expect_seeded, expect_unrelated, near
from qlib.course.checks import inputs
from qlib.course.compare import Findings, call, cause, expect_worked_out, gives
from qlib.course.exercises import NotYet, exercise
from qlib.course.forms import as_list, as_number, as_numbers, same
from qlib.course.showing import call_text, shown
from qlib.discrete import serve

TOO_SOON = "It looks as if arrivals are served in their own period. Service must come first."
NO_MIN = "It looks as if the whole capacity is used even when fewer customers are present."
NAMES = "arrivals", "capacities"
SWAPPED = "The two results are swapped."

# Long-run values from the Markov chains that the notebook's last section solves.
MEAN_Q_WITH_MORE = {0: 8.7666, 10: 6.9733, 30: 5.7801}
MATCHING_PERCENT = 14.9
COST_AT_100 = 52.459


@exercise("periods_by_hand", "five periods by hand", partial=True)
def periods_by_hand(departures: Any, queue: Any) -> str:
    departures = as_list(departures, 3, "`departures` needs three numbers, for periods 3, 4 and 5.")
    queue, q = as_list(queue, 3, "`queue` needs three numbers, for periods 3, 4 and 5."), 7
    for k, (a, s) in enumerate([(0, 4), (3, 6), (7, 2)]):
        whose, d, rule = f"Period {k + 3}'s", min(q, s), f"Take the smaller of {q} and {s}."
        traps = {f"No customer is served in the period of arrival. {rule}": min(q + a, s)}
        expect_worked_out(f"{whose} number of departures", departures[k], d, rule, traps)
        rule = f"Subtract the departures from {q}, and add the arrivals."
        expect_worked_out(f"{whose} Q", queue[k], q := q - d + a, rule)
    return "In period 4 half of the capacity was lost, because the arrivals came after the service."


@exercise("period_recursion", "the recursion as a function")
def period_recursion(serve_periods: Any) -> Findings:
    for (arrivals, capacity), q0 in zip(inputs.PERIODS, [2, 0, 10], strict=True):
        run, empty = serve(arrivals, capacity, q0), serve(arrivals, capacity)
        traps = {
            TOO_SOON: _walk(arrivals, capacity, q0, lambda q, a, s: min(q + a, s)),
            NO_MIN: _walk(arrivals, capacity, q0, lambda q, a, s: s),
            "The starting value `q0` is not used.": (empty.queue, empty.departures),
            "Every period starts from `q0`. Update `q` in each pass.": (
                ...,
                np.minimum(q0, capacity),
            ),
            "Record Q after the period, not before it.": ([q0, *run.queue[:-1]], run.departures),
            "Leave out `q0`: there is one Q for each period.": ([q0, *run.queue], run.departures),
            "The second list holds the capacity, not the departures.": (run.queue, capacity),
            f"{SWAPPED} Q comes first.": (run.departures, run.queue),
        }
        yield gives(serve_periods, (arrivals, capacity, q0), (run.queue, run.departures), traps)
    return "Your function follows the recursion: first the departures, and then the arrivals."


@exercise("poisson_periods", "random counts for the periods")
def poisson_periods(draw_periods: Any) -> Findings:
    drawn = []
    for *means, periods in [(5, 6, 4000), (0.5, 2.25, 3000)]:
        rng, needs = _CountingGenerator(), f"Return two arrays, each of {periods} counts."
        both = as_list(call(draw_periods, *means, periods, rng), 2, needs)
        both = [as_numbers(counts, periods, needs) for counts in both]
        for name, counts, mean, ours in zip(NAMES, both, means, (5, 6), strict=True):
            if np.ptp(counts) == 0 or np.any(np.mod(counts, 1)):
                wanted = f"a Poisson count for each period, with mean {mean}"
                raise NotYet(f"Your {name} are {shown(counts)}. There should be {wanted}.")
            traps = {
                "That is the other mean.": sum(means) - mean,
                "`rng.poisson` takes the mean count, so give it the argument as it is.": 1 / mean,
                "Use the function's arguments, not the numbers 5 and 6.": ours,
            }
            what = f"With means of {means[0]} and {means[1]}, your {name}"
            yield averages(what, counts, mean, math.sqrt(mean), traps, topic=name)
            drawn.append((name, counts, stats.poisson(mean)))
    for each in drawn:
        expect_drawn(*each)
    expect_unrelated("arrivals and capacities", *both)
    expect_seeded(draw_periods, 5, 6, 30, parts=lambda both: list(map(list, both)))
    if rng.calls >= periods:
        raise NotYet(
            f"The counts are right, but they took {rng.calls:,} calls, which is slow. "
            "Draw each array in one call, with `size=periods`."
        )
    return "The counts are drawn in advance, so we can test several options on the same counts."


@exercise("plot_periods", "two pictures of Q")
def plot_periods(plot_queue: Any) -> str:
    for queue in ([4, 7, 3, 3, 8, 4, 3, 9], [0, 5, 0, 2]):
        _two_pictures(plot_queue, np.array(queue))
    return "The first picture shows when Q was high, and the second shows how often."


def _two_pictures(plot_queue: Any, queue: np.ndarray) -> None:
    from matplotlib.figure import Figure  # only this check needs it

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
            return _require_a_staircase(right)
    traps = {
        "The axes are swapped: the values belong on the horizontal axis.": (heights, values),
        "Those are counts. The heights must be fractions.": (values, len(queue) * heights),
    }
    raise NotYet(
        f"For Q = {shown(queue)}, `right` should reach the heights {shown(heights)} at "
        f"{shown(values)}.{cause(_curves(right)[0], traps)}"
    )


@exercise("constant_capacity", "constant capacity")
def constant_capacity(steady_shop: Any) -> Findings:
    def described(counts: np.ndarray) -> tuple[float, float]:
        return counts.mean(), counts.std(ddof=ddof)

    cases = [np.array([9, 8, 2, 0, 7, 4]), np.array([3, 14, 5, 5, 1, 0, 2, 19])]
    other_sd = serve(cases[0], 6).queue.std(ddof=1)  # as fair, and in a long run they agree
    ddof = int(same(call(steady_shop, cases[0].copy()), (..., other_sd), 0.006))
    for arrivals in cases:
        run = serve(arrivals, 6)
        mean, sd = described(run.queue)
        traps = {
            "That is the variance. Take its square root.": (mean, sd**2),
            "Those describe the departures, not Q.": described(run.departures),
            f"{SWAPPED} The mean comes first.": (sd, mean),
            "That is a capacity of 5. Here it is 6.": described(serve(arrivals, 5).queue),
        }
        yield gives(steady_shop, (arrivals,), (mean, sd), traps, 0.006)
    return "Only the arrivals are random now."


@exercise("raised_capacity", "more capacity")
def raised_capacity(bigger_shop: Any) -> Findings:
    rng, n = np.random.default_rng(5), 200_000
    usual, crowd = rng.poisson(5, n), np.append(10 * n, np.zeros(n - 1, int))
    # A crowd that outlasts the run shrinks by the whole capacity, so its mean Q is known exactly.
    # Each leeway is over six standard deviations of the mean of this many periods.
    for arrivals, percent, mean, leeway in [
        (usual, 10, MEAN_Q_WITH_MORE[10], 0.2),
        (usual, 30, MEAN_Q_WITH_MORE[30], 0.08),
        (usual, 0, MEAN_Q_WITH_MORE[0], 0.6),
        (crowd, 12.5, 10 * n - 6.75 * (n - 1) / 2, 4100),
    ]:
        what = (
            f"For 200,000 periods, the result of {call_text(bigger_shop, arrivals, percent, rng)}"
        )
        got = as_number(call(bigger_shop, arrivals.copy(), percent, rng), what)
        factor, plain_draws = 1 + percent / 100, rng.poisson(6, n)
        capacities: dict[str, Any] = {
            "Divide `percent` by 100, and multiply by 6.": rng.poisson(6 + percent, n),
            "That is the result for a mean capacity of 6. Is `percent` used?": plain_draws,
            "That is a constant capacity. Draw a Poisson count for every period.": round(
                6 * factor
            ),
            "Raise the mean first, and draw afterwards.": np.round(plain_draws * factor),
        }
        traps = {why: serve(arrivals, each).queue.mean() for why, each in capacities.items()}
        yield near(what, got, mean, leeway, traps)
    yield gives(bigger_shop, (np.array([0, 0, 0, 1000]), 0, rng), 250)
    expect_seeded(bigger_shop, usual[:3000], 10)
    return "Your means agree with the exact ones, within their random error."


@exercise("matching_capacity", "the value of constant capacity")
def matching_capacity(percent: Any) -> str:
    percent = as_number(percent, "`percent`")
    if any(same(percent, x, x / 50) for x in (MATCHING_PERCENT / 100, 1.149, 114.9, 6 * 1.149)):
        raise NotYet("Give the increase in per cent. For example, write 25 for 25% more.")
    if not same(percent, MATCHING_PERCENT, 1.11):
        side = "above" if percent < MATCHING_PERCENT else "below"
        raise NotYet(
            f"With {shown(percent)}% more, the mean of Q is {side} that for a constant capacity. "
            "Try other values, each on a million periods."
        )
    return f"The exact answer is {MATCHING_PERCENT}%, which is a mean capacity of about 6.9."


@exercise("switch_rule", "a rule with two thresholds")
def switch_rule(serve_with_help: Any) -> Findings:
    for arrivals, capacity, extra, high, low in [
        ([5, 1, 0, 0, 2, 1], [1] * 6, [2] * 6, 5, 0),
        ([3, 5, 1, 1, 3, 4, 0], [2, 1, 2, 1, 0, 1, 2], [3, 1, 2, 1, 2, 3, 1], 6, 2),
        ([6, 1, 1, 1, 3, 0], [1] * 6, [2] * 6, 6, 2),
        ([3, 2, 0, 2, 1, 0], [1] * 6, [1] * 6, 3, 1),
        ([7, 0, 0, 0, 3, 1], [1] * 6, [2] * 6, 6, 2),  # Q goes 7, 4, 1: past both thresholds
    ]:
        run = serve(arrivals, capacity, extra=extra, switch_on=high, switch_off=low)
        case = (arrivals, capacity, extra)
        traps = {
            "Between the thresholds, `on` must stay as it was.": _helped(case, high, high - 1),
            "Also switch on when Q is equal to `switch_on`.": _helped(case, high + 1, low),
            "The extra capacity never switches off.": _helped(case, high, -1),
            "Also switch off when Q is equal to `switch_off`.": _helped(case, high, low - 1),
            "Switch off at `switch_off`, which is not always 0.": _helped(case, high, 0),
            "Decide before the period's service, from the previous Q.": (..., [*run.on[1:], ...]),
            TOO_SOON: _helped(case, high, low, too_soon=True),
            "Q can jump past `switch_off`, so test with `<=`.": _helped(case, high, low, hit=True),
        }
        yield gives(serve_with_help, (*case, high, low), (run.queue, run.on), traps)
    return "Two thresholds prevent frequent switches."


@exercise("switch_off_level", "a better switch-off threshold")
def switch_off_level(switch_off: Any) -> str:
    if as_number(switch_off, "`switch_off`") not in range(20):
        raise NotYet("The switch-off threshold must be a whole number from 0 to 19.")
    arrivals, capacity, extra = np.random.default_rng(5).poisson([5, 6, 2], (300_000, 3)).T

    def share_on(level: int) -> Any:
        return serve(arrivals, capacity, extra=extra, switch_on=20, switch_off=level).on.mean()

    level = int(switch_off)
    share = share_on(level)
    found = f"With a threshold of {level}, the extra capacity is on in about {share:.0%} of periods"
    if share > 0.09:
        raise NotYet(f"{found}, which is too many.")
    if share_on(level - 1) <= 0.09:
        raise NotYet(f"{found}. That meets the target, but a lower threshold also does.")
    return f"{found}. It can now switch off in a period that has arrivals."


@exercise("blocking", "blocked customers")
def blocking(serve_with_limit: Any) -> Findings:
    for (arrivals, capacity), limit in zip(inputs.PERIODS, [5, 7, 4], strict=True):
        run, free = serve(arrivals, capacity, limit=limit), serve(arrivals, capacity)
        lost, total = run.turned_away.sum(), sum(arrivals)
        shares = {
            "That is the number of blocked customers. Divide by all the arrivals.": lost,
            "Divide by the number of arrivals, not of periods.": lost / len(arrivals),
            "Divide by all the arrivals, including those who are blocked.": lost / (total - lost),
            "Count customers, not periods.": np.mean(run.turned_away > 0),
            "No customer is counted. Count those above the limit before you reduce `q`.": 0,
            "Give a fraction between 0 and 1, not a percentage.": 100 * lost / total,
        }
        traps = {why: (run.queue, share) for why, share in shares.items()} | {
            "Blocked customers do not return. Reduce `q` itself.": (free.queue.clip(0, limit), ...),
            TOO_SOON: (_walk(arrivals, capacity, 0, lambda q, a, s: min(q + a, s), limit)[0], ...),
        }
        yield gives(serve_with_limit, (arrivals, capacity, limit), (run.queue, lost / total), traps)
    return "`qlib.discrete.serve` does the same when you give it a `limit`."


@exercise("cost_per_period", "the cost of a run")
def cost_per_period(mean_cost: Any) -> Findings:
    for arrivals, q0 in [
        ([1, 2, 1, 1, 0, 0, 0, 0, 3, 0], 0),
        ([1, 0, 0, 0, 1], 3),
        ([1, 0, 0, 0, 3, 0], 3),
        ([1, 0], 0),
        ([3, 0, 0, 0, 4, 0, 0, 0, 0, 3, 1], 0),
    ]:
        run = serve(arrivals, 0, q0, extra=1, switch_on=3)
        costs = run.costs(holding=1, running=5, switching=500)
        rest, n = costs.holding + costs.running, len(arrivals)
        changes = np.diff(run.on.astype(int), prepend=0)
        first = "A machine that is on in the first period has just switched on."
        once = "The 500 is paid once for each switch from off to on"
        traps = {
            f"{once}, not in every period with the machine on.": rest + 500 * run.on.mean(),
            f"{once}, not in every period with a high Q.": rest + 500 * np.mean(run.queue >= 3),
            "Switching off is free.": rest + 500 * np.mean(changes != 0),
            first: rest + 500 * np.sum(changes[1:] == 1) / n,
            f"{first} `on[-1]` is the last period, not the one before the first.": rest
            + 500 * np.mean(run.on > np.roll(run.on, 1)),
            "The switching cost is missing.": rest,
            "That is only the holding cost. Do not test with `is True`.": costs.holding,
            "The running cost is missing.": costs.total - costs.running,
            "That is the total. Divide by the number of periods.": n * costs.total,
        }
        yield gives(mean_cost, (run.queue, run.on), costs.total, traps)
    return "The switching cost is paid once for each switch from off to on."


@exercise("cost_at_100", "a threshold of 100")
def cost_at_100(cost: Any) -> str:
    cost = as_number(cost, "`cost`")
    if same(cost, COST_AT_100, 1):
        return (
            f"Yours is {cost:.2f}, and the exact cost is {COST_AT_100:.2f}. A short run can be "
            "this close by chance, so test your run length with another seed."
        )
    raise NotYet(
        f"Your cost, {shown(cost)}, is too {'low' if cost < COST_AT_100 else 'high'}. The exercise "
        "asks for the mean per period of all three costs, with the 500 paid once for each switch "
        "from off to on. The run must be long enough for hundreds of these switches."
    )


@exercise("penalty_shares", "a penalty for crowded periods")
def penalty_shares(penalty_shares: Any) -> Findings:
    for counts, level in [([9, 17, 5, 4, 0, 0, 0, 5], 20), ([2, 8, 0, 5, 4], 4)]:
        arrivals, queue = np.array(counts), serve(counts, 5).queue
        crowded, some, high = queue > level, queue > 0, queue >= level
        (periods, customers), anyone, at_level = (
            (fined.mean(), np.average(fined, weights=arrivals)) for fined in (crowded, some, high)
        )
        traps = {
            "That counts every period with anyone in it. Compare Q with `level`.": anyone,
            "A period that ends at exactly `level` has no penalty.": at_level,
            "Those are counts. Return fractions.": (crowded.sum(), arrivals[crowded].sum()),
            "For the second fraction, add up the arrivals of those periods.": (periods, periods),
            "Divide those arrivals by all the arrivals.": (periods, np.mean(arrivals * crowded)),
            f"{SWAPPED} The fraction of periods comes first.": (customers, periods),
        }
        yield gives(penalty_shares, (queue, arrivals, level), (periods, customers), traps)
    return "You used a boolean array both to count periods and to select them."


@exercise("daily_plan", "a plan for the day")
def daily_plan(plan: Any) -> str:
    demand, days = [2, 2, 3, 5, 8, 9, 8, 5, 4, 6, 5, 3], 50_000
    plan = as_numbers(plan, 12, "`plan` needs twelve mean capacities.")
    if min(plan) < 0:
        raise NotYet(f"`plan` is {shown(plan)}, and a capacity cannot be negative.")
    if sum(plan) > 72 + 1e-6:
        raise NotYet(f"Your plan adds up to {sum(plan):g}, and the day has only 72.")
    if sum(plan) <= sum(demand):
        raise NotYet(
            f"A capacity of {sum(plan):g} per day is too low. It must exceed the 60 arrivals."
        )
    rng = np.random.default_rng(5)
    arrivals, capacity = (rng.poisson(np.tile(means, days)) for means in (demand, plan))
    mean = serve(arrivals, capacity).queue.mean()
    if mean >= 9.2:  # a little over the target, so that sampling error fails no plan that meets it
        in_step = np.ptp(plan) > 0 and np.corrcoef(plan, demand)[0, 1] > 0.95
        why = " It follows the arrivals, but customers are first served a period later." * bool(
            in_step
        )
        raise NotYet(
            f"With your plan, Q has a mean of about {mean:.1f}, and the target is 9.1.{why}"
        )
    return f"With your plan, Q has a mean of about {mean:.1f}, with no more capacity than before."


class _CountingGenerator(np.random.Generator):
    """A generator that always starts alike, and counts the calls for Poisson numbers."""

    def __init__(self) -> None:
        super().__init__(np.random.PCG64(5))
        self.calls = 0

    def poisson(self, *args: Any, **kwargs: Any) -> Any:
        self.calls += 1
        return super().poisson(*args, **kwargs)


def _walk(arrivals: Any, capacity: Any, q: int, leaving: Any, limit: int = 10**9) -> Any:
    """Return Q and the departures, under a mistaken rule `leaving(q, arrivals, capacity)`."""
    queue, departures = [], []
    for a, s in zip(arrivals, capacity, strict=True):
        departures.append(leaving(q, a, s))
        q = min(q - departures[-1] + a, limit)
        queue.append(q)
    return queue, departures


def _helped(case: Any, high: int, low: int, too_soon: bool = False, hit: bool = False) -> Any:
    """Return Q and the switch, under thresholds or an order of events that qlib would refuse."""
    queue, was_on, q, on = [], [], 0, False
    for a, s, more in zip(*case, strict=True):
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
                "The points are right, but the slopes are wrong. An ECDF is constant between two "
                'values. Draw a staircase: `right.step(x, y, where="post")`.'
            )
