"""The pages around the lessons: the front page and the manual, and the links between them all."""

import posixpath
import re
from collections.abc import Collection, Sequence
from html import escape
from pathlib import Path
from string import Template
from urllib.parse import quote, unquote

from qlib.tools import files
from qlib.tools.web.lessons import Lesson

LINK = re.compile(r"(!?)\[([^\[\]]*)\]\(([^\s()#:]+)(#[^\s()]*)?\)")
TIMER, TEACHING = "data/timer.html", "docs/teaching.md"
MANUAL = {
    "For students": ["glossary", "project", "log-format", "troubleshooting"],
    "For instructors": ["teaching", "presenting", "handouts-and-grading", "hosting", "web-edition"],
}
ON_THE_FRONT = "07_"
"""The notebook whose explorer the front page shows."""


def material(*, solutions: bool) -> list[str]:
    """Return the course's files that go on the site, other than the notebooks.

    The teaching guide tells what the lessons ask students to predict, so it counts as a solution.
    """
    course = files.course_folder()
    paths = [
        path for part in ("docs", "data", files.WORKED) for path in files.files_in(course / part)
    ]
    names = [path.relative_to(course).as_posix() for path in paths if path.suffix != ".ipynb"]
    return [name for name in names if solutions or name != TEACHING]


def address(name: str) -> str:
    """Return where a file of the course is on the site. The timer's address is short to type."""
    return "timer.html" if name == TIMER else name


def relink(text: str, home: str, present: Collection[str]) -> str:
    """Redirect the links of a text in the folder `home`. One to a missing page becomes words."""

    def redirect(link: re.Match[str]) -> str:
        image, words, old, anchor = link.groups("")
        target = posixpath.normpath(posixpath.join(home, unquote(old)))
        if target not in present:
            is_a_file = old.startswith("../") or old.endswith((".md", ".ipynb"))
            return words if is_a_file else link[0]  # the rest may be code or a formula
        new = quote(posixpath.relpath(f"/{address(target)}", f"/{home}"))
        if target.endswith((".md", ".ipynb")):
            return f"[{words}]({posixpath.splitext(new)[0]}.md{anchor.lower()})"
        if image:
            return f'<img src="{new}" alt="{escape(words)}">'
        return f'<a href="{new}{escape(anchor)}">{words}</a>'

    return LINK.sub(redirect, text)


def front_page(
    lessons: Sequence[Lesson], present: Collection[str], repository: str | None, report: bool
) -> str:
    """Return the front page. The notebooks' questions and the credits are those of the README."""
    readme = (files.course_folder() / "README.md").read_text(encoding="utf-8")
    questions = dict(re.findall(rf"\({files.WORKED}/(\S+)\) \| (.+) \|", readme))
    rows = [
        f"| [{each.title}]({files.WORKED}/{quote(each.path.name)})<br>"
        f"{questions.get(each.path.name, '')} | {each.download('Download', root='')} |"
        for each in lessons
    ]
    shown = [each for each in lessons if each.path.name.startswith(ON_THE_FRONT)]
    sample = [each.explorer(name, "") for each in shown for name in list(each.recordings)[:1]]
    page = Template(Path(__file__).with_name("front.md").read_text(encoding="utf-8")).substitute(
        first=f"{files.WORKED}/{quote(lessons[0].path.stem)}.html",
        source=(
            f'from <a href="{escape(repository)}">its repository</a>'
            if repository
            else "from your instructor, or from its repository"
        ),
        sample="".join(
            "## Try it\n\nPassengers arrive for an hour to check in for a flight. "
            "How many desks do they need, if a good day is one on which nobody waits "
            f"10 minutes or more?\n\n{figure}"
            for figure in sample
        ),
        rows="\n".join(rows),
        report=' Here is <a href="report.html">a report on a simulated log</a>.' * report,
        guide=f"The [teaching guide]({TEACHING}) has plans for a term and for half a day. "
        * (TEACHING in present),
        credits="".join(re.findall(r"^## Credits\n.*?(?=^## |\Z)", readme, re.M | re.S)),
    )
    return relink(page, "", present) + _contents(lessons, present)


def _contents(lessons: Sequence[Lesson], present: Collection[str]) -> str:
    """Return the lists from which Sphinx makes the side bar."""
    pages = [name.removesuffix(".md") for name in sorted(present) if name.endswith(".md")]
    groups = {"The notebooks": [f"{files.WORKED}/{each.path.stem}" for each in lessons]}
    for caption, names in MANUAL.items():
        groups[caption] = [f"docs/{name}" for name in names if f"docs/{name}" in pages]
    rest = set(pages).difference(*groups.values())
    groups["To look up"] = sorted(
        rest, key=lambda name: (name != "docs/reference", name[:2] == "da", name)
    )
    return "".join(
        f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n" + "\n".join(names) + "\n```\n"
        for caption, names in groups.items()
        if names
    )
