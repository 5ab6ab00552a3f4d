"""Which other policies can describe the asset of a scenario, and under which of its limits."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from policies.core.errors import InputError, Problem, suggest
from policies.core.results import Evaluation
from policies.core.schema import plain
from policies.models import MODELS
from policies.models.base import Model
from policies.models.guides import GUIDES
from policies.scenario import Scenario, limits_of, load, model_of, units_of

AGE_LIMIT = "replace_at"
_SLACK = 1 + 1e-6


def peers(scenario: Scenario) -> list[Model[Any, Any]]:
    """The models whose costs cover the same thing, the scenario's own first."""
    own = model_of(scenario)
    return [
        own,
        *(
            m
            for m in MODELS.values()
            if m.parameters.subject == own.parameters.subject and m is not own
        ),
    ]


def open_questions(scenario: Scenario) -> dict[str, Model[Any, Any]]:
    """The parameters that only other policies take, each with the first model that takes it."""
    own, *others = peers(scenario)
    facts = {
        name for model in others for name, on in model.parameters.effects.items() if on == "defect"
    }
    questions: dict[str, Model[Any, Any]] = {}
    for model in others:
        for name in model.parameters.model_fields:
            if name not in own.parameters.model_fields and name not in facts:
                questions.setdefault(name, model)
    return questions


def alternatives(
    scenario: Scenario, extra: Mapping[str, Any]
) -> tuple[list[Scenario], dict[str, str]]:
    """The asset as a scenario of each model that applies; and why each other one does not."""
    allowed = open_questions(scenario)
    for name in extra:
        if name not in allowed:
            hint = suggest(name, allowed) if allowed else "there is none to add"
            raise InputError(f"is not a parameter that another policy lacks; {hint}", name)
    known = {**scenario.parameters.to_dict(), **plain(extra)}
    cases, left_out, problems = [], {}, list[Problem]()
    own = model_of(scenario)
    for model in dict.fromkeys([own, *MODELS.values()]):
        if reason := _obstacle(scenario, model, known):
            left_out[GUIDES[model.name].title] = reason
            continue
        values = {name: known[name] for name in model.parameters.model_fields if name in known}
        data = {**scenario.to_dict(), "model": model.name, "parameters": values}
        try:
            case = load({**data, "policy": None, "bounds": {}})
        except InputError as error:
            problems += error.problems
            continue
        shared = model.policy.decisions(case.parameters)
        cases.append(
            replace(case, bounds={k: v for k, v in scenario.bounds.items() if k in shared})
        )
    if problems:
        raise InputError.of(dict.fromkeys(problems))
    return cases, left_out


def _obstacle(scenario: Scenario, model: Model[Any, Any], known: Mapping[str, Any]) -> str:
    own, fields = model_of(scenario), model.parameters.model_fields
    theirs, ours = model.parameters.subject, own.parameters.subject
    if theirs != ours:
        return f"It is for {theirs}; this scenario is about {ours}."
    ignored = [
        other.parameters.about(name).label
        for other in peers(scenario)
        for name, acts_on in other.parameters.effects.items()
        if known.get(name) and acts_on in fields and name not in fields
    ]
    if ignored:
        return f"It would look too cheap, because it leaves out: {_listed(ignored)}."
    if missing := [name for name in fields if fields[name].is_required() and name not in known]:
        labels = [model.parameters.about(name).label for name in missing]
        return f"It needs figures that were not given: {_listed(labels)}."
    if _age_limit(scenario) < math.inf and AGE_LIMIT not in model.policy.model_fields:
        return "It never replaces at a set age, and your limits require that."
    return ""


def _listed(labels: list[str]) -> str:
    return "; ".join(label[0].lower() + label[1:] for label in dict.fromkeys(labels))


def _age_limit(scenario: Scenario) -> float:
    return limits_of(scenario).range(AGE_LIMIT)[1]


@dataclass(frozen=True)
class Requirements:
    """What a scenario's bounds and targets demand of a policy of any kind."""

    scenario: Scenario

    @property
    def gap(self) -> float:
        """The longest time allowed with neither an inspection nor a replacement."""
        return limits_of(self.scenario).range(model_of(self.scenario).policy.gap_limit or "")[1]

    def searches(self, case: Scenario) -> list[Scenario]:
        """The case with each set of bounds under which its model could keep to the gap."""
        model = model_of(case)
        if self.gap == math.inf or model.policy.gap_limit:
            return [case]
        return [
            replace(case, bounds={**case.bounds, **b}) for b in model.policy.gap_bounds(self.gap)
        ]

    def breach(self, case: Scenario, result: Evaluation[Any]) -> str:
        """Which limit a policy breaks, in words; empty if none."""
        model, units, limits = model_of(case), units_of(case), limits_of(self.scenario)
        if result.mtbof * _SLACK < limits.min_mtbof:
            return f"fails more often than once in {units.duration(limits.min_mtbof)}"
        if result.policy.longest_gap() > self.gap * _SLACK:
            return f"can go longer than {units.duration(self.gap)} without an inspection"
        decisions = model.policy.decisions(case.parameters)
        for name, value in result.policy.summary(case.parameters).items():
            low, high = limits.range(name)
            if not low - 1e-6 * abs(min(low, 1e300)) <= value <= high + 1e-6 * abs(high):
                return f"is outside your limits on “{decisions[name].label}”"
        return ""
