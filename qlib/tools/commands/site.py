"""Build the web edition in a folder: a static site with the notebooks, the manual and the timer."""

import argparse
import re
import tempfile
from pathlib import Path

from qlib.tools import files
from qlib.tools.web import building, publishing


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", help="a new folder, or a site that this built")
    parser.add_argument(
        "notebooks", nargs="*", default=[], metavar="NOTEBOOK", help="03, or a path (default: all)"
    )
    parser.add_argument(
        "--no-solutions", action="store_true", help="leave out solutions and model answers"
    )
    parser.add_argument(
        "--repository", metavar="URL", help="where the front page sends readers to get the course"
    )


def run(args: argparse.Namespace) -> None:
    folder = files.destination(args.folder)
    paths = files.worked_notebooks(args.notebooks)
    if args.repository is not None and not re.fullmatch(r"https?://[^\s<>]+", args.repository):
        raise ValueError(
            f"--repository must be an address that starts with https://, not {args.repository!r}."
        )
    building.require_tools()
    publishing.require_ours(folder)
    with tempfile.TemporaryDirectory(prefix="qlib", ignore_cleanup_errors=True) as scratch:
        site = building.build(
            sorted(paths, key=lambda path: path.name),
            Path(scratch).resolve(),
            solutions=not args.no_solutions,
            repository=args.repository,
        )
        publishing.publish(site, folder)
    print(f"Wrote the site. Open {folder / 'index.html'}, or copy the folder to a web server.")
