"""Run worked notebooks and save them with their new outputs.

A notebook with an error, or with a check that is not right, is left as it was.
"""

import argparse
from pathlib import Path

from nbformat import NotebookNode, from_dict

from qlib.tools import files, saving, server, slides
from qlib.tools.edition import place, student_edition, tagged
from qlib.tools.running import execute

NOT_RIGHT = ("**Not tried yet.**", "**Not yet right.**")
KERNEL = {
    "kernelspec": {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "file_extension": ".py", "pygments_lexer": "ipython3"},
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "notebooks",
        nargs="*",
        metavar="NOTEBOOK",
        help="a number like 03, or a path (default: all)",
    )


def run(args: argparse.Namespace) -> None:
    paths = files.worked_notebooks(args.notebooks)
    course = files.course_folder()
    if not files.is_checkout(course) and any(path.is_relative_to(course) for path in paths):
        raise ValueError("The installed course is not for editing. Give the path of a notebook.")
    faults = []
    for path in paths:
        try:
            refresh(path)
            print(f"Refreshed {path.name}", flush=True)
        except ValueError as error:
            faults.append(f"{path.name} is left as it was: {error}")
    if faults:
        raise ValueError(" ".join(faults))


def refresh(path: Path) -> None:
    """Replace a notebook's outputs with those of a new run, if all is well with it."""
    before = path.read_bytes()
    notebook = saving.read(path)
    student_edition(notebook)  # refuses solution markers that do not pair up
    notebook = execute(notebook, path.parent)
    _require_right_answers(notebook)
    server.drop_widgets(notebook)
    slides.prepare_show(notebook)
    notebook.metadata.update(from_dict(KERNEL))
    for cell in notebook.cells:
        cell.metadata.pop("execution", None)
    if path.read_bytes() != before:
        raise ValueError("it was edited while it ran.")
    files.write(path, saving.encode(notebook))


def _require_right_answers(notebook: NotebookNode) -> None:
    for index, cell in enumerate(notebook.cells):
        for output in cell.get("outputs", []):
            reply = output.get("data", {}).get("text/markdown", "")
            if reply.startswith(NOT_RIGHT) and not tagged(cell, "failure-demo"):
                raise ValueError(f"{place(notebook, index)}: {reply.replace('**', '')}")
