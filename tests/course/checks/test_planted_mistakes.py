"""No check accepts a worked solution with a mistake planted in it. Add -rP to see the counts."""

import json
import re
from pathlib import Path

import pytest
from nbformat.v4 import new_code_cell

from qlib.tools.running import execute
from tests.course.checks.test_checks import answers
from tests.notebooks.course import checks_in, each_with_exercises, read

PLANTING = str(Path(__file__).with_name("planting.py"))


@pytest.mark.slow
@each_with_exercises
def test_every_planted_mistake_is_refused(path, tmp_path):
    notebook = read(path)
    cells = [new_code_cell(f"import runpy; plant = runpy.run_path({PLANTING!r})['plant']")]
    for cell in notebook.cells:
        if checks_in(cell):
            cells.append(new_code_cell(f"plant(globals(), {cell.source!r})"))
        if not re.search(r"^(explore|animate)\(", cell.source, re.MULTILINE):
            cells.append(cell)
    notebook.cells = cells
    ran = [cell for cell in execute(notebook, tmp_path).cells if cell.source.startswith("plant(")]
    reports = [json.loads(cell.outputs[-1].text) for cell in ran]
    assert reports

    faults, equivalent = [], dict(answers("nb" + path.name[:2], "EQUIVALENT"))
    for report in reports:
        name, accepted = report["name"], report["accepted"]
        print(report | {"accepted": len(accepted)})
        excused = {p: [x for x in accepted if re.search(p, x)] for p in equivalent.get(name, {})}
        faults += [f"{name} accepts {x}" for x in accepted if x not in sum(excused.values(), [])]
        faults += [f"{name} needs no excuse for {p}" for p in excused if not excused[p]]
    assert not faults, "\n".join(faults)
