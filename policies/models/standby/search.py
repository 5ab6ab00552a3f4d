"""The search for all five decisions.

The two pumps meet only through the rates of demands and opportunities. So the search alternates:
the best duty schedule given the spare's policy, with the spare's cost counted as a surcharge, then
the best spare policy given the rates that result. It starts from the duty pump planned alone.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from policies.core.errors import InputError
from policies.core.laws import Array, Fixed, floats
from policies.core.limits import NEGLIGIBLE, Limits
from policies.core.results import Evaluation, Optimum, as_optimum
from policies.core.search import polish, snap
from policies.core.units import percent
from policies.models.base import (
    RUN_TO_FAILURE,
    with_an_optimum,
)
from policies.models.hybrid.search import Plan, Search
from policies.models.hybrid.spec import Schedule
from policies.models.standby.cost import PumpPair
from policies.models.standby.spec import JointPolicy, StandbyParameters

INF = math.inf
Window = tuple[float, float]


_LOST = "Count any lost output in the cost of an inspection"


def optimize(
    parameters: StandbyParameters, limits: Limits, near: JointPolicy | None = None
) -> Optimum[JointPolicy]:
    """The cheapest five decisions within the limits."""
    _refuse_standstill(parameters, limits)
    search = JointSearch(PumpPair(parameters), limits)
    best, apart = search.best(), search.one_by_one.cost_rate
    gain = max(100 * (1 - best.cost_rate / apart), 0.0) if apart else 0.0
    stopped = best.inspection_rate * parameters.duration_inspection
    note = f"The duty pump stands still for inspection {percent(stopped)} of the time. {_LOST}."
    return as_optimum(
        replace(best, details={**best.details, "gain_from_joint_planning": gain}),
        method="searches for the duty pump and for the spare in turn, until neither gains",
        binding=limits.binding(best.policy.to_dict(), best.mtbof),
        notes=[note] if stopped > 0.1 else [],
    )


def comparators(
    parameters: StandbyParameters, limits: Limits
) -> dict[str, Evaluation[JointPolicy]]:
    """Planning the duty pump first, and run to failure."""
    plant = PumpPair(parameters)
    nothing = JointPolicy(inspections=0, replace_at=INF, window_start=INF, spare_replace_at=INF)
    return with_an_optimum(
        {
            "Planning the duty pump first": lambda: JointSearch(plant, Limits()).one_by_one,
            RUN_TO_FAILURE: lambda: plant.evaluate(nothing),
        }
    )


def _refuse_standstill(p: StandbyParameters, limits: Limits) -> None:
    """Raise if a pump that never ran, being always under inspection, would be the cheapest."""
    if limits.range("inspections")[1] < INF or limits.range("interval")[0] > 0:
        return
    longest = p.mean_life + max(p.duration_preventive, p.duration_failure)
    if p.cost_inspection < p.duration_inspection * min(p.cost_preventive, p.cost_failure) / longest:
        raise InputError(
            "inspections that cost less for their time than running does have no finite best "
            f"count: a stopped pump does not wear. {_LOST}, or set an upper bound on inspections",
            "parameters.cost_inspection",
        )


@dataclass(frozen=True)
class JointSearch:
    """One search, within its limits."""

    plant: PumpPair
    limits: Limits

    @cached_property
    def one_by_one(self) -> Evaluation[JointPolicy]:
        """The duty pump optimised by itself, and then the spare to suit it."""
        return self._completed(Search(self.plant.duty, self.limits).best().policy)

    def best(self) -> Evaluation[JointPolicy]:
        """The cheapest joint policy."""
        best, p = self.one_by_one, self.plant.p
        if p.demand_rate is not None and p.opportunity_rate is not None:
            return best
        results = [best]
        windows = [(best.policy.window_start, best.policy.spare_replace_at)]
        while windows and len(results) < 12:
            search = self._given(windows.pop())
            plans = search.candidates()
            plans = [plan for plan in dict.fromkeys(plans) if plan.merit <= 1.02 * min(plans).merit]
            starts = [self._completed(search.policy(plan)) for plan in plans]
            # Once each has its own best spare policy, only near rivals can still overtake.
            ceiling = 1.002 * min(map(self._merit, starts))
            pairs = zip(plans, starts, strict=True)
            rivals = [self._settled(p, s) if self._merit(s) <= ceiling else s for p, s in pairs]
            results += rivals
            leader = min(rivals, key=self._merit)
            # A large gain means that the duty search saw a spare policy far from the final one.
            if self._merit(leader) < 0.997 * min(min(plans).merit, self._merit(best)):
                windows.append((leader.policy.window_start, leader.policy.spare_replace_at))
            best = min(best, leader, key=self._merit)
        chosen = self.limits.choose(sorted(results, key=_complexity))
        search.refuse_endless(chosen.policy, chosen.cost_rate)
        return chosen

    def _merit(self, result: Evaluation[JointPolicy]) -> float:
        return result.cost_rate if result.mtbof >= self.limits.min_mtbof * (1 - 1e-9) else INF

    def _given(self, window: Window) -> Search:
        spare = self.plant.spare

        def surcharge(mtbof: Array, limit: Array) -> Array:
            demands, chances = spare.rates(mtbof, limit)
            # One set of nodes serves all the rates of a batch only if they are of a kind.
            kinds = np.floor(np.log(np.maximum([demands, chances], 1e-30)) / 4)
            kind = kinds[0] * 100 + kinds[1]
            costs = np.empty_like(mtbof)
            for members in (kind == value for value in np.unique(kind)):
                costs[members] = spare.cost_rate(*window, demands[members], chances[members])
            return costs

        return Search(self.plant.duty, self.limits, surcharge)

    def _settled(self, plan: Plan, best: Evaluation[JointPolicy]) -> Evaluation[JointPolicy]:
        """Alternate local searches from a duty plan until neither pump gains."""
        for _ in range(8):
            window = best.policy.window_start, best.policy.spare_replace_at
            search = self._given(window)
            plan = search.settled(plan)
            rival = self._completed(search.policy(plan), window)
            gain = self._merit(best) - self._merit(rival)
            best = min(best, rival, key=self._merit)
            if not gain > 10 * NEGLIGIBLE * best.cost_rate:
                break
        return best

    def _completed(self, duty: Schedule, near: Window | None = None) -> Evaluation[JointPolicy]:
        """A duty schedule with the best spare policy for it."""
        mtbof = self.plant.duty.evaluate(duty).mtbof
        rates = self.plant.spare.rates(floats([mtbof]), floats([duty.replace_at]))
        start, end = self._window(*rates, near)
        policy = JointPolicy.model_construct(**dict(duty), window_start=start, spare_replace_at=end)
        return self.plant.evaluate(policy)

    def _window(self, demands: Array, chances: Array, near: Window | None) -> Window:
        s_low, s_high = self.limits.range("window_start")
        t_low, t_high = self.limits.range("spare_replace_at")
        if s_low > t_high or t_high == 0:
            raise InputError(
                "spare_replace_at must be allowed to exceed 0 and window_start", "bounds"
            )
        component = self.plant.duty.component
        latest, life = component.latest(), component.mean_life
        t_low = max(t_low, s_low, min(1e-7 * life, t_high))

        def cost(window: Window) -> float:
            return float(self.plant.spare.cost_rate(*window, demands, chances)[0])

        def tuned(window: Window, low: float, high: float) -> Window:
            """The best S, and T between two ends; an infinite T stays so."""
            never = window[1] == INF

            def at(x: Array) -> Window:
                end = INF if never else float(snap(np.exp(x[1]), low, high))
                top = min(s_high, end, max(latest, s_low))
                return float(snap(s_low + x[0] * (top - s_low), s_low, top)), end

            room = min(s_high, window[1], max(latest, s_low)) - s_low
            share = (window[0] - s_low) / room if room else 0.0
            ends = (0.0, 0.0) if never else (math.log(low), math.log(high))
            found = polish(
                lambda xs: (floats([cost(at(x)) for x in xs]), np.ones(len(xs))),
                [share, 0.0 if never else math.log(window[1])],
                [0, ends[0]],
                [1, ends[1]],
                scale=[max(share, 0.02), 0.5],
                tolerance=1e-10,
            )
            return at(found.point)

        ages = np.concatenate([life * np.geomspace(1e-3, 4, 12), component.onsets([0.01, 0.3, 1])])
        if isinstance(component.defect, Fixed) and isinstance(component.delay, Fixed):
            ages = np.append(ages, life)
        starts = np.unique(np.clip([0, *ages], s_low, s_high)).tolist()
        options: list[Window] = [(INF, INF)] if s_high == t_high == INF else []
        if t_high == INF and s_low < INF:
            guess = near if near and near[0] < near[1] == INF else None
            options.append(tuned(guess or min(((s, INF) for s in starts), key=cost), 1, 1))
        if t_low < INF:
            top = min(t_high, max(latest, t_low))
            ends = np.unique(np.clip(ages, t_low, top)).tolist()
            sooner = options[-1][0] if options else s_low
            grid = [(s, t) for t in ends for s in {s_low, min(sooner, t), min(t, s_high)}]
            guess = near if near and near[1] < INF else min(grid, key=cost)
            # A far age limit that is no better than none has no valley to descend.
            idle = (
                options and guess[1] > life and cost(guess) >= cost(options[-1]) * (1 - NEGLIGIBLE)
            )
            options += [] if idle else [guess, tuned(guess, t_low, top)]
        costs = [cost(option) for option in options]
        # What counts as negligible is judged against a typical cost of the whole plant.
        slack = NEGLIGIBLE * (min(costs) + 0.1 * self.plant.p.cost_preventive / life) / 2
        return next(o for o, c in zip(options, costs, strict=True) if c <= min(costs) + slack)


def _complexity(result: Evaluation[JointPolicy]) -> tuple[bool, bool, float]:
    policy = result.policy
    return 0 < policy.inspections < INF, policy.replace_at < INF, result.cost_rate
