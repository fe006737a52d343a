"""A notebook as a page of MyST Markdown.

The cells are those of the student edition, and the outputs are those saved in the worked edition.
What an exercise's own cell printed is part of its solution, and is folded or left out with it.
"""

import base64
import io
import re
from collections.abc import Callable
from dataclasses import dataclass
from html import escape
from pathlib import Path
from urllib.parse import quote

from nbformat import NotebookNode
from PIL import Image

from qlib.tools import files, stubs
from qlib.tools.edition import YOUR_ANSWER, student_edition, tagged
from qlib.tools.web import explorers
from qlib.tools.web.explorers import Recording, calls

PICTURES = {"image/png": "png", "image/jpeg": "jpg", "image/gif": "gif", "image/svg+xml": "svg"}
UNSEEN_CAPTION = re.compile(r"<div style=\"position:absolute[^>]*>Picture: [^<]*</div>")
ATTACHED = re.compile(r"!\[([^\]]*)\]\(attachment:([^)\s]+)\)")


@dataclass
class Lesson:
    """A worked notebook on its way to the site, whose ready-made files are in `site`."""

    path: Path
    notebook: NotebookNode
    site: Path
    solutions: bool
    recordings: dict[str, Recording]

    def __post_init__(self) -> None:
        for number, cell in enumerate(self.notebook.cells, start=1):
            cell.setdefault("id", f"cell-{number}")  # an old notebook has none

    @property
    def title(self) -> str:
        prose = "\n".join(c.source for c in self.notebook.cells if c.cell_type == "markdown")
        return (re.findall(r"^# (.+)", prose, re.MULTILINE) or [self.path.stem])[0]

    @property
    def pictures(self) -> str:
        return f"pictures/{self.path.stem}"

    def download(self, words: str, root: str = "../") -> str:
        """Return a link to the student edition."""
        return f'<a href="{root}downloads/{quote(self.path.name)}" download>{words}</a>'

    def page(self, relink: Callable[[str], str]) -> str:
        """Return the page, and write its pictures. `relink` redirects the links of a text."""
        saved = {cell.id: cell for cell in self.notebook.cells}
        parts, result = [], ""
        for cell in student_edition(self.notebook, solutions=self.solutions).cells:
            if cell.cell_type == "code":
                worked = saved[cell.id]
                outputs = self._outputs(worked, cell.id)
                result = outputs if stubs.blocks(worked.source) else ""
                parts += [_code(cell), "" if result else outputs]
            elif cell.cell_type == "markdown" and cell.source != YOUR_ANSWER:
                text = self._with_attachments(relink(cell.source), cell)
                if tagged(cell, "solution"):
                    inside, end, after = text.rpartition("</details>")
                    text, result = f"{inside}\n\n{result}\n\n{end}{after}", ""
                parts.append(text)
        before, heading, after = "\n\n".join(parts).partition(f"# {self.title}\n")
        notice = (
            '<p class="notice">You are reading the web edition. To run the cells and check your '
            f"answers, {self.download('download this notebook')} and open it in "
            '<a href="../index.html#how-to-start">the installed course</a>.</p>'
        )
        return f"# {self.title}\n\n{notice}\n\n{before}\n\n{after}\n"

    def explorer(self, name: str, root: str) -> str:
        """Return the live figure of the cell with this id, for a page that is below `root`."""
        recording, folder = self.recordings[name], root + quote(self.pictures)
        (cell,) = [cell for cell in self.notebook.cells if cell.id == name]
        stills = [out for out in cell.outputs if "image/png" in out.get("data", {})]
        if not stills:
            raise ValueError(
                f"An explorer has no saved picture. Run `qlib refresh` on {self.path}."
            )
        still = self._picture(stills[-1].data, recording["stem"], recording["alt"], root)
        link = self.download(f"notebook {escape(self.path.stem[:2])}", root)
        return explorers.figure(recording, folder, still, link)

    def _outputs(self, cell: NotebookNode, name: str) -> str:
        if name in self.recordings:
            return self.explorer(name, "../")
        outputs, note = cell.outputs, ""
        if not self.solutions and stubs.blocks(cell.source):
            return ""
        if not self.solutions and calls(cell, "ready"):
            # It runs the student's code, and so what it prints may be the answer.
            outputs = [out for out in outputs if PICTURES.keys() & out.get("data", {})]
            note = "" if outputs else "This cell uses your own solution. To see its result"
        elif calls(cell, "explore"):
            note = "This is a still picture. To move its sliders"
        parts = [self._output(out, f"{name}-{k}") for k, out in enumerate(outputs)]
        if note:
            link = self.download("this notebook")
            parts.append(f'<p class="caption">{note}, run {link} in JupyterLab.</p>')
        return "\n\n".join(filter(None, parts))

    def _output(self, output: NotebookNode, name: str) -> str:
        data = output.get("data", {})
        if PICTURES.keys() & data:
            alt = output.metadata.get("image/png", {}).get("alt") or data.get("text/plain", "")
            return f'<div class="picture">{self._picture(data, name, alt)}</div>'
        if "text/html" in data:
            html = re.sub(r"<style scoped>.*?</style>", "", data["text/html"], flags=re.DOTALL)
            if UNSEEN_CAPTION.fullmatch(html):  # here the picture itself has that text
                return ""
            return _fenced("{raw} html", f'<div class="result">{html}</div>')
        if text := data.get("text/markdown") or data.get("text/latex"):
            return text
        if output.output_type == "error":
            data = {"text/plain": f"{output.ename}: {output.evalue}"}
        text = output.get("text") or data.get("text/plain", "")
        return _fenced("{raw} html", f'<pre class="result">\n{escape(text.rstrip())}</pre>')

    def _with_attachments(self, text: str, cell: NotebookNode) -> str:
        attachments = cell.get("attachments", {})

        def picture(link: re.Match[str]) -> str:
            if not PICTURES.keys() & attachments.get(link[2], {}):
                raise ValueError(f"{self.path.name} has lost its attached picture {link[2]}.")
            name = f"{cell.id}-{list(attachments).index(link[2])}"
            return self._picture(attachments[link[2]], name, link[1])

        return ATTACHED.sub(picture, text)

    def _picture(self, data: NotebookNode, name: str, alt: str, root: str = "../") -> str:
        kind = next(kind for kind in PICTURES if kind in data)
        if kind == "image/svg+xml":
            content, size = data[kind].encode(), ""
        else:
            content = base64.b64decode(data[kind])
            size = ' width="{}" height="{}"'.format(*Image.open(io.BytesIO(content)).size)
        place = f"{self.pictures}/{name}.{PICTURES[kind]}"
        files.write(self.site / place, content)
        return f'<img src="{root}{quote(place)}" alt="{escape(" ".join(alt.split()))}"{size}>'


def _code(cell: NotebookNode) -> str:
    code = _fenced("python", cell.source) if cell.source.strip() else ""
    if not cell.metadata.get("jupyter", {}).get("source_hidden"):
        return code
    first = cell.source.partition("\n")[0]
    label = escape(f"Code: {first.lstrip('# ')}" if first.startswith("#") else "Code")
    return f'<details class="code"><summary>{label}</summary>\n\n{code}\n\n</details>'


def _fenced(language: str, text: str) -> str:
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{fence}{language}\n{text}\n{fence}"
