"""The `opportunistic` model, and what `defaulting` shares with it."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, ClassVar, TypeVar

import numpy as np

from policies.core.laws import Array, Exponential, floats
from policies.core.ledger import Ledger
from policies.core.limits import Limits
from policies.core.results import Evaluation, Optimum
from policies.core.units import Units
from policies.models.base import PERIODIC, RUN_TO_FAILURE, Mark, Model, with_an_optimum
from policies.models.opportunistic.cost import one_gap
from policies.models.opportunistic.renewal import one_cycle
from policies.models.opportunistic.search import ROUGH, Search
from policies.models.opportunistic.simulate import play
from policies.models.opportunistic.spec import OpportunisticParameters, Window
from policies.models.opportunistic.tally import Counter

P = TypeVar("P", bound=OpportunisticParameters)

PURE = "Using every nearby visit"


def tallier(p: OpportunisticParameters, rate: float, miss: float) -> Counter:
    """The method that fits the defect law."""
    if isinstance(p.defect, Exponential):
        mean = p.defect.mean
        return lambda start, end, _: one_gap(mean, p.delay, rate, miss, start, end)
    return partial(one_cycle, p.defect, p.delay, rate, miss)


class WindowModel(Model[P, Window]):
    """Everything about an {S, T} policy that does not depend on whether visits can be missed."""

    policy = Window
    surface = ("window_start", "inspect_by")
    time_axis = "Time since the last inspection"
    gap_limit = "inspect_by"

    def tallier(self, parameters: P) -> Counter:
        """The expected counts for these parameters."""
        return tallier(parameters, parameters.opportunity_rate, 0.0)

    def _search(self, parameters: P, limits: Limits | None = None) -> Search:
        return Search(parameters, self.tallier(parameters), limits or Limits())

    def evaluate(self, parameters: P, policy: Window) -> Evaluation[Window]:
        return self._search(parameters).evaluate((policy.window_start, policy.inspect_by))

    def quick_cost_rate(self, parameters: P, policy: Window) -> float:
        window = floats([policy.window_start]), floats([policy.inspect_by])
        return float(self.tallier(parameters)(*window, 3 * ROUGH).rates(parameters)[0][0])

    def optimize(self, parameters: P, limits: Limits) -> Optimum[Window]:
        return self._search(parameters, limits).optimum()

    def comparators(self, parameters: P) -> dict[str, Evaluation[Window]]:
        search = self._search(parameters)
        return with_an_optimum(
            {
                PURE: lambda: search.evaluate((0.0, math.inf)),
                PERIODIC: lambda: search.best(periodic_only=True),
                RUN_TO_FAILURE: lambda: search.evaluate((math.inf, math.inf)),
            }
        )

    def advice(self, parameters: P, policy: Window, units: Units) -> str:
        start, end = policy.window_start, policy.inspect_by
        if start == math.inf:
            return "Run to failure: do not inspect, and replace the component when it fails."
        if start == end:
            return f"Send a crew to inspect every {units.spoken(end)}, and ignore nearby visits."
        visits = (
            f"Use a nearby visit once {units.spoken(start)} have passed since the last inspection"
            if start
            else "Inspect on every nearby visit"
        )
        if end == math.inf:
            return f"{visits}; never send a crew just to inspect."
        return f"{visits}; send a crew at {units.spoken(end)} if none has come."

    def timeline(self, parameters: P, policy: Window) -> list[Mark]:
        start, end = policy.window_start, policy.inspect_by
        marks = [Mark("Leave it running", 0, start)] if start else []
        if start < end:
            marks.append(Mark("Inspect on a nearby visit", start, end))
        return [*marks, Mark("Send a crew", end)] if end < math.inf else marks

    def longest_gap(self, policy: Window) -> float:
        return policy.inspect_by

    def due(self, policy: Window, installed: float | None, seen: float) -> dict[str, float]:
        times = {"next_inspection": seen + policy.inspect_by}
        if policy.window_start < policy.inspect_by:
            return {"use_visits_from": seen + policy.window_start, **times}
        return times

    def move(self, parameters: P, policy: Window, changes: Mapping[str, float]) -> Window:
        if list(changes) == ["inspect_by"] and policy.window_start == policy.inspect_by:
            changes = {**changes, "window_start": changes["inspect_by"]}
        return super().move(parameters, policy, changes)

    def span(self, parameters: P, policy: Window, decision: str, points: int) -> Array:
        values = super().span(parameters, policy, decision, points)
        if decision == "window_start":
            return np.linspace(0, min(policy.inspect_by, 2 * values[-1]), points)
        return values

    def time_scale(self, parameters: P) -> float:
        return parameters.mean_life


WELL_HEAD = {
    "defect": {"distribution": "exponential", "mean": 2},
    "delay": {"distribution": "exponential", "mean": 1},
    "opportunity_rate": 1,
    "cost_opportunity": 0.2,
    "cost_inspection": 0.5,
    "cost_preventive": 1,
    "cost_failure": 5,
}

BOREHOLE = {
    "defect": {"distribution": "exponential", "mean": 30},
    "delay": {"distribution": "exponential", "mean": 8},
    "opportunity_rate": 0.15,
    "cost_opportunity": 400,
    "cost_inspection": 2500,
    "cost_preventive": 7000,
    "cost_failure": 45000,
}


class Opportunistic(WindowModel[OpportunisticParameters]):
    name = "opportunistic"
    title = "Opportunistic inspection"
    situation = "The site is remote, but a crew is sometimes nearby and could inspect cheaply."
    source = "alotaibi-2023"
    parameters = OpportunisticParameters
    assumptions = (
        "Nearby visits come at random. An inspection finds every defect, raises no false alarm "
        "and takes no time. A failure is noticed at once."
    )
    explanation = r"""
- The component is good for a time $X$, defective for a time $H$, and then fails. $X$ and $H$ are
  independent. A failure is noticed at once, and any replacement makes the component as new.
- Nearby visits (opportunities) come at random, at rate $\lambda$. One is used if at least $S$ has
  passed since the last inspection or replacement. At $T$ a crew is sent regardless.
- Inspections are perfect and take no time.

The gap $Z$ between inspections has $P(Z > t) = e^{-\lambda (t - S)}$ from $S$ to $T$. When $X$ is
exponential every inspection is a fresh start, and with $D(t) = \int_0^t f(x) R_H(t-x)\,dx$,

$$
C = \frac{E[\text{cost of one gap}]}{\int_0^T P(Z > t)\,\big(R_X(t) + D(t)\big)\,dt}
$$

For any other $X$, a case that the paper leaves open, $f$ is replaced by
$w(s) = \int f(y + s)\,U(dy)$, where $U$ is the renewal measure of the gaps.
"""
    presets: ClassVar[Mapping[str, Mapping[str, Any]]] = {
        "Well-head (Alotaibi 2023)": {
            "time_unit": "year",
            "parameters": WELL_HEAD,
            "policy": {"window_start": 1, "inspect_by": 1},
        },
        "Fixed times (Alotaibi 2023)": {
            "time_unit": "year",
            "parameters": {
                **WELL_HEAD,
                "defect": {"distribution": "fixed", "value": 2},
                "delay": {"distribution": "fixed", "value": 1},
            },
        },
        "Well-head that wears out": {
            "time_unit": "year",
            "parameters": {
                **WELL_HEAD,
                "defect": {"distribution": "weibull", "scale": 2.25, "shape": 2.5},
            },
            "policy": {"window_start": 1, "inspect_by": 1},
        },
        "Borehole pump, in USD and months": {
            "time_unit": "month",
            "currency": "USD",
            "parameters": BOREHOLE,
            "policy": {"window_start": 12, "inspect_by": 12},
            "bounds": {"inspect_by": [0, 24]},
        },
    }

    def simulate(
        self,
        parameters: OpportunisticParameters,
        policy: Window,
        ledgers: Sequence[Ledger],
        rng: np.random.Generator,
    ) -> None:
        play(parameters, policy, ledgers[0], rng)
