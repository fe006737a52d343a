"""The explorer: sliders that redraw a picture.

It is quick because one figure lasts for all redraws, its margins are set and not searched for, and
each picture is drawn once and lightly compressed.
"""

from collections.abc import Callable
from typing import Any

import ipywidgets as widgets
from matplotlib.figure import Figure

from qlib.display.controls import Live
from qlib.display.pictures import add_legend, add_panels, png
from qlib.display.style import DPI, HEIGHT, WIDTH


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
        self.figure = Figure(figsize=(WIDTH / DPI, HEIGHT / DPI), dpi=DPI)
        self.panels, self.stacked = panels, stacked
        layout = {"width": "100%", "margin": "4px 0 0 0"}
        super().__init__(draw, sliders, widgets.Image(format="png", layout=layout))
        self.add_class("qlib-explorer")

    def update(self, settings: dict[str, Any]) -> None:
        # New axes cost no more than cleared ones, and keep nothing of the last picture.
        for ax in self.figure.axes:
            self.figure.delaxes(ax)
        self.figure.clear()
        self.function(add_panels(self.figure, self.panels, self.stacked), **settings)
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
        self.picture.value = png(self.figure, quick=True)

    def still(self) -> bytes:
        return png(self.figure)
