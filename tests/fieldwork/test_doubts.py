"""Each fault of the model is named, alone, and the advice that comes with it works."""

import ast
import re

import numpy as np
import pandas as pd
import pytest

import qlib
from qlib.course import data_file
from tests.fieldwork.known_queues import Queue, steady
from tests.fieldwork.logs import ONE_SERVER, TWO_SERVERS, read, timer_text

both = pytest.mark.parametrize("queue", [ONE_SERVER, TWO_SERVERS], ids=lambda queue: queue.name)


def only_doubt(log, **arguments):
    (doubt,) = qlib.field_study(log, **arguments).doubts
    return doubt


def advice(doubt):
    name, value = re.search(r"(\w+)=(\{.*\}|[\d.]*\d)", doubt).groups()
    return {name: ast.literal_eval(value)}


def served(arrivals, services, servers=2, **rules):
    run = qlib.serve(np.round(arrivals * 60) / 60, np.round(services * 60) / 60, servers, **rules)
    return pd.DataFrame({"arrival": run.arrival, "start": run.start, "end": run.departure})


@both
def test_a_changeover_is_measured_and_can_be_confirmed(queue):
    log = queue.log(3, changeover=0.2)
    doubt = only_doubt(log)
    assert "changeover time" in doubt and "12 seconds" in doubt
    assert qlib.field_study(log, **advice(doubt)).doubts == []
    assert advice(only_doubt(log, changeover=0.05)) == {"changeover": 0.2}


def test_the_grills_changeover_is_its_only_doubt():
    study = qlib.field_study(read(str(data_file("simulated_grill_log.csv"))))
    (doubt,) = study.doubts
    assert (study.servers, study.observed.customers, advice(doubt)) == (
        4,
        1434,
        {"changeover": 0.1},
    )


@both
def test_a_break_is_placed_and_the_offered_schedule_explains_it(queue):
    log = queue.log(3, pause=(590, 605))
    doubt = only_doubt(log)
    assert re.search(r"from 09:5\d to 10:05\. The model has no such break", doubt)
    assert qlib.field_study(log, **advice(doubt)).doubts == []


def test_a_helper_is_not_called_a_break():
    log = ONE_SERVER.log(3)
    log = served(log.arrival, 1.2 * log.service, {0: 1, 600: 2, 620: 1})
    doubt = only_doubt(log)
    assert "helper" in doubt and "break" not in doubt
    assert qlib.field_study(log, **advice(doubt)).doubts == []


def test_a_late_end_in_a_log_without_starts():
    study = qlib.field_study(read("harder/one_late_end.csv")[["arrival", "end"]])
    assert study.servers == 1 and "end 10:40" in study.doubts[0]
    assert np.median(study.service_times) == 4 and study.service_times.max() <= 8


def test_a_break_and_a_changeover_are_told_apart():
    first, second = qlib.field_study(TWO_SERVERS.log(3, changeover=0.1, pause=(590, 605))).doubts
    assert "6 seconds" in first and "break" in second


def test_a_wrong_number_of_servers():
    assert advice(only_doubt(ONE_SERVER.log(3), servers=2)) == {"servers": 1}
    assert advice(only_doubt(TWO_SERVERS.log(3), servers=3)) == {"servers": 2}
    assert "up to 2 in service at once" in only_doubt(TWO_SERVERS.log(3), servers=1)


def test_customers_who_were_there_before_the_watching_are_not_called_a_break_alone():
    log = served(np.array([0.0] * 6 + [*range(1, 30, 3)]) + 540, np.full(16, 1.5), 1).iloc[6:]
    assert "already there" in only_doubt(log)


def test_another_order_of_service():
    log = TWO_SERVERS.log(3)
    assert "overtaken" in only_doubt(served(log.arrival, log.service, discipline="lifo"))


@both
def test_an_observer_who_is_a_second_or_two_late_raises_no_doubt(queue):
    log = queue.log(3).drop(columns="service")
    late = np.random.default_rng(1).integers(0, 3, (len(log), 3)) / 60
    log[["arrival", "start", "end"]] = (log[["arrival", "start", "end"]] + late).cummax(axis=1)
    study = qlib.field_study(log)
    assert (study.servers, study.doubts) == (queue.servers, [])


def test_arrivals_that_are_not_poisson():
    rng = np.random.default_rng(1)
    services = rng.gamma(4, 0.25, 180)
    groups = np.repeat(np.sort(rng.uniform(540, 720, 60)), 3)
    assert "groups" in only_doubt(served(groups, services))
    assert "more regular" in only_doubt(served(540 + np.arange(180.0), services))
    bursts = qlib.poisson_arrivals({540 + 15 * k: 1.6 if k % 2 else 0.5 for k in range(24)}, 900, 1)
    log = served(bursts, rng.gamma(4, 0.25, len(bursts)))
    assert "bursts" in only_doubt(log)
    assert qlib.field_study(log, period=15).doubts == []


def test_days_that_differ():
    quiet, busy = (Queue("", 3, steady(rate, 2), 1).log(1) for rate in (0.7, 1.6))
    assert "days differ" in only_doubt(pd.concat([quiet, busy.assign(day=1)], ignore_index=True))


def test_service_times_that_change_or_are_correlated():
    rng = np.random.default_rng(1)
    arrivals = np.sort(rng.uniform(540, 720, 200))
    services = rng.gamma(4, 0.2, 200)
    assert "hour to hour" in only_doubt(served(arrivals, services * (1 + (arrivals > 660))))
    runs = np.where(np.arange(200) // 5 % 2, 3, 1)
    assert "correlated" in only_doubt(served(arrivals, services * runs))


def test_waiting_times_that_the_model_does_not_give():
    """Each service lasts until just before the next arrival, so nobody waits at a load of 0.9."""
    arrivals = np.sort(np.random.default_rng(2).uniform(540, 720, 181))
    log = served(arrivals[:-1], 0.9 * np.diff(arrivals), 1)
    assert "observed mean waiting time is 0 seconds" in only_doubt(log)


def test_more_than_a_few_who_give_up():
    rows = [(*row, None) for row in TWO_SERVERS.log(3)[["arrival", "start", "end"]].values]
    leavers = [(545 + 13.3 * k, None, None, 547 + 13.3 * k) for k in range(8)]
    assert qlib.field_study(read(timer_text(rows + leavers[:2], 540, 660))).doubts == []
    assert "8 of the" in only_doubt(read(timer_text(rows + leavers, 540, 660)))


def test_rounding_is_a_limit_until_it_hides_the_services():
    study = qlib.field_study(read("harder/whole_minutes.csv"))
    assert (study.servers, study.doubts) == (1, [])
    assert "Rounding" in study.limits[0] and "11 services" in study.limits[0]
    assert "too coarse" in only_doubt(Queue("", 1, steady(2, 1), 0.3, tick=1).log(1))


@both
@pytest.mark.parametrize("kept", ["service", "end", "start"])
def test_a_log_without_starts_or_ends_gets_a_plan_and_one_doubt(queue, kept):
    log = Queue("", queue.servers, steady(queue.servers * 0.85, 4), 1).log(3)
    study = qlib.field_study(log[["arrival", kept]], queue.servers if kept == "start" else None)
    (doubt,) = study.doubts
    assert "could not be tested" in doubt and study.servers == queue.servers
    # From starts alone it is an estimate, from about 100 gaps with a cv below 1.
    tolerance = 0.3 if kept == "start" else 1e-6
    assert study.service_times.mean() == pytest.approx(log.service.mean(), rel=tolerance)
    assert np.isnan(study.observed.mean_wait) == (kept != "start")
    assert not study.plan(seed=1).supported


def test_arrivals_alone_need_service_times_from_elsewhere():
    log = TWO_SERVERS.log(3)
    with pytest.raises(ValueError, match=r"services=\["):
        qlib.field_study(log[["arrival"]]).plan()
    separate = qlib.field_study(log[["arrival"]], services=log.service).service_level(2, seed=1)
    assert separate == qlib.field_study(log).service_level(2, seed=1)
