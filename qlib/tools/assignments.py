"""Assignments: handouts without solutions that nbgrader can mark.

An assignment's folder is an ordinary nbgrader course, so nbgrader's own commands work in it too.
The lessons carry none of nbgrader's metadata: it is derived here from each exercise's check.
"""

import ast
import contextlib
import importlib.util
import os
import re
import subprocess
import sys
import unicodedata
from collections.abc import Collection
from pathlib import Path

import psutil
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell

from qlib.tools import files, handouts, revisions, saving, server, stubs
from qlib.tools.edition import tagged

CONFIG_FILE = "nbgrader_config.py"
GRADEBOOK = "sqlite:///gradebook.db"  # relative, because a URL cannot hold every path
RUN_NBGRADER = Path(__file__).with_name("run_nbgrader.py")
CONFIG = """\
c = get_config()  # noqa: F821
c.Execute.timeout = {seconds}  # seconds for one cell
c.ClearSolutions.enabled = False  # source/ has the stubs already
c.OverwriteCells.add_missing_cells = True  # a deleted test cell is put back
c.IgnorePattern.enabled = True  # a right answer that prints a warning keeps its point
c.IgnorePattern.pattern = r"[\\s\\S]*"
"""
OPTIONAL = re.compile(r"^## Going further", re.MULTILINE)


def release(folder: Path, paths: list[Path], *, homework: bool = False) -> dict[str, int]:
    """Make a new assignment of worked notebooks, and return the points of each."""
    require_nbgrader()
    if folder.is_file() or not files.is_empty(folder):
        raise ValueError(f"{folder} is in use. An assignment needs a new folder.")
    names = [path.name for path in paths]
    notebooks = {path.name: gradable(path, names, homework=homework) for path in paths}
    points = {name: len(graded_cells(notebook)) for name, notebook in notebooks.items()}
    if not any(points.values()):
        raise ValueError(f"There is no exercise to mark in {', '.join(names)}.")
    folder = folder.resolve()
    folder.parent.mkdir(parents=True, exist_ok=True)
    name = identifier(folder.name)
    with files.draft_folder(folder.parent) as draft:
        seconds = 120 if homework else 30  # "On your own" may be a whole study in one cell
        files.write(draft / CONFIG_FILE, CONFIG.format(seconds=seconds).encode())
        handouts.write_material(draft / "source" / name, names)
        for file, notebook in notebooks.items():
            files.write(draft / "source" / name / file, saving.encode(notebook))
        if not nbgrader(draft, ["generate_assignment", name], seconds=600):
            log = (draft / "nbgrader.log").read_text("utf-8", "replace").splitlines()
            reasons = [line for line in log if "Error" in line] or log[-1:]
            raise ValueError(f"nbgrader could not make the assignment: {' '.join(reasons)}")
        folder.mkdir(exist_ok=True)
        for part in list(draft.iterdir()):
            files.move(part, folder / part.name)
    return points


def gradable(
    path: Path, others: list[str], *, homework: bool = False, only: Collection[str] | None = None
) -> NotebookNode:
    """Return a notebook in which each task that earns a point is an answer cell and a test cell.

    Those are the exercises before "Going further", with the homework if it is asked for; or else
    `only` the tasks with these names, wherever they stand.
    """
    worked = saving.read(path).cells
    exercises = {c.get("id") for c in worked if c.cell_type == "code" and stubs.blocks(c.source)}
    notebook = handouts.notebook(path, others, solutions=False)
    cells, names, optional = [], [], False
    for cell in notebook.cells:
        cells.append(cell)
        if cell.cell_type == "markdown" and OPTIONAL.search(cell.source):
            optional = True
        if cell.id not in exercises:
            continue
        answer, name, call = stubs.split_check(cell.source)
        if name is None or call is None:
            continue
        names.append(name)
        name += f"-{names.count(name)}" if names.count(name) > 1 else ""
        required = not optional and (homework or not tagged(cell, "homework"))
        if not (required if only is None else name in only):
            continue
        call.keywords.append(ast.keyword("strict", ast.Constant(True)))
        role = {"schema_version": 3, "grade": False, "solution": False, "locked": False}
        cell.source = answer
        cell.metadata["nbgrader"] = role | {"grade_id": f"{name}-answer", "solution": True}
        metadata = {
            "nbgrader": role | {"grade_id": name, "grade": True, "locked": True, "points": 1},
            "tags": ["raises-exception"],  # so that Run All goes on past an unfinished exercise
        }
        cells.append(new_code_cell(ast.unparse(call), id=f"{cell.id[:59]}-test", metadata=metadata))
    notebook.cells = cells
    # For `qlib fresh`, which cannot count on the cells: a student may delete them.
    notebook.metadata["qlib"] = revisions.about(notebook) | {"tests": list(graded_cells(notebook))}
    return notebook


def graded_cells(notebook: NotebookNode) -> dict[str, str]:
    """Return the name and the code of each of a notebook's test cells."""
    roles = [(cell.metadata.get("nbgrader", {}), cell.source) for cell in notebook.cells]
    return {role.get("grade_id"): source for role, source in roles if role.get("grade")}


def identifier(name: str) -> str:
    """Return a name in a form that nbgrader can use in its file patterns.

    Spaces and ASCII punctuation go. Every other character stays, joined to its accents.

    >>> identifier("week 1 [late]"), identifier("काम")
    ('week_1_late', 'काम')
    """
    name = unicodedata.normalize("NFC", files.printable(name))
    return re.sub(r"(?:\s|(?!\w)[\x00-\x9f])+", "_", name).strip("_") or "unnamed"


def require_nbgrader() -> None:
    """Say how to install nbgrader, if it is missing."""
    if importlib.util.find_spec("nbgrader") is None:
        command = f'"{sys.executable}" -m pip install "nbgrader>=0.9.6,<0.10"'
        raise ValueError(f"Grading needs nbgrader. Install it with: {command}")


def nbgrader(folder: Path, arguments: list[str], *, seconds: float) -> bool:
    """Run nbgrader in an assignment's folder, for a limited time, and say whether it succeeded."""
    # nbgrader must find this environment's kernel and commands, activated or not.
    ours = server.kernel_variables() | {
        "JUPYTER_PATH": str(Path(sys.prefix, "share", "jupyter")),
        "PYTHONIOENCODING": "utf-8",  # for the names in the log
    }
    arguments = [*arguments, f"--CourseDirectory.db_url={GRADEBOOK}"]
    with (folder / "nbgrader.log").open("ab") as log:
        process = psutil.Popen(
            [sys.executable, "-P", RUN_NBGRADER, *arguments],
            cwd=folder,
            env=os.environ | ours,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
        )
    try:
        return process.wait(seconds) == 0
    except psutil.TimeoutExpired:
        return False
    finally:
        with contextlib.suppress(psutil.NoSuchProcess):
            members = [*process.children(recursive=True), process]
            for member in members:
                # Windows denies access to a process that is already on its way out.
                with contextlib.suppress(psutil.NoSuchProcess, psutil.AccessDenied):
                    member.kill()
            if sys.platform == "win32":  # their files stay locked until they have gone
                psutil.wait_procs(members, timeout=10)
