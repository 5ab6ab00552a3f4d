"""The parameters and decisions of an {S, T} policy."""

from typing import Annotated, Self

from pydantic import model_validator

from policies.core.errors import InputError
from policies.core.schema import About, NonNegative, NonNegativeOrNever, PositiveOrNever, Struct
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


class Window(Struct):
    """Use opportunities from `window_start`, and inspect regardless at `inspect_by`."""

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
