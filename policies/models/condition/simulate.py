"""Pumps played out reading by reading, all indicators together, under any rule.

A step is the difference of two gamma variables, which is how the thesis defines it; the evaluator
uses another construction of the same law.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import special

from policies.core.laws import Array, floats
from policies.core.ledger import Index, Ledger
from policies.core.progress import pulse
from policies.models.condition.cost import moves
from policies.models.condition.spec import (
    MAX_STEPS,
    ConditionParameters,
    StopLevels,
)

Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class Rule:
    """When to stop."""

    stops: Callable[[Array, Flags], Flags]
    """Maps each pump's row of readings, and whether it has ever warned, to whether to stop it."""
    quiet_below: Array
    """The rule never stops a pump whose readings are all at or below these."""


def levels_rule(levels: Array) -> Rule:
    """Stop as soon as any reading is above its level."""
    return Rule(lambda readings, _: np.asarray((readings > levels).any(axis=1)), levels)


@dataclass(frozen=True)
class Wear:
    """How the readings move, and what running costs."""

    p: ConditionParameters

    @cached_property
    def _gammas(self) -> tuple[Array, Array, Array]:
        """The shape of one step's two gamma variables, the scale of the rise, and of the fall."""
        theta, sigma, nu = (self.p.column(key) for key in ("drift", "volatility", "variance_rate"))
        middle = np.sqrt(theta**2 * nu**2 / 4 + sigma**2 * nu / 2)
        return 1 / nu, middle + theta * nu / 2, np.maximum(middle - theta * nu / 2, 0)

    def change(self, steps: Index, rng: np.random.Generator) -> Array:
        """The change in every reading of each pump over its number of steps."""
        shape, rise, fall = self._gammas
        shapes = steps[:, None] * shape
        return floats(rise * rng.standard_gamma(shapes) - fall * rng.standard_gamma(shapes))

    @cached_property
    def _leaps(self) -> tuple[Index, Array]:
        shape, rise, _ = self._gammas
        steps = np.unique(np.geomspace(1, MAX_STEPS, 100).astype(np.intp))
        return steps, rise[:, None] * special.gammainccinv(shape[:, None] * steps, 1e-9)

    def safe_steps(self, room: Array) -> Index:
        """Steps in which even the rises alone, with no falls, will not use up the room."""
        steps, needed = self._leaps
        allowed = [np.searchsorted(row, gaps) for row, gaps in zip(needed, room.T, strict=True)]
        return np.asarray(steps[np.maximum(np.min(allowed, axis=0) - 1, 0)])

    def energy(self, readings: Array) -> Array:
        """The cost of running each pump for one step."""
        p, cost = self.p, np.full(len(readings), self.p.cost_energy)
        if p.excess_energy and (driver := p.driver) is not None:
            reading = np.minimum(readings[:, driver], p.indicators[driver].failure)
            dear = reading > p.indicators[driver].warning
            cost[dear] = p.excess_energy.scale * np.exp(p.excess_energy.growth * reading[dear])
        return cost


def simulate(
    parameters: ConditionParameters,
    policy: StopLevels,
    ledgers: Sequence[Ledger],
    rng: np.random.Generator,
) -> None:
    """Play out every cycle of the ledger."""
    play(parameters, levels_rule(floats(policy.stop_above)), ledgers[0], rng)


def events_per_cycle(parameters: ConditionParameters, policy: StopLevels) -> float:
    """The random draws that one cycle takes, roughly."""
    return 2 * moves(parameters)


def play(
    p: ConditionParameters,
    rule: Rule,
    ledger: Ledger,
    rng: np.random.Generator,
    start: Array | None = None,
) -> None:
    """Simulate every cycle of the ledger, from new or from given readings."""
    wear, count = Wear(p), len(ledger.cost)
    warning, failure = p.column("warning"), p.column("failure")
    quiet = np.minimum(rule.quiet_below, failure)
    if p.driver is not None:
        quiet[p.driver] = min(quiet[p.driver], warning[p.driver])

    readings = np.tile(p.column("start") if start is None else start, (count, 1))
    cycles, age, spent = np.arange(count), np.zeros(count), np.zeros(count)
    warned = np.zeros(count, dtype=bool)
    while True:
        pulse()
        failed = np.asarray((readings > failure).any(axis=1))
        degrading = (readings > warning).any(axis=1)
        warned |= degrading
        stopped = rule.stops(readings, warned)
        spent += p.cost_needless_stop * (stopped & ~degrading)
        if (over := failed | (stopped & degrading)).any():
            price = np.where(failed[over], p.cost_failure, p.cost_preventive)
            ledger.accrue(cycles[over], 0.0, age[over], spent[over])
            ledger.replace(cycles[over], age[over], price, failed=failed[over])
            cycles, warned = cycles[~over], warned[~over]
            age, spent, readings = age[~over], spent[~over], readings[~over]
        if not len(cycles):
            return
        steps = wear.safe_steps(quiet - readings)
        spent += steps * wear.energy(readings)
        readings, age = readings + wear.change(steps, rng), age + steps


def sample_paths(p: ConditionParameters, count: int, seed: int = 0) -> tuple[Array, Array]:
    """Some steps, and the readings there (step × pump × indicator), until all have failed."""
    longest = min(item.longest_run for item in p.indicators)
    stride = max(1, int(longest / 400))
    points = int(1.3 * longest / stride) + 30
    changes = Wear(p).change(np.full(points * count, stride), np.random.default_rng(seed))
    paths = changes.reshape(points, count, -1).cumsum(axis=0)
    paths = p.column("start") + np.concatenate([np.zeros_like(paths[:1]), paths])
    down = np.logical_or.accumulate((paths > p.column("failure")).any(axis=2))
    paths[1:][down[:-1]] = np.nan
    shown = int(np.isfinite(paths).any(axis=(1, 2)).sum())
    return stride * np.arange(shown, dtype=float), paths[:shown]
