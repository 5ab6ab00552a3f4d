"""One visitor, and then ten at once, in Chromium against a real server on loopback.

The browser shares the machine with the server, so the times include its drawing. Each visitor is a
tab with a session of its own. The tabs share the browser's cache of scripts. Release 1.0 is taken
from the repository's history, and measured in the same way.
"""

import asyncio
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import psutil
from playwright.async_api import BrowserContext, Page, async_playwright

from benchmarks.memory import watched
from benchmarks.timing import pretty, ratio, report
from tests.web.browser.harness import CHROMIUM, QUIET, ROOT, served

PATIENCE = 300_000
RELEASE = "373173e"
MODELS = ("opportunistic", "defaulting", "hybrid", "teams", "standby", "condition")
PAGES = (*MODELS, "estimate", "compare", "fleet", "published")
"""The pages that both releases have."""
_CHANGES = {
    **dict.fromkeys(MODELS, ("Cost of a planned", "[data-testid=stMetricValue]")),
    "estimate": ("Fix the shape", "[data-testid=stMetricValue]"),
    "compare": ("Assets", "[data-testid=stMain] p"),
}
"""For each page, an input to change and where the answer appears."""
_SENTENCE = "[data-testid=stAlertContentSuccess]"
_ANSWERS = {
    "estimate": "[data-testid=stMetricValue]",
    "fleet": "[data-testid=stMetricValue]",
    "published": "p:has-text('Verdicts on')",
}
_STOPWATCH = """selector => {
  const read = () => [...document.querySelectorAll(selector)].map(node => node.textContent)
    .find(text => !selector.endsWith(" p") || text.includes("expect to spend"));
  const before = read();
  let began;
  document.addEventListener("keydown", () => began = performance.now(), {capture: true});
  window.answered = new Promise(done => new MutationObserver(() => {
    if (read() && read() !== before) done(performance.now() - began);
  }).observe(document.body, {subtree: true, characterData: true, childList: true}));
}"""
"""Times an answer inside the page, where watching for it costs almost nothing."""


class Visit(NamedTuple):
    """Seconds to the first result and to each changed one, and the errors on the page."""

    first: float
    changes: list[float]
    errors: int


async def arrive(profile: BrowserContext, address: str, name: str) -> tuple[Page, float]:
    """A new visitor on a page, and the seconds until it shows a result."""
    page = await profile.new_page()
    page.set_default_timeout(PATIENCE)
    began = time.perf_counter()
    await page.goto(f"{address}/{name}")
    if name in ("estimate", "fleet"):
        await page.get_by_role("button", name="Try a simulated example").click()
    await page.locator(_ANSWERS.get(name, _SENTENCE)).first.wait_for()
    return page, time.perf_counter() - began


async def change(page: Page, name: str, factor: float) -> float:
    """The seconds from entering a value that no one has tried to seeing the new answer."""
    await page.locator(".js-plotly-plot").first.wait_for()
    await page.locator("[data-test-script-state=notRunning]").wait_for()
    label, answer = _CHANGES[name]
    field = page.locator(f"input[aria-label^='{label}']").first
    value = factor * float((await field.input_value()).replace(",", "") or 4)
    await field.fill(f"{value:.0f}" if label == "Assets" else f"{value:.4g}")
    await page.evaluate(_STOPWATCH, answer)
    await field.press("Enter")
    return await asyncio.wait_for(page.evaluate("window.answered"), PATIENCE / 1000) / 1000


async def visit(profile: BrowserContext, address: str, name: str, factor: float) -> Visit:
    """Arrive on a page, and change an input three times."""
    page, first = await arrive(profile, address, name)
    times = [await change(page, name, factor) for _ in range(3 if name in _CHANGES else 0)]
    await page.locator("[data-test-script-state=notRunning]").wait_for()
    faults = page.locator("[data-testid=stException], [data-testid=stAlertContentError]")
    return Visit(first, times, await faults.count())


def show(label: str, result: Visit) -> None:
    """One visitor's times."""
    changes = f"; a change {pretty(statistics.median(result.changes))}" if result.changes else ""
    report(label, f"first result {pretty(result.first)}{changes}")


async def measure(checkout: Path) -> dict[str, float]:
    """One visitor on a cold server, and then one on each of the ten pages."""
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        profile = await browser.new_context(reduced_motion="reduce")
        began = time.perf_counter()
        with served(checkout=checkout) as (address, server), watched(server.pid) as samples:
            start = time.perf_counter() - began
            report("Until the server answers", pretty(start))
            alone = await visit(profile, address, PAGES[0], 0.9)
            show("Alone, with a cold server and browser", alone)
            report("Memory of the server", f"{max(samples):.0f} MB")
            await profile.pages[0].close()
            results = await asyncio.gather(*(visit(profile, address, name, 0.8) for name in PAGES))
            family = psutil.Process().children(recursive=True)
            browsing = sum(sum(p.cpu_times()[:2]) for p in family if "chrom" in p.name())
            serving = sum(psutil.Process(server.pid).cpu_times()[:4])
        await browser.close()
    for name, result in zip(PAGES, results, strict=True):
        show(f"Ten at once: {name}", result)
    report("Processor time in all", f"server {pretty(serving)}, Chromium {pretty(browsing)}")
    errors, peak = sum(result.errors for result in [alone, *results]), max(samples)
    report("Errors", str(errors), errors == 0)
    report("Peak memory, with any workers (target 690 MB)", f"{peak:.0f} MB", peak < 690)
    return {
        "First result on a cold server": alone.first,
        "The same, with the server's start": start + alone.first,
        "Median wait of ten visitors": statistics.median(result.first for result in results),
        "Longest wait of ten visitors": max(result.first for result in results),
    }


def main() -> None:
    if not CHROMIUM:
        report("Skipped", "Chromium is not installed")
        return
    ours = asyncio.run(measure(ROOT))
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True)
    if archive.returncode:
        report("Release 1.0", "is not in this copy's history")
        return
    print("\nRelease 1.0:")
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["tar", "-xC", folder], input=archive.stdout, check=True)
        subprocess.run([sys.executable, "-m", "compileall", "-q", folder], check=True)
        theirs = asyncio.run(measure(Path(folder)))
    print()
    for label, seconds in ours.items():
        ratio(label, seconds, theirs[label], 2)
