"""Plans with equal gaps, as in section 4.1 of lima-2025.

The paper tries every assignment of teams. Here, for each gap, the count and the teams come from the
recursion of `programme` with its whole lower envelope kept, which gives the same answer as trying
them all when the warning time is exponential. The gap and the age limit are then tuned.
"""

import math
from itertools import combinations

import numpy as np

from policies.core.errors import InputError
from policies.core.laws import Array, floats
from policies.core.progress import Progress, silent, tracked
from policies.core.results import Evaluation
from policies.core.search import polish
from policies.models.teams.cost import Stops
from policies.models.teams.planner import finished, refuse_impossible, without_inspections
from policies.models.teams.programme import Grid, Prices
from policies.models.teams.refine import LocalSearch
from policies.models.teams.spec import Assignment

MAX_HIRED = 5
_GAPS = 45

Option = tuple[float, float, tuple[int, ...], float]
"""A remaining plan: its value from good and from a missed defect, its teams, and its age limit."""


def best_periodic(
    refiner: LocalSearch, trace: list[float], progress: Progress = silent
) -> Evaluation[Assignment]:
    """The cheapest plan with equal gaps. The best cost-rate so far is added to `trace`."""
    refuse_impossible(refiner)
    costing, (fewest, most) = refiner.costing, refiner.counts
    simple = without_inspections(refiner)
    best = refiner.resampled(simple, fewest) if fewest else simple
    top = min(costing.component.latest(13), refiner.ends[1])
    widest = min(top, costing.component.latest(3)) / max(fewest, 1)
    crews = _crews(refiner)
    tried: dict[bytes, Stops] = {}

    def consider(gap: float, crew: list[int]) -> None:
        nonlocal best
        # With a target, dearer failures lead to the plans that can meet it.
        for factor in (1, 1.5, 2.5, 5, 15, 100) if refiner.limits.min_mtbof else (1,):
            cost, length, failed = costing.totals(best)
            failure = costing.p.cost_failure + (factor - 1) * cost / max(failed, 0.1)
            rate = (cost + (failure - costing.p.cost_failure) * failed) / length
            plan = _for_gap(refiner, gap, top, Prices(rate, failure), crew)
            if plan and plan.inspections and plan.crew.tobytes() not in tried:
                close = costing.rates(plan)[0] < 1.015 * refiner.merit(best)
                if close:
                    tried[plan.crew.tobytes()] = plan = _tuned(refiner, plan)
                best = min(best, plan, key=refiner.merit)

    gaps = np.geomspace(widest, widest / 40, _GAPS).tolist() if most else []
    for gap in tracked(gaps, progress):
        for crew in crews:
            consider(gap, crew)
        trace.append(costing.rates(best)[0])
    while gaps and best.inspections and best.ages[0] < 1.5 * gaps[-1] > top / (2 * most):
        gaps.append(gaps[-1] / 1.2)
        for crew in crews:
            consider(gaps[-1], crew)
    for plan in sorted(tried.values(), key=refiner.merit)[:3]:
        for crew in crews:
            consider(float(plan.ages[0]), crew)
    trace.append(costing.rates(best)[0])
    return finished(refiner, [simple, refiner.shortened(best)])


def _crews(refiner: LocalSearch) -> list[list[int]]:
    """Every set of teams worth trying: those that cost nothing to hire are always in."""
    fees = refiner.costing.table[3, :-1]
    paid, free = np.flatnonzero(fees > 0).tolist(), np.flatnonzero(fees == 0).tolist()
    if len(paid) > MAX_HIRED:
        raise InputError(
            f"periodic plans are found for at most {MAX_HIRED} teams that cost something to hire",
            "parameters.teams",
        )
    sets = [[*free, *some] for size in range(len(paid) + 1) for some in combinations(paid, size)]
    return [crew for crew in sets if crew]


def _for_gap(
    refiner: LocalSearch, gap: float, top: float, prices: Prices, crew: list[int]
) -> Stops | None:
    (fewest, most), (low, high) = refiner.counts, refiner.ends
    last = min(most, max(math.ceil(top / gap) - 1, fewest))
    split = max(2, 100 // (last + 1))
    lattice = gap / split * np.arange(1, split * (last + 1) + 1)
    beyond = np.linspace(lattice[-1], max(top, lattice[-1]), 40)
    ages = np.unique([*lattice, *beyond, low or high, high])
    grid = Grid(refiner.costing, ages[np.diff(ages, prepend=0.0) > 0])
    nodes = np.searchsorted(grid.ages, [0, *lattice[split - 1 :: split]])
    from_good, from_missed = grid.steps(prices)
    teams = list(zip(crew, *grid.inspections(np.array(crew)), strict=True))
    renewal = refiner.costing.p.cost_preventive + refiner.costing.p.cost_trip
    ends = np.flatnonzero((grid.ages >= low) & (grid.ages <= high))

    rest: list[Option] = []
    for count in range(last, -1, -1):
        i, j = nodes[count], nodes[count + 1]
        options: list[Option] = [
            (
                from_good[i, j] + grid.good[j] * good + passes * u + grid.working[i, j] * met,
                from_missed[i, j] + grid.survives[i, j] * met,
                (team, *later),
                limit,
            )
            for u, v, later, limit in rest
            for team, good, defect, passes, misses in teams
            for met in [defect + misses * v]
        ]
        if count >= fewest and len(stop := ends[ends > i]):
            good = from_good[i, stop] + renewal * (grid.good[stop] + grid.working[i, stop])
            missed = from_missed[i, stop] + renewal * grid.survives[i, stop]
            options += [
                (a, b, (), t) for a, b, t in zip(good, missed, grid.ages[stop], strict=True)
            ]
        # The odds of a missed defect against a good component cannot exceed this.
        rest = _envelope(options, 1 - grid.good[i])
    if not rest:
        return None
    _, _, assigned, limit = rest[0]
    return Stops.of([*(gap * np.arange(1, len(assigned) + 1)), limit], list(assigned))


def _envelope(options: list[Option], reach: float) -> list[Option]:
    """The options for which u + x·v is least at some x from 0 to `reach`, in order of x."""
    hull: list[Option] = []
    starts: list[float] = []
    for option in sorted(options):
        if hull and option[1] >= hull[-1][1]:
            continue
        start = 0.0
        while hull:
            start = (option[0] - hull[-1][0]) / (hull[-1][1] - option[1])
            if start > starts[-1] or len(hull) == 1:
                break
            del hull[-1], starts[-1]
        if start <= reach:
            hull.append(option)
            starts.append(start)
    return hull


def _tuned(refiner: LocalSearch, plan: Stops) -> Stops:
    """The plan with the best gap and age limit for its teams."""
    count, (low, high) = plan.inspections, refiner.ends
    share = plan.ages[-2] / plan.ages[-1]

    def at(x: Array) -> Stops:
        limit = min(max(math.exp(x[0]), low), high)
        return Stops(floats([*(limit * x[1] / count * np.arange(1, count + 1)), limit]), plan.crew)

    def rates(points: Array) -> tuple[Array, Array]:
        cost, mtbof = floats([refiner.costing.rates(at(x)) for x in points]).T
        return cost, mtbof

    found = polish(
        rates,
        [math.log(plan.ages[-1]), share],
        [math.log(max(low, plan.ages[-1] / 5)), share / 5],
        [math.log(high), 1 - 1e-6],
        scale=[0.3, 0.3 * share],
        min_mtbof=refiner.limits.min_mtbof,
        tolerance=1e-10,
    )
    return at(found.point)
