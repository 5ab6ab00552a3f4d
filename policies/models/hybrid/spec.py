"""The parameters and decisions of a {K, Δ, T} policy."""

import math
from typing import Annotated, Self

from pydantic import AfterValidator, model_validator

from policies.core.errors import InputError
from policies.core.laws import TIE
from policies.core.schema import (
    About,
    NonNegative,
    Number,
    Positive,
    PositiveOrNever,
    Struct,
    within,
)
from policies.models.fields import CostFailure, CostInspection, CostPreventive, DelayTime

SHOCKS = "Shocks and running costs"


class HybridParameters(DelayTime):
    cost_inspection: CostInspection
    cost_preventive: CostPreventive
    cost_failure: CostFailure
    shock_rate: Annotated[
        NonNegative,
        About(
            "Shocks",
            "How often an outside event, such as a surge, makes a good component defective.",
            "μ",
            "rate",
            SHOCKS,
        ),
    ] = 0.0
    cost_defective_wear: Annotated[
        NonNegative,
        About(
            "Running cost when worn",
            "The extra cost, such as energy, of running with a defect that came from wear.",
            "cDN",
            "money_rate",
            SHOCKS,
        ),
    ] = 0.0
    cost_defective_shock: Annotated[
        NonNegative,
        About(
            "Running cost after a shock",
            "The extra cost of running with a defect that came from a shock.",
            "cDC",
            "money_rate",
            SHOCKS,
        ),
    ] = 0.0


def _whole(value: float) -> float:
    if value == math.inf:
        return value
    if not float(value).is_integer():
        raise ValueError("must be a whole number")
    return int(value)


Count = Annotated[Number, within(0, 1e12, never=True), AfterValidator(_whole)]
INSPECTIONS = About(
    "Inspections", "How many are planned in the life of one component.", "K", "count", never=True
)
REPLACE_AT = About(
    "Replace at age", "The component is replaced then, whatever its state.", "T", "time", never=True
)


class Schedule(Struct):
    """`inspections` at equal intervals, then replacement at a set age."""

    inspections: Annotated[Count, INSPECTIONS]
    interval: Annotated[
        Positive | None,
        About("Inspect every", "Leave it empty if there are no inspections.", "Δ", "time"),
    ] = None
    replace_at: Annotated[PositiveOrNever, REPLACE_AT]

    def to_dict(self) -> dict[str, float]:
        return {name: value for name, value in self if value is not None}

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if self.inspections == 0:
            return self
        if self.interval is None:
            raise InputError("needs a value when there are inspections", "interval")
        if self.inspections * self.interval > self.replace_at * (1 + TIE):
            raise InputError(
                f"{self.inspections:g} inspections at an interval of {self.interval:g} end at "
                f"{self.inspections * self.interval:g}, after the replacement at "
                f"{self.replace_at:g} (inspections × interval must not exceed replace_at)",
                "replace_at",
            )
        return self
