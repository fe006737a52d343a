"""Write a fresh copy of a notebook beside your own, which stays as it is."""

import argparse
import contextlib
from pathlib import Path

from nbformat import NotebookNode

from qlib.tools import assignments, files, handouts, saving, workspace
from qlib.tools.edition import has_solutions


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("notebook", metavar="NOTEBOOK", help="a number like 03")


def run(args: argparse.Namespace) -> None:
    [source] = files.worked_notebooks([args.notebook])
    here, own = Path.cwd().resolve(), workspace.default_folder() / files.OWN
    in_the_course = own.is_dir() and here in (own, own.parent, own.with_name(files.WORKED))
    if not in_the_course and (handed_out := files.notebooks_in(here)):
        folder, edition = here, _like(handed_out, source)
    elif own.is_dir():
        folder, edition = own, workspace.student_copy(source)
    else:
        raise ValueError(f"There is no {files.OWN} here. Run this in the folder of your notebooks.")
    # The old copy keeps its name: it may be open, and JupyterLab would save it over a new one.
    path = files.write_beside(folder / source.name, saving.encode(edition))
    print(f"Your fresh copy is {folder.name}/{path.name}. Open it from the file browser.")


def _like(handed_out: list[Path], source: Path) -> NotebookNode:
    """Return the edition that a handout or an assignment has: a copy of the latter earns marks."""
    names, notebooks = [path.name for path in handed_out], []
    for path in handed_out:
        with contextlib.suppress(ValueError):  # damage is a good reason to want a fresh copy
            notebooks.append(saving.read(path))
    if any(map(assignments.graded_cells, notebooks)):
        return assignments.gradable(source, names)
    return handouts.notebook(source, names, solutions=any(map(has_solutions, notebooks)))
