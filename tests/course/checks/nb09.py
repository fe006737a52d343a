"""Answers for notebook 09, in the form that test_checks.py describes."""

import itertools
import operator

import numpy as np
import pandas as pd
from scipy import stats

import qlib


def by_events(starts, ends):
    events = sorted([(time, 1) for time in starts] + [(time, -1) for time in ends])
    return np.cumsum([step for _, step in events]).max()


def overlaps(begun, not_ended):
    return lambda starts, ends: max(sum(begun(starts, t) & not_ended(ends, t)) for t in starts)


def replay(whole_log=False, window=True, staff=None, form=list):
    def function(log, servers, hours):
        days = [log if whole_log else log[log["day"] == day] for day in log["day"].unique()]
        runs = [qlib.serve(day["arrival"], day["service"], staff or servers) for day in days]
        return form([run.summary(hours if window else None) for run in runs])

    return function


def fit_by_keywords(family, sample):
    *shapes, _, scale = family.fit(list(sample), floc=0)
    return family(*shapes, scale=scale)


def p_by_hand(family, sample):
    def distance(times):
        return qlib.ks_distance(times, fit_by_keywords(family, times))

    samples = fit_by_keywords(family, sample).rvs((199, len(sample)), random_state=1)
    return np.mean(np.array([distance(times) for times in samples]) >= distance(sample))


def fit_test(family, sample, **changes):
    options = {"known_params": {"loc": 0}, "statistic": "ks", "n_mc_samples": 499, "rng": 1}
    return stats.goodness_of_fit(family, sample, **(options | changes))


def counted(arrivals, edges):
    return np.array([sum(a <= t < b for t in arrivals) for a, b in itertools.pairwise(edges)])


def rates_between(after, before):
    def arrival_rates(arrivals, edges, days):
        periods = itertools.pairwise(edges)
        return [sum(after(arrivals, a) & before(arrivals, b)) / (b - a) / days for a, b in periods]

    return arrival_rates


def by_gaps(afresh=True, mean_gap=lambda rate: 1 / rate):
    def day_of_arrivals(edges, rates, rng):
        times, clock = [], edges[0]
        for k, rate in enumerate(rates):
            clock = edges[k] if afresh else clock
            while rate and clock < edges[k + 1]:
                clock += rng.exponential(mean_gap(rate))
                if clock < edges[k + 1]:
                    times.append(clock)
        return times

    return day_of_arrivals


def stops_at_zero(edges, rates, rng):
    return by_gaps()(edges, rates * np.cumprod(rates > 0), rng)


def by_counts(count=lambda rng, rate, length: rng.poisson(rate * length), place=None, join=True):
    def day_of_arrivals(edges, rates, rng):
        parts = [
            (place or rng.uniform)(edges[k], edges[k + 1], count(rng, rate, np.diff(edges)[k]))
            for k, rate in enumerate(rates)
        ]
        return np.concatenate(parts) if join else parts

    return day_of_arrivals


def from_the_last_shift(staff, good_enough):
    for shift in reversed(range(len(staff))):
        while good_enough(staff):
            staff[shift] -= 1
        staff[shift] += 1
    return tuple(staff)


def each_shift_alone(staff, good_enough):
    return [
        min(n for n in range(10) if good_enough([*staff[:k], n, *staff[k + 1 :]]))
        for k in range(len(staff))
    ]


def trial_is_no_copy(staff, good_enough):
    for shift in range(len(staff)):
        trial = staff
        trial[shift] -= 1
        while good_enough(trial):
            trial[shift] -= 1
    return staff


def one_cut_each(staff, good_enough):
    for k in range(len(staff)):
        staff[k] -= good_enough([*staff[:k], staff[k] - 1, *staff[k + 1 :]])
    return staff


def another_log(log, servers, hours):
    return replay()(pd.DataFrame({"day": [0], "arrival": [65], "service": [1]}), servers, hours)


def confirm(days=200, seed=7, result=qlib.confidence_interval):
    return lambda one_day: result(qlib.replicate_scenario(one_day, days, seed).on_time)


def confirm_the_first_scenario():
    seen = {}
    return lambda one_day: confirm()(seen.setdefault("first", one_day))


def confirm_in_a_loop(one_day):
    rng = np.random.default_rng(5)
    shares = [one_day(rng)["on_time"] for _ in range(300)]
    return stats.norm.interval(0.95, np.mean(shares), stats.sem(shares))


def changeover(middle=np.median, everyone=False, side="right"):
    def find_changeover(arrivals, starts, ends):
        ends = np.sort(ends)
        latest = np.searchsorted(ends, starts, side) - 1
        return middle((starts - ends[latest])[(latest >= 0) & (everyone | (starts > arrivals))])

    return find_changeover


def previous_row(arrivals, starts, ends):
    return np.median([starts[k] - ends[k - 1] for k in np.flatnonzero(starts > arrivals)])


def day(draw=None, added=1, servers=None, result=lambda run: run, arrive=None):
    def simulate_day(edges, rates, services, changeover, staff, rng):
        arrivals = (arrive or by_gaps())(edges, rates, rng)
        times = services.ppf((draw or rng.random)(len(arrivals)))
        return result(qlib.serve(arrivals, times + added * changeover, servers or staff))

    return simulate_day


def by_qlib(edges, rates, rng):
    return qlib.poisson_arrivals(dict(zip(edges, rates, strict=False)), edges[-1], rng)


def at_the_average_rate(edges, rates, rng):
    return by_gaps()(edges, np.full(len(rates), np.average(rates, weights=np.diff(edges))), rng)


def resample(new_counts=None, new_times=None):
    def resample_data(counts, times, rng):
        drawn = [rng.poisson(count) for count in counts]
        picked = [times[rng.integers(len(times))] for _ in times]
        return (
            new_counts(counts, rng) if new_counts else drawn,
            new_times(times, rng) if new_times else picked,
        )

    return resample_data


def bootstrap(limits=lambda x: np.percentile(x, [5, 95]), count=200, chained=False, once=False):
    def bootstrap_interval(counts, times, estimate, rng):
        results, new = [], None
        for _ in range(count):
            new = new if once and new else resample()(counts, times, rng)
            counts, times = new if chained else (counts, times)
            results.append(estimate(*new, rng))
        return limits(results)

    return bootstrap_interval


RIGHT = [
    ("changeover_from_log", changeover()),
    ("model_of_a_day", day()),
    ("model_of_a_day", day(arrive=by_qlib)),
    ("resample_inputs", resample()),
    (
        "resample_inputs",
        resample(new_times=lambda x, rng: np.sort(qlib.resample(x).rvs(len(x), rng))),
    ),
    ("bootstrap_interval", bootstrap()),
    ("bootstrap_interval", bootstrap(count=999)),
    ("bootstrap_interval", bootstrap(lambda x: (sorted(x)[10], sorted(x)[-11]))),
    ("bootstrap_interval", bootstrap(lambda x: [sorted(x)[9], sorted(x)[189]])),
    ("servers_from_overlaps", by_events),
    ("replay_days", replay()),
    ("replay_days", lambda log, *rest: replay()(log.assign(service=log.end - log.start), *rest)),
    ("replay_days", replay(form=pd.DataFrame)),
    ("fit_from_zero", fit_by_keywords),
    ("simulated_p_value", p_by_hand),
    ("rates_by_period", lambda a, edges, days: list(counted(a, edges) / np.diff(edges) / days)),
    ("rates_by_period", rates_between(operator.ge, operator.lt)),
    ("arrivals_by_period", by_gaps()),
    ("arrivals_by_period", by_counts()),
    ("trim_schedule", from_the_last_shift),
    ("confirm_on_fresh_days", confirm(days=500)),
    ("confirm_on_fresh_days", confirm_in_a_loop),
]

WRONG = [
    ("changeover_from_log", changeover(np.mean), "Return their median"),
    ("changeover_from_log", changeover(lambda x: 60 * np.median(x)), "in seconds"),
    ("changeover_from_log", changeover(everyone=True), "only the customers who waited"),
    ("changeover_from_log", changeover(side="left"), "a pause of 0"),
    ("changeover_from_log", changeover(np.min), "should give `0.5`"),
    ("changeover_from_log", previous_row, "previous row"),
    ("model_of_a_day", day(added=0), "Add the changeover time to every"),
    ("model_of_a_day", day(servers=1), "Pass `staff`"),
    ("model_of_a_day", day(servers=3), "the mean waiting time"),
    ("model_of_a_day", day(result=lambda run: run.wait), "Return the run"),
    ("model_of_a_day", day(arrive=at_the_average_rate), "arrival counts from 60 to 70"),
    ("model_of_a_day", day(draw=lambda n: np.full(n, 0.5)), "service times repeat"),
    ("model_of_a_day", day(draw=np.random.default_rng(1).random), "The same seed"),
    ("resample_inputs", lambda *args: resample()(*args)[0], "Return two arrays"),
    ("resample_inputs", resample(lambda n, rng: n), "have a variance of 0"),
    ("resample_inputs", resample(lambda n, rng: rng.choice(n, len(n))), "should average 40"),
    ("resample_inputs", resample(lambda n, rng: rng.multinomial(sum(n), n / sum(n))), "variance"),
    ("resample_inputs", resample(lambda n, rng: rng.normal(n, n**0.5)), "whole numbers"),
    ("resample_inputs", resample(None, lambda x, rng: rng.permutation(x)), "with replacement"),
    ("resample_inputs", resample(None, lambda x, rng: rng.choice(x, 5)), "needs 8 service times"),
    ("resample_inputs", resample(None, lambda x, rng: rng.exponential(x)), "not one of the"),
    ("resample_inputs", resample(None, lambda x, rng: [rng.choice(x)] * len(x)), "independently"),
    ("bootstrap_interval", bootstrap(lambda x: np.percentile(x, [2.5, 97.5])), "the 95% interval."),
    ("bootstrap_interval", bootstrap(lambda x: np.percentile(x, [10, 90])), "the 80% interval"),
    ("bootstrap_interval", bootstrap(lambda x: np.percentile(x, [0.05, 0.95])), "percentages"),
    ("bootstrap_interval", bootstrap(qlib.confidence_interval), "for the mean of the results"),
    ("bootstrap_interval", bootstrap(np.mean), "Return two numbers"),
    ("bootstrap_interval", bootstrap(count=20), "with 20 resamples"),
    ("bootstrap_interval", bootstrap(chained=True), "from the previous resample"),
    ("bootstrap_interval", bootstrap(once=True), "the same service times"),
    ("servers_from_overlaps", overlaps(operator.le, operator.ge), "at the very moment"),
    ("servers_from_overlaps", overlaps(operator.lt, operator.gt), "that is starting, too"),
    ("servers_from_overlaps", lambda starts, ends: len(starts), "that have ended"),
    ("replay_days", replay(form=lambda summaries: summaries[0]), "list of three summaries"),
    (
        "replay_days",
        lambda log, *rest: replay()(log.assign(arrival=log.start), *rest),
        "day 0's summary",
    ),
    ("replay_days", lambda log, *rest: log.gap, "<table of 7 rows>"),
    ("replay_days", another_log, "The argument `log`"),
    ("replay_days", replay(whole_log=True), "the days in one queue"),
    ("replay_days", replay(window=False), "since midnight"),
    ("replay_days", replay(staff=1), "Pass `servers` to"),
    (
        "replay_days",
        replay(form=lambda days: [day.mean_wait for day in days]),
        "should be a dict",
    ),
    ("fit_from_zero", lambda family, x: family(*family.fit(x)), "and it should be 0"),
    ("fit_from_zero", lambda family, x: family(*family.fit(x, loc=0)), "only a first guess"),
    ("fit_from_zero", lambda family, x: family(family.fit(x, floc=0)), "with a star"),
    ("fit_from_zero", lambda family, x: family.fit(x, floc=0), "Those are the parameters"),
    ("fit_from_zero", lambda family, x: fit_by_keywords(stats.gamma, x), "argument `family`"),
    ("fit_from_zero", lambda family, x: fit_by_keywords(family, 60 * x), "standard deviation"),
    (
        "simulated_p_value",
        lambda family, x: stats.kstest(x, fit_by_keywords(family, x).cdf).pvalue,
        "ignores the fitting",
    ),
    ("simulated_p_value", lambda *args: fit_test(*args, statistic="ad").pvalue, 'statistic="ks"'),
    ("simulated_p_value", lambda *args: fit_test(*args, known_params={}).pvalue, "not to be fixed"),
    ("simulated_p_value", lambda family, x: fit_test(stats.expon, x).pvalue, "argument `family`"),
    ("simulated_p_value", fit_test, "its `pvalue`"),
    ("rates_by_period", lambda a, edges, days: counted(a, edges), "Those are the counts"),
    (
        "rates_by_period",
        lambda a, edges, days: counted(a, edges) / np.diff(edges) / days * 60,
        "per hour",
    ),
    (
        "rates_by_period",
        lambda a, edges, days: counted(a, edges) / np.diff(edges) / days / 60,
        "per second",
    ),
    ("rates_by_period", lambda a, edges, days: counted(a, edges) / np.diff(edges), "`days` too"),
    ("rates_by_period", lambda a, edges, days: counted(a, edges) / 30 / days, "need not be 30"),
    ("rates_by_period", rates_between(operator.gt, operator.le), "period that ends there"),
    ("rates_by_period", rates_between(operator.ge, operator.le), "in both periods"),
    ("rates_by_period", rates_between(operator.gt, operator.lt), "do not count it at all"),
    ("arrivals_by_period", by_gaps(afresh=False), "delay or drop"),
    ("arrivals_by_period", stops_at_zero, "delay or drop"),
    ("arrivals_by_period", by_gaps(mean_gap=lambda rate: rate), "as the mean interarrival"),
    ("arrivals_by_period", by_counts(lambda rng, rate, _: rng.poisson(rate)), "period's length"),
    ("arrivals_by_period", by_counts(lambda rng, rate, length: int(rate * length)), "variance"),
    ("arrivals_by_period", by_counts(place=lambda *a: np.linspace(*a, False)), "repeat"),
    ("arrivals_by_period", by_counts(place=lambda a, b, n: np.ones(n)), "between the edges"),
    ("arrivals_by_period", by_counts(join=False), "one flat list"),
    (
        "trim_schedule",
        lambda *args: np.subtract(from_the_last_shift(*args), 1),
        "one server too few",
    ),
    ("trim_schedule", lambda staff, good_enough: staff, "No server was removed"),
    ("trim_schedule", one_cut_each, "at most one server"),
    ("trim_schedule", trial_is_no_copy, "is a copy"),
    ("trim_schedule", each_shift_alone, "the earlier changes"),
    ("confirm_on_fresh_days", confirm(seed=1), "which the search used"),
    ("confirm_on_fresh_days", confirm_the_first_scenario(), "0 different days with the argument"),
    ("confirm_on_fresh_days", confirm(days=30), "You simulated 30"),
    ("confirm_on_fresh_days", confirm(result=np.mean), "95% confidence interval"),
]

EQUIVALENT = {
    "simulated_p_value": {
        # One pattern, since an unused one fails: scipy's default of 9,999 samples may time out.
        r"(n_mc_samples=(499|1998)|statistic='ks'\))$": "The p-value is within chance of 999's."
    },
    "arrivals_by_period": {r"→ list\(times\)": "The exercise does not ask for an order."},
    "trim_schedule": {
        r"^trial\[shift\] -= 1": "The first trial is larger, and the result the same."
    },
    "bootstrap_interval": {r"range\(400\)$": "More resamples are as good."},
    "confirm_on_fresh_days": {r"seed=3$|=400$|=200\)$": "Any 200 fresh days will do, or more."},
}
