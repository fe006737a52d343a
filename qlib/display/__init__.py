"""Pictures, sliders and the animated queue. Importing this gives matplotlib the course's look."""

from qlib.display import style
from qlib.display.animation import animate
from qlib.display.controls import choice, slider
from qlib.display.explorer import explore
from qlib.display.pictures import axes, show

__all__ = ["animate", "axes", "choice", "explore", "show", "slider"]

style.use()
