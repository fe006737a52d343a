"""The `qlib` command. Bad input gets one line and exit status 2."""

import argparse
import importlib
import io
import sys
from collections.abc import Sequence
from importlib.metadata import version
from typing import NoReturn

COMMANDS = {
    "lab": "open the course in JupyterLab",
    "fresh": "get a fresh copy of a notebook, and keep the old one",
    "study": "compare a simulated queue with theory",
    "handout": "write the student edition to a folder",
    "site": "build the web edition in a folder",
    "release": "write notebooks as an assignment to be graded",
    "grade": "mark a folder of submissions",
    "refresh": "run worked notebooks and save their outputs",
}


class Parser(argparse.ArgumentParser):
    """Raises an error where argparse would print the whole usage."""

    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see `{self.prog} --help`)")


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):  # a console may lack the letters of a name
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        if words and words[0] in COMMANDS:
            _run(words[0], words[1:])
        else:
            parser = _overview()
            parser.parse_args(words)
            parser.print_help()
    except (ValueError, TypeError, OSError) as error:
        reason = str(error)
        if isinstance(error, OSError) and error.filename:
            reason = f"{error.filename2 or error.filename}: {error.strerror}."
        print("qlib:", *reason.splitlines(), file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("qlib: stopped.", file=sys.stderr)
        return 130
    return 0


def _overview() -> Parser:
    parser = Parser(prog="qlib", description="A lab course on simulating queues.")
    parser.add_argument("--version", action="version", version=version("queueing-course"))
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    for name, summary in COMMANDS.items():
        commands.add_parser(name, help=summary)
    return parser


def _run(name: str, words: list[str]) -> None:
    # Only the chosen command is imported, so that none waits for another's libraries.
    command = importlib.import_module(f"qlib.tools.commands.{name}")
    parser = Parser(prog=f"qlib {name}", description=command.__doc__, allow_abbrev=False)
    command.add_arguments(parser)
    if name == "lab" and not {"-h", "--help"} & set(words):
        # argparse would take the 9000 of JupyterLab's `--port 9000` for the folder.
        command.run(argparse.Namespace(words=words))
    else:
        command.run(parser.parse_intermixed_args(words))
