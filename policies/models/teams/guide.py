"""The `teams` model."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any, ClassVar, NamedTuple

import numpy as np

from policies.core.errors import InputError, Problem, suggest
from policies.core.laws import Array, Exponential
from policies.core.ledger import Ledger
from policies.core.limits import Limits, small_saving
from policies.core.progress import Progress, silent
from policies.core.results import Evaluation, Optimum, as_optimum
from policies.core.schema import About
from policies.core.units import Units
from policies.models.base import RUN_TO_FAILURE, Mark, Model, with_an_optimum
from policies.models.hybrid.cost import CycleCosts
from policies.models.hybrid.guide import AGE_REPLACEMENT, EARLY, schedule_advice
from policies.models.hybrid.simulate import Visit, play
from policies.models.hybrid.spec import INSPECTIONS, REPLACE_AT, Schedule
from policies.models.teams.annealing import Annealer
from policies.models.teams.cost import PlanCosts
from policies.models.teams.periodic import best_periodic
from policies.models.teams.plots import team_colour
from policies.models.teams.presets import PRESETS
from policies.models.teams.refine import LocalSearch
from policies.models.teams.search import Planner
from policies.models.teams.spec import MAX_INSPECTIONS, Assignment, TeamsParameters


class Run(NamedTuple):
    """An optimiser's answer, with the best cost-rate so far and the candidate's at each step."""

    optimum: Optimum[Assignment]
    best_so_far: list[float]
    candidates: list[float]


class Teams(Model[TeamsParameters, Assignment]):
    name = "teams"
    title = "Inspector teams"
    situation = "Inspectors differ in price and skill, and you choose who goes, and when."
    source = "lima-2025"
    parameters = TeamsParameters
    policy = Assignment
    presets: ClassVar[Mapping[str, Mapping[str, Any]]] = PRESETS
    methods: ClassVar[Mapping[str, str]] = {
        "dynamic": "dynamic programming",
        "annealing": "adaptive simulated annealing",
        "periodic": "equal gaps, with the teams chosen by an exact recursion",
    }
    assumptions = (
        "A team's errors are independent from one visit to the next, and any alarm leads to a "
        "replacement. The plan restarts at each replacement."
    )
    explanation = r"""
- The component is good for a time $X$, defective for a time $H$, and then fails.
- It is inspected at any ages $t_1 < \dots < t_K$, each time by one team, and replaced at age $T$.
- Team $r$ raises a false alarm with probability $\alpha_r$ and misses a defect with probability
  $\varepsilon_r$, independently at each visit. Any alarm leads to a planned replacement.
- A team is paid for each visit, and its cost of hiring is paid once in each component's life.

A defect that begins between inspections $i-1$ and $i$ is still there to be found at inspection $j$
with probability

$$
\prod_{k<i} (1-\alpha_k) \prod_{i \le k < j} \varepsilon_k
\int_{t_{i-1}}^{t_i} f(x)\,R_H(t_j - x)\,dx
$$

The recommendation comes from dynamic programming over a grid of ages, after which the ages are
tuned freely. The paper's own method, simulated annealing, is on the Optimisers tab.
"""

    def check(self, parameters: TeamsParameters, policy: Assignment) -> None:
        names = [team.name for team in parameters.teams]
        unknown = [
            Problem(f"teams.{row}", f"there is no team called '{name}'; {suggest(name, names)}")
            for row, name in enumerate(policy.teams, 1)
            if name not in names
        ]
        if unknown:
            raise InputError.of(unknown[:5])

    def evaluate(self, parameters: TeamsParameters, policy: Assignment) -> Evaluation[Assignment]:
        return PlanCosts(parameters).evaluate(policy)

    def optimize(self, parameters: TeamsParameters, limits: Limits) -> Optimum[Assignment]:
        return self.run(parameters, limits, "dynamic").optimum

    def optimize_by(
        self, parameters: TeamsParameters, limits: Limits, method: str, seed: int
    ) -> Optimum[Assignment]:
        return self.run(parameters, limits, method, seed).optimum

    def run(
        self,
        parameters: TeamsParameters,
        limits: Limits,
        method: str,
        seed: int = 0,
        progress: Progress = silent,
        *,
        freezing: bool = True,
    ) -> Run:
        """One of `methods`, with its convergence."""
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
            notes.append(
                f"A plan has at most {MAX_INSPECTIONS} inspections; more might be cheaper."
            )
        notes += small_saving(best.cost_rate, parameters.cost_failure / parameters.mean_life)
        binding = limits.binding(self.summary(parameters, best.policy), best.mtbof)
        optimum = as_optimum(best, method=self.methods[method], binding=binding, notes=notes)
        return Run(optimum, trace or [best.cost_rate], candidates or [best.cost_rate])

    def by_count(
        self,
        parameters: TeamsParameters,
        limits: Limits,
        best: Assignment,
        progress: Progress = silent,
    ) -> list[Evaluation[Assignment]]:
        costing = PlanCosts(parameters)
        free = replace(limits, bounds={"replace_at": limits.range("replace_at")})
        return Planner(LocalSearch(costing, free)).by_count(costing.stops(best), progress)

    def simulate(
        self,
        parameters: TeamsParameters,
        policy: Assignment,
        ledgers: Sequence[Ledger],
        rng: np.random.Generator,
    ) -> None:
        p, teams = parameters, {team.name: team for team in parameters.teams}
        visits = [
            Visit(age, team.cost_inspection, team.false_positive, team.false_negative)
            for age, team in zip(policy.times, map(teams.__getitem__, policy.teams), strict=True)
        ]
        fees = sum(team.cost_hire for team in p.teams if team.name in policy.teams)
        ledgers[0].charge(np.arange(len(ledgers[0].cost)), 0.0, fees)
        accounts = CycleCosts(PlanCosts(p).component, 0, p.cost_preventive, p.cost_failure)
        play(accounts, visits, policy.replace_at, ledgers[0], rng)

    def comparators(self, parameters: TeamsParameters) -> dict[str, Evaluation[Assignment]]:
        none = Limits().fixing(inspections=0)
        return with_an_optimum(
            {
                AGE_REPLACEMENT: lambda: self.optimize(parameters, none),
                RUN_TO_FAILURE: lambda: self.evaluate(parameters, Assignment(replace_at=math.inf)),
            }
        )

    def alone(self, parameters: TeamsParameters, limits: Limits, team: int) -> Optimum[Assignment]:
        """The best plan if only one team could be used."""
        return self.optimize(
            parameters.model_copy(update={"teams": (parameters.teams[team],)}), limits
        )

    def advice(self, parameters: TeamsParameters, policy: Assignment, units: Units) -> str:
        if not policy.times:
            return schedule_advice(Schedule(inspections=0, replace_at=policy.replace_at), units)
        visits = [
            f"{units.duration(age, 4 if units.round_down else 3)} ({team})"
            for age, team in zip(policy.times[:4], policy.teams, strict=False)
        ]
        if len(policy.times) > 4:
            visits[3:] = [f"up to {len(policy.times) - 3} more times, as in the plan"]
        listed = " and ".join(filter(None, [", ".join(visits[:-1]), visits[-1]]))
        end = "" if policy.replace_at == math.inf else f", and at {units.spoken(policy.replace_at)}"
        return f"Inspect at {listed}; replace on any alarm{end and end + ' in any case'}."

    def timeline(self, parameters: TeamsParameters, policy: Assignment) -> list[Mark]:
        marks = [Mark("In service", 0, policy.replace_at)]
        colours = {team.name: team_colour(row) for row, team in enumerate(parameters.teams)}
        for age, name in zip(policy.times, policy.teams, strict=True):
            marks.append(Mark(f"Inspection by {name}", age, colour=colours[name]))
        return marks + [Mark("Replace", policy.replace_at, colour=5)] * (
            policy.replace_at < math.inf
        )

    def longest_gap(self, policy: Assignment) -> float:
        return max(b - a for a, b in pairwise([0.0, *policy.times, policy.replace_at]))

    def due(self, policy: Assignment, installed: float | None, seen: float) -> dict[str, float]:
        if installed is None:
            return {}
        ahead = [
            age
            for before, age in pairwise([0.0, *policy.times])
            if installed + age - seen > EARLY * (age - before)
        ]
        times = {"next_inspection": installed + ahead[0]} if ahead else {}
        return {**times, "replace_by": installed + policy.replace_at}

    def decisions(self, parameters: TeamsParameters) -> dict[str, About]:
        return {"inspections": replace(INSPECTIONS, never=False), "replace_at": REPLACE_AT}

    def summary(self, parameters: TeamsParameters, policy: Assignment) -> dict[str, float]:
        return {"inspections": len(policy.times), "replace_at": policy.replace_at}

    def move(
        self, parameters: TeamsParameters, policy: Assignment, changes: Mapping[str, float]
    ) -> Assignment:
        if list(changes) != ["replace_at"]:
            raise InputError("only the age limit of a plan can be moved alone")
        limit = changes["replace_at"]
        kept = sum(age < limit for age in policy.times)
        return Assignment(times=policy.times[:kept], teams=policy.teams[:kept], replace_at=limit)

    def span(
        self, parameters: TeamsParameters, policy: Assignment, decision: str, points: int
    ) -> Array:
        if decision == "inspections":
            return np.empty(0)
        return super().span(parameters, policy, decision, points) * 0.6

    def time_scale(self, parameters: TeamsParameters) -> float:
        return parameters.mean_life

    def events_per_cycle(self, parameters: TeamsParameters, policy: Assignment) -> float:
        return 1 + float(PlanCosts(parameters).reached(policy).sum())
