"""Improving a plan locally: its ages continuously, and its inspections one at a time."""

import math
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import optimize

from policies.core.laws import Array, floats
from policies.core.limits import NEGLIGIBLE, Limits
from policies.core.search import merit
from policies.models.teams.cost import PlanCosts, Stops
from policies.models.teams.spec import MAX_INSPECTIONS


@dataclass(frozen=True)
class LocalSearch:
    """A problem with its limits."""

    costing: PlanCosts
    limits: Limits

    @property
    def counts(self) -> tuple[int, int]:
        """The fewest and most inspections allowed."""
        low, high = self.limits.range("inspections")
        return math.ceil(min(low, 1e9)), math.floor(min(high, MAX_INSPECTIONS))

    @property
    def ends(self) -> tuple[float, float]:
        """The range of the age limit. The component's horizon stands for "never"."""
        low, high = self.limits.range("replace_at")
        horizon = self.costing.component.horizon
        return min(low, horizon), min(high, horizon)

    def merit(self, stops: Stops) -> float:
        """The cost-rate, or a vast number if the target is missed."""
        cost, mtbof = self.costing.rates(stops)
        return float(merit(floats(cost), floats(mtbof), self.limits.min_mtbof))

    def tune(self, stops: Stops, rounds: int = 6, tolerance: float = 1e-10) -> Stops:
        """The plan with its ages moved to a local optimum.

        Each round keeps every age short of halfway to its neighbours, so that the order holds.
        """
        best = self.merit(stops)
        for _ in range(rounds):
            value, moved, hemmed = self._descend(stops, tolerance)
            gain = best - value
            if gain > 0:
                best, stops = value, moved
            if not hemmed or gain < 100 * tolerance * best:
                break
        return stops

    def _descend(self, stops: Stops, tolerance: float) -> tuple[float, Stops, bool]:
        ages, target = stops.ages, self.limits.min_mtbof
        gaps = np.diff(ages, prepend=0.0)
        low, high = ages - 0.49 * gaps, ages + 0.49 * np.append(gaps[1:], 4 * gaps[-1])
        low[-1], high[-1] = np.clip([low[-1], high[-1]], *self.ends)
        # An inspection that is seldom reached moves the cost little, so it takes longer strides.
        cycle = self.costing.passage(stops)
        reach = np.maximum(cycle.good + cycle.defective, 1e-7)
        scale = np.sqrt(np.minimum(high - low + 1e-9 * ages, ages) * cycle.length / reach) / 3
        unit = self.costing.rates(stops)[0] or 1.0
        best = (math.inf, stops)
        seen: dict[bytes, tuple[Array, Array]] = {}

        def look(x: Array) -> tuple[Array, Array]:
            nonlocal best
            if x.tobytes() not in seen:
                trial = Stops(np.clip(ages + x * scale, low, high), stops.crew)
                totals, slopes = self.costing.totals_and_slopes(trial)
                cost, length, failed = totals[0], totals[1], max(totals[2], 1e-200)
                value = float(merit(cost / length, length / failed, target))
                best = (value, trial) if value < best[0] else best
                slack = math.log(length / failed / target) - 1e-8 if target else 0.0
                rise = (slopes[0] - cost / length * slopes[1]) / length / unit
                widening = slopes[1] / length - slopes[2] / failed
                seen[x.tobytes()] = floats([cost / length / unit, slack]), scale * [rise, widening]
            return seen[x.tobytes()]

        constraint = {
            "type": "ineq",
            "fun": lambda x: look(x)[0][1],
            "jac": lambda x: look(x)[1][1],
        }
        method: dict[str, Any] = {"method": "L-BFGS-B"}
        if target:
            method = {"method": "SLSQP", "constraints": [constraint]}
        minimize: Any = optimize.minimize
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Values in x were outside bounds")
            minimize(
                lambda x: (look(x)[0][0], look(x)[1][0]),
                np.zeros(len(ages)),
                jac=True,
                bounds=optimize.Bounds((low - ages) / scale, (high - ages) / scale),
                tol=tolerance,
                options={"maxiter": 40},
                **method,
            )
        moved = best[1].ages
        hemmed = np.minimum(moved - low, high - moved) < 1e-3 * (high - low)
        return *best, bool(hemmed.any())

    def shortened(self, stops: Stops) -> Stops:
        """The plan without as much of its tail as saves a negligible amount."""
        ceiling = self.merit(stops) * (1 + NEGLIGIBLE / 2)

        def cut(count: int) -> Stops:
            limits = np.clip([self.ends[1], stops.ages[-1], stops.ages[count]], *self.ends)
            options = [Stops.of([*stops.ages[:count], t], stops.crew[:count]) for t in limits]
            never = self.ends[1] == self.costing.component.horizon
            if never and self.merit(options[0]) <= ceiling:
                return options[0]
            return min(options[1:], key=self.merit)

        low, high = min(self.counts[0], stops.inspections), stops.inspections
        while low < high:
            middle = (low + high) // 2
            low, high = (low, middle) if self.merit(cut(middle)) <= ceiling else (middle + 1, high)
        return cut(high)

    def resampled(self, stops: Stops, count: int) -> Stops:
        """A plan of the same shape with another number of inspections."""
        places = np.linspace(0, len(stops.ages), count + 2)[1:]
        ages = np.interp(places, np.arange(len(stops.ages) + 1), [0, *stops.ages])
        if not stops.inspections:
            return Stops.of(ages, [int(np.argmin(self.costing.table[2:, :-1].sum(axis=0)))] * count)
        nearest = np.clip(places[:-1].round().astype(np.intp) - 1, 0, stops.inspections - 1)
        return Stops.of(ages, stops.crew[nearest])

    def improved(self, stops: Stops, rounds: int = 4) -> Stops:
        """The plan after adding, dropping and reassigning inspections while that helps."""
        best = self.merit(stops)
        for _ in range(rounds):
            moves = sorted(self._moves(stops), key=self.merit)[:2]
            for count in {stops.inspections + step for step in (-1, 1)}:
                if self.counts[0] <= count <= self.counts[1]:
                    moves.append(self.resampled(stops, count))
            rival = min((self.tune(move, 1, 1e-6) for move in moves), key=self.merit, default=stops)
            if self.merit(rival) > best * (1 - 50 * NEGLIGIBLE):
                break
            stops, best = rival, self.merit(rival)
        return self.tune(stops, 3, 1e-8)

    def _moves(self, stops: Stops) -> Iterator[Stops]:
        count, (fewest, most) = stops.inspections, self.counts
        teams = range(len(self.costing.p.teams))
        for stop in range(0, count + 1, 1 + count * len(teams) // 30):
            if count < most:
                yield from (stops.adding(stop, team) for team in teams)
            if stop < count:
                yield from (stops.giving(stop, t) for t in teams if t != stops.crew[stop])
                if count > fewest:
                    yield stops.without(stop)
