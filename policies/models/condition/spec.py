"""The indicators, the costs, and a stop level for each indicator."""

import math
from collections.abc import Mapping
from typing import Annotated, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from policies.core.errors import InputError, suggest
from policies.core.laws import Array
from policies.core.schema import (
    About,
    Finite,
    Name,
    NonNegative,
    Number,
    Struct,
    distinct_names,
    within,
)
from policies.models.base import (
    Parameters,
    Policy,
)
from policies.models.fields import COSTS, CostFailure, CostPreventive

FIRST_WARNING = "Stopping at the first warning"
MAX_INDICATORS = 12
MAX_STEPS = 50_000
"""The longest that nearly any path may take to fail."""


class Indicator(Struct):
    name: Annotated[Name, About("Indicator")]
    start: Annotated[Finite, About("New", "The reading when the pump is new.")]
    warning: Annotated[Finite, About("Warning", "Above this level the pump is degrading.")]
    failure: Annotated[Finite, About("Failure", "Above this level the pump has failed.")]
    drift: Annotated[
        Finite, About("Rise per step", "The average rise in one step (the drift).", "θ")
    ]
    volatility: Annotated[NonNegative, About("Volatility", "The size of a step's noise.", "σ")]
    variance_rate: Annotated[
        Number,
        within(1e-6, 1000),
        About("Jumpiness", "The variance rate: the higher, the fewer and larger the jumps.", "ν"),
    ]

    @model_validator(mode="after")
    def _rises_in_order(self) -> Self:
        if not self.start < self.warning < self.failure:
            raise InputError(
                f"the levels of '{self.name}' must be in the order start < warning < failure "
                f"(got {self.start:g}, {self.warning:g}, {self.failure:g})",
                "warning",
            )
        if self.drift <= 1e-15:
            raise InputError(
                f"must be greater than 0, or '{self.name}' never rises (got {self.drift:g}). For a "
                "reading that falls with wear, enter its levels with the opposite sign",
                "drift",
            )
        return self

    @property
    def deviation(self) -> float:
        """The standard deviation of one step."""
        return math.sqrt(self.volatility**2 + self.drift**2 * self.variance_rate)

    @property
    def longest_run(self) -> float:
        """Steps within which nearly every path fails: its mean rise, less five deviations."""
        noise, distance = 5 * self.deviation, self.failure - self.start
        return ((noise + math.sqrt(noise**2 + 4 * self.drift * distance)) / (2 * self.drift)) ** 2


class ExcessEnergy(Struct):
    indicator: Annotated[str, About("Indicator that drives it", "A name from the table.")]
    scale: Annotated[
        NonNegative,
        About("Energy scale", "A step then costs scale × exp(growth × reading).", unit="money"),
    ]
    growth: Annotated[Finite, About("Energy growth", "Per unit of the reading.")]


class ConditionParameters(Parameters):
    subject = "a pump that sensors watch"

    indicators: Annotated[
        tuple[Indicator, ...],
        Field(min_length=1, max_length=MAX_INDICATORS),
        About(
            "Indicators",
            "One row for each sensor reading that rises with wear. A step is the time between two "
            "readings: if that is an hour, choose hour as the time unit.",
            group="Indicators",
        ),
    ]
    cost_energy: Annotated[
        NonNegative,
        About("Cost of running", "The energy for one step.", "Ce", "money", COSTS),
    ]
    cost_needless_stop: Annotated[
        NonNegative,
        About(
            "Cost of a needless stop",
            "Stopping a pump that has no warning. Only a learned rule can do that.",
            "Cr",
            "money",
            COSTS,
        ),
    ]
    cost_preventive: CostPreventive
    cost_failure: CostFailure
    excess_energy: Annotated[
        ExcessEnergy | None,
        About(
            "Running costs more above a warning",
            "While one indicator is above its warning level, a step costs more.",
            group="Extra energy",
        ),
    ] = None

    _distinct = field_validator("indicators")(distinct_names)

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if (steps := min(item.longest_run for item in self.indicators)) > MAX_STEPS:
            raise InputError(
                f"a run to failure could take {steps:.3g} steps, too long to finish: the limit is "
                f"{MAX_STEPS:,}. Use longer steps, with a larger drift for each",
                "indicators",
            )
        if (excess := self.excess_energy) is None:
            return self
        names = [item.name for item in self.indicators]
        if excess.indicator not in names:
            raise InputError(
                f"there is no indicator called '{excess.indicator}'; "
                + suggest(excess.indicator, names),
                "excess_energy.indicator",
            )
        driver = self.indicators[names.index(excess.indicator)]
        if max(excess.growth * driver.warning, excess.growth * driver.failure) > 50:
            raise InputError(
                f"{excess.growth:g} makes the energy cost astronomical at the levels of "
                f"'{driver.name}'",
                "excess_energy.growth",
            )
        return self

    def column(self, key: str) -> Array:
        """One of the indicators' numbers, for all of them."""
        return np.array([getattr(item, key) for item in self.indicators], dtype=np.float64)

    @property
    def driver(self) -> int | None:
        """The position of the indicator that raises the energy cost."""
        names = [item.name for item in self.indicators]
        return names.index(self.excess_energy.indicator) if self.excess_energy else None

    def faster(self, factor: float) -> "ConditionParameters":
        """The same pump with every drift and volatility multiplied."""
        rows = tuple(
            item.model_copy(
                update={"drift": item.drift * factor, "volatility": item.volatility * factor}
            )
            for item in self.indicators
        )
        return self.model_copy(update={"indicators": rows})


class StopLevels(Policy):
    """Stop as soon as any indicator is above its level."""

    stop_above: Annotated[
        tuple[Finite, ...],
        Field(max_length=MAX_INDICATORS),
        About("Stop above", "From the indicator's warning level to its failure level."),
    ]

    @classmethod
    def decisions(cls, parameters: ConditionParameters) -> dict[str, About]:
        help = cls.about("stop_above").help
        return {
            level_name(i.name): About(f"Stop above: {i.name}", help) for i in parameters.indicators
        }

    def summary(self, parameters: ConditionParameters) -> dict[str, float]:
        return dict(zip(self.decisions(parameters), self.stop_above, strict=True))

    def moved(self, parameters: ConditionParameters, changes: Mapping[str, float]) -> Self:
        return type(self)(stop_above=tuple({**self.summary(parameters), **changes}.values()))

    def check(self, parameters: ConditionParameters) -> None:
        if len(self.stop_above) != len(parameters.indicators):
            raise InputError(
                f"needs one level for each of the {len(parameters.indicators)} indicators, "
                f"but has {len(self.stop_above)}",
                "stop_above",
            )
        pairs = zip(parameters.indicators, self.stop_above, strict=True)
        for row, (item, level) in enumerate(pairs, 1):
            if not item.warning <= level <= item.failure:
                raise InputError(
                    f"the level for '{item.name}' must lie between its warning, {item.warning:g}, "
                    f"and its failure, {item.failure:g} (got {level:g})",
                    f"stop_above.{row}",
                )


def level_name(indicator: str) -> str:
    """The name of one stop level, in bounds and tables."""
    return f"stop_above.{indicator}"
