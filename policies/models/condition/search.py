"""Evaluating stop levels with their sampling error, and searching for the best ones.

The search and the evaluation draw different paths, so a reported optimum is not flattered by the
luck that the search fitted.
"""

import math
from functools import lru_cache

import numpy as np

from policies.core.errors import InputError
from policies.core.laws import Array, floats
from policies.core.limits import Limits
from policies.core.results import Evaluation
from policies.core.search import merit
from policies.models.condition.cost import (
    Curves,
    Sampler,
    affordable,
    combined,
    last_step,
    sampler,
)
from policies.models.condition.spec import MAX_INDICATORS, ConditionParameters, StopLevels

_JUDGING_SEED, _SEARCH_SEED = 1_000_001, 1_000_002
_PATHS, _SEARCH_PATHS = 20_000, 20_000
_SAMPLES = 20
_CELLS = 3e6
"""Levels × steps × indicators that a table of curves may hold, which bounds the memory."""


def level_name(indicator: str) -> str:
    """The name of one stop level, in bounds and tables."""
    return f"stop_above.{indicator}"


def judge(p: ConditionParameters, policy: StopLevels) -> Evaluation[StopLevels]:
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
    samples = int(np.clip(_CELLS / last_step(p) / len(p.indicators), 5, _SAMPLES))
    paths = affordable(p, _PATHS) // samples * samples
    return sampler(p, position).curves(floats([level]), paths, _JUDGING_SEED, samples)


Ranges = tuple[tuple[float, float], ...]


def whole_ranges(p: ConditionParameters) -> Ranges:
    """Each indicator's warning and failure level."""
    return tuple((item.warning, item.failure) for item in p.indicators)


def search_table(p: ConditionParameters, ranges: Ranges) -> list[tuple[Array, Curves]]:
    """For each indicator, a grid of levels with their curves."""
    size = int(np.clip(_CELLS / 5 / last_step(p) / len(ranges), 6, 48))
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
        results.append(judge(p, StopLevels(stop_above=stop_above)))
        if results[-1].mtbof >= limits.min_mtbof:
            break
    return limits.choose(results)
