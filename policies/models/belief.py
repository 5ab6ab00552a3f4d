"""The chance that a working component is defective, at any age.

The sums are kept as logarithms, since both sides of the ratio vanish far out in a law's tail.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from policies.core.laws import (
    Array,
    Exponential,
    Fixed,
    Gamma,
    Law,
    Lognormal,
    Weibull,
    WeibullMixture,
    floats,
    time_since,
)
from policies.core.quadrature import panels, tanh_sinh
from policies.models.schedule import Component

_NEVER = -1e300
_RULE = tanh_sinh(0.4, 8)
_NEAR_AN_END = 4.0 ** -np.arange(3, 16)


def log_survival(law: Law, t: Array) -> Array:
    """The logarithm of P(duration ≥ t)."""
    return _logs(law, t)[1]


def _logs(law: Law, times: Array) -> tuple[Array, Array]:
    """The logarithms of the density and of the survival function."""
    t = np.maximum(times, 1e-300)
    match law:
        case Exponential():
            return -t / law.mean - math.log(law.mean), -t / law.mean
        case Weibull():
            power = np.minimum(law.shape * np.log(t / law.scale), 600)
            return np.log(law.shape) - np.log(t) + power - np.exp(power), -np.exp(power)
        case WeibullMixture():
            parts = [math.log(share) + floats(_logs(part, t)) for share, part in law.parts]
            density, survival = np.logaddexp.reduce(parts)
            return density, survival
        case Gamma():
            z, left = t / law.scale, law.sf(t)
            log = (law.shape - 1) * np.log(z) - z - math.lgamma(law.shape)
            tail = log - np.log(np.maximum(1 - (law.shape - 1) / np.maximum(z, 1), 1e-3))
            survival = np.where(left > 1e-280, np.log(np.maximum(left, 1e-280)), tail)
            return log - math.log(law.scale), survival
        case Lognormal():
            z = np.log(t / law.median) / law.sigma
            density = -z * z / 2 - np.log(t) - math.log(law.sigma * math.sqrt(2 * math.pi))
            return density, floats(special.log_ndtr(-z))
    return np.full_like(t, _NEVER), np.where(law.lasts(times) > 0, 0.0, _NEVER)


class Belief(NamedTuple):
    """The state of a working component: good, or defective for one of some times."""

    good: float
    since: Array
    after_wear: Array
    after_shock: Array

    @property
    def defective(self) -> float:
        """The chance that an inspection now would find a defect."""
        return min(float(self.after_wear.sum() + self.after_shock.sum()), 1.0)


def belief(component: Component, age: float, last_good: float) -> Belief:
    """What is known of a component that works at `age` and was good at `last_good`.

    One that by its laws should have failed by now is taken to be defective, and about to.
    """
    defect, delay, rate = component.defect, component.delay, component.shock_rate
    span, fixed = age - last_good, isinstance(defect, Fixed)
    shares = np.concatenate([_NEAR_AN_END, np.arange(1, 24) / 24, 1 - _NEAR_AN_END])
    cuts = np.concatenate([span * shares, defect.knots - last_good, span - delay.knots])
    nodes = panels(np.zeros(1), floats([span]), cuts, rule=_RULE)
    later, weights = nodes.x.ravel(), np.log(np.maximum(nodes.weights.ravel(), 1e-300))
    density, survival = _logs(defect, last_good + later)
    wear = density + weights - rate * later
    shock = survival + weights - rate * later + (math.log(rate) if rate else _NEVER)
    since = np.maximum(span - later, 1e-300)
    if fixed and defect.sf(last_good) > defect.sf(age):
        since = np.append(since, time_since(defect.average, age))
        wear = np.append(wear, -rate * (defect.average - last_good))
        shock = np.append(shock, _NEVER)
    lasted = log_survival(delay, since)
    good = _NEVER if fixed and not defect.sf(age) else float(log_survival(defect, floats(age)))
    logs = np.concatenate([[good - rate * span], wear + lasted, shock + lasted])
    if span == 0 or logs.max() <= _NEVER / 2:
        over = floats([delay.horizon] * (span > 0))
        return Belief(float(span == 0), over, np.ones_like(over), np.zeros_like(over))
    chances = special.softmax(logs)
    wear, shock = chances[1:].reshape(2, -1)
    kept = wear + shock > 1e-12 * (wear + shock).max()
    return Belief(float(chances[0]), since[kept], wear[kept], shock[kept])
