"""A maintenance problem: its file, its link, and evaluating, optimising and simulating it."""

from policies.scenario.file import (
    Scenario,
    Source,
    Targets,
    from_bytes,
    limits_of,
    load,
    model_of,
    parameter_paths,
    preset,
    units_of,
)

__all__ = [
    "Scenario",
    "Source",
    "Targets",
    "from_bytes",
    "limits_of",
    "load",
    "model_of",
    "parameter_paths",
    "preset",
    "units_of",
]
