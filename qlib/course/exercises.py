"""The register of exercises, and the way a checker says no.

A checker is a function that takes the student's answers. It yields findings (see `compare`) or
raises `NotYet` with an explanation, and returns a sentence to go with "Right".
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

Checker = Callable[..., Any]


class NotYet(Exception):
    """The answer is not right. The message, in Markdown, says what to look at."""


@dataclass(frozen=True)
class Exercise:
    """A checker, with the title that follows the exercise's number in its notebook."""

    title: str
    checker: Checker
    partial: bool


EXERCISES: dict[str, Exercise] = {}


def exercise(name: str, title: str, *, partial: bool = False) -> Callable[[Checker], Checker]:
    """Register a checker under a name that saved notebooks will call for years.

    A `partial` checker is also given answers that still hold blanks (`...`).
    """

    def register(checker: Checker) -> Checker:
        if name in EXERCISES:
            raise ValueError(f"Two checks are called {name!r}.")
        EXERCISES[name] = Exercise(title, checker, partial)
        return checker

    return register
