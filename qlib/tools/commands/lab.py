"""Open the course in JupyterLab. Your own copies are in DIR/my_notebooks, and are never replaced.

DIR is the current folder unless you give another. Other options go to JupyterLab, such as
--port=9000 or --no-browser. With --hub, this is a student's server on a JupyterHub.
"""

import argparse
import importlib.util
import os
import signal
import subprocess
import sys
from pathlib import Path

from jupyter_server.serverapp import flags as server_flags
from jupyterlab.labapp import LabApp

from qlib.tools import files, revisions, server, workspace

SETTINGS = Path(__file__).resolve().parent.parent / "settings"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [DIR] [--hub] [JupyterLab's options]"


def run(args: argparse.Namespace) -> None:
    hub = "--hub" in args.words
    if hub and not (importlib.util.find_spec("jupyterhub") and "JUPYTERHUB_USER" in os.environ):
        raise ValueError("--hub is for a server that JupyterHub starts. See docs/hosting.md.")
    folder, options = split([word for word in args.words if word != "--hub"])
    if new := workspace.prepare(folder):
        print(f"Wrote {len(new)} of your notebooks to {folder / files.OWN}", flush=True)
    if notice := revisions.notice(folder / files.OWN):
        print(notice, flush=True)
    os.chdir(folder)
    # JupyterLab refuses a setting that is given twice, so the user's own takes the place of ours.
    given = {option.partition("=")[0] for option in options}
    settings = _settings(folder, hub)
    ours = [f"{name}={value}" for name, value in settings.items() if name not in given]
    command = [sys.executable, "-P", server.__file__, *ours, *options, *(["--hub"] if hub else [])]
    if os.name != "nt":
        os.execv(sys.executable, command)
    process = subprocess.Popen(command)  # Windows cannot replace a process
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the server
    sys.exit(process.wait())


def split(words: list[str]) -> tuple[Path, list[str]]:
    """Tell the folder from JupyterLab's options and their values.

    >>> folder, options = split(["--port", "9000", "--no-browser", "class"])
    >>> folder.name, options
    ('class', ['--port', '9000', '--no-browser'])
    """
    flags = {*server_flags, *LabApp.flags}
    folders, options = [], []
    for before, word in zip(["", *words], words, strict=False):
        is_value = before.startswith("-") and "=" not in before and before.lstrip("-") not in flags
        if is_value or word.startswith("-"):
            options.append(word)
        else:
            folders.append(Path(word).expanduser().resolve())
    if len(folders) > 1:
        raise ValueError("DIR must be one folder. Put quotes round a name with spaces in it.")
    if folders and folders[0].is_file():
        raise ValueError(f"DIR must be a folder, but {folders[0]} is a file.")
    return folders[0] if folders else workspace.default_folder(), options


def _settings(folder: Path, hub: bool) -> dict[str, object]:
    first = f"/lab/tree/{files.OWN}/{files.worked_notebooks()[0].name}"
    return {
        "--ServerApp.root_dir": folder,
        # On a hub JupyterLab is only an extension, and the server chooses the first page.
        "--ServerApp.default_url" if hub else "--LabApp.default_url": first,
        "--LabApp.app_settings_dir": SETTINGS,
        "--ContentsManager.pre_save_hook": "__main__.before_save",
        "--ServerApp.kernel_spec_manager_class": "__main__.OwnKernel",
        "--MappingKernelManager.transport_encryption": server.ENCRYPTION,
        "--LanguageServerManager.autodetect": False,  # the search is slow, and finds none we use
    }
