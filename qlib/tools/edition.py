"""The student edition, derived from the worked one so that nothing is written twice.

It has a stub in place of each solution, the solution folded away below the hints, a cell to type
in after each question, and no outputs. If the hints are followed by a cell with the tag `solution`,
which shows the working, the code goes at the end of that cell.
"""

import copy
import re

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from qlib.tools import slides, stubs

QUESTION = re.compile(r"^(### Think|## Summary)\b", re.MULTILINE)
YOUR_ANSWER = "*Your answer:* double-click here and type."
FOLDED = "<details>\n<summary>Solution</summary>\n\n```python\n{}\n```\n\n</details>"


def student_edition(notebook: NotebookNode, *, solutions: bool = True) -> NotebookNode:
    """Return a new notebook for students. Without `solutions`, model answers go too."""
    edition = copy.deepcopy(notebook)
    edition.metadata.pop("widgets", None)
    edition.nbformat_minor = max(edition.nbformat_minor, 5)  # the first with cell ids
    cells = []
    waiting: list[NotebookNode] = []  # a solution waits here until its hints have passed
    for number, cell in enumerate(edition.cells, start=1):
        cell.setdefault("id", f"cell-{number}")
        if waiting and tagged(cell, "solution"):
            cell.source = _with_code(cell.source, waiting.pop().source)
        if not tagged(cell, "hint"):
            cells += waiting
            waiting = []
        if solutions or not (tagged(cell, "answer") or tagged(cell, "solution")):
            cells.append(cell)
        if cell.cell_type == "markdown" and QUESTION.search(cell.source):
            cells.append(_derived(cell, "reply", YOUR_ANSWER, skip=True))
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
            cell.metadata.pop("execution", None)
            try:
                if stubs.blocks(cell.source):
                    waiting = [_solution(cell)] if solutions else []
                    cell.source = stubs.stubbed(cell.source)
            except ValueError as error:
                raise ValueError(f"{place(notebook, number - 1)}: {error}") from None
    edition.cells = cells + waiting
    slides.prepare_show(edition)
    return edition


def tagged(cell: NotebookNode, tag: str) -> bool:
    """Say whether a cell has a tag."""
    return tag in cell.metadata.get("tags", [])


def has_solutions(notebook: NotebookNode) -> bool:
    """Say whether a student notebook holds folded solutions or model answers."""
    return any(tagged(cell, "solution") or tagged(cell, "answer") for cell in notebook.cells)


def place(notebook: NotebookNode, index: int) -> str:
    """Describe where a cell is, by its number and the heading above it."""
    prose = [cell.source for cell in notebook.cells[:index] if cell.cell_type == "markdown"]
    headings = re.findall(r"^#+ (.+)", "\n".join(prose), re.MULTILINE)
    return f"cell {index + 1}" + (f', under "{headings[-1]}"' if headings else "")


def _solution(cell: NotebookNode) -> NotebookNode:
    skip = cell.metadata.get("slideshow", {}).get("slide_type") == "skip"
    solution = _derived(cell, "solution", FOLDED.format(stubs.solved(cell.source)), skip=skip)
    solution.metadata.tags = ["solution"]
    return solution


def _with_code(working: str, folded_code: str) -> str:
    """Put a solution's code at the end of the working that its author wrote, in the same fold."""
    code = folded_code.partition("</summary>")[2].strip()
    return f"{working.rstrip().removesuffix('</details>').rstrip()}\n\nIn Python:\n\n{code}"


def _derived(parent: NotebookNode, kind: str, source: str, *, skip: bool) -> NotebookNode:
    metadata = {"slideshow": {"slide_type": "skip"}} if skip else {}
    return new_markdown_cell(source, id=f"{parent.id[:54]}-{kind}", metadata=metadata)
