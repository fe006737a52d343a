"""Where a `qlib` command installed with version 1.0 looks for `main`."""

from qlib.tools.cli import main

__all__ = ["main"]
