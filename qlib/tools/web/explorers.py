"""Explorers without a kernel: pictures that are computed at build time, and controls to pick one.

A cell's tag `web-slider:NAME` asks for a picture at every stop of that slider. An animation plays
with or without such a tag. static/explorers.js makes the controls work.
"""

import ast
import json
import re
from html import escape
from pathlib import Path
from typing import Any

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell

from qlib.tools.edition import student_edition, tagged
from qlib.tools.running import execute

TAG = "web-slider:"
RECORDER = "qlib.tools.web.recorder"

Recording = dict[str, Any]
"""What the recorder says of an explorer, and under "stem" how the names of its files begin."""


def calls(cell: NotebookNode, *names: str) -> bool:
    """Say whether a cell calls one of these functions."""
    try:
        tree = ast.parse(cell.source if cell.cell_type == "code" else "")
    except SyntaxError:  # a cell with IPython's ! or %
        return bool(re.search(rf"\b({'|'.join(names)})\(", cell.source))
    called = (node.func for node in ast.walk(tree) if isinstance(node, ast.Call))
    return any(getattr(each, "id", getattr(each, "attr", "")) in names for each in called)


def record(notebook: NotebookNode, folder: Path, pictures: Path) -> dict[str, Recording]:
    """Run a notebook in `folder`, save its explorers' pictures, and describe them by cell id.

    It is the student edition that runs, so no picture can depend on a solution. It stops after the
    last explorer that is wanted, or after the cell that writes a report.
    """
    edition = student_edition(notebook, solutions=False)
    stems: dict[str, Path] = {}
    cells, needed = [_step("watch()")], 0
    for cell in edition.cells:
        tags = cell.metadata.get("tags", [])
        names = [tag.removeprefix(TAG) for tag in tags if tag.startswith(TAG)]
        if names or calls(cell, "animate"):
            stem = stems[cell.id] = pictures / f"explorer{len(stems) + 1}"
            cells += [_step("forget()"), cell, _step(f"record({str(stem)!a}, {names!a})")]
        else:
            cells.append(cell)
        if cell.id in stems or tagged(cell, "report"):
            needed = len(cells)
    if needed:
        edition.cells = cells[:needed]
        for each in (folder, pictures):
            each.mkdir(parents=True, exist_ok=True)
        execute(edition, folder)
    recordings = {}
    for name, stem in stems.items():
        facts = stem.with_suffix(".json")
        recordings[name] = json.loads(facts.read_bytes()) | {"stem": stem.name}
        facts.unlink()
    return recordings


def _step(call: str) -> NotebookNode:
    return new_code_cell(f"__import__('importlib').import_module({RECORDER!r}).{call}")


def figure(recording: Recording, pictures: str, still: str, notebook: str) -> str:
    """Return the HTML of an explorer whose files are at the address `pictures`.

    `still` shows until a control is touched, and `notebook` is a link to the notebook.
    """
    stem = f"{pictures}/{recording['stem']}"
    controls = [_control(f"{stem}-{k}", each) for k, each in enumerate(recording["moving"])]
    if clock := recording.get("clock"):
        controls.append(
            f'<div class="control clock"><button type="button" data-ms="{clock["ms"]}">▶ Play'
            f'</button><label>Clock <input type="range" max="{clock["last"]}" '
            f'value="{clock["at"]}" autocomplete="off"></label></div>'
        )
    fixed = [f"{each['label']}: {each['stops'][each['at']]}" for each in recording["fixed"]]
    settings = f" These settings are fixed here: {escape('; '.join(fixed))}." if fixed else ""
    controls_there = "all the controls" + ", such as <b>New sample</b>" * recording["random"]
    return (
        f'<figure class="explorer" data-stem="{escape(stem)}">'
        f'<div class="controls">{"".join(controls)}</div><div class="screen">{still}</div>'
        f"<figcaption>The pictures were computed in advance.{settings} To use {controls_there}, "
        f"run {notebook} in JupyterLab.</figcaption></figure>"
    )


def _control(name: str, control: dict[str, Any]) -> str:
    label, stops, at = escape(control["label"]), control["stops"], control["at"]
    if control["buttons"]:
        inputs = "".join(
            f'<label><input type="radio" name="{escape(name)}" value="{k}" autocomplete="off"'
            f"{' checked' * (k == at)}><span>{escape(stop)}</span></label>"
            for k, stop in enumerate(stops)
        )
        inside = f'<span>{label}</span><span role="radiogroup" aria-label="{label}">{inputs}</span>'
    else:
        inside = (
            f'<label>{label} <input type="range" max="{len(stops) - 1}" value="{at}" '
            f'aria-valuetext="{escape(stops[at])}" autocomplete="off"></label>'
            f"<output>{escape(stops[at])}</output>"
        )
    facts = f'data-label="{label}" data-stops="{escape(json.dumps(stops))}"'
    return f'<div class="control" {facts}>{inside}</div>'
