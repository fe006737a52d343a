"""Letting an explorer's function draw with `plt.plot`, as well as with `ax.plot`."""

import contextlib
import inspect
from collections.abc import Callable, Iterator
from typing import Any

import matplotlib.pyplot as plt
from matplotlib._pylab_helpers import Gcf
from matplotlib.backend_bases import FigureManagerBase
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

ELSEWHERE = (
    "The function drew in a new figure, which the explorer cannot show. Draw on the axes that it "
    "is given: write ax.plot(...) in place of plt.plot(...), give pandas the argument ax=ax, and "
    "leave out plt.figure(), plt.subplots() and plt.show()."
)


@contextlib.contextmanager
def drawing_on(figure: Figure, draw: Callable[..., Any]) -> Iterator[None]:
    """Send what `draw` draws to this figure, or else say what to change."""
    before = set(plt.get_fignums())
    # A cell may be running too, and it shares pyplot's current figure. Borrow that only at need.
    with _as_current(figure) if _uses_pyplot(draw) else contextlib.nullcontext():
        yield
    strays = set(plt.get_fignums()) - before
    if strays and not any(ax.has_data() for ax in figure.axes):
        for number in strays:
            plt.close(number)
        raise ValueError(ELSEWHERE)


def _uses_pyplot(draw: Callable[..., Any]) -> bool:
    if not inspect.isfunction(draw):
        return False
    used = [draw.__globals__.get(name) for name in draw.__code__.co_names]
    return any(thing is plt or getattr(thing, "__module__", "") == plt.__name__ for thing in used)


@contextlib.contextmanager
def _as_current(figure: Figure) -> Iterator[None]:
    manager, show = FigureManagerBase(FigureCanvasAgg(figure), num=-1), plt.show
    Gcf.set_active(manager)
    figure.sca(figure.axes[0])
    plt.show = lambda *_, **__: None  # the explorer shows the picture
    try:
        yield
    finally:
        plt.show = show
        Gcf.figs.pop(-1, None)
