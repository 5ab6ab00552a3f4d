"""Maximum likelihood for one candidate pair of laws.

Parameters are searched on a logarithmic scale (log-odds for a share), in units of a typical age,
so the answer does not depend on the unit of time.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np
from scipy import optimize, special

from policies.core.laws import LAWS, Array, Fixed, Law, floats
from policies.fitting.likelihood import Terms

NO_DELAY = "none"
_RANGES = {"shape": (0.1, 200), "sigma": (0.005, 3), "share": (1e-4, 1e4)}
_TIMES = (1e-7, 1e7)
_VAGUE = 3.0
"""A standard error of the logarithm beyond this means that the data say nothing."""


class NoEstimate(Exception):
    """The records do not settle this candidate. The message says why."""


@dataclass(frozen=True)
class Family:
    """A defect law and a delay law by name, with any parameters that are held fixed."""

    defect: str
    delay: str
    held: Mapping[str, float] = field(default_factory=dict)

    @cached_property
    def paths(self) -> list[str]:
        """The free parameters."""
        stages = {"defect": self.defect} | ({} if self.delay == NO_DELAY else {"delay": self.delay})
        every = (f"{s}.{key}" for s, name in stages.items() for key in LAWS[name].model_fields)
        return [path for path in every if path not in self.held and "distribution" not in path]

    def is_time(self, path: str) -> bool:
        """Whether a parameter changes with the unit of time."""
        return path.rpartition("_")[2].rpartition(".")[2] not in _RANGES

    @cached_property
    def box(self) -> Array:
        """The lowest and the highest point allowed."""
        kinds = (path.rpartition("_")[2].rpartition(".")[2] for path in self.paths)
        return np.log([_RANGES.get(kind, _TIMES) for kind in kinds]).reshape(-1, 2).T

    def values(self, point: Array, unit: float = 1.0) -> dict[str, float]:
        """The free parameters at a point."""
        return {
            path: float(special.expit(x))
            if path.endswith("share")
            else math.exp(x) * (unit if self.is_time(path) else 1)
            for path, x in zip(self.paths, point, strict=True)
        }

    def laws(self, point: Array, unit: float = 1.0) -> tuple[Law, Law]:
        """The two laws at a point, with times multiplied by `unit`."""
        values = {**self.held, **self.values(point)}

        def build(stage: str, name: str) -> Law:
            own: dict[str, Any] = {
                p.partition(".")[2]: v for p, v in values.items() if p.startswith(stage)
            }
            return LAWS[name].model_construct(**own).scaled(unit)

        delay = Fixed(value=0) if self.delay == NO_DELAY else build("delay", self.delay)
        return build("defect", self.defect), delay


@dataclass(frozen=True)
class Estimate:
    """The best point of a family."""

    family: Family
    point: Array
    log_likelihood: float


def _loss(
    terms: Terms, family: Family, fine: bool, tick: Callable[[], None]
) -> Callable[[Array], float]:
    def loss(point: Array) -> float:
        tick()
        defect, delay = family.laws(point)
        return -terms.log_likelihood(defect, None if family.delay == NO_DELAY else delay, fine)

    return loss


def maximise(
    terms: Terms, family: Family, starts: list[Mapping[str, float]], tick: Callable[[], None]
) -> Estimate:
    """The maximum from the best of some starts. A parameter that a start omits begins at 1."""
    loss, size = _loss(terms, family, False, tick), float(np.abs(terms.weight).sum())
    minimize: Any = optimize.minimize
    # The arcsinh tames the cliffs far from the maximum, where some life has almost no chance.
    results = []
    for start in starts:
        point = np.clip(np.log([start.get(path, 1.0) for path in family.paths]), *family.box)
        level = loss(point)
        results.append(
            minimize(
                lambda x, level=level: math.asinh((loss(x) - level) / size),
                point,
                method="L-BFGS-B",
                bounds=family.box.T,
                options={"ftol": 1e-11, "gtol": 1e-7, "eps": 1e-7, "maxfun": 250 * len(point)},
            ).x
        )
    point = min(results, key=loss)
    for path, x, low, high in zip(family.paths, point, *family.box, strict=True):
        if min(x - low, high - x) < 0.02:
            raise NoEstimate(f"{_words(path)} runs away to {'zero' if x - low < 1 else 'infinity'}")
    return Estimate(family, point, -_loss(terms, family, True, tick)(point))


def _words(path: str) -> str:
    stage, _, name = path.partition(".")
    return f"the {name.replace('_', ' ')} of the {'life' if stage == 'defect' else 'warning time'}"


def settle(terms: Terms, estimate: Estimate, tick: Callable[[], None]) -> tuple[Estimate, Array]:
    """The estimate after a last Newton step, and its covariance from the observed information."""
    family, point = estimate.family, estimate.point
    loss, step = _loss(terms, family, True, tick), 1e-3
    axes, centre = step * np.eye(len(point)), -estimate.log_likelihood
    up, down = (floats([loss(point + sign * axis) for axis in axes]) for sign in (1, -1))
    bend = up + down - 2 * centre
    hessian = np.diag(bend)
    for i, j in combinations(range(len(point)), 2):
        both = loss(point + axes[i] + axes[j]) + loss(point - axes[i] - axes[j]) - 2 * centre
        hessian[i, j] = hessian[j, i] = (both - bend[i] - bend[j]) / 2
    values, vectors = np.linalg.eigh(hessian / step**2)
    if values[0] < 1 / _VAGUE**2:
        vaguest = family.paths[int(np.abs(vectors[:, 0]).argmax())]
        raise NoEstimate(f"the records say almost nothing about {_words(vaguest)}")
    covariance = floats(vectors / values @ vectors.T)
    moved = np.clip(point - covariance @ (up - down) / (2 * step), *family.box)
    if (lower := loss(moved)) < centre:
        estimate = Estimate(family, moved, -lower)
    return estimate, covariance
