"""Fitting every candidate pair of laws, and choosing among them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from policies.core.errors import InputError
from policies.core.laws import Array
from policies.core.progress import Progress
from policies.core.results import Result
from policies.fitting.likelihood import Terms
from policies.fitting.lives import FAILURE, Lives
from policies.fitting.maximum import NO_DELAY, Estimate, Family, NoEstimate, maximise, settle

BEST = "best"
DEFECT_LAWS = ("weibull", "exponential", "gamma", "lognormal", "weibull_mixture")
DELAY_LAWS = ("exponential", "weibull", "gamma", "lognormal")
_ENDS_FOR_A_MIXTURE = 30


@dataclass(frozen=True, kw_only=True)
class Candidate(Result):
    """One pair of laws that was tried. `status` is "ok", or why it could not be fitted."""

    defect: str
    delay: str
    log_likelihood: float | None = None
    aic: float | None = None
    status: str = "ok"


class Ranking:
    """The candidates tried so far for one set of lives, of which `ends` end in an event."""

    def __init__(
        self,
        lives: Lives,
        ends: int,
        shape: float | None,
        warning_time: float | None,
        progress: Progress,
    ) -> None:
        self.unit = float(np.mean(lives.age))
        self._terms = Terms.of(lives, self.unit)
        self._ends, self._failures = ends, int((lives.outcome == FAILURE).sum())
        self._mean = float((lives.age - lives.entry_age).sum()) / ends / self.unit
        self._gap = float(np.mean(lives.age - lives.last_good)) / self.unit
        held = {"defect.shape": shape, "delay.mean": warning_time and warning_time / self.unit}
        self._held = {path: value for path, value in held.items() if value}
        self._tried: dict[tuple[str, str], Estimate | str] = {}
        self._progress, self._ticks = progress, 0

    def choose(
        self, defect: str | None, delay: str | None, notes: list[str]
    ) -> tuple[Estimate, Array]:
        """The estimate to report, with its covariance. Reasons for the choice go in `notes`."""
        usual = (
            "weibull" if defect in (None, BEST) else str(defect),
            "exponential" if delay in (None, BEST) else str(delay),
        )
        names = DEFECT_LAWS[: 5 if defect in (BEST, "weibull_mixture") else 4]
        for name in ("weibull",) if "defect.shape" in self._held else names:
            self._try(name, usual[1])
        if delay == BEST and "delay.mean" not in self._held and self._ranked():
            leader = self._ranked()[0].family.defect if defect == BEST else usual[0]
            for name in DELAY_LAWS[1:]:
                self._try(leader, name)

        options = [e for e in self._ranked() if defect in (None, BEST, e.family.defect)]
        if defect is None:
            options.sort(key=lambda estimate: estimate.family.defect != usual[0])
        for estimate in options:
            pair = estimate.family.defect, estimate.family.delay
            try:
                estimate, covariance = settle(self._terms, estimate, self._tick)
            except NoEstimate as reason:
                self._tried[pair] = str(reason)
                continue
            self._tried[pair] = estimate
            rival = self._ranked()[0]
            if isinstance(failure := self._tried[usual], str) and defect is None:
                notes.append(
                    f"A Weibull could not be fitted: {failure}. This is the best other law."
                )
            elif self._aic(rival) < self._aic(estimate) - 4:
                notes.append(f"A {rival.family.defect} law fits these records clearly better.")
            self._progress(1.0)
            return estimate, covariance
        others = ", ".join(dict.fromkeys(estimate.family.defect for estimate in self._ranked()))
        raise InputError(
            f"these records do not settle a {usual[0]} law: {self._tried[usual]}. "
            + (f"These can be fitted: {others}. " if others else "")
            + "Fixing the shape (--shape) or the mean warning time (--warning-time) may help"
        )

    def candidate(self, estimate: Estimate) -> Candidate:
        """An estimate's scores, in the records' own unit of time."""
        family = estimate.family
        score = estimate.log_likelihood - self._failures * math.log(self.unit)
        aic = 2 * len(family.paths) - 2 * score
        return Candidate(defect=family.defect, delay=family.delay, log_likelihood=score, aic=aic)

    def candidates(self) -> tuple[Candidate, ...]:
        """Everything tried, lowest AIC first."""
        failed = (
            Candidate(defect=defect, delay=delay, status=result)
            for (defect, delay), result in self._tried.items()
            if isinstance(result, str)
        )
        return (*map(self.candidate, self._ranked()), *failed)

    def _aic(self, estimate: Estimate) -> float:
        return self.candidate(estimate).aic or 0.0

    def _ranked(self) -> list[Estimate]:
        return sorted((e for e in self._tried.values() if isinstance(e, Estimate)), key=self._aic)

    def _tick(self) -> None:
        """The number of evaluations is not known beforehand, so the share only nears 1."""
        self._ticks += 1
        self._progress(self._ticks / (self._ticks + 200))

    def _try(self, defect: str, delay: str) -> None:
        family = Family(defect, delay, self._held)
        try:
            if defect == "weibull_mixture" and self._ends < _ENDS_FOR_A_MIXTURE:
                raise NoEstimate(f"it needs at least {_ENDS_FOR_A_MIXTURE} failures or defects")
            result: Estimate | str = maximise(self._terms, family, self._starts(defect), self._tick)
        except NoEstimate as reason:
            result = str(reason)
        self._tried[defect, delay] = result

    def _starts(self, defect: str) -> list[Mapping[str, float]]:
        """Starting values, taken from the best estimate so far if there is one."""
        scale, shape, warning = self._mean, 1.0, min(self._gap, self._mean / 2)
        if shape_held := self._held.get("defect.shape"):
            exposure = (
                self._terms.weight @ (self._terms.high / self._terms.high.max()) ** shape_held
            )
            scale = self._terms.high.max() * (exposure / self._ends) ** (1 / shape_held)
        for estimate in self._ranked()[:1]:
            first, second = estimate.family.laws(estimate.point)
            scale = first.quantile(0.632)
            shape = 2.25 / math.log(scale / first.quantile(0.1))
            warning = second.average if estimate.family.delay != NO_DELAY else warning
        start = {f"delay.{key}": warning for key in ("mean", "scale", "median")}
        start |= {"defect.mean": self._mean, "defect.scale": scale, "defect.shape": shape}
        start |= {"defect.median": scale * 0.693 ** (1 / shape), "defect.sigma": 1.1 / shape}
        if defect == "gamma":
            start |= {"defect.shape": shape**1.7, "defect.scale": scale / shape**1.7}
        if defect != "weibull_mixture":
            return [start]
        strong = {"defect.strong_scale": 1.1 * scale, "defect.strong_shape": 1.5 * shape}
        weak = {"defect.weak_share": 0.15, "defect.weak_shape": 2.0}
        return [
            start | strong | weak | {"defect.weak_scale": share * scale} for share in (0.1, 0.4)
        ]
