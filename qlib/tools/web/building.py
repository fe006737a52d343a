"""Building the site in a scratch folder: compute the pictures, write the pages, run Sphinx."""

import contextlib
import os
import posixpath
import re
import shutil
import subprocess
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from importlib import metadata
from pathlib import Path

import psutil

from qlib.tools import files, saving
from qlib.tools.web import explorers, pages
from qlib.tools.web.lessons import Lesson
from qlib.tools.workspace import student_copy

TOOLS = ["sphinx", "myst-parser", "sphinx-book-theme", "sphinx-mathjax-offline"]
MOST_KERNELS = 4


def require_tools() -> None:
    """Say what to install, unless the `site` extra is there."""
    if any(not list(metadata.distributions(name=name)) for name in TOOLS):
        course = files.course_folder()
        what = f'-e "{course}[site]"' if files.is_checkout(course) else " ".join(TOOLS)
        raise ValueError(
            "The web edition needs the course's [site] extra. Install it with: "
            f'"{sys.executable}" -m pip install {what}'
        )


def build(paths: Sequence[Path], scratch: Path, *, solutions: bool, repository: str | None) -> Path:
    """Build the site of these worked notebooks below `scratch`, and return its folder."""
    source, site = scratch / "source", scratch / "site"
    for path in paths:  # first, so that a damaged notebook is named at once
        edition = student_copy(path, solutions=solutions)
        files.write(site / "downloads" / path.name, saving.encode(edition))
    lessons = [Lesson(path, saving.read(path), site, solutions, {}) for path in paths]
    _record(lessons, scratch / "runs")
    if reports := sorted(scratch.glob("runs/*/report.html")):
        shutil.copyfile(reports[0], site / "report.html")

    material = pages.material(solutions=solutions)
    present = {*material, *(f"{files.WORKED}/{path.name}" for path in paths)}
    for name in material:
        content = (files.course_folder() / name).read_bytes()
        if name.endswith(".md"):
            text = pages.relink(content.decode("utf-8-sig"), posixpath.dirname(name), present)
            files.write(source / name, text.encode())
        else:
            files.write(site / pages.address(name), content)
    for lesson in lessons:
        text = lesson.page(partial(pages.relink, home=files.WORKED, present=present))
        files.write(source / files.WORKED / f"{lesson.path.stem}.md", text.encode())
    front = pages.front_page(lessons, present, repository, report=bool(reports))
    files.write(source / "index.md", front.encode())

    print("Writing the pages.", flush=True)
    _run_sphinx(source, site, scratch / "doctrees")
    _copy_mathjax(site / "_static" / "mathjax")
    return site


def _record(lessons: Sequence[Lesson], runs: Path) -> None:
    def record(lesson: Lesson) -> str:
        try:
            lesson.recordings = explorers.record(
                lesson.notebook, runs / lesson.path.stem, lesson.site / lesson.pictures
            )
        except ValueError as error:
            # The heading holds for the author's notebook too, but the number of the cell does not.
            reason = re.sub(r"^cell \d+(, |: )", "", str(error))
            raise ValueError(f"{lesson.path.name}, {reason}") from None
        return lesson.path.name

    print("Computing the pictures for the sliders. This can take a few minutes.", flush=True)
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, MOST_KERNELS))
    try:
        for name in pool.map(record, lessons):
            print(f"  {name}", flush=True)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        # After an error or Ctrl+C, do not wait for the kernels that are still at work.
        for child in psutil.Process().children(recursive=True):
            with contextlib.suppress(psutil.Error):
                if Path(child.cwd()).is_relative_to(runs):
                    child.kill()
        pool.shutdown()


def _run_sphinx(source: Path, site: Path, doctrees: Path) -> None:
    """Its warnings, such as of a link that leads nowhere, are passed on."""
    options = ["--quiet", "--no-color", "-c", str(Path(__file__).parent), "-d", str(doctrees)]
    done = subprocess.run(
        [sys.executable, "-X", "utf8", "-m", "sphinx", *options, str(source), str(site)],
        cwd=source,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    said = done.stderr.replace(f"{source}{os.sep}", "").strip()
    if done.returncode:
        raise ValueError(f"Sphinx could not build the site: {said}")
    if said:
        print(said, file=sys.stderr)


def _copy_mathjax(folder: Path) -> None:
    """Copy the one script and the fonts that the formulas need: a tenth of the package."""
    package = metadata.distribution("sphinx-mathjax-offline")
    mathjax = Path(str(package.locate_file("sphinx-mathjax-offline/static/mathjax")))
    for path in [mathjax / "tex-chtml-full.js", *mathjax.glob("output/chtml/fonts/woff-v2/*")]:
        files.write(folder / path.relative_to(mathjax), path.read_bytes())
