"""A scenario's guide, and the ready-made scenarios in the guides."""

from typing import Any

from policies.models.guidance import Guide
from policies.models.guides import GUIDES
from policies.scenario.file import Scenario, load


def guide_of(scenario: Scenario) -> Guide[Any, Any]:
    """What a person reads about a scenario's model."""
    return GUIDES[scenario.model]


def preset(model: str, name: str | None = None) -> Scenario:
    """One of a model's ready-made scenarios; the paper's base case if no name is given."""
    name = name or next(iter(GUIDES[model].presets))
    return load({"model": model, "name": name, **GUIDES[model].presets[name]})
