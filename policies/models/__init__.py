"""The policies, by the name that a scenario's `model` key uses."""

from typing import Any

from policies.models.base import Model
from policies.models.condition.guide import Condition
from policies.models.defaulting.guide import Defaulting
from policies.models.hybrid.guide import Hybrid
from policies.models.opportunistic.guide import Opportunistic
from policies.models.standby.guide import Standby
from policies.models.teams.guide import Teams

MODELS: dict[str, Model[Any, Any]] = {
    model.name: model
    for model in (Opportunistic(), Defaulting(), Hybrid(), Teams(), Standby(), Condition())
}
