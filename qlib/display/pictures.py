"""Still pictures: `axes` starts one, and `show` finishes it with a legend and alternative text."""

import html
import io
from typing import Any

import matplotlib.pyplot as plt
from IPython.display import display
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from PIL import Image

from qlib import validate
from qlib.display.encoding import quick_png
from qlib.display.style import DPI, HEIGHT, WIDTH


def axes(panels: int = 1, *, stacked: bool = False, rows: int = 1, **options: Any) -> Any:
    """Start a picture, and return its axes: one, or an array of `panels` side by side.

    `stacked` puts the panels above each other, on one x axis. `rows` repeats a row of panels in a
    taller picture. Other options, such as `sharey=True`, go to matplotlib's `subplots`.
    """
    height = HEIGHT if validate.whole("rows", rows) == 1 else 250 * rows
    figure = plt.figure(figsize=(WIDTH / DPI, height / DPI), dpi=DPI, layout="constrained")
    return add_panels(figure, panels, stacked, rows, **options)


def show(alt: str) -> None:
    """Show the current picture. `alt` says what it shows, for a reader who cannot see it."""
    figure = plt.gcf()
    try:
        add_legend(figure, "outside lower center")
        display_picture(png(figure), alt)
    finally:
        plt.close(figure)


def add_panels(figure: Figure, panels: int, stacked: bool, rows: int = 1, **options: Any) -> Any:
    """Divide a figure into panels, and return their axes."""
    panels = validate.whole("panels", panels)
    if stacked:
        return figure.subplots(panels, 1, **{"sharex": True, **options})
    return figure.subplots(rows, panels, **options)


def add_legend(figure: Figure, place: str) -> Legend | None:
    """Gather the labels of all panels in one legend below them, where it can hide no data."""
    entries: dict[str, Any] = {}
    for ax in figure.axes:
        if ax.get_legend() is None:
            handles, labels = ax.get_legend_handles_labels()
            entries = entries | {
                k: h for k, h in zip(labels, handles, strict=True) if k not in entries
            }
    if not entries:
        return None
    fits_one_row = sum(len(label) + 8 for label in entries) <= 100
    columns = len(entries) if fits_one_row else (len(entries) + 1) // 2
    legend = figure.legend(entries.values(), entries, loc=place, ncols=columns, borderaxespad=0.1)  # type: ignore[call-overload]
    for handle in legend.legend_handles:
        if handle is not None:  # the key to many faint lines must itself be easy to see
            handle.set_alpha(max(handle.get_alpha() or 1, 0.6))
    return legend


def png(figure: Figure, *, quick: bool = False) -> bytes:
    """Draw a figure once, and return it as a PNG: a larger file sooner if `quick`."""
    canvas = (
        figure.canvas if isinstance(figure.canvas, FigureCanvasAgg) else FigureCanvasAgg(figure)
    )
    canvas.draw()
    pixels = canvas.buffer_rgba()
    image = Image.frombuffer("RGBA", canvas.get_width_height(), pixels)
    if quick:
        return quick_png(image)
    file = io.BytesIO()
    image.convert("RGB").save(file, "png", compress_level=9)
    return file.getvalue()


def display_picture(picture: bytes, alt: str, also: dict[str, Any] | None = None) -> None:
    """Display a PNG. A viewer that can show a form in `also`, such as a widget, prefers that."""
    bundle = {"image/png": picture, "text/plain": alt, **(also or {})}
    display(bundle, raw=True, metadata={"image/png": {"alt": alt}})
    # JupyterLab drops a picture's alternative text, so it follows in a form for screen readers.
    unseen = "position:absolute;width:1px;height:1px;overflow:hidden;clip-path:inset(50%)"
    display({"text/html": f'<div style="{unseen}">Picture: {html.escape(alt)}</div>'}, raw=True)
