"""Run by pip when it installs a checkout, so that `import qlib` needs no .pth file.

Python skips a .pth file that is hidden, as it is in a folder that iCloud syncs, and on Windows
Python 3.11 misreads one whose path is not ASCII. So the environment also gets a small package
called qlib, which loads the checkout's in its own place.

Every kind of install also gets the extension for Jupyter's server, and the file that turns it on.
A wheel also gets the README, which the front page of the web edition quotes.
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
    """Adds the extension, and either that package or the README."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self.scratch = tempfile.TemporaryDirectory()
        extension = Path(self.root, "qlib", "tools", "server_extension.py")
        editable = version == "editable"
        included = build_data["force_include_editable" if editable else "force_include"]
        included[str(extension)] = "queueing_course_server.py"
        switch = "etc/jupyter/jupyter_server_config.d/queueing-course.json"
        build_data["shared_data"][str(extension.with_suffix(".json"))] = switch
        if editable:
            path = Path(self.scratch.name, "signpost.py")
            path.write_text(SIGNPOST.format(course=self.root), encoding="ascii")
            included[str(path)] = "qlib/__init__.py"
        else:
            included[str(Path(self.root, "README.md"))] = "qlib/course/material/README.md"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.scratch.cleanup()
