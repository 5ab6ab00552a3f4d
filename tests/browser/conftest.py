import os

import pytest
from playwright.sync_api import expect

from tests.browser.harness import CHROMIUM, chromium, served

expect.set_options(timeout=60_000)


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


@pytest.fixture
def visit(browser):
    """Open an address as a new visitor."""
    contexts = []

    def open_address(url):
        contexts.append(browser.new_context(viewport={"width": 1366, "height": 1000}))
        page = contexts[-1].new_page()
        page.set_default_timeout(60_000)
        page.goto(url)
        return page

    yield open_address
    for context in contexts:
        context.close()
