"""A fit beside the records that it came from."""

import numpy as np

from policies.core.laws import Array, Law
from policies.core.plots import Plot, Series
from policies.core.units import Units
from policies.fitting.fit import Fit, plausible_laws
from policies.fitting.lives import DEFECT, FAILURE, Lives


def kaplan_meier(age: Array, ended: Array, entry: Array) -> tuple[Array, Array]:
    """The ages at which lives end, from 0, and the estimated share that has ended by each."""
    times, counts = np.unique(age[ended > 0], return_counts=True)
    entered = np.searchsorted(np.sort(entry), times) + (times == 0) * (entry == 0).sum()
    at_risk = entered - np.searchsorted(np.sort(age), times)
    share = 1 - np.cumprod(1 - counts / np.maximum(at_risk, counts))
    shown = np.unique(np.linspace(0, len(times) - 1, min(len(times), 400)).round().astype(int))
    return np.append(0.0, times[shown]), np.append(0.0, share[shown])


def fit_plot(lives: Lives, fitted: Fit) -> Plot:
    """The fitted distribution function, with its 95% band, over Kaplan–Meier estimates.

    A defect began at some time between the last good inspection and when it was seen. So with two
    stages there are two estimates, one for each end, and a good fit runs between them.
    """
    ages = np.linspace(0, lives.age.max(), 200)
    plain = fitted.delay.average == 0
    ended = np.isin(lives.outcome, [FAILURE] if plain else [FAILURE, DEFECT]).astype(float)
    seen = {"Records" if plain else "Records: when it was seen": lives.age}
    if not plain:
        seen["Records: last known good"] = np.maximum(lives.last_good, lives.entry_age * (1 + 1e-9))
    series = [Series("Fitted law", ages, 100 * fitted.defect.cdf(ages))]
    for name, age in seen.items():
        times, share = kaplan_meier(age, ended, lives.entry_age)
        series.append(Series(name, times, 100 * share, "steps"))
    if ended.any():
        draws = plausible_laws(fitted, 300, np.random.default_rng(0))
        low, high = np.quantile([100 * law.cdf(ages) for law, _ in draws], [0.025, 0.975], axis=0)
        series.append(Series("95% band", [*ages, *ages[::-1]], [*low, *high[::-1]], "band", 0))
    share_title = "Failed (%)" if plain else "With a defect (%)"
    return Plot(f"Age ({Units(lives.time_unit).plural})", share_title, series)


def law_plot(defect: Law, units: Units) -> Plot:
    """The share with a defect by each age."""
    ages = np.linspace(0, defect.quantile(0.99), 200)
    series = [Series("", ages, 100 * defect.cdf(ages))]
    return Plot(f"Age ({units.plural})", "With a defect (%)", series)
