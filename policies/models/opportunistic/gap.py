"""The law of the gap Z between two inspections, and what it does to a defect that has begun."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from policies.core.laws import Array, Law, floats, time_since
from policies.core.quadrature import decayed, discounted_survival


@dataclass(frozen=True)
class Gap:
    """P(Z > t) is 1 up to `start`, then miss + (1 − miss)·exp(−rate·(t − start)) up to `end`.

    A "phase" is a time since the last inspection.
    """

    start: float
    end: float
    rate: float
    miss: float

    @property
    def forced(self) -> float:
        """P(Z = end)."""
        if self.start == self.end or self.rate == 0:
            return 1.0
        return self.miss + (1 - self.miss) * math.exp(-self.rate * (self.end - self.start))

    @property
    def usual(self) -> float:
        """The length of a gap that no default prolongs, roughly."""
        return min(self.end, self.start + 1 / self.rate) if self.rate else self.end

    @property
    def longest(self) -> float:
        """A length that Z exceeds with negligible probability."""
        return self.end if self.forced > 1e-11 else self.start + 25 / self.rate

    def reaches(self, phase: Array) -> Array:
        """P(Z ≥ phase), for phases up to `end`."""
        return self.miss + (1 - self.miss) * self._unvisited(phase)

    def limited_mean(self, t: ArrayLike) -> Array:
        """E[min(Z, t)]."""
        t = np.minimum(t, self.end)
        early = np.minimum(t, self.start)
        waited = early + decayed(self.rate, t - early)
        return self.miss * t + (1 - self.miss) * waited if self.miss else waited

    def fate(self, delay: Law, phase: Array) -> tuple[Array, Array]:
        """For a defect that begins at `phase`: E[min(H, Z − phase)], and P(found on a visit).

        Both count only the gaps that reach the phase.
        """
        opens, closes = time_since(phase, self.start), time_since(phase, self.end)
        exposed = (1 - self.miss) * self._unvisited(phase)
        exposed *= discounted_survival(delay, opens, closes, self.rate)
        unwatched = self.miss * delay.limited_mean(closes)
        unwatched += (1 - self.miss) * delay.limited_mean(opens)
        return unwatched + exposed, self.rate * exposed

    def _unvisited(self, phase: Array) -> Array:
        return floats(np.exp(-self.rate * np.maximum(phase - self.start, 0)))
