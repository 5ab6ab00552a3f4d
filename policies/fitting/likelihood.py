"""The log-likelihood of lives under a defect law and a delay law, with perfect inspections.

With the last good inspection at age a and the end at age t, a life contributes ∫ₐᵗ f(x)·g(t − x) dx
for a failure, ∫ₐᵗ f(x)·R_H(t − x) dx for a found defect, and that plus R_X(t) where the state is
unknown. A life first seen at an entry age is divided by its chance of having lasted that long.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from policies.core.laws import Array, Exponential, Law, floats
from policies.core.quadrature import panels, tanh_sinh
from policies.fitting.lives import DEFECT, FAILURE, REPLACED, Lives

_ROUGH, _FINE = tanh_sinh(0.4, 7), tanh_sinh(0.175, 16)
_HAZARDS = floats([0.02, 1, 5, 20])
_CHUNK = 1000
_LEAST = 1e-300


@dataclass(frozen=True)
class Terms:
    """The distinct terms of a likelihood, each with the number of times that it counts."""

    low: Array
    high: Array
    outcome: Array
    weight: Array

    @classmethod
    def of(cls, lives: Lives, unit: float) -> "Terms":
        """The terms of some lives, with ages in multiples of `unit`."""
        late = lives.entry_age > 0
        known = np.where(lives.last_good <= lives.entry_age, lives.last_good, 0)[late]
        rows = np.column_stack(
            [
                np.concatenate([lives.last_good, known]),
                np.concatenate([lives.age, lives.entry_age[late]]),
                np.concatenate([lives.outcome, np.full(late.sum(), REPLACED)]),
            ]
        )
        rows[~np.isin(rows[:, 2], [DEFECT, FAILURE]), 2] = REPLACED
        rows, position = np.unique(rows, axis=0, return_inverse=True)
        signs = np.concatenate([np.ones(len(lives.age)), -np.ones(late.sum())])
        weight = floats(np.bincount(position.ravel(), signs))
        return cls(rows[:, 0] / unit, rows[:, 1] / unit, rows[:, 2], weight)

    def log_likelihood(self, defect: Law, delay: Law | None, fine: bool = False) -> float:
        """The total. With no `delay`, `defect` is a plain lifetime that only a failure ends."""
        failed = self.outcome == FAILURE
        chance = np.zeros(len(self.high))
        if delay is None:
            chance[failed], chance[~failed] = (
                defect.pdf(self.high[failed]),
                defect.sf(self.high[~failed]),
            )
        else:
            for rows, kernel in ((failed, delay.pdf), (~failed, delay.sf)):
                chance[rows] = _convolved(
                    defect, delay, kernel, self.low[rows], self.high[rows], fine
                )
            unknown = self.outcome == REPLACED
            chance[unknown] += defect.sf(self.high[unknown])
        return float(self.weight @ np.log(np.maximum(chance, _LEAST)))


def _convolved(
    defect: Law, delay: Law, kernel: Callable[[Array], Array], low: Array, high: Array, fine: bool
) -> Array:
    early = defect.landmarks(_HAZARDS)
    late = delay.landmarks(_HAZARDS[2 if isinstance(delay, Exponential) else 0 :])
    result = np.zeros(len(low))
    for first in range(0, len(low), _CHUNK):
        rows = slice(first, first + _CHUNK)
        end = high[rows]
        nodes = panels(low[rows], end, early, end[:, None] - late, rule=_FINE if fine else _ROUGH)
        since = np.maximum(nodes.each(end) - nodes.x, 1e-15 * nodes.x)
        result[rows] = nodes.total(defect.pdf(nodes.x) * kernel(since))
    return result
