"""RIGHT holds (check, *answers). WRONG holds (check, *answers, words from the explanation)."""

import math
from fractions import Fraction

import numpy as np
import pandas as pd
from scipy import linalg, stats


class Job:
    def __init__(self, arrival, service, patience=math.inf):
        self.arrival, self.service, self.patience = arrival, service, patience
        self.start = self.departure = self.outcome = None


def one_by_one(jobs, servers, full=lambda present: False, deadline=None, marks=True, leaves=True):
    """Unlike the notebook's simulator, this one has no events."""
    free, departures = [0] * servers, []
    for job in jobs:
        start = max(job.arrival, min(free))
        end = deadline(job) if deadline else job.arrival + job.patience
        if full(sum(time > job.arrival for time in departures)):
            outcome, end = "blocked", job.arrival
        elif start > max(end, job.arrival):
            outcome = "reneged"
        else:
            free[free.index(min(free))] = job.departure = start + job.service
            job.start, job.outcome = start, "served"
            departures.append(job.departure)
            continue
        job.outcome, job.departure = outcome if marks else None, end if leaves else None


def limited(most=lambda c, limit: limit, after=lambda job: None, **options):
    def run_with_limit(jobs, servers, limit):
        one_by_one(jobs, servers, lambda present: present >= most(servers, limit), **options)
        for job in jobs:
            after(job)

    return run_with_limit


def impatient(after=lambda job: None, **options):
    def run_with_patience(jobs, servers):
        one_by_one(jobs, servers, **options)
        for job in jobs:
            after(job)

    return run_with_patience


def also_served(job):
    job.start = job.departure if job.start is None else job.start


def never_queued(job):
    if job.start != job.arrival:
        job.outcome = None


def reneges_in_service(job):
    if job.start not in (None, job.arrival):
        job.outcome = "reneged"


def removes_anyway(jobs, servers):
    [].remove(jobs[0])


def balance(births, deaths):
    """Solve the global balance equations numerically."""
    rates = np.diag(births, k=1) + np.diag(deaths, k=-1)
    p = linalg.null_space((rates - np.diag(rates.sum(axis=1))).T)[:, 0]
    return p / p.sum()


def from_state_zero(rate, service_rate, servers, limit):
    deaths = [min(n, servers) * service_rate for n in range(limit)]
    return [rate / death for death in deaths]


def shifted_deaths(rate, service_rate, servers, mean, last):
    deaths = [min(n, servers) * service_rate + max(n - servers, 0) / mean for n in range(last)]
    return balance([rate] * last, deaths)


def never_idle(rate, service_rate, servers, limit):
    p = balance([rate] * limit, [servers * service_rate] * limit)
    return {"p_blocked": p[-1], "mean_in_system": 1, "mean_wait": 1}


def without_last_state(*args):
    right = mmck()(*args)
    return {**right, "mean_in_system": right["mean_in_system"] - args[-1] * right["p_blocked"]}


def fixed_step(load, servers):
    idle = 1
    for _ in range(servers):
        idle = 1 + servers / load * idle
    return 1 / idle


def probabilities(rate, service_rate, servers, last, reneging=lambda n, c: 0):
    deaths = [min(n, servers) * service_rate + reneging(n, servers) for n in range(1, last + 1)]
    return balance([rate] * last, deaths)


def mmck(places=0, effective=True, working=lambda c, limit: c, service=1):
    def limited_queue(rate, service_rate, servers, limit):
        p = probabilities(rate, service_rate, working(servers, limit), limit + places * servers)
        in_system = p @ np.arange(len(p))
        busy = p @ np.minimum(np.arange(len(p)), servers)
        wait = (in_system - service * busy) / (busy * service_rate if effective else rate)
        return pd.Series({"mean_wait": wait, "mean_in_system": in_system, "p_blocked": p[-1]})

    return limited_queue


def poisson_ratio(load, servers):
    return stats.poisson.pmf(servers, load) / stats.poisson.cdf(servers, load)


def by_factorials(load, servers, number=float):
    terms = [number(load) ** n / math.factorial(n) for n in range(servers + 1)]
    return float(terms[-1] / sum(terms))


def level(waiting=lambda b, rho: 1 / (rho + (1 - rho) / b), unstable=0, scaled=True, shared=0):
    def service_level(rate, service_rate, servers, within):
        load = rate / service_rate
        if load >= servers:
            return unstable
        wait = stats.expon(scale=1 / (servers - load) / service_rate**scaled)
        blocking = poisson_ratio(load / servers**shared, servers)
        return 1 - waiting(blocking, load / servers) * wait.sf(within)

    return service_level


def measures(**changes):
    def call_measures(waits, served, within):
        answered = [wait for wait, yes in zip(waits, served, strict=True) if yes]
        right = {
            "p_reneged": 1 - len(answered) / len(waits),
            "mean_wait": sum(waits) / len(waits),
            "service_level": sum(wait <= within for wait in answered) / len(waits),
        }
        return right | {key: change(waits, served, within) for key, change in changes.items()}

    return call_measures


def abandoning(reneging=lambda n, c, mean: max(n - c, 0) / mean, more=0):
    def erlang_a(rate, service_rate, servers, mean, last):
        return probabilities(
            rate, service_rate, servers, last + more, lambda n, c: reneging(n, c, mean)
        )

    return erlang_a


def fraction(queue=lambda n, c: np.clip(n - c, 0, None), per_call=1, power=-1):
    def fraction_reneged(p, rate, servers, mean):
        return np.dot(p, queue(np.arange(len(p)), servers)) * mean**power / rate**per_call

    return fraction_reneged


TABLE = {"number_found": (0, 1, 2, 3, 2, 3, 1, 2), "p_blocked": 2 / 8, "mean_wait": 8 / 6}

RIGHT = [
    ("blocking_hand_table", TABLE),
    ("arrival_with_limit", limited(), Job),
    ("birth_death_solver", balance),
    ("birth_death_solver", lambda *rates: tuple(balance(*rates).round(4))),
    ("limited_queue_measures", mmck()),
    ("erlang_b_recursion", poisson_ratio),
    ("erlang_b_recursion", lambda load, servers: by_factorials(load, servers, Fraction)),
    ("erlang_c_service_level", level()),
    ("reneging_handlers", impatient(), Job),
    ("measures_of_all_callers", measures()),
    ("erlang_a_probabilities", abandoning()),
    ("erlang_a_reneging", fraction()),
    ("censored_patience", lambda waits, served: waits.mean() / (1 - served.mean())),
]

WRONG = [
    ("blocking_hand_table", TABLE | {"p_blocked": 0}, "limit on the queue"),
    ("blocking_hand_table", TABLE | {"mean_wait": 1}, "number of admitted calls"),
    ("blocking_hand_table", TABLE | {"mean_wait": 5 / 6}, "departure comes first"),
    ("arrival_with_limit", limited(lambda c, limit: limit + c), Job, "limit on the queue"),
    ("arrival_with_limit", limited(lambda c, limit: limit + 1), Job, "one job too many"),
    ("arrival_with_limit", limited(marks=False), Job, "Set `job.outcome`"),
    ("arrival_with_limit", limited(leaves=False), Job, "needs a departure time"),
    ("arrival_with_limit", limited(after=also_served), Job, "a blocked job was served"),
    ("arrival_with_limit", limited(after=never_queued), Job, "join the end"),
    ("birth_death_solver", lambda b, d: balance(b, d) / balance(b, d)[0], "by their sum"),
    ("birth_death_solver", lambda b, d: balance(d, b), "other way round"),
    ("birth_death_solver", lambda b, d: balance(b, d)[1:], "state 0 is missing"),
    ("limited_queue_measures", mmck(places=1), "limit on the queue"),
    ("limited_queue_measures", mmck(effective=False), "effective arrival rate"),
    ("limited_queue_measures", mmck(working=lambda c, limit: 1), "for one server"),
    ("limited_queue_measures", mmck(working=lambda c, limit: limit), "At most c servers"),
    ("limited_queue_measures", mmck(service=0), "residence time"),
    ("erlang_b_recursion", lambda a, c: poisson_ratio(a, c - 1), "one server fewer"),
    ("erlang_b_recursion", lambda a, c: 0, "B(0) = 1"),
    ("erlang_b_recursion", by_factorials, "too large"),
    ("erlang_c_service_level", level(lambda b, rho: b), "calculate C from B"),
    ("erlang_c_service_level", level(lambda b, rho: 1), "by C"),
    ("erlang_c_service_level", level(scaled=False), "exponent"),
    ("erlang_c_service_level", level(unstable=-1), "no steady state"),
    ("reneging_handlers", impatient(reneges_in_service), Job, "must ignore the event"),
    ("reneging_handlers", removes_anyway, Job, "must ignore the event"),
    ("reneging_handlers", impatient(deadline=lambda job: math.inf), Job, "Schedule a `RENEGE`"),
    ("reneging_handlers", impatient(deadline=lambda job: job.patience), Job, "a length of time"),
    ("reneging_handlers", impatient(marks=False), Job, "Set `job.outcome`"),
    ("reneging_handlers", impatient(leaves=False), Job, "needs a departure time"),
    (
        "measures_of_all_callers",
        measures(mean_wait=lambda w, s, t: w[s].mean()),
        "served callers alone",
    ),
    (
        "measures_of_all_callers",
        measures(service_level=lambda w, s, t: np.mean(w <= t)),
        "not answered",
    ),
    (
        "measures_of_all_callers",
        measures(service_level=lambda w, s, t: np.mean(w[s] <= t)),
        "all callers",
    ),
    (
        "measures_of_all_callers",
        measures(service_level=lambda w, s, t: np.mean(s & (w < t))),
        "exactly equal",
    ),
    ("erlang_a_probabilities", abandoning(lambda n, c, mean: n / mean), "in service renege"),
    ("erlang_a_probabilities", abandoning(lambda n, c, mean: max(n - c, 0) * mean), "1 / mean"),
    ("erlang_a_probabilities", abandoning(lambda n, c, mean: (n > c) / mean), "Every waiting"),
    ("erlang_a_probabilities", abandoning(more=-1), "states 0 to 6"),
    ("erlang_a_reneging", fraction(per_call=0), "per minute"),
    ("erlang_a_reneging", fraction(power=1), "1 divided by"),
    ("erlang_a_reneging", fraction(lambda n, c: n), "number in system"),
    ("erlang_a_reneging", fraction(lambda n, c: n - c), "negative"),
    ("censored_patience", lambda waits, served: waits[~served].mean(), "censored"),
    ("arrival_with_limit", limited(lambda c, limit: limit - 1), Job, "arrived at time 1. It has"),
    ("limited_queue_measures", from_state_zero, "starts with state 0"),
    ("limited_queue_measures", never_idle, "in every state"),
    ("limited_queue_measures", without_last_state, "leaves out the last state"),
    ("erlang_b_recursion", fixed_step, "uses n itself"),
    ("erlang_c_service_level", level(shared=1), "and not ρ"),
    ("erlang_a_probabilities", shifted_deaths, "starts with state 0"),
    ("erlang_a_probabilities", abandoning(lambda n, c, mean: (n - c) / mean), "negative"),
    ("measures_of_all_callers", measures(p_reneged=lambda w, s, t: ~s.sum() / len(s)), "`~` to"),
    ("measures_of_all_callers", measures(service_level=lambda w, s, t: s & w <= t), "own brackets"),
    ("measures_of_all_callers", measures(service_level=lambda w, s, t: s and w <= t), "use `&`"),
    ("censored_patience", lambda waits, served: waits.sum() / ~served.sum(), "`~` to"),
    ("censored_patience", lambda waits, served: waits.mean(), "number of all callers"),
    ("censored_patience", lambda waits, served: sum(~served) / sum(waits), "reneging rate"),
]

EQUIVALENT = {
    "birth_death_solver": {r"^\[1\] → \[2\]": "Dividing by the sum removes a common factor."},
    "limited_queue_measures": {r"limit \+ 2": "`zip` leaves out the extra death rate."},
    "erlang_b_recursion": {r"range\(0, ": "The step for n = 0 gives 1 again."},
    "erlang_c_service_level": {r"load > servers": "At ρ = 1 the formula also gives 0."},
}
