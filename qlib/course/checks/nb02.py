"""Checks for notebook 02, simulating M/M/1 with lists and event by event."""

import math
import numbers
from types import SimpleNamespace
from typing import Any

import numpy as np

from qlib.course.compare import (
    call,
    call_text,
    cause,
    draws,
    expect_call,
    expect_mean,
    expect_worked_out,
    same,
    shown,
)
from qlib.course.exercises import NotYet, exercise

ARRIVAL, DEPARTURE = 1, 2
GAP, SERVICE = 0.75, 2.5
"""What `draw_gap` and `draw_service` give in the checks of the event routines."""

# In the sweep both slips give ρ / (1 − ρ), so the result cannot tell them apart.
WAITS = "Those are waits, without the service, or else the rate and the mean service are swapped."
PER_EVENT = "That is an average over events. Weight each count by how long it lasted."
SPELL_BEFORE = "A count lasts from its own event to the next one, not from the one before."
NO_CLOCK = "That is a length of time. Add it to the clock to get the time of the event."


@exercise("mm1_with_lists", "a whole simulation")
def mm1_with_lists(simulate: Any) -> str:
    alone = draws(simulate, 0.25, 3, 1, times=800)
    if np.allclose(alone, 0):
        raise NotYet(
            f"{call_text(simulate, 0.25, 3, 1)} gave `0`. A lone customer does not wait, but a "
            "residence also includes the service."
        )
    if np.ptp(alone) < 1e-9:
        raise NotYet(
            f"Every call gave {shown(alone[0])}. Draw the services from `rng`, and do not make a "
            "new generator with a fixed seed inside the function."
        )
    traps = {
        "`rng.exponential` takes the mean, so give it `mean_service` as it is.": 1 / 3,
        "It looks as if the service starts before the customer has arrived.": 3 - 4,
        "That is the departure. Take away the arrival to get the residence.": 3 + 4,
    }
    expect_mean(f"Calls of {call_text(simulate, 0.25, 3, 1)}", alone, 3, sd=3, traps=traps)

    right, crowded = _ten_residences(mean_gap=4), _ten_residences(mean_gap=0.25)
    means = right.mean(axis=0)
    traps = {
        "`rng.exponential` takes the mean gap, which is 1 / `arrival_rate`.": crowded.mean(),
        "That is the mean service: nobody ever waits. Does a start look at the last departure?": 3,
        "That is the total. Divide by the number of customers.": 10 * means.mean(),
        "That may be the last customer's residence. Average all of them.": right[-1].mean(),
        "It looks as if the gaps are used as arrival times. Add them up first.": _unsummed_mean(),
    }
    sample = draws(simulate, 0.25, 3, 10, times=400)
    what = f"Calls of {call_text(simulate, 0.25, 3, 10)}"
    expect_mean(what, sample, means.mean(), sd=means.std(), traps=traps)
    return "Each call is one run, and no two runs give the same number."


@exercise("utilization_sweep", "from quiet to busy")
def utilization_sweep(simulated: Any, formula: Any) -> str:
    rates = np.arange(1, 20) / 20
    exact = 1 / (1 - rates)
    for name, values in [("simulated", simulated), ("formula", formula)]:
        if np.shape(values) != rates.shape:
            raise NotYet(f"`{name}` needs 19 numbers, one for each rate. It is {shown(values)}.")
    if not all(isinstance(got, numbers.Real) for got in simulated):
        raise NotYet("`simulated` needs one number from each run: its `.residence.mean()`.")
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
    factors = np.exp(6.5 * (1 + rates) * exact / math.sqrt(5000))
    for rate, got, wanted, factor in zip(rates, simulated, exact, factors, strict=True):
        if not wanted / factor < got < wanted * factor:
            why = cause(got, {WAITS: wanted - 1}, 0.05 * wanted)
            raise NotYet(
                f"At rate {rate:g} you simulated {got:.3g}, too far from {wanted:.3g} to be chance."
                + (why or " Use that arrival rate, a mean service of 1 and 5000 customers.")
            )
    return "Your runs agree with the formula as well as runs of this length can."


@exercise("timing_routine", "the timing routine")
def timing_routine(timing: Any) -> str:
    for arrival, departure in [(7, 6), (8, 10), (13, math.inf)]:
        state = State(busy=int(departure < math.inf), next_departure=departure)
        state.next_arrival = arrival
        when = f"With the next arrival at {arrival} and the next departure at {departure}"
        clock = min(arrival, departure)
        expected = {"clock": clock, "next_arrival": arrival, "next_departure": departure}
        traps = {
            "clock": {
                "Move the clock to the time of the event.": state.clock,
                "The next event is the earlier of the two.": max(arrival, departure),
                "Event times are clock times already: set it, do not add.": state.clock + clock,
            },
        }
        event = call(timing, state)
        _expect_state(when, state, expected, traps)
        name, wanted = ("ARRIVAL", ARRIVAL) if arrival < departure else ("DEPARTURE", DEPARTURE)
        if not same(event, wanted):
            slips = {
                "Return the type of the event, not its time.": clock,
                "Leave out the quotes.": name,
            }
            why = cause(event, slips)
            raise NotYet(f"{when}, you returned {shown(event)}, and it should be `{name}`.{why}")
    return "The clock now jumps from one event to the next."


@exercise("arrival_routine", "the arrival routine")
def arrival_routine(arrive: Any) -> str:
    idle = State(busy=0, next_departure=math.inf)
    traps: dict[str, dict[str, Any]] = {
        "next_arrival": {
            NO_CLOCK: GAP,
            "Every arrival books the next one, whether the server is busy or idle.": 5,
            "It looks as if you drew a service in place of a gap.": 5 + SERVICE,
        },
        "waits": {"A wait of 0 counts too. Without the zeros the mean wait is too high.": [1]},
        "busy": {"The server has a customer now.": 0},
        "queue": {"A customer who is served at once never joins the queue.": [5]},
        "next_departure": {NO_CLOCK: SERVICE, "Book this customer's departure.": math.inf},
    }
    served = {"waits": [1, 0], "busy": 1, "queue": [], "next_departure": 5 + SERVICE}
    call(arrive, idle, returns=False)
    when = "After an arrival at time 5 to an idle server"
    _expect_state(when, idle, {"next_arrival": 5 + GAP, **served}, traps)
    _expect_draws(when, idle, ["gap", "service"])

    for queue in ([], [3, 4]):
        busy = State(queue=list(queue))
        traps |= {
            "waits": {"This wait is not known until the service starts.": [1, 0]},
            "queue": {
                "The customer joins the queue: append their arrival time.": queue,
                "A newcomer joins at the back.": [5, *queue],
                "Store this customer's arrival time, which is the clock.": [*queue, 5 + GAP],
            },
            "next_departure": {"The service in progress goes on as booked.": 5 + SERVICE},
        }
        waiting = {"queue": [*queue, 5], "waits": [1], "busy": 1, "next_departure": 6}
        call(arrive, busy, returns=False)
        when = f"After an arrival at time 5 to a busy server, with the queue {shown(queue)}"
        _expect_state(when, busy, {"next_arrival": 5 + GAP, **waiting}, traps)
        _expect_draws(when, busy, ["gap"])
    if idle.drawn[0] == "service":
        return "To repeat the textbook's run at the end, draw the gap before the service."
    return "Each arrival books the next, so the customers never run out."


@exercise("departure_routine", "the departure routine")
def departure_routine(depart: Any) -> str:
    for queue in ([2, 4.5], [3.5], []):
        state = State(queue=list(queue), next_arrival=9, next_departure=5)
        when = f"After a departure at time 5, with the queue {shown(queue)}"
        expected: dict[str, Any] = {"queue": queue[1:], "busy": int(bool(queue)), "next_arrival": 9}
        traps: dict[str, dict[str, Any]] = {
            "queue": {
                "First come first served: `pop(0)` takes the first, `pop()` the last.": queue[:-1],
                "Whoever starts service leaves the queue.": queue,
            },
            "busy": {
                "The server goes straight on to the next customer, and stays busy.": 0,
                "With nobody waiting, the server becomes idle.": 1,
            },
            "next_departure": {
                NO_CLOCK: SERVICE,
                "Left as it is, this same departure would happen again and again.": 5,
            },
        }
        if queue:
            wait = 5 - queue[0]
            expected |= {"waits": [1, wait], "next_departure": 5 + SERVICE}
            traps["waits"] = {
                "Record the wait of the customer who starts now.": [1],
                "That is their arrival time. The wait runs from then until now.": [1, queue[0]],
                "That is the residence. The wait ends when the service starts.": [
                    1,
                    wait + SERVICE,
                ],
            }
        else:
            expected |= {"waits": [1], "next_departure": math.inf}
            traps["next_departure"]["An idle server's next departure is at `math.inf`."] = 0
            traps["next_departure"]["There is nobody to serve, so book no service."] = 5 + SERVICE
        call(depart, state, returns=False)
        _expect_state(when, state, expected, traps)
        _expect_draws(when, state, ["service"] if queue else [])
    return "That was the last moving part."


@exercise("hand_table_areas", "areas by hand", partial=True)
def hand_table_areas(means: dict[str, Any]) -> str:
    area = "That is the area. Divide it by the 20 minutes."
    questions: dict[str, tuple[float, str, dict[str, Any]]] = {
        "mean_queue": (
            9 / 20,
            "Count the squares under the queue, and divide by 20.",
            {area: 9, PER_EVENT: 7 / 16, "That is per customer. Divide by the time.": 9 / 8},
        ),
        "utilization": (
            17 / 20,
            "For how many of the 20 minutes is the server busy?",
            {area: 17, PER_EVENT: 13 / 16, "Write it as a share, between 0 and 1.": 85},
        ),
        "mean_in_system": (
            26 / 20,
            "The number in system is the queue plus the one in service.",
            {
                area: 26,
                PER_EVENT: 20 / 16,
                "The server counts only while she is busy.": 29 / 20,
                "That is the mean residence. Divide by the time.": 26 / 8,
            },
        ),
        "mean_wait": (
            9 / 8,
            "Each square under the queue is one minute of one customer's wait.",
            {
                "That divides by the 16 events, two for each customer, and so halves the wait. "
                "Divide by the customers: no factor of 2 is needed then.": 9 / 16,
                "That is per minute. A mean wait is per customer.": 9 / 20,
                "Those who did not wait count too.": 9 / 5,
            },
        ),
    }
    for name, (wanted, advice, traps) in questions.items():
        if means[name] is ...:
            raise NotYet(f"No slip up to here. `{name}` is the next `...` to fill in.")
        expect_worked_out(f"`{name}`", means[name], wanted, advice, traps, tolerance=0.0051)
    return "One area, divided in two ways, gave you both the mean queue and the mean wait."


@exercise("time_average", "areas in code")
def time_average(time_average: Any) -> str:
    cases: list[tuple[list[float], list[int], float]] = [
        ([0, 1, 4, 10], [0, 3, 1, 0], 10),
        ([0, 2, 3, 9], [1, 4, 2, 1], 5),
        ([0, 0.5, 0.5, 6, 7, 12], [0, 2, 1, 3, 2, 1], 4),
    ]
    for times, counts, end in cases:
        spells, cut = np.diff(times), np.diff(np.minimum(times, end))
        area, whole_area = counts[:-1] @ cut, counts[:-1] @ spells
        finished = np.array(times[1:]) <= end
        traps = {
            PER_EVENT: np.mean(counts),
            PER_EVENT + " Then divide by `end`.": np.mean(counts[:-1]),
            SPELL_BEFORE: counts[1:] @ cut / end,
            "That is the area. Divide it by the length of the run.": area,
            "Divide by the length of the run, not by the number of events.": area / len(times),
            "That counts time past the end of the run. Cut the last spell at `end`.": (
                whole_area / end
            ),
            "That averages up to the last event. Stop at `end`.": whole_area / times[-1],
            "The spell in which `end` falls is missing. Count its part before `end`.": (
                counts[:-1] @ (spells * finished) / end
            ),
            "A spell that begins after `end` should add nothing, and here it takes away.": (
                counts[:-1] @ (np.minimum(times[1:], end) - times[:-1]) / end
            ),
        }
        expect_call(time_average, (times, counts, end), area / end, traps)
    return "The same function gives the mean queue, the mean in system and the utilization."


class State(SimpleNamespace):
    """The notebook's state at time 5, with fixed draws that it keeps a record of."""

    __name__ = "state"  # how a reply names it

    def __init__(self, **changes: Any) -> None:
        usual = {"clock": 5, "busy": 1, "queue": [], "waits": [1], "history": [], "drawn": []}
        super().__init__(**usual | {"next_arrival": 5, "next_departure": 6} | changes)

    def draw_gap(self) -> float:
        self.drawn.append("gap")
        return GAP

    def draw_service(self) -> float:
        self.drawn.append("service")
        return SERVICE


def _expect_state(
    when: str, state: State, expected: dict[str, Any], traps: dict[str, dict[str, Any]]
) -> None:
    for name, wanted in ({"clock": 5} | expected).items():
        got = getattr(state, name)
        if not same(got, wanted):
            why = cause(got, traps.get(name))
            if callable(got):
                why = " To call a function, put brackets after its name."
            if strays := sorted(vars(state).keys() - vars(State()).keys()):
                why = f" You set `state.{strays[0]}`, which is new. Is it misspelt?"
            if state.drawn and name.startswith("next"):
                why += f" (In this check a gap is {GAP} and a service is {SERVICE}.)"
            raise NotYet(
                f"{when}, `state.{name}` is {shown(got)}, and it should be {shown(wanted)}.{why}"
            )


def _expect_draws(when: str, state: State, wanted: list[str]) -> None:
    if sorted(state.drawn) != wanted:
        raise NotYet(
            f"{when}, you had drawn {shown(state.drawn)}, and only {shown(wanted)} was needed. "
            "Draw a time only when you use it: a spare draw would use up the next customer's."
        )


def _ten_residences(mean_gap: float) -> np.ndarray:
    """The first ten residences with a mean service of 3: a column for each of many runs."""
    rng, shape = np.random.default_rng(0), (10, 40_000)
    gaps, residences = rng.exponential(mean_gap, shape), rng.exponential(3, shape)
    for k in range(1, 10):
        residences[k] += np.maximum(residences[k - 1] - gaps[k], 0)
    return residences


def _unsummed_mean() -> float:
    """The mean of those ten residences if gaps with mean 4 are taken for the arrival times."""
    rng, shape = np.random.default_rng(0), (10, 40_000)
    arrivals, departures = rng.exponential(4, shape), rng.exponential(3, shape)
    for k in range(10):
        departures[k] += np.maximum(arrivals[k], departures[k - 1] if k else 0)
    return float(np.mean(departures - arrivals))
