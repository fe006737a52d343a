"""Simulating: draw the gaps and services, then serve them. Replicating: do so again and again."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from qlib import measures, outcomes, validate
from qlib.distributions import Distribution
from qlib.models import checked_model
from qlib.runs import Run
from qlib.schedules import Staffing

BLOCK, ONE_SERVER_BLOCK = 1_000_000, 50_000
"""How many customers `replicate` holds at once, unless a single run has more.

Several servers gain from many runs in step. One server is quickest within the processor's cache.
"""


def simulate(
    gaps: Distribution,
    services: Distribution,
    servers: Staffing = 1,
    customers: int | None = None,
    until: float | None = None,
    seed: int | None = None,
    *,
    discipline: str = "fifo",
    priorities: Distribution | None = None,
    limit: float | None = None,
    patience: Distribution | float | None = None,
) -> Run:
    """Run a queue from empty, for so many `customers` or for all who arrive before `until`.

    `priorities` is a distribution of priority numbers. `patience` is a distribution of times, or
    one time for everyone. The rest is as for `serve`.

    >>> from qlib import constant
    >>> simulate(gaps=constant(2), services=constant(3), customers=3).wait.tolist()
    [0.0, 1.0, 2.0]
    """
    model = checked_model(
        gaps, services, servers, customers, until, seed, discipline, priorities, limit, patience
    )
    return model.run(replication=0)


def replicate(
    gaps: Distribution,
    services: Distribution,
    servers: Staffing = 1,
    customers: int | None = None,
    until: float | None = None,
    replications: int = 30,
    seed: int | None = None,
    *,
    warmup: float = 0,
    discipline: str = "fifo",
    priorities: Distribution | None = None,
    limit: float | None = None,
    patience: Distribution | float | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """Return the summaries of independent runs, a row each. The first is `simulate`'s run.

    A `warmup` is run first and left out: extra customers with `customers`, extra time with
    `until`. `progress` shows a bar on a terminal when the work takes more than a second.
    """
    rules = (discipline, priorities, limit, patience)
    model = checked_model(gaps, services, servers, customers, until, seed, *rules, warmup)
    columns = outcomes.MEASURES if model.some_leave else measures.MEASURES
    rows = np.empty((validate.replications(replications), len(columns)))
    at_once = ONE_SERVER_BLOCK if model.staff == {0: 1} else BLOCK
    blocks = _blocks(len(rows), max(1, at_once // model.size))
    for block in _with_bar(blocks, len(rows)) if progress else blocks:
        rows[block] = model.summaries(block)
    numbers = pd.RangeIndex(1, len(rows) + 1, name="replication")
    return pd.DataFrame(rows, index=numbers, columns=columns)


def _blocks(count: int, size: int) -> Iterator[range]:
    return (range(first, min(first + size, count)) for first in range(0, count, size))


def _with_bar(blocks: Iterator[range], count: int) -> Iterator[range]:
    from tqdm import tqdm  # only a bar needs it

    with tqdm(total=count, disable=None, delay=1, unit="run") as bar:
        for block in blocks:
            yield block
            bar.update(len(block))
