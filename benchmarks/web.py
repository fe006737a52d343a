"""How long the web edition takes to build, and how large it is."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.timing import header, row, timed


def report() -> None:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "qlib", "site", folder]
        build = partial(subprocess.run, command, check=True, stdout=subprocess.DEVNULL)
        seconds, _ = timed(build, repeats=1)
        size = sum(path.stat().st_size for path in Path(folder).rglob("*") if path.is_file())
    header("build", "size")
    row(f"{seconds:.0f} s", f"{size / 1e6:.0f} MB")
