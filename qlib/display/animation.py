"""The animated queue: play, pause and a clock, above a hall that is redrawn as SVG."""

from collections.abc import Callable
from typing import Any

import ipywidgets as widgets

from qlib.display.controls import Live
from qlib.display.hall import FRAMES, WALK, Hall
from qlib.display.shapes import as_png, as_svg
from qlib.runs import Run


def animate(
    scenario: Callable[..., Run], alt: str, *, unit: str = "minutes", **sliders: widgets.Widget
) -> None:
    """Play the run that `scenario(name=value, ...)` returns, with sliders for its arguments.

    `alt` describes the picture, and `unit` names the clock's unit. If `scenario` has a `seed`
    argument, a button draws a new sample.
    """
    Animation(scenario, alt, unit, sliders).display(alt)


class Animation(Live):
    """A live hall."""

    def __init__(
        self, scenario: Callable[..., Run], alt: str, unit: str, sliders: dict[str, widgets.Widget]
    ) -> None:
        self.alt, self.unit = alt, unit
        self.hall: Hall | None = None
        self.play = widgets.Play(max=FRAMES, interval=80, show_repeat=False)
        self.clock = widgets.IntSlider(
            max=FRAMES, description="Clock", readout=False, layout={"flex": "1", "width": "auto"}
        )
        widgets.jslink((self.play, "value"), (self.clock, "value"))
        self.clock.observe(self._draw, "value")
        super().__init__(scenario, sliders, widgets.HTML(), [widgets.HBox([self.play, self.clock])])
        self.add_class("qlib-animation")

    def update(self, settings: dict[str, Any]) -> None:
        run = self.function(**settings)
        if not isinstance(run, Run):
            raise TypeError(f"scenario must return a run, as qlib.serve does, not {run!r}.")
        first, self.hall = self.hall is None, Hall(run, self.unit)
        if first:  # later the clock stays where it is, so that a slider changes one thing only
            self.play.value = self.clock.value = self.hall.opening_frame()
        self._draw()

    def still(self) -> bytes:
        assert self.hall is not None
        return as_png(self.hall.frame(self.clock.value, walk=1))

    def _draw(self, _: object = None) -> None:
        if self.hall is not None:
            shapes = self.hall.frame(self.clock.value, walk=WALK if self.play.playing else 1)
            self.picture.value = as_svg(shapes, self.alt)
