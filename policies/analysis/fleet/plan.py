"""A plan for every asset in a register."""

import datetime
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import Any

from policies.analysis.fleet.register import (
    DATES,
    MAX_ASSETS,
    Asset,
    Register,
    for_asset,
    open_register,
    read_register,
)
from policies.analysis.fleet.worker import Solved, reason, solve_all
from policies.analysis.rows import Row, saving
from policies.core.errors import InputError
from policies.core.parallel import LOST, in_parallel
from policies.core.progress import Progress, silent
from policies.core.results import Result
from policies.core.units import PER_YEAR
from policies.scenario import Scenario, Source, load, model_of, units_of
from policies.tables.table import File

_CHUNK = 25
"""The most assets in one job. Small fleets get smaller jobs, so that every core has some."""


@dataclass(frozen=True, kw_only=True)
class FleetPlan(Result):
    """One row for each asset, in the register's order, and the totals over those planned."""

    rows: tuple[Row, ...]
    planned: int
    distinct: int
    """How many different assets had to be solved."""
    cost_rate: float
    cost_rate_today: float | None
    saving: float | None
    """Money per unit of time. This and `cost_rate_today` cover the assets that have them."""
    ignored_columns: Mapping[str, str]
    """Why each was not used, by its header."""
    notes: tuple[str, ...]


def fleet(
    scenario: Source,
    register: File,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    sheet: str | None = None,
    progress: Progress = silent,
) -> FleetPlan:
    """Optimise the scenario for each asset in a register.

    Args:
        scenario: What the assets share. A `Scenario`, the path of a scenario file, or the same
            mapping.
        register: The path of a table with a row for each asset, or its bytes.
        jobs: How many processes to use; one for each core by default.
        scheduler: The address of a Dask cluster to use instead.
        columns: The file's header for any of our column names.
        decimal: The decimal mark, "." or ",", where the file leaves it in doubt.
        date_order: "dmy" or "mdy", where the file leaves it in doubt.
        sheet: The name of the sheet, in a workbook.
        progress: Called with the share of the work that is done.

    >>> register = b"asset,cost_failure\\nW1,5\\nW2,1"
    >>> plan = policies.fleet("examples/well-head.toml", register, jobs=1)
    >>> [(row["asset"], round(row["cost_rate"], 3)) for row in plan.rows]
    [('W1', 1.363), ('W2', 0.333)]
    """
    scenario, columns = load(scenario), columns or {}
    table = open_register(register, scenario, columns, sheet, MAX_ASSETS)
    read = read_register(table, scenario, columns, decimal, date_order)
    return plan_fleet(scenario, read, jobs, scheduler, progress)


def plan_fleet(
    scenario: Scenario,
    register: Register,
    jobs: int | None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> FleetPlan:
    """`fleet`, for a register that has been read already."""
    base = replace(scenario, policy=None)
    keys = [_parameters(base, asset) for asset in register.assets]
    distinct = list(dict.fromkeys(key for key in keys if not isinstance(key, str)))
    size = max(1, min(_CHUNK, len(distinct) // 200))
    work = partial(solve_all, scenario)
    solved: dict[Any, Solved] = {}
    for position, result in in_parallel(work, distinct, batch=size, jobs=jobs, scheduler=scheduler):
        solved[distinct[position]] = result or Solved(LOST)
        progress(len(solved) / len(distinct))

    rows = [
        _row(scenario, asset, Solved(key) if isinstance(key, str) else solved[key])
        for asset, key in zip(register.assets, keys, strict=True)
    ]
    header = dict.fromkeys(chain(*sorted({tuple(row) for row in rows}, key=lambda k: (-len(k), k))))
    planned = [row for row in rows if row["status"] == "ok"]
    compared = [row for row in planned if row["saving"] is not None]
    notes = list(register.notes)
    if scenario.policy is None:
        notes.append("The scenario has no policy for today, so there is no saving to show.")
    elif unfit := len(planned) - len(compared):
        notes.append(
            f"Today's policy does not fit {unfit:,} of the assets, so they show no saving."
        )
    if set(DATES) & set(register.used) and not units_of(scenario).per_year:
        notes.append("There are no due dates, because the time unit is not a calendar one.")
    return FleetPlan(
        rows=tuple(header | row for row in rows),
        planned=len(planned),
        distinct=len(distinct),
        cost_rate=math.fsum(row["cost_rate"] for row in planned),
        cost_rate_today=math.fsum(r["cost_rate_today"] for r in compared) if compared else None,
        saving=math.fsum(row["saving"] for row in compared) if compared else None,
        ignored_columns=register.ignored,
        notes=tuple(notes),
    )


def _parameters(base: Scenario, asset: Asset) -> Any:
    """An asset's parameters, or as text the reason that it has none."""
    try:
        return asset.fault or for_asset(base, asset.changes).parameters
    except InputError as error:
        return reason(error)


def _row(scenario: Scenario, asset: Asset, solved: Solved) -> Row:
    fields = dict.fromkeys(model_of(scenario).policy.model_fields)
    measures = dict.fromkeys(["cost_rate", "mtbof", "cost_rate_today", "saving", "saving_percent"])
    row: Row = {"asset": asset.name, "status": solved.status, **fields, **measures}
    if solved.policy is None:
        return row
    row |= {**solved.policy.to_dict(), "cost_rate": solved.cost_rate, "mtbof": solved.mtbof}
    if (today := solved.cost_rate_today) is not None:
        row["cost_rate_today"], row["saving"] = today, today - solved.cost_rate
        row["saving_percent"] = 100 * saving(solved.cost_rate, today)
    return row | _due(scenario, asset, solved.policy)


def _due(scenario: Scenario, asset: Asset, policy: Any) -> dict[str, datetime.date | None]:
    """Dates count on from the last known event, and round down to a day. None means never."""
    per_year = units_of(scenario).per_year
    if not (asset.dates and per_year):
        return {}
    unit, seen = datetime.timedelta(PER_YEAR["day"] / per_year), max(asset.dates.values())
    installed = (asset.dates["installed"] - seen) / unit if "installed" in asset.dates else None
    horizon = 500 * per_year
    return {
        name: (seen + unit * (time + 1e-9)).date() if time < horizon else None
        for name, time in policy.due(installed, 0.0).items()
    }
