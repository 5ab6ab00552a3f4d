"""The three optimisers of a plan: `planner.py` (the default), `annealing.py` and `periodic.py`."""

import math
from typing import NamedTuple

import numpy as np

from policies.core.laws import Exponential
from policies.core.limits import Limits, small_saving
from policies.core.progress import Progress, silent
from policies.core.results import Evaluation, Optimum, as_optimum
from policies.models.base import (
    AGE_REPLACEMENT,
    RUN_TO_FAILURE,
    with_an_optimum,
)
from policies.models.teams.annealing import Annealer
from policies.models.teams.cost import PlanCosts, evaluate
from policies.models.teams.periodic import best_periodic
from policies.models.teams.planner import Planner
from policies.models.teams.refine import LocalSearch
from policies.models.teams.spec import MAX_INSPECTIONS, Assignment, TeamsParameters

METHODS = {
    "dynamic": "dynamic programming",
    "annealing": "adaptive simulated annealing",
    "periodic": "equal gaps, with the teams chosen by an exact recursion",
}


class Run(NamedTuple):
    """An optimiser's answer, with the best cost-rate so far and the candidate's at each step."""

    optimum: Optimum[Assignment]
    best_so_far: list[float]
    candidates: list[float]


def optimize(
    parameters: TeamsParameters, limits: Limits, near: Assignment | None = None
) -> Optimum[Assignment]:
    """The cheapest plan that the default optimiser finds within the limits."""
    return run(parameters, limits, "dynamic").optimum


def optimize_by(method: str, p: TeamsParameters, limits: Limits, seed: int) -> Optimum[Assignment]:
    """The same by one of `METHODS`."""
    return run(p, limits, method, seed).optimum


def run(
    parameters: TeamsParameters,
    limits: Limits,
    method: str,
    seed: int = 0,
    progress: Progress = silent,
    *,
    freezing: bool = True,
) -> Run:
    """One of `METHODS`, with its convergence."""
    refiner = LocalSearch(PlanCosts(parameters), limits)
    trace: list[float] = []
    notes, candidates = [], trace
    if method == "annealing":
        annealer = Annealer(refiner, np.random.default_rng(seed), freezing, trace=trace)
        best, candidates = annealer.best(progress), annealer.candidates
    elif method == "periodic":
        best = best_periodic(refiner, trace, progress)
        if not isinstance(parameters.delay, Exponential):
            notes.append("The choice of teams is exact only for an exponential warning time.")
    else:
        planner = Planner(refiner, trace)
        best = planner.best(progress)
        if not planner.exhaustive:
            notes.append("With so many teams to hire, not every combination was ruled out.")
    if len(best.policy.times) >= 0.9 * MAX_INSPECTIONS:
        notes.append(f"A plan has at most {MAX_INSPECTIONS} inspections; more might be cheaper.")
    notes += small_saving(best.cost_rate, parameters.cost_failure / parameters.mean_life)
    binding = limits.binding(best.policy.summary(parameters), best.mtbof)
    optimum = as_optimum(best, method=METHODS[method], binding=binding, notes=notes)
    return Run(optimum, trace or [best.cost_rate], candidates or [best.cost_rate])


def comparators(parameters: TeamsParameters, limits: Limits) -> dict[str, Evaluation[Assignment]]:
    """Age replacement and run to failure."""
    none = Limits().fixing(inspections=0)
    return with_an_optimum(
        {
            AGE_REPLACEMENT: lambda: optimize(parameters, none),
            RUN_TO_FAILURE: lambda: evaluate(parameters, Assignment(replace_at=math.inf)),
        }
    )


def alone(parameters: TeamsParameters, limits: Limits, team: int) -> Optimum[Assignment]:
    """The best plan if only one team could be used."""
    return optimize(parameters.model_copy(update={"teams": (parameters.teams[team],)}), limits)
