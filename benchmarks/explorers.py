"""How long the kernel takes over each of the course's explorers, at the corners of its sliders."""

import itertools
import statistics
import time

from nbformat.v4 import new_code_cell

from benchmarks.timing import header, row
from qlib.display.controls import Live
from qlib.tools import files, saving
from qlib.tools.running import execute
from tests.notebooks.sweep import ends, live_boxes


def _seconds(box: Live, repeats: int) -> float:
    """Time a new sample, so that an explorer that remembers its results has to work."""
    seconds = []
    for _ in range(repeats):
        began = time.perf_counter()
        box.new_sample() if box.seed else box.refresh()
        seconds.append(time.perf_counter() - began)
    return statistics.median(seconds)


def _go_to(box: Live, corner: tuple[object, ...]) -> Live:
    for slider, end in zip(box.sliders.values(), corner, strict=True):
        setattr(slider, ends(slider)[0], end)
    return box


def measure(notebook: str) -> None:
    """Print a row for each explorer. This runs in the notebook's kernel, after its last cell."""
    for box in sorted(live_boxes(), key=lambda box: box.function.__name__):
        usual = _seconds(box, 3)
        for slider in box.sliders.values():
            slider.unobserve(box.refresh, "value")
        corners = list(itertools.product(*(ends(slider)[1] for slider in box.sliders.values())))
        corners = corners if len(corners) <= 16 else [corners[0], corners[-1]]
        slowest = max(corners, key=lambda corner: _seconds(_go_to(box, corner), 1))
        worst = _seconds(_go_to(box, slowest), 3)
        row(f"{notebook} `{box.function.__name__}`", f"{usual:.2f} s", f"{worst:.2f} s")


def report() -> None:
    header("explorer", "as it opens", "slowest corner")
    for path in files.worked_notebooks():
        notebook = saving.read(path)
        code = f"from benchmarks.explorers import measure; measure({path.name[:2]!r})"
        notebook.cells.append(new_code_cell(code))
        outputs = execute(notebook, files.course_folder()).cells[-1].outputs
        print(*(output.get("text", "") for output in outputs), sep="", end="", flush=True)
