import html
import shutil

import pytest

from coincide._output.page import render
from support.page import Viewer, payload

FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture(scope="module")
def browser(require):
    # One a module: while Playwright runs it holds the thread's event loop, which other tests may want.
    from playwright.sync_api import sync_playwright

    chromium = require(shutil.which("chromium") or shutil.which("chromium-browser"), "chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=FLAGS)


@pytest.fixture(scope="module")
def window(browser):
    """A window that stays open, since a new tab is far quicker than a new window."""
    context = browser.new_context()
    context.new_page()
    return context


@pytest.fixture
def show(browser, window, tmp_path):
    """show(payload or HTML text) opens a page and gives a Viewer. A console error or a request fails the test."""
    pages, faults = [], []

    def open_page(content=None, *, width=1280, height=800, notebook=False, **options):
        text = content if isinstance(content, str) else render(content or payload())
        if notebook:
            sandbox = 'sandbox="allow-scripts allow-downloads" style="width:1000px;height:700px"'
            text = f'<meta charset="utf-8"><iframe {sandbox} srcdoc="{html.escape(text)}"></iframe>'
        path = tmp_path / f"page{len(pages)}.html"
        path.write_text(text, encoding="utf-8")
        page = browser.new_page(**options) if options else window.new_page()
        page.set_viewport_size({"width": width, "height": height})
        pages.append(page)
        page.set_default_timeout(10_000)
        own = (path.as_uri(), "data:", "blob:")
        page.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.goto(path.as_uri())
        viewer = Viewer(page, page.frames[-1])
        viewer.read("null", when="innerWidth > 0")
        return viewer

    yield open_page
    for page in pages:
        page.close()
    assert faults == []
