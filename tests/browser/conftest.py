"""The real `qlib lab` and a real browser, for the tests in this folder."""

import shutil
import uuid

import pytest

from qlib.tools import files
from tests.browser import lab


# Not for the whole session: while Playwright runs, other tests cannot start an event loop.
@pytest.fixture(scope="module")
def browser():
    if lab.CHROMIUM is None:
        pytest.skip("The browser tests need Chromium, and there is no `chromium` on PATH.")
    with lab.chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    return tmp_path_factory.mktemp("my course")


@pytest.fixture(scope="module")
def server(browser, course, tmp_path_factory):
    with lab.serve(["qlib", "lab"], course, tmp_path_factory.mktemp("jupyter")) as server:
        yield server


@pytest.fixture
def copy_of(course, server):
    """Copy a notebook that `qlib lab` laid out, so that no test meets another's autosave."""

    def copy(number, folder=files.OWN):
        (original,) = (course / folder).glob(f"{number}_*.ipynb")
        path = f"{folder}/{uuid.uuid4().hex}.ipynb"
        shutil.copy(original, course / path)
        return path

    return copy
