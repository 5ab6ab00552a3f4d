"""Expected counts under an {S, T} policy, and what they cost."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from policies.core.laws import Array
from policies.core.results import Evaluation
from policies.models.opportunistic.spec import OpportunisticParameters, Window

ROUNDING = 1e-13
"""A share of failures below this is left over from a subtraction, and is taken as none."""


class CycleCounts(NamedTuple):
    """Expectations over a common stretch (a gap or a cycle), with one entry per policy."""

    length: Array
    clear_at_opportunity: Array
    clear_when_forced: Array
    found_at_opportunity: Array
    found_when_forced: Array
    defects: Array

    @property
    def failures(self) -> Array:
        """Every defect that is not found ends in a failure."""
        rest = self.defects - self.found_at_opportunity - self.found_when_forced
        return np.where(rest > ROUNDING * self.defects, rest, 0.0)

    def costs(self, p: OpportunisticParameters) -> dict[str, Array]:
        """Expected cost by cause."""
        cheap = self.clear_at_opportunity + self.found_at_opportunity
        forced = self.clear_when_forced + self.found_when_forced
        found = self.found_at_opportunity + self.found_when_forced
        return {
            "inspections_on_visits": p.cost_opportunity * cheap,
            "inspections": p.cost_inspection * forced,
            "planned_replacements": p.cost_preventive * found,
            "failures": p.cost_failure * self.failures,
        }

    def rates(self, p: OpportunisticParameters) -> tuple[Array, Array]:
        """Cost-rates and MTBOFs."""
        with np.errstate(divide="ignore", over="ignore"):
            return sum(self.costs(p).values()) / self.length, self.length / self.failures

    def evaluation(self, p: OpportunisticParameters, policy: Window) -> Evaluation[Window]:
        """The full account of the first policy."""
        length, defects = float(self.length[0]), float(self.defects[0])
        failures = float(self.failures[0])
        breakdown = {cause: float(cost[0]) / length for cause, cost in self.costs(p).items()}
        return Evaluation(
            policy=policy,
            cost_rate=sum(breakdown.values()),
            mtbof=length / failures if failures else math.inf,
            cycle_length=length / defects,
            inspection_rate=sum(float(count[0]) for count in self[1:5]) / length,
            breakdown=breakdown,
            outcomes={
                "defect_found_on_a_visit": float(self.found_at_opportunity[0]) / defects,
                "defect_found_by_a_sent_crew": float(self.found_when_forced[0]) / defects,
                "failure": failures / defects,
            },
        )


Counter = Callable[[Array, Array, int], CycleCounts]
"""Maps arrays of S and T, and a lattice resolution that exact methods ignore, to their tally."""
