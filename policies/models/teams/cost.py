"""Who inspects, and when: inspector team assignment, from lima-2025.

Inspections take place at any ages t₁ < … < t_K < T, each by one of several teams. Team r calls a
good component defective with probability α_r, misses a defect with probability ε_r, costs C_r^I a
visit, and costs C_r^H once per cycle if it appears anywhere in the plan. Any alarm, and age T,
cost C^R; a failure costs C^F. Replacement at age T also costs a trip, c_T.

A defect that begins between stops i − 1 and i is still there to be found at stop j with probability
∏(1 − α_k, k < i) · ∏(ε_k, i ≤ k < j) · ∫ f(x)·R_H(t_j − x) dx, over (t_{i−1}, t_i].
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from policies.core.laws import Array, floats
from policies.core.ledger import Index
from policies.core.progress import pulse
from policies.core.results import Evaluation
from policies.models.schedule import Component, Passage
from policies.models.teams.spec import Assignment, TeamsParameters

AGE_LIMIT = -1
"""The "team" of a plan's last stop, which costs a trip and always raises an alarm."""


class Stops(NamedTuple):
    """A plan as arrays: the age and the team number of each stop, the age limit last."""

    ages: Array
    crew: Index

    @classmethod
    def of(cls, ages: Array | list[float], teams: Index | list[int]) -> "Stops":
        """From all the ages, and the teams of the inspections alone."""
        return cls(floats(ages), np.array([*teams, AGE_LIMIT], dtype=np.intp))

    @property
    def inspections(self) -> int:
        """How many there are."""
        return len(self.ages) - 1

    def without(self, stop: int) -> "Stops":
        """The plan less one inspection."""
        return Stops(np.delete(self.ages, stop), np.delete(self.crew, stop))

    def adding(self, stop: int, team: int) -> "Stops":
        """The plan with one more inspection, halfway through the gap before `stop`."""
        before = self.ages[stop - 1] if stop else 0.0
        age = (before + self.ages[stop]) / 2
        return Stops(np.insert(self.ages, stop, age), np.insert(self.crew, stop, team))

    def giving(self, stop: int, team: int) -> "Stops":
        """The plan with one inspection given to another team."""
        crew = self.crew.copy()
        crew[stop] = team
        return Stops(self.ages, crew)


@dataclass(frozen=True)
class PlanCosts:
    """The evaluator for one set of parameters."""

    p: TeamsParameters

    @cached_property
    def component(self) -> Component:
        """The equipment."""
        return Component(self.p.defect, self.p.delay)

    @cached_property
    def table(self) -> Array:
        """Rows α, ε, cost of a visit and cost of hire; a column per team, then the age limit's."""
        rows = [
            (t.false_positive, t.false_negative, t.cost_inspection, t.cost_hire)
            for t in self.p.teams
        ]
        return floats([*rows, (1, 0, self.p.cost_trip, 0)]).T

    def passage(self, stops: Stops) -> Passage:
        """The cycle under a plan."""
        pulse()
        alpha, epsilon = self.table[:2, stops.crew]
        return Passage(self.component, stops.ages, alpha, epsilon)

    def hire(self, crew: Index) -> float:
        """What hiring every team in a plan costs."""
        return float(self.table[3, list(set(crew.tolist()))].sum())

    def _cost(self, stops: Stops, cycle: Passage) -> float:
        visits = float(self.table[2, stops.crew] @ (cycle.good + cycle.defective))
        renewal = self.p.cost_preventive * (1 - cycle.failed) + self.p.cost_failure * cycle.failed
        return visits + renewal + self.hire(stops.crew)

    def totals(self, stops: Stops) -> Array:
        """The expected cost, length and number of failures of a cycle."""
        cycle = self.passage(stops)
        return floats([self._cost(stops, cycle), cycle.length, cycle.failed])

    def rates(self, stops: Stops) -> tuple[float, float]:
        """The cost-rate and the MTBOF."""
        cost, length, failed = self.totals(stops).tolist()
        return cost / length, length / max(failed, 1e-200)

    def totals_and_slopes(self, stops: Stops) -> tuple[Array, Array]:
        """`totals`, and a row of derivatives for each with respect to every age.

        Moving a stop later hands the defects that begin at that age from the next interval to
        its own, and gives those already on their way to it longer to fail.
        """
        c, cycle = self.component, self.passage(stops)
        first, then, ages, size = cycle.first, cycle.then, cycle.ages, len(stops.ages)
        price, caught = self.table[2, stops.crew], 1 - cycle.overlook

        def begun_at(age: Array) -> Array:
            since = ages[then] - age
            fails, weight = c.delay.ends_before(since), cycle.weight
            time = c.delay.limited_mean(since)
            return floats(weight * [price[then] * (1 - fails), *(caught[then] * [time, fails])])

        def per_interval(values: Array) -> Array:
            return floats([np.bincount(first, row, size + 1) for row in values])

        density = c.defect.pdf(ages)
        handed = per_interval(begun_at(ages[first]))[:, :-1]
        handed -= per_interval(begun_at(cycle.starts[first]))[:, 1:]
        slopes = density * handed

        nudge = 1e-6 * (c.delay.average or c.mean_life)
        failing = cycle.per_stop(cycle.weight * (cycle.follow(nudge).failed - cycle.pairs.failed))
        failing *= (c.delay.average > 0) / nudge
        slopes[0] -= price * (failing + cycle.passed * density)
        slopes[1] += caught * cycle.defective + cycle.false_alarm * cycle.good
        slopes[2] += caught * failing
        if c.delay.average == 0:  # The defect handed over has already failed.
            slopes[:, :] += density * cycle.passed * [-price, np.zeros(size), caught]
        slopes[0] += (self.p.cost_failure - self.p.cost_preventive) * slopes[2]
        return floats([self._cost(stops, cycle), cycle.length, cycle.failed]), slopes

    def stops(self, policy: Assignment) -> Stops:
        """A policy as arrays."""
        numbers = {team.name: number for number, team in enumerate(self.p.teams)}
        return Stops.of([*policy.times, policy.replace_at], [numbers[n] for n in policy.teams])

    def policy(self, stops: Stops) -> Assignment:
        """Arrays as a policy."""
        last = float(stops.ages[-1])
        return Assignment.model_construct(
            times=tuple(stops.ages[:-1].tolist()),
            teams=tuple(self.p.teams[number].name for number in stops.crew[:-1]),
            replace_at=last,
        )

    def evaluate(self, policy: Assignment) -> Evaluation[Assignment]:
        """The full account of a policy."""
        stops = self.stops(policy)
        cycle = self.passage(stops)
        reached = cycle.good + cycle.defective
        outcomes = {
            "defect_found": float((cycle.defective * (1 - cycle.overlook))[:-1].sum()),
            "false_alarm": float((cycle.good * cycle.false_alarm)[:-1].sum()),
            "age_limit": float(reached[-1]) * math.isfinite(policy.replace_at),
            "failure": cycle.failed,
        }
        costs = {
            "inspections": float(self.table[2, stops.crew[:-1]] @ reached[:-1]),
            "hiring": self.hire(stops.crew),
            "planned_replacements": self.p.cost_preventive
            * (sum(outcomes.values()) - cycle.failed),
            "failures": self.p.cost_failure * cycle.failed,
        }
        if self.p.cost_trip:
            costs["trips_to_replace"] = self.p.cost_trip * outcomes["age_limit"]
        return Evaluation(
            policy=policy,
            cost_rate=sum(costs.values()) / cycle.length,
            mtbof=cycle.length / cycle.failed if cycle.failed > 1e-100 else math.inf,
            cycle_length=cycle.length,
            inspection_rate=float(reached[:-1].sum()) / cycle.length,
            breakdown={cause: cost / cycle.length for cause, cost in costs.items()},
            outcomes=outcomes,
        )

    def reached(self, policy: Assignment) -> Array:
        """The chance that the component is still in service at each stop."""
        cycle = self.passage(self.stops(policy))
        return floats(cycle.good + cycle.defective)


def evaluate(parameters: TeamsParameters, policy: Assignment) -> Evaluation[Assignment]:
    """The long-run performance of a plan."""
    return PlanCosts(parameters).evaluate(policy)
