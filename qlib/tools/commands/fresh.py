"""Write a fresh copy of a notebook beside your own, which stays as it is.

The copy is of the newest edition. In an assignment it earns the same marks, or it is refused.
In a course folder that has no my_notebooks yet, it writes that folder, with every notebook.
"""

import argparse
import contextlib
import re
from pathlib import Path

from nbformat import NotebookNode

from qlib.tools import assignments, files, handouts, revisions, saving, workspace

# A notebook's kind is read from its bytes, since damage is a good reason to want a fresh copy.
ASSIGNMENT = re.compile(rb'"grade_id"\s*:|"tests"\s*:\s*\[')
SOLUTIONS = re.compile(rb'"tags"\s*:\s*\[[^\]]*"(solution|answer)"')


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("notebook", metavar="NOTEBOOK", help="a number like 03")


def run(args: argparse.Namespace) -> None:
    [source] = files.worked_notebooks([args.notebook])
    here, own = Path.cwd().resolve(), workspace.default_folder() / files.OWN
    root = here.parent if here.name == files.WORKED else here
    if workspace.holds_the_course(root) and not (root / files.OWN).exists():
        count = len(workspace.prepare(root))  # Jupyter was started without `qlib lab`
        print(
            f"Your own copies of all {count} notebooks are now in the folder {files.OWN}, beside "
            f"the folder {files.WORKED}. Open {files.OWN}/{source.name} from the file browser."
        )
        return
    in_the_course = own.is_dir() and here in (own, own.parent, own.with_name(files.WORKED))
    if not in_the_course and files.notebooks_in(here):
        folder, edition = here, _like(here, source)
    elif own.is_dir():
        folder, edition = own, workspace.student_copy(source)
    else:
        raise ValueError(f"There is no {files.OWN} here. Run this in the folder of your notebooks.")
    # The old copy keeps its name: it may be open, and JupyterLab would save it over a new one.
    path = files.write_beside(folder / source.name, saving.encode(edition))
    print(f"Your fresh copy is {folder.name}/{path.name}. Open it from the file browser.")


def _like(folder: Path, source: Path) -> NotebookNode:
    """Return the kind of notebook that a handout or an assignment has."""
    handed_out = files.notebooks_in(folder)
    names, contents = [path.name for path in handed_out], []
    for path in handed_out:
        with contextlib.suppress(OSError):
            contents.append(path.read_bytes())
    assignment, solutions = (any(map(kind.search, contents)) for kind in (ASSIGNMENT, SOLUTIONS))
    if not assignment and (solutions or revisions.peek(handed_out)):
        return handouts.notebook(source, names, solutions=solutions)
    wanted = _tests(folder, source)
    copy = assignments.gradable(source, names, only=wanted)
    offered = assignments.graded_cells(copy)
    lost = [k for k, code in wanted.items() if k not in offered or code not in (None, offered[k])]
    if lost:
        sure = revisions.peek(revisions.copies(source, folder))
        why = (
            f"{'This assignment was' if sure else 'This may be an assignment that was'} made from "
            f"another edition of notebook {source.name[:2]}. A copy of the installed edition would "
            f"not earn its marks for {', '.join(lost)}. To start the assignment again, download it "
            "again or ask your instructor for it."
        )
        if assignment:
            raise ValueError(f"No copy was made, and your files are unchanged. {why}")
        print(f"The notebooks here are damaged. {why}")
    return copy


def _tests(folder: Path, source: Path) -> dict[str, str | None]:
    """Return each test that the instructor's copy has or may have, with its code if it is known."""
    theirs = revisions.peek(revisions.copies(source, folder))
    if listed := [name for notebook in theirs for name in _listed_tests(notebook)]:
        return dict.fromkeys(listed)
    earlier = revisions.earlier_tests(source)
    present = assignments.graded_cells(assignments.gradable(source, [], homework=not theirs))
    if theirs:
        return dict(earlier.get(min(map(revisions.edition, theirs)), present))
    if any(map(_listed_tests, revisions.peek(files.notebooks_in(folder)))):
        earlier = {}  # the assignment is recent
    return {name: code for tests in (present, *earlier.values()) for name, code in tests.items()}


def _listed_tests(notebook: dict[str, object]) -> list[str]:
    listed = revisions.about(notebook).get("tests")
    return [name for name in listed if isinstance(name, str)] if isinstance(listed, list) else []
