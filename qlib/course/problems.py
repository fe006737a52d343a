"""Judging a problem that is worked on paper: a dict with a number or a word for each part.

The reply goes through every part. It explains a known wrong answer, or else gives the method. It
never gives the right value.
"""

import numbers
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from qlib.course.exercises import NotYet
from qlib.course.forms import as_dict, is_list, same
from qlib.course.showing import shown

RELATIVE = 0.01
"""How far a number may be off: room for three significant figures at each step of the working."""


@dataclass(frozen=True)
class Part:
    """The right value of one part, how to find it, and the wrong values that have a known cause.

    A float may be off by 1%, or by `within` if that is given. An int, a bool or a word must match,
    and a list is judged item by item.
    """

    value: Any
    method: str
    traps: Mapping[str, Any] = field(default_factory=dict)
    within: float | None = None

    def __post_init__(self) -> None:
        for why, wrong in self.traps.items():
            if self.agrees(wrong, self.value):
                raise ValueError(f"This mistake gives the right answer: {why}")

    def agrees(self, got: Any, wanted: Any) -> bool:
        """Say whether an answer is this value, to the precision that the part asks for."""
        if isinstance(wanted, str):
            words = (wanted.casefold(), f"the {wanted.casefold()}")
            return isinstance(got, str) and got.strip().casefold() in words
        if is_list(wanted):
            return is_list(got) and len(got) == len(wanted) and all(map(self.agrees, got, wanted))
        if isinstance(wanted, bool | np.bool_) and isinstance(got, str):
            return got.strip().casefold() in (("yes", "true") if wanted else ("no", "false"))
        if self.within is not None:
            return same(got, wanted, self.within)
        whole = isinstance(wanted, numbers.Integral | np.bool_)
        return same(got, wanted, 1e-9 + (0 if whole else RELATIVE * abs(wanted)))

    def advice(self, got: Any) -> str:
        """Explain a wrong answer."""
        causes = [why for why, wrong in self.traps.items() if self.agrees(got, wrong)]
        if len(causes) == 1:
            return causes[0]
        if is_list(self.value) and not (is_list(got) and len(got) == len(self.value)):
            return f"Give a list of {len(self.value)} values, in square brackets."
        if isinstance(self.value, numbers.Real) and not isinstance(self.value, bool):
            if not isinstance(got, numbers.Real):
                return "Give one number, with a decimal point and without quotes or a unit."
            if 0 < float(self.value) < 1 and self.agrees(float(got) / 100, self.value):
                return "If that is a percentage, divide it by 100. Write 25% as 0.25."
            if self.within is not None:
                if same(got, round(float(self.value), 1), 1e-9):
                    return "That is rounded too much. Give more decimals."
            elif isinstance(self.value, float) and same(got, float(f"{self.value:.2g}"), 1e-9):
                return "That is rounded too much. Give at least three significant figures."
        return self.method


def expect_parts(answers: Any, **parts: Part) -> None:
    """Require a dict with the right answer to each part. Register the checker as `partial`."""
    answers = as_dict(answers, parts)
    lines, right = [], 0
    said: dict[str, str] = {}  # each explanation, and the first part that got it
    for name, part in parts.items():
        got = answers[name]
        if got is ... or (is_list(got) and any(item is ... for item in got)):
            lines.append(f"`{name}` still has a `...` to fill in.")
        elif part.agrees(got, part.value):
            lines.append(f"`{name}` is right.")
            right += 1
        else:
            advice = part.advice(got)
            if said.setdefault(advice, name) != name:
                advice = f"The advice for `{said[advice]}` applies here too."
            elif advice == part.method and len(said) > 1:
                advice += " If you used a wrong result from an earlier part, correct that first."
            lines.append(f"`{name}` is not right: you gave {shown(got)}. {advice}")
    if right < len(parts):
        raise NotYet(lines[0] if len(lines) == 1 else "\n\n- " + "\n- ".join(lines))
