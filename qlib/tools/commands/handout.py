"""Write the student edition, with its data, to a folder. Files that are there already are kept."""

import argparse

from qlib.tools import files, handouts, saving
from qlib.tools.edition import has_solutions


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", help="where to write")
    parser.add_argument(
        "notebooks",
        nargs="*",
        default=[],
        metavar="NOTEBOOK",
        help="a number like 03, or a path (default: all)",
    )
    parser.add_argument(
        "--no-solutions", action="store_true", help="leave out solutions and model answers"
    )


def run(args: argparse.Namespace) -> None:
    folder = files.destination(args.folder)
    paths = files.worked_notebooks(args.notebooks)
    present = files.notebooks_in(folder)
    if args.no_solutions:
        for path in present:
            if has_solutions(saving.read(path)):
                raise ValueError(f"{path} is there already, with solutions. Choose a new folder.")
    names = [path.name for path in paths + present]
    # All are derived before any is written, so that a fault in one leaves no partial handout.
    editions = {
        path.name: handouts.notebook(path, names, solutions=not args.no_solutions) for path in paths
    }
    handouts.write_material(folder, names)
    for name, edition in editions.items():
        written = files.write_new(folder / name, saving.encode(edition))
        print(f"Wrote {folder / name}" if written else f"Kept the old {folder / name}")
