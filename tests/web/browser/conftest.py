import os

import pytest
from playwright.sync_api import expect

from tests.web.browser.harness import CHROMIUM, chromium, served

SCREEN = {"width": 1366, "height": 1000}
expect.set_options(timeout=90_000)


@pytest.fixture(scope="session")
def browser():
    if not CHROMIUM:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
    with chromium() as running:
        yield running


@pytest.fixture(scope="session")
def address(browser):
    with served() as (url, _):
        yield url


@pytest.fixture(scope="session")
def profile(browser):
    """Tests share a profile for its cache of scripts. Each tab is still a session of its own."""
    return browser.new_context(viewport=SCREEN)


@pytest.fixture
def visit(browser, profile):
    """Open an address as a new visitor; with `fresh`, in a browser that has seen nothing.

    Loading Plotly takes half of a page's time, so charts are drawn only with `charts`.
    """
    pages = []

    def open_address(url, fresh=False, charts=False):
        pages.append(browser.new_page(viewport=SCREEN) if fresh else profile.new_page())
        pages[-1].set_default_timeout(90_000)
        if not charts:
            empty = {"body": "export default () => null", "content_type": "text/javascript"}
            pages[-1].route("**/PlotlyChart.*.js", lambda route: route.fulfill(**empty))
        pages[-1].goto(url)
        return pages[-1]

    yield open_address
    for page in pages:
        page.close()
