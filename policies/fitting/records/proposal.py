"""A first mapping for a table, from its headers and cells, for the user to correct."""

from collections import Counter
from collections.abc import Mapping
from contextlib import suppress

from policies.core.errors import InputError
from policies.fitting.records.mapping import RecordMapping
from policies.fitting.records.roles import ROLES_OF, Kind, kind_of, named_columns
from policies.fitting.records.rows import MEANINGS
from policies.fitting.records.vocabulary import CANCELLED, CODES, STATUS_HEADERS, likely_columns
from policies.tables.table import Table, code, key
from policies.tables.values import blank

_SAMPLE = 200
_NUMBER = r"[+-]?\d[\d.,' ]*(?:[eE][+-]?\d+)?"
_DATE = r"\d{1,4}[-./ ]+(?:\d{1,2}|[^\W\d_]{3,})[-./ ]+\d{2,4}\b.*"


def propose(table: Table) -> RecordMapping:
    """The likeliest columns, and a filter for cancelled orders if there are any."""
    named: dict[str, str] = {}
    with suppress(InputError):  # Two columns have the same name, so the user must choose.
        named = named_columns(table, {})
    if len(table.cells.columns) == 1:
        return RecordMapping(columns={"age": str(table.cells.columns[0]), "outcome": ""})
    likely = {
        role: header
        for role, header in likely_columns(table, named).items()
        if role in named or _suits(table, header, role)
    }
    for role in (role for role in ("date", "event") if role not in likely):
        if header := next((h for h in map(str, table.cells) if _holds(table, h, role)), None):
            likely[role] = header
    kind = _likeliest_kind(named, likely)
    if kind != "log" and "event" in likely:
        likely.setdefault("outcome", likely["event"])
    if "date" in likely and ("date" in named or "time" not in named):
        likely.pop("time", None)
    roles = [role for role in ROLES_OF[kind] if role in likely]
    if kind != "log":
        roles = [role for role in roles if role != "component"]
    # A header goes to the role whose name it has, or else to the first that it suits.
    roles.sort(key=lambda role: role not in named)
    taken = {likely[role]: role for role in reversed(roles)}
    columns = {role: likely[role] for role in roles if taken[likely[role]] == role}
    return RecordMapping(columns=columns, where=_not_cancelled(table, columns))


def _likeliest_kind(named: Mapping[str, str], likely: Mapping[str, str]) -> Kind:
    if (kind := kind_of(named)) and (kind != "ages" or "outcome" in named):
        return kind
    if {"installed", "ended"} <= set(likely):
        return "dates"
    return "ages" if "age" in likely and "date" not in likely else "log"


def _share(table: Table, header: str, pattern: str) -> float:
    cells = table.cells[header].head(50 * _SAMPLE)
    cells = cells[~blank(cells)].head(_SAMPLE)
    return float(cells.str.fullmatch(pattern).mean()) if len(cells) else 0.0


def _suits(table: Table, header: str, role: str) -> bool:
    """Whether a column with a likely header has the cells for its role."""
    cells = table.cells[header]
    if role == "count":
        return _share(table, header, r"\d+") == 1 and not cells.is_unique
    if role in ("age", "last_good", "entry_age"):
        return _share(table, header, _NUMBER) > 0.8
    return role != "component" or bool((cells != "").all())


def _holds(table: Table, header: str, role: str) -> bool:
    """Whether a column's cells alone show it to hold dates, or events."""
    if role == "date":
        return _share(table, header, _DATE) > 0.8
    words = table.cells[header].head(_SAMPLE).map(code)
    return words.nunique() > 1 and bool(words.isin([*MEANINGS, *CODES]).mean() > 0.8)


def _not_cancelled(table: Table, columns: Mapping[str, str]) -> tuple[str, ...]:
    for header in map(str, table.cells):
        if key(header) in STATUS_HEADERS and header not in columns.values():
            words = [word for word in table.cells[header].unique() if key(word) in CANCELLED]
            if words:
                return (f"{header}!={'|'.join(sorted(words))}",)
    return ()


def word_counts(table: Table, column: str) -> dict[str, int]:
    """How many rows have each word of a column, commonest first. Spellings of one word are one."""
    spelling: dict[str, str] = {}
    counts = Counter[str]()
    for word, count in table.cells[column].value_counts().items():
        counts[spelling.setdefault(code(str(word)), str(word))] += int(count)
    return dict(counts.most_common())


def usual_meanings(counts: Mapping[str, int]) -> dict[str, str]:
    """The meaning that each word usually has. Among a system's codes, rare ones are no event."""
    found = {word: CODES[code(word)] for word in counts if code(word) in CODES}
    orders = any(word[-1].isdigit() for word in found)
    if orders and sum(counts[word] for word in found) >= 0.9 * sum(counts.values()):
        found = {word: "ignore" for word in counts if code(word) not in MEANINGS} | found
    return found
