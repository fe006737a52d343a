import json
import sys

import nbformat
import pytest

from qlib.tools.cli import main
from tests.tools.small_course import code, notebook, save, text

WRONG = "from IPython.display import Markdown\nMarkdown('**Not yet right.** Too big.')"
EXPLORER = """import ipywidgets
view = ipywidgets.IntSlider()._repr_mimebundle_()
display({**view, "image/png": "AAAA"}, raw=True)"""


@pytest.mark.filterwarnings("error:Proactor event loop")  # zmq's, on Windows
def test_outputs_are_saved_without_anything_that_belongs_to_the_machine(tmp_path, monkeypatch):
    stranger = {"argv": ["no-such-python"], "display_name": "Other", "language": "python"}
    save(tmp_path / "kernels/python3/kernel.json", json.dumps(stranger))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path))
    cells = [
        code("print(1, flush=True)\nprint(2)"),
        code(EXPLORER),
        code(WRONG, "failure-demo"),
        code(
            f"import os, sys\nassert sys.prefix == {sys.prefix!r}\nassert os.path.isdir('kernels')"
        ),
    ]
    path = save(tmp_path / "lesson.ipynb", notebook(*cells))
    assert main(["refresh", str(path)]) == 0
    saved = nbformat.read(path, 4)
    assert [output.text for output in saved.cells[0].outputs] == ["1\n2\n"]
    assert set(saved.cells[1].outputs[0].data) == {"text/plain", "image/png"}
    slide_style = "@deathbeds/jupyterlab-fonts"
    assert set(saved.metadata) == {"kernelspec", "language_info", slide_style}
    assert "version" not in saved.metadata.language_info
    assert saved.cells[0].metadata == {}


@pytest.mark.parametrize(
    ("source", "reason"),
    [
        ("1 / 0", "ZeroDivisionError"),
        (WRONG, "Not yet right. Too big."),
        ("### END SOLUTION", "END SOLUTION on line 1"),
    ],
)
def test_a_fault_is_located_and_the_file_is_kept(tmp_path, capsys, source, reason):
    path = save(tmp_path / "lesson.ipynb", notebook(text("## Waits"), code("a = 1"), code(source)))
    before = path.read_bytes()
    assert main(["refresh", str(path)]) == 2
    assert (
        f'lesson.ipynb is left as it was: cell 3, under "Waits": {reason}'
        in capsys.readouterr().err
    )
    assert path.read_bytes() == before
