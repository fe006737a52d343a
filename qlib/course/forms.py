"""The natural forms of an answer, and when two values agree."""

import math
import numbers
from collections.abc import Mapping, Sized
from typing import Any

import numpy as np
import pandas as pd

from qlib import adapters
from qlib.course.exercises import NotYet
from qlib.course.showing import shown
from qlib.intervals import Interval

FOUR_DECIMALS = 1e-4


def same(got: Any, wanted: Any, tolerance: float = FOUR_DECIMALS) -> bool:
    """Say whether two values agree, in whatever form. A `...` in `wanted` agrees with anything."""
    if wanted is ...:
        return True
    if isinstance(wanted, Mapping):
        if not isinstance(got, Mapping | pd.Series) or set(got.keys()) != set(wanted):
            return False
        return all(same(got[key], wanted[key], tolerance) for key in wanted)
    if isinstance(wanted, list | tuple | np.ndarray | pd.Series):
        if not is_list(got) or len(got) != len(wanted):
            return False
        return all(same(a, b, tolerance) for a, b in zip(got, wanted, strict=True))
    got = got.item() if isinstance(got, np.generic | np.ndarray) and got.ndim == 0 else got
    if isinstance(wanted, numbers.Real | np.bool_):
        if not isinstance(got, numbers.Real):
            return False
        return math.isclose(got, wanted, abs_tol=tolerance) or all(map(math.isnan, (got, wanted)))
    return isinstance(got, type(wanted)) and bool(got == wanted)


def is_list(got: Any) -> bool:
    """Say whether this is a list, a tuple, an array, a Series or the like."""
    other = isinstance(got, str | Mapping | set | pd.DataFrame)
    return not other and isinstance(got, Sized) and np.iterable(got)


def as_list(got: Any, count: int | None, needs: str) -> list[Any]:
    """Require a list, of so many items if there is a count. `needs` says what is wanted."""
    if not is_list(got) or count not in (None, len(got)):
        size = f", which has the length {len(got)}" if is_list(got) else ""
        raise NotYet(f"{needs} You gave {shown(got)}{size}.")
    return list(got)


def as_numbers(got: Any, count: int | None, needs: str) -> np.ndarray:
    """Require a flat list of finite numbers, and return it as an array."""
    items = as_list(got, count, needs)
    if not all(isinstance(x, numbers.Real | np.bool_) and math.isfinite(x) for x in items):
        raise NotYet(f"{needs} You gave {shown(got)}.")
    return np.array(items, dtype=float)


def as_number(got: Any, what: str) -> float:
    """Require one finite number."""
    got = got.item() if isinstance(got, np.ndarray) and got.ndim == 0 else got
    if not isinstance(got, numbers.Real) or not math.isfinite(got):
        raise NotYet(f"{what} should be one finite number, but it is {shown(got)}.")
    return float(got)


def as_dict(got: Any, keys: Any, what: str = "Your answer") -> dict[Any, Any]:
    """Require a dict or a Series that has these keys."""
    if not isinstance(got, Mapping | pd.Series) or not set(keys) <= set(got.keys()):
        wanted = f"with the keys {shown(list(keys))}" if keys else "such as `{0: 2, 30: 4}`"
        raise NotYet(f"{what} should be a dict {wanted}, but it is {shown(got)}.")
    return dict(got.items())


def as_interval(got: Any, what: str) -> Interval:
    """Require a 95% interval from `qlib.confidence_interval`."""
    if not isinstance(got, Interval):
        raise NotYet(f"{what} is {shown(got)}. Give what `qlib.confidence_interval` returns.")
    if not same(got.level, 0.95):
        raise NotYet(f"{what} is a {100 * got.level:g}% interval. Keep the usual level of 95%.")
    return got


def as_limits(got: Any) -> Any:
    """Return the two limits of qlib's or scipy's interval, and anything else as it is."""
    return (got.low, got.high) if hasattr(got, "low") else got


def as_distribution(got: Any, what: str) -> Any:
    """Require a distribution of any kind, and return it with the methods of a frozen one."""
    if adapters.is_family(got):
        raise NotYet(f"{what} is the whole family. Give it its parameters, in brackets.")
    if not hasattr(adapters.adapted(got), "ppf"):
        raise NotYet(f"{what} should be a distribution, but it is {shown(got)}.")
    return adapters.adapted(got)
