"""From an upload to lives: the visitor says which column and which word means what."""

from dataclasses import replace

import streamlit as st

from policies.core.errors import InputError
from policies.core.units import Units
from policies.fitting.lives import Lives
from policies.fitting.records import COLUMNS, guess_columns, read_lives, unknown_words
from policies.present.escape import literal
from policies.tables.table import Table, read_table
from policies.web.widgets.tables import show_rows
from policies.web.widgets.uploads import Upload, format_inputs, room_for, sheet_input, show_preview
from policies.web.work import session_cached

MAX_WORDS = 30
MEANINGS = {
    "installed": "Installed",
    "good": "Inspected, nothing found",
    "defect": "Defect found, and replaced",
    "failure": "Failed, and replaced",
    "replaced": "Replaced, state unknown",
    "running": "Still running",
}
_KINDS = {
    "Events with dates": {"asset": "Asset", "date": "Date", "event": "What happened"},
    "Events with times as numbers": {"asset": "Asset", "time": "Time", "event": "What happened"},
    "One row for each life": {
        "age": "Age at the end",
        "outcome": "How it ended",
        "last_good": "Age when last seen good",
        "entry_age": "Age when records began",
    },
}
_OPTIONAL = {"last_good", "entry_age"}


def lives_from(upload: Upload, unit: str) -> tuple[Lives, tuple[object, ...]]:
    """The lives in an upload, and everything that they depend on."""
    sheet = sheet_input(upload)

    def cells() -> Table:
        with room_for(upload):
            return read_table(upload.data, COLUMNS, sheet)

    table = session_cached("records.table", cells, upload, sheet)
    guessed = _guessed(table)
    known = {"asset", "event"} <= set(guessed) or {"age", "outcome"} <= set(guessed)
    box = st.expander(
        "How the table is read",
        expanded=not known or st.session_state.get("records.doubt") == upload.digest,
    )
    with box:
        show_preview(upload, table)
        columns = _columns(upload, table, guessed)
        words = columns.get("event") or columns.get("outcome")
        events = _events(upload, sheet, table, words) if words else {}
        formats = format_inputs(upload)

    def read() -> Lives:
        chosen = replace(table, cells=table.cells[list(columns.values())])
        with room_for(upload):
            return read_lives(chosen, unit=unit, columns=columns, events=events, **formats)

    inputs = upload, sheet, unit, columns, events, formats
    try:
        if not all(columns.values()):
            raise InputError("say which column is which, under “How the table is read”")
        if len(set(columns.values())) < len(columns):
            raise InputError("the same column is chosen twice")
        lives = session_cached("records.lives", read, *inputs)
    except InputError:
        if known and st.session_state.get("records.doubt") != upload.digest:
            st.session_state["records.doubt"] = upload.digest  # This opens the box.
            st.rerun()
        raise
    with box:
        _show_lives(lives)
    return lives, inputs


def _guessed(table: Table) -> dict[str, str]:
    try:
        return guess_columns(table)
    except InputError:  # Two columns have the same name, so the visitor must choose.
        return {}


def _columns(upload: Upload, table: Table, guessed: dict[str, str]) -> dict[str, str]:
    """The header for each role; empty for a needed one that is not chosen yet."""
    kinds, headers = list(_KINDS), list(map(str, table.cells.columns))
    likeliest = max(kinds, key=lambda kind: len(set(_KINDS[kind]) & set(guessed)))
    key = f"records.{upload.digest}.{hash(tuple(headers))}"
    kind = st.radio(
        "The table holds",
        kinds,
        kinds.index(likeliest),
        key=key,
        horizontal=True,
        persist_state="session",
    )
    chosen = {}
    for place, (role, label) in zip(
        st.columns(len(_KINDS[kind])), _KINDS[kind].items(), strict=True
    ):
        header = place.selectbox(
            label,
            ["", *headers],
            headers.index(guessed[role]) + 1 if role in guessed else 0,
            lambda name: name or "(no column)",
            f"{key}.{role}",
            persist_state="session",
        )
        if header or role not in _OPTIONAL:
            chosen[role] = header
    return chosen


def _events(upload: Upload, sheet: str | None, table: Table, column: str) -> dict[str, str]:
    words = session_cached(
        "records.words", lambda: unknown_words(table, column), upload, sheet, column
    )
    if len(words) > MAX_WORDS:
        st.warning(
            literal(f"“{column}” holds {len(words):,} different words. Is it the right column?")
        )
        return {}
    places, events = st.columns(3), {}
    for index, word in enumerate(words):
        meaning = places[index % 3].selectbox(
            literal(f"“{word:.60}” means"),
            list(MEANINGS),
            None,
            MEANINGS.__getitem__,
            f"records.{upload.digest}.word.{word}",
            persist_state="session",
        )
        if meaning:
            events[word] = meaning
    return events


def _show_lives(lives: Lives) -> None:
    unit = Units(lives.time_unit).plural
    st.caption(literal(f"The first lives that this gives, with ages in {unit}:"))
    labels = {"row": "Ends at row", **_KINDS["One row for each life"]}
    rows = [
        {labels[name]: MEANINGS.get(value, value) for name, value in life.items()}
        for life in lives.preview(5)
    ]
    show_rows(rows)
