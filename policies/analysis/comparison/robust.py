"""Moving a policy so that it does well on average over many plausible worlds."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from policies.core.errors import InputError
from policies.core.progress import Progress, part, tracked
from policies.core.results import Evaluation
from policies.scenario import Scenario, model_of
from policies.scenario.engine import rough_cost_rate, solve
from policies.scenario.requirements import breach

_SEEN = 24
_STARTS = (0.5, 0.7)
_STEPS = (1.25, 1.12, 1.06, 1.03)


def robust_policy(
    scenario: Scenario, worlds: Sequence[Scenario], rules: Scenario, progress: Progress
) -> Evaluation[Any]:
    """The scenario's policy after a compass search on its mean cost, within the rules.

    `worlds` run from the cheapest for that policy to the dearest. The search sees an even few.
    """
    model, parameters = model_of(scenario), scenario.parameters
    best = model.evaluate(parameters, scenario.policy)
    few = [worlds[int((i + 0.5) * len(worlds) / _SEEN)] for i in range(_SEEN)]

    def mean_cost(policy: Any) -> float:
        return float(np.mean([rough_cost_rate(world, policy) for world in few]))

    # Whole plans are redrawn only by the optimiser, so it supplies some starts of its own.
    for share in tracked(_STARTS, part(progress, 0, 2)):
        with suppress(InputError):
            start = solve(few[int(share * _SEEN)], best.policy).policy
            trial = model.evaluate(parameters, start)
            if not breach(rules, trial) and mean_cost(start) < mean_cost(best.policy):
                best = trial

    lowest, decisions = mean_cost(best.policy), model.policy.decisions(parameters)
    moves = [(name, step**sign) for step in _STEPS for name in decisions for sign in (1, -1)]
    for name, factor in tracked(moves, part(progress, 1, 2)):
        for _ in range(8):
            value = best.policy.summary(parameters).get(name, 0)
            if not 0 < value < math.inf:
                break
            moved = value * factor
            if decisions[name].unit == "count":
                moved = math.ceil(moved) if factor > 1 else math.floor(moved)
            try:
                trial = model.evaluate(parameters, best.policy.moved(parameters, {name: moved}))
                if breach(rules, trial) or (cost := mean_cost(trial.policy)) >= lowest:
                    break
            except InputError:
                break
            best, lowest = trial, cost
    return best
