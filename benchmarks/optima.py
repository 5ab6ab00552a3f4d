"""The time and memory of one optimum, over every model and the plant-like assets and examples.

The unit is one evaluation of the well-head under nested quadrature, timed in the same run.
"""

import statistics
import tracemalloc
from collections.abc import Iterator

import policies
from benchmarks.opportunistic import unit_of_time
from benchmarks.timing import pretty, report, seconds
from policies.scenario import Scenario
from policies.scenario.engine import solve
from tests.plant_assets import ASSETS, GAPS, MONITORED, WITH_TEAMS, monitored, plant
from tests.support import ROOT


def cases() -> Iterator[tuple[str, Scenario]]:
    """Each asset under each model that can take it."""
    for name, asset in ASSETS.items():
        for model in ("opportunistic", "hybrid", "adaptive"):
            yield name, plant(name, model)
        team = {"name": "Crew", "false_positive": 0.01, "false_negative": 0.05}
        team["cost_inspection"] = asset["cost_inspection"]
        yield name, plant(name, "teams", teams=[team])
        if asset["opportunity_rate"]:
            yield name, plant(name, "defaulting", default_probability=0.2)
    for name, gap in GAPS.items():
        for model in ("opportunistic", "hybrid", "adaptive"):
            yield f"{name} within its gap", plant(name, model, targets={"max_gap": gap})
    yield "gearbox within a gap", plant("gearbox", "adaptive", targets={"max_gap": 12})
    yield "gearbox in whole months", plant("gearbox", "hybrid", targets={"round_to": 1})
    yield "gearbox, discounted", plant("gearbox", "adaptive", discount_rate=0.08)
    yield from ((name, plant(name, "teams")) for name in WITH_TEAMS)
    yield from ((name, monitored(name)) for name in MONITORED)
    for path in sorted((ROOT / "examples").glob("*.toml")):
        if "mapping" not in path.name:
            yield path.name, policies.load(path)


def main(each: bool = False) -> None:
    unit, times, peaks = unit_of_time(), {}, []
    report("The unit", pretty(unit))
    for name, case in cases():
        times[case.model, name] = seconds(lambda case=case: solve(case), 3) / unit
        tracemalloc.start()
        best = solve(case)
        peaks.append(tracemalloc.get_traced_memory()[1] / 1e6)
        tracemalloc.stop()
        if each:
            figures = f"{times[case.model, name]:6.1f} units {peaks[-1]:5.0f} MB"
            report(f"{case.model}: {name}", f"{figures} {best.cost_rate:.6g}")
    for model in dict.fromkeys(model for model, _ in times):
        own = [time for (kind, _), time in times.items() if kind == model]
        report(f"{model}: median and worst", f"{statistics.median(own):.1f} and {max(own):.1f}")
    median, worst = statistics.median(times.values()), max(times, key=times.__getitem__)
    report(f"Median of {len(times)} optima, in units (target 5)", f"{median:.1f}", median <= 5)
    report(f"Worst: {', '.join(worst)} (target 50)", f"{times[worst]:.1f}", times[worst] <= 50)
    report("Most memory allocated by one optimum (target 300 MB)", f"{max(peaks):.0f} MB")
