"""Make an assignment: notebooks without solutions, worth one point for each required exercise."""

import argparse

from qlib.tools import assignments, files


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", help="a new folder for the assignment")
    parser.add_argument(
        "notebooks", nargs="+", metavar="NOTEBOOK", help="a number like 03, or a path"
    )
    parser.add_argument(
        "--homework",
        action="store_true",
        help='also give a point for each Problem and for "On your own"',
    )


def run(args: argparse.Namespace) -> None:
    folder = files.destination(args.folder)
    paths = files.worked_notebooks(args.notebooks)
    points = assignments.release(folder, paths, homework=args.homework)
    for name, count in points.items():
        print(f"{name} is marked out of {count}")
    [released] = (folder / "release").iterdir()
    print(f"Give your students the folder {released}")
