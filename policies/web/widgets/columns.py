"""Saying which column of a table is which, whatever the table is about."""

from collections.abc import Mapping

import streamlit as st

from policies.present.escape import literal
from policies.tables.table import Table

_ABREAST = 4


def pick_columns(
    table: Table, labels: Mapping[str, str], proposed: Mapping[str, str], key: str
) -> dict[str, str]:
    """The header that the visitor picks for each role of `labels`; empty where there is none."""
    places = [
        place
        for _ in range(0, len(labels), _ABREAST)
        for place in st.columns(min(len(labels), _ABREAST))
    ]
    chosen = {}
    for place, (role, label) in zip(places, labels.items(), strict=False):
        with place:
            chosen[role] = pick_column(table, label, proposed.get(role), f"{key}.{role}")
    return chosen


def pick_column(
    table: Table, label: str, proposed: str | None, key: str, help: str | None = None
) -> str:
    """One header or none, with a few of its values beneath."""
    headers = ["", *map(str, table.cells.columns)]
    header = st.selectbox(
        label,
        headers,
        headers.index(proposed) if proposed in headers else 0,
        lambda name: name or "(no column)",
        key,
        help,
        persist_state="session",
    )
    if header:
        values = [f"{value:.24}" for value in table.cells[header].head(5_000).unique()[:5] if value]
        st.caption(literal(" · ".join(values[:3]) or "Empty in the first rows"))
    return header
