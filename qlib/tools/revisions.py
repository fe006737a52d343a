"""Which edition of a lesson a notebook is: the first, the second and so on.

The number is `edition` under `qlib` in the notebook's metadata. The first edition has none.
"""

import contextlib
import json
from pathlib import Path
from typing import Any

from qlib.tools import files

EARLIER_TESTS = Path(__file__).with_name("earlier_tests.json")
"""For each lesson and earlier edition, the test cells that its assignments have."""


def about(notebook: dict[str, Any]) -> dict[str, Any]:
    """Return what the course has noted in a notebook's metadata."""
    metadata = notebook.get("metadata")
    noted = metadata.get("qlib") if isinstance(metadata, dict) else None
    return dict(noted) if isinstance(noted, dict) else {}


def edition(notebook: dict[str, Any]) -> int:
    """Return the number of a notebook's edition."""
    number = about(notebook).get("edition")
    return number if isinstance(number, int) and number > 1 else 1


def peek(paths: list[Path]) -> list[dict[str, Any]]:
    """Return the files that can be read as notebooks, as plain JSON, which is quick."""
    found = []
    for path in paths:
        with contextlib.suppress(OSError, ValueError, RecursionError):
            content = json.loads(path.read_bytes())
            if isinstance(content, dict) and isinstance(content.get("cells"), list):
                found.append(content)
    return found


def copies(lesson: Path, folder: Path) -> list[Path]:
    """Return a folder's copies of a lesson, such as NAME, NAME_2 and NAME-Copy1."""
    return [path for path in sorted(folder.glob("*.ipynb")) if path.name.startswith(lesson.stem)]


def earlier_tests(lesson: Path) -> dict[int, dict[str, str]]:
    """Return the name and code of each test cell, for each earlier edition of a lesson."""
    recorded = json.loads(EARLIER_TESTS.read_bytes()).get(lesson.stem, {})
    return {int(number): tests for number, tests in recorded.items()}


def notice(own: Path) -> str:
    """Say in one line which of a student's notebooks they have only in an earlier edition."""
    numbers = []
    for lesson in files.worked_notebooks():
        newest, theirs = (
            max(map(edition, peek(paths)), default=0) for paths in ([lesson], copies(lesson, own))
        )
        if 0 < theirs < newest:
            numbers.append(lesson.name[:2])
    if not numbers:
        return ""
    which = f"notebook {numbers[0]}" if len(numbers) == 1 else f"notebooks {', '.join(numbers)}"
    return (
        f"There is a newer edition of {which}. To get a copy beside your own, which stays as it "
        f"is, run `!qlib fresh {numbers[0]}` in a cell{', and so on' if numbers[1:] else ''}."
    )
