"""Replications of any scenario that can be written as a function of a random generator."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from qlib import validate
from qlib.runs import Run
from qlib.streams import SCENARIO, stream


def replicate_scenario(
    scenario: Callable[[np.random.Generator], object],
    replications: int = 30,
    seed: int | None = None,
) -> pd.DataFrame:
    """Call `scenario(rng)` once per replication, and return what it measured, a row each.

    The scenario draws all that is random from `rng`. It returns a dict or Series of numbers, one
    number (the column "value"), or a run (its summary). Two scenarios given the same seed get the
    same generators, so they can meet the same customers.

    >>> days = replicate_scenario(lambda rng: {"heads": rng.binomial(10, 0.5)}, 200, seed=1)
    >>> days.shape
    (200, 1)
    """
    if not callable(scenario):
        raise TypeError(
            "scenario must be a function that takes a random generator, such as one_day "
            f"(without brackets), but it is {validate.shown(scenario)}."
        )
    seed = validate.seed(seed)
    rows: list[dict[str, float]] = []
    for replication in range(validate.replications(replications)):
        rows.append(_measured(scenario(stream(seed, replication, SCENARIO))))
        if rows[-1].keys() != rows[0].keys():
            raise ValueError(
                "scenario must return the same measures every time, but it returned "
                f"{list(rows[0])} and then {list(rows[-1])}."
            )
    return pd.DataFrame(rows, index=pd.RangeIndex(1, len(rows) + 1, name="replication"))


def _measured(result: object) -> dict[str, float]:
    if isinstance(result, Run):
        result = result.summary()
    named = result if isinstance(result, Mapping | pd.Series) else {"value": result}
    row = dict(named.items())
    if not row or not all(isinstance(x, int | float | np.number | np.bool_) for x in row.values()):
        raise TypeError(
            "scenario must return a dict of single numbers, one number or a run, "
            f"but it returned {validate.shown(result)}."
        )
    return {name: float(value) for name, value in row.items()}
