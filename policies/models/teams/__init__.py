"""Who inspects, and when. `cost.py` states the model."""

from functools import partial

from policies.models.base import Model
from policies.models.teams import cost, search, simulate
from policies.models.teams.spec import Assignment, TeamsParameters

MODEL = Model(
    name="teams",
    parameters=TeamsParameters,
    policy=Assignment,
    evaluate=cost.evaluate,
    optimize=search.optimize,
    simulate=simulate.simulate,
    comparators=search.comparators,
    methods={name: partial(search.optimize_by, name) for name in search.METHODS},
    events_per_cycle=simulate.events_per_cycle,
)
