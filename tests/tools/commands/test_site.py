"""`qlib site` on a small course. tests/browser/test_web_edition.py reads the real one."""

import base64
import io
from importlib import metadata
from pathlib import Path

import pytest
from nbformat.v4 import new_output
from PIL import Image

from qlib.tools import saving
from qlib.tools.cli import main
from qlib.tools.web import building
from tests.tools.small_course import code, contents, notebook, save, text

EXPLORER = """from qlib.display import choice, explore, slider

def draw(ax, red, green, unused):
    ax.figure.set_facecolor((red, green, 0))

explore(
    draw,
    "A colour.",
    green=choice("Green", {"off": 0, "on": 1}),
    unused=slider("Unused <b>", 1, 9, value=7),
    red=slider("Red", 0.2, 0.6, step=0.2, value=0.4),
)"""


@pytest.fixture
def course(course):
    save(
        course / "README.md", "| [01](notebooks/01_next.ipynb) | What next? |\n\n## Credits\n\nAll."
    )
    save(course / "docs/glossary.md", "# Terms\n\n## Gap\n\n[The plan](teaching.md)")
    save(course / "docs/teaching.md", "# Teaching\n\nThe answer is x + x, because of variance.")
    return course


@pytest.fixture
def tools():
    pytest.importorskip("sphinx_book_theme", reason="The web edition needs the site extra.")


def with_explorer(course, *tags):
    picture = io.BytesIO()
    Image.new("RGB", (9, 4)).save(picture, "png")
    cell = code(EXPLORER, *tags)
    data = {"image/png": base64.b64encode(picture.getvalue()).decode()}
    cell.outputs = [new_output("display_data", data=data)]
    save(course / "notebooks/01_next.ipynb", notebook(text("# Next"), cell))


def test_without_the_extra_it_says_what_to_install(course, capsys, monkeypatch):
    monkeypatch.setattr(metadata, "distributions", lambda name: [])
    assert main(["site", "out"]) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert "[site]" in line and "-m pip install" in line and "sphinx-book-theme" in line
    assert not Path("out").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["01"], "DIR comes first"),
        (["out", "12"], "no notebook '12'"),
        (["out", "mine/bad.ipynb"], "is damaged"),
        (["mine"], "did not write"),
        (["."], "did not write"),
        (["mine/a.txt"], "is a file"),
        (["mine/a.txt/out"], "is a file"),
        (["../installed/docs/site"], "inside the course's own docs"),
        (["out", "--repository", "javascript:x"], "starts with https://"),
    ],
)
def test_bad_input_gets_one_line_and_writes_nothing(course, capsys, monkeypatch, words, message):
    monkeypatch.setattr(building, "TOOLS", [])
    save(Path("mine/a.txt"), "mine")
    save(Path("mine/bad.ipynb"), "[")
    before = sorted(course.parent.rglob("*"))
    assert main(["site", *words]) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert message in line
    assert sorted(course.parent.rglob("*")) == before


@pytest.mark.slow
def test_a_build_without_solutions_leaves_none_of_an_earlier_build(course, tools):
    def leaks():
        own = {
            path: data for path, data in contents(Path("out")).items() if "_static" not in str(path)
        }
        return {path.name for path, data in own.items() if b"varianc" in data or b"x + x" in data}

    assert main(["site", "out"]) == 0
    assert {"searchindex.js", "01_next.html", "01_next.ipynb", "teaching.html"} <= leaks()
    assert main(["site", "out", "--no-solutions", "--repository", "https://example.org/a?b&c"]) == 0
    assert leaks() == set()
    front = Path("out/index.html").read_text(encoding="utf-8")
    assert 'href="https://example.org/a?b&amp;c"' in front and "What next?" in front
    assert "teaching" not in front and "report.html" not in front
    assert "Add." in saving.read(Path("out/downloads/01_next.ipynb")).cells[3].source


@pytest.mark.slow
def test_each_setting_has_its_own_picture(course, tools):
    with_explorer(course, "web-slider:red", "web-slider:green")
    assert main(["site", "out", "01"]) == 0
    colours = [
        Image.open(f"out/pictures/01_next/explorer1-{k}.png").convert("RGB").getpixel((0, 0))
        for k in range(6)
    ]
    assert colours == [(red, green, 0) for red in (51, 102, 153) for green in (0, 255)]
    page = Path("out/notebooks/01_next.html").read_text(encoding="utf-8")
    assert "<output>0.4</output>" in page and "Unused &lt;b&gt;: 7" in page
    assert [path.name for path in Path("out/downloads").iterdir()] == ["01_next.ipynb"]


@pytest.mark.slow
def test_a_tag_that_names_no_slider_is_explained(course, tools, capsys):
    with_explorer(course, "web-slider:blue")
    assert main(["site", "out"]) == 2
    [line] = capsys.readouterr().err.splitlines()
    assert "01_next.ipynb" in line and "web-slider:blue names none of green, unused, red" in line
    assert not Path("out").exists()
