"""RIGHT holds (check, *answers). WRONG holds (check, *answers, words from the explanation)."""

import math
from types import SimpleNamespace

import numpy as np

import qlib

rng = np.random.default_rng(2)
RATES = np.arange(1, 20) / 20
CURVE = 1 / (1 - RATES)
AREAS = {"mean_queue": 0.45, "utilization": 0.85, "mean_in_system": 1.3, "mean_wait": 1.125}


def simulator(gap=lambda rate: 1 / rate, service=lambda mean: mean, result=None, source=None):
    def simulate(rate, mean, n):
        draw = (source() if source else rng).exponential
        run = qlib.serve(np.cumsum(draw(gap(rate), n)), draw(service(mean), n))
        return result(run) if result else run.residence.mean()

    return simulate


def from_time_zero(rate, mean, n):
    wait = total = 0
    for _ in range(n):
        residence = wait - mean * math.log(1 - rng.random())
        total += residence
        wait = max(0, residence + math.log(1 - rng.random()) / rate)
    return total / n


SWEEP = np.array([from_time_zero(rate, 1, 5000) for rate in RATES])


def timer(pick=min, move=lambda clock, time: time, give=lambda time, kind: kind):
    def timing(s):
        time, kind = pick((s.next_departure, 2), (s.next_arrival, 1))
        s.clock = move(s.clock, time)
        return give(time, kind)

    return timing


def arrive(s):
    if not s.busy:
        s.busy, s.next_departure, s.waits = True, s.draw_service() + s.clock, [*s.waits, 0.0]
    else:
        s.queue += [s.clock]
    s.next_arrival += s.draw_gap()


def depart(s):
    s.busy, s.next_departure = len(s.queue) > 0, float("inf")
    if s.busy:
        first, *s.queue = s.queue
        s.waits.append(s.clock - first)
        s.next_departure = s.clock + s.draw_service()


def slip(routine, only_if=lambda s: True, **changes):
    """The right routine, after which some fields are put wrong."""

    def wrong(s):
        applies = only_if(s)
        routine(s)
        vars(s).update(changes if applies else {})

    return wrong


def takes_the_last(s):
    s.queue.reverse()
    depart(s)
    s.queue.reverse()


def records_the_residence(s):
    depart(s)
    if s.busy:
        s.waits[-1] += s.next_departure - s.clock


def spells(times, end):
    return np.diff(np.clip(times, 0, end))


def gaps_as_arrivals(rate, mean, n):
    departure = total = 0
    for arrival in rng.exponential(1 / rate, n):
        departure = max(arrival, departure) + rng.exponential(mean)
        total += departure - arrival
    return total / n


def main_loop(extra=0, record="after"):
    def run_events(draw_gap, draw_service, customers):
        s = SimpleNamespace(clock=0, busy=0, queue=[], waits=[], history=[(0, 0, 0)])
        s.draw_gap, s.draw_service = draw_gap, draw_service
        s.next_arrival, s.next_departure = draw_gap(), math.inf
        while len(s.waits) != customers + extra:
            before = [s.clock, s.busy, len(s.queue)]
            {1: arrive, 2: depart}[timer()(s)](s)
            rows = {"before": [before], "after": [[s.clock, s.busy, len(s.queue)]], "never": []}
            s.history += rows[record]
        return s

    return run_events


RIGHT = [
    ("next_event_loop", main_loop()),
    ("mm1_with_lists", simulator()),
    ("mm1_with_lists", from_time_zero),
    ("utilization_sweep", SWEEP, tuple(CURVE.round(2))),
    ("timing_routine", timer()),
    ("arrival_routine", arrive),
    ("departure_routine", depart),
    ("hand_table_areas", AREAS | {"mean_wait": 1.13}),
    ("time_average", lambda t, n, end: np.average(n[:-1], weights=spells(t, end))),
]

WRONG = [
    ("next_event_loop", main_loop(extra=1), "one waiting time too many"),
    ("next_event_loop", main_loop(record="before"), "not before it"),
    ("next_event_loop", main_loop(record="never"), "inside the loop"),
    (
        "mm1_with_lists",
        simulator(result=lambda run: np.mean(run.departure - run.arrival - run.service)),
        "also includes the service",
    ),
    ("mm1_with_lists", simulator(gap=lambda rate: rate), "takes the mean interarrival time"),
    ("mm1_with_lists", simulator(service=lambda mean: 1 / mean), "as it is"),
    ("mm1_with_lists", simulator(result=lambda run: run.wait.mean()), "includes the service"),
    ("mm1_with_lists", simulator(result=lambda run: run.service.mean()), "nobody ever waits"),
    ("mm1_with_lists", simulator(result=lambda run: run.residence.sum()), "the total"),
    ("mm1_with_lists", simulator(result=lambda run: run.departure.mean()), "Subtract"),
    ("mm1_with_lists", simulator(result=lambda run: run.residence), "one finite number"),
    ("mm1_with_lists", simulator(source=lambda: np.random.default_rng(1)), "fixed seed"),
    ("utilization_sweep", SWEEP, CURVE - 1, "That is the mean waiting time"),
    ("utilization_sweep", SWEEP, 1 / 1 - RATES, "brackets"),
    ("utilization_sweep", SWEEP - 1, CURVE, "these are waiting times"),
    ("utilization_sweep", CURVE, CURVE, "copy of the formula"),
    ("utilization_sweep", SWEEP[::-1], CURVE, "too far"),
    ("utilization_sweep", SWEEP[-1], CURVE, "19 numbers"),
    ("timing_routine", timer(pick=max), "earlier of the two"),
    ("timing_routine", timer(move=lambda clock, time: clock), "Move the clock"),
    ("timing_routine", timer(move=lambda clock, time: clock + time), "do not add"),
    ("timing_routine", timer(give=lambda time, kind: time), "not its time"),
    ("timing_routine", timer(give=lambda time, kind: 3 - kind), "should be `DEPARTURE`"),
    ("arrival_routine", slip(arrive, next_arrival=0.75), "Add it to the clock"),
    ("arrival_routine", slip(arrive, lambda s: s.busy, next_arrival=5), "schedules the next one"),
    ("arrival_routine", lambda s: setattr(s, "next_arrival", s.draw_gap), "needs its brackets"),
    ("arrival_routine", slip(arrive, waits=[1]), "A waiting time of 0"),
    ("arrival_routine", slip(arrive, busy=0, bussy=1), "`state.bussy`, which is new"),
    ("arrival_routine", slip(arrive, next_departure=7.5), "does not change"),
    ("arrival_routine", slip(arrive, lambda s: len(s.queue), queue=[5, 3, 4]), "at the end"),
    ("arrival_routine", lambda s: (s.draw_service(), arrive(s)), "extra draw"),
    ("departure_routine", takes_the_last, "`pop(0)` takes the first"),
    ("departure_routine", slip(depart, busy=0), "stays busy"),
    ("departure_routine", slip(depart, busy=1), "becomes idle"),
    ("departure_routine", records_the_residence, "That is the residence"),
    ("departure_routine", slip(depart, lambda s: not s.queue, next_departure=5), "again and again"),
    ("hand_table_areas", AREAS | {"mean_queue": 7 / 16}, "average over events"),
    ("hand_table_areas", AREAS | {"utilization": 17}, "That is the area"),
    ("hand_table_areas", AREAS | {"mean_in_system": 1.45}, "only while it is busy"),
    ("hand_table_areas", AREAS | {"mean_wait": 9 / 16}, "no factor of 2"),
    ("hand_table_areas", AREAS | {"mean_wait": ...}, "Everything before this is right"),
    ("time_average", lambda t, n, end: np.mean(n), "average over events"),
    ("time_average", lambda t, n, end: n[1:] @ spells(t, end) / end, "not from the one before"),
    ("time_average", lambda t, n, end: n[:-1] @ np.diff(t) / end, "past the end of the run"),
    ("time_average", lambda t, n, end: n[:-1] @ spells(t, end) / len(t), "number of events"),
    (
        "time_average",
        lambda t, n, end: n[:-1] @ (np.minimum(t[1:], end) - t[:-1]) / end,
        "negative",
    ),
    ("mm1_with_lists", gaps_as_arrivals, "Add them up"),
    ("utilization_sweep", [from_time_zero(1, rate, 5000) for rate in RATES], CURVE, "swapped"),
    ("utilization_sweep", [qlib.serve([1, 2], [3, 1])] * 19, CURVE, "one number from each run"),
    ("timing_routine", timer(give=lambda time, kind: "DEPARTURE"), "Leave out the quotes"),
]

EQUIVALENT = {
    "mm1_with_lists": {r"departure = -1$": "The server is free at time 0 either way."},
    "utilization_sweep": {r"1, (2500|10000)\)$": "Its 19 means are within chance of right ones."},
    "timing_routine": {" <= ": "The exercise leaves a tie open."},
}
