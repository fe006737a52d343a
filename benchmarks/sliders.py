"""From slider to new picture in a real browser: an explorer beside plain `ipywidgets.interact`."""

import statistics
import tempfile
import time
from pathlib import Path
from typing import Any

import nbformat
from nbformat.v4 import new_code_cell, new_notebook

from benchmarks.timing import header, row
from tests.browser import lab

MODEL = """
import ipywidgets, matplotlib.pyplot as plt, psutil, qlib
from qlib.display import explore, slider
from qlib.display.style import THEORY

drawn = []

def draw(ax, percent):
    gaps, services = qlib.exponential(rate=percent / 100), qlib.exponential(mean=1)
    ax.plot(qlib.simulate(gaps, services, customers=1000, seed=1).wait, label="simulation")
    ax.axhline(percent / (100 - percent), label="theory", **THEORY)
    ax.set(xlabel="customer", ylabel="wait (minutes)", ylim=(0, 30), title=f"{percent}% busy")
    drawn.append(percent)

def plain(percent):
    draw(plt.subplots()[1], percent)
    plt.legend()
    plt.show()
"""
EXPLORER = 'explore(draw, "Waits.", percent=slider("Utilization", 1, 95, value=70))'
INTERACT = "_ = ipywidgets.interact(plain, percent=ipywidgets.IntSlider(70, 1, 95))"

# Press an arrow key on the cell's slider, and time the wait until a new picture is decoded.
ONE_MOVE = """(cell, key) => new Promise(resolve => {
    const old = cell.querySelector('img').src, began = performance.now();
    const watcher = new MutationObserver(async () => {
        const image = cell.querySelector('img');
        if (!image || image.src == old) return;
        watcher.disconnect();
        await image.decode();
        resolve(performance.now() - began);
    });
    watcher.observe(cell, {subtree: true, childList: true, attributes: true});
    cell.querySelector('.noUi-handle').dispatchEvent(new KeyboardEvent('keydown', {key}));
})"""
ASK = f"""async code => {{
    const request = {{code: '', silent: true, user_expressions: {{code}}}};
    const reply = await {lab.PANEL}.sessionContext.session.kernel.requestExecute(request).done;
    return Number(reply.content.user_expressions.code.data['text/plain']);
}}"""
MEMORY = "psutil.Process().memory_info().rss / 1e6"


def _moves(page: Any, index: int, count: int, pause: float) -> list[float]:
    cell, milliseconds = lab.show_cell(page, index), []
    cell.locator("img").wait_for()
    for move in range(count):
        time.sleep(pause)
        milliseconds.append(
            cell.evaluate(ONE_MOVE, "ArrowLeft" if move % 20 < 10 else "ArrowRight")
        )
    return milliseconds


def _drag(page: Any) -> str:
    """Drag from end to end, faster than pictures can be drawn, and see how soon they catch up."""
    slider = lab.show_cell(page, 1).locator(".widget-slider")
    lab.drag(slider, 0)
    time.sleep(1)
    before, track = page.evaluate(ASK, "len(drawn)"), slider.locator(".noUi-base").bounding_box()
    slider.locator(".noUi-handle").hover()
    page.mouse.down()
    page.mouse.move(track["x"] + track["width"] + 5, track["y"], steps=94)
    page.mouse.up()
    released = time.perf_counter()
    while page.evaluate(ASK, "drawn[-1]") != 95:
        if time.perf_counter() - released > 30:
            raise SystemExit("The picture never caught up with the slider.")
    late, pictures = time.perf_counter() - released, page.evaluate(ASK, "len(drawn)") - before
    return f"{pictures:.0f} pictures, the last {1000 * late:.0f} ms after letting go"


def report() -> None:
    if lab.CHROMIUM is None:
        raise SystemExit("This part needs Chromium, and there is no `chromium` on PATH.")
    with tempfile.TemporaryDirectory() as folder:
        cells = [new_code_cell(source) for source in (MODEL, EXPLORER, INTERACT)]
        kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
        nbformat.write(new_notebook(cells=cells, metadata=kernel), Path(folder, "sliders.ipynb"))
        with (
            lab.chromium() as browser,
            lab.serve(["jupyterlab"], folder, Path(folder, "private")) as server,
            lab.open_notebook(browser, server, "sliders.ipynb") as page,
        ):
            lab.run_all(page)
            # Turn and turn about, so that a busy spell of the machine slows both alike.
            turns = [_moves(page, k, 20, pause=0.3) for k in (1, 2) * 3]
            ours, plain = (statistics.median(sum(turns[k::2], [])) for k in (0, 1))
            header("measure", "result")
            row("slider to picture, explorer", f"{ours:.0f} ms")
            row("slider to picture, plain `interact`", f"{plain:.0f} ms")
            row("ratio", f"{ours / plain:.2f}")
            memory = [page.evaluate(ASK, MEMORY)]
            for _ in range(2):
                _moves(page, 1, 500, pause=0)
                memory.append(page.evaluate(ASK, MEMORY))
            row(
                "kernel memory after 0, 500 and 1000 moves",
                ", ".join(f"{m:.0f} MB" for m in memory),
            )
            row("a quick drag over 94 steps", _drag(page))
