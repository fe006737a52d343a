"""The whole web edition, served from a sub-path and read in Chromium with nothing else in reach."""

import re
import subprocess
import sys
from urllib.parse import unquote, urldefrag, urljoin

import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect

from qlib.tools import saving
from qlib.tools.workspace import student_copy
from tests.browser import web
from tests.notebooks.course import PATHS, ROOT, each_notebook

pytestmark = pytest.mark.slow

PAGES = ["index.html", "search.html", "timer.html", "report.html", "data/README.html"]
PAGES += [f"notebooks/{path.stem}.html" for path in PATHS]
PAGES += [f"docs/{path.stem}.html" for path in sorted(ROOT.glob("docs/*.md"))]
SOON = {"timeout": 60_000}


@pytest.fixture(scope="module")
def site(browser, tmp_path_factory):
    pytest.importorskip("sphinx_book_theme", reason="The web edition needs the site extra.")
    folder = tmp_path_factory.mktemp("web") / "my site"
    done = subprocess.run([sys.executable, "-m", "qlib", "site", folder], capture_output=True)
    assert done.returncode == 0 and b"WARNING" not in done.stderr, done.stderr
    return folder


@pytest.fixture(scope="module")
def base(site):
    with web.serve(site) as base:
        yield base


@pytest.fixture
def page(browser, base):
    with web.reader(browser, base) as (page, troubles):
        yield page
        assert troubles == []


def looks(figure):
    """Return what the figure shows, once it has arrived."""
    return figure.locator(".screen").evaluate(
        """async screen => {
            const image = screen.querySelector('img');
            if (!image) return screen.innerHTML;
            await image.decode();
            const canvas = document.createElement('canvas');
            [canvas.width, canvas.height] = [image.naturalWidth, image.naturalHeight];
            canvas.getContext('2d').drawImage(image, 0, 0);
            return canvas.toDataURL();
        }"""
    )


def test_the_site_is_these_pages_and_is_small(site):
    pages = {path.relative_to(site).as_posix() for path in site.rglob("*.html")}
    assert {name for name in pages if not name.startswith("_static/")} == set(PAGES)
    assert sum(path.stat().st_size for path in site.rglob("*")) < 60e6


@pytest.mark.parametrize("screen", [web.LAPTOP, web.PHONE], ids=["laptop", "phone"])
def test_every_page_shows_its_formulas_and_pictures_and_fits(browser, base, screen):
    faults = {}
    with web.reader(browser, base, screen) as (page, troubles):
        for name in PAGES:
            page.goto(base + name)
            assert page.locator("article details[open]").count() == 0
            faults[name] = page.evaluate(web.FAULTS)
    assert {name: found for name, found in faults.items() if found} == {}
    assert troubles == []


def test_the_search_for_faults_finds_them(page, base):
    page.goto(f"{base}notebooks/{PATHS[1].stem}.html")
    page.evaluate(
        r"""async () => {
            await MathJax.startup.promise;
            document.querySelector('article').insertAdjacentHTML('beforeend',
                '<p>$x^2$</p><span class="math">\\(\\nosuch\\)</span><img>' +
                '<p style="width:200vw">Wide.</p>');
            await MathJax.typesetPromise();
        }"""
    )
    kinds = {fault.partition(":")[0] for fault in page.evaluate(web.FAULTS)}
    assert kinds >= {"raw text", "not typeset", "no picture", "no alternative text", "cut off"}


def test_no_link_is_dead(site):
    soups = {name: BeautifulSoup((site / name).read_bytes(), "html.parser") for name in PAGES}
    places = {name: {tag["id"] for tag in soup.select("[id]")} for name, soup in soups.items()}
    followed = 0
    for name, soup in soups.items():
        for link in soup.select("a[href]:not([href^='https://'])"):
            address, anchor = urldefrag(urljoin(f"/sub/{name}", link["href"]))
            target = unquote(address).removeprefix("/sub/")
            assert not target.startswith("/") and (site / target).is_file(), (name, link)
            assert not anchor or unquote(anchor) in places[target], (name, link)
            followed += 1
    assert followed > 1000


@each_notebook
def test_each_control_changes_its_picture(page, base, path):
    page.goto(f"{base}notebooks/{path.stem}.html")
    figures = page.locator("figure.explorer").all()
    assert page.locator("figure.explorer [data-stops] [type=range]").count() > 0
    for figure in figures:
        if figure.locator(".clock").count():
            figure.get_by_role("button", name="Play").click()
            first = figure.locator("svg text").first.text_content()
            expect(figure.locator("svg text").first).not_to_have_text(first, **SOON)
            figure.get_by_role("button", name="Pause").click()
        for control in figure.locator("[data-stops]").all():
            seen = []
            for end, key in [(0, "Home"), (-1, "End")]:
                if control.locator("[type=radio]").count():
                    control.locator("label").nth(end).click()
                else:
                    control.locator("input").press(key)
                expect(figure).not_to_have_attribute("aria-busy", "true", **SOON)
                seen.append(looks(figure))
            assert seen[0] != seen[1]
    calls = sum(
        len(re.findall(r"^(explore|animate)\(", c.source, re.M)) for c in saving.read(path).cells
    )
    assert page.get_by_text("This is a still picture").count() == calls - len(figures)


@pytest.mark.parametrize("screen", [web.LAPTOP, web.PHONE], ids=["laptop", "phone"])
def test_the_first_screen_says_how_to_start_and_leads_to_a_lesson(browser, base, screen):
    with web.reader(browser, base, screen) as (page, _):
        page.goto(base)
        expect(page.locator("pre", has_text="python start.py")).to_be_in_viewport(ratio=0.9)
        if screen == web.PHONE:
            page.locator("button.primary-toggle:visible").click()
        page.locator("nav a:visible", has_text="03 Confidence").click()
        expect(page).to_have_title(re.compile("^03 Confidence"), **SOON)


def test_search_finds_a_term(page, base):
    page.goto(f"{base}search.html?q=Khinchine")
    result = page.locator("ul.search li", has_text="06 G/G/1").locator(".context").first
    expect(result).to_contain_text("Khinchine", **SOON)
    assert "\\" not in page.locator("ul.search").inner_text()


def test_the_downloads_are_the_student_notebooks(page, base, site):
    page.goto(base)
    links = page.get_by_role("link", name="Download", exact=True)
    assert links.count() == len(PATHS)
    with page.expect_download() as download:
        links.nth(3).click()
    assert download.value.suggested_filename == PATHS[3].name
    for path in PATHS:
        assert saving.read(site / "downloads" / path.name) == student_copy(path)


def test_it_works_from_a_disk_too(browser, site):
    with web.reader(browser, site.as_uri()) as (page, troubles):
        page.goto((site / "notebooks" / f"{PATHS[0].stem}.html").as_uri())
        page.get_by_role("button", name="Play").click()
        expect(page.locator(".screen svg")).to_be_visible(**SOON)
    assert troubles == []


def test_a_picture_that_does_not_arrive_is_not_replaced_by_the_old_one(browser, base):
    with web.reader(browser, base) as (page, _):
        page.goto(base)
        page.route("**/explorer1-*.png", lambda route: route.abort(), times=1)
        page.get_by_role("slider").first.press("Home")
        expect(page.locator(".explorer img")).to_be_hidden(**SOON)
        page.get_by_role("slider").first.press("End")
        expect(page.locator(".explorer img")).to_be_visible(**SOON)
