"""A duty pump and its cold spare. `cost.py` states the model."""

from policies.models.base import Model
from policies.models.standby import cost, search, simulate
from policies.models.standby.spec import JointPolicy, StandbyParameters

MODEL = Model(
    name="standby",
    parameters=StandbyParameters,
    policy=JointPolicy,
    evaluate=cost.evaluate,
    optimize=search.optimize,
    simulate=simulate.simulate,
    comparators=search.comparators,
)
