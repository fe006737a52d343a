"""Running notebooks on this environment's Python, whatever other kernels the computer has."""

import atexit
import copy
import warnings
from pathlib import Path

from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode

from qlib.tools.edition import place
from qlib.tools.server import ENCRYPTION, STARTS, OwnKernel

CELL_SECONDS = 600


def execute(notebook: NotebookNode, folder: Path) -> NotebookNode:
    """Run a notebook from top to bottom in a folder, and return a copy with the new outputs.

    A cell that fails raises a ValueError that says which cell it was, and why.
    """
    for _ in range(STARTS):
        if (ran := _attempt(notebook, folder)) is not None:
            return ran
    raise ValueError("The kernel did not start.")


def _attempt(notebook: NotebookNode, folder: Path) -> NotebookNode | None:
    """Run a notebook, or return None if its kernel does not start."""
    started: list[int] = []
    client = NotebookClient(
        copy.deepcopy(notebook),
        km=AsyncKernelManager(
            kernel_name="python3", kernel_spec_manager=OwnKernel(), transport_encryption=ENCRYPTION
        ),
        timeout=CELL_SECONDS,
        startup_timeout=180,
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
        on_cell_start=lambda cell, cell_index: started.append(cell_index),
    )
    try:
        with warnings.catch_warnings():
            # On Windows, zmq says that it needs a thread of its own, and then works as usual.
            warnings.filterwarnings("ignore", "Proactor event loop", RuntimeWarning)
            return client.execute(cwd=str(folder), cleanup_kc=True)
    except CellExecutionError as error:
        raise ValueError(
            f"{place(notebook, started[-1])}: {error.ename}: {error.evalue}"
        ) from error
    except (CellTimeoutError, DeadKernelError) as error:
        why = "the kernel died"
        if isinstance(error, CellTimeoutError):
            why = f"still running after {CELL_SECONDS} seconds"
        raise ValueError(f"{place(notebook, started[-1])}: {why}.") from error
    except RuntimeError:
        if started:
            raise
        atexit.unregister(client._cleanup_kernel)  # it has run, and fails if it runs again
        return None
