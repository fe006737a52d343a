"""Blocking and reneging: hand cases, a tick-by-tick simulator, and theory."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import qlib
from qlib import exponential, leaving
from tests import brute_force
from tests.sampling import assert_mean

INF, NAN = math.inf, math.nan
HAND = qlib.serve([0, 1, 2, 4], [5, 5, 5, 3], limit=2, patience=2)
"""The second customer gives up at 3, the third finds two inside, and the fourth starts at 5."""


@st.composite
def systems(draw, staffing=None):
    arrivals, services, classes = draw(brute_force.customers)
    patiences = st.lists(st.sampled_from([0, 1, 2, 3, 5, 8, INF]), min_size=12, max_size=12)
    leaving = {
        "limit": draw(st.none() | st.integers(1, 5)),
        "patience": draw(st.none() | patiences.map(lambda times: times[: len(arrivals)])),
    }
    if leaving["patience"] is None and leaving["limit"] is None:
        leaving["limit"] = INF
    if staffing is None:
        staffing = st.integers(1, 3) | st.just(INF) | brute_force.schedules
    return leaving | {
        "arrivals": arrivals,
        "services": services,
        "servers": draw(staffing),
        "discipline": draw(st.sampled_from(["fifo", "lifo"])),
        "priorities": draw(st.sampled_from([None, classes])),
    }


never_shut = systems(st.integers(1, 3) | brute_force.schedules.map(lambda plan: plan | {16: 1}))


def ticking(system):
    count = len(system["arrivals"])
    absent = {"priorities": [0] * count, "limit": INF, "patience": [INF] * count}
    given = {name: value for name, value in system.items() if value is not None}
    return brute_force.serve_or_leave(**absent | given)


def fates(run):
    starts = [None if math.isnan(start) else start for start in run.start]
    return list(zip(run.outcome, starts, run.departure, strict=True))


def test_the_table_of_the_hand_case():
    expected = {
        "arrival": [0, 1, 2, 4],
        "service": [5, 5, 5, 3],
        "patience": [2, 2, 2, 2],
        "start": [0, NAN, NAN, 5],
        "departure": [5, 3, 2, 8],
        "wait": [0, 2, 0, 1],
        "residence": [5, 2, 0, 4],
        "outcome": ["served", "reneged", "blocked", "served"],
    }
    table = HAND.table().reset_index(drop=True)
    pd.testing.assert_frame_equal(table, pd.DataFrame(expected), check_dtype=False)


def test_the_summary_of_the_hand_case():
    assert HAND.summary().to_dict() == {
        "mean_wait": 3 / 3,
        "max_wait": 2,
        "mean_residence": 11 / 3,
        "mean_queue": 3 / 8,
        "mean_in_system": 11 / 8,
        "utilization": 1,
        "p_blocked": 1 / 4,
        "p_reneged": 1 / 4,
    }


def test_the_history_of_the_hand_case():
    assert HAND.history().to_numpy().tolist() == [
        [0, "open", 0, INF, 0, 0, 0],
        [0, "arrival", 1, 5, 1, 0, 1],
        [1, "arrival", 2, 5, 1, 1, 1],
        [2, "blocked", 4, 5, 1, 1, 1],
        [3, "reneged", 4, 5, 1, 0, 1],
        [4, "arrival", INF, 5, 1, 1, 1],
        [5, "departure", INF, 8, 1, 0, 3],
        [8, "departure", INF, INF, 0, 0, 0],
    ]


@pytest.mark.parametrize("discipline", ["fifo", "lifo"])
@pytest.mark.parametrize(
    ("arrivals", "services", "rules", "outcomes"),
    [
        ([0, 1], 3, {"patience": 2}, "ss"),  # a wait equal to the patience ends in service
        ([0, 2], 2, {"limit": 1}, "ss"),  # a departure makes room at its own instant
        ([0, 1, 2], 2, {"patience": 0}, "srs"),
        ([0, 1, 3], 9, {"limit": 2, "patience": 2}, "srb"),  # reneging comes last
        ([0, 0], 0, {"limit": 1}, "sb"),  # a service of 0 takes a place
        ([0, 1, 1], 5, {"limit": 2, "patience": 0}, "srb"),  # and so does a patience of 0
        ([0, 0, 0], 1, {"servers": 3, "limit": 2}, "ssb"),
        ([0, 9, 11], 4, {"servers": {0: 1, 10: 0}, "patience": 30}, "ssr"),  # a shop that shuts
    ],
)
def test_ties_and_edges(arrivals, services, rules, outcomes, discipline):
    run = qlib.serve(arrivals, services, discipline=discipline, **rules)
    assert "".join(outcome[0] for outcome in run.outcome) == outcomes


@settings(max_examples=800)
@given(systems())
def test_every_path_equals_brute_force(system):
    fate, states = ticking(system)
    if None in fate:
        with pytest.raises(ValueError, match=f"leaves {fate.count(None)} of.*finite patience"):
            qlib.serve(**system)
        return
    run = qlib.serve(**system)
    assert fates(run) == fate
    state = run.state_at(range(len(states)))
    assert list(zip(state.queue, state.busy, strict=True)) == states

    in_order = sorted(range(len(fate)), key=lambda k: system["arrivals"][k])
    waits_until = [departure if start is None else start for _, start, departure in fate]
    for place, k in enumerate(in_order):
        assert run.queue_seen[k] == sum(waits_until[j] > run.arrival[k] for j in in_order[:place])


@settings(max_examples=300)
@given(never_shut, st.sampled_from([1, 0.1]))
def test_the_history_has_every_event_and_the_state_after_each_instant(system, scale):
    if (
        system["discipline"] == "lifo"
        or system["priorities"]
        or isinstance(system["servers"], dict)
    ):
        scale = 1  # rounding may change who is chosen
    fate, states = ticking(system)
    history = qlib.serve(**scaled(system, scale)).history()
    outcomes, events = [outcome for outcome, _, _ in fate], history.event.tolist()
    for event, outcome in [("departure", "served"), ("reneged",) * 2, ("blocked",) * 2]:
        assert events.count(event) == outcomes.count(outcome)
    assert events.count("arrival") + events.count("blocked") == len(fate)
    assert history[["busy", "queue", "duration"]].min().min() >= 0
    assert (history.busy + history.queue).max() <= (system["limit"] or INF)
    for row in history.drop_duplicates("time", keep="last").itertuples():
        assert (row.queue, row.busy) == states[round(row.time / scale)]


def scaled(system, scale):
    times = [name for name in ("arrivals", "services", "patience") if system[name] is not None]
    return system | {name: np.multiply(system[name], scale) for name in times}


@settings(max_examples=300)
@given(systems(st.integers(1, 3)), st.sampled_from([0.1, 0.7, 1 / 60]))
def test_decimal_times_give_the_outcomes_of_whole_ones(system, scale):
    system |= {"discipline": "fifo", "priorities": None}
    outcomes = [outcome for outcome, _, _ in ticking(system)[0]]
    assert qlib.serve(**scaled(system, scale)).outcome.tolist() == outcomes


@settings(max_examples=200)
@given(never_shut, st.integers(0, 12), st.integers(1, 20))
def test_a_summary_equals_a_count_tick_by_tick(system, low, length):
    fate, states = ticking(system)
    ticks = range(low, low + length)
    queue, busy = zip(*states[low : low + length], strict=True)
    staff = sum(max(states[t][1], brute_force.at(system["servers"], t)) for t in ticks)
    came = [(a, *f) for a, f in zip(system["arrivals"], fate, strict=True) if a in ticks]
    admitted = [(a, end if s is None else s, end) for a, how, s, end in came if how != "blocked"]

    def mean(values):
        return sum(values) / len(values) if values else NAN

    expected = {
        "mean_wait": mean([start - a for a, start, _ in admitted]),
        "max_wait": max([start - a for a, start, _ in admitted], default=NAN),
        "mean_residence": mean([end - a for a, _, end in admitted]),
        "mean_queue": mean(queue),
        "mean_in_system": mean(queue) + mean(busy),
        "utilization": sum(busy) / staff if staff else NAN,
        "p_blocked": mean([row[1] == "blocked" for row in came]),
        "p_reneged": mean([row[1] == "reneged" for row in came]),
    }
    summary = qlib.serve(**system).summary((low, low + length))
    assert summary.to_dict() == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize(("servers", "limit"), [(1, 3), (4, 4), (4, 9), (4, INF)])
def test_the_short_cut_equals_the_event_loop_on_fractional_times(servers, limit):
    rng = np.random.default_rng(servers)
    arrival, service = rng.exponential(1, 3000).cumsum(), rng.exponential(1.1 * servers, 3000)
    customers = arrival, service, arrival + rng.exponential(3, 3000), limit
    by_events = leaving.by_events(*customers, {0.0: servers}, np.arange(3000))
    np.testing.assert_equal(leaving.fifo(*customers, servers), by_events)


MODEL = {"gaps": exponential(rate=2), "services": exponential(mean=1), "servers": 2, "seed": 5}


def test_without_the_arguments_nothing_is_added():
    run = qlib.simulate(**MODEL, customers=20)
    assert set(run.outcome) == {"served"} and "outcome" not in run.table()
    assert "p_blocked" not in run.summary()
    assert "p_blocked" not in qlib.replicate(**MODEL, customers=20, replications=2)


def test_patience_has_a_stream_of_its_own():
    plain = qlib.simulate(**MODEL, customers=2000)
    run = qlib.simulate(**MODEL, customers=2000, patience=exponential(mean=1))
    assert np.array_equal([run.arrival, run.service], [plain.arrival, plain.service])
    for other in (run.service, np.diff(run.arrival, prepend=0)):
        assert abs(np.corrcoef(run.patience, other)[0, 1]) < 4 / math.sqrt(2000)


@pytest.mark.parametrize("rules", [{"patience": INF}, {"limit": INF}, {"limit": 10**15}])
def test_a_rule_that_never_applies_changes_no_number(rules):
    settings = MODEL | {"customers": 200, "replications": 3}
    plain, runs = qlib.replicate(**settings), qlib.replicate(**settings, **rules)
    pd.testing.assert_frame_equal(runs, plain.assign(p_blocked=0.0, p_reneged=0.0))


@pytest.mark.parametrize("length", [{"customers": 300}, {"until": 100}, {"until": 1e-6}])
@pytest.mark.parametrize("discipline", ["fifo", "lifo"])
def test_the_first_replication_is_the_simulated_run(length, discipline):
    rules = MODEL | length | {"limit": 4, "patience": 1, "discipline": discipline}
    first = qlib.replicate(**rules, replications=2).loc[1]
    np.testing.assert_array_equal(first, qlib.simulate(**rules).summary())


@pytest.mark.parametrize(
    "length", [{"customers": 1500, "warmup": 100}, {"until": 500, "warmup": 30}]
)
@pytest.mark.parametrize("discipline", ["fifo", "lifo"])
def test_replications_meet_a_chain_solved_by_hand(length, discipline):
    # Arrival rate 3, two servers and patience of rate 1, room for four: weights 8, 24, 36, 36, 27.
    rules = {"gaps": exponential(rate=3), "limit": 4, "patience": exponential(mean=1)}
    runs = qlib.replicate(**MODEL | rules | length, discipline=discipline, replications=30)
    queue = (36 + 2 * 27) / 131
    assert_mean(runs.p_blocked, 27 / 131)
    assert_mean(runs.p_reneged, queue / 3)
    assert_mean(runs.mean_wait, queue / (3 * (1 - 27 / 131)))
    assert_mean(runs.mean_queue, queue, rounding=0.005)  # with `customers` the queue empties


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"limit": 0}, "limit must be a whole number, 1 or more, but it is 0"),
        ({"limit": 2.5}, "limit must be a whole number.* 2.5"),
        ({"limit": NAN}, "limit must be"),
        ({"limit": "5"}, "limit must be"),
        ({"limit": True}, "limit must be"),
        ({"patience": -1}, "patience must be 0 or more.* -1"),
        ({"patience": NAN}, "patience must be 0 or more.* nan"),
        ({"patience": "long"}, "patience"),
        ({"patience": True}, "patience"),
    ],
)
def test_a_bad_rule_is_named_everywhere(rules, message):
    for attempt in (
        lambda: qlib.serve([0, 1], 1, **rules),
        lambda: qlib.simulate(**MODEL, customers=5, **rules),
        lambda: qlib.replicate(**MODEL, customers=5, **rules),
    ):
        with pytest.raises((ValueError, TypeError), match=message):
            attempt()


@pytest.mark.parametrize(
    ("patience", "message"),
    [
        ([1, -2], r"patience\[1\] is -2"),
        ([NAN, 1], r"patience\[0\] is nan"),
        ([1, 2, 3], "arrivals.*2.*patience.*3"),
        ([1], "arrivals.*2.*patience.*1"),
        (exponential(mean=1), "use simulate"),
    ],
)
def test_a_bad_list_of_patience_is_named(patience, message):
    with pytest.raises((ValueError, TypeError), match=message):
        qlib.serve([0, 1], 1, patience=patience)


def test_a_distribution_of_patience_must_not_be_negative():
    with pytest.raises(ValueError, match=r"patience drew -.* must be 0 or more"):
        qlib.simulate(**MODEL, customers=500, patience=stats.norm(1, 1))
