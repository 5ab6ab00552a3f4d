"""The questions about a table of records: its columns, its words, its rows and its period."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import streamlit as st

from policies.core.errors import InputError
from policies.fitting.notes import counted, listed
from policies.fitting.records.filters import Filter
from policies.fitting.records.mapping import RecordMapping
from policies.fitting.records.proposal import usual_meanings, word_counts
from policies.fitting.records.roles import ROLES, kind_of, named_columns
from policies.fitting.records.rows import MEANINGS as ORDER
from policies.fitting.records.rows import meanings
from policies.fitting.records.window import LAST
from policies.present.escape import literal
from policies.tables.table import Table, code, without_unit
from policies.web.widgets.columns import pick_column, pick_columns
from policies.web.widgets.filters import filter_inputs

MAX_WORDS = 60
MEANINGS = {
    "installed": "Installed",
    "good": "Inspected, nothing found",
    "defect": "Defect found, and replaced",
    "failure": "Failed, and replaced",
    "found_failed": "Found failed at an inspection",
    "replaced": "Replaced, state unknown",
    "running": "Still running",
    "ignore": "No event: leave the row out",
}
LABELS = {
    "asset": "Asset",
    "date": "Date",
    "time": "Time",
    "event": "What happened",
    "component": "Component",
    "age": "Age at the end",
    "outcome": "How it ended",
    "last_good": "Age when last seen good",
    "entry_age": "Age when records began",
    "count": "Number of units",
    "installed": "Installed on",
    "ended": "Ended on",
}
# For each kind of table: the roles that it needs, and those that it may have.
_KINDS = {
    "Events with dates": (("asset", "date", "event"), ("component",)),
    "Events with times as numbers": (("asset", "time", "event"), ("component",)),
    "One row for each life": (("age", "outcome"), ("last_good", "entry_age", "count")),
    "One row for each unit, with dates": (
        ("installed", "ended"),
        ("outcome", "last_good", "count"),
    ),
}
_ENDS = {"": "At the file's last date", LAST: "At each asset's own last row", "on": "On a date"}


def fitted_to(table: Table, saved: RecordMapping) -> tuple[RecordMapping, list[str]]:
    """Saved answers with the headers as this table spells them, and the headers that it lacks."""
    lacking: list[str] = []

    def spelt(header: str | None) -> str:
        try:
            return table.column(header) if header else ""
        except InputError:
            lacking.append(header or "")
            return ""

    columns = {role: spelt(header) for role, header in saved.columns.items()}
    with suppress(InputError):
        columns |= named_columns(table, columns)
    filters = [Filter(spelt(f.header), f.operator, f.text) for f in map(Filter.parse, saved.where)]
    where = tuple(str(condition) for condition in filters if condition.header)
    changes = {"columns": columns, "where": where, "by": spelt(saved.by)}
    return saved.model_copy(update=changes), lacking


def mapping_inputs(
    table: Table, start: RecordMapping, key: str, propose_words: bool
) -> tuple[RecordMapping, str]:
    """The answers, beginning from `start`; and what is amiss with the columns, if anything."""
    columns, amiss = _columns(table, start.columns, key)
    st.markdown("**Which rows count**")
    filters, kept = filter_inputs(table, list(map(Filter.parse, start.where)), key)
    words = columns.get("event") or columns.get("outcome")
    events = _events(kept, words, start.events, key, propose_words) if words else {}
    st.markdown("**The period, and groups**")
    first, second, third = st.columns(3)
    answers: dict[str, Any] = {"since": None, "until": None}
    if "age" not in columns:
        answers["since"] = (
            first.text_input(
                "Records begin",
                start.since or "",
                key=f"{key}.since",
                help="If failures were not recorded from the start: a date such as 2018-01-01.",
                placeholder="When each unit was new",
                persist_state="session",
            ).strip()
            or None
        )
        with second:
            answers["until"] = _until(start.until or "", key, "event" in columns)
    with first if "age" in columns else third:
        help = "Each value of this column, such as a site or a part, gets laws of its own."
        answers["by"] = pick_column(table, "A fit for each", start.by, f"{key}.by", help) or None
    where = tuple(map(str, filters))
    return RecordMapping(columns=columns, events=events, where=where, **answers), amiss


def _columns(table: Table, start: Mapping[str, str], key: str) -> tuple[dict[str, str], str]:
    kinds, known = list(_KINDS), [role for role, header in start.items() if header]
    likeliest = {"ages": 2, "dates": 3}.get(kind_of(known, known) or "")
    if likeliest is None:
        likeliest = int(
            "time" in known and ("date" not in known or known.index("time") < known.index("date"))
        )
    kind = st.radio(
        "The table holds", kinds, likeliest, key=key, horizontal=True, persist_state="session"
    )
    needed, optional = _KINDS[kind]
    labels = {role: LABELS[role] for role in (*needed, *optional)}
    if "installed" in labels:
        labels["last_good"] = "Last seen good on"
    chosen = pick_columns(table, labels, start, key)
    if "outcome" in needed and not chosen["outcome"]:
        none = start.get("outcome") == "" or len(table.cells.columns) == 1
        if st.checkbox("Every row is a failure", none, f"{key}.all", persist_state="session"):
            needed = ("age",)
    picked = [header for header in chosen.values() if header]
    amiss = ""
    if not all(chosen[role] for role in needed):
        amiss = "say which column is which, under “How the table is read”"
    elif len(set(picked)) < len(picked):
        amiss = "the same column is chosen twice"
    # A role with no column is spelt out only where a column might be taken for it unasked.
    by_name = {"outcome", *(without_unit(str(header)) for header in table.cells)} & set(ROLES)
    return {
        r: header for r, header in chosen.items() if header or r in by_name or r in needed
    }, amiss


def _events(
    table: Table, column: str, start: Mapping[str, str], key: str, propose: bool
) -> dict[str, str]:
    """A meaning for each word that is not one of ours. Saved words that are absent now stay."""
    counts, known = word_counts(table, column), meanings(start)
    given = {code(word) for word in start}
    own = [word for word in counts if code(word) in ORDER and code(word) not in given]
    words = [word for word in counts if word not in own]
    st.markdown("**What each word means**")
    if own:
        st.caption(literal(f"Understood: {', '.join(f'{w} ({counts[w]:,})' for w in own)}."))
    if len(words) > MAX_WORDS:
        st.warning(
            literal(f"“{column}” holds {len(words):,} different words. Is it the right column?")
        )
        words = words[: MAX_WORDS // 5]
    shown = {code(word) for word in words}
    events = {word: meaning for word, meaning in start.items() if code(word) not in shown}
    usual, choices = usual_meanings(counts) if propose else {}, list(MEANINGS)
    places = [place for _ in range(0, len(words), 4) for place in st.columns(4)]
    for place, word in zip(places, words, strict=False):
        first = ORDER[known[code(word)]] if code(word) in known else usual.get(word)
        name = f"“{word:.60}”" if word else "An empty cell"
        meaning = place.selectbox(
            literal(f"{name} means ({counted(counts[word], 'row')})"),
            choices,
            choices.index(first) if first else None,
            MEANINGS.__getitem__,
            f"{key}.word.{column}.{code(word)}",
            persist_state="session",
        )
        if meaning:
            events[word] = meaning
    unsaid = [word for word in counts if code(word) not in meanings(events)]
    if len(unsaid) > 1 and len(unsaid) < len(counts):
        label = literal(f"Leave out the rows with the other words: {listed(unsaid, 4)}")
        if st.checkbox(label, key=f"{key}.rest.{column}", persist_state="session"):
            events |= dict.fromkeys(unsaid, "ignore")
    return events


def _until(start: str, key: str, is_log: bool) -> str | None:
    ends = [end for end in _ENDS if is_log or end != LAST]
    first = start.casefold() if start.casefold() in ends else "on"
    end = st.selectbox(
        "Records end",
        ends,
        ends.index(first),
        _ENDS.__getitem__,
        f"{key}.end.{is_log}",
        "Until then, a unit counts as running. If assets were retired, choose their own last row.",
        persist_state="session",
    )
    if end == "on":
        end = st.text_input(
            "Last day of the records",
            start if first == "on" else "",
            key=f"{key}.until",
            placeholder="2024-12-31",
            persist_state="session",
        )
    return end.strip() or None
