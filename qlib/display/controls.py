"""Sliders and buttons, and the box that keeps a picture in step with them."""

import html
import inspect
import threading
import traceback
from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from typing import Any

import ipywidgets as widgets
from IPython.display import display

from qlib import lazy
from qlib.display.pictures import display_picture
from qlib.display.style import WIDTH

WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
LETTERS_IN_A_COLUMN = 44  # a longer row of buttons takes the whole width


def slider(
    label: str, low: float, high: float, step: float = 1, value: float | None = None
) -> widgets.Widget:
    """Return a slider from `low` to `high`. It gives whole numbers if all four are whole."""
    value = low if value is None else value
    if not low <= value <= high or step <= 0:
        raise ValueError(
            f"A slider needs low <= value <= high and a step above 0, but {label!r} has "
            f"low={low}, value={value}, high={high} and step={step}."
        )
    settings = {"min": low, "max": high, "step": step, "value": value}
    if all(isinstance(setting, int) for setting in settings.values()):
        return widgets.IntSlider(**settings, **_look(label))
    decimals = max(len(f"{number:g}".partition(".")[2]) for number in (low, step))
    return widgets.FloatSlider(**settings, readout_format=f".{decimals}f", **_look(label))


def choice(label: str, options: Iterable[Any], value: Any = None) -> widgets.Widget:
    """Return a row of buttons for names, or a slider that stops at each of a list of numbers.

    `options` is a list of values, or a dict of name to value.
    """
    named = list(options.items()) if isinstance(options, Mapping) else list(options)
    chosen = {} if value is None else {"value": value}
    if all(isinstance(option, Real) and not isinstance(option, bool) for option in named):
        return widgets.SelectionSlider(options=named, **chosen, **_look(label))
    names = [str(option[0] if isinstance(option, tuple) else option) for option in named]
    wide = sum(len(name) + 4 for name in [label, *names]) > LETTERS_IN_A_COLUMN
    return widgets.ToggleButtons(
        options=named,
        **chosen,
        description=label,
        style={"description_width": "initial", "button_width": "auto"},
        # Not grid_column, which ipywidgets erases in the browser while grid_area is unset.
        layout={"margin": "2px", "grid_area": "auto / 1 / auto / -1" if wide else None},
    ).add_class("widget-inline-hbox")  # puts the label beside the buttons, as a slider has it


def _look(label: str) -> dict[str, Any]:
    return {
        "description": label,
        "style": {"description_width": "47%"},
        "layout": {"width": "auto"},
    }


class Live(widgets.VBox):
    """Sliders above a picture. A subclass says how to `update` it and how to make a `still`.

    If the function has a `seed` argument, it gets 1 until a button asks for a new sample.
    """

    def __init__(
        self,
        function: Callable[..., Any],
        sliders: Mapping[str, widgets.Widget],
        picture: widgets.Widget,
        more_controls: Iterable[widgets.Widget] = (),
    ) -> None:
        for name, control in sliders.items():
            if not isinstance(control, widgets.ValueWidget):
                raise TypeError(
                    f"{name} must be a slider(...) or choice(...), but it is {control!r}."
                )
            control.observe(self.refresh, "value")
        self.function, self.sliders, self.picture = function, dict(sliders), picture
        self.seed = 1 if "seed" in inspect.signature(function).parameters else None
        self.error = widgets.HTML(layout={"display": "none"})
        self.button = widgets.Button(description="New sample", icon="refresh")
        self.button.on_click(self.new_sample)
        self._one_at_a_time = threading.Lock()  # JupyterLab may call from a second thread
        controls = widgets.GridBox(
            [*sliders.values(), *more_controls, *([self.button] if self.seed else [])],
            layout={"grid_template_columns": "repeat(auto-fill, minmax(min(100%, 380px), 1fr))"},
        )
        super().__init__([controls, picture, self.error], layout={"max_width": f"{WIDTH}px"})

    def update(self, settings: dict[str, Any]) -> None:
        """Make the picture for these arguments of the function."""
        raise NotImplementedError

    def still(self) -> bytes:
        """Return the PNG that a saved notebook shows."""
        raise NotImplementedError

    def new_sample(self, _: object = None) -> None:
        """Move on to the next seed."""
        self.seed = (self.seed or 0) + 1
        self.refresh()

    def refresh(self, _: object = None) -> None:
        """Update the picture, or put the error in its place: a callback's error shows nowhere."""
        settings = {name: _plain(control.value) for name, control in self.sliders.items()}
        with self._one_at_a_time:
            try:
                self.update(settings | ({"seed": self.seed} if self.seed else {}))
                self.error.value = ""
            except Exception as error:
                self.error.value = f"<pre>{html.escape(self._describe(error))}</pre>"
            self.picture.layout.display = "none" if self.error.value else None
            self.error.layout.display = None if self.error.value else "none"

    def display(self, alt: str) -> None:
        """Show the live box, with a still picture for wherever widgets do not run."""
        self.refresh()
        view = {WIDGET_VIEW: {"model_id": self.model_id, "version_major": 2, "version_minor": 0}}
        if self.error.value:
            bundle = {"text/html": self.error.value, "text/plain": alt, **view}
            display(bundle, raw=True)
        else:
            display_picture(self.still(), alt, also=view)
        lazy.catch_up()

    def _describe(self, error: Exception) -> str:
        own_file = getattr(getattr(self.function, "__code__", None), "co_filename", None)
        lines = [f"The picture could not be drawn. {type(error).__name__}: {error}"]
        for frame in traceback.extract_tb(error.__traceback__):
            if frame.filename == own_file:
                lines.append(f"In {frame.name}, line {frame.lineno}: {frame.line}")
        return "\n".join(lines)


def _plain(value: Any) -> Any:
    """A browser's slider can report 0.7000000000000001 for 0.7."""
    return round(value, 12) if isinstance(value, float) else value
