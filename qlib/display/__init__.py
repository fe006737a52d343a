"""Pictures, sliders and the animated queue. Importing this gives matplotlib the course's look."""

from qlib.display import style
from qlib.display.animation import animate
from qlib.display.controls import choice, slider
from qlib.display.explorer import explore
from qlib.display.log_chooser import choose_log, preview_log
from qlib.display.pictures import axes, show

__all__ = ["animate", "axes", "choice", "choose_log", "explore", "preview_log", "show", "slider"]

style.use()
