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

# In the sweep both slips give ρ / (1 − ρ), so the result cannot tell them apart.
WAITS = "Those are waits, without the service, or else the rate and the mean service are swapped."
PER_EVENT = "That is an average over events. Weight each count by how long it lasted."
SPELL_BEFORE = "A count lasts from its own event to the next one, not from the one before."
EMPTY_QUEUE = "The server can be busy while the queue is empty. Test `state.busy`, not the queue."
NO_CLOCK = "That is a length of time. Add it to the clock to get the time of the event."


@exercise("mm1_with_lists", "a whole simulation")
def mm1_with_lists(simulate: Any) -> Findings:
    # Later cells draw on from the same generator. So the first two settings must never change, and
    # any others must leave it as it was.
    runs: dict[Any, Any] = {(0.25, 3, 1): draws(simulate, 0.25, 3, 1, times=800, seconds=2.5)}
    if np.ptp(alone := runs[0.25, 3, 1]) < 1e-9 < abs(alone[0]):
        raise NotYet(
            f"Every call gave {shown(alone[0])}. Each call should draw new random services. A "
            "formula cannot do that, and nor can a new generator with a fixed seed."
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
    return "Each call is one run, and no two runs give the same number."


@exercise("utilization_sweep", "from quiet to busy")
def utilization_sweep(simulated: Any, formula: Any) -> Findings:
    rates = np.arange(1, 20) / 20
    exact = 1 / (1 - rates)
    simulated = as_numbers(simulated, 19, "`simulated` needs 19 numbers, one number from each run.")
    formula = as_list(formula, 19, "`formula` needs 19 numbers, one for each rate.")
    for rate, got, wanted in zip(rates, formula, exact, strict=True):
        traps = {
            "That is the mean wait. A residence also includes the service.": wanted - 1,
            "Put brackets round 1 − ρ, and divide by it.": 1 - rate,
        }
        advice = "With a mean service of 1, the utilization equals the arrival rate."
        expect_worked_out(f"At rate {rate:g} the formula", got, wanted, advice, traps, 0.006)
    if same(simulated, exact, 0.006):
        raise NotYet("`simulated` is a copy of the formula. Run a simulation for each rate.")
    # The mean of n residences has a relative error of (1 + ρ) / ((1 − ρ) √n), and is skewed.
    factors = np.exp(7 * (1 + rates) * exact / math.sqrt(5000))
    for rate, got, wanted, factor in zip(rates, simulated, exact, factors, strict=True):
        complaint = (
            f"At rate {rate:g} you simulated {got:.3g}, too far from {wanted:.3g} for a run "
        )
        complaint += "of 5000 customers with a mean service of 1."
        fits = {WAITS: wanted / factor < got + 1 < wanted * factor}
        yield Finding(complaint * (not wanted / factor < got < wanted * factor), fits)
    return "Your runs agree with the formula as well as runs of this length can."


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
            "Event times are clock times already: set it, do not add.": 5 + clock,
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
    praise = "Each arrival books the next, so the customers never run out."
    for now, queue in [(5, None), (5, []), (5, [3, 4]), (8.25, None), (8.25, [8.25])]:
        state = State(now, int(queue is not None), queue or [], next_arrival=now)
        booking = {
            NO_CLOCK: GAP,
            "Every arrival books the next one, whether the server is busy or idle.": now,
            "It looks as if you drew a service in place of a gap.": now + SERVICE,
        }
        changes: Changes = {"next_arrival": (now + GAP, booking)}
        if queue is None:
            when, unbooked = "an idle server", {"Book this customer's departure.": math.inf}
            changes |= {
                "waits": ([1, 0], {"A wait of 0 counts too, or the mean wait is too high.": [1]}),
                "busy": (1, {"The server has a customer now.": 0}),
                "queue": ([], {"A customer who is served at once never joins the queue.": [now]}),
                "next_departure": (now + SERVICE, {NO_CLOCK: SERVICE, **unbooked}),
            }
        else:
            when = f"a busy server, with the queue {shown(queue)}"
            joining = {
                "The customer joins the queue: append their arrival time.": queue,
                "A newcomer joins at the back.": [now, *queue],
                "Store this customer's arrival time, which is the clock.": [*queue, now + GAP],
                EMPTY_QUEUE: [*queue, now] if queue else [],
            }
            changes |= {
                "queue": ([*queue, now], joining),
                "waits": ([1], {"This wait is not known until the service starts.": [1, 0]}),
                "next_departure": (now + 1, {"The service goes on as booked.": now + SERVICE}),
            }
        call(arrive, state, returns=False)
        needs = ["gap", "service"] if queue is None else ["gap"]
        when = f"After an arrival at time {now} to {when}"
        yield from state.findings(when, f"{now} {needs}", changes, needs)
        if state.drawn == ["service", "gap"]:
            praise = "To repeat the textbook's run at the end, draw the gap before the service."
    return praise


@exercise("departure_routine", "the departure routine")
def departure_routine(depart: Any) -> Findings:
    for now, queue in [(5, [2, 4.5]), (5, [3.5]), (5, []), (8.25, [1.5, 1.5, 7, 8.25])]:
        state = State(now, 1, queue, next_arrival=9, next_departure=now)
        leaving = {
            "First come first served: `pop(0)` takes the first, `pop()` the last.": queue[:-1],
            "Whoever starts service leaves the queue.": queue,
        }
        booking = {NO_CLOCK: SERVICE, "This same departure would happen again and again.": now}
        changes: Changes = {"queue": (queue[1:], leaving)}
        if queue:
            wait, stay = now - queue[0], now - queue[0] + SERVICE
            waiting = {
                "Record the wait of the customer who starts now.": [1],
                "That is their arrival time. The wait runs from then until now.": [1, queue[0]],
                "That is the residence. The wait ends when the service starts.": [1, stay],
            }
            changes["busy"] = 1, {"The server goes on to the next customer, and stays busy.": 0}
            changes |= {"waits": ([1, wait], waiting), "next_departure": (now + SERVICE, booking)}
        else:
            booking["An idle server's next departure is at `math.inf`."] = 0
            booking["There is nobody to serve, so book no service."] = now + SERVICE
            changes["busy"] = 0, {"With nobody waiting, the server becomes idle.": 1}
            changes["next_departure"] = math.inf, booking
        call(depart, state, returns=False)
        when, needs = f"After a departure at time {now}", ["service"] * bool(queue)
        when += f", with the queue {shown(queue)}"
        yield from state.findings(when, f"{now} {needs}", changes, needs)
    return "That was the last moving part."


@exercise("hand_table_areas", "areas by hand", partial=True)
def hand_table_areas(means: dict[str, Any]) -> str:
    means = as_dict(means, ["mean_queue", "utilization", "mean_in_system", "mean_wait"])
    area = "That is the area. Divide it by the 20 minutes."

    def ask(name: str, wanted: float, advice: str, traps: dict[str, Any]) -> None:
        expect_worked_out(f"`{name}`", means[name], wanted, advice, traps, tolerance=0.0051)

    traps = {area: 9, PER_EVENT: 7 / 16, "That is per customer. Divide by the time.": 9 / 8}
    ask("mean_queue", 9 / 20, "Count the squares under the queue, and divide by 20.", traps)
    traps = {area: 17, PER_EVENT: 13 / 16, "Write it as a share, between 0 and 1.": 85}
    ask("utilization", 17 / 20, "For how many of the 20 minutes is the server busy?", traps)
    traps = {area: 26, PER_EVENT: 20 / 16, "The server counts only while she is busy.": 29 / 20}
    traps["That is the mean residence. Divide by the time."] = 26 / 8
    ask("mean_in_system", 26 / 20, "Count the queue plus the one in service.", traps)
    traps = {
        "That divides by the 16 events, two for each customer, and so halves the wait. "
        "Divide by the customers: no factor of 2 is needed then.": 9 / 16,
        "That is per minute. A mean wait is per customer.": 9 / 20,
        "Those who did not wait count too.": 9 / 5,
    }
    ask("mean_wait", 9 / 8, "Each square under the queue is one minute of someone's wait.", traps)
    return "One area, divided in two ways, gave you both the mean queue and the mean wait."


@exercise("time_average", "areas in code")
def time_average(time_average: Any) -> Findings:
    cases: inputs.Cases = [
        ([0, 1, 4, 10], [0, 3, 1, 0], 10),
        ([0, 2, 3, 9], [1, 4, 2, 1], 5),
        ([0, 0.5, 0.5, 6, 7, 12], [0, 2, 1, 3, 2, 1], 4),
        ([0, 0.25, 1.5, 1.5, 3.75, 5], [2, 1, 0, 2, 2, 5], 3.75),
    ]
    for times, counts, end in cases:
        spells, cut = np.diff(times), np.diff(np.minimum(times, end))
        area, whole_area = counts[:-1] @ cut, counts[:-1] @ spells
        finished = spells * (np.array(times[1:]) <= end)
        signed = np.minimum(times[1:], end) - times[:-1]
        areas = {
            SPELL_BEFORE: counts[1:] @ cut,
            "That counts time past the end of the run. Cut the last step at `end`.": whole_area,
            "The part of the last step that lies before `end` is missing.": counts[:-1] @ finished,
            "A step after `end` should add nothing, and here it takes away.": counts[:-1] @ signed,
        }
        traps = {why: wrong / end for why, wrong in areas.items()} | {
            PER_EVENT: np.mean(counts),
            PER_EVENT + " Then divide by `end`.": np.mean(counts[:-1]),
            "That is the area. Divide it by the length of the run.": area,
            "Divide by the length of the run, not by the number of events.": area / len(times),
            "That averages up to the last event. Stop at `end`.": whole_area / times[-1],
        }
        yield gives(time_average, (times, counts, end), area / end, traps)
    return "The same function gives the mean queue, the mean in system and the utilization."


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
            when = f"In this check a gap is {GAP} and a service is {SERVICE}. {when}"
        kept: Changes = {
            name: (old, {}) for name, old in self.before.items() if name not in changes
        }
        for name, (wanted, traps) in (changes | kept).items():
            what = f"{when}, `state.{name}`"
            yield equals(what, getattr(self, name), wanted, traps, topic=topic + name)
        if sorted(self.drawn) != needs:
            complaint = f"{when}, you had drawn {shown(self.drawn)}, and {shown(needs)} was needed."
            yield Finding(f"{complaint} A spare draw would use up the next customer's time.", {})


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
        "That is the wait. A residence also includes the service.": right - services,
        "`rng.exponential` takes the mean service as it is.": stays(arrivals, needs / mean),
        "`rng.exponential` takes the mean gap, 1 / rate.": stays(arrivals * rate**2, services),
        "It looks as if the gaps are used as arrivals. Add them up.": stays(gaps / rate, services),
        "It looks as if services start before the arrivals.": services.cumsum(axis=0) - arrivals,
        "That is the departure. Take away the arrival to get the residence.": right + arrivals,
        "That is the mean service: nobody ever waits. A start needs the last departure.": services,
        "That is the total. Divide by the number of customers.": right * count,
        "That is the median. Return the mean.": np.median(right, axis=0),
    }
    return right.mean(axis=0), {why: float(np.mean(result)) for why, result in mistakes.items()}
