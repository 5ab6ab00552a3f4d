"""{S, T} when the time to a defect is exponential, so that every inspection is a renewal.

With defect rate a, the probability D(t) of being defective obeys D′ = a(R_H − D). Integrating by
parts with this turns the paper's double and triple integrals into single ones, for any delay law.
"""

import numpy as np

from policies.core.laws import Array, Law, floats
from policies.core.quadrature import (
    DECAY_KNOTS,
    decayed,
    defective_by,
    discounted_survival,
    panels,
)
from policies.models.opportunistic.tally import CycleCounts


def one_gap(
    mean: float, delay: Law, rate: float, miss: float, start: Array, end: Array
) -> CycleCounts:
    """Expectations over one gap, where P(Z > t) = miss + (1 − miss)·exp(−rate·(t − S)) up to T."""
    a = 1 / mean
    horizon = 40 * mean + delay.horizon
    ages = np.minimum([start, end], horizon)
    s, t = ages
    good = np.where(ages < horizon, np.exp(-a * ages), 0.0)
    defective = defective_by(mean, delay, ages.ravel()).reshape(2, -1) * (ages < horizon)
    time_good = -mean * np.expm1(-a * ages)
    time_defective = delay.limited_mean(ages) - mean * defective

    no_visit = np.exp(-rate * (t - s))
    waiting_good = good[0] * decayed(rate + a, t - s)
    waiting_defective = (
        defective[0] - no_visit * defective[1] + a * discounted_survival(delay, s, t, rate)
    ) / (rate + a)
    waiting_defective = np.where(t > s, np.maximum(waiting_defective, 0), 0.0)

    used = 1 - miss
    forced = miss + used * no_visit
    all_good = miss * time_good[1] + used * (time_good[0] + waiting_good)
    all_defective = miss * time_defective[1] + used * (time_defective[0] + waiting_defective)
    return CycleCounts(
        length=all_good + all_defective,
        clear_at_opportunity=used * rate * waiting_good,
        clear_when_forced=forced * good[1],
        found_at_opportunity=used * rate * waiting_defective,
        found_when_forced=forced * defective[1],
        defects=a * all_good,
    )


def one_gap_as_published(
    mean: float, delay: Law, rate: float, miss: float, start: Array, end: Array
) -> CycleCounts:
    """The twenty scenarios of adele-2025.

    They differ from `one_gap` in one respect: after a clear opportunistic inspection at z, a
    component that is going to turn defective before T runs on, uninspected, until failure or T.
    """
    usual = one_gap(mean, delay, rate, miss, start, end)
    a = 1 / mean
    horizon = 80 * mean + delay.horizon
    s, t = np.minimum([start, end], horizon)
    decay = DECAY_KNOTS / (rate + a)
    last = np.minimum(t, s + decay[-1])
    cuts = (s[:, None] + decay, t[:, None] - delay.knots, t[:, None] - mean * DECAY_KNOTS)
    nodes = panels(s, last, *cuts)
    clear = (1 - miss) * rate * np.exp(-rate * (nodes.x - nodes.each(s)) - a * nodes.x)
    left = np.maximum(nodes.each(t) - nodes.x, 0)
    turns = -np.expm1(-a * left)
    defective = defective_by(mean, delay, left.ravel()).reshape(left.shape)
    working = mean * (turns - defective) + delay.limited_mean(left) - left * np.exp(-a * left)
    found = nodes.total(clear * defective) * np.isfinite(end)
    return usual._replace(
        length=usual.length + nodes.total(clear * floats(working)),
        found_when_forced=usual.found_when_forced + found,
        defects=usual.defects + nodes.total(clear * turns),
    )
