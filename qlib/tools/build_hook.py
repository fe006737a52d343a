"""Run by pip when it installs a checkout, so that `import qlib` needs no .pth file.

Python skips a .pth file that is hidden, as it is in a folder that iCloud syncs, and on Windows
Python 3.11 misreads one whose path is not ASCII. So the environment also gets a small package
called qlib, which loads the checkout's in its own place.
"""

import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

SIGNPOST = '''\
"""Loads qlib from the folder of the course."""

import importlib.machinery
import importlib.util
import sys

course = {course!a}
spec = importlib.machinery.PathFinder.find_spec("qlib", [course])
if spec is None or spec.origin is None:
    raise ModuleNotFoundError(f"The course has left {{course}}. Run its start.py again.")
sys.modules["qlib"] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(sys.modules["qlib"])
'''


class Signpost(BuildHookInterface):
    """Adds that package to an editable install."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self.scratch = tempfile.TemporaryDirectory()
        if version == "editable":
            path = Path(self.scratch.name, "signpost.py")
            path.write_text(SIGNPOST.format(course=self.root), encoding="ascii")
            build_data["force_include_editable"][str(path)] = "qlib/__init__.py"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.scratch.cleanup()
