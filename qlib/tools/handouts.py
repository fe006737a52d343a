"""A handout: student notebooks in one folder that stands alone, with data/ and docs/ inside it.

Links are redirected to that layout. A link to something that was left out becomes plain text.
"""

import posixpath
import re
from collections.abc import Collection
from pathlib import Path

from nbformat import NotebookNode

from qlib.tools import files, saving
from qlib.tools.workspace import student_copy

LINK = re.compile(r"!?\[(?P<text>[^\[\]]*)\]\((?P<link>[^\s()#]+)[^()]*\)|src=\"(?P<src>[^\"]+)\"")


def notebook(path: Path, others: Collection[str], *, solutions: bool) -> NotebookNode:
    """Return a notebook for a handout that also holds the `others`, given by file name."""
    edition = student_copy(path, solutions=solutions)
    places = _places([*others, path.name])
    for cell in edition.cells:
        if cell.cell_type == "markdown":
            cell.source = _relink(cell.source, files.WORKED, places)
    return edition


def write_material(folder: Path, notebooks: Collection[str]) -> None:
    """Write the data, pictures and pages that go with the notebooks, unless they are there."""
    places = _places(notebooks)
    for name, place in places.items():
        if not name.endswith(".ipynb"):
            content = (files.course_folder() / name).read_bytes()
            if name.endswith(".md"):
                content = _relink(content.decode(), posixpath.dirname(name), places).encode()
            files.write_new(folder / place, content)


def _places(notebooks: Collection[str]) -> dict[str, str]:
    """Map each file that is handed out from its path in the course to its path in the handout.

    Of docs/, that is what the course's notebooks link to. The rest is for instructors.
    """
    course = files.course_folder()
    paths = files.files_in(course / "data") + files.files_in(course / files.WORKED)
    names = {path.relative_to(course).as_posix() for path in paths if path.suffix != ".ipynb"}
    names |= {f"{files.WORKED}/{name}" for name in notebooks}
    for path in files.worked_notebooks():
        for cell in saving.read(path).cells:
            targets = (_target(link, files.WORKED) for link in LINK.finditer(cell.source))
            names |= {t for t in targets if t.startswith("docs/") and (course / t).is_file()}
    return {name: name.removeprefix(f"{files.WORKED}/") for name in sorted(names)}


def _relink(text: str, home: str, places: dict[str, str]) -> str:
    """Redirect the links in a text that was written for the course's folder `home`."""
    new_home = "." if home == files.WORKED else home
    course = {
        path.relative_to(files.course_folder()).as_posix() for path in files.worked_notebooks()
    }

    def redirect(link: re.Match[str]) -> str:
        target, old = _target(link, home), link["link"] or link["src"]
        to_worked_edition = home == files.WORKED and old.startswith(f"../{files.WORKED}/")
        if target in places and not to_worked_edition:
            new = posixpath.relpath(f"/{places[target]}", f"/{new_home}")
            start, end = link.span("link" if link["link"] else "src")
            return text[link.start() : start] + new + text[end : link.end()]
        left_out = target in course or old.startswith("../") or old.endswith(".md")
        return link["text"] if link["link"] and left_out and ":" not in old else link[0]

    return LINK.sub(redirect, text)


def _target(link: re.Match[str], home: str) -> str:
    return posixpath.normpath(posixpath.join(home, link["link"] or link["src"]))
