"""The `hybrid` model, and the descriptions of a periodic schedule that `standby` shares."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from policies.core.laws import Array
from policies.core.ledger import Ledger
from policies.core.limits import Limits, small_saving
from policies.core.progress import Progress, silent, tracked
from policies.core.results import Evaluation, Optimum, as_optimum
from policies.core.units import Units
from policies.models.base import PERIODIC, RUN_TO_FAILURE, Mark, Model, with_an_optimum
from policies.models.hybrid.cost import CycleCosts
from policies.models.hybrid.search import Search
from policies.models.hybrid.simulate import periodic_visits, play
from policies.models.hybrid.spec import HybridParameters, Schedule
from policies.models.schedule import Component

INF = math.inf
AGE_REPLACEMENT = "Age replacement"
NOTHING = Schedule(inspections=0, replace_at=INF)
EARLY = 0.1
"""An inspection made this share of its gap ahead of time still counts as the scheduled one."""


def cycle_costs(p: HybridParameters) -> CycleCosts:
    """The component and its prices."""
    return CycleCosts(
        Component(p.defect, p.delay, p.shock_rate),
        p.cost_inspection,
        p.cost_preventive,
        p.cost_failure,
        (p.cost_defective_wear, p.cost_defective_shock),
    )


def schedule_advice(policy: Schedule, units: Units) -> str:
    """A periodic schedule as an instruction."""
    count, age = policy.inspections, units.spoken(policy.replace_at)
    if count == 0:
        if policy.replace_at == INF:
            return "Run to failure: do not inspect, and replace the component when it fails."
        return f"Do not inspect; replace at an age of {age}."
    gap = units.spoken(policy.interval or 0)
    visits = f"Inspect every {gap}" + (f", {count:,.0f} times" if count < INF else "")
    visits = f"Inspect once, at {gap}" if count == 1 else visits
    if policy.replace_at == INF:
        return f"{visits}; replace only on finding a defect or after a failure."
    return f"{visits}; replace on finding a defect, and at an age of {age} in any case."


def schedule_marks(policy: Schedule, life: float, lane: str = "") -> list[Mark]:
    """A periodic schedule on a timeline. Of very many inspections, only the period is shown."""
    marks = [Mark("In service", 0, policy.replace_at, lane)]
    if gap := policy.interval:
        shown = policy.inspections if policy.inspections < INF else max(3, round(life / gap))
        if shown > 80:
            marks.append(Mark("Frequent inspections", gap, policy.inspections * gap, lane))
        else:
            label = "Inspect" if policy.inspections < INF else "Inspect, and so on"
            marks += [Mark(label, gap * (i + 1), None, lane) for i in range(int(shown))]
    if policy.replace_at < INF:
        marks.append(Mark("Replace", policy.replace_at, None, lane))
    return marks


def schedule_due(policy: Schedule, installed: float | None, seen: float) -> dict[str, float]:
    """`Model.due` for a periodic schedule. Without an installation, the age is unknown."""
    times = {}
    if policy.inspections and (gap := policy.interval):
        if installed is None:
            times["next_inspection"] = seen + gap
        elif (number := math.floor((seen - installed) / gap + EARLY) + 1) <= policy.inspections:
            times["next_inspection"] = min(installed + number * gap, seen + gap)
    if installed is not None:
        times["replace_by"] = installed + policy.replace_at
    return times


def refitted(policy: Schedule, changes: Mapping[str, float]) -> dict[str, float]:
    """The decisions after a change, dropping any inspections that no longer precede T."""
    values = {**policy.to_dict(), **changes}
    if "interval" in values and values["replace_at"] < INF:
        room = math.floor(values["replace_at"] / values["interval"] * (1 + 1e-12))
        values["inspections"] = min(values["inspections"], room)
    return values


def counts_to_show(best: float) -> list[int]:
    """Numbers of inspections, around the best one, for a chart of cost against K."""
    top = max(2 * best, best + 5) if best < INF else 40
    counts = np.linspace(0, top, 17).round().tolist()
    return sorted({int(count) for count in [*counts, 1, best] if count < INF})


class Hybrid(Model[HybridParameters, Schedule]):
    name = "hybrid"
    title = "Scheduled inspection"
    situation = "You can inspect on a schedule, replace at a set age, or both."
    source = "rico-2025"
    parameters = HybridParameters
    policy = Schedule
    surface = ("interval", "replace_at")
    effects: ClassVar[Mapping[str, str]] = dict.fromkeys(
        ("shock_rate", "cost_defective_wear", "cost_defective_shock"), "defect"
    )
    assumptions = (
        "An inspection finds every defect, raises no false alarm and takes no time. The schedule "
        "restarts at each replacement. Any shocks come at random."
    )
    explanation = r"""
- The component is good for a time $X$, defective for a time $H$, and then fails. Shocks come at
  rate $\mu$ and make a good component defective at once.
- There are $K$ perfect inspections, at $\Delta, 2\Delta, \dots, K\Delta \le T$. The component is
  replaced on a found defect, at a failure, or at age $T$; any replacement makes it as new.
- A fixed warning time is the P-F interval of reliability-centred maintenance. With a fixed warning
  time of 0 this is classical age replacement.

A defect begins with density $g(x) = \big(f(x) + \mu R_X(x)\big)\,e^{-\mu x}$, and inspection $i$
finds one with probability

$$
\int_{(i-1)\Delta}^{i\Delta} g(x)\,R_H(i\Delta - x)\,dx
$$

The cost-rate is the expected cost of a cycle over its expected length. Where a change to
$\Delta$ or $T$ on a cost curve leaves no room for all $K$ inspections, the last ones are dropped.
"""
    presets: ClassVar[Mapping[str, Mapping[str, Any]]] = {
        "Water pump (Rico 2025)": {
            "parameters": {
                "defect": {
                    "distribution": "weibull_mixture",
                    "weak_share": 0.05,
                    "weak_scale": 0.3,
                    "weak_shape": 3,
                    "strong_scale": 3,
                    "strong_shape": 3,
                },
                "delay": {"distribution": "exponential", "mean": 1},
                "cost_inspection": 0.1,
                "cost_preventive": 1,
                "cost_failure": 5,
                "shock_rate": 0.5,
                "cost_defective_wear": 0.04,
                "cost_defective_shock": 0.04,
            },
            "policy": {"inspections": 2, "interval": 1, "replace_at": 3},
        },
        "Age replacement (no warning)": {
            "time_unit": "hour",
            "parameters": {
                "defect": {"distribution": "weibull", "scale": 1000, "shape": 2.5},
                "delay": {"distribution": "fixed", "value": 0},
                "cost_inspection": 0.1,
                "cost_preventive": 1,
                "cost_failure": 5,
            },
        },
        "P-F interval, in USD and months": {
            "time_unit": "month",
            "currency": "USD",
            "parameters": {
                "defect": {"distribution": "weibull", "scale": 48, "shape": 2},
                "delay": {"distribution": "fixed", "value": 4},
                "cost_inspection": 300,
                "cost_preventive": 6000,
                "cost_failure": 40000,
            },
            "policy": {"inspections": INF, "interval": 2, "replace_at": INF},
        },
    }

    def evaluate(self, parameters: HybridParameters, policy: Schedule) -> Evaluation[Schedule]:
        return cycle_costs(parameters).evaluate(policy)

    def optimize(self, parameters: HybridParameters, limits: Limits) -> Optimum[Schedule]:
        accounts = cycle_costs(parameters)
        best = Search(accounts, limits).best()
        hopeless = parameters.cost_failure <= parameters.cost_preventive
        return as_optimum(
            best,
            method="scan over K, Δ and T, then a descent in each valley",
            proven=hopeless and best.policy == NOTHING and not any(accounts.running_costs),
            binding=limits.binding(best.policy.to_dict(), best.mtbof),
            notes=small_saving(best.cost_rate, accounts.evaluate(NOTHING).cost_rate),
        )

    def simulate(
        self,
        parameters: HybridParameters,
        policy: Schedule,
        ledgers: Sequence[Ledger],
        rng: np.random.Generator,
    ) -> None:
        visits = periodic_visits(policy, parameters.cost_inspection)
        play(cycle_costs(parameters), visits, policy.replace_at, ledgers[0], rng)

    def comparators(self, parameters: HybridParameters) -> dict[str, Evaluation[Schedule]]:
        accounts = cycle_costs(parameters)
        searches = {
            PERIODIC: Search(accounts, Limits({"inspections": (INF, INF)})).best,
            AGE_REPLACEMENT: Search(accounts, Limits({"inspections": (0, 0)})).best,
            RUN_TO_FAILURE: lambda: accounts.evaluate(NOTHING),
        }
        if parameters.delay.average == 0:
            del searches[PERIODIC]
        return with_an_optimum(searches)

    def by_count(
        self,
        parameters: HybridParameters,
        limits: Limits,
        best: Schedule,
        progress: Progress = silent,
    ) -> list[Evaluation[Schedule]]:
        found: dict[str, Evaluation[Schedule]] = {}
        for count in tracked(counts_to_show(best.inspections), progress):
            search = Search(cycle_costs(parameters), limits.fixing(inspections=count))
            found |= with_an_optimum({str(count): search.best})
        return list(found.values())

    def advice(self, parameters: HybridParameters, policy: Schedule, units: Units) -> str:
        return schedule_advice(policy, units)

    def timeline(self, parameters: HybridParameters, policy: Schedule) -> list[Mark]:
        return schedule_marks(policy, self.time_scale(parameters))

    def longest_gap(self, policy: Schedule) -> float:
        gap = (policy.interval or 0.0) if policy.inspections else 0.0
        if policy.inspections == INF:
            return gap
        return max(gap, policy.replace_at - policy.inspections * gap)

    def gap_bounds(self, limit: float) -> list[dict[str, tuple[float, float]]]:
        often = {"interval": (0.0, limit)}
        return [often, often | {"inspections": (INF, INF)}, {"replace_at": (0.0, limit)}]

    def due(self, policy: Schedule, installed: float | None, seen: float) -> dict[str, float]:
        return schedule_due(policy, installed, seen)

    def move(
        self, parameters: HybridParameters, policy: Schedule, changes: Mapping[str, float]
    ) -> Schedule:
        return super().move(parameters, policy, refitted(policy, changes))

    def span(
        self, parameters: HybridParameters, policy: Schedule, decision: str, points: int
    ) -> Array:
        if decision == "inspections":
            return np.empty(0)  # `by_count` draws this one, with Δ and T tuned for each count.
        return super().span(parameters, policy, decision, points)

    def time_scale(self, parameters: HybridParameters) -> float:
        return cycle_costs(parameters).component.mean_life
