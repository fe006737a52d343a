import re
from pathlib import Path

import pytest
from nbformat.v4 import new_code_cell

from qlib.tools.edition import student_edition
from qlib.tools.running import execute
from tests.notebooks.course import PATHS, checks_in, read, replies

SWEEP = Path(__file__).with_name("sweep.py")


@pytest.mark.parametrize(
    "path",
    [
        pytest.param(path, id="nb" + path.name[:2], marks=[pytest.mark.slow] * (path.name > "02"))
        for path in PATHS
    ],
)
def test_untouched_copy_runs_with_nothing_tried_and_every_slider_working(path, tmp_path):
    notebook = student_edition(read(path))
    code = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    explorers = len(re.findall(r"^(explore|animate)\(", code, re.MULTILINE))
    assert explorers > 0
    sweep = f"import runpy; runpy.run_path({str(SWEEP)!r})['sweep_all']({explorers})"
    notebook.cells.append(new_code_cell(sweep))

    for cell in execute(notebook, tmp_path).cells:
        assert "Right" not in replies(cell), cell.source
        if names := checks_in(cell):
            assert replies(cell) == ["Not tried yet"] * len(names), cell.source
        assert not [out for out in cell.get("outputs", []) if out.get("name") == "stderr"]
