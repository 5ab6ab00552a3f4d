"""The description of an asset. Every field starts empty unless an example is opened."""

import datetime
from collections.abc import Iterable

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from policies.analysis.plan.sheet import EXAMPLES, FIELDS, STAGES, WAYS, Sheet, in_unit
from policies.core.units import Units
from policies.fitting.experience import Experience
from policies.web import address
from policies.web.views.plan.draft import PlanDraft
from policies.web.widgets.form import Form

_UNITS = ("year", "month", "week", "day", "hour", "cycle")
_FIRST_LAWS = {"defect": "weibull", "delay": "exponential"}


def describe(draft: PlanDraft) -> tuple[Form, DeltaGenerator]:
    """Draw the inputs and update the sheet. The second result is the place for uploads."""
    sheet = draft.sheet
    form = Form(draft.key, Units())
    sheet["example"] = st.session_state[form.start("example", sheet.get("example", ""))]
    _units(form, draft)

    sheet["way"] = st.radio(
        f"**{FIELDS['way'].label}**",
        list(WAYS),
        format_func=WAYS.__getitem__,
        key=form.start("way", sheet.get("way", "experience")),
        horizontal=True,
        persist_state="session",
    )
    uploads = st.container()
    if sheet["way"] == "experience":
        _numbers(form, sheet, Experience.model_fields)
    for stage in STAGES if sheet["way"] == "laws" else ():
        start = sheet.get(stage) or {"distribution": _FIRST_LAWS[stage]}
        sheet[stage] = form.law(stage, FIELDS[stage], start)

    st.markdown("**What it costs**")
    _numbers(form, sheet, ["cost_inspection", "cost_preventive", "cost_failure"])

    st.markdown("**Only if they apply**")
    _numbers(form, sheet, ["assets", "inspect_every", "replace_at"])
    about = FIELDS["run_to_failure"]
    sheet["run_to_failure"] = form.switch(
        "run_to_failure", about.label, bool(sheet.get("run_to_failure"))
    )
    form.mark("run_to_failure", about.label)
    with _section(draft, "Legal limit, calendar, retirement", "max_gap", "calendar", "retire_on"):
        _limits(form, sheet)
    crews = ("visit_every", "cost_opportunity", "cost_trip")
    with _section(draft, "Crews that pass nearby, and trips", *crews):
        _numbers(form, sheet, crews)
    sheet["name"] = _text(form, sheet, "name", 200, "For the report and the task list")
    return form, uploads


def examples(draft: PlanDraft) -> None:
    """A menu that replaces the inputs by an example's, or by none."""
    with st.popover("Examples", type="tertiary", key=draft.key("examples")):
        st.caption("These replace what you have entered.")
        for name, sheet in EXAMPLES.items():
            st.button(
                f"Open {name.lower()}", on_click=draft.restart, args=({**sheet, "example": name},)
            )
        st.button("Clear all inputs", on_click=draft.restart, args=({},))


def try_example(draft: PlanDraft) -> None:
    """A way to see an answer at once, for a page that is still empty."""
    name, sheet = next(iter(EXAMPLES.items()))
    st.button(
        f"Or try a made-up {name.lower()}",
        on_click=draft.restart,
        args=({**sheet, "example": name},),
        icon=":material/science:",
    )


def _units(form: Form, draft: PlanDraft) -> None:
    sheet = draft.sheet
    old = sheet.get("time_unit", "month")
    key = form.start("time_unit", old)

    def convert() -> None:
        draft.restart(in_unit(sheet, st.session_state[key]))
        if st.session_state[key] == "cycle":
            st.toast("A cycle has no set length, so any times that you entered are unchanged.")

    left, right = st.columns(2)
    sheet["time_unit"] = left.selectbox(
        "Time unit",
        list(dict.fromkeys([*_UNITS, old])),
        key=key,
        on_change=convert,
        help="Changing it converts the times that you have entered.",
        persist_state="session",
    )
    with right:
        sheet["currency"] = _text(form, sheet, "currency", 40, "Such as USD")
    form.units = Units(sheet["time_unit"], sheet["currency"])
    if form.units.singular in ("hour", "cycle"):
        label = f"{form.units.plural.capitalize()} run in a year"
        start = sheet.get("units_per_year") or form.units.per_year
        sheet["units_per_year"] = form.amount(
            "units_per_year", label, "For yearly costs and dates.", start
        )
        form.mark("units_per_year", label)
    else:
        sheet.pop("units_per_year", None)


def _text(form: Form, sheet: Sheet, name: str, longest: int, placeholder: str) -> str:
    return st.text_input(
        FIELDS[name].label,
        key=form.start(name, sheet.get(name, "")),
        max_chars=longest,
        placeholder=placeholder,
        persist_state="session",
    )


def _numbers(form: Form, sheet: Sheet, names: Iterable[str]) -> None:
    for name in names:
        sheet[name] = form.number(name, FIELDS[name], sheet.get(name))


def _section(draft: PlanDraft, title: str, *names: str) -> DeltaGenerator:
    """A box that starts open if anything in it is in use."""
    known = draft.sheet | address.current().restored
    used = any(known.get(name) not in (None, "", "any") for name in names)
    return st.expander(title, st.session_state.setdefault(draft.key(title), used))


def _limits(form: Form, sheet: Sheet) -> None:
    _numbers(form, sheet, ["max_gap"])
    sheet["calendar"] = form.choice("calendar", FIELDS["calendar"], sheet.get("calendar", "any"))
    if sheet["calendar"] == "other":
        _numbers(form, sheet, ["round_to"])
    else:
        sheet.pop("round_to", None)
    about = FIELDS["retire_on"]
    sheet["retire_on"] = st.date_input(
        about.label,
        None,
        datetime.date(1900, 1, 1),
        datetime.date(2300, 1, 1),
        form.start("retire_on", sheet.get("retire_on")),
        about.help,
        format="YYYY-MM-DD",
        persist_state="session",
    )
    form.mark("retire_on", about.label)
