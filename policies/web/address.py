"""Keeping a page's inputs in its address, so that a refresh or a link brings them back.

Parameter `s` holds a scenario. Parameter `f` holds, by name, every other field that a `Form` drew
within `kept`, valid or not. An untouched page has neither, and an upload is in neither.
"""

import datetime
import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NoReturn

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from policies.core.errors import InputError
from policies.core.tokens import DAMAGED, pack, unpack
from policies.present.escape import literal

SCENARIO, FIELDS = "s", "f"


@dataclass
class Address:
    """What one page of one visitor has to keep."""

    link: str | None = None
    """The token of a scenario that this run's address brought, for the page to load."""
    restored: dict[str, Any] = field(default_factory=dict)
    """The fields that the address brought, each until it is drawn."""
    scenario: str | None = None
    """The token of the scenario on the screen."""
    _fields: dict[str, Any] = field(default_factory=dict)
    _first: dict[str, Any] = field(default_factory=dict)
    _drawn: set[str] = field(default_factory=set)
    _query: dict[str, str] = field(default_factory=dict)

    def note(self, name: str, value: Any, restored: bool) -> None:
        """Record what a field holds."""
        self._fields[name] = value
        self._first[name] = object() if restored else self._first.get(name, value)
        self._drawn.add(name)

    def cover(self) -> None:
        """Leave out the fields drawn so far, as the scenario holds all that they do."""
        self._fields = {k: v for k, v in self._fields.items() if k not in self._drawn}

    def write(self) -> None:
        """Bring the address up to date. It is worth doing before any long computation."""
        query = {SCENARIO: self.scenario} if self.scenario else {}
        if self.restored or any(self._first[k] != v for k, v in self._fields.items()):
            fields = {**self._fields, **self.restored}
            text = json.dumps(fields, default=_tagged, sort_keys=True, separators=(",", ":"))
            query[FIELDS] = pack(text)
        self._query = query
        _seen().add(hash(tuple(query.items())))
        if query != _query():
            others = {k: v for k, v in st.query_params.items() if k not in (SCENARIO, FIELDS)}
            st.query_params.from_dict(others | query)

    def _read(self) -> None:
        """Take up an address that is new, or that Back or Forward led to.

        Any other is this session's own, from a browser that has not caught up yet.
        """
        query, self.link, self._drawn = _query(), None, set()
        stepped = getattr(get_script_run_ctx(), "is_history_navigation", False)
        known = hash(tuple(query.items())) in _seen()
        if not query or query == self._query or (known and not stepped):
            return
        self.link = query.get(SCENARIO)
        try:
            self.restored = _fields_in(query[FIELDS]) if FIELDS in query else {}
        except InputError as error:
            refuse(error)


@contextmanager
def kept(page: str) -> Iterator[Address]:
    """Fill the fields drawn in this block from the address, and then the address from them.

    Their names must differ within the page.
    """
    address: Address = st.session_state.setdefault(f"address.{page}", Address())
    address._read()
    st.session_state["address"] = address
    yield address
    address.restored = {}
    address._fields = {k: v for k, v in address._fields.items() if k in address._drawn}
    address.write()
    leave()


def current() -> Address:
    """The address of the page being drawn; outside `kept`, one that is never written."""
    found: Address = st.session_state.get("address") or Address()
    return found


def leave() -> None:
    """End `kept`, which a run that was stopped has not done."""
    st.session_state.pop("address", None)


def start(name: str, key: str, value: Any) -> str:
    """Keep a widget in the address. It holds `value` at first. This returns its key."""
    address = current()
    brought = address.restored.pop(name, address)
    restored = brought is not address and (
        value is None or brought is None or type(brought) is type(value)
    )
    if restored or key not in st.session_state:
        st.session_state[key] = brought if restored else value
    address.note(name, st.session_state[key], restored)
    return key


def refuse(error: InputError) -> NoReturn:
    """Stop at a damaged link: showing some other inputs' numbers would mislead."""
    st.error(f"The scenario was not loaded, because {literal(str(error))}. Ask for a new link.")
    st.button("Continue without it", on_click=st.query_params.clear)
    st.stop()


def _query() -> dict[str, str]:
    return {key: st.query_params[key] for key in (SCENARIO, FIELDS) if key in st.query_params}


def _seen() -> set[int]:
    found: set[int] = st.session_state.setdefault("addresses", set())
    return found


def _tagged(value: datetime.date) -> dict[str, str]:
    return {"$date": value.isoformat()}


def _untagged(item: dict[str, Any]) -> Any:
    return datetime.date.fromisoformat(item["$date"]) if "$date" in item else item


def _fields_in(token: str) -> dict[str, Any]:
    try:
        fields = json.loads(unpack(token), object_hook=_untagged)
    except (ValueError, TypeError, RecursionError):
        fields = None
    if not isinstance(fields, dict):
        raise InputError(DAMAGED)
    return fields
