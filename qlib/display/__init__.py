"""Pictures, sliders and the animated queue. Importing this gives matplotlib the course's look."""

from typing import TYPE_CHECKING, Any

from qlib import lazy
from qlib.display import style
from qlib.display.animation import animate
from qlib.display.controls import choice, slider
from qlib.display.explorer import explore
from qlib.display.pictures import axes, show

if TYPE_CHECKING:
    from qlib.display.log_chooser import choose_log, preview_log

_ON_FIRST_USE = {"choose_log": "log_chooser", "preview_log": "log_chooser"}

__all__ = ["animate", "axes", "choice", "choose_log", "explore", "preview_log", "show", "slider"]

style.use()


def __getattr__(name: str) -> Any:
    return lazy.attribute(__name__, _ON_FIRST_USE, name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__, *_ON_FIRST_USE.values()})
