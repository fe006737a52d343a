"""The course installed from a wheel and from a git URL, each in a new environment of its own."""

import contextlib
import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import time
import venv
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import psutil
import pytest
import requests

from qlib.tools import files, saving
from qlib.tools.edition import has_solutions
from qlib.tools.server import WIDGET_VIEW
from tests.tools.small_course import code, notebook, save

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]
PROJECT = ["pyproject.toml", "README.md", ".gitignore", ".gitattributes", "start.py"]
FOLDERS = ["qlib", "notebooks", "data", "docs"]
PIP = [sys.executable, "-m", "pip", "--disable-pip-version-check"]


@dataclass(frozen=True)
class Installation:
    source: Path
    scripts: Path
    home: Path
    variables: dict

    def qlib(self, *words):
        return run(self.scripts / "qlib", *words, cwd=self.home, env=self.variables)


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=1800, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def copy_project(folder):
    for name in FOLDERS:
        shutil.copytree(ROOT / name, folder / name)
    for name in PROJECT:
        shutil.copy(ROOT / name, folder)


@pytest.fixture(scope="module")
def online(tmp_path_factory):
    probe = [*PIP, "download", "--no-deps", "--retries=1", "--timeout=20", "hatchling"]
    if subprocess.run(probe, cwd=tmp_path_factory.mktemp("probe"), capture_output=True).returncode:
        pytest.skip("pip cannot reach its package index")


@pytest.fixture(scope="module", params=["wheel", "git"])
def installed(request, online, tmp_path_factory):
    if request.param == "git" and not shutil.which("git"):
        pytest.skip("git is not installed")
    place = tmp_path_factory.mktemp(request.param).resolve()
    source, environment, home = place / "source", place / "environment", place / "my course"
    copy_project(source)
    if request.param == "wheel":
        run(*PIP, "wheel", "--no-deps", source, cwd=place)
        [target] = (path.as_uri() for path in place.glob("queueing_course-*.whl"))
    else:
        author = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
        for words in (["init"], ["add", "."], [*author, "commit", "--no-gpg-sign", "-m", "Test"]):
            run("git", *words, cwd=source)
        target = source.as_uri().replace("file://", "git+file://localhost")  # pip wants a host
    venv.create(environment, symlinks=os.name != "nt")
    scripts = environment / ("Scripts" if os.name == "nt" else "bin")
    # The pins are only constraints: the package itself must ask for everything that it needs.
    pins = save(place / "pins.txt", (ROOT / "requirements.txt").read_text().replace("-e .", ""))
    wanted = f"queueing-course[site] @ {target}"
    run(*PIP, "--python", environment, "install", "--no-compile", "-c", pins, wanted)
    source = source.rename(place / "gone")
    home.mkdir()
    private = ["IPYTHONDIR", "JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR"]
    variables = os.environ | {name: str(place / name) for name in private}
    variables |= {"PATH": os.defpath, "PYTHONPATH": "", "JUPYTER_TOKEN": os.urandom(16).hex()}
    variables.pop("PYTHONDONTWRITEBYTECODE", None)  # compile only what is imported, and only once
    yield Installation(source, scripts, home, variables)
    shutil.rmtree(environment, ignore_errors=True)


@pytest.fixture(scope="module")
def lab(installed):
    """Run `qlib lab`, and give a function that sends it a request."""
    command = [installed.scripts / "qlib", "lab", "--no-browser", "--allow-root", "--port", "0"]
    runtime = Path(installed.variables["JUPYTER_RUNTIME_DIR"])
    session = requests.Session()
    session.trust_env = False
    session.headers["Authorization"] = f"token {installed.variables['JUPYTER_TOKEN']}"

    def send(method, path, **options):
        [info] = runtime.glob("jpserver-*.json")
        url = json.loads(info.read_text())["url"]
        assert url.startswith(("http://localhost:", "http://127.0.0.1:"))
        session.cookies.clear()
        return session.request(method, url + path, timeout=120, **options)

    with subprocess.Popen(command, cwd=installed.home, env=installed.variables) as server:
        try:
            deadline = time.monotonic() + 300
            while True:
                assert server.poll() is None and time.monotonic() < deadline, "lab did not start"
                with contextlib.suppress(ValueError, requests.ConnectionError):
                    if send("GET", "api/status").ok:
                        break
                time.sleep(0.2)
            yield send
        finally:
            with contextlib.suppress(psutil.NoSuchProcess):  # on Windows the server is a child
                for child in psutil.Process(server.pid).children(recursive=True):
                    with contextlib.suppress(psutil.NoSuchProcess):
                        child.terminate()
            server.terminate()


def test_lab_lays_the_course_out_and_opens_the_first_notebook(installed, lab):
    names = [path.name for path in files.notebooks_in(installed.source / "notebooks")]
    assert [path.name for path in files.notebooks_in(installed.home / "my_notebooks")] == names
    assert [name[:2] for name in names] == [f"{number:02}" for number in range(14)]
    for name in names:
        cells = lab("GET", f"api/contents/my_notebooks/{name}").json()["content"]["cells"]
        assert cells and not any("BEGIN SOLUTION" in cell["source"] for cell in cells)
    for folder in ("notebooks", "data", "docs"):
        for path in files.files_in(installed.source / folder):
            copy = installed.home / path.relative_to(installed.source)
            assert copy.read_bytes() == path.read_bytes()
    page = lab("GET", "")
    assert page.ok and f"/lab/tree/my_notebooks/{names[0]}" in page.url


def test_lab_needs_its_token_and_uses_its_own_python(installed, lab):
    assert lab("GET", "api/contents", headers={"Authorization": None}).status_code == 403
    [kernel] = lab("GET", "api/kernelspecs").json()["kernelspecs"].values()
    assert Path(kernel["spec"]["argv"][0]).parent == installed.scripts


@pytest.mark.skipif(sys.platform != "linux", reason="it reads Linux's list of loaded libraries")
def test_the_server_leaves_numpy_to_the_kernel(installed, lab):
    [info] = Path(installed.variables["JUPYTER_RUNTIME_DIR"]).glob("jpserver-*.json")
    loaded = Path(f"/proc/{json.loads(info.read_text())['pid']}/maps").read_text()
    assert "/zmq/" in loaded and "/numpy/" not in loaded


def test_a_saved_explorer_keeps_only_its_picture(installed, lab):
    content = notebook(code("explore()"))
    content.metadata.widgets = {}
    bundle = {WIDGET_VIEW: {"model_id": "1"}, "image/png": "AAAA"}
    content.cells[0].outputs = [{"output_type": "display_data", "data": bundle, "metadata": {}}]
    assert lab("PUT", "api/contents/a.ipynb", json={"type": "notebook", "content": content}).ok
    saved = saving.read(installed.home / "a.ipynb")
    assert saved.cells[0].outputs[0].data == {"image/png": "AAAA"} and saved.metadata == {}


def test_notebooks_run_and_find_their_data_and_the_command(installed, lab):
    worked = files.notebooks_in(installed.home / "notebooks")
    with_data = [path for path in worked if "data_file(" in path.read_text(encoding="utf-8")]
    cells = [
        code("from qlib.course import data_file\nprint(data_file('blank_log.csv'))"),
        code("!qlib fresh 01"),
    ]
    own = save(installed.home / "my_notebooks/mine.ipynb", notebook(*cells))
    installed.qlib("refresh", own, worked[0], *with_data[-1:])
    found = saving.read(own).cells[0].outputs[0].text.strip()
    assert Path(found) == installed.home / "data/blank_log.csv"
    assert len(list(own.parent.glob("01_*.ipynb"))) == 2


def test_everything_that_the_notebooks_import_is_installed(installed):
    notebooks = map(saving.read, files.notebooks_in(installed.source / "notebooks"))
    source = "\n".join(c.source for book in notebooks for c in book.cells if c.cell_type == "code")
    imports = set(re.findall(r"^(?:import .+|from \S+ import (?:\([^)]*\)|.+))", source, re.M))
    assert "import simpy" in imports
    python = installed.scripts / "python"
    run(python, "-c", "\n".join(sorted(imports)), cwd=installed.home, env=installed.variables)


def test_a_plain_server_has_the_extension(installed):
    command = [installed.scripts / "jupyter-server", "extension", "list"]
    done = subprocess.run(command, env=installed.variables, capture_output=True, cwd=installed.home)
    assert re.search(rb"queueing_course_server.*OK", done.stdout + done.stderr)


def test_site_has_every_notebook_and_no_solution(installed):
    installed.qlib("site", "web", "--no-solutions")
    site = installed.home / "web"
    for path in files.notebooks_in(installed.source / "notebooks"):
        page = (site / "notebooks" / f"{path.stem}.html").read_text(encoding="utf-8")
        assert 'type="range"' in page and not re.search("<details><summary>(?!Hint)", page)
        assert list(site.glob(f"pictures/{path.stem}/explorer1-1.*"))
        assert not has_solutions(saving.read(site / "downloads" / path.name))
    for name in ("timer.html", "report.html", "_static/mathjax/tex-chtml-full.js"):
        assert (site / name).is_file()


def test_study_runs(installed):
    options = "--arrival-rate 3 --service-rate 4 --hours 50 --replications 10 --seed 1"
    installed.qlib("study", *options.split(), "-o", "study.csv")
    numbers = pd.read_csv(installed.home / "study.csv").select_dtypes("number").round(9).to_numpy()
    assert 0.75 in numbers and 2.25 in numbers  # M/M/1 at load 3/4: the mean wait and mean queue


def test_a_checkout_needs_no_pth_file(online, tmp_path):
    pytest.importorskip("nbgrader", reason='grading needs `pip install -e ".[grade]"`')
    root = tmp_path.resolve() / "Queues [2026] 学生"
    copy_project(root)
    venv.create(root / ".venv", symlinks=os.name != "nt")
    scripts = root / ".venv" / ("Scripts" if os.name == "nt" else "bin")
    run(*PIP, "--python", root / ".venv", "install", "--no-deps", "-e", root)
    [pth] = root.glob(".venv/**/*.pth")
    pth.write_text("")
    pth.with_name("borrowed.pth").write_text(sysconfig.get_path("purelib"))  # the other packages
    commands = sysconfig.get_path("scripts") + os.pathsep + os.defpath
    here = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": "", "PATH": commands}}

    own = f"import qlib; assert qlib.__file__ == {str(root / 'qlib' / '__init__.py')!a}"
    run(scripts / "python", "-c", own, **here)
    assert "handout" in run(scripts / "python", "-m", "qlib", "--help", **here)
    exercise = "### BEGIN SOLUTION\nn = 15\n### END SOLUTION\ncheck('arrivals_per_hour', n)"
    cells = [code(f"{own}\nfrom qlib.course import check"), code(exercise)]
    run(scripts / "qlib", "refresh", save(tmp_path / "a.ipynb", notebook(*cells)), **here)
    run(scripts / "qlib", "release", "week", "a.ipynb", **here)
    work = saving.read(tmp_path / "week/release/week/a.ipynb")
    work.cells[1].source = "n = 15"
    save(tmp_path / "in/student.ipynb", work)
    assert "student: 1 of 1" in run(scripts / "qlib", "grade", "week", "in", **here)
