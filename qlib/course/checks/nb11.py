"""Checks for notebook 11: blocking, birth-death chains, reneging and the estimate of patience.

Only the hand table has two events at one instant, and its exercise states their order.
"""

import contextlib
import functools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

import qlib
from qlib.course.compare import Finding, Findings, Traps, call, equals, gives
from qlib.course.exercises import NotYet, exercise
from qlib.course.forms import as_dict, as_list, same
from qlib.course.problems import Part, expect_parts
from qlib.course.showing import call_text, shown
from qlib.runs import Run
from qlib.validate import Floats

ON_THE_QUEUE = (
    "That puts the limit on the queue. The limit is on the number in system, so it also counts "
    "the customers who are in service."
)
ALL_ARRIVALS = (
    "That uses the arrival rate λ in Little's law. Blocked customers never enter the system, so "
    "use the effective arrival rate, λ × (1 − blocking probability)."
)
SERVED_ALONE = (
    "That is the mean for the served callers alone. The callers who reneged have also waited, so "
    "take the mean over all callers."
)
RENEGED_ALONE = (
    "That is the mean waiting time of the callers who reneged, and they are mostly the callers "
    "with little patience. The waiting times of the served callers are censored observations of "
    "their patience, and must also be in the total."
)
STALE = (
    "A reneging event stays in the future event list when the service of its job starts. The "
    "handler must ignore the event if the job is no longer in the queue."
)
NEGATIVE_QUEUE = "In a state with n < c, the queue length is 0, and not the negative number n − c."
NOT_OF_SUM = (
    "In `~served.sum()`, Python first calculates the sum, and then applies `~` to this number. "
    "Apply `~` to the array first, as in `np.sum(~served)`."
)
FROM_ZERO = (
    "The list of death rates belongs to the states 1, 2, 3 and so on, up to the last state. If "
    "your loop starts with state 0, the first death rate is 0, and all the others are in the wrong "
    "place."
)
ARRIVALS = [0.5, 1, 1.5, 2, 2.5, 3, 6, 6.5, 7, 7.5, 19, 19.5]
SERVICES = [4.11, 6.23, 3.37, 1.19, 2.41, 5.03, 0.77, 3.17, 2.29, 1.07, 2.61, 0.31]
PATIENCES = [0.2, 0.9, 4.2, 3.9, 0.7, 9.8, 0.3, 8.4, 0.6, 2.8, 1.3, 7.9]
RECORDS = [
    ([0, 12, 45, 20, 8, 30, 0, 5], [True, True, False, True, False, True, True, True], 20),
    (
        [1.5, 0.25, 0, 4, 0.25, 2.75, 0.75, 3.5, 1],
        [False, False, True, True, True, False, True, True, False],
        0.8,
    ),
]
"""The waiting times of some callers, whether each was served, and a target for the waiting time."""


def chain(births: Any, deaths: Any) -> Floats:
    """Return the steady-state probabilities of a birth-death chain."""
    terms = np.cumprod(np.append(1.0, np.divide(births, deaths)))
    return terms / terms.sum()


@exercise("blocking_hand_table", "a hand table with a limit", partial=True)
def blocking_hand_table(answers: Any) -> str:
    arrivals, services = np.array([0, 1, 2, 3, 5, 6, 10, 11]), [5, 7, 4, 2, 5, 2, 4, 1]
    run = qlib.serve(arrivals, services, 2, limit=3)
    mistakes = {
        ON_THE_QUEUE: qlib.serve(arrivals, services, 2, limit=5),
        "At time 5 one call ends and another call arrives. The departure comes first, so the new "
        "call finds a free line.": qlib.serve(
            arrivals - 1e-6 * (arrivals == 5), services, 2, limit=3
        ),
    }
    found = _number_found(run)
    expect_parts(
        answers,
        number_found=Part(
            found,
            "For each call, count the earlier calls that were admitted and have not yet left. A "
            "blocked call is never in the system. By the tie rule, a call that ends at the moment "
            "of an arrival has already left.",
            {why: _number_found(wrong) for why, wrong in mistakes.items()}
            | {"Count only the other calls, and not the call that arrives.": found + run.served},
        ),
        p_blocked=Part(
            float(np.mean(~run.served)),
            "A call is blocked if it finds three calls in the system. Divide the number of "
            "blocked calls by the number of all calls.",
            {
                ON_THE_QUEUE: 0.0,
                "That divides by the number of admitted calls. Divide by the number of all "
                "calls.": np.sum(~run.served) / np.sum(run.served),
                "That is the number of blocked calls. Give their fraction.": np.sum(~run.served),
            },
        ),
        mean_wait=Part(
            run.wait[run.served].mean(),
            "Find the time at which each admitted call starts service, and subtract its arrival "
            "time. Take the mean over the admitted calls.",
            {why: wrong.wait[wrong.served].mean() for why, wrong in mistakes.items()}
            | {
                "That counts each blocked call as a waiting time of 0. Divide by the number of "
                "admitted calls.": run.wait.mean()
            },
        ),
    )
    return "A blocked call changes nothing for the later calls."


@exercise("arrival_with_limit", "an arrival that may be blocked")
def arrival_with_limit(run_with_limit: Any, Job: Any) -> Findings:
    for servers, limit in [(1, 2), (2, 4), (3, 3), (2, 3), (2, math.inf)]:
        jobs = [Job(*row) for row in zip(ARRIVALS, SERVICES, strict=True)]
        call(run_with_limit, list(jobs), servers, limit, returns=False)
        case = f"With `servers={servers}`, `limit={limit}`, the arrival times {shown(ARRIVALS)} "
        case += f"and the service times {shown(SERVICES)},"
        run, on_queue, one_more = (
            qlib.serve(ARRIVALS, SERVICES, servers, limit=limit + more) for more in (0, servers, 1)
        )
        traps = {
            ON_THE_QUEUE: on_queue.outcome.tolist(),
            "That admits one job too many. A job is blocked if the number in system is already "
            "equal to the limit.": one_more.outcome.tolist(),
            'Set `job.outcome` to `"blocked"` for a job that finds the system full.': [
                "served" if served else None for served in run.served
            ],
        }
        if any(job.outcome == "blocked" and job.start is not None for job in jobs):
            raise NotYet(f"{case} a blocked job was served. It must not start or join the queue.")
        if limit > servers and jobs[servers].outcome is None:
            raise NotYet(
                f"{case} the first job that should wait has no outcome. An admitted job must "
                "join the end of `state.queue` if no server is free."
            )
        yield _of_jobs(case, jobs, "outcome", run.outcome.tolist(), traps)
        yield from _times(case, jobs, run)
    return "With `limit=math.inf`, this is again the simulator of the G/G/c queue."


@exercise("birth_death_solver", "solve any birth–death process")
def birth_death_solver(birth_death: Any) -> Findings:
    cases: list[tuple[list[float], list[float]]] = [
        ([3, 2, 1], [2, 4, 5]),
        ([0.5, 4, 2.5, 7, 1], [1.5, 3, 0.75, 2, 6]),
        ([5, 2], [4, 7]),
        ([1], [3]),
    ]
    for births, deaths in cases:
        right, ratios = chain(births, deaths), np.append(1, np.divide(births, deaths))
        traps = {
            "Those are the terms. Divide each of them by their sum.": right / right[0],
            "Multiply by the birth rate and divide by the death rate, and not the other way "
            "round.": chain(deaths, births),
            "State 0 is missing. Its term is 1, and it is the first entry of the list.": (
                right[1:] / right[1:].sum()
            ),
            "The probability of state 0 is missing from the start of the list.": right[1:],
            "Each term is the *previous term* multiplied by a ratio of rates, and not that ratio "
            "alone.": ratios / ratios.sum(),
        }
        yield gives(birth_death, (births, deaths), right, traps)
    return "To solve a new model, you now need only its two lists of rates."


@exercise("limited_queue_measures", "the M/M/c/K queue")
def limited_queue_measures(limited_queue: Any) -> Findings:
    for args in [(3, 2, 2, 5), (5, 1.5, 3, 7), (0.8, 0.25, 2, 4), (4, 3, 1, 3), (2, 0.5, 4, 4)]:
        rate, service_rate, servers, limit = args
        right = qlib.theory.mmc(*args)
        on_queue = qlib.theory.mmc(rate, service_rate, servers, limit + servers)
        one_server, all_busy = (qlib.theory.mmc(rate, service_rate, c, limit) for c in (1, limit))
        with _positive_death_rates():
            got = call(limited_queue, *args)
        got = as_dict(got, ["p_blocked", "mean_in_system", "mean_wait"], "Your result")
        admitted = rate * (1 - right.p_blocked)
        all_working = chain([rate] * limit, servers * service_rate)
        traps: dict[str, dict[str, float]] = {
            "p_blocked": {
                ON_THE_QUEUE: on_queue.p_blocked,
                "That is the result for one server. In state n, the death rate is min(n, c) × μ.": (
                    one_server.p_blocked
                ),
                "That serves all the customers at once. At most c servers can be busy, so the "
                "death rate is min(n, c) × μ.": all_busy.p_blocked,
                "That uses the death rate c × μ in every state. With fewer than c customers, some "
                "servers are idle, so the death rate is min(n, c) × μ.": all_working[-1],
            },
            "mean_in_system": {
                "That is the mean queue length. Also count those in service.": right.mean_queue,
                "That sum leaves out the last state. The states are 0 to K, so the loop needs "
                "`range(limit + 1)`.": right.mean_in_system - limit * right.p_blocked,
            },
            "mean_wait": {
                ALL_ARRIVALS: right.mean_queue / rate,
                f"{ALL_ARRIVALS} This also applies to W = L / λ.": (
                    right.mean_in_system / rate - 1 / service_rate
                ),
                "That is the mean residence time. For the mean waiting time, use the mean queue "
                "length in Little's law.": right.mean_in_system / admitted,
            },
        }
        for key, known in traps.items():
            what = f"In the result of {call_text(limited_queue, *args)}, `{key}`"
            yield equals(what, got[key], right[key], known, topic=key)
    return "These results are valid for any arrival rate, because the queue cannot grow for ever."


@exercise("erlang_b_recursion", "the Erlang B formula")
def erlang_b_recursion(erlang_b: Any) -> Findings:
    for load, lines in [(4, 6), (2.5, 3), (30, 12), (0.5, 1), (200.5, 210)]:
        right = qlib.theory.erlang_b(load, lines)
        traps = {
            "That is the result for one server fewer. The last step of the recursion must have "
            "n = c, and a `range` that ends with `c` stops at c − 1.": (
                qlib.theory.erlang_b(load, lines - 1)
            ),
            "That uses the number of servers c in every step. Step n of the recursion uses n "
            "itself, which runs from 1 to c.": functools.reduce(
                lambda b, c: load * b / (c + load * b), [lines] * lines, 1.0
            ),
            "That is the result for one server more. The last step must have n = c.": (
                qlib.theory.erlang_b(load, lines + 1)
            ),
            "The recursion starts from B(0) = 1, because a system with no server blocks every "
            "customer.": 0,
            "That is the probability of being admitted. Return the blocking probability.": (
                1 - right
            ),
        }
        try:
            yield gives(erlang_b, (load, lines), right, traps)
        except OverflowError:
            raise NotYet(
                f"In {call_text(erlang_b, load, lines)} a number became too large for Python. "
                "Use the recursion, which needs no powers and no factorials."
            ) from None
    return "Every value in the recursion lies between 0 and 1, so it works for any size of system."


@exercise("erlang_c_service_level", "the service level if nobody leaves")
def erlang_c_service_level(service_level: Any) -> Findings:
    for args in [(3, 0.5, 8, 0.25), (1.5, 2, 1, 3), (12, 0.8, 16, 0.5), (5, 4, 2, 0)]:
        rate, service_rate, servers, within = args
        right, load = qlib.theory.service_level(*args), rate / service_rate
        decay = math.exp(-(servers * service_rate - rate) * within)
        p_wait = qlib.theory.erlang_c(load, servers)
        rho = load / servers
        b_of_rho = qlib.theory.erlang_b(rho, servers)
        traps = {
            "The first argument of `erlang_b` is the offered load a = λ/μ, and not ρ = a/c.": (
                1 - b_of_rho / (1 - rho * (1 - b_of_rho)) * decay
            ),
            "That is the probability of waiting *longer*. Subtract it from 1.": 1 - right,
            "That uses Erlang B as the probability of waiting. First calculate C from B.": (
                1 - qlib.theory.erlang_b(load, servers) * decay
            ),
            "That is the fraction among the callers who must wait. Multiply the exponential "
            "function by C.": 1 - decay,
            "That is the fraction who do not wait at all. Use the argument `within`.": 1 - p_wait,
            "The rate in the exponent is cμ − λ, and not c − a.": (
                1 - p_wait * math.exp(-(servers - load) * within)
            ),
        }
        yield gives(service_level, args, right, traps)
    for args in [(3, 0.5, 4, 0.25), (3, 0.5, 6, 2)]:
        if not same(got := call(service_level, *args), 0):
            raise NotYet(
                f"{call_text(service_level, *args)} gave {shown(got)}. If the number of servers is "
                "not larger than the offered load, there is no steady state. Return 0 then."
            )
    return "This is the usual calculation for the staff of a call centre."


@exercise("reneging_handlers", "reneging in the simulator")
def reneging_handlers(run_with_patience: Any, Job: Any) -> Findings:
    for servers in (2, 1, 3):
        jobs = [Job(*row) for row in zip(ARRIVALS, SERVICES, PATIENCES, strict=True)]
        case = f"With `servers={servers}`, the arrival times {shown(ARRIVALS)}, the service times "
        case += f"{shown(SERVICES)} and the patience times {shown(PATIENCES)},"
        try:
            call(run_with_patience, list(jobs), servers, returns=False)
        except (ValueError, IndexError) as error:
            if not any(words in str(error) for words in ("not in", "pop from")):
                raise
            raise NotYet(
                f"{case} your code tried to remove a job that was not in the queue. {STALE}"
            ) from None
        run = qlib.serve(ARRIVALS, SERVICES, servers, patience=PATIENCES)
        for job in jobs:
            _require_one_outcome(case, job)
        traps = {
            'Set `job.outcome` to `"reneged"` when a job leaves the queue without service.': [
                "served" if served else None for served in run.served
            ],
        }
        yield _of_jobs(case, jobs, "outcome", run.outcome.tolist(), traps)
        yield from _times(case, jobs, run)
    return "Your simulator ignores the reneging event of a job whose service has started."


@exercise("measures_of_all_callers", "measure all the callers")
def measures_of_all_callers(call_measures: Any) -> Findings:
    for times, flags, within in RECORDS:
        waits, served = np.array(times, dtype=float), np.array(flags)
        got = call(call_measures, waits.copy(), served.copy(), within)
        got = as_dict(got, ["p_reneged", "mean_wait", "service_level"], "Your result")
        quick = waits <= within
        results: dict[str, tuple[float, dict[str, Any]]] = {
            "p_reneged": (
                np.mean(~served),
                {
                    "That is the fraction who were served.": served.mean(),
                    "That is their number. Divide it by the number of callers.": np.sum(~served),
                    NOT_OF_SUM: ~served.sum() / len(served),
                },
            ),
            "mean_wait": (waits.mean(), {SERVED_ALONE: waits[served].mean()}),
            "service_level": (
                np.mean(quick & served),
                {
                    "That also counts the callers who reneged after a short time. They were not "
                    "answered.": quick.mean(),
                    "That is a fraction of the served callers. Divide by the number of all "
                    "callers.": quick[served].mean(),
                    "A waiting time that is exactly equal to `within` also meets the target.": (
                        np.mean((waits < within) & served)
                    ),
                },
            ),
        }
        case = call_text(call_measures, waits, served, within)
        for key, (right, traps) in results.items():
            yield equals(f"In the result of {case}, `{key}`", got[key], right, traps, topic=key)
    return "Every caller counts in all three measures, whether served or not."


@exercise("erlang_a_probabilities", "the Erlang A model")
def erlang_a_probabilities(erlang_a: Any) -> Findings:
    for args in [(3, 2, 2, 4, 6), (1.5, 0.25, 3, 0.5, 8), (5, 3, 1, 2.5, 11)]:
        rate, service_rate, servers, patience, last = args
        states = np.arange(1, last + 1)
        busy = np.minimum(states, servers)
        serving, waiting = busy * service_rate, states - busy
        deaths = {
            "The reneging rate of one waiting caller is θ = 1 / mean patience, and not the mean "
            "patience itself.": serving + waiting * patience,
            "That lets the callers in service renege too. Only the n − c waiting callers can "
            "renege.": serving + states / patience,
            "That lets the callers in service renege when there is a queue. Only the n − c "
            "waiting callers can renege.": serving + (waiting > 0) * states / patience,
            "Every waiting caller can renege, so multiply θ by the queue length.": (
                serving + (waiting > 0) / patience
            ),
            "Nobody reneges in your process. Add (n − c) θ to the death rate if n > c.": serving,
        }
        traps = {why: chain(rate, wrong) for why, wrong in deaths.items()}
        # A first death rate of 0 leaves state 0 empty, and moves the other states up by one.
        traps[FROM_ZERO] = np.append(0, chain(rate, (serving + waiting / patience)[:-1]))
        negative = serving + (states - servers) / patience
        if np.all(negative > 0):
            traps[NEGATIVE_QUEUE] = chain(rate, negative)
        needs = f"For `last={last}`, return the {last + 1} probabilities of the states 0 to {last}."
        with _positive_death_rates():
            as_list(call(erlang_a, *args), last + 1, needs)
        yield gives(erlang_a, args, chain(rate, serving + waiting / patience), traps)
    return "Only the death rates differ from those of the M/M/c queue."


@exercise("erlang_a_reneging", "the fraction who renege")
def erlang_a_reneging(fraction_reneged: Any) -> Findings:
    for rate, service_rate, servers, patience in [(3, 2, 2, 4), (1.5, 0.25, 3, 0.4), (5, 3, 1, 2)]:
        states = np.arange(41)
        busy = np.minimum(states, servers)
        p = chain(rate, (busy * service_rate + (states - busy) / patience)[1:])
        queue = p @ (states - busy)
        traps = {
            "That is the number who renege per minute. Divide it by the arrival rate.": (
                queue / patience
            ),
            "That is the mean waiting time. Multiply it by θ.": queue / rate,
            "The reneging rate θ is 1 divided by the mean patience.": queue * patience / rate,
            "That uses the mean number in system. Only waiting callers can renege, so use the "
            "mean queue length.": p @ states / patience / rate,
            NEGATIVE_QUEUE: p @ (states - servers) / patience / rate,
        }
        args = (p.tolist(), rate, servers, patience)
        yield gives(fraction_reneged, args, queue / patience / rate, traps)
    return "The fraction who renege is the mean waiting time divided by the mean patience."


@exercise("censored_patience", "estimate the mean patience")
def censored_patience(estimate_patience: Any) -> Findings:
    for times, flags, _ in RECORDS:
        waits, served = np.array(times, dtype=float), np.array(flags)
        total, reneged = waits.sum(), np.sum(~served)
        traps = {
            RENEGED_ALONE: waits[~served].mean(),
            "That is the mean waiting time. Divide the total by the number who reneged, and not "
            "by the number of all callers.": waits.mean(),
            "That divides by the number who were served. Divide by the number who reneged.": (
                total / served.sum()
            ),
            "That total has only the served callers. Add the waiting times of all callers.": (
                waits[served].sum() / reneged
            ),
            "That is the reneging rate θ. The mean patience is 1 / θ.": reneged / total,
            NOT_OF_SUM: total / ~served.sum(),
        }
        yield gives(estimate_patience, (waits, served), total / reneged, traps, 0.006)
    return "This estimate uses the censored observations too."


def _number_found(run: Run) -> Any:
    """Count the earlier customers who are in the system when each customer arrives."""
    return np.array([np.sum(run.departure[:k] > time) for k, time in enumerate(run.arrival)])


def _served(jobs: list[Any], run: Run) -> list[Any]:
    return [job for job, served in zip(jobs, run.served, strict=True) if served]


def _require_one_outcome(case: str, job: Any) -> None:
    """Refuse a job that both reneged and was served, or that left at an impossible time."""
    who = f"{case} the job that arrived at time {job.arrival}"
    if job.start is not None and job.outcome == "reneged":
        raise NotYet(f"{who} started service, and then reneged. {STALE}")
    if job.start is not None and job.start > job.arrival + job.patience:
        raise NotYet(
            f"{who} started service after its patience had ended. Schedule a `RENEGE` event for "
            "each job that joins the queue, and remove that same job from the queue at the event."
        )
    if job.outcome == "reneged" and same(job.departure, job.patience):
        raise NotYet(
            f"{who} reneged at time {job.patience}. The patience is a length of time, so add it "
            "to `state.clock` to get the time of the event."
        )


def _times(case: str, jobs: list[Any], run: Run) -> Iterator[Finding]:
    """Compare when the jobs start and when they leave."""
    yield _of_jobs(case, _served(jobs, run), "start", run.start[run.served].tolist())
    traps = {
        "A job that leaves without service also needs a departure time. Set `job.departure` to "
        "`state.clock`.": [
            time if served else None for time, served in zip(run.departure, run.served, strict=True)
        ]
    }
    yield _of_jobs(case, jobs, "departure", run.departure.tolist(), traps)


def _of_jobs(
    case: str, jobs: list[Any], name: str, wanted: list[Any], traps: Traps = None
) -> Finding:
    """Compare one attribute of every job. The complaint is about the first job that is wrong."""
    got = [getattr(job, name) for job in jobs]
    fits = equals("", got, wanted, traps).fits
    for job, own, right in zip(jobs, got, wanted, strict=True):
        if not same(own, right):
            return Finding(
                f"{case} the first job with a wrong `{name}` is the one that arrived at time "
                f"{job.arrival}. It has {shown(own)}, and it should have {shown(right)}.",
                fits,
                name,
            )
    return Finding("", fits, name)


@contextlib.contextmanager
def _positive_death_rates() -> Iterator[None]:
    """Explain the error that a death rate of 0 causes."""
    try:
        yield
    except ZeroDivisionError:
        raise NotYet(f"Your code divided by 0. One possible cause is this. {FROM_ZERO}") from None
