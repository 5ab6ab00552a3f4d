"""The parameters and decisions of an {S, T} policy."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import model_validator

from policies.core.errors import InputError
from policies.core.schema import (
    About,
    NonNegative,
    NonNegativeOrNever,
    PositiveOrNever,
)
from policies.models.base import (
    Policy,
)
from policies.models.fields import COSTS, CostFailure, CostInspection, CostPreventive, DelayTime

VISITS = "Nearby visits"


class OpportunisticParameters(DelayTime):
    opportunity_rate: Annotated[
        NonNegative,
        About(
            "Nearby visits",
            "How often a crew happens to be close by and could inspect cheaply (an opportunity). "
            "This is a rate: 1 / the mean time between visits.",
            "λ",
            "rate",
            VISITS,
        ),
    ]
    cost_opportunity: Annotated[
        NonNegative,
        About(
            "Cost of inspecting on a nearby visit",
            "The extra cost when the crew is already there.",
            "cO",
            "money",
            COSTS,
        ),
    ]
    cost_inspection: CostInspection
    cost_preventive: CostPreventive
    cost_failure: CostFailure


class Window(Policy):
    """Use opportunities from `window_start`, and inspect regardless at `inspect_by`."""

    targets = ("min_mtbof", "max_gap", "round_to")
    gap_limit = "inspect_by"

    window_start: Annotated[
        NonNegativeOrNever,
        About(
            "Use visits from",
            "Nearby visits are ignored until this long after the last inspection or replacement.",
            "S",
            "time",
            never=True,
        ),
    ]
    inspect_by: Annotated[
        PositiveOrNever,
        About(
            "Send a crew at",
            "If no visit has come by then, a crew is sent just to inspect.",
            "T",
            "time",
            never=True,
        ),
    ]

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.window_start > self.inspect_by:
            raise InputError(
                f"S = {self.window_start:g} must not be later than T = {self.inspect_by:g} "
                "(inspect_by)",
                "window_start",
            )
        return self

    def longest_gap(self) -> float:
        return self.inspect_by

    def due(self, installed: float | None, seen: float) -> dict[str, float]:
        times = {"next_inspection": seen + self.inspect_by}
        if self.window_start < self.inspect_by:
            return {"use_visits_from": seen + self.window_start, **times}
        return times

    def moved(self, parameters: Any, changes: Mapping[str, float]) -> Self:
        if list(changes) == ["inspect_by"] and self.window_start == self.inspect_by:
            changes = {**changes, "window_start": changes["inspect_by"]}
        return super().moved(parameters, changes)
