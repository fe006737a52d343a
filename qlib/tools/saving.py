"""Notebooks on disk."""

from pathlib import Path

import nbformat
from nbformat import NotebookNode

from qlib.tools.server import WIDGET_VIEW

__all__ = ["WIDGET_VIEW", "encode", "read"]


def read(path: Path) -> NotebookNode:
    """Return the notebook in a file."""
    try:
        return nbformat.reads(path.read_text(encoding="utf-8-sig"), as_version=4)
    except (ValueError, AttributeError, TypeError, nbformat.ValidationError):
        raise ValueError(f"{path} is damaged, or is not a notebook.") from None


def encode(notebook: NotebookNode) -> bytes:
    """Return a notebook as Jupyter would write it."""
    return (nbformat.writes(notebook) + "\n").encode()
