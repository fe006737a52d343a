"""Start a real JupyterLab and use it in Chromium as a student or a teacher would.

Everything waits for a condition, never for a fixed time, so a busy machine is only slower.
"""

import contextlib
import json
import os
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
import uuid
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

import psutil
from playwright.sync_api import sync_playwright

PATIENCE = 300  # seconds
PROJECTOR = {"width": 1280, "height": 720}
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
QUIET_CHROMIUM = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]
QUIET_LAB = [
    "--no-browser",
    "--allow-root",
    "--expose-app-in-browser",
    "--ip=127.0.0.1",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
    "--LanguageServerManager.autodetect=False",
]
PRIVATE_FOLDERS = [
    "IPYTHONDIR",
    "JUPYTER_CONFIG_DIR",
    "JUPYTER_DATA_DIR",
    "JUPYTER_RUNTIME_DIR",
    "JUPYTERLAB_SETTINGS_DIR",
    "JUPYTERLAB_WORKSPACES_DIR",
]
PANEL = "window.jupyterapp.shell.currentWidget"
ON_SLIDE = ".jp-Cell.jp-deck-mod-onscreen"
WIDGET_ERROR = ".jupyter-widgets-error-widget, .jp-OutputArea :text('Error displaying widget')"


@dataclass(frozen=True)
class Server:
    url: str
    token: str
    settings: Path

    def request(self, method, path):
        headers = {"Authorization": f"token {self.token}"}
        request = urllib.request.Request(self.url + path, method=method, headers=headers)
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(request, timeout=PATIENCE) as response:
            return json.loads(response.read() or "null")


@contextlib.contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=CHROMIUM, args=QUIET_CHROMIUM, timeout=PATIENCE * 1000
        )
        with contextlib.closing(browser):
            yield browser


@contextlib.contextmanager
def serve(command, folder, private):
    """Run `python -m COMMAND` in `folder`, with Jupyter's own files kept under `private`."""
    folders = {name: Path(private, name.lower()) for name in PRIVATE_FOLDERS}
    for path in folders.values():
        path.mkdir(parents=True)
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    log = Path(private, "server.log")
    with log.open("wb") as output:
        process = psutil.Popen(
            [sys.executable, "-m", *command, *QUIET_LAB, f"--port={port}"],
            cwd=folder,
            env=os.environ | {name: str(path) for name, path in folders.items()},
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
        )
    try:
        yield _wait_for_server(process, folders, log)
    finally:
        with contextlib.suppress(psutil.NoSuchProcess):
            for member in [*process.children(recursive=True), process]:
                with contextlib.suppress(psutil.NoSuchProcess):
                    member.kill()
        process.wait()


def _wait_for_server(process, folders, log):
    deadline = time.monotonic() + PATIENCE
    while process.poll() is None and time.monotonic() < deadline:
        for file in folders["JUPYTER_RUNTIME_DIR"].glob("jpserver-*.json"):
            with contextlib.suppress(OSError, ValueError):  # half written, or not listening yet
                info = json.loads(file.read_text(encoding="utf-8"))
                server = Server(info["url"], info["token"], folders["JUPYTERLAB_SETTINGS_DIR"])
                server.request("GET", "api/status")
                return server
        time.sleep(0.2)
    raise RuntimeError(f"JupyterLab did not start:\n{log.read_text(errors='replace')}")


@contextlib.contextmanager
def open_notebook(browser, server, path, dark=False):
    """Give a page that shows the notebook, in a new workspace and on a new kernel."""
    shutil.rmtree(server.settings)
    settings = server.settings / "@jupyterlab" / "apputils-extension"
    settings.mkdir(parents=True)
    for name, values in {
        "notification": {"fetchNews": "false", "checkForUpdates": False},
        "themes": {"theme": "JupyterLab Dark" if dark else "JupyterLab Light"},
    }.items():
        (settings / f"{name}.jupyterlab-settings").write_text(json.dumps(values))
    page = browser.new_page(viewport=PROJECTOR)
    page.set_default_timeout(PATIENCE * 1000)
    try:
        workspace = f"{server.url}lab/workspaces/{uuid.uuid4().hex}"
        page.goto(f"{workspace}/tree/{quote(path)}?token={server.token}")
        wait_until(page, f"window.jupyterapp && {PANEL}?.context?.isReady")
        wait_for_kernel(page)
        page.locator("#jupyterlab-splash").wait_for(state="detached")
        yield page
    finally:
        page.close()
        for session in server.request("GET", "api/sessions"):
            server.request("DELETE", f"api/sessions/{session['id']}")


def wait_until(page, condition, arg=None):
    page.wait_for_function(condition, arg=arg, polling=200)


def command(page, name):
    """Do what a menu entry does, and wait until it is done."""
    page.evaluate("async name => { await window.jupyterapp.commands.execute(name) }", name)


def wait_for_kernel(page):
    """Wait until the kernel has dealt with everything sent so far, and the page shows it."""
    wait_until(page, f"{PANEL}.sessionContext.session?.kernel?.connectionStatus == 'connected'")
    page.evaluate(
        f"""async () => {{
            const kernel = {PANEL}.sessionContext.session.kernel;
            await kernel.requestExecute({{code: '', silent: true}}).done;
        }}"""
    )
    wait_for_paint(page)


def wait_for_paint(page):
    page.evaluate("() => new Promise(r => requestAnimationFrame(() => requestAnimationFrame(r)))")


def run_all(page):
    command(page, "notebook:run-all-cells")
    wait_for_kernel(page)


def errors(page):
    """Return the exceptions in all cells' outputs, whether or not they are in view."""
    cells = page.evaluate(f"{PANEL}.model.toJSON().cells")
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    return [f"{out['ename']}: {out['evalue']}" for out in outputs if out["output_type"] == "error"]


def show_cell(page, index):
    """Scroll to a cell and return it. JupyterLab draws only the cells near the screen."""
    page.evaluate(
        f"""async index => {{
            const notebook = {PANEL}.content;
            notebook.activeCellIndex = index;
            await notebook.scrollToItem(index, 'center');
        }}""",
        index,
    )
    cell = page.locator(f".jp-Notebook .jp-Cell[data-windowed-list-index='{index}']")
    cell.wait_for()
    return cell


def cells_with(page, text):
    """Return the indices of the cells whose source, tags or outputs hold the text."""
    cells = page.evaluate(f"{PANEL}.model.toJSON().cells")
    return [index for index, cell in enumerate(cells) if json.dumps(text)[1:-1] in json.dumps(cell)]


def edit_and_run(page, index, source):
    """Type over a code cell, run it from the keyboard, and return its output area."""
    cell = show_cell(page, index)
    count = f"{PANEL}.model.cells.get({index}).executionCount"
    before = page.evaluate(count)
    cell.locator(".cm-content").click()
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.insert_text(source)
    page.keyboard.press("ControlOrMeta+Enter")
    wait_until(page, f"before => ![null, before].includes({count})", before)
    wait_for_kernel(page)
    return cell.locator(".jp-OutputArea")


def drag(slider, fraction):
    """Drag a slider's handle with the mouse to this fraction of its track."""
    mouse = slider.page.mouse
    slider.locator(".noUi-handle").first.hover()
    track = slider.locator(".noUi-base").bounding_box()
    mouse.down()
    mouse.move(track["x"] + fraction * track["width"], track["y"] + track["height"] / 2)
    mouse.up()


def pictures_around_a_drag(explorer):
    """Drag the first slider to its far end, and return the picture from before and after."""
    explorer.locator(f"img, {WIDGET_ERROR}").first.wait_for()
    assert not explorer.locator(WIDGET_ERROR).count(), "The explorer shows a widget error."
    picture, slider = explorer.locator("img"), explorer.locator(".widget-slider").first
    pixels = """async image => {
        await image.decode();
        const canvas = Object.assign(document.createElement('canvas'), {width: 900, height: 400});
        canvas.getContext('2d').drawImage(image, 0, 0);
        return canvas.toDataURL();
    }"""
    before, address = picture.evaluate(pixels), picture.get_attribute("src")
    handle = slider.locator(".noUi-handle")
    low, now, high = (float(handle.get_attribute(f"aria-value{k}")) for k in ("min", "now", "max"))
    drag(slider, 1 if now - low < high - now else 0)
    wait_until(
        explorer.page, "([image, old]) => image.src != old", [picture.element_handle(), address]
    )
    return before, picture.evaluate(pixels)


def alternative_text(page, index):
    """Return the description that the kernel sent along with a cell's picture."""
    outputs = page.evaluate(f"{PANEL}.model.cells.get({index}).toJSON().outputs")
    (text,) = [out["data"]["text/plain"] for out in outputs if "image/png" in out.get("data", {})]
    return text


def start_show(page):
    """Press the toolbar's slide show button, with the first cell selected."""
    show_cell(page, 0)
    page.locator(".jp-NotebookPanel-toolbar [data-command='deck:toggle']").click()
    page.locator(f".jp-Deck {ON_SLIDE}").first.wait_for()
    wait_until(page, f"{PANEL}.node.getBoundingClientRect().width > 0.85 * innerWidth")
    wait_for_slide(page)


def wait_for_slide(page):
    """Wait until the text, formulas, widgets and pictures of the slide are all drawn."""
    wait_until(
        page,
        """selector => [...document.querySelectorAll(selector)].every(cell =>
            cell.querySelector('.jp-InputArea, .jp-InputPlaceholder')
            && getComputedStyle(cell).opacity == 1
            && !cell.innerText.includes('Loading widget')
            && [...cell.querySelectorAll('.jp-RenderedMarkdown')].every(text => text.firstChild)
            && [...cell.querySelectorAll('img')].every(image => image.complete))""",
        f"{ON_SLIDE}.jp-deck-mod-visible",
    )
    wait_for_paint(page)


def slide_cells(page):
    """Return the indices of the cells on the present slide."""
    return page.locator(ON_SLIDE).evaluate_all(
        "cells => cells.map(cell => Number(cell.dataset.windowedListIndex))"
    )


def press(page, key):
    """Press a key in the show, and return the indices of the cells that are then on the slide."""
    page.keyboard.press(key)
    wait_for_paint(page)
    wait_for_slide(page)
    return slide_cells(page)


def slides(page):
    """Go through the show with the space bar, and yield each slide's cell indices once."""
    active = f"{PANEL}.content.activeCellIndex"
    shown = None
    while True:
        if slide_cells(page) != shown:
            shown = slide_cells(page)
            yield shown
        before = page.evaluate(active)
        press(page, "Space")
        if page.evaluate(active) == before:
            return


def overflow(page):
    """Return by how many pixels the present slide is too tall or too wide: 0 if it fits."""
    return page.locator(ON_SLIDE).evaluate_all(
        """cells => {
            const boxes = cells.map(cell => cell.getBoundingClientRect());
            const height = Math.max(...boxes.map(box => box.bottom)) - boxes[0].top;
            const scrollers = '.cm-scroller, .jp-OutputArea-output, .jp-RenderedMarkdown';
            const parts = cells.flatMap(cell => [...cell.querySelectorAll(scrollers)]);
            const hidden = parts.map(part => part.scrollWidth - part.clientWidth);
            return Math.round(Math.max(0, height - innerHeight, ...hidden.filter(n => n > 2)));
        }"""
    )


def unfolded(page):
    """Count the cells of the slide that show a hint, a solution or a model answer unasked."""
    return page.locator(ON_SLIDE).evaluate_all(
        """cells => cells.filter(cell => {
            const secret = /,(hint|solution|answer),/.test(cell.dataset.jpfCellTags);
            const loose = cell.querySelector('.jp-RenderedMarkdown > :not(details)');
            return cell.querySelector('details[open]') || (secret && loose?.innerText);
        }).length"""
    )


def covered(page):
    """Count the slide's controls and pictures that are on screen but lie under something else."""
    return (
        page.locator(ON_SLIDE)
        .locator("summary, .noUi-handle, .jupyter-button, img")
        .evaluate_all(
            """things => things.filter(thing => {
            const box = thing.getBoundingClientRect();
            const top = document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2);
            return thing.checkVisibility() && top && !thing.contains(top);
        }).length"""
        )
    )
