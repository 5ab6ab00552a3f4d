"""The bounds and targets that an optimiser must honour, and the choice among its candidates."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

from policies.core.errors import InputError
from policies.core.results import Evaluation
from policies.core.schema import Struct

NEGLIGIBLE = 1e-6
"""A simpler policy is preferred unless another saves more than this share of the cost."""

D = TypeVar("D", bound=Struct)


@dataclass(frozen=True)
class Limits:
    """A range for any of the decisions, and a floor under the MTBOF."""

    bounds: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    min_mtbof: float = 0.0

    def range(self, decision: str) -> tuple[float, float]:
        """The lowest and highest value allowed."""
        return self.bounds.get(decision, (0.0, math.inf))

    def fixing(self, **values: float) -> "Limits":
        """These limits, with some decisions held at one value each."""
        fixed = {name: (value, value) for name, value in values.items()}
        return Limits({**self.bounds, **fixed}, self.min_mtbof)

    def binding(self, decisions: Mapping[str, float], mtbof: float) -> list[str]:
        """The limits that a policy sits on. An end at 0 or infinity limits nothing by itself."""
        names = [
            f"bounds.{name}"
            for name, ends in self.bounds.items()
            if name in decisions
            and (
                ends[0] == ends[1]
                or any(
                    end not in (0, math.inf) and math.isclose(decisions[name], end, rel_tol=1e-6)
                    for end in ends
                )
            )
        ]
        if math.isclose(mtbof, self.min_mtbof, rel_tol=1e-4):
            names.append("targets.min_mtbof")
        return names

    def choose(self, simplest_first: Iterable[Evaluation[D]]) -> Evaluation[D]:
        """The simplest candidate that meets the target and is negligibly dearer than the best."""
        candidates = list(simplest_first)
        if not candidates:
            raise InputError("no policy lies within these bounds", "bounds")
        feasible = [item for item in candidates if item.mtbof >= self.min_mtbof * (1 - 1e-9)]
        if not feasible:
            best = max(item.mtbof for item in candidates)
            raise InputError(
                f"no allowed policy reaches an MTBOF of {self.min_mtbof:g}; "
                f"the best that can be reached is {best:.4g}",
                "targets.min_mtbof",
            )
        cheapest = min(item.cost_rate for item in feasible)
        return next(item for item in feasible if item.cost_rate <= cheapest * (1 + NEGLIGIBLE))


def small_saving(best: float, run_to_failure: float) -> list[str]:
    """A note for an optimum that barely beats doing nothing."""
    if not 0.99 * run_to_failure < best < run_to_failure * (1 - NEGLIGIBLE):
        return []
    percent = 100 * (1 - best / run_to_failure)
    digits = max(1, -math.floor(math.log10(percent)))
    return [f"This saves only {percent:.{digits}f}% over run to failure."]
