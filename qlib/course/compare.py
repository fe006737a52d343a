"""What checkers are made of: call the student's code, compare, and name a cause if it is clear.

`traps` maps an explanation to the wrong result that the mistake gives. A checker yields a finding
for each case. The reply shows the first case that went wrong, and names a mistake only if that one
mistake, and no other, accounts for the result of every case.
"""

import copy
from collections.abc import Generator, Iterable, Mapping
from dataclasses import dataclass
from types import BuiltinMethodType, MethodType
from typing import Any

import numpy as np
import pandas as pd

from qlib.course.exercises import NotYet
from qlib.course.forms import FOUR_DECIMALS, same
from qlib.course.showing import call_text, shown

Traps = Mapping[str, Any] | None


@dataclass(frozen=True)
class Finding:
    """The outcome of one case. Findings with the same `topic` are weighed together."""

    complaint: str  # empty if the result is right
    fits: Mapping[str, bool]  # for each trap, whether it gives this very result
    topic: str = ""


Findings = Generator[Finding, None, str]
"""What a checker yields, and the sentence that it returns to go with "Right"."""


def settle(findings: Iterable[Finding]) -> Any:
    """Go through the findings. Refuse the answer, or else return what the checker returns."""
    seen, cases = [], iter(findings)
    try:
        while True:
            seen.append(next(cases))
    except StopIteration as end:
        praise = end.value
    except Exception:
        if not any(finding.complaint for finding in seen):
            raise
    for first in (finding for finding in seen if finding.complaint):
        alike = [finding.fits for finding in seen if finding.topic == first.topic]
        causes = [why for why in first.fits if all(fits.get(why, True) for fits in alike)]
        raise NotYet(f"{first.complaint} {causes[0]}" if len(causes) == 1 else first.complaint)
    return praise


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
        raise NotYet(
            f"{call_text(function, *before)} gave `None`. A function does that if it has no "
            "`return`: printing a result does not return it. (`x.sort()` also gives `None`, "
            "because it sorts in place.)"
        )
    if advice := _brackets_missing(result):
        raise NotYet(f"{call_text(function, *before)} gave {shown(result)}.{advice}")
    return result


def copies(args: Iterable[Any]) -> list[Any]:
    """Return arguments that the student's function is free to change."""
    data = list | np.ndarray | pd.DataFrame
    return [copy.deepcopy(arg) if isinstance(arg, data) else arg for arg in args]


def equals(
    what: str,
    got: Any,
    wanted: Any,
    traps: Traps = None,
    tolerance: float = FOUR_DECIMALS,
    topic: str = "",
) -> Finding:
    """Compare a value. `what` is the subject of a sentence, such as "The mean wait"."""
    fits = {why: same(got, bad, tolerance) for why, bad in (traps or {}).items()}
    if same(got, wanted, tolerance):
        return Finding("", fits, topic)
    complaint = f"{what} is {shown(got)}, and it should be {shown(wanted)}."
    return Finding(complaint + _brackets_missing(got), fits, topic)


def gives(
    function: Any, args: Any, wanted: Any, traps: Traps = None, tolerance: float = FOUR_DECIMALS
) -> Finding:
    """Compare `function(*args)`. The function gets copies of any lists."""
    got = call(function, *copies(args))
    found = equals("", got, wanted, traps, tolerance)
    gave = f"{call_text(function, *args)} gave {shown(got)}, and it should give {shown(wanted)}."
    return Finding(found.complaint and gave, found.fits, topic=str(id(function)))


def expect(what: str, got: Any, wanted: Any, *more: Any, **options: Any) -> None:
    """Require `equals` at once, where one case is all the evidence."""
    settle([equals(what, got, wanted, *more, **options)])


def expect_call(function: Any, args: Any, wanted: Any, *more: Any, **options: Any) -> None:
    """Require `gives` at once."""
    settle([gives(function, args, wanted, *more, **options)])


def expect_worked_out(
    what: str,
    got: Any,
    wanted: Any,
    advice: str,
    traps: Traps = None,
    tolerance: float = FOUR_DECIMALS,
) -> None:
    """Require a value that the student must find: give a cause or the method, not the value."""
    if got is ... or (isinstance(got, list | tuple) and any(item is ... for item in got)):
        raise NotYet(f"Everything before this is right. {what} has the next `...` to fill in.")
    if not same(got, wanted, tolerance):
        why = cause(got, traps, tolerance) or f" {advice}"
        raise NotYet(f"{what} is not right: you gave {shown(got)}.{why}")


def cause(got: Any, traps: Traps, tolerance: float = FOUR_DECIMALS) -> str:
    """Return the explanation, after a space, if exactly one trap gives this result."""
    found = [f" {why}" for why, bad in (traps or {}).items() if same(got, bad, tolerance)]
    return found[0] if len(found) == 1 else _brackets_missing(got)


def _brackets_missing(value: Any) -> str:
    """Return advice, after a space, if a result is or holds a method that was never called."""
    value = list(value.values()) if isinstance(value, Mapping) else value
    for item in value if isinstance(value, list | tuple) else [value]:
        if isinstance(item, MethodType | BuiltinMethodType):
            return f" {shown(item)} needs its brackets to do its work: {call_text(item)}."
    return ""
