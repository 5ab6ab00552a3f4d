"""Stopping a pump on its sensor readings, from aribisala-2023, chapter 3.

Each indicator moves, per step, by an independent variance-gamma increment with drift θ, volatility
σ and variance rate ν. It is degrading above its warning level and failed above its failure level;
the pump is as bad as its worst indicator. At each step the readings are seen, the pump is stopped
and renewed or not, and then it runs, at an energy cost that depends on the readings just seen.

The evaluator: when each indicator, on its own, first passes each of some levels.

The indicators are independent, so the pump runs on with the product of their chances of not having
passed. Each indicator's chances are estimated from its own sample of paths, and the product then
stands for every combination of those paths. One sample serves all the levels at once.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from policies.core.errors import InputError
from policies.core.laws import Array, floats
from policies.core.ledger import Index
from policies.core.progress import pulse
from policies.core.results import Evaluation
from policies.models.condition.spec import (
    MAX_STEPS,
    ConditionParameters,
    ExcessEnergy,
    Indicator,
    StopLevels,
)

_RISK = 20.0
"""A path is moved many steps at once if its chance of passing a level meanwhile is below e⁻²⁰."""
_BUDGET = 2.5e7
"""Single moves, over all paths and indicators, that one sample may take."""
_FEWEST_PATHS = 400
_SEED, _PATHS, _SAMPLES = 1_000_001, 20_000, 20
CELLS = 3e6
"""Levels × steps × indicators that a table of curves may hold, which bounds the memory."""


class Curves(NamedTuple):
    """One indicator, with a row for each level (or sample) and a column for each step n ≥ 0."""

    below: Array
    """P(not above the level at any step up to n)."""
    sound: Array
    """P(not above the level before step n, and not failed at n)."""
    energy: Array
    """E[extra energy cost of running at step n; not above the level up to n]."""

    def pick(self, rows: list[int]) -> "Curves":
        """Some of the rows."""
        return Curves(*(table[rows] for table in self))


class Cycle(NamedTuple):
    """Expectations over one cycle."""

    length: Array
    failed: Array
    extra_energy: Array

    def costs(self, p: ConditionParameters) -> dict[str, Array]:
        """Expected cost by cause."""
        return {
            "energy": p.cost_energy * self.length + self.extra_energy,
            "planned_replacements": p.cost_preventive * (1 - self.failed),
            "failures": p.cost_failure * self.failed,
        }

    def rates(self, p: ConditionParameters) -> tuple[Array, Array]:
        """Cost-rates and MTBOFs."""
        return sum(self.costs(p).values()) / self.length, self.length / np.maximum(
            self.failed, 1e-99
        )


def combined(curves: Sequence[Curves]) -> Cycle:
    """The pump's cycle from its indicators' curves, whose rows must broadcast together."""
    below, sound, energy = curves[0]
    for other in curves[1:]:
        energy = energy * other.below + below * other.energy
        below, sound = below * other.below, sound * other.sound
    failed = (below[..., :-1] - sound[..., 1:]).sum(axis=-1)
    return Cycle(below.sum(axis=-1), np.where(failed > 1e-12, failed, 0.0), energy.sum(axis=-1))


def last_step(p: ConditionParameters) -> int:
    """A step by which the pump has failed, but for a negligible chance.

    It is rounded up coarsely, so that a change to one indicator leaves the others' samples valid.
    """
    steps = 1.15 * min(item.longest_run for item in p.indicators) + 30
    return math.ceil(1.25 ** math.ceil(math.log(steps, 1.25)))


def moves(p: ConditionParameters) -> float:
    """Roughly how many steps, over all indicators, cannot be skipped on one path."""
    theta, nu = p.column("drift"), p.column("variance_rate")
    zone = (p.column("failure") - p.column("warning")) / theta
    wandering = 25 * (p.column("deviation") / theta) ** 2 + 10 * nu + 10
    return float(np.minimum(zone + wandering, last_step(p)).sum())


def affordable(p: ConditionParameters, paths: int) -> int:
    """As many of `paths` as can be followed in about a second."""
    if moves(p) > _BUDGET / _FEWEST_PATHS:
        raise InputError(
            f"these indicators spend about {moves(p):,.0f} steps near their limits, too many to "
            f"finish: the limit is {_BUDGET / _FEWEST_PATHS:,.0f}. Use longer steps",
            "parameters.indicators",
        )
    return min(paths, int(_BUDGET / moves(p)))


def sampler(p: ConditionParameters, position: int) -> "Sampler":
    """The sampler of one indicator."""
    excess = p.excess_energy if position == p.driver else None
    usual = p.cost_energy if excess else 0.0
    return Sampler(p.indicators[position], position, last_step(p), excess, usual)


@dataclass(frozen=True)
class Sampler:
    """Draws one indicator's curves. It holds all that they depend on, so they can be cached."""

    item: Indicator
    position: int
    last: int
    excess: ExcessEnergy | None
    usual_energy: float

    def curves(self, levels: Array, paths: int, seed: int, samples: int = 1) -> Curves:
        """Curves with a row for each of the sorted levels, in each of some separate samples."""
        item, excess, last, size = self.item, self.excess, self.last, len(levels)
        walk, rng = _Walk(item), np.random.default_rng([seed, self.position])
        # An entry at row m holds for every level from m up; the rows are summed at the end.
        tables = np.zeros((3, samples, size + 1, last + 1))
        stops, failures, energy = tables

        sample = np.arange(paths) % samples
        reading, step = np.full(paths, item.start), np.zeros(paths, dtype=np.intp)
        passed = np.zeros(paths, dtype=np.intp)
        while len(reading):
            pulse()
            ceiling = item.warning if excess else levels[passed]
            leap = np.minimum(walk.safe_steps(ceiling - reading), last - step)
            reading, step = reading + walk.rise(leap, rng), step + leap
            now = np.maximum(passed, np.searchsorted(levels, reading))
            for table, which in ((stops, now > passed), (failures, reading > item.failure)):
                if which.any():
                    np.add.at(table, (sample[which], passed[which], step[which]), 1)
                    np.add.at(table, (sample[which], now[which], step[which]), -1)
            if excess and (dear := (reading > item.warning) & (now < size)).any():
                cost = excess.scale * np.exp(excess.growth * reading[dear]) - self.usual_energy
                np.add.at(energy, (sample[dear], now[dear], step[dear]), cost)
            on = (now < size) & (step < last)
            sample, reading, step, passed = sample[on], reading[on], step[on], now[on]

        np.cumsum(tables, axis=2, out=tables)
        counts = np.bincount(np.arange(paths) % samples)[:, None, None]
        stopped = stops[:, :size].cumsum(axis=2)
        below = 1 - stopped / counts
        sound = 1 - (stopped - stops[:, :size] + failures[:, :size]) / counts
        return Curves(*(t.reshape(-1, last + 1) for t in (below, sound, energy[:, :size] / counts)))


class _Walk:
    """One indicator's steps, as Brownian motion run on a gamma clock."""

    def __init__(self, item: Indicator) -> None:
        self.item = item
        theta, variance, nu = item.drift, item.volatility**2, item.variance_rate
        # Chernoff: P(the path rises by d within k steps) ≤ exp(k·ψ(s) − s·d), for any s in range.
        pole = 2 / nu / (theta + math.sqrt(theta**2 + 2 * variance / nu))
        s = pole * np.concatenate([np.geomspace(1e-7, 0.5, 60), [0.7, 0.85, 0.95]])
        psi = -np.log1p(-nu * (theta * s + variance * s**2 / 2)) / nu
        self.leaps = np.unique(np.geomspace(1, 2 * MAX_STEPS, 120).astype(np.intp))
        self.room = ((_RISK + self.leaps[:, None] * psi) / s).min(axis=1)

    def safe_steps(self, room: Array) -> Index:
        return self.leaps[np.maximum(np.searchsorted(self.room, room) - 1, 0)]

    def rise(self, steps: Index, rng: np.random.Generator) -> Array:
        item = self.item
        clock = rng.standard_gamma(steps / item.variance_rate) * item.variance_rate
        noise = item.volatility * np.sqrt(clock) * rng.standard_normal(len(steps))
        return floats(item.drift * clock + noise)


def evaluate(p: ConditionParameters, policy: StopLevels) -> Evaluation[StopLevels]:
    """The performance of stop levels. The error comes from the spread over separate samples."""
    curves = [_judged(p, position, level) for position, level in enumerate(policy.stop_above)]
    cycle = combined([Curves(*(table.mean(axis=0) for table in own)) for own in curves])
    spread = combined(curves).rates(p)[0]
    length, failed = float(cycle.length), float(cycle.failed)
    breakdown = {cause: float(cost) / length for cause, cost in cycle.costs(p).items()}
    return Evaluation(
        policy=policy,
        cost_rate=sum(breakdown.values()),
        mtbof=length / failed if failed else math.inf,
        cycle_length=length,
        inspection_rate=0.0,
        breakdown=breakdown,
        outcomes={"stopped_in_time": 1 - failed, "failure": failed},
        standard_error=float(spread.std(ddof=1) / math.sqrt(len(spread))),
    )


def _judged(p: ConditionParameters, position: int, level: float) -> Curves:
    samples = int(np.clip(CELLS / last_step(p) / len(p.indicators), 5, _SAMPLES))
    paths = affordable(p, _PATHS) // samples * samples
    return sampler(p, position).curves(floats([level]), paths, _SEED, samples)
