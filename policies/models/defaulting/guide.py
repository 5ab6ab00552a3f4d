"""{S, T} when the crew may fail to inspect, from adele-2025.

An opportunity in the window is missed with probability p, at no cost. The inspection at T always
happens. What follows a miss depends on the rule:

- `first`: nothing happens until T.
- `each`: every opportunity is missed independently, so the useful ones have rate λ(1 − p).
- `published`: the dissertation's twenty scenarios, which nobody could operate.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import model_validator

from policies.core.errors import InputError
from policies.core.laws import Exponential
from policies.core.ledger import Ledger
from policies.core.limits import Limits
from policies.core.results import Optimum
from policies.core.schema import About, Probability
from policies.models.opportunistic.cost import one_gap_as_published
from policies.models.opportunistic.guide import BOREHOLE, WELL_HEAD, WindowModel, tallier
from policies.models.opportunistic.simulate import play
from policies.models.opportunistic.spec import VISITS, OpportunisticParameters, Window
from policies.models.opportunistic.tally import Counter

PUBLISHED_CAUTION = (
    "The published rule is for checking the dissertation only. Nobody could operate it: after a "
    "clear inspection on a visit, its clock restarts only if no defect is going to arrive before "
    "T. To plan with, choose one of the other two rules."
)


class DefaultingParameters(OpportunisticParameters):
    default_probability: Annotated[
        Probability,
        About(
            "Chance that a visit is missed",
            "From 0 to 1: the crew is nearby but lacks the time, tools or parts (a default).",
            "p",
            "probability",
            VISITS,
        ),
    ]
    default_rule: Annotated[
        Literal["first", "each", "published"],
        About(
            "After a missed visit",
            "What happens next. The published rule reproduces the dissertation's numbers, but "
            "needs knowledge of the future.",
            group=VISITS,
            choices={
                "first": "Wait until a crew is sent",
                "each": "Try again on the next visit",
                "published": "As published (to check only)",
            },
        ),
    ] = "first"

    @model_validator(mode="after")
    def _published_needs_no_ageing(self) -> Self:
        if self.default_rule == "published" and not isinstance(self.defect, Exponential):
            raise InputError(
                "'published' needs an exponential time to a defect, "
                f"not '{self.defect.distribution}'",
                "default_rule",
            )
        return self


_BASE = {
    **WELL_HEAD,
    "defect": {"distribution": "exponential", "mean": 0.5},
    "cost_opportunity": 0.1,
    "default_probability": 0.2,
}
_REGULATED = {
    "time_unit": "year",
    "policy": {"window_start": 2, "inspect_by": 2},
    "bounds": {"inspect_by": [0, 2]},
}


class Defaulting(WindowModel[DefaultingParameters]):
    name = "defaulting"
    title = "Missed visits"
    situation = "Crews pass nearby, but sometimes do not carry out the inspection."
    source = "adele-2025"
    parameters = DefaultingParameters
    effects: ClassVar[Mapping[str, str]] = {"default_probability": "opportunity_rate"}
    details: ClassVar[Mapping[str, About]] = {
        "cost_of_ignoring_defaults": About(
            "Cost of ignoring missed visits",
            "What is lost by planning as if no visit were ever missed (the cost inefficiency).",
            unit="percent",
        ),
    }
    assumptions = (
        "Nearby visits come at random, and a missed one costs nothing. A crew that is sent always"
        " inspects. An inspection finds every defect, raises no false alarm and takes no time."
    )
    explanation = r"""
This is opportunistic inspection, except that a nearby visit is missed (a default) with probability
$p$, at no cost. The inspection at $T$ always happens. What follows a miss depends on the rule:

- **Wait until a crew is sent** (`first`): $P(Z > t) = p + (1-p)\,e^{-\lambda (t-S)}$ from $S$ to
  $T$, for the gap $Z$ between inspections.
- **Try again on the next visit** (`each`): the useful visits come at rate $\lambda(1-p)$.
- **As published** (`published`): the dissertation's twenty scenarios. After a clear inspection on
  a visit, the clock restarts only if no defect is going to arrive before $T$, which no crew can
  know. Even at $p = 0$ it therefore differs from plain opportunistic inspection.

The dissertation's $\mu_X$, $\mu_H$ and $\mu_Z$ are rates. Here the two times are entered as means.
"""
    presets: ClassVar[Mapping[str, Mapping[str, Any]]] = {
        "Well-head, as published (Adele 2025)": {
            **_REGULATED,
            "parameters": {**_BASE, "default_rule": "published"},
        },
        "Well-head, waiting after a miss": {**_REGULATED, "parameters": _BASE},
        "Well-head, trying again": {**_REGULATED, "parameters": {**_BASE, "default_rule": "each"}},
        "Borehole pump, in USD and months": {
            "time_unit": "month",
            "currency": "USD",
            "parameters": {**BOREHOLE, "default_probability": 0.3},
            "policy": {"window_start": 12, "inspect_by": 12},
            "bounds": {"inspect_by": [0, 24]},
        },
    }

    def tallier(self, parameters: DefaultingParameters) -> Counter:
        p, rate, miss = parameters, parameters.opportunity_rate, parameters.default_probability
        if p.default_rule == "each":
            return tallier(p, rate * (1 - miss), 0.0)
        if p.default_rule == "first":
            return tallier(p, rate, miss)
        mean = p.defect.average
        return lambda start, end, _: one_gap_as_published(mean, p.delay, rate, miss, start, end)

    def operable(self, parameters: DefaultingParameters) -> tuple[DefaultingParameters, list[str]]:
        if parameters.default_rule != "published":
            return parameters, []
        note = (
            "Nobody could operate the published rule for missed visits, so the crew is taken to "
            "wait after a miss until one is sent."
        )
        return parameters.model_copy(update={"default_rule": "first"}), [note]

    def optimize(self, parameters: DefaultingParameters, limits: Limits) -> Optimum[Window]:
        best = super().optimize(parameters, limits)
        careless = best.policy
        if parameters.default_probability > 0:
            faultless = parameters.model_copy(update={"default_probability": 0.0})
            careless = super().optimize(faultless, limits).policy
        paid = self.evaluate(parameters, careless)
        loss = 100 * (paid.cost_rate / best.cost_rate - 1) if best.cost_rate else 0.0
        notes = [PUBLISHED_CAUTION] if parameters.default_rule == "published" else []
        if paid.mtbof < limits.min_mtbof * (1 - 1e-6):
            notes.append("A plan that ignored missed visits would fall short of the MTBOF target.")
        return replace(
            best, details={"cost_of_ignoring_defaults": loss}, notes=(*best.notes, *notes)
        )

    def simulate(
        self,
        parameters: DefaultingParameters,
        policy: Window,
        ledgers: Sequence[Ledger],
        rng: np.random.Generator,
    ) -> None:
        miss, rule = parameters.default_probability, parameters.default_rule
        play(parameters, policy, ledgers[0], rng, miss=miss, rule=rule)
