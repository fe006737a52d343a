"""The explorer: sliders that redraw a picture.

It is quick because two figures take turns: while one's picture travels to the browser, the other
gets new axes for the next. Margins are set and not searched for, and each picture is drawn once and
lightly compressed.
"""

import time
from collections.abc import Callable
from typing import Any

import ipywidgets as widgets
from matplotlib.figure import Figure

from qlib.display.controls import Live
from qlib.display.encoding import InlineImage
from qlib.display.pictures import add_legend, add_panels, png
from qlib.display.pyplot import drawing_on
from qlib.display.style import DPI, HEIGHT, WIDTH

TICKS = 8
"""About as many ticks as an axis needs. Matplotlib makes any more itself."""


def explore(
    draw: Callable[..., None],
    alt: str,
    *,
    panels: int = 1,
    stacked: bool = False,
    **sliders: widgets.Widget,
) -> None:
    """Show sliders, and call `draw(ax, name=value, ...)` whenever one of them moves.

    `alt` describes the picture. With several `panels`, side by side or `stacked`, `ax` is an
    array of axes. If `draw` has a `seed` argument, a button draws a new sample.
    """
    Explorer(draw, panels, stacked, sliders).display(alt)


class Explorer(Live):
    """A live matplotlib picture."""

    def __init__(
        self,
        draw: Callable[..., None],
        panels: int,
        stacked: bool,
        sliders: dict[str, widgets.Widget],
    ) -> None:
        self.figure, self._spare = (Figure((WIDTH / DPI, HEIGHT / DPI), DPI) for _ in range(2))
        self.panels, self.stacked = panels, stacked
        self._axes = self._new_axes(self._spare)
        layout = {"width": "100%", "margin": "4px 0 0 0"}
        super().__init__(draw, sliders, InlineImage(layout=layout))
        self.add_class("qlib-explorer")

    def update(self, settings: dict[str, Any]) -> None:
        self.figure, self._spare = self._spare, self.figure
        try:
            with drawing_on(self.figure, self.function):
                self.function(self._axes, **settings)
            self._lay_out()
            self.picture.value = png(self.figure, quick=True)
            time.sleep(0.005)  # a thread sends the picture, and would be held up by our next job
        finally:
            self._axes = self._new_axes(self._spare)

    def still(self) -> bytes:
        return png(self.figure)

    def _new_axes(self, figure: Figure) -> Any:
        # New axes cost no more than cleared ones, and keep nothing of an earlier picture.
        for ax in figure.axes:
            figure.delaxes(ax)
        figure.clear()
        axes = add_panels(figure, self.panels, self.stacked)
        for ax in figure.axes:  # ticks are slow to make, and matplotlib would wait until it draws
            ax.xaxis.get_major_ticks(TICKS)
            ax.yaxis.get_major_ticks(TICKS)
        return axes

    def _lay_out(self) -> None:
        legend = add_legend(self.figure, "lower center")
        below = 54 + (legend.get_window_extent().height if legend else 0)
        self.figure.subplots_adjust(
            left=82 / WIDTH,
            right=1 - 24 / WIDTH,
            top=1 - 32 / HEIGHT,
            bottom=below / HEIGHT,
            wspace=0.14 * self.panels,
            hspace=0.14,
        )
