"""The operations that every policy offers, so that nothing above `models` asks which one it has."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np

from policies.core.errors import InputError
from policies.core.laws import Array
from policies.core.ledger import Ledger
from policies.core.limits import Limits
from policies.core.progress import Progress, silent
from policies.core.results import Evaluation, Optimum
from policies.core.schema import About, Struct, parse
from policies.core.units import Units

P = TypeVar("P", bound=Struct)
D = TypeVar("D", bound=Struct)

RUN_TO_FAILURE = "Run to failure"
PERIODIC = "Periodic inspection"


@dataclass(frozen=True)
class Mark:
    """Something on a policy's timeline: an event at `start`, or a period up to `end`."""

    label: str
    start: float
    end: float | None = None
    lane: str = ""
    colour: int | None = None
    """A position in the palette, for an event that has its colour from other charts."""


class Model(ABC, Generic[P, D]):
    """One kind of policy. `P` holds its parameters and `D` its decisions."""

    name: ClassVar[str]
    """The scenario's `model`."""
    title: ClassVar[str]
    situation: ClassVar[str]
    """When a manager would choose it, in one sentence."""
    source: ClassVar[str]
    """The key of the work it comes from, in `sources.SOURCES`."""
    explanation: ClassVar[str]
    """Assumptions and formulas, as Markdown."""
    assumptions: ClassVar[str]
    """What a manager should check against their own asset, in plain text."""
    presets: ClassVar[Mapping[str, Mapping[str, Any]]]
    """Scenarios by name, without `format`, `model` and `name`. The paper's base case is first."""
    details: ClassVar[Mapping[str, About]] = {}
    """Descriptions of the entries in an evaluation's `details`."""
    surface: ClassVar[tuple[str, str] | None] = None
    """Two decisions that are worth a contour chart."""
    streams: ClassVar[tuple[str, ...]] = ("cost_rate",)
    """A name for the cost-rate of each component that is renewed on its own.

    The first is the one whose failures make the MTBOF.
    """
    methods: ClassVar[Mapping[str, str]] = {}
    """Where there is a choice of optimiser: each one's name and description, the default first."""
    time_axis: ClassVar[str] = "Age since the last replacement"
    subject: ClassVar[str] = "one component that is inspected"
    """What the costs cover. Only policies with the same subject can be compared."""
    effects: ClassVar[Mapping[str, str]] = {}
    """Parameters that are facts about the asset, each with the parameter that it acts on.

    Unless such a fact is 0, a model that has the second but ignores the first is not compared.
    """
    gap_limit: ClassVar[str | None] = None
    """The decision whose upper bound means "never go longer than this without a look"."""

    parameters: type[P]
    policy: type[D]

    @abstractmethod
    def evaluate(self, parameters: P, policy: D) -> Evaluation[D]:
        """The long-run performance of a policy."""

    @abstractmethod
    def optimize(self, parameters: P, limits: Limits) -> Optimum[D]:
        """The cheapest policy within the limits."""

    @abstractmethod
    def simulate(
        self, parameters: P, policy: D, ledgers: Sequence[Ledger], rng: np.random.Generator
    ) -> None:
        """Play out every cycle of one ledger per stream, sharing no formula with `evaluate`."""

    @abstractmethod
    def comparators(self, parameters: P) -> dict[str, Evaluation[D]]:
        """The best of each simpler kind of policy, by name, free of bounds and targets."""

    @abstractmethod
    def advice(self, parameters: P, policy: D, units: Units) -> str:
        """The policy as an instruction to a manager, in plain text."""

    @abstractmethod
    def timeline(self, parameters: P, policy: D) -> list[Mark]:
        """What happens when."""

    def optimize_by(self, parameters: P, limits: Limits, method: str, seed: int) -> Optimum[D]:
        """`optimize`, by one of `methods`."""
        return self.optimize(parameters, limits)

    def by_count(
        self, parameters: P, limits: Limits, best: D, progress: Progress = silent
    ) -> list[Evaluation[D]]:
        """Where `inspections` is a decision: the cheapest policy for each of a range of counts."""
        return []

    def check(self, parameters: P, policy: D) -> None:
        """Raise `InputError` if the policy does not fit the parameters."""

    def operable(self, parameters: P) -> tuple[P, list[str]]:
        """The nearest parameters that could be worked to in practice, and what was changed."""
        return parameters, []

    def longest_gap(self, policy: D) -> float:
        """The longest that a component can go with neither an inspection nor a replacement."""
        return math.inf

    def gap_bounds(self, limit: float) -> list[dict[str, tuple[float, float]]]:
        """With no `gap_limit`: sets of bounds in which to seek a `longest_gap` within a limit."""
        return [{}]

    def due(self, policy: D, installed: float | None, seen: float) -> dict[str, float]:
        """When each next action falls due, by name, on the clock of the two arguments.

        `seen` is the last inspection, or the installation if that is later.
        """
        return {}

    def decisions(self, parameters: P) -> dict[str, About]:
        """The numbers that sum a policy up. These can be bounded, swept and charted."""
        return {name: self.policy.about(name) for name in self.policy.model_fields}

    def summary(self, parameters: P, policy: D) -> dict[str, float]:
        """The values of `decisions`, leaving out any that this policy does not use."""
        values = {name: getattr(policy, name) for name in self.decisions(parameters)}
        return {name: value for name, value in values.items() if value is not None}

    def move(self, parameters: P, policy: D, changes: Mapping[str, float]) -> D:
        """The policy with some decisions changed. Raises `InputError` if there is none such."""
        return parse(self.policy, {**policy.to_dict(), **changes})

    def span(self, parameters: P, policy: D, decision: str, points: int) -> Array:
        """Values of a decision over which to draw the cost. Empty if there is no such curve."""
        value = self.summary(parameters, policy).get(decision)
        if value is None:
            return np.empty(0)
        if self.decisions(parameters)[decision].unit == "count":
            top = 2 * value + 6 if math.isfinite(value) else 40
            return np.unique(np.linspace(0, top, points).round())
        top = 2.5 * value if 0 < value < math.inf else 2.5 * self.time_scale(parameters)
        return np.linspace(top / 12, top, points)

    def time_scale(self, parameters: P) -> float:
        """A typical life."""
        return 1.0

    def quick_cost_rate(self, parameters: P, policy: D) -> float:
        """The cost-rate, accurate enough for a chart."""
        return self.evaluate(parameters, policy).cost_rate

    def events_per_cycle(self, parameters: P, policy: D) -> float:
        """Roughly how much work simulating one cycle is."""
        result = self.evaluate(parameters, policy)
        return 1 + result.inspection_rate * result.cycle_length


def with_an_optimum(
    searches: Mapping[str, Callable[[], Evaluation[D]]],
) -> dict[str, Evaluation[D]]:
    """Run each comparator's search, leaving out any that has no optimum (free inspections)."""
    found = {}
    for name, search in searches.items():
        try:
            found[name] = search()
        except InputError:
            continue
    return found
