"""One M/M/c model at load 0.8, written for each simulator in its own usual style.

Each function returns mean waits: one per replication, or for a single run one per batch of
consecutive customers, so that there is a sampling error to judge it by. With priorities they are
the waits of the urgent class, which alone show whether the priorities work. When customers leave
they are the waits of all who are admitted, served or not.
"""

import random
from collections.abc import Generator
from dataclasses import dataclass
from typing import Any

import ciw
import numpy as np
import simpy
from numpy.typing import ArrayLike
from scipy import stats

import qlib

LOAD, URGENT, BATCHES = 0.8, 0.25, 50
LIMIT, MEAN_PATIENCE = 10, 2


@dataclass(frozen=True)
class Case:
    """Services average 1. With `priorities`, a share URGENT of the customers go first.

    With `leaving`, there is room for LIMIT customers, and their patience is exponential.
    """

    servers: int
    customers: int
    replications: int = 1
    priorities: bool = False
    leaving: bool = False

    @property
    def arrival_rate(self) -> float:
        return LOAD * self.servers


def _means(runs: list[Any]) -> ArrayLike:
    parts = runs if len(runs) > 1 else np.array_split(np.asarray(runs[0]), BATCHES)
    return [np.mean(part) for part in parts]


def with_qlib(case: Case) -> ArrayLike:
    model = (qlib.exponential(rate=case.arrival_rate), qlib.exponential(mean=1), case.servers)
    if case.replications > 1:
        return qlib.replicate(*model, case.customers, None, case.replications, seed=1).mean_wait
    if case.leaving:
        patience = qlib.exponential(mean=MEAN_PATIENCE)
        run = qlib.simulate(*model, case.customers, seed=1, limit=LIMIT, patience=patience)
        return _means([run.wait[run.outcome != "blocked"]])
    classes = stats.bernoulli(1 - URGENT) if case.priorities else None
    run = qlib.simulate(*model, case.customers, seed=1, priorities=classes)
    return _means([run.wait[run.priority == 0] if case.priorities else run.wait])


def with_simpy(case: Case) -> ArrayLike:
    random.seed(1)
    return _means([_simpy_run(case) for _ in range(case.replications)])


def _simpy_run(case: Case) -> list[float]:
    env, waits = simpy.Environment(), []
    desks: Any = (simpy.PriorityResource if case.priorities else simpy.Resource)(env, case.servers)

    def customer(priority: int) -> Generator:
        arrived = env.now
        with desks.request(priority) if case.priorities else desks.request() as turn:
            yield turn
            if priority == 0:
                waits.append(env.now - arrived)
            yield env.timeout(random.expovariate(1))

    def caller() -> Generator:
        if desks.count + len(desks.queue) >= LIMIT:
            return
        arrived = env.now
        with desks.request() as turn:
            first = yield turn | env.timeout(random.expovariate(1 / MEAN_PATIENCE))
            waits.append(env.now - arrived)
            if turn in first:
                yield env.timeout(random.expovariate(1))

    def source(rate: float) -> Generator:
        for _ in range(case.customers):
            yield env.timeout(random.expovariate(rate))
            priority = int(case.priorities and random.random() >= URGENT)
            env.process(caller() if case.leaving else customer(priority))

    env.process(source(case.arrival_rate))
    env.run()
    return waits


def with_ciw(case: Case) -> ArrayLike:
    ciw.seed(1)
    shares = {"first": URGENT, "second": 1 - URGENT} if case.priorities else {"first": 1}
    leaving = {
        "queue_capacities": [LIMIT - case.servers],
        "reneging_time_distributions": {"first": [ciw.dists.Exponential(1 / MEAN_PATIENCE)]},
    }
    network = ciw.create_network(
        arrival_distributions={
            name: [ciw.dists.Exponential(case.arrival_rate * share)]
            for name, share in shares.items()
        },
        service_distributions={name: [ciw.dists.Exponential(1)] for name in shares},
        priority_classes={name: rank for rank, name in enumerate(shares)},
        number_of_servers=[case.servers],
        **(leaving if case.leaving else {}),
    )
    runs = []
    for _ in range(case.replications):
        simulation = ciw.Simulation(network)
        counted = "Arrive" if case.leaving else "Finish"
        simulation.simulate_until_max_customers(case.customers, method=counted)
        records = simulation.get_all_records(only=["service", "renege"])
        runs.append([each.waiting_time for each in records if each.customer_class == "first"])
    return _means(runs)


def only_drawing(case: Case) -> None:
    rng, count = np.random.default_rng(1), case.customers * case.replications
    rng.standard_exponential(count) * (1 / case.arrival_rate)
    rng.standard_exponential(count)
    if case.priorities:
        rng.random(count)
    if case.leaving:
        rng.standard_exponential(count) * MEAN_PATIENCE
