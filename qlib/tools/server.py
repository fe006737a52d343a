"""The course's Jupyter server: its one kernel, and what it does to a notebook on saving.

`qlib lab` runs this file as a script, and it imports nothing from qlib. Otherwise every student's
server would hold scipy and pandas, which only the kernel needs.

A widget lives only as long as its kernel. Saved with its view, it opens as an error message, so
the view is dropped and the still picture that was displayed along with it shows instead.
"""

import os
import sys
import sysconfig
from pathlib import Path
from typing import Any

import zmq
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager

WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
ENCRYPTION = "auto" if zmq.has("curve") else "disabled"
"""Encrypt a kernel's messages where that is possible; a kernel warns if they are not."""
STARTS = 2
"""How often to try a kernel. Jupyter picks its ports early, so another program may take one."""


class OwnKernel(KernelSpecManager):
    """Offers one kernel, python3: this very Python, with its commands first on the PATH."""

    def _kernel_dirs_default(self) -> list[str]:
        return []  # with none installed, Jupyter falls back on the Python that it runs in

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        spec = super().get_kernel_spec(kernel_name)
        spec.env = {name: value.replace("$", "$$") for name, value in kernel_variables().items()}
        return spec


def kernel_variables() -> dict[str, str]:
    """Return the variables that lead a kernel to this Python's commands, and to this very qlib."""
    first = {"PATH": sysconfig.get_path("scripts")}
    if ((root := Path(__file__).resolve().parents[2]) / "start.py").is_file():
        first["PYTHONPATH"] = str(root)
    return {
        name: os.pathsep.join(filter(None, [folder, os.environ.get(name)]))
        for name, folder in first.items()
    }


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


if __name__ == "__main__":
    if "--hub" in sys.argv:
        from jupyterhub.singleuser import main
    else:
        from jupyterlab.labapp import main
    sys.argv = ["jupyter-lab", *(word for word in sys.argv[1:] if word != "--hub")]
    main()
