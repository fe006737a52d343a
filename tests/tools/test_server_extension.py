"""What a plain Jupyter server does on saving. tests/browser runs it in a real one."""

import pytest

from qlib.tools.server import WIDGET_VIEW
from qlib.tools.server_extension import keep_still_pictures
from tests.tools.small_course import code, notebook


@pytest.mark.parametrize(
    ("source", "form", "live"),
    [
        ("import qlib", "image/png", False),
        ("from qlib.display import choose_log", "text/html", False),
        ("import qlib", "text/plain", True),
        ("import ipympl", "image/png", True),
    ],
)
def test_only_the_courses_widgets_lose_their_view(source, form, live):
    content = notebook(code(source), code("show()"))
    bundle = {WIDGET_VIEW: {"model_id": "1"}, form: "AAAA"}
    content.cells[1].outputs = [{"output_type": "stream", "text": "1"}, {"data": bundle}]
    keep_still_pictures(model={"type": "notebook", "content": content}, path="a.ipynb")
    assert set(content.cells[1].outputs[1]["data"]) == ({form, WIDGET_VIEW} if live else {form})


@pytest.mark.parametrize("model", [{"type": "file", "content": "qlib"}, {"type": "directory"}])
def test_what_is_no_notebook_is_left_alone(model):
    saved = dict(model)
    keep_still_pictures(model=saved)
    assert saved == model
