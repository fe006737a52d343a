"""Running a notebook when a kernel fails to start."""

import pytest

from qlib.tools.running import execute
from tests.tools.small_course import code, lose_kernels, notebook

pytestmark = pytest.mark.slow


def test_a_kernel_that_is_lost_once_is_started_again(tmp_path, monkeypatch):
    lost = lose_kernels(1, tmp_path, monkeypatch)
    [cell] = execute(notebook(code("print(6 * 7)")), tmp_path).cells
    assert (cell.outputs[0].text, lost()) == ("42\n", 1)


def test_a_kernel_that_never_starts_gets_a_clear_error(tmp_path, monkeypatch):
    lose_kernels(99, tmp_path, monkeypatch)
    with pytest.raises(ValueError, match="The kernel did not start"):
        execute(notebook(code("1")), tmp_path)
