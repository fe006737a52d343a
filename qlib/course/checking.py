"""`check` judges an answer and replies. `ready` guards a cell that needs the student's code."""

import contextlib
import difflib
import dis
import inspect
import re
import traceback
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import mistune
import numpy as np
import pandas as pd
from IPython import get_ipython
from IPython.display import display

from qlib import lazy
from qlib.course.compare import settle
from qlib.course.exercises import EXERCISES, Exercise, NotYet
from qlib.course.showing import code
from qlib.course.watchdog import Printout, Stopped, TooLarge, is_students, watched

NOT_TRIED, NOT_YET, RIGHT = "Not tried yet", "Not yet right", "Right"
_COLOURS = {NOT_TRIED: "86,180,233", NOT_YET: "230,159,0", RIGHT: "0,158,115"}
_ARRAY_ERRORS = [  # numpy's and pandas' own words for these mistakes do not say what to change
    (
        r"truth value of an? (array|Series)",
        "The words `if`, `and`, `or` and `not`, and the functions `max` and `min`, need single "
        "values, but here one of them got a whole array or column. To combine two conditions "
        "entry by entry, use `&` for *and* and `|` for *or*, with brackets around each "
        "comparison, as in `(x > 0) & (x < 5)`.",
    ),
    (
        r"ufunc 'bitwise_(and|or)'|Cannot perform 'r?(and|or)_'",
        "Python calculates `&` and `|` before it compares. So each comparison needs its own "
        "brackets, as in `(x > 0) & (x < 5)`.",
    ),
]
_latest: dict[str, str] = {}


@dataclass(frozen=True)
class Reply:
    """One of the three verdicts, and what goes with it."""

    verdict: str
    message: str

    def __str__(self) -> str:
        return f"**{self.verdict}.** {self.message}".rstrip()


def check(name: str, answer: Any, *more: Any, strict: bool = False) -> None:
    """Say whether the answer to an exercise is right, and if not, what to look at.

    With `strict`, for grading, anything but a right answer raises an AssertionError.
    """
    printout = Printout()
    with contextlib.redirect_stdout(printout):
        reply = judge(name, answer, *more)
    _latest[name] = reply.verdict
    if printed := printout.getvalue():
        printed = printed.encode("utf-8", "replace").decode()
        print(printed.rstrip() + ("\n[and more]" if len(printed) == Printout.ROOM else ""))
    _say(str(reply), _COLOURS[reply.verdict])
    if strict and reply.verdict != RIGHT:
        raise AssertionError(f"{name}: {reply.verdict}. {reply.message}")


def ready(*names: str) -> bool:
    """Say whether these checks have all said "Right". If not, name the exercise to finish first."""
    for name in names:  # titles and numbers differ between editions, but a check's name does not
        if _latest.get(name) != RIGHT:
            _say(
                f"This cell runs your own code, so it needs an earlier exercise "
                f"(*{_exercise(name).title}*). The cell of that exercise ends with "
                f'`check("{name}", ...)`. Finish it, and then run this cell again.',
                _COLOURS[NOT_TRIED],
            )
            return False
    return True


def judge(name: str, *answers: Any) -> Reply:
    """Return the reply to an answer, without showing it."""
    exercise = _exercise(name)
    try:
        inspect.signature(exercise.checker).bind(*answers)
    except TypeError:
        wanted = ", ".join(inspect.signature(exercise.checker).parameters)
        return Reply(NOT_YET, f"The last line should read {code(f'check({name!r}, {wanted})')}.")
    lazy.catch_up()
    try:
        return watched(lambda: _judge(exercise, answers))
    except NotYet as fault:
        return Reply(NOT_YET, str(fault))
    except BaseException as error:
        if isinstance(error, KeyboardInterrupt) and not _raised_by_code(error):
            raise
        return _reply_to_error(error)


def _exercise(name: str) -> Exercise:
    if name not in EXERCISES:
        near = difflib.get_close_matches(str(name), EXERCISES, n=1)
        advice = f"Did you mean {near[0]!r}?" if near else "Leave the name as the notebook gave it."
        raise ValueError(f"There is no check called {name!r}. {advice}")
    return EXERCISES[name]


def _judge(exercise: Exercise, answers: tuple[Any, ...]) -> Reply:
    blanks = [leaf is ... for leaf in _leaves(answers) if not callable(leaf)]
    if blanks and all(blanks):
        return Reply(NOT_TRIED, "Put your answer in place of each `...`, and run the cell again.")
    if any(blanks) and not exercise.partial:
        return Reply(NOT_YET, "There is still a `...` to fill in.")
    outcome = exercise.checker(*answers)
    return Reply(RIGHT, (settle(outcome) if isinstance(outcome, Iterator) else outcome) or "")


def _leaves(value: Any) -> Iterator[Any]:
    if isinstance(value, Mapping):
        value = list(value.values())
    mixed = isinstance(value, np.ndarray | pd.Series) and value.dtype == object and value.ndim
    if mixed or isinstance(value, list | tuple):
        for item in value:
            yield from _leaves(item)
    else:
        yield value


def _raised_by_code(error: BaseException) -> bool:
    """Tell a `raise` statement from the user's own interrupt, which must stop the cell."""
    last = error.__traceback__
    while last and last.tb_next:
        last = last.tb_next
    return bool(last and dis.opname[last.tb_frame.f_code.co_code[last.tb_lasti]] == "RAISE_VARARGS")


def _reply_to_error(error: BaseException) -> Reply:
    if isinstance(error, RuntimeError) and isinstance(error.__cause__, StopIteration):
        error = error.__cause__  # Python wraps this one on its way through a checker
    own = [f for f in traceback.extract_tb(error.__traceback__) if is_students(f.filename)]
    during = "".join(f"{note} " for note in getattr(error, "__notes__", [])[-1:])
    what = code(type(error).__name__)
    with contextlib.suppress(Exception):
        what = code(f"{type(error).__name__}: {error}".removesuffix(": "))
    place = f"line {own[-1].lineno}, in {code(own[-1].name)}" if own else ""
    line = f"{place}: {code(own[-1].line or '')}" if own else ""
    if isinstance(error, NotImplementedError) and own:
        advice = f"Write your code in place of `raise NotImplementedError` ({place})."
        return Reply(NOT_TRIED, advice)
    where = f" at {line}" if own else ""
    if isinstance(error, TooLarge | MemoryError):
        return Reply(
            NOT_YET,
            f"{during}Your code asked for too much memory, so the check stopped it{where}. This "
            "happens when an array is given a very large size, or a list grows in an endless loop.",
        )
    if isinstance(error, Stopped):
        return Reply(
            NOT_YET,
            f"{during}Your code ran for too long, so the check stopped it{where}. This happens "
            "when the condition of a loop never changes, or when a slow step, such as making a "
            "distribution, is repeated thousands of times.",
        )
    if own:
        advice = "".join(f" {why}" for words, why in _ARRAY_ERRORS if re.search(words, what))
        return Reply(NOT_YET, f"{during}Your code raised {what} at {line}.{advice}")
    return Reply(
        NOT_YET,
        f"{during}The check could not use your answer: {what}. "
        "Compare its form with what the exercise asks for.",
    )


def _say(markdown: str, colour: str) -> None:
    if get_ipython() is None:
        print(markdown)
        return
    body = str(mistune.create_markdown(escape=True)(markdown))
    body = '<p style="margin:0">'.join(body.rsplit("<p>", 1))
    body = body.replace("<ul>", '<ul style="margin-bottom:0">')
    # Only the box is tinted. The text keeps the theme's colour, so it reads in light and in dark.
    tint = f"border-left:6px solid rgb({colour});background-color:rgba({colour},0.16)"
    box = f'<div class="qlib-reply" style="{tint};padding:0.6em 0.9em">{body}</div>'
    display({"text/html": box, "text/markdown": markdown}, raw=True)
