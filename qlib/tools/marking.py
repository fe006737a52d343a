"""Marking a folder of submissions with nbgrader.

Each student is marked in a process of their own, with a time limit, so that nothing in one
notebook holds up the rest. A notebook is recognised by its test cells, whatever it is now called.
"""

import shutil
from collections.abc import Iterator
from pathlib import Path

from qlib.tools import assignments, files, saving

STUDENT_SECONDS = 600
"""How long marking may take for each of a student's notebooks."""


def mark(folder: Path, submissions: Path) -> Iterator[dict[str, object]]:
    """Yield each student's row: points for each notebook, the total, and any notes."""
    assignments.require_nbgrader()
    sources = sorted(folder.glob("source/*/*.ipynb"))
    if not sources or not (folder / "gradebook.db").is_file():
        raise ValueError(f"{folder} is not an assignment. Make one with `qlib release`.")
    if any(
        submissions.resolve().is_relative_to(folder.resolve() / own)
        for own in ("submitted", "autograded")
    ) or folder.resolve().is_relative_to(submissions.resolve()):
        raise ValueError(f"{submissions} holds the working copies. Keep submissions elsewhere.")
    assignment = sources[0].parent.name
    tests = {path.stem: assignments.graded_cells(saving.read(path)) for path in sources}
    for student, paths in _students(submissions).items():
        found, notes = _recognise(paths, tests)
        inbox = folder / "submitted" / student / assignment
        if inbox.exists():
            shutil.rmtree(inbox)
        for name, path in found.items():
            files.write(inbox / f"{name}.ipynb", saving.encode(saving.read(path)))
        command = ["autograde", assignment, f"--CourseDirectory.student_id={student}", "--force"]
        points: dict[str, int | None] = dict.fromkeys(tests, 0)
        total: int | None = 0
        if found and assignments.nbgrader(folder, command, seconds=STUDENT_SECONDS * len(found)):
            earned = _points(folder, assignment, student)
            points.update(earned)
            total = sum(earned.values())
        elif found:
            points, total = dict.fromkeys(tests), None
            notes.append("could not be run to the end: see nbgrader.log")
        possible = sum(map(len, tests.values()))
        yield dict(student=student, **points, total=total, out_of=possible, notes="; ".join(notes))


def _students(submissions: Path) -> dict[str, list[Path]]:
    """Return each student's notebooks. A student is a folder, or one loose notebook."""
    students: dict[str, list[Path]] = {}
    for entry in sorted(submissions.iterdir()):
        if entry.name.startswith((".", "__")) or not (entry.is_dir() or entry.suffix == ".ipynb"):
            continue
        student = assignments.identifier(entry.name.removesuffix(".ipynb"))
        if student.casefold() in map(str.casefold, students):
            raise ValueError(f"Two submissions would both be called {student}. Rename {entry}.")
        paths = files.files_in(entry) if entry.is_dir() else [entry]
        students[student] = [path for path in paths if path.suffix == ".ipynb"]
    if not any(students.values()):
        raise ValueError(f"There is no notebook in {submissions}.")
    return students


def _recognise(paths: list[Path], tests: dict[str, set[str]]) -> tuple[dict[str, Path], list[str]]:
    """Match a student's files to the released notebooks. Of two copies, the newer counts."""
    found: dict[str, Path] = {}
    notes = []
    for path in sorted(paths, key=lambda path: path.stat().st_mtime, reverse=True):
        try:
            own = assignments.graded_cells(saving.read(path))
        except ValueError:
            notes.append(f"damaged: {path.name}")
            continue
        name = max(tests, key=lambda name: len(own & tests[name]))
        if not own & tests[name]:
            notes.append(f"no test cells of this assignment: {path.name}")
        elif name in found:
            notes.append(f"marked {found[name].name}, not the older {path.name}")
        else:
            found[name] = path
    return found, notes + [
        f"missing: {name}" for name in tests if tests[name] and name not in found
    ]


def _points(folder: Path, assignment: str, student: str) -> dict[str, int]:
    from nbgrader.api import Gradebook

    with Gradebook(f"sqlite:///{folder.resolve() / 'gradebook.db'}") as gradebook:
        submission = gradebook.find_submission(assignment, student)
        return {notebook.name: round(notebook.score) for notebook in submission.notebooks}
