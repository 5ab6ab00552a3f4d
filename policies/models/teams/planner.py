"""The default search for a plan.

The programme is solved for a trial cost-rate, which is then updated (Dinkelbach's method). Which
teams to hire is settled by branch and bound. The ages are then tuned continuously, and the whole
is repeated on a grid that is dense where the plan is. An MTBOF target raises the price of failure.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from policies.core.errors import InputError
from policies.core.laws import Array, Exponential, Fixed, floats
from policies.core.limits import NEGLIGIBLE, Limits
from policies.core.progress import Progress, silent, tracked
from policies.core.results import Evaluation
from policies.models.hybrid.cost import CycleCosts
from policies.models.hybrid.search import Search
from policies.models.teams.cost import Stops
from policies.models.teams.programme import Grid, Prices
from policies.models.teams.refine import LocalSearch
from policies.models.teams.spec import MAX_INSPECTIONS, Assignment

_POINTS = 200
_MAX_POINTS = 900
_MAX_LAYERS = 50
MAX_SUBSETS = 60
"""How many sets of hired teams one round of branch and bound may try."""


def without_inspections(refiner: LocalSearch) -> Stops:
    """The best age replacement, or the most reliable one if none meets the target."""
    p, limits = refiner.costing.p, refiner.limits
    accounts = CycleCosts(
        refiner.costing.component, 0, p.cost_preventive, p.cost_failure, cost_trip=p.cost_trip
    )
    ages = Limits({"replace_at": limits.range("replace_at")}, limits.min_mtbof)
    search = Search(accounts, ages.fixing(inspections=0))
    if not (plans := search.candidates()):
        raise InputError("replace_at must be allowed to exceed 0", "bounds.replace_at")
    cheapest = min(plans)
    plan = next(item for item in plans if item.merit <= cheapest.merit * (1 + NEGLIGIBLE))
    search.refuse_endless(search.policy(plan), plan.merit)
    return Stops.of([min(plan.tail, refiner.ends[1])], [])


def finished(refiner: LocalSearch, plans: Sequence[Stops]) -> Evaluation[Assignment]:
    """The best of some plans as a policy, the shortest among equals."""
    costing, (fewest, most) = refiner.costing, refiner.counts
    low, high = refiner.limits.range("replace_at")
    results = []
    for stops in sorted(plans, key=lambda plan: plan.inspections):
        if fewest <= stops.inspections <= most:
            last = stops.ages[-1] if stops.ages[-1] < costing.component.horizon else math.inf
            ages = [*stops.ages[:-1], min(max(last, low), high)]
            results.append(costing.evaluate(costing.policy(Stops(floats(ages), stops.crew))))
    return refiner.limits.choose(results)


def refuse_impossible(refiner: LocalSearch) -> None:
    """Raise if the limits ask for too long a plan, or if no plan is long enough to be the best."""
    if refiner.counts[0] > MAX_INSPECTIONS:
        raise InputError(f"a plan has at most {MAX_INSPECTIONS} inspections", "bounds.inspections")
    p = refiner.costing.p
    if refiner.limits.range("inspections")[1] < math.inf or p.cost_failure <= p.cost_preventive:
        return
    for row, team in enumerate(p.teams, 1):
        harmless = team.cost_inspection == team.false_positive == team.cost_hire == 0
        if harmless and team.false_negative < 1 and p.delay.average > 0:
            raise InputError(
                "inspections that are free and raise no false alarm have no finite best count: the "
                "more, the better. Give them a cost, or set an upper bound on inspections",
                f"parameters.teams.{row}.cost_inspection",
            )


@dataclass
class Planner:
    """One search."""

    refiner: LocalSearch
    trace: list[float] = field(default_factory=list)
    """The cost-rate after each stage."""
    exhaustive: bool = True
    """Whether branch and bound ruled out every other set of teams."""
    _price: float = 0.0

    def best(self, progress: Progress = silent) -> Evaluation[Assignment]:
        """The cheapest plan found."""
        refiner, p = self.refiner, self.refiner.costing.p
        refuse_impossible(refiner)
        fewest, most = refiner.counts
        simple = without_inspections(refiner)
        # Inspections tell nothing new when the defect's time is known, or when it gives no warning.
        if most == 0 or (fewest == 0 and (p.delay.average == 0 or isinstance(p.defect, Fixed))):
            return finished(refiner, [simple])
        best = refiner.tune(refiner.resampled(simple, fewest)) if fewest else simple
        self.trace.append(refiner.costing.rates(best)[0])
        # Each step of tuning is dearer where missed defects have a memory.
        memoryless = isinstance(p.delay, Exponential)
        effort = (6, 1e-10) if memoryless else (2, 1e-6)
        for stage in tracked(range(6 if memoryless else 3), progress):
            before = refiner.merit(best)
            grid = Grid(refiner.costing, self._ages(best if stage else None))
            rivals = [
                refiner.tune(self._fitted(plan), *effort) for plan in self._on_grid(grid, best)
            ]
            best = refiner.shortened(min([best, *rivals], key=refiner.merit))
            self.trace.append(refiner.costing.rates(best)[0])
            if stage and refiner.merit(best) > before * (1 - 1e-5):
                break
        if not memoryless and best.inspections <= 150:
            best = refiner.shortened(refiner.improved(best))
            self.trace.append(refiner.costing.rates(best)[0])
        return finished(refiner, [simple, best])

    def by_count(self, best: Stops, progress: Progress = silent) -> list[Evaluation[Assignment]]:
        """Good plans with fewer inspections than the best one, and a few with more."""
        refiner, costing = self.refiner, self.refiner.costing
        best = Stops(np.minimum(best.ages, refiner.ends[1]), best.crew)
        most = min(best.inspections + 2, 30)
        grid = Grid(costing, self._ages(best))
        simple = without_inspections(refiner)
        low, high = costing.rates(best)[0], costing.rates(simple)[0]
        crews = [list(range(len(costing.p.teams)))]
        if costing.table[3].any():
            crews += [sorted(set(best.crew[:-1].tolist())), *([team] for team in crews[0][:6])]
        # Long plans cost nearly the best rate, and short ones more: each needs its own trial rate.
        rough = [
            plan
            for crew in filter(None, crews)
            for rate, layers in ((low, most), ((2 * low + high) / 3, min(most, 6)))
            for _, plan in grid.solve(
                Prices(rate, costing.p.cost_failure), crew, refiner.ends, layers
            )
        ]
        plans = {plan.inspections: plan for plan in sorted(rough, key=refiner.merit, reverse=True)}
        for count in tracked(list(plans), progress):
            plans[count] = refiner.tune(plans[count], 3, 1e-8)
        plans |= {0: simple, best.inspections: best}
        for count in np.linspace(most, best.inspections, 6).round().astype(int).tolist():
            if count not in plans:
                plans[count] = refiner.tune(refiner.resampled(best, count), 3, 1e-8)
        feasible = [plan for _, plan in sorted(plans.items()) if refiner.merit(plan) < 1e99]
        return [finished(refiner, [plan]) for plan in feasible]

    def _ages(self, plan: Stops | None) -> Array:
        """A grid over the whole life, or one that subdivides the gaps of a plan."""
        component, (low, high) = self.refiner.costing.component, self.refiner.ends
        top = min(component.latest(13), high)
        even = np.linspace(0, 1, _POINTS // 2 + 1)[1:]
        parts = [min(top, component.latest(4)) * even, component.onsets(13 * even[::2] ** 3)]
        if plan is not None and plan.inspections:
            edges = np.minimum([0, *plan.ages], max(top, plan.ages[-2]))
            # The plan may do better by going on for longer, at about its last pace.
            further = np.arange(1, 4 + len(edges) // 2) * (edges[-1] - edges[-2])
            edges = np.concatenate([edges, edges[-1] + further])
            size = min(max(_POINTS, 6 * len(edges)), _MAX_POINTS)
            places = np.linspace(
                0, len(edges) - 1, (len(edges) - 1) * (max(size // len(edges), 1)) + 1
            )
            parts = [np.interp(places, np.arange(len(edges)), edges), *(p[::3] for p in parts)]
        ages = np.unique(np.minimum(np.concatenate(parts), top))
        ages = ages[(np.diff(ages, prepend=0.0) > 1e-7 * ages) & (ages < high * (1 - 1e-7))]
        return np.unique([*ages[np.abs(ages - low) > 1e-7 * low], low or high, high])

    def _fitted(self, plan: Stops) -> Stops:
        """The plan, thinned or filled to an allowed count."""
        fewest, most = self.refiner.counts
        count = min(max(plan.inspections, fewest), most)
        return plan if count == plan.inspections else self.refiner.resampled(plan, count)

    def _on_grid(self, grid: Grid, start: Stops) -> list[Stops]:
        """Plans worth tuning. With a target, these are the ones on either side of it."""
        costing, target = self.refiner.costing, self.refiner.limits.min_mtbof
        base = costing.p.cost_failure
        if not self._price:
            plans = self._priced(grid, start, base)
            if costing.rates(plans[0])[1] >= target:
                return plans
        # The price found on an earlier grid is nearly right for this one.
        stride = 1.06 if self._price else 5.0
        price = self._price or stride * max(base, costing.p.cost_preventive, 1e-9)
        sides: dict[bool, Stops] = {}
        low, high = 0.0 if self._price else base, math.inf
        for _ in range(12):
            start = self._priced(grid, start, price)[0]
            enough = costing.rates(start)[1] >= target
            sides[enough] = start
            low, high = (low, price) if enough else (price, high)
            if high < 1.13 * low:
                break
            price = min(max(math.sqrt(low * high) if low else 0, price / stride), price * stride)
            stride = min(stride**2, 25)
        self._price = price
        return list(sides.values())

    def _priced(self, grid: Grid, start: Stops, failure: float) -> list[Stops]:
        """The cheapest plans on the grid, best first, when a failure has the given price."""
        costing, (fewest, most) = self.refiner.costing, self.refiner.counts

        def rate(plan: Stops) -> float:
            cost, length, failed = costing.totals(plan)
            return float((cost + (failure - costing.p.cost_failure) * failed) / length)

        found, trial = [start], rate(start)
        for _ in range(6):
            plans = list(self._hirings(grid, Prices(trial, failure), None))
            leader = min(plans, key=rate)
            if not fewest <= leader.inspections <= most:
                layers = most if most < leader.inspections else fewest
                if layers <= _MAX_LAYERS:
                    plans = list(self._hirings(grid, Prices(trial, failure), layers))
            found = sorted([self._fitted(plan) for plan in plans] or found, key=rate)
            settled = abs(rate(found[0]) / trial - 1) < 5e-4 if trial else True
            trial = rate(found[0])
            if settled:
                break
        return [plan for plan in found[:3] if rate(plan) <= 1.001 * trial]

    def _hirings(self, grid: Grid, prices: Prices, layers: int | None) -> Iterator[Stops]:
        """Branch and bound: a team that the plan uses is either barred, or hired for good."""
        costing = self.refiner.costing
        solved: dict[frozenset[int], tuple[float, Stops] | None] = {}
        queue = [(frozenset(range(len(costing.p.teams))), frozenset[int](), -math.inf)]
        incumbent = math.inf
        margin = 1e-3 * prices.rate * costing.component.mean_life
        while queue:
            allowed, hired, bound = queue.pop()
            if bound > incumbent + margin:
                continue
            if allowed not in solved:
                if len(solved) >= (MAX_SUBSETS if layers is None else MAX_SUBSETS // 5):
                    self.exhaustive = False
                    return
                plans = grid.solve(prices, sorted(allowed), self.refiner.ends, layers)
                plans = [
                    p for p in plans if layers is None or p[1].inspections >= self.refiner.counts[0]
                ]
                solved[allowed] = min(plans, key=lambda item: item[0], default=None)
                if answer := solved[allowed]:
                    yield answer[1]
            if not (answer := solved[allowed]):
                continue
            value, plan = answer
            incumbent = min(incumbent, value + costing.hire(plan.crew))
            fees = costing.table[3]
            if open_ := [t for t in set(plan.crew.tolist()) - hired if fees[t] > 0]:
                team = max(open_, key=lambda t: fees[t])
                paid = value + sum(fees[t] for t in hired)
                queue.append((allowed, hired | {team}, paid + fees[team]))
                queue.append((allowed - {team}, hired, paid))
