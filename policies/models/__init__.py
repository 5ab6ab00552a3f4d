"""The policies, by the name that a scenario's `model` key uses."""

from typing import Any

from policies.models.base import Model
from policies.models.condition.model import Condition
from policies.models.defaulting import Defaulting
from policies.models.hybrid.model import Hybrid
from policies.models.opportunistic.model import Opportunistic
from policies.models.standby.model import Standby
from policies.models.teams.model import Teams

MODELS: dict[str, Model[Any, Any]] = {
    model.name: model
    for model in (Opportunistic(), Defaulting(), Hybrid(), Teams(), Standby(), Condition())
}
