"""One visitor, and then ten at once, in Chromium against a real server on loopback.

The browser shares the machine with the server, so the times include its drawing.
"""

import asyncio
import statistics
import time

from playwright.async_api import Browser, Page, async_playwright, expect

from benchmarks.memory import watched
from benchmarks.timing import pretty, report
from policies.models import MODELS
from policies.ui.frame import TOOLS
from tests.browser.harness import CHROMIUM, QUIET, served

PATIENCE = 300_000
_CHANGES = {
    **dict.fromkeys(MODELS, ("Cost of a failure", "[data-testid=stMetricValue]")),
    "estimate": ("Fix the shape", "[data-testid=stMetricValue]"),
    "compare": ("Assets", "p:has-text('expect to spend')"),
}
"""For each page, an input to change and where the answer appears."""
_ANSWERS = {"fleet": "[data-testid=stMetricValue]", "published": "p:has-text('Verdicts on')"}


async def arrive(browser: Browser, address: str, name: str) -> tuple[Page, float]:
    """A new visitor on a page, and the seconds until it shows a result."""
    page = await (await browser.new_context(reduced_motion="reduce")).new_page()
    page.set_default_timeout(PATIENCE)
    began = time.perf_counter()
    await page.goto(f"{address}/{name}")
    if name in ("estimate", "fleet"):
        await page.get_by_role("button", name="Try a simulated example").click()
    await page.locator(_ANSWERS.get(name) or _CHANGES[name][1]).first.wait_for()
    return page, time.perf_counter() - began


async def change(page: Page, name: str) -> float:
    """The seconds from entering a value that no one has tried to seeing the new answer."""
    await page.locator("[data-test-script-state=notRunning]").wait_for()
    label, answer = _CHANGES[name]
    field = page.get_by_role("spinbutton", name=label).first
    before = await page.locator(answer).all_inner_texts()
    await field.fill(str(round(1.3 * float(await field.input_value() or 1)) + 1))
    began = time.perf_counter()
    await field.press("Enter")
    while await page.locator(answer).all_inner_texts() in (before, []):
        await expect(page.get_by_test_id("stException")).to_have_count(0)
        if time.perf_counter() - began > PATIENCE / 1000:
            raise TimeoutError(f"the {name} page did not answer")
        await asyncio.sleep(0.02)
    return time.perf_counter() - began


async def visit(browser: Browser, address: str, name: str) -> tuple[float, list[float], int]:
    """The time to a first result, the times of three changes, and the errors on the page."""
    page, first = await arrive(browser, address, name)
    times = [await change(page, name) for _ in range(3 if name in _CHANGES else 0)]
    await page.locator("[data-test-script-state=notRunning]").wait_for()
    faults = page.locator("[data-testid=stException], [data-testid=stAlertContentError]")
    return first, times, await faults.count()


async def measure(names: list[str]) -> None:
    """Visit some pages at once, on a cold server."""
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        with served() as (address, server), watched(server.pid) as samples:
            results = await asyncio.gather(*(visit(browser, address, name) for name in names))
        await browser.close()
    for name, (first, times, _) in zip(names, results, strict=True):
        changes = f"; a change {pretty(statistics.median(times))}" if times else ""
        report(f"{len(names)} at once: {name}", f"first result {pretty(first)}{changes}")
    errors = sum(count for *_, count in results)
    report("Errors", str(errors), errors == 0)
    report(
        "Peak memory of the server and its workers (target 690 MB)",
        f"{max(samples):.0f} MB",
        max(samples) < 690,
    )


def main() -> None:
    if not CHROMIUM:
        report("Skipped", "Chromium is not installed")
        return
    asyncio.run(measure(["opportunistic"]))
    asyncio.run(measure([*MODELS, *TOOLS]))
