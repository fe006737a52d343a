"""Make an assignment: notebooks without solutions, worth one point for each required exercise."""

import argparse

from qlib.tools import assignments, files


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", help="a new folder for the assignment")
    parser.add_argument(
        "notebooks", nargs="+", metavar="NOTEBOOK", help="a number like 03, or a path"
    )


def run(args: argparse.Namespace) -> None:
    folder = files.destination(args.folder)
    points = assignments.release(folder, files.worked_notebooks(args.notebooks))
    for name, count in points.items():
        print(f"{name} is marked out of {count}")
    [released] = (folder / "release").iterdir()
    print(f"Give your students the folder {released}")
