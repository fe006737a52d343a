"""Marking a folder of submissions with nbgrader.

Each student is marked in a process of their own, with a time limit, so that nothing in one
notebook holds up the rest.
"""

import contextlib
import time
from collections.abc import Iterator
from pathlib import Path

from nbformat import NotebookNode
from nbformat.v4 import new_notebook

from qlib.tools import assignments, files, saving, server, submissions

STUDENT_SECONDS = 600
"""How long marking may take for each of a student's notebooks."""


def mark(folder: Path, inbox: Path) -> Iterator[dict[str, object]]:
    """Yield each student's row: points for each notebook, the total, and any notes."""
    assignments.require_nbgrader()
    sources = sorted(folder.glob("source/*/*.ipynb"))
    if not sources or not (folder / "gradebook.db").is_file():
        raise ValueError(f"{folder} is not an assignment. Make one with `qlib release`.")
    if any(
        inbox.resolve().is_relative_to(folder.resolve() / own)
        for own in ("submitted", "autograded")
    ) or folder.resolve().is_relative_to(inbox.resolve()):
        raise ValueError(f"{inbox} holds the working copies. Keep submissions elsewhere.")
    assignment = sources[0].parent.name
    released = {path.stem: saving.read(path) for path in sources}
    cells = {name: notebook.cells for name, notebook in released.items()}
    possible = sum(len(assignments.graded_cells(notebook)) for notebook in released.values())
    for student, entry in submissions.students(inbox).items():
        notes: list[str] = []
        points: dict[str, int | None]
        try:
            found, notes = submissions.recognise(entry, cells)
            earned = _earned(folder.resolve(), assignment, student, found, released)
            points, total = {name: earned.get(name, 0) for name in released}, sum(earned.values())
        except (OSError, ValueError) as error:
            notes.append(files.printable(str(error)))
            points, total = dict.fromkeys(released), None
        yield dict(student=student, **points, total=total, out_of=possible, notes="; ".join(notes))


def _earned(
    folder: Path,
    assignment: str,
    student: str,
    found: dict[str, submissions.Cells],
    released: dict[str, NotebookNode],
) -> dict[str, int]:
    """Run a student's notebooks, and return the points of each."""
    from nbgrader.api import Gradebook

    submitted, ran = (folder / step / student / assignment for step in ("submitted", "autograded"))
    if submitted.exists():
        files.remove_folder(submitted)
    if not found:
        return {}
    repeats = {}
    for name, work in found.items():
        cells, repeats[name] = submissions.prepared(work, released[name].cells)
        notebook = new_notebook(cells=cells, metadata=released[name].metadata)
        files.write(submitted / f"{name}.ipynb", saving.encode(notebook))
    _autograde(folder, assignment, student, STUDENT_SECONDS * len(found))

    with contextlib.chdir(folder), Gradebook(assignments.GRADEBOOK) as gradebook:
        for name in found:  # a test earns its point wherever it passes
            cells = saving.read(ran / f"{name}.ipynb").cells
            for place, test in repeats[name].items():
                if not any(output.output_type == "error" for output in cells[place].outputs):
                    grade = gradebook.find_grade(test, name, assignment, student)
                    grade.auto_score = grade.max_score
        gradebook.db.commit()
        submission = gradebook.find_submission(assignment, student)
        return {notebook.name: round(notebook.score) for notebook in submission.notebooks}


def _autograde(folder: Path, assignment: str, student: str, seconds: float) -> None:
    """Run nbgrader on one student, and again if it fails with time left: a kernel can be lost."""
    command = ["autograde", assignment, f"--CourseDirectory.student_id={student}", "--force"]
    deadline = time.monotonic() + seconds
    for _ in range(server.STARTS):
        left = deadline - time.monotonic()
        if left > 0 and assignments.nbgrader(folder, command, seconds=left):
            return
    raise ValueError("could not be run to the end: see nbgrader.log")
