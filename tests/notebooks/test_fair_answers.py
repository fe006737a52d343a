import re
from pathlib import Path

import pytest
from nbformat.v4 import new_code_cell

from qlib.tools.running import execute
from tests.notebooks.course import checks_in, each_with_exercises, read, replies
from tests.notebooks.other_forms import FORMS

HELPER = str(Path(__file__).with_name("other_forms.py"))


@pytest.mark.slow
@each_with_exercises
@pytest.mark.parametrize("form", FORMS)
def test_what_a_check_accepts_breaks_no_later_cell(path, form, tmp_path):
    notebook = read(path)
    cells = [new_code_cell(f"import runpy; swap = runpy.run_path({HELPER!r})['swap']")]
    for cell in notebook.cells:
        if not re.search(r"^(explore|animate)\(", cell.source, re.MULTILINE):
            cells.append(cell)
        if checks_in(cell):
            arguments = cell.source.rpartition("\ncheck(")[2]
            cells.append(new_code_cell(f"swap(globals(), {form!r}, {arguments}"))
    notebook.cells = cells
    exercises = [cell for cell in execute(notebook, tmp_path).cells if checks_in(cell)]
    assert exercises and all(replies(cell) == ["Right"] for cell in exercises)
