"""The register of exercises, and the way a checker says no.

A checker is a function that takes the student's answers. It yields findings (see `compare`) or
raises `NotYet` with an explanation, and returns a sentence to go with "Right".
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from qlib.course import checks

Checker = Callable[..., Any]


class NotYet(Exception):
    """The answer is not right. The message, in Markdown, says what to look at."""


@dataclass(frozen=True)
class Exercise:
    """A checker, with the title that follows the exercise's number in its notebook."""

    title: str
    checker: Checker
    partial: bool


_registered: dict[str, Exercise] = {}


class Register(Mapping[str, Exercise]):
    """Every exercise, by the name of its check. A file of checkers is loaded when it is needed."""

    def __getitem__(self, name: str) -> Exercise:
        if name not in _registered:
            checks.load(mentioning=f'"{name}"')
        if name not in _registered:
            checks.load()
        return _registered[name]

    def __iter__(self) -> Iterator[str]:
        checks.load()
        return iter(_registered)

    def __len__(self) -> int:
        checks.load()
        return len(_registered)


EXERCISES = Register()


def exercise(name: str, title: str, *, partial: bool = False) -> Callable[[Checker], Checker]:
    """Register a checker under a name that saved notebooks will call for years.

    A `partial` checker is also given answers that still hold blanks (`...`).
    """

    def register(checker: Checker) -> Checker:
        # A file whose loading was interrupted is loaded again, and registers the same checkers.
        if name in _registered and _home(_registered[name].checker) != _home(checker):
            raise ValueError(f"Two checks are called {name!r}.")
        _registered[name] = Exercise(title, checker, partial)
        return checker

    return register


def _home(checker: Checker) -> tuple[str, str]:
    return checker.__module__, checker.__qualname__
