"""Notebooks on disk.

A widget lives only as long as its kernel. Saved with its view, it opens as an error message, so
the view is dropped and the still picture that was displayed along with it shows instead.
"""

from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode

WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"


def read(path: Path) -> NotebookNode:
    """Return the notebook in a file."""
    try:
        return nbformat.reads(path.read_text(encoding="utf-8-sig"), as_version=4)
    except (ValueError, AttributeError, TypeError, nbformat.ValidationError):
        raise ValueError(f"{path} is damaged, or is not a notebook.") from None


def encode(notebook: NotebookNode) -> bytes:
    """Return a notebook as Jupyter would write it."""
    return (nbformat.writes(notebook) + "\n").encode()


def drop_widgets(notebook: dict[str, Any]) -> None:
    """Remove the widgets' views and state from a notebook, in place."""
    notebook.get("metadata", {}).pop("widgets", None)
    for cell in notebook.get("cells", []):
        for output in cell.get("outputs", []):
            output.get("data", {}).pop(WIDGET_VIEW, None)


def before_save(model: dict[str, Any], **_: object) -> None:
    """Drop the widgets from each notebook that JupyterLab saves."""
    if model.get("type") == "notebook" and model.get("content"):
        drop_widgets(model["content"])
