"""The six distributions of a duration.

Every method takes and returns arrays, and accepts any time from 0 to infinity.
"""

import math
from abc import abstractmethod
from functools import lru_cache
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import AfterValidator, Field

from policies.core.schema import About, NonNegative, Number, Positive, Probability, Struct, within

Array = NDArray[np.float64]

TIE = 1e-10
"""Times closer than this, relatively, are the same instant."""

Shape = Annotated[Number, within(0.1, 500)]
_SHAPE_HELP = "Above 1 the risk grows with age (wear-out), at 1 it is constant, below 1 it falls."
_SCALE_HELP = "The time by which 63% have ended this stage."

# Cumulative hazards at which integrals are cut into panels. Beyond the last lies 2e-16 of the mass.
_KNOT_HAZARDS = np.array([1e-7, 1e-3, 0.1, 1.0, 4.0, 13.0, 36.0])


def special() -> Any:
    """`scipy.special`, which is slow to load, and which exponential laws never need."""
    import scipy.special

    return scipy.special


def floats(values: ArrayLike) -> Array:
    """`values` as an array of floats."""
    return np.asarray(values, dtype=np.float64)


def _finite(t: ArrayLike) -> Array:
    """Times kept off 0 and infinity, where products such as t·R(t) have limits but no value."""
    return np.minimum(np.maximum(floats(t), 1e-200), 1e200)


class Law(Struct):
    """The distribution of a duration."""

    title: ClassVar[str]
    distribution: str

    @property
    @abstractmethod
    def average(self) -> float:
        """The mean."""

    @abstractmethod
    def sf(self, t: ArrayLike) -> Array:
        """P(duration > t)."""

    @abstractmethod
    def cdf(self, t: ArrayLike) -> Array:
        """P(duration ≤ t), accurate also where it is tiny."""

    @abstractmethod
    def pdf(self, t: ArrayLike) -> Array:
        """The density."""

    @abstractmethod
    def limited_mean(self, t: ArrayLike) -> Array:
        """E[min(duration, t)]: the integral of `sf` from 0 to t."""

    @abstractmethod
    def landmarks(self, hazards: Array) -> Array:
        """The sorted times at which each component reaches the given cumulative hazards."""

    @abstractmethod
    def sample(self, rng: np.random.Generator, size: int) -> Array:
        """Independent draws."""

    def pdf_and_sf(self, t: ArrayLike) -> tuple[Array, Array]:
        """Both at once, which some laws can do for the price of one."""
        return self.pdf(t), self.sf(t)

    def lasts(self, t: ArrayLike) -> Array:
        """P(duration ≥ t): an inspection at the very instant of failure comes first."""
        return self.sf(t)

    def ends_before(self, t: ArrayLike) -> Array:
        """P(duration < t)."""
        return self.cdf(t)

    @property
    def knots(self) -> Array:
        """Times between which the law is smooth enough for one panel of quadrature."""
        return _knots(self)

    @property
    def horizon(self) -> float:
        """A time that the duration does not exceed, to machine precision."""
        return float(self.knots[-1])

    def quantile(self, probability: float) -> float:
        """The time by which the given share has ended."""
        low, high = self.landmarks(floats([-math.log1p(-probability)]))[[0, -1]]
        while high - low > 1e-12 * high:
            middle = math.sqrt(low * high)
            low, high = (middle, high) if self.cdf(middle) < probability else (low, middle)
        return float(high)

    def scaled(self, factor: float) -> Self:
        """The same law with every time multiplied by `factor`."""
        times = [name for name in type(self).model_fields if self.about(name).unit == "time"]
        return self.model_copy(update={name: getattr(self, name) * factor for name in times})


@lru_cache(maxsize=256)
def _knots(law: Law) -> Array:
    # An exponential is smooth from the start, and needs cutting only where it has decayed.
    return np.unique(law.landmarks(_KNOT_HAZARDS[4 if isinstance(law, Exponential) else 0 :]))


class Exponential(Law):
    title = "Exponential (no ageing)"
    distribution: Literal["exponential"] = "exponential"
    mean: Annotated[Positive, About("Mean", "The average duration: 1 / rate.", unit="time")]

    @property
    def average(self) -> float:
        return self.mean

    def sf(self, t: ArrayLike) -> Array:
        return np.exp(floats(t) / -self.mean)

    def cdf(self, t: ArrayLike) -> Array:
        return -np.expm1(floats(t) / -self.mean)

    def pdf(self, t: ArrayLike) -> Array:
        return self.sf(t) / self.mean

    def limited_mean(self, t: ArrayLike) -> Array:
        return self.mean * self.cdf(t)

    def landmarks(self, hazards: Array) -> Array:
        return self.mean * hazards

    def sample(self, rng: np.random.Generator, size: int) -> Array:
        return rng.exponential(self.mean, size)


class Weibull(Law):
    title = "Weibull (wear-out)"
    distribution: Literal["weibull"] = "weibull"
    scale: Annotated[Positive, About("Scale", _SCALE_HELP, "η", "time")]
    shape: Annotated[Shape, About("Shape", _SHAPE_HELP, "β")]

    def _hazard(self, t: ArrayLike) -> Array:
        power = self.shape * np.log(_finite(t) / self.scale)
        # Stopping at e^6 keeps exp(−hazard) out of the slow range of denormal numbers.
        return np.exp(np.minimum(np.maximum(power, -300.0), 6.0))

    @property
    def average(self) -> float:
        return self.scale * math.gamma(1 + 1 / self.shape)

    def sf(self, t: ArrayLike) -> Array:
        hazard = self._hazard(t)
        return np.where(hazard < 400, np.exp(-hazard), 0.0)

    def cdf(self, t: ArrayLike) -> Array:
        return np.where(floats(t) > 0, -np.expm1(-self._hazard(t)), 0.0)

    def pdf(self, t: ArrayLike) -> Array:
        return self.pdf_and_sf(t)[0]

    def pdf_and_sf(self, t: ArrayLike) -> tuple[Array, Array]:
        hazard = self._hazard(t)
        survival = np.exp(-hazard)
        return self.shape * hazard * survival / np.maximum(t, 1e-100), survival

    def limited_mean(self, t: ArrayLike) -> Array:
        hazard = self._hazard(t)
        return np.where(
            hazard < 1e-17, t, self.average * special().gammainc(1 / self.shape, hazard)
        )

    def landmarks(self, hazards: Array) -> Array:
        return floats(self.scale * hazards ** (1 / self.shape))

    def sample(self, rng: np.random.Generator, size: int) -> Array:
        return self.scale * rng.weibull(self.shape, size)


class WeibullMixture(Law):
    title = "Weibull mixture"
    distribution: Literal["weibull_mixture"] = "weibull_mixture"
    weak_share: Annotated[
        Probability,
        About("Share of weak parts", "Poorly made or badly fitted, 0 to 1.", "q", "probability"),
    ]
    weak_scale: Annotated[Positive, About("Scale of weak parts", _SCALE_HELP, "η₁", "time")]
    weak_shape: Annotated[Shape, About("Shape of weak parts", _SHAPE_HELP, "β₁")]
    strong_scale: Annotated[Positive, About("Scale of strong parts", _SCALE_HELP, "η₂", "time")]
    strong_shape: Annotated[Shape, About("Shape of strong parts", _SHAPE_HELP, "β₂")]

    @property
    def parts(self) -> tuple[tuple[float, Weibull], ...]:
        """The components that have any weight, each with its share."""
        return _parts(self)

    @property
    def average(self) -> float:
        return sum(share * part.average for share, part in self.parts)

    def sf(self, t: ArrayLike) -> Array:
        return floats(sum(share * part.sf(t) for share, part in self.parts))

    def cdf(self, t: ArrayLike) -> Array:
        return floats(sum(share * part.cdf(t) for share, part in self.parts))

    def pdf(self, t: ArrayLike) -> Array:
        return floats(sum(share * part.pdf(t) for share, part in self.parts))

    def pdf_and_sf(self, t: ArrayLike) -> tuple[Array, Array]:
        both = floats(sum(share * floats(part.pdf_and_sf(t)) for share, part in self.parts))
        return both[0], both[1]

    def limited_mean(self, t: ArrayLike) -> Array:
        return floats(sum(share * part.limited_mean(t) for share, part in self.parts))

    def landmarks(self, hazards: Array) -> Array:
        return np.sort(np.concatenate([part.landmarks(hazards) for _, part in self.parts]))

    def sample(self, rng: np.random.Generator, size: int) -> Array:
        weak = rng.random(size) < self.weak_share
        shape = np.where(weak, self.weak_shape, self.strong_shape)
        return np.where(weak, self.weak_scale, self.strong_scale) * rng.weibull(shape)


@lru_cache(maxsize=256)
def _parts(law: WeibullMixture) -> tuple[tuple[float, Weibull], ...]:
    weak = Weibull.model_construct(scale=law.weak_scale, shape=law.weak_shape)
    strong = Weibull.model_construct(scale=law.strong_scale, shape=law.strong_shape)
    both = ((law.weak_share, weak), (1 - law.weak_share, strong))
    return tuple(part for part in both if part[0] > 0)


class Gamma(Law):
    title = "Gamma"
    distribution: Literal["gamma"] = "gamma"
    scale: Annotated[Positive, About("Scale", "The mean is scale × shape.", "θ", "time")]
    shape: Annotated[Shape, About("Shape", _SHAPE_HELP, "k")]

    @property
    def average(self) -> float:
        return self.scale * self.shape

    def sf(self, t: ArrayLike) -> Array:
        return floats(special().gammaincc(self.shape, floats(t) / self.scale))

    def cdf(self, t: ArrayLike) -> Array:
        return floats(special().gammainc(self.shape, floats(t) / self.scale))

    def pdf(self, t: ArrayLike) -> Array:
        z = _finite(t) / self.scale
        return np.exp((self.shape - 1) * np.log(z) - z - math.lgamma(self.shape)) / self.scale

    def limited_mean(self, t: ArrayLike) -> Array:
        ended = self.average * special().gammainc(self.shape + 1, floats(t) / self.scale)
        return floats(ended + np.minimum(t, 1e200) * self.sf(t))

    def landmarks(self, hazards: Array) -> Array:
        return floats(self.scale * special().gammainccinv(self.shape, np.exp(-hazards)))

    def sample(self, rng: np.random.Generator, size: int) -> Array:
        return rng.gamma(self.shape, self.scale, size)


class Lognormal(Law):
    title = "Lognormal"
    distribution: Literal["lognormal"] = "lognormal"
    median: Annotated[Positive, About("Median", "Half last longer than this.", unit="time")]
    sigma: Annotated[
        Number,
        within(0.002, 3),
        About("Spread", "The standard deviation of the logarithm of the duration.", "σ"),
    ]

    def _score(self, t: ArrayLike) -> Array:
        return np.log(_finite(t) / self.median) / self.sigma

    @property
    def average(self) -> float:
        return self.median * math.exp(self.sigma**2 / 2)

    def sf(self, t: ArrayLike) -> Array:
        return floats(special().ndtr(-self._score(t)))

    def cdf(self, t: ArrayLike) -> Array:
        return floats(special().ndtr(self._score(t)))

    def pdf(self, t: ArrayLike) -> Array:
        bell = np.exp(-0.5 * self._score(t) ** 2)
        return bell / (_finite(t) * self.sigma * math.sqrt(2 * math.pi))

    def limited_mean(self, t: ArrayLike) -> Array:
        z = self._score(t)
        ended = self.average * special().ndtr(z - self.sigma)
        return floats(ended + np.minimum(t, 1e200) * special().ndtr(-z))

    def landmarks(self, hazards: Array) -> Array:
        return floats(self.median * np.exp(-self.sigma * special().ndtri_exp(-hazards)))

    def sample(self, rng: np.random.Generator, size: int) -> Array:
        return rng.lognormal(math.log(self.median), self.sigma, size)


class Fixed(Law):
    """A duration known in advance. It has no density: integrals treat it as a special case."""

    title = "Fixed (known exactly)"
    distribution: Literal["fixed"] = "fixed"
    value: Annotated[
        NonNegative,
        About("Duration", "A warning time of 0 means that failure gives no warning.", unit="time"),
    ]

    @property
    def average(self) -> float:
        return self.value

    def sf(self, t: ArrayLike) -> Array:
        return floats(floats(t) < self.value * (1 - TIE))

    def cdf(self, t: ArrayLike) -> Array:
        return 1 - self.sf(t)

    def lasts(self, t: ArrayLike) -> Array:
        return floats(floats(t) <= self.value * (1 + TIE))

    def ends_before(self, t: ArrayLike) -> Array:
        return 1 - self.lasts(t)

    def pdf(self, t: ArrayLike) -> Array:
        return np.zeros_like(floats(t))

    def limited_mean(self, t: ArrayLike) -> Array:
        return np.minimum(floats(t), self.value)

    def landmarks(self, hazards: Array) -> Array:
        return floats([self.value])

    def sample(self, rng: np.random.Generator, size: int) -> Array:
        return np.full(size, self.value)


def time_since(start: ArrayLike, now: ArrayLike) -> Array:
    """`now − start`, never negative, and exactly 0 where the two are the same instant."""
    gap = floats(now) - floats(start)
    return np.where(gap > TIE * floats(start), gap, 0.0)


def _takes_time(law: Law) -> Law:
    if law.average == 0:
        raise ValueError("a fixed time to a defect must be greater than 0")
    return law


_Laws = Exponential | Weibull | WeibullMixture | Gamma | Lognormal | Fixed
AnyLaw = Annotated[_Laws, Field(discriminator="distribution")]
DefectLaw = Annotated[AnyLaw, AfterValidator(_takes_time)]

LAWS: dict[str, type[Law]] = {
    kind.model_fields["distribution"].default: kind
    for kind in (Exponential, Weibull, WeibullMixture, Gamma, Lognormal, Fixed)
}


def with_mean(distribution: str, mean: float) -> Law:
    """A typical law of the named family that has the given mean."""
    typical = {
        "shape": 2.0,
        "sigma": 0.5,
        "weak_share": 0.1,
        "weak_scale": 0.2,
        "weak_shape": 2.0,
        "strong_shape": 3.0,
    }
    kind = LAWS[distribution]
    keys = [key for key in kind.model_fields if key != "distribution"]
    law = kind.model_validate({key: typical.get(key, 1.0) for key in keys})
    return law.scaled(mean / law.average)
