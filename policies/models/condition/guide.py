"""The `condition` model."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from policies.core.errors import InputError
from policies.core.laws import Array, floats
from policies.core.ledger import Ledger
from policies.core.limits import Limits
from policies.core.results import Evaluation, Optimum, as_optimum
from policies.core.schema import About
from policies.core.units import Units, number
from policies.models.base import RUN_TO_FAILURE, Mark, Model
from policies.models.condition.cost import affordable, moves
from policies.models.condition.search import best_levels, judge, level_name, on_search_paths
from policies.models.condition.simulate import levels_rule, play
from policies.models.condition.spec import FIRST_WARNING, ConditionParameters, Indicator, StopLevels


def _indicators(*rows: tuple[Any, ...]) -> list[dict[str, Any]]:
    return [dict(zip(Indicator.model_fields, row, strict=True)) for row in rows]


def _at(p: ConditionParameters, key: str) -> StopLevels:
    return StopLevels(stop_above=tuple(p.column(key).tolist()))


class Condition(Model[ConditionParameters, StopLevels]):
    name = "condition"
    title = "Condition monitoring"
    situation = "Sensors show the wear as it builds up, and you decide when to stop the pump."
    source = "aribisala-2023"
    parameters = ConditionParameters
    policy = StopLevels
    subject = "a pump that sensors watch"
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

    def check(self, parameters: ConditionParameters, policy: StopLevels) -> None:
        if len(policy.stop_above) != len(parameters.indicators):
            raise InputError(
                f"needs one level for each of the {len(parameters.indicators)} indicators, "
                f"but has {len(policy.stop_above)}",
                "stop_above",
            )
        pairs = zip(parameters.indicators, policy.stop_above, strict=True)
        for row, (item, level) in enumerate(pairs, 1):
            if not item.warning <= level <= item.failure:
                raise InputError(
                    f"the level for '{item.name}' must lie between its warning, {item.warning:g}, "
                    f"and its failure, {item.failure:g} (got {level:g})",
                    f"stop_above.{row}",
                )

    def evaluate(
        self, parameters: ConditionParameters, policy: StopLevels
    ) -> Evaluation[StopLevels]:
        return judge(parameters, policy)

    def quick_cost_rate(self, parameters: ConditionParameters, policy: StopLevels) -> float:
        return on_search_paths(parameters, policy)

    def optimize(self, parameters: ConditionParameters, limits: Limits) -> Optimum[StopLevels]:
        best = best_levels(parameters, limits)
        binding = limits.binding(self.summary(parameters, best.policy), best.mtbof)
        # The levels lie on a grid, so a target that matters is seldom met exactly.
        if limits.min_mtbof and best != best_levels(parameters, Limits(limits.bounds)):
            binding = list(dict.fromkeys([*binding, "targets.min_mtbof"]))
        failures = best.outcomes["failure"] * affordable(parameters, 20_000)
        rare = ["Few simulated paths failed, so the time between failures is only a rough figure."]
        return as_optimum(
            best,
            method="search over a grid of levels on simulated paths, costed on fresh paths",
            binding=binding,
            notes=rare if failures < 30 else [],
        )

    def simulate(
        self,
        parameters: ConditionParameters,
        policy: StopLevels,
        ledgers: Sequence[Ledger],
        rng: np.random.Generator,
    ) -> None:
        play(parameters, levels_rule(floats(policy.stop_above)), ledgers[0], rng)

    def events_per_cycle(self, parameters: ConditionParameters, policy: StopLevels) -> float:
        return 2 * moves(parameters)

    def comparators(self, parameters: ConditionParameters) -> dict[str, Evaluation[StopLevels]]:
        return {
            FIRST_WARNING: judge(parameters, _at(parameters, "warning")),
            RUN_TO_FAILURE: judge(parameters, _at(parameters, "failure")),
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

    def decisions(self, parameters: ConditionParameters) -> dict[str, About]:
        help = StopLevels.about("stop_above").help
        return {
            level_name(i.name): About(f"Stop above: {i.name}", help) for i in parameters.indicators
        }

    def summary(self, parameters: ConditionParameters, policy: StopLevels) -> dict[str, float]:
        return dict(zip(self.decisions(parameters), policy.stop_above, strict=True))

    def move(
        self, parameters: ConditionParameters, policy: StopLevels, changes: Mapping[str, float]
    ) -> StopLevels:
        return StopLevels(
            stop_above=tuple({**self.summary(parameters, policy), **changes}.values())
        )

    def span(
        self, parameters: ConditionParameters, policy: StopLevels, decision: str, points: int
    ) -> Array:
        item = parameters.indicators[list(self.decisions(parameters)).index(decision)]
        return np.linspace(item.warning, item.failure, points)


def _digits(item: Indicator) -> int:
    """Enough to place a level within a fiftieth of the range from warning to failure."""
    size = max(abs(item.warning), abs(item.failure))
    return max(3, int(np.ceil(np.log10(50 * size / (item.failure - item.warning)))))
