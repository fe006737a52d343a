"""Mistakes that luck could hide, natural forms of a right answer, and causes left unsaid."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import qlib
from qlib.course.checking import judge
from qlib.course.checks import nb09 as checks
from qlib.discrete import serve
from tests.course.checks import nb01, nb02, nb03, nb04, nb05, nb06, nb07, nb08, nb09
from tests.course.checks.nb08 import B, E, Job

rng = np.random.default_rng(1)
exponential, interval = qlib.exponential, qlib.confidence_interval


def cases(*rows):
    return pytest.mark.parametrize("case", rows, ids=[row[0] for row in rows])


def mm1(times, result=np.mean):
    def simulate(rate, mean, n):
        gaps, services = times(n)
        return result(qlib.serve(np.cumsum(gaps) / rate, services * mean).residence)

    return simulate


def whole_arrivals(rate, mean, n):
    arrivals = rng.exponential(1 / rate, n).cumsum().round()
    return qlib.serve(arrivals, rng.exponential(mean, n)).residence.mean()


def runs(level=0.95, customers=1000):
    def residence_interval(rate, replications, seed):
        model = exponential(rate=rate), exponential(mean=1), 1, customers, None
        return interval(qlib.replicate(*model, replications, seed).mean_residence, level)

    return residence_interval


def customers_of_one_run(rate, replications, seed):
    run = qlib.simulate(exponential(rate=rate), exponential(mean=1), customers=1000, seed=seed)
    return interval(run.residence)


def ks_with_equal_jumps(sample, distribution):
    values, tops = qlib.ecdf(sample)
    return np.abs(np.array([tops, tops - 1 / len(sample)]) - distribution.cdf(values)).max()


def draws_its_own_arrivals(arrivals, percent, rng):
    return serve(*rng.poisson([5, 6 + 0.06 * percent], (len(arrivals), 2)).T).queue.mean()


def jobs_on_one_number(gaps, services, count, rng):
    u = rng.random(count)
    return list(map(nb06.Job, np.cumsum(gaps.ppf(u)), services.ppf(u)))


def ddc_on(chosen):
    def test_ddc(Simulator, c):
        done = Simulator(qlib.constant(10), qlib.constant(60), c, count=50, seed=1).run()
        waits = np.arange(50) // c * max(60 - 10 * c, 0)
        got = chosen(np.array([job.wait() for job in done]))
        if len(done) != 50 or got != pytest.approx(chosen(waits)):
            pytest.fail("The waits are wrong.")

    return test_ddc


def last_wait(cabin, desks, gap=1):
    def test_last(simulate):
        assert simulate([Job(gap * k, 2, cabin) for k in range(10)], *desks)[-1].start == 18

    return test_last


def no_desk(simulate):
    with pytest.raises(ValueError):
        simulate([Job(0, 1, E)], 0, 1, shared=False)


def asks_the_queue(state):
    busy, state.busy = state.busy, bool(state.queue)
    nb02.arrive(state)
    state.busy |= busy


def second_moment(rate, services):
    wait = rate * services.moment(2) / (2 * (1 - rate * services.expect()))
    return pd.Series({"wait": wait, "queue": rate * wait, "residence": wait + services.stats("m")})


def without_warm_up(arrivals):
    queue = serve(arrivals, 6).queue[2:]
    return queue.mean(), queue.std()


@cases(
    ("mm1_with_lists", mm1(lambda n: rng.exponential(size=(2, n)), np.median)),
    ("mm1_with_lists", mm1(lambda n: (rng.exponential(size=n), np.full(n, rng.exponential())))),
    ("mm1_with_lists", mm1(lambda n: (np.full(n, rng.exponential()), rng.exponential(size=n)))),
    ("mm1_with_lists", mm1(lambda n: (np.ones(n), rng.exponential(size=n)))),
    ("mm1_with_lists", mm1(lambda n: [rng.exponential(size=n)] * 2)),
    ("mm1_with_lists", mm1(lambda n: rng.poisson(size=(2, n)))),
    ("mm1_with_lists", whole_arrivals),
    ("servers_from_overlaps", lambda a, b: max(sum((a < t) & (t < b)) + 1 for t in a)),
    ("policy_switch", lambda jobs, e, b, shared=False: nb08.simulator()(jobs, e, b, shared), Job),
    ("event_loop", lambda jobs: (nb06.loop()(jobs), jobs)[1], nb06.Job),
    (
        "take_most_urgent",
        lambda line: line.pop(line.index(min((j.priority, j.arrival, j) for j in line)[2])),
    ),
    ("poisson_shares", lambda r, w, most: stats.poisson.pmf(range(most + 1), int(r * w))),
    ("hand_rule", lambda a, s: nb01.rule()(a, [s[a.index(time)] for time in a])),
    ("trim_both_ends", lambda s, w: [t for t in nb04.times(s) if w < t <= sum(min(s))]),
    ("gap_excess", lambda gaps, s: np.subtract(gaps, s, out=gaps)[gaps > 0]),
    ("frozen_uniform", stats.uniform(4, 2), [4.2, 5, 5.1], np.linspace(4, 6, 300)),
    ("seeded_rolls", lambda seed: np.sort(np.random.default_rng(seed).integers(1, 7, 10))),
    ("seeded_rolls", lambda seed: np.random.default_rng(seed).uniform(1, 6, 10).round()),
    ("seeded_rolls", lambda seed: np.random.default_rng(seed or None).integers(1, 7, 10)),
    ("arrivals_from_gaps", lambda gaps: [sum(gaps[: gaps.index(gap) + 1]) for gap in gaps]),
    ("batch_means", lambda values, k: np.reshape(values, (k, -1)).sum(1) // (len(values) // k)),
    ("batch_means", lambda values, k: np.median(np.reshape(values, (k, -1)), axis=1)),
    ("replicated_interval", runs(level=0.9)),
    ("replicated_interval", runs(customers=500)),
    ("rejection_rule", lambda values, claim: claim not in interval(values, 0.9)),
    ("rejection_rule", lambda values, claim: claim not in interval(values, 0.99)),
    ("ks_distance", ks_with_equal_jumps),
    ("frozen_uniform", stats.uniform(4, 2), [4.2, 5, 5.1], rng.integers(4, 7, 300)),
    ("raised_capacity", draws_its_own_arrivals),
    ("poisson_periods", lambda a, b, n, rng: stats.poisson.ppf(rng.random(n), [[a], [b]])),
    ("make_jobs", jobs_on_one_number),
    (
        "make_jobs",
        nb06.jobs_from(draw=lambda services, n, rng: services.rvs(size=n, random_state=1)),
    ),
    ("make_jobs", nb06.jobs_from(draw=lambda *args: np.sort(nb06.each(*args)))),
    ("booked_arrivals", lambda n, minutes, rng: np.sort(rng.integers(0, minutes, n))),
    ("booked_arrivals", lambda n, minutes, rng: (np.arange(n) + rng.random(n)) * minutes / n),
    ("ddc_test", ddc_on(lambda waits: waits[-1])),
    ("ddc_test", ddc_on(lambda waits: waits[::7])),
    ("ddc_test", ddc_on(np.max)),
    ("desk_sweep", nb07.sweeping(result=lambda waits: interval(waits, 0.9))),
    ("one_class_tests", [last_wait(B, (0, 1)), last_wait(E, (1, 0)), last_wait(B, (0, 1), 0)]),
    ("wrong_desk_tests", [lambda simulate: simulate([Job(0, 1, E)], 0, 1), no_desk]),
    ("change_interval", lambda before, after: interval(abs(after - before))),
    ("change_interval", lambda before, after: interval(after - before, 0.9)),
    ("hall_schedules", nb08.schedules(economy_desks={0: 3, 20: 4, 40: 3, 60: 6})),
    ("simulated_p_value", lambda *args: nb09.fit_test(*args, statistic="cvm").pvalue),
    ("rates_by_period", lambda a, edges, days: nb09.counted(a, edges) / np.diff(edges)[0] / days),
    ("arrivals_by_period", lambda *args: np.floor(nb09.by_counts()(*args))),
)
def test_a_near_neighbour_is_refused(case):
    assert judge(*case).verdict == "Not yet right"


TAKE_RNG = [
    next(case for case in book.RIGHT if case[0] == name)
    for book, names in [
        (nb05, ["poisson_periods", "raised_capacity"]),
        (nb06, ["make_jobs", "booked_arrivals", "queues_met", "longest_queues"]),
        (nb08, ["draw_cabins", "make_passengers", "both_policies"]),
        (nb09, ["arrivals_by_period"]),
    ]
    for name in names
]


@cases(*TAKE_RNG)
@pytest.mark.parametrize("own", [lambda: rng, lambda: np.random.default_rng(3)], ids=["on", "anew"])
def test_a_function_must_use_its_rng(case, own):
    name, right = case
    assert judge(name, lambda *args: right(*args[:-1], own())).verdict == "Not yet right"


@cases(
    ("pollaczek_khinchine", second_moment),
    ("rand_exp", lambda rate: stats.expon(scale=1 / rate).ppf(rng.random())),
    (
        "counts_per_interval",
        lambda t, w, end: nb04.counted(-t, np.linspace(-end, 0, round(end / w) + 1))[::-1],
    ),
    ("airport_measures", lambda *args: pd.Series(nb07.day()(*args))),
    ("desk_sweep", lambda *args: pd.Series(nb07.sweeping()(*args))),
    ("ddc_departures", pd.Series(nb07.seventh())),
    ("hand_table_areas", pd.Series(nb02.AREAS)),
    ("queues_met", nb06.day(nb06.CHECK_IN, lambda run: pd.Series(run.queue_seen).value_counts())),
    ("rejection_rule", lambda values, claim: int(claim not in interval(values))),
    (
        "hall_schedules",
        nb08.schedules(shared={0: 1, 60: 0}, economy_desks=pd.Series({0: 3, 60: 6})),
    ),
    ("ks_distance", lambda *args: round(qlib.ks_distance(*args), 4)),
    ("bar_heights", lambda sample, edges: np.histogram(sample, edges, density=True)[0].round(4)),
    ("t_interval", nb06.rounded(nb03.limits(), 4)),
    ("frozen_uniform", stats.Uniform(a=4, b=6), pd.Series([4.2, 5, 5.1]), rng.uniform(4, 6, 300)),
    ("one_patient_exponential", 5 * stats.make_distribution(stats.expon)(), 1 - math.exp(-0.8), 1),
    ("class_services", nb08.services(economy=stats.Uniform(a=1, b=2))),
    ("class_services", nb08.services(economy=stats.rv_histogram(([1], [1, 2])))),
    ("ddc_test", ddc_on(list)),
    ("wrong_desk_tests", [last_wait(E, (0, 1)), no_desk]),
)
def test_a_natural_form_is_accepted(case):
    reply = judge(*case)
    assert reply.verdict == "Right", reply.message


@cases(
    ("replicated_interval", customers_of_one_run, "Make `replications` runs", "distributions"),
    ("arrival_routine", asks_the_queue, "Test `state.busy`", "append"),
    ("constant_capacity", without_warm_up, "it should give", "capacity"),
    # The first case alone would suggest that the gaps are never added up.
    (
        "arrivals_from_gaps",
        lambda gaps: gaps if len(gaps) == 3 else np.cumsum(gaps),
        "7]`.",
        "Keep",
    ),
    # With five servers, two different mistakes both give 130.
    ("ddc_departures", nb07.seventh(c5=130), "hand table", "arrives"),
)
def test_a_cause_is_named_only_if_the_evidence_singles_it_out(case):
    *answer, said, unsaid = case
    reply = judge(*answer)
    assert (
        reply.verdict == "Not yet right" and said in reply.message and unsaid not in reply.message
    )


@pytest.mark.parametrize(("name", "k"), [("expon", 0), ("expon", 1), ("lognorm", 0)])
def test_the_right_p_values_agree_with_a_simulation_by_hand(name, k):
    def distances(rows):
        rows, n = np.sort(rows), rows.shape[1]
        cdf = 1 - np.exp(-rows / rows.mean(axis=1, keepdims=True))
        if name == "lognorm":
            cdf = stats.norm.cdf(stats.zscore(np.log(rows), axis=1))
        return np.maximum(np.arange(1, n + 1) / n - cdf, cdf - np.arange(n) / n).max(axis=1)

    sample = np.array([(checks.TIMES, checks.OTHER_TIMES)[k]])
    draws = np.random.default_rng(2).standard_exponential((100_000, 9))
    if name == "lognorm":
        draws = np.random.default_rng(2).lognormal(size=(100_000, 9))
    p = np.mean(distances(draws) >= distances(sample))
    assert checks.P_VALUES[name][k] == pytest.approx(p, abs=0.005 + 4 * 0.0016)  # rounding, 4 se


def test_estimates_for_the_wrong_number_of_desks_are_not_judged():
    reply = judge("two_flights", {"desks": 12, "good_days": 0.85, "mean_longest_wait": 7.53})
    assert "`desks` is not right" in reply.message and "good_days" not in reply.message
