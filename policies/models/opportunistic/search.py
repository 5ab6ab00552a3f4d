"""The search for the best {S, T}.

A grid finds the valleys and SLSQP descends them. The simpler policies (T = ∞, S = T) are searched
as faces of their own, as is each T at which a fixed duration puts a step in the cost.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from policies.core.errors import InputError
from policies.core.laws import Array, Exponential, Fixed, floats
from policies.core.limits import Limits, small_saving
from policies.core.results import Evaluation, Optimum, as_optimum
from policies.core.search import Objective, merit, neighbours, polish, snap, valleys, zoom
from policies.models.base import (
    PERIODIC,
    RUN_TO_FAILURE,
    with_an_optimum,
)
from policies.models.opportunistic.cost import ROUGH, Counter, counter, evaluate
from policies.models.opportunistic.renewal import FINE
from policies.models.opportunistic.spec import OpportunisticParameters, Window

PURE = "Using every nearby visit"
MEDIUM = 100
_FRACTIONS = np.array([0, 0.02, 0.07, 0.2, 0.4, 0.65, 0.85, 1])
_SHORTEST = 1e-10
"""T is not sought below this share of the mean life."""


Point = tuple[float, float]


def optimize(
    p: OpportunisticParameters, limits: Limits, near: Window | None = None
) -> Optimum[Window]:
    """The cheapest {S, T} within the limits."""
    return Search(p, counter(p, p.opportunity_rate), limits).optimum()


def comparators(p: OpportunisticParameters, limits: Limits) -> dict[str, Evaluation[Window]]:
    """Using every visit, the best periodic inspection, and run to failure."""
    return Search(p, counter(p, p.opportunity_rate), limits).comparators()


def ranges(limits: Limits) -> tuple[Point, Point]:
    """The first and last S allowed, and the same of T, which is the longest gap."""
    ends = limits.times("inspect_by", gap=True)
    starts = limits.times("window_start", gap=True, zero=True)
    if starts[0] > ends[1] or ends[1] == 0:
        raise InputError("inspect_by must be allowed to exceed 0 and window_start", "bounds")
    return starts, ends


@dataclass(frozen=True)
class Search:
    """One search, within its limits."""

    p: OpportunisticParameters
    count: Counter
    limits: Limits

    def best(self, *, periodic_only: bool = False) -> Evaluation[Window]:
        """The cheapest allowed policy, or the cheapest with S = T."""
        (s_low, s_high), (t_low, t_high) = ranges(self.limits)
        points = [(math.inf, math.inf)] if s_high == t_high == math.inf else []
        if max(s_low, t_low) < math.inf:
            deadlines = self._deadlines(max(s_low, t_low), t_high)
            if t_high == math.inf and not periodic_only:
                points += self._at_deadline(math.inf)
            points += self._periodic(deadlines)
            if not periodic_only:
                points += self._general(deadlines)
        elif s_low < math.inf:
            points += self._at_deadline(math.inf)
        # In a flat valley, a search stops a hair short of the earliest S.
        hair = 1e-7 * self.p.mean_life
        points = [(s_low if s - s_low < min(hair, t / 1e4) else s, t) for s, t in points]
        points = [(s, t_high if t > t_high * (1 - 1e-9) else t) for s, t in points]
        if self.limits.round_to:
            points = self._on_calendar(points, periodic_only)
        chosen = self.limits.choose(map(self._evaluate, dict.fromkeys(points)))
        self._refuse_endless(chosen, max(s_low, t_low))
        return chosen

    def optimum(self) -> Optimum[Window]:
        """The cheapest allowed policy, with the account of the search."""
        best = self.best()
        hopeless = self.p.cost_failure <= self.p.cost_preventive
        return as_optimum(
            best,
            method="grid over S and T, then SLSQP in each valley",
            proven=hopeless and best.policy.window_start == math.inf,
            binding=self.limits.binding(best.policy.to_dict(), best.mtbof, best.policy.inspect_by),
            notes=small_saving(best.cost_rate, self.p.cost_failure / self.p.mean_life),
        )

    def comparators(self) -> dict[str, Evaluation[Window]]:
        """The best of each simpler policy."""
        latest = (ranges(self.limits)[1][1],) * 2
        return with_an_optimum(
            {
                PURE: lambda: self._holding(window_start=(0, 0), inspect_by=latest).best(),
                PERIODIC: lambda: self.best(periodic_only=True),
                RUN_TO_FAILURE: lambda: self._holding(window_start=(math.inf, math.inf)).best(),
            }
        )

    def _holding(self, **held: tuple[float, float]) -> "Search":
        return replace(self, limits=self.limits.narrowed(**held))

    def _on_calendar(self, points: list[Point], periodic_only: bool) -> list[Point]:
        """From each point, walk downhill over the calendar."""
        step = self.limits.round_to
        (s_low, s_high), (t_low, t_high) = ranges(self.limits)

        def ranked(s: Array, t: Array) -> list[Point]:
            t = np.clip(np.round(t / step) * step, max(s_low, t_low), t_high)
            s = np.clip(np.round(s / step) * step, s_low, np.minimum(t, s_high))
            if periodic_only:
                s = t = np.minimum(t, s_high)
            t, s = np.unique([t, s], axis=1)
            order = np.argsort(merit(*self.count(s, t, MEDIUM).rates(self.p), floor), kind="stable")
            return [
                (self.limits.multiple(s[i] / step), self.limits.multiple(t[i] / step))
                for i in order
            ]

        floor = self.limits.min_mtbof
        around = step * np.mgrid[-2:3, -2:3].reshape(2, -1)
        found = []
        for point in points:
            seen = []
            while point not in seen and len(seen) < 20:
                seen.append(point)
                point, *others = ranked(point[0] + around[0], point[1] + around[1])
            found += [point, *others[:2]]
        return sorted(found, key=lambda x: (x[0] < math.inf, x[1] < math.inf, x[0] < x[1]))

    def _evaluate(self, point: Point) -> Evaluation[Window]:
        policy = Window.model_construct(window_start=float(point[0]), inspect_by=float(point[1]))
        return evaluate(self.p, policy, self.count)

    @property
    def _exact(self) -> bool:
        return isinstance(self.p.defect, Exponential)

    @cached_property
    def _latest(self) -> float:
        """An age so late that acting then is the same as never acting."""
        tail = floats([16.0])
        return float(self.p.defect.landmarks(tail)[-1] + self.p.delay.landmarks(tail)[-1])

    def _merits(self, start: Array, end: Array) -> Array:
        return merit(*self.count(start, end, ROUGH).rates(self.p), self.limits.min_mtbof)

    @cached_property
    def _steps(self) -> Array:
        """Times at which a fixed duration makes the cost jump or turn sharply."""
        defect, delay = self.p.defect, self.p.delay
        steps = [delay.value] if isinstance(delay, Fixed) else []
        if isinstance(defect, Fixed):
            ends = [defect.value, defect.value + sum(steps)]
            steps += [end / parts for end in ends for parts in range(1, 7)]
        return floats([step for step in steps if step > 0])

    def _deadlines(self, low: float, high: float) -> Array:
        """A grid over T that reaches down until shorter gaps only cost more."""
        life = self.p.mean_life
        top = min(high, max(self._latest, 2 * low))
        bottom = min(life, top) / 100
        while bottom > max(low, _SHORTEST * life):
            pair = floats([bottom, 2 * bottom])
            shorter, longer = self._merits(pair, pair)
            rising = shorter > longer and bottom < (self.p.delay.average or life)
            hopeless = self.p.cost_inspection / bottom > 10 * self.p.cost_failure / life
            if shorter < 1e99 and (rising or hopeless):
                break
            bottom /= 10
        bottom = max(bottom, low, min(_SHORTEST * life, top))
        grid = np.geomspace(bottom, top, 2 + math.ceil(3.5 * math.log(top / bottom)))
        if not self._exact:
            # A sharply peaked life has a narrow valley wherever inspections divide it evenly.
            ripe = self.p.defect.landmarks(floats([0.7, 3.0]))
            grid = np.concatenate([grid, *(ripe / parts for parts in (1, 2, 3, 4))])
        grid = np.concatenate([grid, self._steps])
        return np.unique(np.clip(grid, bottom, top))

    def _descend(
        self, policies: Objective, start: list[float], low: list[float], high: list[float]
    ) -> Point:
        """Polish coordinates that `policies` maps to S and T. Each is logarithmic or a share."""
        target = self.limits.min_mtbof
        point = floats(start)
        # An MTBOF on the coarser lattice could miss the target on the fine one.
        for resolution in (MEDIUM, FINE) if target and not self._exact else (MEDIUM,):

            def objective(x: Array, resolution: int = resolution) -> tuple[Array, Array]:
                return self.count(*policies(x), resolution).rates(self.p)

            point = polish(
                objective,
                point,
                low,
                high,
                min_mtbof=target,
                step=1e-5 if self._exact else 1e-3,
                tolerance=1e-13 if self._exact else 3e-9,
                iterations=40 if self._exact else 15 if resolution == MEDIUM else 4,
                eager=self._exact,
            ).point
        return _first(policies(point[None]))

    def _periodic(self, deadlines: Array) -> Iterator[Point]:
        s_high = ranges(self.limits)[0][1]
        grid = np.unique(np.minimum(deadlines, s_high))
        if s_high < deadlines[0]:
            return
        yield from self._along(grid, lambda gaps: (gaps, gaps))

    def _at_deadline(self, deadline: float) -> Iterator[Point]:
        low, high = ranges(self.limits)[0]
        high = min(high, deadline, max(self._latest, low))
        shares = np.concatenate([[0], np.geomspace(1e-6, 0.3, 22), np.linspace(0.4, 1, 9)])
        grid = np.concatenate([low + (high - low) * shares, self._steps])
        if not self._exact:
            grid = np.concatenate([grid, self.p.defect.landmarks(floats([0.1, 0.7, 3.0]))])
        grid = np.unique(np.clip(grid, low, high))
        yield from self._along(grid, lambda starts: (starts, np.full(len(starts), deadline)))

    def _along(self, grid: Array, policies: Objective) -> Iterator[Point]:
        """The floors of the best valleys along a line, which `policies` maps to S and T."""
        for index in valleys(self._merits(*policies(grid)), 1 if self._exact else 2):
            low, high = neighbours(grid, index)
            if grid[index] in self._steps:
                yield _first(policies(grid[index : index + 1]))
            if self._exact:
                found = zoom(lambda x: self._merits(*policies(x)), low, high, 4)
                yield _first(policies(found.point))
                continue

            def between(x: Array, low: float = low, high: float = high) -> tuple[Array, Array]:
                return policies(snap(low + x[:, 0] * (high - low), low, high))

            share = (grid[index] - low) / (high - low) if high > low else 0.0
            yield self._descend(between, [share], [0], [float(high > low)])

    def _general(self, deadlines: Array) -> Iterator[Point]:
        low, high = ranges(self.limits)[0]
        steps = np.isin(deadlines, self._steps)

        def policies(x: Array) -> tuple[Array, Array]:
            t = snap(np.exp(x[:, 1]), deadlines[0], deadlines[-1])
            top = np.minimum(t, high)
            return np.minimum(low + snap(x[:, 0], 0, 1) * (top - low), top), t

        logs = np.log(deadlines)
        grid = np.stack(np.meshgrid(_FRACTIONS, logs), axis=-1)
        merits = self._merits(*policies(grid.reshape(-1, 2))).reshape(grid.shape[:2])
        profile = merits.min(axis=1)
        starts = set(valleys(profile, 1 if self._exact else 3).tolist())
        # Far out, the cost no longer depends on T and a descent would stall: start where it does.
        starts.add(int(np.argmax(profile <= profile.min() * 1.003)))
        if self._exact and not steps.any():
            starts = {min(starts)}
        for index in sorted(starts):
            if steps[index]:
                yield from self._at_deadline(deadlines[index])
            start = grid[index, np.argmin(merits[index])].tolist()
            yield self._descend(policies, start, [0, logs[0]], [1, logs[-1]])

    def _refuse_endless(self, chosen: Evaluation[Window], shortest: float) -> None:
        """Raise if ever shorter gaps are ever cheaper, as they are when inspections are free."""
        if shortest > 0 or self.p.cost_failure <= self.p.cost_preventive:
            return
        limit = self.p.cost_preventive / self.p.defect.average
        free = self.p.cost_inspection == 0 and self.p.delay.average > 0
        at_edge = chosen.policy.inspect_by <= 2 * _SHORTEST * self.p.mean_life
        if at_edge or (free and limit < chosen.cost_rate):
            raise InputError(
                f"inspections that cost {self.p.cost_inspection:g} have no finite best count: the "
                f"more, the better, down to a cost-rate of {limit:.4g}. Give them a cost, or set "
                "a lower bound on the time between them (inspect_by)",
                "parameters.cost_inspection",
            )


def _first(policies: tuple[Array, Array]) -> Point:
    return float(policies[0][0]), float(policies[1][0])
