"""A few flat shapes, which can be written as SVG for moving pictures or as PNG for still ones."""

import html
from collections.abc import Iterable
from dataclasses import dataclass

from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch

from qlib.display.pictures import png
from qlib.display.style import DPI, INK, WIDTH

HEIGHT = 330


@dataclass(frozen=True)
class Box:
    """A square with its centre at (x, y), in pixels from the top left. `radius` rounds it."""

    x: float
    y: float
    size: float
    radius: float
    fill: str
    edge: str = "none"


@dataclass(frozen=True)
class Line:
    """A line through points."""

    points: list[tuple[float, float]]
    color: str


@dataclass(frozen=True)
class Text:
    """Words whose baseline has its "start", "middle" or "end" at (x, y)."""

    x: float
    y: float
    words: str
    anchor: str = "start"
    color: str = INK


Shape = Box | Line | Text


def as_svg(shapes: Iterable[Shape], alt: str) -> str:
    """Return the shapes as an SVG image."""
    return (
        f'<svg viewBox="0 0 {WIDTH} {HEIGHT}" role="img" aria-label="{html.escape(alt)}" '
        'font-family="DejaVu Sans, Verdana, sans-serif" font-size="17" stroke-width="2" '
        f'style="display:block;width:100%;background:white">{"".join(map(_svg, shapes))}</svg>'
    )


def _svg(shape: Shape) -> str:
    match shape:
        case Box(x, y, size, radius, fill, edge):
            return (
                f'<rect x="{x - size / 2:.0f}" y="{y - size / 2:.0f}" width="{size:.0f}" '
                f'height="{size:.0f}" rx="{radius:.0f}" fill="{fill}" stroke="{edge}"/>'
            )
        case Line(points, color):
            path = " ".join(f"{x:.0f},{y:.0f}" for x, y in points)
            return f'<polyline points="{path}" fill="none" stroke="{color}"/>'
        case Text(x, y, words, anchor, color):
            place = f'x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}"'
            return f'<text {place} fill="{color}">{html.escape(words)}</text>'


def as_png(shapes: Iterable[Shape]) -> bytes:
    """Return the shapes as a PNG image."""
    figure = Figure(figsize=(WIDTH / DPI, HEIGHT / DPI), dpi=DPI)
    ax = figure.add_axes((0, 0, 1, 1), xlim=(0, WIDTH), ylim=(HEIGHT, 0))
    ax.set_axis_off()
    for shape in shapes:
        match shape:
            case Box(x, y, size, radius, fill, edge):
                inner = size - 2 * radius
                corner, rounded = (x - inner / 2, y - inner / 2), f"round,pad={radius}"
                ax.add_patch(
                    FancyBboxPatch(corner, inner, inner, rounded, fc=fill, ec=edge, lw=1.5)
                )
            case Line(points, color):
                ax.plot(*zip(*points, strict=True), color=color, linewidth=1.5)
            case Text(x, y, words, anchor, color):
                side = {"start": "left", "middle": "center", "end": "right"}[anchor]
                ax.text(x, y, words, ha=side, color=color, size=12, parse_math=False)
    return png(figure)
