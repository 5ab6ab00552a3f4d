"""Dynamic programming over a grid of ages.

After an inspection the state is a pair: the chance of being good, and of being defective but
missed. For a trial rate ρ, the remaining cost minus ρ × time of any remaining plan is linear in
that pair, so going backwards one need only keep the plans that are best for some pair.

A missed defect is taken to have an exponential remaining life. That is exact for an exponential
warning time, or for teams that miss nothing; otherwise it gives a start for a local search.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from policies.core.laws import Array, Law, floats
from policies.core.ledger import Index
from policies.core.progress import pulse
from policies.models.teams.cost import PlanCosts, Stops

_PROBES = floats([0, 0.002, 0.01, 0.04, 0.15, 0.6])
"""Odds of "missed" against "good" at which the best remaining plan is kept."""


class Prices(NamedTuple):
    """What the programme minimises: cost − rate × time, with failures at a price of choice."""

    rate: float
    failure: float


def _remaining_life(delay: Law) -> float:
    """The mean time left to a defect that is met at a random moment: E[H²] / 2E[H]."""
    ages = np.concatenate([[0], np.geomspace(1e-9, 1, 3000)]) * delay.horizon
    return float(np.trapezoid(delay.average - delay.limited_mean(ages), ages)) / delay.average


class Grid:
    """Every step from one age of a grid (a row) to a later one (a column). Age 0 comes first."""

    def __init__(self, costing: PlanCosts, ages: Array) -> None:
        defect, delay = costing.p.defect, costing.p.delay
        self.costing = costing
        self.ages = ages = np.concatenate([[0.0], ages])
        self.good = defect.sf(ages)
        time_good = defect.limited_mean(ages)
        gaps = np.maximum(ages - ages[:, None], 0)
        lasted = delay.limited_mean(gaps)
        # Defects are spread evenly over each cell, which is accurate to second order.
        mass = -np.diff(self.good)[:, None]

        def from_each_age(cells: Array) -> Array:
            return np.vstack([(mass * cells)[::-1].cumsum(axis=0)[::-1], np.zeros(len(ages))])

        self.working = from_each_age(-np.diff(lasted, axis=0) / np.diff(ages)[:, None])
        self.failed = self.good[:, None] - self.good - self.working
        midway = delay.limited_mean((gaps[1:] + gaps[:-1]) / 2)
        self.time = time_good - time_good[:, None] + from_each_age(midway)
        life = _remaining_life(delay) if delay.average else 1e-100
        self.survives = np.exp(-np.minimum(gaps / life, 200))
        self.time_missed = life * (1 - self.survives)

    def steps(self, prices: Prices) -> tuple[Array, Array]:
        """The price of each step's failures and time: from good, and from a missed defect."""
        return (
            prices.failure * self.failed - prices.rate * self.time,
            prices.failure * (1 - self.survives) - prices.rate * self.time_missed,
        )

    def inspections(self, teams: Index) -> tuple[Array, Array, Array, Array]:
        """For each team: the price of meeting a good and a defective component, 1 − α, and ε."""
        alpha, epsilon, visit, _ = self.costing.table[:, teams]
        renewal = self.costing.p.cost_preventive
        return visit + alpha * renewal, visit + (1 - epsilon) * renewal, 1 - alpha, epsilon

    def solve(
        self,
        prices: Prices,
        teams: Sequence[int],
        ends: tuple[float, float],
        most: int | None = None,
    ) -> list[tuple[float, Stops]]:
        """The best plan and its value; or, with `most`, the best for each count from 0 to that.

        The age limit must lie between `ends`. Hiring costs are left to the caller.
        """
        size, layers = len(self.ages), 1 if most is None else most + 1
        probes = _PROBES if most is None else _PROBES[::2]
        crew = np.asarray(teams, dtype=np.intp)
        on_good, on_defect, passes, misses = self.inspections(crew)
        from_good, from_missed = self.steps(prices)
        renewal = self.costing.p.cost_preventive + self.costing.p.cost_trip
        barred = np.where((self.ages >= ends[0]) & (self.ages <= ends[1]), 0.0, 1e200)

        # Arriving at an age, an option is the age limit (slot 0) or a team with a remaining plan.
        width = 1 + len(crew) * len(probes)
        if_good, if_defective = np.full((2, layers, size, width), 1e200)
        if_good[0, :, 0] = renewal * self.good + barred
        if_defective[:, :, 0] = renewal
        choice = np.zeros((size, layers, len(probes)), dtype=np.intp)
        target, source = (slice(None),) * 2 if most is None else (slice(1, None), slice(-1))
        if_defective[:, :, 1:] = 0
        for i in range(size - 2, -1, -1):
            pulse()
            later = slice(i + 1, None)
            ahead = if_defective[:, later]
            u = if_good[:, later] + from_good[i, later, None] + self.working[i, later, None] * ahead
            v = from_missed[i, later, None] + self.survives[i, later, None] * ahead
            u, v = u.reshape(layers, 1, -1), v.reshape(layers, 1, -1)
            choice[i] = best = (u + (probes * self.good[i])[:, None] * v).argmin(axis=2)
            rows = np.arange(layers)[:, None]
            u, v = u[rows, 0, best], v[rows, 0, best]
            if i and len(crew):
                good = self.good[i] * on_good + passes * u[source, :, None]
                if_good[target, i, 1:] = good.reshape(len(good), width - 1)
                defective = on_defect + misses * v[source, :, None]
                if_defective[target, i, 1:] = defective.reshape(len(good), width - 1)
                barred_rest = (u[source, :, None] > 1e150) & np.ones(len(crew), dtype=bool)
                if_good[target, i, 1:][barred_rest.reshape(len(good), width - 1)] = 1e200

        plans = []
        for count in np.flatnonzero(u[:, 0] < 1e150):
            node, layer, probe = 0, int(count), 0
            ages, assigned = [], []
            while True:
                step, slot = divmod(int(choice[node, layer, probe]), width)
                node += step + 1
                ages.append(self.ages[node])
                if slot == 0:
                    break
                probe, team = divmod(slot - 1, len(crew))
                assigned.append(int(crew[team]))
                layer -= most is not None
            plans.append((float(u[count, 0]), Stops.of(ages, assigned)))
        return plans
