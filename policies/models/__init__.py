"""The policies, by the name that a scenario's `model` key uses."""

from typing import Any

from policies.models import adaptive, condition, defaulting, hybrid, opportunistic, standby, teams
from policies.models.base import Model

MODELS: dict[str, Model[Any, Any]] = {
    folder.MODEL.name: folder.MODEL
    for folder in (opportunistic, defaulting, hybrid, teams, standby, condition, adaptive)
}
