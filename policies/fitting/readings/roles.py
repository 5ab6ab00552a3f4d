"""Which column of a table of readings is which, and what its event words mean."""

from collections.abc import Mapping

from policies.core.errors import InputError, suggest
from policies.fitting.records.vocabulary import HEADERS, UNIT_WORDS
from policies.tables.layout import is_value
from policies.tables.names import code, key, without_unit
from policies.tables.table import File, Table, read_table

LAYOUTS = {
    "long": "A row for each reading",
    "wide": "A row of times, then a row for each unit",
    "columns": "A column of times, then a column for each unit",
}
DATE_HEADERS = ("date", "datetime", "date_time", "timestamp", "time_stamp", *HEADERS["date"])
_AGES = ("age", "running_hours", "operating_hours", "t", "step", "zeit", "tempo", "temps", "tiempo")
_HEADERS = {
    "asset": (*HEADERS["asset"], "pump", "specimen", "device", "id", "name"),
    "time": (*DATE_HEADERS, "time", *_AGES, *UNIT_WORDS),
    "event": ("event", "events", "event_type", "renewal", "renewed", "replaced", "replacement"),
    "indicator": ("indicator", "sensor", "measurement", "parameter", "variable", "characteristic"),
}
ROLES = tuple(_HEADERS)
RENEWAL, IGNORE = "renewal", "ignore"
_WORDS = {
    RENEWAL: """renewal renewed replaced replace replacement installed install installation new
        overhaul overhauled failure failed defect 1 true yes x""",
    IGNORE: "ignore reading read measurement good ok running inspection none 0 false no n_a -",
}
_MEANINGS = {word: meaning for meaning, words in _WORDS.items() for word in words.split()}


def open_readings(file: File, columns: Mapping[str, str], sheet: str | None) -> Table:
    """The cells of a table of readings."""
    expected = ["asset", "unit", "time", "date", "timestamp", "event", *columns.values()]
    return read_table(file, expected, sheet)


def layout_of(table: Table) -> str:
    """A table is wide if nearly all its headers are times."""
    values = [is_value(str(header).partition(" #")[0]) for header in table.cells.columns]
    return "wide" if sum(values) >= 2 and sum(values) >= len(values) - 2 > 0 else "long"


def roles_in(table: Table, given: Mapping[str, str]) -> dict[str, str]:
    """The header for each role that has one. An empty header in `given` says that there is none."""
    given = {"time" if role == "date" else role: header for role, header in given.items()}
    for role in given.keys() - set(ROLES):
        raise InputError(f"'{role}' is not a role here; {suggest(role, ROLES)}", "columns")
    named = {role: table.column(header) for role, header in given.items() if header}
    free = {without_unit(h): h for h in map(str, table.cells.columns[::-1])}
    for role in (role for role in ROLES if role not in given):
        found = (free[word] for word in _HEADERS[role] if word in free)
        if header := next((h for h in found if h not in named.values()), None):
            named[role] = header
    return named


def unit_in(header: str) -> str:
    """The time unit that a header names, if it does."""
    words = {"h": "hour", "d": "day", "s": "second", "step": "step", **UNIT_WORDS}
    return next((words[word] for word in key(header).split("_") if word in words), "")


def meaning_of(word: str, events: Mapping[str, str]) -> str | None:
    """`RENEWAL` or `IGNORE`; None for a word that nobody has explained."""
    for own, meaning in events.items():
        if code(meaning) not in _MEANINGS:
            raise InputError(f"must be {RENEWAL} or {IGNORE} (got '{meaning:.40}')", "events")
        if code(own) == code(word):
            return _MEANINGS[code(meaning)]
    return _MEANINGS.get(code(word)) if word else IGNORE
