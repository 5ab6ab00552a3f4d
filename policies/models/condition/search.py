"""The search for the best stop levels.

The search and the evaluation draw different paths, so a reported optimum is not flattered by the
luck that the search fitted.
"""

import math
from functools import lru_cache

import numpy as np

from policies.core.errors import InputError
from policies.core.laws import Array
from policies.core.limits import Limits
from policies.core.results import Evaluation, Optimum, as_optimum
from policies.core.search import merit
from policies.models.base import (
    RUN_TO_FAILURE,
)
from policies.models.condition.cost import (
    CELLS,
    Curves,
    Sampler,
    affordable,
    combined,
    evaluate,
    last_step,
    sampler,
)
from policies.models.condition.spec import (
    FIRST_WARNING,
    MAX_INDICATORS,
    ConditionParameters,
    StopLevels,
    level_name,
)

_SEARCH_SEED, _SEARCH_PATHS = 1_000_002, 20_000


Ranges = tuple[tuple[float, float], ...]


def whole_ranges(p: ConditionParameters) -> Ranges:
    """Each indicator's warning and failure level."""
    return tuple((item.warning, item.failure) for item in p.indicators)


def search_table(p: ConditionParameters, ranges: Ranges) -> list[tuple[Array, Curves]]:
    """For each indicator, a grid of levels with their curves."""
    size = int(np.clip(CELLS / 5 / last_step(p) / len(ranges), 6, 48))
    paths = affordable(p, _SEARCH_PATHS)
    return [_grid(sampler(p, i), *ends, size, paths) for i, ends in enumerate(ranges)]


@lru_cache(maxsize=MAX_INDICATORS)
def _grid(own: Sampler, low: float, high: float, size: int, paths: int) -> tuple[Array, Curves]:
    # The cost turns sharply within a few jumps of failure, so the grid is finest there.
    jump = min(own.item.deviation / 2, (high - low) / size)
    near = high - np.geomspace(jump, high - low, 2 * size // 3) if high > low else np.empty(0)
    levels = np.unique(np.clip([*np.linspace(low, high, size // 3), *near], low, high))
    levels = levels[np.diff(levels, prepend=-np.inf) > 1e-9 * (high - low)]
    return levels, own.curves(levels, paths, _SEARCH_SEED)


def on_search_paths(p: ConditionParameters, policy: StopLevels) -> float:
    """The cost-rate from the search's table, interpolated between its levels."""
    own = []
    for (levels, curves), level in zip(
        search_table(p, whole_ranges(p)), policy.stop_above, strict=True
    ):
        place = float(np.interp(level, levels, np.arange(len(levels))))
        low = min(int(place), len(levels) - 2)
        own.append(Curves(*(t[low] + (place - low) * (t[low + 1] - t[low]) for t in curves)))
    return float(combined(own).rates(p)[0])


def best_levels(p: ConditionParameters, limits: Limits) -> Evaluation[StopLevels]:
    """The cheapest levels, by exact minimisation along one indicator at a time."""
    ranges = []
    for item in p.indicators:
        low, high = limits.bounds.get(level_name(item.name), (-math.inf, math.inf))
        if low > item.failure or high < item.warning:
            raise InputError(
                f"must leave some room between the warning level, {item.warning:g}, and the "
                f"failure level, {item.failure:g}",
                f"bounds.{level_name(item.name)}",
            )
        ranges.append((max(low, item.warning), min(high, item.failure)))
    table = search_table(p, tuple(ranges))

    def descend(chosen: list[int], target: float) -> tuple[float, list[int]]:
        for _ in range(20):
            before = list(chosen)
            for position, (_, curves) in enumerate(table):
                others = [
                    c.pick([i])
                    for k, ((_, c), i) in enumerate(zip(table, chosen, strict=True))
                    if k != position
                ]
                merits = merit(*combined([*others, curves]).rates(p), target)
                chosen[position] = int(np.argmax(merits <= merits.min() * (1 + 1e-9)))
            if chosen == before:
                break
        return float(merits.min()), chosen

    # Fresh paths can show more failures than the search saw, so the target is raised until met.
    results = []
    for margin in (1, 1.1, 1.3, 2, 5, 1e9):
        starts = ([int(share * (len(levels) - 1)) for levels, _ in table] for share in (0, 0.5, 1))
        _, chosen = min(descend(start, limits.min_mtbof * margin) for start in starts)
        stop_above = tuple(float(levels[i]) for (levels, _), i in zip(table, chosen, strict=True))
        results.append(evaluate(p, StopLevels(stop_above=stop_above)))
        if results[-1].mtbof >= limits.min_mtbof:
            break
    return limits.choose(results)


def optimize(
    parameters: ConditionParameters, limits: Limits, near: StopLevels | None = None
) -> Optimum[StopLevels]:
    """The cheapest stop levels within the limits."""
    best = best_levels(parameters, limits)
    binding = limits.binding(best.policy.summary(parameters), best.mtbof)
    # The levels lie on a grid, so a target that matters is seldom met exactly.
    if limits.min_mtbof and best != best_levels(parameters, Limits(limits.bounds)):
        binding = list(dict.fromkeys([*binding, "targets.min_mtbof"]))
    failures = best.outcomes["failure"] * affordable(parameters, 20_000)
    rare = ["Few simulated paths failed, so the time between failures is only a rough figure."]
    return as_optimum(
        best,
        method="search over a grid of levels on simulated paths, costed on fresh paths",
        binding=binding,
        notes=rare if failures < 30 else [],
    )


def comparators(
    parameters: ConditionParameters, limits: Limits
) -> dict[str, Evaluation[StopLevels]]:
    """Stopping at the first warning, and run to failure."""
    return {
        FIRST_WARNING: evaluate(parameters, _at(parameters, "warning")),
        RUN_TO_FAILURE: evaluate(parameters, _at(parameters, "failure")),
    }


def _at(p: ConditionParameters, key: str) -> StopLevels:
    return StopLevels(stop_above=tuple(p.column(key).tolist()))
