"""The guide of each model, by the model's name."""

from typing import Any

from policies.models.adaptive.guide import AdaptiveGuide
from policies.models.condition.guide import ConditionGuide
from policies.models.defaulting.guide import DefaultingGuide
from policies.models.guidance import Guide
from policies.models.hybrid.guide import HybridGuide
from policies.models.opportunistic.guide import OpportunisticGuide
from policies.models.standby.guide import StandbyGuide
from policies.models.teams.guide import TeamsGuide

GUIDES: dict[str, Guide[Any, Any]] = {
    "opportunistic": OpportunisticGuide(),
    "defaulting": DefaultingGuide(),
    "hybrid": HybridGuide(),
    "teams": TeamsGuide(),
    "standby": StandbyGuide(),
    "condition": ConditionGuide(),
    "adaptive": AdaptiveGuide(),
}
