"""What a person reads about `condition`."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from policies.core.laws import Array
from policies.core.plots import Plot, Series
from policies.core.units import Units, number
from policies.models.condition.simulate import sample_paths
from policies.models.condition.spec import ConditionParameters, Indicator, StopLevels
from policies.models.guidance import Guide, Mark


def _indicators(*rows: tuple[Any, ...]) -> list[dict[str, Any]]:
    return [dict(zip(Indicator.model_fields, row, strict=True)) for row in rows]


class ConditionGuide(Guide[ConditionParameters, StopLevels]):
    title = "Condition monitoring"
    situation = "Sensors show the wear as it builds up, and you decide when to stop the pump."
    source = "aribisala-2023"
    time_axis = "Average time since renewal"
    assumptions = (
        "The indicators drift independently of each other, readings are exact, and a stop takes "
        "no time. The costs come from simulated paths."
    )
    explanation = r"""
- Each indicator moves, at every step, by an independent variance-gamma amount:
  $\text{Gamma}(1/\nu, \eta_+) - \text{Gamma}(1/\nu, \eta_-)$, with
  $\eta_\pm = \pm\theta\nu/2 + \sqrt{\theta^2\nu^2/4 + \sigma^2\nu/2}$.
- An indicator is degrading above its warning level and failed above its failure level. The pump is
  as bad as its worst indicator. Readings are exact, and stops take no time.
- Stopping a degrading or a failed pump renews it. Stopping a good one renews nothing, so stop
  levels lie between warning and failure.

The cost-rate is estimated from simulated paths, and is shown with its sampling error. The best
levels are chosen on one set of paths, and then costed on another.

The thesis trains a deep Q-network that sees only whether each indicator is good, degrading or
failed. You can train it on the Learning tab. Stop levels use the readings themselves, and so can
wait longer.
"""
    presets: ClassVar[Mapping[str, Mapping[str, Any]]] = {
        "Slurry pump (Aribisala 2023)": {
            "time_unit": "step",
            "parameters": {
                "indicators": _indicators(
                    ("temperature", 30, 100, 105, 0.077, 0.01, 0.5),
                    ("pressure", 280, 2020, 2100, 1.8, 1.5, 0.5),
                    ("vibration", 4.0, 7.1, 7.5, 0.0033, 0.01, 0.5),
                ),
                "cost_energy": 0.05,
                "cost_needless_stop": 10,
                "cost_preventive": 25,
                "cost_failure": 50,
                "excess_energy": {"indicator": "vibration", "scale": 0.0144, "growth": 0.2677},
            },
        },
        "Daily readings, in USD": {
            "time_unit": "day",
            "currency": "USD",
            "parameters": {
                "indicators": _indicators(
                    ("bearing temperature", 55, 75, 90, 0.08, 0.4, 2),
                    ("vibration", 2.0, 4.5, 7.1, 0.012, 0.05, 3),
                ),
                "cost_energy": 40,
                "cost_needless_stop": 800,
                "cost_preventive": 6000,
                "cost_failure": 40000,
            },
            "policy": {"stop_above": [75, 4.5]},
        },
    }

    def advice(self, parameters: ConditionParameters, policy: StopLevels, units: Units) -> str:
        limits = [
            f"{item.name} is above {number(level, _digits(item))}"
            for item, level in zip(parameters.indicators, policy.stop_above, strict=True)
            if level < item.failure
        ]
        if not limits:
            return "Run to failure: stopping early does not pay."
        return f"Stop and renew the pump as soon as {', or '.join(limits)}."

    def timeline(self, parameters: ConditionParameters, policy: StopLevels) -> list[Mark]:
        marks = []
        for item, level in zip(parameters.indicators, policy.stop_above, strict=True):
            warns, stops, fails = (
                (x - item.start) / item.drift for x in (item.warning, level, item.failure)
            )
            marks += [Mark("Good", 0, warns, item.name), Mark("Degrading", warns, fails, item.name)]
            marks.append(Mark("Stop level", stops, None, item.name))
        return marks

    def span(
        self, parameters: ConditionParameters, policy: StopLevels, decision: str, points: int
    ) -> Array:
        item = parameters.indicators[list(policy.decisions(parameters)).index(decision)]
        return np.linspace(item.warning, item.failure, points)


def _digits(item: Indicator) -> int:
    """Enough to place a level within a fiftieth of the range from warning to failure."""
    size = max(abs(item.warning), abs(item.failure))
    return max(3, int(np.ceil(np.log10(50 * size / (item.failure - item.warning)))))


def path_plots(p: ConditionParameters, policy: StopLevels | None, units: Units) -> list[Plot]:
    """For each indicator, a few simulated pumps run to failure, against the limits."""
    steps, paths = sample_paths(p, 6)
    plots = []
    for position, item in enumerate(p.indicators):
        series = [
            Series("" if pump else "Simulated pumps", steps, paths[:, pump, position], "faint", 0)
            for pump in range(paths.shape[1])
        ]
        limits = {"Warning": (item.warning, 1), "Failure": (item.failure, 5)}
        if policy:
            limits["Stop level"] = (policy.stop_above[position], 2)
        series += [Series(n, steps[[0, -1]], [y, y], "line", c) for n, (y, c) in limits.items()]
        plots.append(Plot(f"Time since renewal ({units.plural})", item.name, series))
    return plots


def remaining_plot(samples: Mapping[str, Array], units: Units) -> Plot:
    """The distribution function of each simulated remaining time."""
    shares = np.linspace(0, 1, 201)
    series = [
        Series(name, np.quantile(steps, shares, method="inverted_cdf"), 100 * shares, "steps")
        for name, steps in samples.items()
    ]
    return Plot(f"Time from now ({units.plural})", "Chance that it has happened (%)", series)
