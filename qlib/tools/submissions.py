"""Submissions as they arrive: whose each one is, and how it becomes a notebook for nbgrader.

nbgrader wants every answer cell and test cell exactly once. Students copy, split and delete them.
"""

import contextlib
import copy
import unicodedata
from pathlib import Path

from nbformat import NotebookNode, v4

from qlib.tools import assignments, files, saving, stubs

Cells = list[NotebookNode]
NEW_CELL = {"code": v4.new_code_cell, "markdown": v4.new_markdown_cell, "raw": v4.new_raw_cell}


def students(submissions: Path) -> dict[str, Path]:
    """Return each student's entry in a folder: a folder of their own, or one loose notebook."""
    entries: dict[str, Path] = {}
    for entry in sorted(submissions.iterdir()):
        if entry.name.startswith((".", "__")) or not (entry.is_dir() or entry.suffix == ".ipynb"):
            continue
        student = assignments.identifier(entry.name.removesuffix(".ipynb"))
        if student.casefold() in map(str.casefold, entries):
            raise ValueError(f"Two submissions would both be called {student}. Rename {entry}.")
        entries[student] = entry
    if not any(map(_notebooks_at, entries.values())):
        raise ValueError(f"There is no notebook in {submissions}.")
    return entries


def recognise(entry: Path, released: dict[str, Cells]) -> tuple[dict[str, Cells], list[str]]:
    """Match a student's files to the released notebooks, with notes. The newer copy counts."""
    roles = {name: set(map(role, cells)) - {None} for name, cells in released.items()}
    found: dict[str, Cells] = {}
    marked: dict[str, str] = {}
    notes = []
    for path in sorted(_notebooks_at(entry), key=_modified, reverse=True):
        file = unicodedata.normalize("NFC", files.printable(path.name))
        try:
            cells = _cells(path)
        except (OSError, ValueError):
            notes.append(f"damaged: {file}")
            continue
        own = set(map(role, cells))
        name = max(roles, key=lambda name: len(own & roles[name]))
        if not own & roles[name]:
            notes.append(f"no test cells of this assignment: {file}")
        elif name in found:
            notes.append(f"marked {marked[name]}, not the older {file}")
        else:
            found[name], marked[name] = cells, file
    return found, notes + [
        f"missing: {name}" for name in roles if roles[name] and name not in found
    ]


def role(cell: NotebookNode) -> str | None:
    """Return the name by which nbgrader knows an answer cell or a test cell."""
    about = cell.metadata.get("nbgrader")
    name = about.get("grade_id") if isinstance(about, dict) else None
    return name if isinstance(name, str) else None


def prepared(work: Cells, released: Cells) -> tuple[Cells, dict[int, str]]:
    """Return the cells to run, and the place and name of each further copy of a test.

    The student's cells keep their order. The original test runs wherever a copy of it stood.
    """
    originals = {name: cell for cell in released if (name := role(cell))}
    work = _completed(work, released)
    cells, repeats = [], {}
    for cell in work:
        name = role(cell)
        if name not in originals:
            cells.append(_plain(cell))
            continue
        original, copies = originals[name], [other for other in work if role(other) == name]
        if not original.metadata.nbgrader.grade:
            cells.append(_plain(cell))
            if cell is max(copies, key=lambda other: other.cell_type == "code"):
                cells[-1].metadata.nbgrader = original.metadata.nbgrader
            continue
        if len(copies) > 1 and cell.source != original.source:
            cells.append(_plain(cell))
        if cell is copies[-1]:
            cells.append(copy.deepcopy(original))
        else:
            repeats[len(cells)] = name
            cells.append(_plain(original))
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"
    return cells, repeats


def _completed(work: Cells, released: Cells) -> Cells:
    """Put back each deleted test, and each deleted answer's stub, on which later cells may rely."""
    work, supplied = list(work), {cell.source for cell in released}
    own = _defined([cell for cell in work if cell.source not in supplied])
    for index, cell in enumerate(released):
        name = role(cell)
        if name is None or name in map(role, work):
            continue
        if _defined([cell]) & own:
            continue  # the answer now stands in a cell of the student's own
        places = (k for later in released[index + 1 :] for k in _places(later, work))
        answers = [k + 1 for k, other in enumerate(work) if role(other) == f"{name}-answer"]
        work.insert(max([next(places, len(work)), *answers]), cell)
    return work


def _places(original: NotebookNode, work: Cells) -> list[int]:
    """Return where a released cell stands in the student's notebook."""
    marks = [(cell.get("id"), role(cell) or cell.source) for cell in work]
    wanted = role(original) or original.source
    return [k for k, (id_, mark) in enumerate(marks) if id_ == original.id or mark == wanted != ""]


def _defined(cells: Cells) -> set[str]:
    names: set[str] = set()
    for cell in cells:
        with contextlib.suppress(ValueError, RecursionError):
            names |= stubs.defined(cell.source) if cell.cell_type == "code" else set()
    return names


def _plain(cell: NotebookNode) -> NotebookNode:
    """Return a cell's text in a new cell. A tag or a stale output could change its mark."""
    return NEW_CELL[cell.cell_type](files.printable(cell.source))


def _cells(path: Path) -> Cells:
    cells = saving.read(path).cells
    for cell in cells:
        cell.metadata = cell.metadata if isinstance(cell.get("metadata"), dict) else {}
        if str(cell.get("cell_type")) not in NEW_CELL or not isinstance(cell.get("source"), str):
            raise ValueError(f"{path} is damaged.")
    return list(cells)


def _notebooks_at(entry: Path) -> list[Path]:
    paths = files.files_in(entry) if entry.is_dir() else [entry]
    return [path for path in paths if path.suffix == ".ipynb"]


def _modified(path: Path) -> float:
    return path.stat().st_mtime if path.exists() else 0
