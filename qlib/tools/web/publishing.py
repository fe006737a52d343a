"""Putting a built site in its folder, without harm to any file that the command did not write.

The folder keeps a list of the site's files with their digests. A later build replaces or removes
exactly those, so a file that someone added, such as CNAME or .git, stays.
"""

import hashlib
import os
from pathlib import Path

from qlib.tools import files

RECORD = ".qlib-site"
HEADING = "Files that `qlib site` wrote, and may replace. Format 1."

Listing = set[tuple[str, str]]
"""Pairs of a file's digest and its name."""


def require_ours(folder: Path) -> Listing:
    """Return the files of the earlier site in a folder. Refuse a folder that may not be written."""
    course = files.course_folder()
    for part in (files.WORKED, "data", "docs", "qlib"):
        if folder.resolve().is_relative_to(course / part):
            raise ValueError(f"{folder} is inside the course's own {part}. Choose another folder.")
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise ValueError(f"DIR must be a folder, but {nearest} is a file.")
    if files.is_empty(folder):
        return set()
    record = folder / RECORD
    lines = record.read_text("utf-8-sig", "replace").splitlines() if record.is_file() else []
    if lines[:1] != [HEADING]:
        raise ValueError(f"{folder} holds files that `qlib site` did not write. Name a new folder.")
    listed = {(line[:64], line[65:]) for line in lines[1:]}
    names = {name for _, name in listed}
    present = _listing(folder, only=names)
    if edited := sorted(name for _, name in present - listed):
        raise ValueError(
            f"{folder / edited[0]} has been changed since `qlib site` wrote it. "
            "Move it away, or name a new folder."
        )
    return present


def publish(site: Path, folder: Path) -> None:
    """Make `folder` hold the files of `site`, and none of an earlier site."""
    old, new = require_ours(folder), _listing(site)
    old_names, new_names = ({name for _, name in listing} for listing in (old, new))
    for name in sorted(new_names - old_names):
        above = [folder / parent for parent in Path(name).parents[:-1]]
        blocking = [path for path in above if path.is_symlink() or path.is_file()]
        for path in [*blocking, folder / name]:
            if os.path.lexists(path):
                raise ValueError(f"{path} is not from `qlib site`, and is in the way. Move it.")
    _record(folder, old | new)  # so that a build that is cut off can be repeated
    for name in old_names - new_names:
        (folder / name).unlink()
        for parent in Path(name).parents[:-1]:
            if not any((folder / parent).iterdir()):
                (folder / parent).rmdir()
    for _, name in sorted(new - old):
        files.write(folder / name, (site / name).read_bytes())
    _record(folder, new)


def _listing(folder: Path, only: set[str] | None = None) -> Listing:
    paths = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*")}
    return {
        (_digest(path), name)
        for name, path in paths.items()
        if path.is_file() and (only is None or name in only)
    }


def _digest(path: Path) -> str:
    # Git may change the line endings of a site that is kept on a branch.
    return hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).hexdigest()


def _record(folder: Path, listing: Listing) -> None:
    lines = [f"{digest} {name}" for digest, name in sorted(listing, key=lambda pair: pair[::-1])]
    files.write(folder / RECORD, "\n".join([HEADING, *lines, ""]).encode())
