"""Where the course's files are: beside the package in a checkout, and inside it once installed."""

import os
from pathlib import Path

from qlib.validate import shown


def course_folder() -> Path:
    """Return the folder that holds the course's notebooks/, data/ and docs/."""
    here = Path(__file__).resolve().parent
    return here / "material" if (here / "material").is_dir() else here.parent.parent


def data_file(name: str) -> Path:
    """Return the path of a file in data/, wherever the notebook runs.

    It looks in the data/ beside the notebook, then in the one a folder up, and last in the
    course's own.

    >>> data_file("README.md").parent.name
    'data'
    """
    if not isinstance(name, str | os.PathLike):
        raise TypeError(f"name must be the name of a file, but it is {shown(name)}.")
    folders = [base / "data" for base in (Path.cwd(), Path.cwd().parent, course_folder())]
    for folder in folders:
        if (folder / name).is_file():
            return folder / name
    known = sorted({path.name for folder in folders for path in folder.glob("[!.]*.*")})
    raise FileNotFoundError(f"data/ has no file {str(name)!r}. It has: {', '.join(known)}.")
