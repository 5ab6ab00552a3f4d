"""The plan for an asset, and what it means for the component that is in service today."""

import datetime
import math
from dataclasses import dataclass, replace
from functools import partial

from policies.analysis.comparison.ranking import Comparison
from policies.analysis.comparison.uncertainty import numbers_in
from policies.analysis.in_service import Advice, advise
from policies.analysis.plan.brief import Brief
from policies.analysis.tasks import MOST, Clock, Task, tasks_of
from policies.core.errors import InputError
from policies.core.units import PER_YEAR
from policies.scenario.engine import evaluate

_MOST_SEARCHES = 12
"""Near retirement each task takes a search of its own, so fewer are listed."""
_CYCLES_AHEAD = 1.5
"""Retirement changes what is best for a component only within about so many of its lives."""


@dataclass(frozen=True)
class Answer:
    """A comparison of the brief's scenario, on a given day, for a component of a given age."""

    brief: Brief
    comparison: Comparison
    today: datetime.date
    age: float = 0.0
    last_good: float = 0.0

    def __post_init__(self) -> None:
        if self.brief.retire_on and self.brief.retire_on <= self.today:
            raise InputError(f"must be later than today (got {self.brief.retire_on})", "retire_on")

    @property
    def clock(self) -> Clock:
        """Its time 0 is the start of today."""
        start = datetime.datetime.combine(self.today, datetime.time())
        return Clock(start, self.brief.units, self.brief.per_year)

    @property
    def retire_in(self) -> float | None:
        """The time until the asset is retired, if it is."""
        return self.clock.time(self.brief.retire_on) if self.brief.retire_on else None

    @property
    def years_left(self) -> float:
        """The same in years; infinity for never."""
        last = self.brief.retire_on
        return (last - self.today).days / PER_YEAR["day"] if last else math.inf

    @property
    def retires_soon(self) -> bool:
        """Whether the retirement date, and not the long run, decides the next steps."""
        if self.retire_in is None:
            return False
        cycle = evaluate(self.comparison.recommended.scenario).cycle_length
        return self.retire_in < _CYCLES_AHEAD * cycle

    def advice(self) -> Advice:
        """The next step for the component. With a retirement date, also the cost until then."""
        standing = self.comparison.recommended.scenario
        step = advise(standing, age=self.age, last_good=self.last_good)
        if self.retire_in is None:
            return step
        last = self._until_retirement(self.age, self.last_good)
        return last if self.retires_soon else replace(step, expected_cost=last.expected_cost)

    def tasks(self, asset: str) -> list[Task]:
        """The component's tasks. They begin with the step that `advice` gives."""
        due = self._retiring if self.retires_soon else self.comparison.recommended.policy.due
        most = _MOST_SEARCHES if self.retires_soon else MOST
        since = partial(tasks_of, asset, due, self.clock, today=self.today, most=most)
        return since(-self.age, self.last_good - self.age, until=self.brief.retire_on)

    def _until_retirement(self, age: float, last_good: float) -> Advice:
        left = max((self.retire_in or 0) - (age - self.age), 0.0)
        case = self.comparison.scenario.with_policy(None)
        return advise(case, age=age, last_good=last_good, retire_in=left)

    def _retiring(self, _: float | None, seen: float) -> dict[str, float]:
        """`Policy.due` for the best steps up to retirement."""
        age = self.age + max(seen, 0.0)
        step = self._until_retirement(age, min(self.age + seen, age))
        key = "replace_by" if step.next_action == "replace" else "next_inspection"
        visits = {"use_visits_from": 0.0} if step.on_visit != "skip" and seen <= 0 else {}
        return {**visits, key: step.next_age - self.age}


def ranges_around(
    comparison: Comparison, share: float, *, laws: bool
) -> dict[str, tuple[float, float]]:
    """For `uncertainty`: every time, rate and cost, give or take a share; the laws' if `laws`."""
    return {
        path: (value * (1 - share), value * (1 + share))
        for path, (about, value) in numbers_in(comparison).items()
        if value and share and about.unit in ("time", "rate", "money")
        if laws or not path.startswith(("defect.", "delay."))
    }
