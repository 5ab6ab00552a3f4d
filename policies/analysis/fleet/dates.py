"""The due dates and the task list of a fleet. They come from `Policy.due`, as `advise` does."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from policies.analysis.fleet.register import Asset
from policies.analysis.tasks import MOST, Clock, Task, tasks_of
from policies.core.errors import InputError
from policies.core.units import PER_YEAR, Units

_MOST_TASKS = 500_000
"""A large fleet gets fewer inspections for each asset, so that its list fits a spreadsheet."""
_UNDATED = "The register has no dates for it, so it is taken as new today."


@dataclass(frozen=True)
class Schedule:
    """The assets that have a plan, each with its policy."""

    units: Units
    per_year: float | None
    plans: list[tuple[Asset, Any]]

    def due(self, asset: Asset, policy: Any) -> dict[str, datetime.date | None]:
        """Dates count on from the last known event, and round down to a day. None means never."""
        if not (asset.dates and self.per_year):
            return {}
        clock, installed = self._clock(asset.dates, self.per_year)
        return {name: clock.date(time) for name, time in policy.due(installed, 0.0).items()}

    def tasks(self, today: datetime.date) -> list[Task]:
        """All the tasks, in order of date."""
        if not self.per_year:
            raise InputError("a task list needs this, or a calendar time_unit", "units_per_year")
        new = {"installed": datetime.datetime.combine(today, datetime.time())}
        most, found = max(1, min(MOST, _MOST_TASKS // max(len(self.plans), 1))), list[Task]()
        for asset, policy in self.plans:
            clock, installed = self._clock(asset.dates or new, self.per_year)
            own = tasks_of(asset.name, policy.due, clock, installed, 0.0, today=today, most=most)
            found += own if asset.dates else [replace(t, note=f"{t.note} {_UNDATED}") for t in own]
        return sorted(found, key=lambda task: task.due_date)

    def _clock(
        self, dates: Mapping[str, datetime.datetime], per_year: float
    ) -> tuple[Clock, float | None]:
        """A clock that starts at the last known event, and the time of the installation."""
        seen, unit = max(dates.values()), datetime.timedelta(PER_YEAR["day"] / per_year)
        installed = (dates["installed"] - seen) / unit if "installed" in dates else None
        return Clock(seen, self.units, per_year), installed
