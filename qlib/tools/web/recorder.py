"""Runs in a notebook's kernel, and saves an explorer's picture for each position of its sliders."""

import base64
import gzip
import html
import io
import itertools
import json
import math
import re
from pathlib import Path
from typing import Any

import ipywidgets as widgets
from PIL import Image

from qlib.display.animation import Animation
from qlib.display.controls import Live
from qlib.display.shapes import as_svg

MOST_PICTURES = 400
_shown: list[tuple[Live, str]] = []


def watch() -> None:
    """From now on, keep each explorer and animation in place of drawing it."""
    Live.display = lambda self, alt: _shown.append((self, alt))  # type: ignore[method-assign]


def forget() -> None:
    """Drop those of the cells so far."""
    _shown.clear()


def record(stem: str, names: list[str]) -> None:
    """Save the last explorer for every setting of the named sliders, and describe it in JSON.

    The files are numbered as the settings are counted, with the last slider changing fastest.
    """
    if not _shown:
        raise ValueError("a cell with a web-slider tag must show an explorer or an animation.")
    box, alt = _shown[-1]
    if unknown := [name for name in names if name not in box.sliders]:
        raise ValueError(f"web-slider:{unknown[0]} names none of {', '.join(box.sliders)}.")
    controls = {name: _described(slider) for name, slider in box.sliders.items()}
    counts = [len(controls[name]["stops"]) for name in names]
    if math.prod(counts) > MOST_PICTURES:
        raise ValueError(f"its web-slider tags need over {MOST_PICTURES} pictures. Remove one.")
    for slider in box.sliders.values():
        slider.unobserve(box.refresh, "value")
    box.refresh()  # an animation chooses its first frame at the opening settings
    for number, positions in enumerate(itertools.product(*map(range, counts))):
        for name, position in zip(names, positions, strict=True):
            _move(box.sliders[name], position)
        box.refresh()
        if box.error.value:
            raise ValueError(html.unescape(re.sub("</?pre>", "", box.error.value)))
        if isinstance(box, Animation):
            Path(f"{stem}-{number}.js").write_bytes(_film(box, alt))
        else:
            Path(f"{stem}-{number}.png").write_bytes(_smaller(box.picture.value))
    facts: dict[str, Any] = {
        "alt": alt,
        "random": box.seed is not None,
        "moving": [controls[name] for name in names],
        "fixed": [control for name, control in controls.items() if name not in names],
    }
    if isinstance(box, Animation):
        facts["clock"] = {"last": box.clock.max, "at": box.clock.value, "ms": box.play.interval}
    Path(f"{stem}.json").write_text(json.dumps(facts), encoding="ascii")


def _described(slider: Any) -> dict[str, Any]:
    """Return a slider's label, the readout at each of its stops, and the stop where it opens."""
    if hasattr(slider, "options"):
        stops = [str(o[0] if isinstance(o, tuple) else o) for o in slider.options]
        at = slider.index
    else:
        count = math.floor((slider.max - slider.min) / slider.step + 1e-9) + 1
        stops = [format(slider.min + k * slider.step, slider.readout_format) for k in range(count)]
        at = min(round((slider.value - slider.min) / slider.step), count - 1)
    buttons = isinstance(slider, widgets.ToggleButtons)
    return {"label": slider.description, "stops": stops, "at": at, "buttons": buttons}


def _move(slider: Any, position: int) -> None:
    if hasattr(slider, "options"):
        slider.index = position
    else:
        slider.value = slider.min + position * slider.step


def _smaller(png: bytes) -> bytes:
    """A palette of 256 colours makes the file a third of the size."""
    file = io.BytesIO()
    picture = Image.open(io.BytesIO(png)).convert("RGB")
    picture.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(file, "png")
    return file.getvalue()


def _film(box: Animation, alt: str) -> bytes:
    """Return all frames as a script, since a page that is opened from a disk can fetch no data."""
    assert box.hall is not None
    frames = [as_svg(box.hall.frame(number), alt) for number in range(box.clock.max + 1)]
    packed = base64.b64encode(gzip.compress(json.dumps(frames).encode(), mtime=0))
    return b'document.currentScript.dataset.frames = "' + packed + b'";\n'
