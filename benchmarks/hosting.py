"""One visitor, and then ten at once, in Chromium against a real server on loopback.

The browser shares the machine with the server, so the times include its drawing.
"""

import asyncio
import statistics
import time

import psutil
from playwright.async_api import Browser, Page, async_playwright

from benchmarks.memory import watched
from benchmarks.timing import pretty, report
from policies.models import MODELS
from policies.ui.frame import TOOLS
from tests.browser.harness import CHROMIUM, QUIET, served

PATIENCE = 150_000
_CHANGES = {
    **dict.fromkeys(MODELS, ("Cost of a planned", "[data-testid=stMetricValue]")),
    "estimate": ("Fix the shape", "[data-testid=stMetricValue]"),
    "compare": ("Assets", "[data-testid=stMain] p"),
}
"""For each page, an input to change and where the answer appears."""
_ANSWERS = {
    "compare": "p:has-text('expect to spend')",
    "fleet": "[data-testid=stMetricValue]",
    "published": "p:has-text('Verdicts on')",
}
_STOPWATCH = """selector => {
  const read = () => [...document.querySelectorAll(selector)].map(node => node.textContent)
    .find(text => /^[0-9]|expect to spend/.test(text));
  const before = read();
  let began;
  document.addEventListener("keydown", () => began = performance.now(), {capture: true});
  window.answered = new Promise(done => new MutationObserver(() => {
    if (read() && read() !== before) done(performance.now() - began);
  }).observe(document.body, {subtree: true, characterData: true, childList: true}));
}"""
"""Times an answer inside the page, where watching for it costs almost nothing."""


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
    value = 0.8 * float(await field.input_value() or 4)
    await field.fill(f"{value:.0f}" if label == "Assets" else f"{value:.4g}")
    await page.evaluate(_STOPWATCH, answer)
    await field.press("Enter")
    return await asyncio.wait_for(page.evaluate("window.answered"), PATIENCE / 1000) / 1000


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
            began = time.perf_counter()
            results = await asyncio.gather(*(visit(browser, address, name) for name in names))
            busy = sum(psutil.Process(server.pid).cpu_times()[:2]), time.perf_counter() - began
        await browser.close()
    for name, (first, times, _) in zip(names, results, strict=True):
        changes = f"; a change {pretty(statistics.median(times))}" if times else ""
        report(f"{len(names)} at once: {name}", f"first result {pretty(first)}{changes}")
    report("The server's own processor time", f"{pretty(busy[0])} in {pretty(busy[1])}")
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
