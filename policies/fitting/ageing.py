"""What a fit says about replacing by age, in plain words."""

from typing import TYPE_CHECKING

import numpy as np

from policies.core.laws import Exponential, Gamma, Law, Weibull, floats

if TYPE_CHECKING:
    from policies.fitting.fit import Fit

FALLS = "The failure rate falls with age"
"""How the sentence begins where it does. That sentence is among the fit's notes too."""


def ageing(fitted: "Fit") -> str:
    """A sentence if the failure rate falls with age or may be constant; nothing if it rises."""
    law, plain = fitted.defect, fitted.delay.average == 0
    old, replacing = (
        ("an old part is", "replacing by age")
        if plain
        else ("an old part with no defect is", "replacing by age a part that passes inspection")
    )
    if isinstance(law, Weibull | Gamma):
        low, high = fitted.intervals.get("defect.shape", (law.shape, law.shape))
    elif isinstance(law, Exponential):
        # Where a Weibull failed or did better, the records themselves speak against this law.
        weibulls = [item.aic for item in fitted.candidates if item.defect == "weibull"]
        if any(aic is None or aic < fitted.aic - 2 for aic in weibulls):
            return ""
        low = high = 1.0
    else:
        low = high = 0.0 if _falls(law) else np.inf
    if high < 1:
        return (
            f"{FALLS}: {old} less likely to fail soon than a new one, so {replacing} would waste "
            "money."
        )
    if low == high == 1:
        return (
            f"Under this law the failure rate is constant: {old} as good as a new one, so "
            f"{replacing} would waste money."
        )
    if low <= 1:
        return (
            "These records cannot tell the failure rate from one that is constant with age. Unless "
            f"you know that the part wears out, {replacing} would waste money."
        )
    return ""


def _falls(law: Law) -> bool:
    """Whether the hazard falls all through the bulk of a law that has no shape to tell by."""
    ages = floats([law.quantile(share) for share in np.linspace(0.05, 0.95, 19)])
    return bool((np.diff(law.pdf(ages) / law.sf(ages)) < 0).all())
