"""Many integrals at once, on fixed tanh-sinh nodes.

Tanh-sinh nodes crowd towards a panel's ends, so they cope with densities that are infinite at 0.
Peaks and steps inside the range are dealt with by cutting it into panels there.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from policies.core.laws import Array, Exponential, Fixed, Law, floats
from policies.core.progress import pulse

Rule = tuple[Array, Array]


def tanh_sinh(step: float, half: int) -> Rule:
    """2·half + 1 nodes between 0 and 1, and their weights."""
    grid = step * np.arange(-half, half + 1)
    weights = np.cosh(grid) / np.cosh(np.pi / 2 * np.sinh(grid)) ** 2
    return floats(1 / (1 + np.exp(-np.pi * np.sinh(grid)))), floats(weights / weights.sum())


def gauss(count: int) -> Rule:
    """Gauss–Legendre nodes between 0 and 1, and their weights: quicker where all is smooth."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return floats((nodes + 1) / 2), floats(weights / 2)


TANH_SINH = tanh_sinh(0.2, 16)

DECAY_KNOTS = np.array([3.0, 12.0, 40.0])
"""Where to cut an integral that holds exp(−x)."""


@dataclass(frozen=True)
class Panels:
    """The nodes of a batch of integrals: one row of `x` per panel."""

    x: Array
    width: Array
    owner: NDArray[np.intp]
    """Which integral each panel belongs to."""
    count: int
    unit_weights: Array

    @property
    def weights(self) -> Array:
        """The weight of each node of `x`."""
        return floats(self.width[:, None] * self.unit_weights)

    def each(self, values: Array) -> Array:
        """One value per integral, spread so that it lines up with `x`."""
        return values[self.owner, None]

    def total(self, integrand: Array) -> Array:
        """The integrals, given the integrand's values at `x`."""
        return floats(
            np.bincount(self.owner, integrand @ self.unit_weights * self.width, self.count)
        )


def panels(low: Array, high: Array, *cuts: Array, rule: Rule = TANH_SINH) -> Panels:
    """Nodes for the integrals from each `low` to each finite `high`.

    A cut is a 1-D array shared by all the integrals, or a 2-D array with a row for each.
    """
    pulse()
    edges = np.empty((len(low), 2 + sum(cut.shape[-1] for cut in cuts)))
    edges[:, 0], edges[:, 1] = low, high
    column = 2
    for cut in cuts:
        edges[:, column : column + cut.shape[-1]] = cut
        column += cut.shape[-1]
    edges = np.maximum(np.minimum(edges, high[:, None]), low[:, None])
    edges.sort(axis=1)
    widths = edges[:, 1:] - edges[:, :-1]
    owner, position = np.nonzero(widths > 0)
    width = widths[owner, position]
    x = edges[owner, position, None] + width[:, None] * rule[0]
    return Panels(x, width, owner, len(low), rule[1])


def decayed(rate: float, span: ArrayLike) -> Array:
    """The integral of exp(−rate·u) from 0 to `span`."""
    return -np.expm1(-rate * floats(span)) / rate if rate > 0 else floats(span)


def discounted_survival(
    law: Law, low: Array, high: Array, rate: float, rule: Rule = TANH_SINH
) -> Array:
    """The integral of exp(−rate·(u − low))·R(u) from `low` (finite) to `high`."""
    if isinstance(law, Exponential):
        return law.sf(low) * decayed(rate + 1 / law.mean, high - low)
    if isinstance(law, Fixed):
        return decayed(rate, np.maximum(np.minimum(high, law.value) - low, 0))
    if rate == 0:
        return law.limited_mean(high) - law.limited_mean(low)
    high = np.maximum(np.minimum(np.minimum(high, law.horizon), low + DECAY_KNOTS[-1] / rate), low)
    nodes = panels(low, high, law.knots, low[:, None] + DECAY_KNOTS / rate, rule=rule)
    discount = np.exp(-rate * (nodes.x - nodes.each(low)))
    return _weighted_survival(law, nodes, discount, decayed(rate, high - low))


def defective_by(mean_good: float, delay: Law, t: Array) -> Array:
    """P(defective but working at finite age t), when the good time is exponential."""
    rate = 1 / mean_good
    if isinstance(delay, Exponential):
        slower, faster = sorted((rate, 1 / delay.mean))
        return rate * np.exp(-slower * t) * decayed(faster - slower, t)
    if isinstance(delay, Fixed):
        warned = np.minimum(t, delay.value)
        return -np.exp(-rate * (t - warned)) * np.expm1(-rate * warned)
    nodes = panels(np.zeros_like(t), t, delay.knots, t[:, None] - DECAY_KNOTS / rate)
    density = rate * np.exp(-rate * np.maximum(nodes.each(t) - nodes.x, 0))
    return _weighted_survival(delay, nodes, density, -np.expm1(-rate * t))


def _weighted_survival(law: Law, nodes: Panels, weight: Array, whole: Array) -> Array:
    """The integral of weight·R, given the exact integral of the weight alone.

    Rescaling by that exact value keeps a rare failure, which is the difference of the two,
    from drowning in quadrature error.
    """
    return whole * nodes.total(weight * law.sf(nodes.x)) / np.maximum(nodes.total(weight), 1e-300)
