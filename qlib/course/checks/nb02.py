"""Checks for notebook 02, simulating M/M/1 with lists and event by event."""

import copy
import difflib
import functools
import math
from collections.abc import Iterator
from types import SimpleNamespace
from typing import Any

import numpy as np
from scipy import stats

import qlib
from qlib import recursions
from qlib.course.chance import averages, draws, expect_drawn, undisturbed
from qlib.course.checks import inputs
from qlib.course.compare import Finding, Findings, call, cause, equals, expect_worked_out, gives
from qlib.course.exercises import NotYet, exercise
from qlib.course.forms import as_dict, as_list, as_numbers, same
from qlib.course.showing import call_text, shown

Changes = dict[str, tuple[Any, Any]]
"""For each field of the state that should change: its right value, and the traps."""
ARRIVAL, DEPARTURE = 1, 2
GAP, SERVICE = 0.75, 2.5
"""What `draw_gap` and `draw_service` give in the checks of the event routines."""

# In the sweep both mistakes give ρ / (1 − ρ), so the result cannot tell them apart.
WAITS = (
    "Either these are waiting times, which do not include the service time, or the arrival rate "
    "and the mean service time are swapped."
)
PER_EVENT = "That is an average over events. Multiply each count by the time for which it lasted."
PERIOD_BEFORE = "A count lasts from its own event to the next event, not from the one before."
EMPTY_QUEUE = "The server can be busy while the queue is empty. Test `state.busy`, not the queue."
NO_CLOCK = "That is a length of time. Add it to the clock to get the time of the event."


@exercise("mm1_with_lists", "a whole simulation")
def mm1_with_lists(simulate: Any) -> Findings:
    # Later cells draw on from the same generator. So the first two settings must never change, and
    # any others must leave it as it was.
    runs: dict[Any, Any] = {(0.25, 3, 1): draws(simulate, 0.25, 3, 1, times=800, seconds=2.5)}
    if np.ptp(alone := runs[0.25, 3, 1]) < 1e-9 < abs(alone[0]):
        raise NotYet(
            f"Every call gave {shown(alone[0])}. Each call should draw new random times. A "
            "formula cannot do that. A new generator with a fixed seed cannot do it either."
        )
    runs[0.25, 3, 10] = draws(simulate, 0.25, 3, 10, times=400, seconds=2)
    with undisturbed(simulate):
        runs[20, 0.25, 3] = draws(simulate, 20, 0.25, 3, times=80, seconds=0.5)
        runs[5, 0.1, 400] = draws(simulate, 5, 0.1, 400, times=40, seconds=1)
    for args, sample in runs.items():
        right, traps = _simulated(*args)
        what = f"Calls of {call_text(simulate, *args)}"
        yield averages(what, sample, right.mean(), right.std(), traps)
        low, high = np.quantile(right, [0.05, 0.95])
        inside = np.mean((low <= sample) & (sample <= high))
        if stats.binom.cdf(round(inside * len(sample)), len(sample), 0.85) < 1e-5:
            complaint = f"{what} should lie between {low:.2f} and {high:.2f} nine times in ten"
            yield Finding(f"{complaint}, and only {inside:.0%} of yours do.", {})
    expect_drawn("results for one customer", alone, qlib.exponential(mean=3))
    return "Each call is one run with new random times, so each call gives a different mean."


@exercise("utilization_sweep", "residence time at 19 arrival rates")
def utilization_sweep(simulated: Any, formula: Any) -> Findings:
    rates = np.arange(1, 20) / 20
    exact = 1 / (1 - rates)
    simulated = as_numbers(simulated, 19, "`simulated` needs 19 numbers, one number from each run.")
    formula = as_list(formula, 19, "`formula` needs 19 numbers, one for each rate.")
    for rate, got, wanted in zip(rates, formula, exact, strict=True):
        traps = {
            "That is the mean waiting time. Add the mean service time to it.": wanted - 1,
            "Put brackets around 1 − ρ, and divide by it.": 1 - rate,
        }
        advice = "Use W = E[S] / (1 − ρ). Here E[S] = 1, so ρ is equal to the arrival rate."
        expect_worked_out(f"At rate {rate:g} the formula", got, wanted, advice, traps, 0.006)
    if same(simulated, exact, 0.006):
        raise NotYet("`simulated` is a copy of the formula. Run a simulation for each rate.")
    # The mean of n residences has a relative error of (1 + ρ) / ((1 − ρ) √n), and is skewed.
    factors = np.exp(7 * (1 + rates) * exact / math.sqrt(5000))
    for rate, got, wanted, factor in zip(rates, simulated, exact, factors, strict=True):
        complaint = (
            f"At rate {rate:g} you simulated {got:.3g}, too far from {wanted:.3g} for a run "
        )
        complaint += "of 5000 customers with a mean service time of 1."
        fits = {WAITS: wanted / factor < got + 1 < wanted * factor}
        yield Finding(complaint * (not wanted / factor < got < wanted * factor), fits)
    return "Your runs differ from the formula only by the random error of 5000 customers."


@exercise("timing_routine", "the timing routine")
def timing_routine(timing: Any) -> Findings:
    for arrival, departure in [(7, 6), (8, 10), (13.5, math.inf), (9.75, 9.5), (6.5, 6.5)]:
        busy, clock = int(departure < math.inf), min(arrival, departure)
        state = State(
            5, busy, [4.5] * (arrival == 8), next_arrival=arrival, next_departure=departure
        )
        when = f"With the next arrival at {arrival} and the next departure at {departure}"
        traps: dict[str, Any] = {
            "Move the clock to the time of the event.": 5,
            "The next event is the earlier of the two.": max(arrival, departure),
            "The event list holds clock times. Set the clock to one, and do not add.": 5 + clock,
        }
        event = call(timing, state)
        yield from state.findings(when, "", {"clock": (clock, traps)}, [])
        first = arrival < departure or (arrival == departure and same(event, ARRIVAL))
        name, wanted = ("ARRIVAL", ARRIVAL) if first else ("DEPARTURE", DEPARTURE)
        if not same(event, wanted):
            traps = {"Return its type, not its time.": clock, "Leave out the quotes.": name}
            complaint = f"{when}, you returned {shown(event)}. It should be `{name}` ({wanted})."
            yield Finding(complaint + cause(event, traps), {})
    return "The clock now jumps from one event to the next."


@exercise("arrival_routine", "the arrival routine")
def arrival_routine(arrive: Any) -> Findings:
    praise = "Each arrival schedules the next one, so the event list always holds an arrival."
    for now, queue in [(5, None), (5, []), (5, [3, 4]), (8.25, None), (8.25, [8.25])]:
        state = State(now, int(queue is not None), queue or [], next_arrival=now)
        scheduling = {
            NO_CLOCK: GAP,
            "Every arrival schedules the next one, whether the server is busy or idle.": now,
            "You seem to draw a service time instead of an interarrival time.": now + SERVICE,
        }
        changes: Changes = {"next_arrival": (now + GAP, scheduling)}
        if queue is None:
            when, missing = "an idle server", {"Schedule this customer's departure.": math.inf}
            changes |= {
                "waits": ([1, 0], {"A waiting time of 0 must be recorded too.": [1]}),
                "busy": (1, {"The server has a customer now.": 0}),
                "queue": ([], {"A customer who is served at once never joins the queue.": [now]}),
                "next_departure": (now + SERVICE, {NO_CLOCK: SERVICE, **missing}),
            }
        else:
            when = f"a busy server, with the queue {shown(queue)}"
            joining = {
                "The customer joins the queue: append their arrival time.": queue,
                "A new customer joins at the end of the queue.": [now, *queue],
                "Store this customer's arrival time, which is the clock.": [*queue, now + GAP],
                EMPTY_QUEUE: [*queue, now] if queue else [],
            }
            changes |= {
                "queue": ([*queue, now], joining),
                "waits": ([1], {"A waiting time is known only when the service starts.": [1, 0]}),
                "next_departure": (
                    now + 1,
                    {"The present service does not change.": now + SERVICE},
                ),
            }
        call(arrive, state, returns=False)
        needs = ["gap", "service"] if queue is None else ["gap"]
        when = f"After an arrival at time {now} to {when}"
        yield from state.findings(when, f"{now} {needs}", changes, needs)
        if state.drawn == ["service", "gap"]:
            praise = (
                "To repeat the textbook's run in the last section, draw the interarrival time "
                "before the service time."
            )
    return praise


@exercise("departure_routine", "the departure routine")
def departure_routine(depart: Any) -> Findings:
    for now, queue in [(5, [2, 4.5]), (5, [3.5]), (5, []), (8.25, [1.5, 1.5, 7, 8.25])]:
        state = State(now, 1, queue, next_arrival=9, next_departure=now)
        leaving = {
            "The order is FIFO: `pop(0)` takes the first entry, and `pop()` the last.": queue[:-1],
            "The customer who starts service must be removed from the queue.": queue,
        }
        scheduling = {NO_CLOCK: SERVICE, "This same departure would happen again and again.": now}
        changes: Changes = {"queue": (queue[1:], leaving)}
        if queue:
            wait, stay = now - queue[0], now - queue[0] + SERVICE
            waiting = {
                "Record the waiting time of the customer who starts service now.": [1],
                "That is the arrival time. Subtract it from the clock.": [1, queue[0]],
                "That is the residence time. Waiting ends when the service starts.": [1, stay],
            }
            changes["busy"] = 1, {"The server starts the next service, and stays busy.": 0}
            changes |= {
                "waits": ([1, wait], waiting),
                "next_departure": (now + SERVICE, scheduling),
            }
        else:
            scheduling["An idle server's next departure is at `math.inf`."] = 0
            scheduling["Nobody is waiting, so do not schedule a departure."] = now + SERVICE
            changes["busy"] = 0, {"With nobody waiting, the server becomes idle.": 1}
            changes["next_departure"] = math.inf, scheduling
        call(depart, state, returns=False)
        when, needs = f"After a departure at time {now}", ["service"] * bool(queue)
        when += f", with the queue {shown(queue)}"
        yield from state.findings(when, f"{now} {needs}", changes, needs)
    return "The timing, arrival and departure routines are all that the main loop needs."


@exercise("next_event_loop", "the main loop")
def next_event_loop(run_events: Any) -> Findings:
    # No two events fall at the same time, so either tie rule gives the same history.
    gaps, services = [1, 0.5, 0.75, 0.25, 9, 1.25, 0.5], [2.125, 1.5, 3, 0.75, 2.5, 1, 4]
    for customers, skip in [(3, 0), (6, 0), (1, 2), (4, 1)]:
        run = qlib.serve(np.cumsum(gaps[skip:]), services[skip:])
        rows = run.history()[["time", "busy", "queue"]]
        rows = rows[rows.time <= run.start[customers - 1]].to_numpy().tolist()
        state = call(run_events, _replay(gaps[skip:]), _replay(services[skip:]), customers)
        when = f"With the interarrival times {shown(gaps[skip:])}, the service times "
        when += f"{shown(services[skip:])} and `customers={customers}`,"
        late = "The loop records one waiting time too many. Stop as soon as there are enough."
        waits, traps = run.wait[:customers], {late: run.wait[: customers + 1]}
        yield equals(f"{when} `state.waits`", state.waits, waits, traps, topic="waits")
        traps = {
            "Append a tuple to the history after every event, inside the loop.": rows[:1],
            "Append to the history after the event, and not before it.": rows[:1] + rows[:-1],
        }
        history = [tuple(row) for row in rows]
        yield equals(f"{when} `state.history`", state.history, history, traps, topic="history")
    return "Your next-event program is complete."


def _replay(times: list[float]) -> Any:
    remaining = iter(times)

    def draw() -> float:
        return next(remaining, math.inf)

    return draw


@exercise("hand_table_areas", "areas by hand", partial=True)
def hand_table_areas(means: dict[str, Any]) -> str:
    means = as_dict(means, ["mean_queue", "utilization", "mean_in_system", "mean_wait"])
    area = "That is the area. Divide it by the 20 minutes."

    def ask(name: str, wanted: float, advice: str, traps: dict[str, Any]) -> None:
        expect_worked_out(f"`{name}`", means[name], wanted, advice, traps, tolerance=0.0051)

    traps = {area: 9, PER_EVENT: 7 / 16, "That is per customer. Divide by the time.": 9 / 8}
    ask("mean_queue", 9 / 20, "Find the area under the queue length, and divide by 20.", traps)
    traps = {area: 17, PER_EVENT: 13 / 16, "Write it as a fraction, between 0 and 1.": 85}
    ask("utilization", 17 / 20, "For how many of the 20 minutes is the server busy?", traps)
    traps = {area: 26, PER_EVENT: 20 / 16, "The server counts only while it is busy.": 29 / 20}
    traps["That is the mean residence time. Divide the area by the 20 minutes."] = 26 / 8
    ask("mean_in_system", 26 / 20, "Add the areas under the two graphs, and divide by 20.", traps)
    traps = {
        "That divides by the 16 events, two for each customer, which halves the result. "
        "Divide by the number of customers: no factor of 2 is needed then.": 9 / 16,
        "That divides by the time. A mean waiting time divides by the number of customers.": 9 / 20,
        "The customers who did not wait must be counted too.": 9 / 5,
    }
    ask("mean_wait", 9 / 8, "The area under the queue length is the total waiting time.", traps)
    return "The same area gave you both the mean queue length and the mean waiting time."


@exercise("time_average", "areas in code")
def time_average(time_average: Any) -> Findings:
    cases: inputs.Cases = [
        ([0, 1, 4, 10], [0, 3, 1, 0], 10),
        ([0, 2, 3, 9], [1, 4, 2, 1], 5),
        ([0, 0.5, 0.5, 6, 7, 12], [0, 2, 1, 3, 2, 1], 4),
        ([0, 0.25, 1.5, 1.5, 3.75, 5], [2, 1, 0, 2, 2, 5], 3.75),
    ]
    for times, counts, end in cases:
        lengths, cut = np.diff(times), np.diff(np.minimum(times, end))
        area, whole_area = counts[:-1] @ cut, counts[:-1] @ lengths
        finished = lengths * (np.array(times[1:]) <= end)
        signed = np.minimum(times[1:], end) - times[:-1]
        areas = {
            PERIOD_BEFORE: counts[1:] @ cut,
            "That counts time past the end of the run. Cut the last step at `end`.": whole_area,
            "The part of the last step that lies before `end` is missing.": counts[:-1] @ finished,
            "A step after `end` should add nothing, but here its area is negative.": counts[:-1]
            @ signed,
        }
        traps = {why: wrong / end for why, wrong in areas.items()} | {
            PER_EVENT: np.mean(counts),
            PER_EVENT + " Then divide by `end`.": np.mean(counts[:-1]),
            "That is the area. Divide it by the length of the run.": area,
            "Divide by the length of the run, not by the number of events.": area / len(times),
            "That averages up to the last event. Stop at `end`.": whole_area / times[-1],
        }
        yield gives(time_average, (times, counts, end), area / end, traps)
    return (
        "This function gives the mean queue length, the mean number in system and the utilization."
    )


class State(SimpleNamespace):
    """The notebook's state in the middle of a run, with fixed draws that it keeps a record of."""

    __name__ = "state"  # how a reply names it

    def __init__(self, clock: float, busy: int, queue: list[Any], **times: float) -> None:
        fields = {"clock": clock, "busy": busy, "queue": queue, "waits": [1]}
        fields |= {"next_departure": clock + 1 if busy else math.inf} | times
        super().__init__(**copy.deepcopy(fields), history=[], drawn=[], before=fields)

    def draw_gap(self) -> float:
        self.drawn.append("gap")
        return GAP

    def draw_service(self) -> float:
        self.drawn.append("service")
        return SERVICE

    def findings(self, when: str, topic: str, changes: Changes, needs: list[str]) -> Iterator[Any]:
        """Compare every field: those in `changes`, and then the others, which must not change."""
        for name in sorted(vars(self).keys() - {*self.before, "history", "drawn", "before"}):
            if near := difflib.get_close_matches(name, self.before, n=1, cutoff=0.75):
                when = f"You set `state.{name}`, which is new. Did you mean `{near[0]}`? {when}"
        if self.drawn:
            when = (
                f"Here every interarrival time is {GAP} and every service time is {SERVICE}. {when}"
            )
        kept: Changes = {
            name: (old, {}) for name, old in self.before.items() if name not in changes
        }
        for name, (wanted, traps) in (changes | kept).items():
            what = f"{when}, `state.{name}`"
            yield equals(what, getattr(self, name), wanted, traps, topic=topic + name)
        if sorted(self.drawn) != needs:
            complaint = f"{when}, you had drawn {shown(self.drawn)}, and {shown(needs)} was needed."
            yield Finding(
                f"{complaint} An extra draw takes a time that belongs to the next customer.", {}
            )


@functools.cache
def _simulated(rate: float, mean: float, count: int) -> tuple[np.ndarray, dict[str, float]]:
    """Return the mean residences of many right runs, and the mean result of each mistake."""
    shape = 2, count, min(40_000, 800_000 // count)
    gaps, needs = np.random.default_rng(0).standard_exponential(shape)
    arrivals, services = np.cumsum(gaps, axis=0) / rate, needs * mean

    def stays(arrivals: np.ndarray, services: np.ndarray) -> np.ndarray:
        return recursions.one_server(arrivals.T, services.T).T + services - arrivals

    right = stays(arrivals, services)
    mistakes = {
        "That is the waiting time. The residence time also includes the service.": right - services,
        "`rng.exponential` takes the mean service time as it is.": stays(arrivals, needs / mean),
        "`rng.exponential` takes the mean interarrival time, 1 / rate.": stays(
            arrivals * rate**2, services
        ),
        "You seem to use interarrival times as arrival times. Add them up.": stays(
            gaps / rate, services
        ),
        "A service seems to start before its customer arrives.": services.cumsum(axis=0) - arrivals,
        "That is the departure time. Subtract the arrival time from it.": right + arrivals,
        "That is the mean service time, so nobody ever waits. A service cannot start before "
        "the previous departure.": services,
        "That is the total. Divide by the number of customers.": right * count,
        "That is the median. Return the mean.": np.median(right, axis=0),
    }
    return right.mean(axis=0), {why: float(np.mean(result)) for why, result in mistakes.items()}
