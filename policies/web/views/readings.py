"""On the condition page: from a visitor's own readings to indicators and remaining lives."""

from typing import TYPE_CHECKING

import streamlit as st

from policies.core.units import Units, number
from policies.fitting.notes import counted, without_options
from policies.fitting.readings.samples import TEMPLATE, example_readings
from policies.models.guides import GUIDES
from policies.present.escape import literal
from policies.scenario import preset
from policies.web.draft import Draft, adopt
from policies.web.views.policy.view import show_charts
from policies.web.widgets.tables import download_csv, download_xlsx, show_rows
from policies.web.widgets.uploads import EXAMPLE, table_input
from policies.web.work import errors_shown, sentence

if TYPE_CHECKING:
    from policies.fitting.readings.api import ReadingsFit

_ORIGIN = "From your readings"
_COSTS = {"cost_preventive": None, "cost_failure": None, "cost_energy": 0, "cost_needless_stop": 0}
_MOST_MB = 64


def own_readings(draft: Draft) -> None:
    """A box that closes once its indicators are in use."""
    label = "Start from your own sensor readings"
    is_open = bool(st.session_state.get("readings.held")) and draft.origin != _ORIGIN
    with st.expander(label, is_open, icon=":material/upload_file:"), errors_shown():
        upload = table_input("readings", example_readings, {"Readings": TEMPLATE}, _MOST_MB)
        if upload is None:
            st.caption(
                "A row for each reading, with the asset, the date or time, and a column for each "
                "indicator. Or a row of times, and then a row for each unit."
            )
            return
        from policies.web.widgets.readings import readings_input

        if fitted := readings_input(upload):
            simulated = " These readings are simulated." * (upload.name == EXAMPLE)
            _show(fitted, draft, simulated)


def _show(fitted: "ReadingsFit", draft: Draft, simulated: str) -> None:
    from policies.fitting.readings.plots import band_plot
    from policies.fitting.readings.wear import MISFIT

    units = Units(fitted.time_unit)
    counts = f"{counted(fitted.readings, 'reading')} from {counted(fitted.lives, 'life')}"
    st.markdown(f"**Fitted to {counts}.**{simulated}")
    plain = [literal(sentence(without_options(note))) for note in fitted.notes]
    for note in (note for note in plain if note.startswith(MISFIT)):
        st.warning(note)
    show_rows(
        [
            {"Indicator": item.name}
            | {
                units.label(item.about(key)): "{} ({} to {})".format(
                    *(number(x, 3) for x in (value, *fitted.intervals[f"{item.name}.{key}"]))
                )
                for key, value in item
                if f"{item.name}.{key}" in fitted.intervals
            }
            for item in fitted.indicators
        ]
    )
    st.caption(
        "\n- ".join(["Brackets hold 95% intervals.\n", *(n for n in plain if MISFIT not in n)])
    )
    show_charts([band_plot(wear, units) for wear in fitted._wears], "bands")
    _remaining(fitted, units)
    help = "It replaces the indicators on this page, and asks for your costs."
    if st.button("Find the stop levels for these readings", type="primary", help=help):
        _adopt(fitted, draft)
        st.rerun()
    if draft.origin != _ORIGIN:
        st.caption("Until you press it, the recommendation below is not for your readings.")


def _remaining(fitted: "ReadingsFit", units: Units) -> None:
    st.subheader("Remaining life", anchor=False)
    rows, first = fitted.remaining_life, fitted.remaining_life[0]
    if failed := sum(row["remaining_life"] == 0 for row in rows):
        st.error(f"At or past a failure level already: {counted(failed, 'asset')}.")
    else:
        low, high = number(first["low"], 3), units.duration(first["high"])
        st.markdown(
            f"**{literal(first['asset'])}** is first: about "
            + literal(f"{units.duration(first['remaining_life'])} after its last reading.")
            + f" Nine times in ten, it is from {literal(f'{low} to {high}')}."
        )
    names = {"asset": "Asset", "last_read": "Last read", "low": "Low (5%)", "high": "High (95%)"}
    names["remaining_life"] = f"Time to failure ({units.plural})"
    show_rows([{names.get(k, k.replace("latest.", "Latest ", 1)): r[k] for k in r} for r in rows])
    with st.container(horizontal=True):
        download_csv(rows, "remaining-life")
        download_xlsx({"Remaining life": rows}, "remaining-life")


def _adopt(fitted: "ReadingsFit", draft: Draft) -> None:
    """Costs that are still an example's go, so that none of them stays in out of sight."""
    from policies.fitting.readings.api import carried

    data = draft.data | {"parameters": dict(draft.data["parameters"])}
    examples = [preset(draft.model, name) for name in GUIDES[draft.model].presets]
    for example in examples:
        own = example.parameters.to_dict()
        if stale := {k: v for k, v in _COSTS.items() if data["parameters"].get(k) == own[k]}:
            data["parameters"] |= stale | {"excess_energy": None}
            data = {key: data[key] for key in data if key not in ("policy", "name")}
    if not data["parameters"]["cost_energy"] and not data.get("targets", {}).get("min_mtbof"):
        data["time_unit"] = ""  # Nothing is left that would need converting.
    data = carried(fitted, data)
    data["parameters"]["indicators"] = [
        {k: v if k in ("name", "start", "warning", "failure") else float(f"{v:.5g}") for k, v in i}
        for i in fitted.indicators
    ]
    adopt(data, _ORIGIN, "The indicators come from your readings. The costs are in the sidebar.")
