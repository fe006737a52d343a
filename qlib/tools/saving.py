"""Notebooks on disk."""

import warnings
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from qlib.tools.server import WIDGET_VIEW

__all__ = ["WIDGET_VIEW", "encode", "read"]


def read(path: Path) -> NotebookNode:
    """Return the notebook in a file."""
    content = path.read_bytes()
    try:
        with warnings.catch_warnings(action="ignore"):  # about the cell ids that it repairs
            return nbformat.reads(content.decode("utf-8-sig", "surrogatepass"), as_version=4)
    except Exception:  # nbformat raises whatever a strange file happens to lead to
        raise ValueError(f"{path} is damaged, or is not a notebook.") from None


def encode(notebook: NotebookNode) -> bytes:
    """Return a notebook as Jupyter would write it."""
    return (nbformat.writes(notebook) + "\n").encode("utf-8", "backslashreplace")
