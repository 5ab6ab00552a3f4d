"""The choice of a time unit, which asks for the length of any unit that has no fixed one."""

from collections.abc import Sequence
from typing import NamedTuple

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from policies.core.errors import InputError
from policies.core.units import PER_YEAR, UNTIMED, Units, number, time_factor
from policies.present.escape import literal
from policies.web.widgets.form import Form

_ALL = (*PER_YEAR, *UNTIMED, "")
_HELP = (
    "Changing it converts every time and rate that you have entered. To keep the figures and "
    "change only the name, choose “not stated” first."
)


class UnitChange(NamedTuple):
    """The new unit, and the arguments of `time_factor` or `in_time_unit` that lead to it."""

    unit: str
    per_year: dict[str, float]
    factor: float


def choose_time_unit(
    form: Form, unit: str, place: DeltaGenerator, options: Sequence[str] = _ALL, help: str = _HELP
) -> UnitChange | None:
    """The change from the figures' `unit`, in the one run in which they are to be converted.

    The list of units goes in `place`, and any question goes here.
    """
    chosen = place.selectbox(
        "Time unit",
        list(dict.fromkeys([*options, unit])),
        format_func=lambda name: name or "not stated",
        key=form.start("time_unit", unit),
        help=help,
        persist_state="session",
    )
    old, new = Units(unit), Units(chosen)
    unknown = [u for u in (old, new) if not u.per_year and unit and chosen and unit != chosen]
    # Hours may be running hours, and by the time that they are converted it is too late to ask.
    per_year = {}
    for units in [old] * (old.singular == "hour") + unknown:
        label = f"{units.plural.capitalize()} in a year"
        why = "Used to convert to another unit. With running hours, enter how many are run."
        length = form.amount(f"per_year.{units.singular}", label, why, units.per_year)
        if length is not None:
            per_year[units.singular] = length
    if chosen == unit:
        return None
    try:
        factor = time_factor(old, new, per_year)
    except InputError as error:
        needed = error.problems[0].message
        st.warning(literal(f"The figures are still in {old.plural}: {needed}."))
        if not st.button("Keep the figures and change only the name"):
            return None
        return UnitChange(chosen, dict.fromkeys((old.singular, new.singular), 1.0), 1.0)
    longer, shorter = (old, new) if factor > 1 else (new, old)
    basis = f"1 {longer.singular} is {number(max(factor, 1 / factor), 6)} {shorter.plural}"
    st.toast(literal(f"Converted: {basis}.") if factor != 1 else "The figures are unchanged.")
    return UnitChange(chosen, per_year, factor)


def year_input(form: Form, start: float | None = None) -> float | None:
    """How many time units make a year. It is asked only where the calendar may not settle it."""
    if form.units.per_year and form.units.singular != "hour":
        return start
    label = f"{form.units.plural.capitalize()} in a year"
    help = "For yearly costs and dates. With running hours, enter how many are run a year."
    value = form.amount(f"year.{form.units.singular}", label, help, start or form.units.per_year)
    form.mark("units_per_year", label)
    return value
