"""One asset under every policy that applies to it, each optimised, beside today's."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from policies.analysis.comparison.alternatives import Requirements, alternatives
from policies.analysis.rows import saving
from policies.analysis.wording import TODAY, advice
from policies.core.errors import InputError
from policies.core.progress import Progress, silent, tracked
from policies.core.results import Evaluation, Result
from policies.scenario import Scenario, Source, guide_of, load, model_of, units_of
from policies.scenario.engine import comparators, evaluate, optimize


@dataclass(frozen=True, kw_only=True)
class Option(Result):
    """One way to look after the asset. The yearly figures are None if a year has no length."""

    name: str
    model: str
    policy: Any
    advice: str
    cost_rate: float
    mtbof: float
    inspection_rate: float
    cost_per_year: float | None
    inspections_per_year: float | None
    saving: float | None
    """The share of today's cost that it saves, if there is a policy today."""
    breach: str
    """The bound or target that it breaks; empty if it keeps to them all."""
    _scenario: Scenario = field(repr=False, compare=False)

    @property
    def scenario(self) -> Scenario:
        """The asset under this option's model, with the option as its `[policy]`."""
        return self._scenario


@dataclass(frozen=True, kw_only=True)
class Comparison(Result):
    """The options for one asset, on like terms."""

    recommended: Option
    """The cheapest that keeps to the bounds and targets."""
    today: Option | None
    options: tuple[Option, ...]
    """Cheapest first, with those that break a limit last. Today's policy is among them."""
    left_out: Mapping[str, str]
    """Why each other policy does not apply, by its title."""
    units_per_year: float | None
    notes: tuple[str, ...]
    _scenario: Scenario = field(repr=False, compare=False)

    @property
    def scenario(self) -> Scenario:
        """The scenario that was compared."""
        return self._scenario


def compare(
    scenario: Source,
    *,
    extra: Mapping[str, Any] | None = None,
    units_per_year: float | None = None,
    progress: Progress = silent,
) -> Comparison:
    """Optimise every policy that applies to the scenario's asset, and rank them.

    Args:
        scenario: A `Scenario`, the path of a scenario file, or the same mapping.
        extra: Parameters that only other policies need, such as `opportunity_rate`.
        units_per_year: How many time units make a year, where the calendar does not settle it.
        progress: Called with the share of the work that is done.

    >>> best = policies.compare("examples/well-head.toml").recommended
    >>> best.name, round(best.cost_per_year, 3)
    ('Opportunistic inspection', 1.363)
    """
    scenario = load(scenario)
    year, rules = units_of(scenario).year(units_per_year), Requirements(scenario)
    cases, left_out = alternatives(scenario, extra or {})
    notes: list[str] = []
    if rules.gap < math.inf and len(cases) > 1:
        gap = units_of(scenario).duration(rules.gap)
        notes.append(f"Your limit is read as an inspection or a replacement at least every {gap}.")
    for index, case in enumerate(cases):
        parameters, changes = case.parameters.operable()
        cases[index] = replace(case, parameters=parameters)
        notes += changes

    found: dict[str, tuple[Scenario, Evaluation[Any]]] = {}
    if scenario.policy is not None:
        case = next(c for c in cases if model_of(c).policy is type(scenario.policy))
        found[TODAY] = case, evaluate(replace(case, policy=scenario.policy))
    simpler: dict[str, tuple[Scenario, Evaluation[Any]]] = {}
    failures = []
    for case in tracked(cases, progress):
        try:
            found[guide_of(case).title] = case, best_within(rules, case)
        except InputError as error:
            failures.append(error)
            left_out[guide_of(case).title] = f"It has no optimum: {error.problems[0].message}."
        for name, other in comparators(case).items():
            simpler.setdefault(name, (case, other))
    if len(failures) == len(cases):
        raise failures[0]

    against = found[TODAY][1].cost_rate if TODAY in found else None
    # At equal cost, no change comes first, and then the simpler policy.
    names = dict.fromkeys([*[TODAY] * (TODAY in found), *reversed(simpler), *found])
    options = _ranked(
        [_option(name, *(found | simpler)[name], rules, year, against) for name in names]
    )
    if options[0].breach:
        raise failures[0] if failures else InputError("no policy meets these limits", "bounds")
    return Comparison(
        recommended=options[0],
        today=next((option for option in options if option.name == TODAY), None),
        options=tuple(options),
        left_out=left_out,
        units_per_year=year,
        notes=tuple(notes),
        _scenario=scenario,
    )


def best_within(rules: Requirements, case: Scenario) -> Evaluation[Any]:
    """The cheapest policy of a case's model that keeps to the rules, or failing that, of any."""
    results, failure = [], None
    for search in rules.searches(case):
        try:
            results.append(optimize(search))
        except InputError as error:
            failure = failure or error
        if len(results) == 1 and not failure and not rules.breach(case, results[0]):
            break  # The first search is the widest.
    if failure and not results:
        raise failure
    return min(results, key=lambda result: (bool(rules.breach(case, result)), result.cost_rate))


def _option(
    name: str,
    case: Scenario,
    result: Evaluation[Any],
    rules: Requirements,
    year: float | None,
    against: float | None,
) -> Option:
    return Option(
        name=name,
        model=case.model,
        policy=result.policy,
        advice=advice(case, result),
        cost_rate=result.cost_rate,
        mtbof=result.mtbof,
        inspection_rate=result.inspection_rate,
        cost_per_year=year and year * result.cost_rate,
        inspections_per_year=year and year * result.inspection_rate,
        saving=None if against is None else saving(result.cost_rate, against),
        breach=rules.breach(case, result),
        _scenario=replace(case, policy=result.policy),
    )


def _ranked(options: list[Option]) -> list[Option]:
    """Cheapest first. Costs that differ only by numerical error keep their order."""
    costs = [option.cost_rate for option in options]

    def level(option: Option) -> tuple[bool, float]:
        return bool(option.breach), min(c for c in costs if c * (1 + 2e-6) >= option.cost_rate)

    return sorted(options, key=level)
