"""From records to laws: the candidates, their ranking, and how sure the answer is."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import special

from policies.core.errors import InputError, suggest
from policies.core.laws import Array, Fixed, Law, Weibull
from policies.core.progress import Progress, silent
from policies.core.results import Result
from policies.core.schema import parse
from policies.fitting.carry import carried
from policies.fitting.lives import DEFECT, FAILURE, Lives
from policies.fitting.maximum import NO_DELAY, Family
from policies.fitting.ranking import BEST, DEFECT_LAWS, DELAY_LAWS, Candidate, Ranking
from policies.scenario import Scenario, Source, load

_FEW = 20


@dataclass(frozen=True, kw_only=True)
class Fit(Result):
    """The laws that best explain some records."""

    defect: Law
    delay: Law
    """Fixed at 0 for a plain lifetime."""
    log_likelihood: float
    aic: float
    intervals: Mapping[str, tuple[float, float]]
    """A 95% confidence interval for each fitted parameter, by path."""
    candidates: tuple[Candidate, ...]
    """Lowest AIC first."""
    lives: Mapping[str, int]
    """How many lives ended in each way."""
    time_unit: str
    notes: tuple[str, ...]
    ignored_columns: tuple[str, ...] = ()
    """The columns of the file that were not used."""
    _spread: "tuple[Family, Array, Array, float] | None" = field(
        default=None, repr=False, compare=False
    )

    @property
    def has_spread(self) -> bool:
        """False for the mere bound that records with no failures give."""
        return self._spread is not None

    def apply(self, scenario: Source) -> Scenario:
        """The scenario with these laws in place of its own, converted to its unit of time."""
        return load(carried(load(scenario).to_dict(), (self.defect, self.delay), self.time_unit))


def plausible_laws(fitted: Fit, count: int, rng: np.random.Generator) -> list[tuple[Law, Law]]:
    """Pairs of laws drawn from the normal approximation to the fit's uncertainty."""
    if fitted._spread is None:
        raise InputError("with no failures there is only a bound, and no spread to carry", "fit")
    family, point, covariance, unit = fitted._spread
    points = np.clip(rng.multivariate_normal(point, covariance, count), *family.box)
    return [family.laws(draw, unit) for draw in points]


def fit_lives(
    lives: Lives,
    defect: str | None = None,
    delay: str | None = None,
    shape: float | None = None,
    warning_time: float | None = None,
    progress: Progress = silent,
    *,
    missed: float = 0.0,
) -> Fit:
    """`fit`, for lives that have been read already."""
    _check_options(defect, delay, shape, warning_time)
    if missed:
        raise InputError("inspections that miss a defect cannot be fitted yet", "missed")
    failures, found = (int((lives.outcome == kind).sum()) for kind in (FAILURE, DEFECT))
    notes = list(lives.notes)
    if not (found or lives.last_good.any() or warning_time) and delay != NO_DELAY:
        lack = (
            "records with no inspections cannot separate the time to a defect from the warning time"
        )
        if delay not in (None, BEST):
            raise InputError(f"{lack}; fit a plain lifetime instead (--delay none)", "delay")
        notes.append(f"{lack.capitalize()}, so a plain lifetime was fitted (--delay none).")
        delay = NO_DELAY
    ends = failures if delay == NO_DELAY else failures + found
    if ends < 2 and shape is None and not (ends and defect == "exponential"):
        raise InputError(
            "too little data: "
            f"{'there is only one failure or defect' if ends else 'nothing has failed yet'}, so "
            f"these {len(lives.age):,} lives cannot show how the risk changes with age. Fix the "
            "shape from experience (--shape; 2 to 3 is usual for wear) to fit the rest",
            "shape",
        )
    if shape is not None and not ends:
        return _bound(lives, shape, warning_time, notes)
    if delay != NO_DELAY and not failures and not warning_time:
        raise InputError(
            "too little data: every defect was found in time, so the records set no limit on the "
            "warning time. Give its mean from experience (--warning-time) to fit the rest",
            "warning_time",
        )

    ranking = Ranking(lives, ends, shape, warning_time, progress)
    try:
        chosen, covariance = ranking.choose(defect, delay, notes)
    except InputError:
        if found or warning_time or delay not in (None, BEST):
            raise
        plain = fit_lives(lives, defect, NO_DELAY, shape, None, progress)
        reason = "No inspection ever found a defect, so a plain lifetime was fitted (--delay none)."
        return replace(plain, notes=(reason, *plain.notes))
    family, unit = chosen.family, ranking.unit
    laws = family.laws(chosen.point, unit)
    # Student's t widens the intervals where there are few failures.
    widening = float(special.stdtrit(max(ends - len(family.paths) + 1, 2), 0.975))
    margin = widening * np.sqrt(np.diag(covariance))
    low, high = (family.values(chosen.point + sign * margin, unit) for sign in (-1, 1))
    own = ranking.candidate(chosen)

    if family.delay != NO_DELAY:
        notes.append(
            "Inspections are taken as perfect: they miss no defect and raise no false alarm."
        )
    elif found:
        notes.append("In a plain lifetime, a found defect counts as removal before failure.")
    if ends < _FEW:
        notes.append(f"Only {ends} lives end in a failure or defect: treat the figures as rough.")
    if laws[0].quantile(0.5) > 1.5 * lives.age.max():
        notes.append("A typical life is far beyond the oldest in the records: it is extrapolated.")
    return Fit(
        defect=laws[0],
        delay=laws[1],
        log_likelihood=own.log_likelihood or 0.0,
        aic=own.aic or 0.0,
        intervals={path: (low[path], high[path]) for path in family.paths},
        candidates=ranking.candidates(),
        lives=lives.counts(),
        time_unit=lives.time_unit,
        notes=tuple(notes),
        ignored_columns=lives.ignored_columns,
        _spread=(family, chosen.point, covariance * (widening / 1.96) ** 2, unit),
    )


def _check_options(
    defect: str | None, delay: str | None, shape: float | None, warning_time: float | None
) -> None:
    for name, value, known in (
        ("defect", defect, (*DEFECT_LAWS, BEST)),
        ("delay", delay, (*DELAY_LAWS, NO_DELAY, BEST)),
    ):
        if value is not None and value not in known:
            raise InputError(f"'{value}' cannot be fitted; {suggest(value, known)}", name)
    if shape is not None:
        parse(Weibull, {"scale": 1, "shape": shape})
        if defect not in (None, BEST, "weibull"):
            raise InputError(f"only a Weibull's shape can be fixed, not a {defect}'s", "shape")
    if warning_time is not None:
        if not 1e-12 < warning_time < 1e15:
            raise InputError(f"must be greater than 0 (got {warning_time!r})", "warning_time")
        if delay not in (None, BEST, "exponential"):
            raise InputError(f"goes with an exponential delay, not '{delay}'", "warning_time")


def _bound(lives: Lives, shape: float, warning_time: float | None, notes: list[str]) -> Fit:
    """With no failures: the scale if one came now, which is a lower bound at 63% confidence."""
    longest = float(lives.age.max())
    exposure = ((lives.age / longest) ** shape - (lives.entry_age / longest) ** shape).sum()
    scale = longest * float(exposure) ** (1 / shape)
    notes.append(
        "Nothing has failed, so this is a cautious bound and not an estimate: the scale of a plain "
        "lifetime if one failure came today. The true life is probably longer."
    )
    if warning_time:
        notes.append("The warning time that you gave is not used in this bound.")
    return Fit(
        defect=Weibull(scale=scale, shape=shape),
        delay=Fixed(value=0),
        log_likelihood=-1.0,
        aic=4.0,
        intervals={"defect.scale": (scale / (-math.log(0.05)) ** (1 / shape), math.inf)},
        candidates=(),
        lives=lives.counts(),
        time_unit=lives.time_unit,
        notes=tuple(notes),
        ignored_columns=lives.ignored_columns,
    )
