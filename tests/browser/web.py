"""Serve a built site from a sub-path on localhost, and read it with every other request blocked."""

import contextlib
import functools
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

from tests.browser.lab import PATIENCE

SUB_PATH = "/some one/queues/"
LAPTOP, PHONE = {"width": 1366, "height": 768}, {"width": 360, "height": 740}

# What is wrong with the page as the reader sees it, with every fold open.
FAULTS = r"""async () => {
    for (const fold of document.querySelectorAll('article details')) fold.open = true;
    await window.MathJax?.startup?.promise;
    await document.fonts.ready;
    const faults = [], width = document.documentElement.clientWidth;
    const all = selector => [...document.querySelectorAll(selector)];
    for (const image of all('article img')) {
        if (!image.naturalWidth) faults.push(`no picture: ${image.src}`);
        if (image.alt.length < 20) faults.push(`no alternative text: ${image.src}`);
    }
    for (const formula of all('.math')) {
        const unknown = 'mjx-merror, mjx-mtext[style*="red"]';
        if (!formula.querySelector('mjx-container') || formula.querySelector(unknown))
            faults.push(`not typeset: ${formula.textContent}`);
    }
    const prose = (document.querySelector('article') ?? document.body).cloneNode(true);
    for (const part of prose.querySelectorAll('pre, code, .math, script, style, noscript'))
        part.remove();
    const raw = /.{0,30}(\$|\\[a-zA-Z(\[]|\*\*|```|\]\(|\| *---|<\/?[a-z]+>).{0,30}/g;
    for (const found of prose.textContent.matchAll(raw)) faults.push(`raw text: ${found[0]}`);
    if (document.documentElement.scrollWidth > width) faults.push('the page scrolls sideways');
    const scrolls = part => part && part.tagName != 'ARTICLE' &&
        (getComputedStyle(part).overflowX == 'auto' || scrolls(part.parentElement));
    for (const part of all('article :is(p, li, img, table, code, mjx-math, input, output)')) {
        if (part.getBoundingClientRect().right > width + 1 && !scrolls(part.parentElement))
            faults.push(`cut off: ${part.outerHTML.slice(0, 60)} ${part.textContent.slice(0, 60)}`);
    }
    return faults;
}"""


class Handler(SimpleHTTPRequestHandler):
    def translate_path(self, path):
        inside = SUB_PATH.replace(" ", "%20")
        return super().translate_path(path[len(inside) - 1 :] if path.startswith(inside) else "/-")

    def log_message(self, *_):
        pass


@contextlib.contextmanager
def serve(site):
    """Yield the address of the site's front page, less its file name."""
    server = ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(Handler, directory=site))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    try:
        yield f"http://127.0.0.1:{server.server_port}{SUB_PATH.replace(' ', '%20')}"
    finally:
        server.shutdown()
        server.server_close()


@contextlib.contextmanager
def reader(browser, base, screen=LAPTOP, **options):
    """Yield a page and a list of its troubles: script errors, missing files and other addresses."""
    troubles = []

    def block(route):
        troubles.append(f"asked for {route.request.url}")
        route.abort()

    def note(response):
        if response.status >= 400:
            troubles.append(f"{response.status}: {response.url}")

    with browser.new_context(viewport=screen, **options) as context:
        context.set_default_timeout(PATIENCE * 1000)
        context.route(lambda url: not url.startswith(base), block)
        page = context.new_page()
        page.on("response", note)
        page.on("pageerror", lambda error: troubles.append(str(error)))
        yield page, troubles
