"""Set the course up and open it.

    python start.py [OPTIONS]         open JupyterLab; the options go to `qlib lab`
    python start.py test [OPTIONS]    run the tests; --all adds the slow ones, the rest go to pytest

Everything is installed in the folder .venv beside this file. Only the first start needs a network.
"""

import hashlib
import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

# Keep this file to syntax that Python 3.6 can read, so that an old Python gets this far.
if sys.version_info < (3, 11):  # noqa: UP036
    sys.exit(f"This course needs Python 3.11 or later, and this is {sys.version.split()[0]}.")

WINDOWS = os.name == "nt"
ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / "Scripts" / "python.exe" if WINDOWS else VENV / "bin" / "python"
RECORD = VENV / "course.json"
HELP = "See docs/troubleshooting.md."
LONGEST_FOLDER = 95  # Windows allows 259 characters in a path, and JupyterLab's files take over 160

# Run by the Python in .venv. It prints each package's version, and whether all its files are there.
SURVEY = """
import csv, importlib.metadata, json, os, sys
import pip._internal.cli.main
assert sys.version_info >= (3, 11) and sys.prefix != sys.base_prefix
packages = {}
for package in importlib.metadata.distributions():
    home = str(package.locate_file(""))
    files = [row[0] for row in csv.reader((package.read_text("RECORD") or "").splitlines()) if row]
    lost = [f for f in files if not f.endswith(".pyc") and not os.path.exists(f"{home}/{f}")]
    about = package.metadata
    packages[about["Name"].lower()] = [about["Version"], bool(files) and not lost]
print(json.dumps(packages))
"""


def main(arguments: list[str]) -> int:
    if arguments in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    testing = arguments[:1] == ["test"]
    set_up(testing)
    if testing:
        return hand_over(["pytest", "-n", "auto", "--dist", "loadfile", *arguments[1:]])
    return hand_over(["qlib", "lab", *arguments])


def set_up(testing: bool) -> None:
    """Make sure that .venv is whole and holds what the requirements ask for."""
    wanted = b"".join((ROOT / name).read_bytes() for name in ("requirements.txt", "pyproject.toml"))
    fingerprint = hashlib.sha256(wanted).hexdigest()
    record = read_record()
    # An environment's commands hold its full path, so it does not survive a move.
    packages = survey() if is_here(record.get("folder", ROOT)) else {}
    if not packages:
        create()
        record = {}

    damaged = [name for name, (_, whole) in packages.items() if not whole]
    others = [f"{name}=={packages[name][0]}" for name in damaged if name != "queueing-course"]
    if others:
        say(f"Repairing {', '.join(others)}.")
        install("--ignore-installed", "--no-deps", *others)

    current = record.get("fingerprint") == fingerprint and "queueing-course" not in damaged
    if current and set(record["packages"]) <= set(packages) and record["testing"] >= testing:
        return
    what = "the course and its test tools" if testing else "the course"
    say(f"Installing {what}. This needs a network, and can take a few minutes.")
    install("-r", "requirements.txt", *(["-e", ".[test]"] if testing else []))
    # On Windows, Python 3.11 may not even start if a .pth file is not ASCII. qlib needs none.
    for path in VENV.glob("[Ll]ib/**/site-packages/*queueing_course*.pth"):
        if not path.read_bytes().isascii():
            path.write_bytes(b"")
    write_record(fingerprint=fingerprint, testing=testing, packages=sorted(survey()))


def is_here(folder: "str | Path") -> bool:
    """Say whether a path leads to the course. macOS allows it in capital or small letters."""
    try:
        return ROOT.samefile(folder)
    except (OSError, TypeError, ValueError):
        return False


def survey() -> dict[str, tuple[str, bool]]:
    """Return what is installed in .venv, or nothing if its Python or its pip does not work."""
    try:
        done = subprocess.run([PYTHON, "-I", "-c", SURVEY], capture_output=True, check=True)
        return json.loads(done.stdout)
    except (OSError, ValueError, subprocess.CalledProcessError):
        return {}


def create() -> None:
    if WINDOWS and VENV in Path(sys.executable).resolve().parents:  # it cannot delete itself
        sys.exit(
            "The folder .venv must be made again, but this Python runs from it. "
            "Close this terminal, delete the folder .venv, and start again in a new terminal."
        )
    if os.path.lexists(VENV):
        say("The folder .venv is broken or has moved. Making it again; your notebooks are safe.")
        if VENV.is_symlink() or VENV.is_file():
            VENV.unlink()
        else:
            shutil.rmtree(VENV)
    else:
        say("Making a Python environment for the course in the folder .venv.")
    base = getattr(sys, "_base_executable", sys.executable)  # we may have run from the old .venv
    if subprocess.call([base, "-m", "venv", VENV], env=environment()):
        sys.exit(f"Python could not make .venv. On Debian or Ubuntu, install python3-venv. {HELP}")
    write_record()


def install(*arguments: str) -> None:
    pip = [str(PYTHON), "-m", "pip", "install", "--disable-pip-version-check", "--prefer-binary"]
    if subprocess.call([*pip, *arguments], cwd=ROOT, env=environment()):
        if WINDOWS and len(str(ROOT)) > LONGEST_FOLDER:
            sys.exit(
                "The installation failed, perhaps because the path of this folder is too long for "
                f"Windows. Move the course to a folder such as C:\\queues, and start again. {HELP}"
            )
        sys.exit(f"The installation failed. Check your network, and start again. {HELP}")


def read_record() -> dict:
    try:
        return dict(json.loads(RECORD.read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def write_record(**facts: object) -> None:
    RECORD.write_text(json.dumps({"folder": str(ROOT), **facts}), encoding="utf-8")


def environment() -> dict[str, str]:
    """Return the variables of an activated .venv, less those that lead to other packages."""
    misleading = ("PYTHONHOME", "PYTHONPATH")
    variables = {name: value for name, value in os.environ.items() if name not in misleading}
    path = str(PYTHON.parent) + os.pathsep + os.environ.get("PATH", os.defpath)
    return variables | {"VIRTUAL_ENV": str(VENV), "PATH": path, "PIP_USER": "0"}


def hand_over(arguments: list[str]) -> int:
    """Run a module in .venv, and leave Ctrl+C to it."""
    command = [str(PYTHON), "-m", *arguments]
    os.chdir(ROOT)
    if not WINDOWS:
        os.execve(PYTHON, command, environment())
    process = subprocess.Popen(command, env=environment())
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    return process.wait()


def say(message: str) -> None:
    print(message, flush=True)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit("Stopped. Start again to carry on.")
    except OSError as error:
        sys.exit(f"{error}. {HELP}")
