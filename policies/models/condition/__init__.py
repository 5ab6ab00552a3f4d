"""Stopping a pump on its sensor readings. `cost.py` states the model."""

from policies.models.base import Model
from policies.models.condition import cost, search, simulate
from policies.models.condition.spec import ConditionParameters, StopLevels

MODEL = Model(
    name="condition",
    parameters=ConditionParameters,
    policy=StopLevels,
    evaluate=cost.evaluate,
    optimize=search.optimize,
    simulate=simulate.simulate,
    comparators=search.comparators,
    events_per_cycle=simulate.events_per_cycle,
)
