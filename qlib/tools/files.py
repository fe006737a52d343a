"""Finding the course's notebooks, and writing a file without ever leaving half of one."""

import contextlib
import errno
import os
import re
import shutil
import stat
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from qlib.course.folders import course_folder

WORKED = "notebooks"
OWN = "my_notebooks"
NOTEBOOK_NAME = re.compile(r"\d\d_\w+\.ipynb")
PAUSES = (0.1, 0.3, 1.0)
"""Seconds between attempts to rename. On Windows a virus scanner holds each new file a moment."""


def is_checkout(folder: Path) -> bool:
    """Say whether a folder is a copy of the whole project."""
    return (folder / "start.py").is_file() and (folder / "qlib" / "course").is_dir()


def is_empty(folder: Path) -> bool:
    """Say whether a folder is missing, or holds only what Finder and Explorer leave behind."""
    return all(path.name in (".DS_Store", "desktop.ini") for path in folder.glob("*"))


def notebooks_in(folder: Path) -> list[Path]:
    """Return the numbered notebooks in a folder, in order."""
    return sorted(path for path in folder.glob("*.ipynb") if NOTEBOOK_NAME.fullmatch(path.name))


def worked_notebooks(names: Sequence[str] = ()) -> list[Path]:
    """Return the worked notebooks named by number, name or path; all of them by default."""
    course = notebooks_in(course_folder() / WORKED)
    paths = list(dict.fromkeys(_find(name, course) for name in names)) or course
    for name, count in Counter(path.name for path in paths).items():
        if count > 1:
            raise ValueError(f"Two of the notebooks are called {name}. Rename one.")
    return paths


def destination(word: str) -> Path:
    """Return the folder to write to, unless it was forgotten and a notebook took its place."""
    if not word or re.fullmatch(r"\d\d?|.*\.ipynb", word):
        raise ValueError(f"DIR comes first, and {word!r} is no name for a folder. Try week_1.")
    return Path(word)


def _find(name: str, course: list[Path]) -> Path:
    for path in course:
        if name.zfill(2) == path.name[:2] or name in (path.stem, path.name):
            return path
    if name.endswith(".ipynb") and Path(name).is_file():
        return Path(name).resolve()
    numbers = ", ".join(path.name[:2] for path in course)
    raise ValueError(f"There is no notebook {name!r}. Give a path, or one of {numbers}.")


def files_in(folder: Path) -> list[Path]:
    """Return the files in and below a folder, leaving out hidden ones and caches.

    HTML beside the worked notebooks is left out too: it is someone's report, or an export.
    """
    return sorted(
        path
        for path in folder.rglob("*")
        if path.is_file()
        and (folder.name, path.suffix) != (WORKED, ".html")
        and not any(part.startswith((".", "__")) for part in path.relative_to(folder).parts)
    )


def printable(text: str) -> str:
    r"""Return text that can be encoded: a lone surrogate, as in a misnamed file, is spelt out.

    >>> print(printable("caf\udce9"))
    caf\udce9
    """
    return text.encode("utf-8", "backslashreplace").decode()


def write(path: Path, content: bytes) -> None:
    """Write a file whole or not at all, replacing any that is there."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        draft.write_bytes(content)
        move(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def move(source: Path, target: Path) -> None:
    """Rename a file or a folder. Windows refuses while a program has it, or the target, open."""
    for pause in PAUSES:
        with contextlib.suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause)
    try:
        source.replace(target)
    except PermissionError as error:
        why = "It is read-only, or open in another program. Close it there, and try again"
        raise PermissionError(errno.EACCES, why, str(target)) from error


def remove_folder(folder: Path) -> None:
    """Delete a folder with all that is in it. Windows does not delete a read-only file."""
    for path in folder.rglob("*"):
        if path.is_file() and not path.is_symlink() and not path.stat().st_mode & stat.S_IWRITE:
            path.chmod(stat.S_IREAD | stat.S_IWRITE)
    shutil.rmtree(folder)


@contextlib.contextmanager
def draft_folder(parent: Path) -> Iterator[Path]:
    """Give a new hidden folder in `parent`, and delete it afterwards.

    On Windows, what is moved out of one of tempfile's folders stays closed to other users.
    """
    folder = parent / f".{os.urandom(4).hex()}"
    folder.mkdir()
    try:
        yield folder
    finally:
        with contextlib.suppress(OSError):
            remove_folder(folder)


def write_new(path: Path, content: bytes) -> bool:
    """Write a file unless its name is taken, and say whether it was written."""
    if os.path.lexists(path):
        return False
    write(path, content)
    return True


def write_beside(path: Path, content: bytes) -> Path:
    """Write a file under the first free name of NAME, NAME_2, NAME_3 and so on, and return it."""
    target, number = path, 1
    while not write_new(target, content):
        number += 1
        target = path.with_stem(f"{path.stem}_{number}")
    return target
