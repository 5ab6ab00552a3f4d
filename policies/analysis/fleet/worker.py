"""Optimising one asset of a fleet. Worker processes import this, so it stays clear of pandas."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

from policies.core.errors import InputError
from policies.scenario import Scenario, model_of
from policies.scenario.engine import solve


class Solved(NamedTuple):
    """An asset's optimum, or in `status` the reason that it has none."""

    status: str
    policy: Any = None
    cost_rate: float = math.nan
    mtbof: float = math.nan
    cost_rate_today: float | None = None


def reason(error: InputError) -> str:
    """An error on one line, with parameters named as a register's columns are."""
    return "; ".join(str(problem).removeprefix("parameters.") for problem in error.problems)


def solve_all(base: Scenario, parameter_sets: Sequence[Any]) -> list[Solved]:
    """The optimum of a base scenario with each set of parameters."""
    return [_solve(replace(base, parameters=parameters)) for parameters in parameter_sets]


def _solve(case: Scenario) -> Solved:
    model, today = model_of(case), None
    try:
        best = solve(case)
        if case.policy is not None:
            with suppress(InputError):  # Today's policy may not fit this asset.
                case.policy.check(case.parameters)
                today = model.evaluate(case.parameters, case.policy).cost_rate
    except InputError as error:
        return Solved(reason(error))
    except (ArithmeticError, ValueError, MemoryError) as error:
        return Solved(f"the calculation failed for these values ({error!r:.120})")
    return Solved("ok", best.policy, best.cost_rate, best.mtbof, today)
