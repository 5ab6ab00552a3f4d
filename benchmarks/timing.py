"""Timing, and lines of results."""

import statistics
import time
from collections.abc import Callable


def seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The median time of some runs; with more than one, after a run to warm up."""
    if repeats > 1:
        work()
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return statistics.median(times)


def pretty(duration: float) -> str:
    """A time in seconds or milliseconds."""
    return f"{duration:.3g} s" if duration >= 1 else f"{1000 * duration:.3g} ms"


def report(label: str, value: str, met: bool | None = None) -> None:
    """One result, and whether it meets its target if it has one."""
    verdict = "" if met is None else "  [met]" if met else "  [MISSED]"
    print(f"{label:<66}{value}{verdict}", flush=True)


def ratio(label: str, ours: float, theirs: float, target: float) -> None:
    """How many times faster we are."""
    text = f"{pretty(ours)} against {pretty(theirs)}: {theirs / ours:,.1f}x (target {target:g}x)"
    report(label, text, theirs / ours >= target)
