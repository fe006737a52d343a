"""Write a fresh copy of a notebook beside your own, which stays as it is."""

import argparse
import itertools
from pathlib import Path

from qlib.course import files, handouts, saving, workspace
from qlib.course.edition import has_solutions


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("notebook", metavar="NOTEBOOK", help="a number like 03")


def run(args: argparse.Namespace) -> None:
    [source] = files.worked_notebooks([args.notebook])
    folder = workspace.default_folder() / files.OWN
    if folder.is_dir():
        edition = workspace.student_copy(source)
    elif handed_out := files.notebooks_in(Path.cwd()):
        folder = Path.cwd()
        edition = handouts.notebook(
            source, [path.name for path in handed_out], solutions=_allows_solutions(handed_out)
        )
    else:
        raise ValueError(f"There is no {files.OWN} here. Run this in the folder of your notebooks.")
    # The old copy keeps its name: it may be open, and JupyterLab would save it over a new one.
    content = saving.encode(edition)
    for number in itertools.count(1):
        name = source.name if number == 1 else f"{source.stem}_{number}.ipynb"
        if files.write_new(folder / name, content):
            print(f"Your fresh copy is {folder.name}/{name}. Open it from the file browser.")
            return


def _allows_solutions(handed_out: list[Path]) -> bool:
    for path in handed_out:
        try:
            if has_solutions(saving.read(path)):
                return True
        except ValueError:  # a damaged notebook is a good reason to want a fresh one
            continue
    return False
