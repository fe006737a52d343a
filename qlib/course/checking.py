"""`check` judges an answer and replies. `ready` guards a cell that needs the student's code."""

import contextlib
import difflib
import inspect
import site
import sysconfig
import traceback
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import mistune
import numpy as np
from IPython import get_ipython
from IPython.display import display

from qlib.course import checks  # noqa: F401 (importing the checkers registers them)
from qlib.course.compare import code
from qlib.course.exercises import EXERCISES, Exercise, NotYet
from qlib.course.watchdog import Printout, Stopped, watched

NOT_TRIED, NOT_YET, RIGHT = "Not tried yet", "Not yet right", "Right"
_COLOURS = {NOT_TRIED: "86,180,233", NOT_YET: "230,159,0", RIGHT: "0,158,115"}
_LIBRARIES = (
    str(Path(__file__).parents[1]),
    sysconfig.get_path("stdlib"),
    *site.getsitepackages(),
    site.getusersitepackages(),
    "<frozen",
)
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
        print(printed.rstrip() + ("\n[and more]" if len(printed) == Printout.ROOM else ""))
    _say(str(reply), _COLOURS[reply.verdict])
    if strict and reply.verdict != RIGHT:
        raise AssertionError(f"{name}: {reply.verdict}. {reply.message}")


def ready(*names: str) -> bool:
    """Say whether these checks have all said "Right". If not, name the exercise to finish first."""
    for name in names:
        if _latest.get(name) != RIGHT:
            _say(
                f"This cell runs your own code. Finish the exercise *{_exercise(name).title}*, "
                "and then run this cell again.",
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
    try:
        return watched(lambda: _judge(exercise, answers))
    except NotYet as fault:
        return Reply(NOT_YET, str(fault))
    except (Exception, Stopped, SystemExit) as error:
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
    return Reply(RIGHT, exercise.checker(*answers) or "")


def _leaves(value: Any) -> Iterator[Any]:
    if isinstance(value, Mapping):
        value = list(value.values())
    if isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.dtype == object):
        for item in value:
            yield from _leaves(item)
    else:
        yield value


def _reply_to_error(error: BaseException) -> Reply:
    frames = traceback.extract_tb(error.__traceback__)
    own = [f for f in frames if not f.filename.startswith(_LIBRARIES) and f.filename[-4:] != ".pyx"]
    during = "".join(f"{note} " for note in getattr(error, "__notes__", [])[-1:])
    what = code(f"{type(error).__name__}: {error}")
    place = f"line {own[-1].lineno}, in {code(own[-1].name)}" if own else ""
    line = f"{place}: {code(own[-1].line or '')}" if own else ""
    if isinstance(error, NotImplementedError) and own:
        advice = f"Write your code in place of `raise NotImplementedError` ({place})."
        return Reply(NOT_TRIED, advice)
    if isinstance(error, Stopped):
        where = f" at {line}" if own else ""
        return Reply(
            NOT_YET,
            f"{during}Your code ran on and on, so the check stopped it{where}. "
            "Look for a loop whose condition never changes.",
        )
    if own:
        return Reply(NOT_YET, f"{during}Your code raised {what} at {line}.")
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
    # Only the box is tinted. The text keeps the theme's colour, so it reads in light and in dark.
    tint = f"border-left:6px solid rgb({colour});background-color:rgba({colour},0.16)"
    box = f'<div class="qlib-reply" style="{tint};padding:0.6em 0.9em">{body}</div>'
    display({"text/html": box, "text/markdown": markdown}, raw=True)
