"""Putting estimated laws into a scenario, which may count time in another unit."""

from typing import Any

from policies.core.errors import InputError
from policies.core.laws import Law
from policies.core.units import Units
from policies.scenario import Scenario, model_of


def conversion(laws_unit: str, scenario_unit: str) -> float:
    """What to multiply the laws' times by. Where either unit is not stated, they are the same."""
    ours, theirs = Units(laws_unit), Units(scenario_unit)
    if not (laws_unit and scenario_unit) or ours.singular == theirs.singular:
        return 1.0
    if not (ours.per_year and theirs.per_year):
        raise InputError(
            f"the laws are in {ours.plural}, which cannot be converted to {theirs.plural}",
            "time_unit",
        )
    return theirs.per_year / ours.per_year


def carried(
    data: dict[str, Any], laws: tuple[Law, Law], unit: str, digits: int = 17
) -> dict[str, Any]:
    """A scenario's mapping with another defect law and delay law, whose times are in `unit`."""
    if "defect" not in data["parameters"]:
        raise InputError(f"'{data['model']}' has no time to a defect or warning time", "model")
    factor, parameters = conversion(unit, data.get("time_unit", "")), dict(data["parameters"])
    for stage, law in zip(("defect", "delay"), laws, strict=True):
        parameters[stage] = {
            key: value if isinstance(value, str) else float(f"{value:.{digits}g}")
            for key, value in law.scaled(factor)
        }
    return {**data, "parameters": parameters, "time_unit": data.get("time_unit") or unit}


def starter(base: Scenario, mean_life: float, unit: str) -> dict[str, Any]:
    """A paper's case as a place to start for an asset with another life.

    Its rates and times keep their proportion to the life. What was peculiar to the paper's asset
    goes: today's policy, the limits, and every parameter that may be left out.
    """
    stretch, kind = mean_life / base.parameters.mean_life, model_of(base).parameters
    factors = {"time": stretch, "rate": 1 / stretch}
    parameters = {
        name: float(f"{value * factors[kind.about(name).unit]:.2g}")
        if kind.about(name).unit in factors
        else value
        for name, value in base.parameters.to_dict().items()
        if kind.model_fields[name].is_required()
    }
    return {"model": base.model, "time_unit": unit, "parameters": parameters}
