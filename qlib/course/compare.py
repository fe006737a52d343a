"""What checkers are made of: call the student's code, compare, and name the likely cause.

`traps` maps an explanation to the wrong result that the mistake gives.
"""

import copy
import math
import numbers
import re
from collections.abc import Callable, Mapping, Sized
from types import BuiltinMethodType, MethodType
from typing import Any

import numpy as np
import pandas as pd

from qlib.course.exercises import NotYet

SIGMAS = 5.5
"""A right answer's mean is this many standard errors off less than once in a million checks."""


def code(text: str) -> str:
    """Return any text as Markdown code, in which nothing is markup."""
    text = " ".join(text.split())
    text = text if len(text) <= 300 else text[:300] + " …"
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    return f"`{text}`" if fence == "`" else f"{fence} {text} {fence}"


def plain(value: Any) -> str:
    """Return a value as a student would write it: rounded, short, and with no numpy wrapping."""
    if isinstance(value, pd.DataFrame):
        return f"<table of {len(value)} rows>"
    if isinstance(value, pd.Series) and not pd.api.types.is_numeric_dtype(value.index):
        value = value.to_dict()
    if isinstance(value, np.ndarray | np.generic | pd.Series):
        value = value.tolist()
    if isinstance(value, float):
        return f"{value:.6g}"
    if isinstance(value, Mapping):
        return "{" + _first([f"{plain(k)}: {plain(v)}" for k, v in list(value.items())[:13]]) + "}"
    if isinstance(value, list | tuple):
        items = _first([plain(item) for item in value[:13]])
        return f"[{items}]" if isinstance(value, list) else f"({items})"
    if hasattr(value, "dist") and hasattr(value, "kwds"):
        return f"<{value.dist.name} with mean {value.mean():.4g}>"
    return getattr(value, "__name__", None) or re.sub(r" at 0x\w+", "", repr(value))


def shown(value: Any) -> str:
    """Return a value ready for a message."""
    return code(plain(value))


def call_text(function: Any, *args: Any) -> str:
    """Return a call as a student would write it, ready for a message."""
    return code(f"{plain(function)}({', '.join(map(plain, args))})")


def call(function: Any, *args: Any, returns: bool = True) -> Any:
    """Call the student's function. If it raises, the reply will say with what arguments."""
    if not callable(function):
        raise NotYet(
            f"The check needs the function itself, but it got {shown(function)}. "
            "Pass its name, without brackets."
        )
    before = [copy.copy(arg) if isinstance(arg, list | dict) else arg for arg in args]
    try:
        result = function(*args)
    except BaseException as error:
        error.add_note(f"The check called {call_text(function, *before)}.")
        raise
    if returns and result is None:
        raise NotYet(f"{call_text(function, *before)} gave `None`. Is a `return` missing?")
    if advice := _brackets_missing(result):
        raise NotYet(f"{call_text(function, *before)} gave {shown(result)}.{advice}")
    return result


def same(got: Any, wanted: Any, tolerance: float = 1e-9) -> bool:
    """Say whether two values agree. Lists, tuples, arrays and Series count as one kind."""
    if isinstance(wanted, Mapping):
        got = got.to_dict() if isinstance(got, pd.Series) else got
        if not isinstance(got, Mapping) or got.keys() != wanted.keys():
            return False
        return all(same(got[key], wanted[key], tolerance) for key in wanted)
    if isinstance(wanted, list | tuple | np.ndarray | pd.Series):
        if isinstance(got, str | Mapping | set) or not (
            np.iterable(got) and isinstance(got, Sized)
        ):
            return False
        items = list(got)
        pairs = zip(items, wanted, strict=False)
        return len(items) == len(wanted) and all(same(a, b, tolerance) for a, b in pairs)
    got = got.item() if isinstance(got, np.generic | np.ndarray) and got.ndim == 0 else got
    if isinstance(wanted, numbers.Real | np.bool_):
        return isinstance(got, numbers.Real) and math.isclose(got, wanted, abs_tol=tolerance)
    return isinstance(got, type(wanted)) and bool(got == wanted)


def cause(got: Any, traps: Mapping[str, Any] | None, tolerance: float = 1e-9) -> str:
    """Return the explanation of the first trap that gives this result, after a space."""
    found = (f" {why}" for why, bad in (traps or {}).items() if same(got, bad, tolerance))
    return next(found, "") or _brackets_missing(got)


def expect(
    what: str,
    got: Any,
    wanted: Any,
    traps: Mapping[str, Any] | None = None,
    tolerance: float = 1e-9,
) -> None:
    """Require a value. `what` is the subject of a sentence, such as "The mean wait"."""
    if not same(got, wanted, tolerance):
        why = cause(got, traps, tolerance)
        raise NotYet(f"{what} is {shown(got)}, and it should be {shown(wanted)}.{why}")


def expect_worked_out(
    what: str,
    got: Any,
    wanted: Any,
    advice: str,
    traps: Mapping[str, Any] | None = None,
    tolerance: float = 1e-9,
) -> None:
    """Require a value that the student must find: give a trap's cause or advice, not the value."""
    if not same(got, wanted, tolerance):
        raise NotYet(f"{what} is not {shown(got)}.{cause(got, traps, tolerance) or ' ' + advice}")


def expect_call(
    function: Any,
    args: tuple[Any, ...],
    wanted: Any,
    traps: Mapping[str, Any] | None = None,
    tolerance: float = 1e-9,
) -> None:
    """Require `function(*args)` to give a value. The function gets copies of any lists."""
    copies = [copy.deepcopy(a) if isinstance(a, list | dict | np.ndarray) else a for a in args]
    got = call(function, *copies)
    if not same(got, wanted, tolerance):
        raise NotYet(
            f"{call_text(function, *args)} gave {shown(got)}, and it should give {shown(wanted)}."
            + cause(got, traps, tolerance)
        )


def draws(function: Callable[..., Any], *args: Any, times: int) -> np.ndarray:
    """Call a function that returns one random number many times, and return the numbers."""
    results = [call(function, *args) for _ in range(times)]
    for result in results:
        if not isinstance(result, numbers.Real) or not math.isfinite(result):
            called = call_text(function, *args)
            raise NotYet(f"{called} gave {shown(result)}, and it should give one finite number.")
    return np.array(results, dtype=float)


def expect_mean(
    what: str, sample: Any, mean: float, sd: float, traps: Mapping[str, float] | None = None
) -> None:
    """Require random values to average `mean`, given the standard deviation of one right value.

    `what` is a plural subject, such as "With `rate=4` your times". The sample must be large enough
    for its mean to be close to normal. A trap gives the mean that the mistake leads to.
    """
    got, error = float(np.mean(sample)), SIGMAS / math.sqrt(len(sample))
    if not abs(got - mean) <= error * sd:
        why = cause(got, traps, error * float(np.std(sample)) + 1e-9)
        raise NotYet(f"{what} average {got:.3g}, and they should average {mean:.3g}.{why}")


def _brackets_missing(value: Any) -> str:
    """Return advice, after a space, if a result is or holds a method that was never called."""
    value = list(value.values()) if isinstance(value, Mapping) else value
    for item in value if isinstance(value, list | tuple) else [value]:
        if isinstance(item, MethodType | BuiltinMethodType):
            return f" {shown(item)} needs its brackets to do its work: {call_text(item)}."
    return ""


def _first(items: list[str]) -> str:
    return ", ".join(items if len(items) <= 12 else [*items[:12], "…"])
