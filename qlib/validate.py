"""Checks on arguments. Each message says which argument, what it was, and what it must be."""

import math
import numbers
import reprlib
from collections.abc import Sized

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

LARGEST_RUN = 50_000_000
"""The most customers, periods or draws that one run may have."""


def shown(value: object) -> str:
    """Return a short form of a value, for a message."""
    return reprlib.repr(value.item() if isinstance(value, np.generic) else value)


def number(name: str, value: object, *, positive: bool = False) -> float:
    """Return a finite number that is 0 or more, or above 0 if `positive`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, but it is {shown(value)}.")
    result = float(value)
    if not math.isfinite(result) or result < 0 or (positive and result == 0):
        least = " above 0" if positive else ", 0 or more"
        raise ValueError(f"{name} must be a finite number{least}, but it is {shown(value)}.")
    return result


def whole(name: str, value: object, *, least: int = 1) -> int:
    """Return a whole number that is `least` or more. 3.0 counts as 3."""
    message = f"{name} must be a whole number, {least} or more, but it is {shown(value)}."
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(message)
    if not math.isfinite(value) or value != math.floor(value) or value < least:
        raise ValueError(message)
    return int(math.floor(value))


def servers(name: str, value: object, *, least: int = 1) -> float:
    """Return a whole number of servers, or infinity."""
    if isinstance(value, numbers.Real) and value == math.inf:
        return math.inf
    return whole(name, value, least=least)


def values(name: str, given: ArrayLike, *, least: int = 1) -> Floats:
    """Return a new flat array of at least `least` finite numbers, of either sign."""
    array = _flat(name, given, least)
    _all(name, array, np.isfinite(array), "finite numbers")
    return array


def _flat(name: str, given: ArrayLike, least: int) -> Floats:
    message = f"{name} must be a flat list of numbers, but it is "
    try:
        raw = np.asarray(given)
        if raw.dtype.kind not in "biufO" or raw.ndim != 1:
            raise TypeError
        array = raw.astype(np.float64)
    except (TypeError, ValueError):
        raise TypeError(f"{message}{shown(given)}.") from None
    if len(array) < least:
        wanted = "one value" if least == 1 else f"{least} values"
        raise ValueError(f"{name} must hold at least {wanted}, but it holds {len(array)}.")
    return array


def times(name: str, given: ArrayLike, *, least: int = 1) -> Floats:
    """Return a new flat array of finite times, none negative."""
    array = values(name, given, least=least)
    _all(name, array, array >= 0, "no negative value")
    return array


def patience(given: ArrayLike, count: int) -> Floats:
    """Return a patience for each customer, from a list or from one number. It may be infinite."""
    rule = "0 or more (math.inf for never leaving)"
    if isinstance(given, numbers.Real) and not isinstance(given, bool):
        if not float(given) >= 0:
            raise ValueError(f"patience must be {rule}, but it is {shown(given)}.")
        return np.full(count, float(given))
    if hasattr(given, "cdf"):
        raise TypeError(
            "patience is a distribution, but serve draws nothing. Give it one time, or a time for "
            "each customer, or use simulate."
        )
    array = _flat("patience", given, least=0)
    _all("patience", array, array >= 0, f"times that are {rule}")
    same_length(arrivals=range(count), patience=array)
    return array


def counts(name: str, given: ArrayLike) -> Ints:
    """Return a new flat array of whole numbers, none negative."""
    array = times(name, given)
    _all(name, array, (array == np.floor(array)) & (array < 2**53), "whole numbers")
    return array.astype(np.int64)


def same_length(**arrays: Sized) -> None:
    """Refuse arrays whose lengths differ."""
    if len({len(array) for array in arrays.values()}) > 1:
        lengths = " and ".join(f"{name} has {len(array)}" for name, array in arrays.items())
        raise ValueError(f"{' and '.join(arrays)} must be equally long, but {lengths} values.")


def run_size(name: str, size: float) -> None:
    """Refuse a run that would not fit in an ordinary computer's memory."""
    if size > LARGEST_RUN:
        raise ValueError(
            f"{name} asks for a run of {size:,.0f}, and the limit is {LARGEST_RUN:,}. "
            "Use a shorter run with more replications."
        )


def replications(value: object) -> int:
    """Return a number of replications whose table of results fits in memory."""
    count = whole("replications", value)
    if count > LARGEST_RUN:
        raise ValueError(f"replications must be at most {LARGEST_RUN:,}, but it is {count:,}.")
    return count


def seed(value: object) -> int:
    """Return the seed, or a fresh one in place of None."""
    if value is None:
        return int(np.random.default_rng().integers(2**63))
    return whole("seed", value, least=0)


def _all(name: str, array: Floats, good: Flags, rule: str) -> None:
    if not good.all():
        first = int(np.argmin(good))
        raise ValueError(f"{name} must hold {rule}, but {name}[{first}] is {array[first]:g}.")
