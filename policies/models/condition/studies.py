"""Questions that simulation answers: which rule is best, and how long a pump has left."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from policies.core.errors import InputError
from policies.core.laws import Array, floats
from policies.core.ledger import Ledger, Ratio
from policies.core.limits import Limits
from policies.core.progress import Progress, silent, tracked
from policies.core.schema import LARGEST
from policies.models.base import RUN_TO_FAILURE
from policies.models.condition.cost import affordable
from policies.models.condition.learning import Learned
from policies.models.condition.search import best_levels
from policies.models.condition.simulate import Rule, levels_rule, play
from policies.models.condition.spec import FIRST_WARNING, ConditionParameters, StopLevels

OPTIMISED = "Optimised levels"
WEAR = {"Base": 1.0, "20% faster": 1.2, "20% slower": 0.8}


def simulated_rate(
    p: ConditionParameters, rule: Rule, cycles: int, seed: int = 0, progress: Progress = silent
) -> Ratio:
    """The cost per step under any rule."""
    ratio, rng = Ratio(), np.random.default_rng(seed)
    for done in tracked(range(0, cycles, 5000), progress):
        ledger = Ledger(min(5000, cycles - done))
        play(p, rule, ledger, rng)
        ratio.add(ledger.cost, ledger.length)
    return ratio


def compare_rules(
    p: ConditionParameters,
    limits: Limits,
    learned: Mapping[str, Learned],
    cycles: int = 5000,
    progress: Progress = silent,
) -> list[dict[str, Any]]:
    """Every rule's simulated cost per step, with a 95% interval, at three speeds of wear.

    The levels are optimised afresh for each speed. A learned rule is used as it was trained.
    """
    rows = []
    cases = [
        (wear, name)
        for wear in WEAR
        for name in (RUN_TO_FAILURE, FIRST_WARNING, *learned, OPTIMISED)
    ]
    for wear, name in tracked(cases, progress):
        pump = p.faster(WEAR[wear])
        if name in learned:
            rule = learned[name].rule(pump)
        elif name == OPTIMISED:
            rule = levels_rule(floats(best_levels(pump, limits).policy.stop_above))
        else:
            rule = levels_rule(pump.column("warning" if name == FIRST_WARNING else "failure"))
        count = affordable(pump, cycles)
        if np.isinf(rule.quiet_below).any():  # It acts at every step, so none can be skipped.
            count = max(count // 25, 100)
        rate = simulated_rate(pump, rule, count)
        margin = 1.96 * rate.standard_error
        interval = {"low": rate.value - margin, "high": rate.value + margin}
        rows.append({"wear": wear, "rule": name, "cost_rate": rate.value, **interval})
    return rows


@dataclass(frozen=True)
class Outlook:
    """What today's readings mean."""

    failed: tuple[str, ...]
    """The indicators that are above their failure level."""
    over: tuple[str, ...]
    """Those above their stop level. If there are none, keep running."""
    steps_to_stop: Array
    """Simulated steps until the policy calls for a stop."""
    steps_to_failure: Array
    """Simulated steps until failure, if the pump is never stopped."""


def outlook(p: ConditionParameters, policy: StopLevels, readings: Sequence[float]) -> Outlook:
    """The verdict on some readings, one for each indicator, and the time that remains."""
    now, levels = floats(readings), floats(policy.stop_above)
    if now.shape != levels.shape or not (np.abs(now) <= LARGEST).all():
        raise InputError(f"needs a number for each of the {len(levels)} indicators", "readings")
    for item, reading in zip(p.indicators, now, strict=True):
        if reading < (floor := 2 * item.start - item.failure):
            raise InputError(
                f"{reading:g} for '{item.name}' is far below that of a new pump, {item.start:g}; "
                f"check the sensor and its unit (the least accepted is {floor:g})",
                "readings",
            )

    def above(limits: Array) -> tuple[str, ...]:
        return tuple(i.name for i, over in zip(p.indicators, now > limits, strict=True) if over)

    def steps_until(limits: Array) -> Array:
        ledger = Ledger(affordable(p, 4000))
        play(p, levels_rule(limits), ledger, np.random.default_rng(0), now)
        return ledger.length

    failure = p.column("failure")
    return Outlook(above(failure), above(levels), steps_until(levels), steps_until(failure))
