"""The search for the best {K, Δ, T}.

Age replacement (K = 0) and inspection alone (K = ∞) are searches along a line. For the rest, a
scan over a ladder of counts finds the valleys; from each, K moves in doubling and halving steps
while SLSQP tunes Δ and T. No count is too large to try.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from policies.core.errors import InputError
from policies.core.laws import Array, Fixed, floats
from policies.core.limits import NEGLIGIBLE, Limits, small_saving
from policies.core.results import Evaluation, Optimum, as_optimum
from policies.core.search import merit, neighbours, polish, snap, valleys, zoom
from policies.models.base import (
    AGE_REPLACEMENT,
    PERIODIC,
    RUN_TO_FAILURE,
    with_an_optimum,
)
from policies.models.hybrid.cost import CycleCosts, cycle_costs
from policies.models.hybrid.spec import HybridParameters, Schedule
from policies.models.schedule import Totals, age_limit, periodic

INF = math.inf
_SHORTEST = 1e-9
"""No interval or age is sought below this share of the mean life."""
_HAZARDS = floats([0.01, 0.1, 0.4, 1, 2.5])


NOTHING = Schedule(inspections=0, replace_at=INF)


def optimize(
    parameters: HybridParameters, limits: Limits, near: Schedule | None = None
) -> Optimum[Schedule]:
    """The cheapest {K, Δ, T} within the limits."""
    accounts = cycle_costs(parameters)
    best = Search(accounts, limits).best()
    hopeless = parameters.cost_failure <= parameters.cost_preventive
    return as_optimum(
        best,
        method="scan over K, Δ and T, then a descent in each valley",
        proven=hopeless and best.policy == NOTHING and not any(accounts.running_costs),
        binding=limits.binding(best.policy.to_dict(), best.mtbof),
        notes=small_saving(best.cost_rate, accounts.evaluate(NOTHING).cost_rate),
    )


def comparators(parameters: HybridParameters, limits: Limits) -> dict[str, Evaluation[Schedule]]:
    """Inspection alone, age replacement and run to failure."""
    accounts = cycle_costs(parameters)
    searches = {
        PERIODIC: Search(accounts, Limits({"inspections": (INF, INF)})).best,
        AGE_REPLACEMENT: Search(accounts, Limits({"inspections": (0, 0)})).best,
        RUN_TO_FAILURE: lambda: accounts.evaluate(NOTHING),
    }
    if parameters.delay.average == 0:
        del searches[PERIODIC]
    return with_an_optimum(searches)


class Plan(NamedTuple):
    """A policy under consideration, with its `search.merit`."""

    merit: float
    inspections: float
    interval: float
    replace_at: float

    @property
    def policy(self) -> Schedule:
        """The policy itself."""
        count = self.inspections if self.inspections == INF else int(self.inspections)
        interval = float(self.interval) if count else None
        return Schedule.model_construct(
            inspections=count, interval=interval, replace_at=float(self.replace_at)
        )


@dataclass(frozen=True)
class Search:
    """One search, within its limits."""

    accounts: CycleCosts
    limits: Limits
    surcharge: Callable[[Array, Array], Array] | None = None
    """A further cost-rate that depends on the MTBOF and on T: that of a spare."""

    def best(self) -> Evaluation[Schedule]:
        """The cheapest allowed policy."""
        chosen = self.limits.choose(self.accounts.evaluate(p.policy) for p in self.candidates())
        self.refuse_endless(chosen.policy, chosen.cost_rate)
        return chosen

    def candidates(self) -> list[Plan]:
        """The best policy of each kind that the bounds allow, simplest first."""
        low, high = self._counts
        t_low, t_high = self.limits.range("replace_at")
        plans = []
        if low == 0 and t_high == INF:
            plans.append(Plan(float(self._merits(0, 1, INF)[0]), 0, 1, INF))
        if low == 0 and t_low < INF and t_high > 0:
            plans += self._age_replacement(t_low, t_high)
        d_low, d_high = self.limits.range("interval")
        no_warning = self.accounts.component.delay.average == 0
        if high == 0 or d_high == 0 or d_low == INF or (no_warning and low == 0):
            return plans
        if high == t_high == INF:
            gaps, values = self._line(
                lambda d: self._merits(INF, d, INF), d_low, d_high, self._steps
            )
            for index in valleys(values, 2):
                if values[index] <= 1.05 * values.min():
                    plans.append(self.tune(Plan(values[index], INF, gaps[index], INF)))
        if low < INF:
            climbed: list[Plan] = []
            for start in self._scan(plans):
                climbed.append(self.climb(start, climbed))
            plans += sorted(climbed, key=lambda plan: plan.inspections)
        return plans

    def refuse_endless(self, chosen: Schedule, cost_rate: float) -> None:
        """Raise if acting ever more often is ever cheaper, so that no policy is the best."""
        a, edge = self.accounts, 3 * _SHORTEST * self.accounts.component.mean_life
        if chosen.replace_at < edge and self.limits.range("replace_at")[0] == 0:
            raise InputError(
                f"with a planned replacement that costs {a.cost_preventive:g} there is no best "
                "age: the sooner, the better. Give it a cost, or set a lower bound on replace_at",
                "parameters.cost_preventive",
            )
        if self._counts[1] < INF or self.limits.range("interval")[0] > 0 or not chosen.inspections:
            return
        # Below a fixed warning time, further free inspections only shorten the component's life.
        enough = isinstance(a.component.delay, Fixed) and not any(a.running_costs)
        if (a.cost_inspection == 0 and not enough) or (chosen.interval or INF) < edge:
            raise InputError(
                f"inspections that cost {a.cost_inspection:g} have no finite best count: the more, "
                f"the better, down to a cost-rate near {cost_rate:.4g}. Give them a cost, or set "
                "an upper bound on inspections or a lower bound on interval",
                "parameters.cost_inspection",
            )

    @cached_property
    def _counts(self) -> tuple[float, float]:
        low, high = self.limits.range("inspections")
        return float(np.ceil(low)), float(np.floor(high))

    @cached_property
    def _latest(self) -> float:
        return self.accounts.component.latest()

    @cached_property
    def _steps(self) -> Array:
        """Times at which a fixed duration makes the cost jump or turn sharply."""
        defect, delay = self.accounts.component.defect, self.accounts.component.delay
        steps = [delay.value] if isinstance(delay, Fixed) and delay.value else []
        if isinstance(defect, Fixed):
            steps += [defect.value + sum(steps), defect.value]
        return floats(steps)

    @cached_property
    def _ages(self) -> Array:
        """Ages at which replacing is plausible."""
        component = self.accounts.component
        onsets = component.onsets(_HAZARDS)
        return np.concatenate([onsets, onsets[-2:] + component.delay.average, self._steps])

    def _rates(self, *decisions: Array | float, explicit: int = 1000) -> tuple[Array, Array]:
        count, interval, limit = floats(np.broadcast_arrays(*decisions)).reshape(3, -1)
        totals = periodic(self.accounts.component, count, interval, limit, explicit)
        return self._charged(totals, limit)

    def _charged(self, totals: Totals, limit: Array) -> tuple[Array, Array]:
        cost, mtbof = self.accounts.rates(totals)
        return (cost + self.surcharge(mtbof, limit) if self.surcharge else cost), mtbof

    def _merits(self, *decisions: Array | float) -> Array:
        return merit(*self._rates(*decisions, explicit=30), self.limits.min_mtbof)

    def _grid(self, merits: Callable[[Array], Array], low: float, high: float) -> Array:
        """A geometric grid that reaches down until going lower only costs more."""
        component = self.accounts.component
        top = min(high, max(self._latest, 2 * low))
        floor = min(max(low, _SHORTEST * component.mean_life), top)
        if isinstance(component.defect, Fixed):
            floor = min(max(floor, component.defect.value / 5000), top)
        bottom = min(top, component.mean_life) / 50
        while bottom > floor:
            shorter, longer = merits(floats([bottom, 1.5 * bottom]))
            short = bottom < (component.delay.average or INF) or shorter > 1.2 * longer
            if longer < shorter < 1e99 and short:
                break
            bottom /= 5
        bottom = max(bottom, floor)
        steps = np.linspace(0, 1, 2 + math.ceil(3.5 * math.log(top / bottom)))
        return snap(bottom * (top / bottom) ** steps, bottom, top)

    def _line(
        self, merits: Callable[[Array], Array], low: float, high: float, also: Array
    ) -> tuple[Array, Array]:
        """A grid that includes some points of interest, and the merits along it."""
        grid = self._grid(merits, low, high)
        grid = np.unique(np.clip(np.concatenate([grid, also]), grid[0], grid[-1]))
        return grid, merits(grid)

    def _age_replacement(self, low: float, high: float) -> Iterator[Plan]:
        def merits(ages: Array) -> Array:
            totals = age_limit(self.accounts.component, np.zeros_like(ages), ages)
            return merit(*self._charged(totals, ages), self.limits.min_mtbof)

        grid, values = self._line(merits, low, high, self._ages)
        for index in valleys(values, 2):
            if values[index] > 1.2 * values.min():
                continue
            if grid[index] in self._steps:
                yield Plan(values[index], 0, 1, grid[index])
            # Whole grids are cheap only while no integral is needed.
            component = self.accounts.component
            if self.surcharge or component.shock_rate or component.delay.average:
                near = zoom(merits, *neighbours(grid, index), 1)
                yield self.tune(Plan(near.merit, 0, 1, near.point[0]))
            else:
                found = zoom(merits, *neighbours(grid, index), 5 + bool(self.limits.min_mtbof))
                yield Plan(found.merit, 0, 1, found.point[0])

    def _scan(self, simpler: list[Plan]) -> list[Plan]:
        """Starting points with a finite, positive count."""
        low, high = max(self._counts[0], 1), self._counts[1]
        t_low, t_high = self.limits.range("replace_at")
        d_low, d_high = self.limits.range("interval")
        d_high = min(d_high, t_high / low, max(self._latest / low, d_low))
        if d_low > d_high:
            return []
        if self.accounts.cost_inspection == 0 and high == INF and d_low == 0 and len(simpler) > 1:
            best = min(simpler)
            if best.inspections == INF and not len(self._steps):
                return []  # `refuse_endless` will explain.

        def filled(gaps: Array) -> Array:
            count = np.clip(np.floor(min(t_high, self._latest) / gaps), low, high)
            return self._merits(count, gaps, np.clip((count + 1) * gaps, t_low, t_high))

        gaps = self._grid(filled, d_low, d_high)
        known = [plan.interval for plan in simpler if plan.inspections]
        gaps = np.unique(np.clip(np.concatenate([gaps, self._steps, known]), gaps[0], gaps[-1]))
        most = max(low, min(high, min(t_high, self._latest) / gaps[0]))
        ladder = np.unique(np.geomspace(low, most, 2 + int(3 * math.log(most / low))).round())
        ages = [*self._ages[:: 1 + len(self._ages) // 8], *(p.replace_at for p in simpler), t_high]
        count, gap, age = np.meshgrid(np.minimum(ladder, high), gaps, [0.0, *set(ages)])
        age = np.clip(np.where(age == 0, (count + 0.8) * gap, age), t_low, t_high)
        fits = (count * gap <= age * (1 + 1e-12)) & ((count * gap <= self._latest) | (count == low))
        rows = np.unique([count[fits], gap[fits], age[fits]], axis=1)
        values = self._merits(*rows)

        # Few early inspections and inspections throughout are separate valleys.
        starts = []
        throughout = (rows[0] + 2) * rows[1] > np.minimum(rows[2], self._latest / 2)
        for kind in (throughout, ~throughout, ~throughout & (rows[0] <= 3)):
            if kind.any():
                index = np.flatnonzero(kind)[np.argmin(values[kind])]
                starts.append(Plan(values[index], *rows[:, index]))
        return [plan for plan in sorted(set(starts)) if plan.merit <= 1.03 * values.min()]

    def climb(self, start: Plan, known: Sequence[Plan] = ()) -> Plan:
        """The best plan that changing the count step by step leads to, or a `known` one met."""
        best = self.tune(start)
        if not 0 < best.inspections < INF:
            return best
        low, high = max(self._counts[0], 1), self._counts[1]
        tried = {best.inspections}
        step, direction = max(1.0, best.inspections // 6), 1
        while step >= 1:
            for plan in known:
                if abs(plan.inspections - best.inspections) <= 1 and plan.merit <= best.merit * (
                    1 + 1e-9
                ):
                    return plan
            for sign in (direction, -direction):
                count = min(max(best.inspections + sign * step, low), high)
                if count in tried:
                    continue
                tried.add(count)
                rival = self.tune(self._recounted(best, count))
                if rival.merit < best.merit * (1 - NEGLIGIBLE / 20):
                    best, direction, step = rival, sign, 2 * step if len(tried) > 4 else step
                    break
            else:
                step //= 2
        if best.replace_at < self.limits.range("replace_at")[1] == INF:
            endless = self.tune(best._replace(replace_at=INF))
            return endless if endless.merit <= best.merit * (1 + NEGLIGIBLE) else best
        return best

    def _recounted(self, plan: Plan, count: float) -> Plan:
        """The better guess for another count: the same interval, or the same span."""
        shift = (count - plan.inspections) * plan.interval
        t_low, t_high = self.limits.range("replace_at")
        longer = plan._replace(replace_at=min(max(plan.replace_at + shift, t_low), t_high))
        denser = plan._replace(interval=plan.interval * (plan.inspections + 1) / (count + 1))
        guesses = [
            guess._replace(interval=min(guess.interval, guess.replace_at / count))
            for guess in (longer, denser, plan)
        ]
        values = self._merits(count, *floats([guess[2:] for guess in guesses]).T)
        return guesses[int(np.argmin(values))]._replace(inspections=count)

    def tune(self, start: Plan) -> Plan:
        """The best Δ and T near a plan, for its count. An infinite T stays so."""
        d_low, d_high = self.limits.range("interval") if start.inspections else (1.0, 1.0)
        delay = self.accounts.component.delay
        if isinstance(delay, Fixed) and d_low < delay.value < d_high:
            # The cost turns sharply where the interval equals the warning time.
            sides = ((d_low, delay.value), (delay.value, d_high))
            return min(self._tune(start, *side) for side in sides)
        return self._tune(start, d_low, d_high)

    def _tune(self, start: Plan, d_low: float, d_high: float) -> Plan:
        count, never = start.inspections, start.replace_at == INF
        t_low, t_high = self.limits.range("replace_at")
        shortest = _SHORTEST * self.accounts.component.mean_life
        if never:
            t_low = t_high = 1.0
            d_high = min(d_high, max(4 * start.interval, d_low))
        else:
            t_low = max(t_low, count * d_low, min(shortest, t_high))
            cliffs = self._steps[self._steps >= max(start.replace_at, t_low) * (1 - 1e-12)]
            t_high = min(t_high, max(self._latest, t_low), cliffs.max(initial=0) or INF)
        if t_low > t_high:
            return start._replace(merit=INF)

        def widest(age: Array) -> Array:
            return np.minimum(d_high, age / count if count and not never else age * INF)

        def decisions(x: Array) -> tuple[Array, Array]:
            age = snap(np.exp(x[:, 0]), t_low, t_high)
            top = widest(age)
            gap = np.where(x[:, 1] >= 1, top, d_low + x[:, 1] * (top - d_low))
            return gap, age * INF if never else age

        age = float(np.clip(start.replace_at, t_low, t_high))
        room = float(widest(floats(age))) - d_low
        share = min(max((start.interval - d_low) / room, 0), 1) if room > 0 else 1.0
        least = 0.0 if d_low else max(share / 100, 1e-9)
        found = polish(
            lambda x: self._rates(count, *decisions(x), explicit=100),
            [math.log(age), share],
            [math.log(t_low), least if d_low < d_high else 1],
            [math.log(t_high), 1],
            scale=[0.5, max(share, 0.05) / (2 if never else 2 + math.sqrt(count))],
            min_mtbof=self.limits.min_mtbof * (1 + 1e-5 * (count > 100)),
            tolerance=1e-11,
            iterations=30,
        )
        gap, limit = decisions(found.point[None])
        return Plan(found.merit, count, float(gap[0]), float(limit[0]))
