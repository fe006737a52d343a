"""Keeps the course's still pictures in a server that `qlib lab` did not start.

A widget that is saved with its view opens as "model not found" once its kernel has gone. So in a
plain `jupyter lab` or `jupyter notebook` too, the view is dropped on saving. Such a server is used
for other work as well: notebooks without qlib, and widgets without a still form, are left alone.

pip installs a copy of this file as the module `queueing_course_server`, outside qlib, so that the
server does not load numpy and pandas. A change takes effect at the next installation.
"""

from typing import Any

WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
STILL_FORMS = {"image/png", "text/html"}


def keep_still_pictures(model: dict[str, Any], **_: object) -> None:
    """Drop the view of each widget that has a still form, if the notebook uses qlib."""
    if model.get("type") != "notebook" or not model.get("content"):
        return
    code = [cell for cell in model["content"].get("cells", []) if cell.get("cell_type") == "code"]
    if any("qlib" in "".join(cell.get("source", "")) for cell in code):
        for cell in code:
            for output in cell.get("outputs", []):
                if STILL_FORMS & output.get("data", {}).keys():
                    output["data"].pop(WIDGET_VIEW, None)


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": __name__}]


def _load_jupyter_server_extension(server: Any) -> None:
    server.contents_manager.register_pre_save_hook(keep_still_pictures)
