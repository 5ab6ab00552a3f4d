"""An asset register: one row for each asset, with whatever differs from a base scenario."""

import datetime
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from policies.analysis.fleet.changes import FAMILY, changeable, other_names
from policies.core.errors import InputError, suggest
from policies.core.units import TIME_POWERS
from policies.fitting.carry import conversion
from policies.scenario import Scenario, parameter_paths
from policies.tables.table import OVERFLOW, File, Table, key, read_table, without_unit
from policies.tables.values import blank, dates, numbers

MAX_ASSETS = 200_000
DATES = {
    "installed": ("installation", "installation_date", "install_date", "date_installed"),
    "last_inspection": ("last_inspection_date", "last_inspected"),
}
"""The two date columns, with the other headers that they go by."""
_OWN = ("asset", "time_unit", *DATES)
"""The columns that are no parameter."""
_TOTALS = ("total", "totals", "subtotal", "grand_total")
_NEVER = ("never", "inf", "infinity", "no_limit")
_ROWS_AROUND = 1_000
"""Room for titles and empty rows, in a first check on the size of a file."""


@dataclass(frozen=True)
class Asset:
    """One row of a register. If it could not be read, `fault` says why."""

    name: str
    changes: Mapping[str, Any] = field(default_factory=dict)
    dates: Mapping[str, datetime.datetime] = field(default_factory=dict)
    fault: str = ""


@dataclass(frozen=True)
class Register:
    """The assets, and what became of each column."""

    assets: list[Asset]
    used: Mapping[str, str]
    """The header for each of our names."""
    ignored: Mapping[str, str]
    """Why each other header was not used."""
    notes: tuple[str, ...] = ()
    """What the reader passed over, such as other sheets."""


def column_names(scenario: Scenario) -> list[str]:
    """Everything that a register's column can be, for a base scenario."""
    return [*_OWN, *changeable(scenario)]


def open_register(
    file: File, scenario: Scenario, headers: Mapping[str, str], sheet: str | None, most: int
) -> Table:
    """A register's cells, if it has at most so many assets."""
    too_many = InputError(f"the register has more assets than the limit of {most:,}", "rows")
    try:
        expected = [*column_names(scenario), *headers.values()]
        table = read_table(file, expected, sheet, 2 * most + _ROWS_AROUND, keep_totals=True)
    except InputError as error:
        raise too_many if error.problems[0].field == "rows" else error from None
    if len(table.cells) > most:
        raise too_many
    return table


def read_register(
    table: Table,
    scenario: Scenario,
    columns: Mapping[str, str],
    decimal: str | None = None,
    date_order: str | None = None,
) -> Register:
    """Match the columns and read each row. An empty cell keeps the base scenario's value."""
    used, ignored = _matched(table, scenario, columns)
    known = changeable(scenario)
    paths = [name for name in used if name not in _OWN]
    words = {p for p in paths if p.endswith(FAMILY) or known[p].choices}
    numeric = numbers(table, [used[path] for path in paths if path not in words], decimal)
    for header in (used[path] for path in paths if path.startswith(("policy.", "bounds."))):
        numeric[header] = numeric[header].mask(table.cells[header].map(key).isin(_NEVER), math.inf)
    values: dict[str, list[Any]] = {
        path: list(table.cells[used[path]].map(key) if path in words else numeric[used[path]])
        for path in paths
    }
    values |= {name: list(dates(table, used[name], date_order)) for name in DATES if name in used}
    texts = {name: table.cells[header].tolist() for name, header in used.items()}
    # A date may be "n/a". A parameter that says so is unknown, which is not the base value.
    empty = {
        name: list(blank(table.cells[header]) if name in DATES else table.cells[header] == "")
        for name, header in used.items()
    }

    units = texts.get("time_unit", [""] * len(table.cells))
    powers = {path: TIME_POWERS.get(known[path].unit, 0) for path in paths if path not in words}

    def faults(index: int, row: int, given: Mapping[str, Any]) -> Iterator[str]:
        if row in overflowing:
            yield f"row {row}: {OVERFLOW}"
        if not texts["asset"][index]:
            yield f"row {row}: the asset is not named"
        if key(texts["asset"][index]) in _TOTALS or row in totals:
            yield f"row {row}: this looks like a row of totals or a footer, and not an asset"
        for name in (name for name, value in given.items() if pd.isna(value)):
            kind = "a date" if name in DATES else "a number"
            yield f"{name}: must be {kind} (got '{texts[name][index]:.40}')"

    assets, overflowing, totals = [], set(table.overflowing), set(table.totals)
    for index, row in enumerate(table.cells.index):
        given = {name: column[index] for name, column in values.items() if not empty[name][index]}
        if fault := "; ".join(faults(index, row, given)):
            assets.append(Asset(texts["asset"][index], fault=fault))
            continue
        try:
            factor = conversion(units[index], scenario.time_unit or "")
        except InputError as error:
            assets.append(Asset(texts["asset"][index], fault=str(error)))
            continue
        given |= {path: given[path] * factor ** powers[path] for path in given if path in powers}
        when = {name: given.pop(name).to_pydatetime() for name in DATES if name in given}
        assets.append(Asset(texts["asset"][index], given, when))
    return Register(assets, used, ignored, table.notes)


def _matched(
    table: Table, scenario: Scenario, given: Mapping[str, str]
) -> tuple[dict[str, str], dict[str, str]]:
    names, headers = column_names(scenario), list(map(str, table.cells.columns))
    used = {}
    for name, header in given.items():
        if name not in names:
            raise InputError(f"'{name}' is not a parameter here; {suggest(name, names)}", "columns")
        used[name] = table.column(header)
    for name in (name for name in names if name not in used):
        spellings = {key(name), *DATES.get(name, ()), *other_names(name)}
        table.find(name)  # This refuses a header that is there twice.
        found = [h for h in headers if without_unit(h) in spellings and h not in used.values()]
        if len(found) > 1:
            raise InputError(f"'{found[0]}' and '{found[1]}' both give {name}; keep one", "columns")
        if found:
            used[name] = found[0]
    if "asset" not in used:
        raise InputError(
            f"the register needs a column called asset; it has {', '.join(headers):.300}", "columns"
        )

    own, ignored = {*_OWN, *parameter_paths(scenario)}, {}
    own |= {name for name in names if name.startswith(("policy.", "bounds.", "targets."))}
    for name in [name for name in used if name not in own]:
        stage = name.partition(".")[0]
        if stage + FAMILY not in used:
            family = getattr(scenario.parameters, stage).distribution
            ignored[used.pop(name)] = f"the scenario's {stage} is {family}; add {stage}{FAMILY}"
    for header in headers:
        if header not in used.values() and header not in ignored:
            hint = suggest(header, sorted(own))
            ignored[header] = "matches no parameter" + (f"; {hint}" if "?" in hint else "")
    return used, ignored
