"""The pages that Sphinx is given: what they show, what they fold, and what they leave out."""

import re
from html import escape

import pytest
from nbformat.v4 import new_output

from qlib.tools.web import explorers, pages
from qlib.tools.web.lessons import Lesson
from tests.notebooks.course import each_notebook, each_with_exercises, read, tags
from tests.tools.commands.test_no_answers import answers, squeezed
from tests.tools.small_course import code, lesson, notebook, text


def page_of(content, folder, solutions=True):
    return Lesson(folder / "01_a.ipynb", content, folder, solutions, {}).page(lambda text: text)


def unfolded(page):
    return re.sub(r"<details.*?</details>", "", page, flags=re.DOTALL)


@each_with_exercises
def test_answers_are_folded_or_left_out(path, tmp_path):
    worked = read(path)

    def found_in(page):
        page = squeezed(page)
        return [parts for parts in answers(worked) if all(squeezed(p) in page for p in parts)]

    full, bare = page_of(worked, tmp_path), page_of(worked, tmp_path, solutions=False)
    assert found_in(full) == list(answers(worked)) != []
    assert found_in(unfolded(full)) == found_in(bare) == []
    assert "<strong>Right." in full and "<strong>Right." not in unfolded(full) + bare
    assert not re.search("SOLUTION|<details><summary>(?!Hint)|double-click here", bare)


@each_notebook
@pytest.mark.parametrize("solutions", [True, False])
def test_every_picture_is_on_the_page_with_its_alternative_text(path, solutions, tmp_path):
    worked = read(path)
    outputs = [output for cell in worked.cells for output in cell.get("outputs", [])]
    alts = [out.data["text/plain"] for out in outputs if "image/png" in out.get("data", {})]
    alts += re.findall(r"!\[(.*?)\]", "".join(cell.source for cell in worked.cells))
    shown = re.findall(r'<img src="../(.*?)" alt="(.*?)"', page_of(worked, tmp_path, solutions))
    assert sorted(alt for _, alt in shown) == sorted(map(escape, alts)) != []
    assert all((tmp_path / name).stat().st_size > 1000 for name, _ in shown)


@each_notebook
def test_every_notebook_names_a_slider_for_the_web(path):
    assert any(tag.startswith(explorers.TAG) for cell in read(path).cells for tag in tags(cell))


def test_what_a_solution_printed_goes_with_the_solution(tmp_path):
    content = lesson()
    content.cells[2].outputs = [new_output("stream", text="1234")]
    user = code('if ready("double"):\n    print(double(2839))')
    user.outputs = [new_output("stream", text="5678")]
    content.cells.append(user)
    full, bare = page_of(content, tmp_path), page_of(content, tmp_path, solutions=False)
    assert "1234" in full and "1234" not in unfolded(full) and "5678" in unfolded(full)
    assert "1234" not in bare and "5678" not in bare and "uses your own solution" in bare


def test_code_and_printed_text_stay_text(tmp_path):
    cell = code('# Draws <b>.\nprint("""\n```\n""")')
    cell.metadata["jupyter"] = {"source_hidden": True}
    cell.outputs = [new_output("stream", text="<script>\n```\n$a$")]
    page = page_of(notebook(text("# Title"), cell), tmp_path)
    assert "<summary>Code: Draws &lt;b&gt;.</summary>\n\n````python\n" in page
    assert '````{raw} html\n<pre class="result">\n&lt;script&gt;\n```\n$a$</pre>\n````' in page


def test_a_lost_attachment_is_an_error(tmp_path):
    with pytest.raises(ValueError, match="01_a.ipynb has lost its attached picture a.gif"):
        page_of(notebook(text("![A queue](attachment:a.gif)")), tmp_path)


@pytest.mark.parametrize(
    ("link", "becomes"),
    [
        ("[a](01_a.ipynb#The-Rule)", "[a](01_a.md#the-rule)"),
        ("[a](../docs/terms.md)", "[a](../docs/terms.md)"),
        ("[a](../data/timer.html)", '<a href="../timer.html">a</a>'),
        ("[a](../data/my%20log.csv)", '<a href="../data/my%20log.csv">a</a>'),
        ('![a "b"](queue.svg)', '<img src="queue.svg" alt="a &quot;b&quot;">'),
        ("[a](02_left_out.ipynb)", "a"),
        ("[a](../README.md)", "a"),
        ("[a](https://example.org/b.md)", "[a](https://example.org/b.md)"),
        ("$E[X](1-p)$", "$E[X](1-p)$"),
    ],
)
def test_links_lead_to_the_site(link, becomes):
    present = ["notebooks/01_a.ipynb", "notebooks/queue.svg", "docs/terms.md"]
    present += ["data/timer.html", "data/my log.csv"]
    assert pages.relink(link, "notebooks", present) == becomes
