"""Reading an event log or a table of lives."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from policies.core.errors import InputError, Problem, suggest
from policies.core.laws import floats
from policies.core.units import PER_YEAR, Units
from policies.fitting.lives import (
    DEFECT,
    EVENTS,
    FAILURE,
    GOOD,
    INSTALLED,
    REPLACED,
    RUNNING,
    Lives,
)
from policies.tables.table import OVERFLOW, File, Table, key, name_rows, read_table, without_unit
from policies.tables.values import blank, dates, numbers

LOG_COLUMNS = ("asset", "date", "time", "event")
LIFE_COLUMNS = ("age", "outcome", "last_good", "entry_age")
COLUMNS = (*LOG_COLUMNS, *LIFE_COLUMNS)


class _Faults:
    """Collects what is wrong with which rows, so that one error can name them all."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.problems = (
            [Problem(name_rows(table.overflowing), OVERFLOW)] if table.overflowing else []
        )

    def add(self, rows: "pd.Series[bool]", message: str, column: str | None = None) -> None:
        if rows.any():
            found = rows.index[rows]
            example = f" (such as '{self.table.cells[column][found[0]]:.40}')" if column else ""
            self.problems.append(
                Problem(name_rows(found), message + example.replace(" (such as '')", ""))
            )

    def settle(self) -> None:
        if self.problems:
            raise InputError.of(self.problems)


def guess_columns(table: Table, given: Mapping[str, str] | None = None) -> dict[str, str]:
    """The header for each of `COLUMNS` that the user mapped, or that the table has by that name."""
    found = {}
    for role, header in (given or {}).items():
        if role not in COLUMNS:
            raise InputError(
                f"'{role}' is not a kind of column; {suggest(role, COLUMNS)}", "columns"
            )
        found[role] = table.column(header)
    for role in COLUMNS:
        with_unit = [c for c in map(str, table.cells) if without_unit(c) == role]
        match = table.find(role) or (with_unit[0] if len(with_unit) == 1 else None)
        if role not in found and match and match not in found.values():
            found[role] = match
    return found


def read_lives(
    file: File | Table,
    *,
    unit: str | None = None,
    columns: Mapping[str, str] | None = None,
    events: Mapping[str, str] | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    sheet: str | None = None,
) -> Lives:
    """Read an event log or a table of lives. Every row that cannot be used is named."""
    expected = [*COLUMNS, *(columns or {}).values()]
    table = file if isinstance(file, Table) else read_table(file, expected, sheet)
    named = guess_columns(table, columns)
    is_log = {"asset", "event"} <= set(named) and bool({"date", "time"} & set(named))
    is_lives = {"age", "outcome"} <= set(named)
    if is_lives and (not is_log or "age" in (columns or {})):
        return _from_lives(table, named, events or {}, unit or "", decimal)
    if not is_log:
        raise InputError(
            "an event log needs the columns asset, date (or time) and event; a table of lives "
            "needs age and outcome. This table has "
            f"{', '.join(map(str, table.cells.columns)):.300}. Say which of them is which",
            "columns",
        )

    faults = _Faults(table)
    event = _events(table, named["event"], events or {}, faults)
    if "date" in named and "time" not in (columns or {}):
        unit = Units(unit or "year").singular
        if unit not in PER_YEAR:
            raise InputError(f"dates need a calendar unit; {suggest(unit, PER_YEAR)}", "unit")
        column, stamps = named["date"], dates(table, named["date"], date_order)
        time = (stamps - stamps.min()) / pd.Timedelta(days=1)
        scale = PER_YEAR[unit] / PER_YEAR["day"]
        faults.add(
            time.isna(), f"'{column}' is not a date; plain numbers need a time column", column
        )
    else:
        column, scale = named["time"], 1.0
        time = numbers(table, [column], decimal)[column]
        faults.add(~(time.abs() < 1e15), f"'{column}' is not a number", column)
    asset = table.cells[named["asset"]].str.casefold().str.replace(r"\s+", " ", regex=True)
    faults.add(asset == "", "the asset is not named")
    faults.settle()
    log = pd.DataFrame({"asset": pd.factorize(asset, sort=True)[0], "time": time, "event": event})
    return _from_log(log, scale, unit or "", faults)


def unknown_words(table: Table, column: str) -> list[str]:
    """The words in a column that are none of `EVENTS`, once each."""
    words = {key(word): word for word in table.cells[column].unique()[::-1]}
    return [word for name, word in reversed(words.items()) if word and name not in EVENTS]


def _events(
    table: Table, column: str, given: Mapping[str, str], faults: _Faults
) -> "pd.Series[int]":
    meanings = {name: number for number, name in enumerate(EVENTS)}
    for word, event in given.items():
        if key(event) not in EVENTS:
            raise InputError(f"'{event}' is not an event; {suggest(event, EVENTS)}", "events")
        meanings[key(word) or word] = EVENTS.index(key(event))
    codes, words = pd.factorize(table.cells[column])
    known = np.array([meanings.get(key(word) or word, -1) for word in words])
    for position in np.flatnonzero(known < 0)[:8]:
        word = words[position]
        message = f"'{word:.40}' is not a known event; say which it is of {', '.join(EVENTS)}"
        faults.add(
            pd.Series(codes == position, table.cells.index),
            message if word else f"'{column}' is empty",
        )
    return pd.Series(known[codes], table.cells.index)


def _from_lives(
    table: Table,
    named: Mapping[str, str],
    events: Mapping[str, str],
    unit: str,
    decimal: str | None,
) -> Lives:
    faults = _Faults(table)
    outcome = _events(table, named["outcome"], events, faults)
    roles = [role for role in ("age", "last_good", "entry_age") if role in named]
    values = numbers(table, [named[role] for role in roles], decimal)
    ages = {role: pd.Series(0.0, table.cells.index) for role in ("last_good", "entry_age")}
    for role in roles:
        column = named[role]
        empty = blank(table.cells[column]) & (role != "age")
        ages[role] = values[column].mask(empty, 0.0)
        faults.add(~(ages[role].abs() < 1e15), f"'{column}' is not a number", column)
        faults.add(ages[role] < 0, f"'{column}' is negative", column)
    age, last_good, entry = ages["age"], ages["last_good"], ages["entry_age"]
    faults.add((age >= 0) & (age < 1e-12), "the age is zero")
    faults.add(outcome == INSTALLED, "'installed' is not a way for a life to end")
    ended = outcome.isin([DEFECT, FAILURE])
    late = (last_good > age) | (ended & (last_good == age))
    faults.add(late & (age > 0), "the last good inspection is not before the end of the life")
    faults.add((entry >= age) & (age > 0), "observation does not begin before the end of the life")
    faults.settle()
    last_good = last_good.mask(outcome == GOOD, age)
    rows = table.cells.index.to_numpy()
    return Lives(floats(age), np.asarray(outcome), floats(last_good), floats(entry), rows, unit)


def _from_log(log: pd.DataFrame, scale: float, unit: str, faults: _Faults) -> Lives:
    log = log.sort_values(["asset", "time", "event"], kind="stable")
    notes: list[str] = []

    def note(rows: "pd.Series[bool]", text: str) -> None:
        if rows.any():
            notes.append(f"{name_rows(rows.index[rows]).capitalize()}: {text}.")

    installed = log["time"].where(log["event"] == INSTALLED).groupby(log["asset"]).transform("min")
    faults.add(installed.isna(), "this asset has no 'installed' event, so its age is unknown")
    faults.add(log["time"] < installed, "the event comes before the asset was installed")
    faults.settle()

    renews = log["event"].isin([DEFECT, FAILURE, REPLACED, INSTALLED])
    begun = log["time"].where(renews).groupby(log["asset"]).ffill()
    age = (log["time"] - begun.groupby(log["asset"]).shift().fillna(installed)) * scale
    ended = log["event"].isin([DEFECT, FAILURE])
    faults.add(
        ended & (age == 0), "the life that ends here has an age of zero; is the row repeated?"
    )
    faults.settle()

    if open_ended := log["asset"].nunique() - log["asset"][log["event"] == RUNNING].nunique():
        notes.append(
            f"Assets with no 'running' row: {open_ended:,}. Their time in service since their last "
            "event is unknown, and leaving it out makes lives look shorter."
        )

    # An installation after the end of observation starts a new life, and ends no other.
    resumed = (log["event"] == INSTALLED) & (log["event"].groupby(log["asset"]).shift() == RUNNING)
    life = (renews.shift(fill_value=True) | (log["asset"].diff() != 0)).cumsum()
    log = log.assign(age=age, life=life)[(age > 0) & ~resumed]
    if log.empty:
        raise InputError("the records hold no time in service: nothing follows an installation")
    end = log["age"].groupby(log["life"]).transform("last")
    outcome = log["event"].groupby(log["life"]).transform("last")
    last = ~log["life"].duplicated(keep="last")
    clash = (log["event"] == GOOD) & (log["age"] == end) & outcome.isin([DEFECT, FAILURE])
    good = (
        log["age"].where((log["event"] == GOOD) & ~clash, 0.0).groupby(log["life"]).transform("max")
    )

    note(clash, "a good inspection at the very time of a defect or failure was set aside")
    note(log["event"] == INSTALLED, "a new installation was taken to replace the earlier component")
    note((log["event"] == RUNNING) & ~last, "later events show that observation went on")
    return Lives(
        end[last].to_numpy(),
        outcome[last].replace(INSTALLED, REPLACED).to_numpy(),
        good[last].to_numpy(),
        np.zeros(int(last.sum())),
        log.index[last].to_numpy(),
        unit,
        tuple(notes),
    )
