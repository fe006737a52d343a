"""A student's folder: their own notebooks, with the worked edition, data and docs beside them.

Nothing that a student may have written is ever replaced.
"""

import hashlib
import json
from pathlib import Path

from nbformat import NotebookNode

from qlib.tools import files, saving
from qlib.tools.edition import student_edition

LAID_OUT = ".course-files.json"


def default_folder() -> Path:
    """Return the folder of the course that we are in, or else the current folder."""
    here, course = Path.cwd().resolve(), files.course_folder()
    if files.is_checkout(course) and here.is_relative_to(course):
        return course
    inside = here.name in (files.OWN, files.WORKED) and (here.parent / files.OWN).is_dir()
    return here.parent if inside else here


def holds_the_course(folder: Path) -> bool:
    """Say whether a folder is a checkout, or one in which the course was laid out."""
    return files.is_checkout(folder) or (folder / LAID_OUT).is_file()


def prepare(folder: Path) -> list[Path]:
    """Lay the course out in a folder, and return the student notebooks that are new."""
    if not files.is_checkout(folder):
        _lay_out(folder)
    source, own = files.course_folder() / files.WORKED, folder / files.OWN
    for path in files.files_in(source):
        if path.suffix != ".ipynb":  # a picture that a notebook shows
            files.write_new(own / path.relative_to(source), path.read_bytes())
    missing = [path for path in files.worked_notebooks() if not (own / path.name).exists()]
    for path in missing:
        files.write_new(own / path.name, saving.encode(student_copy(path)))
    return [own / path.name for path in missing]


def student_copy(path: Path, *, solutions: bool = True) -> NotebookNode:
    """Return the student edition of the worked notebook in a file."""
    notebook = saving.read(path)
    try:
        return student_edition(notebook, solutions=solutions)
    except ValueError as error:
        raise ValueError(f"{path.name}, {error}") from None


def _lay_out(folder: Path) -> None:
    """Copy notebooks/, data/ and docs/. After an update, replace the copies that are untouched."""
    course = files.course_folder()
    try:
        laid_out = dict(json.loads((folder / LAID_OUT).read_bytes()))
    except (OSError, ValueError, TypeError):
        laid_out = {}
    for part in (files.WORKED, "data", "docs"):
        for source in files.files_in(course / part):
            name = source.relative_to(course).as_posix()
            content, target = source.read_bytes(), folder / name
            if not target.exists() or (
                _digest(target.read_bytes()) == laid_out.get(name) != _digest(content)
            ):
                files.write(target, content)
            if target.read_bytes() == content:
                laid_out[name] = _digest(content)
    files.write(folder / LAID_OUT, json.dumps(laid_out, indent=1).encode())


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
