"""The fits of several groups: their table, their register, and the one to go on with."""

import streamlit as st

from policies.core.units import Units
from policies.fitting.groups import GroupedFit
from policies.fitting.notes import without_options
from policies.present.escape import literal
from policies.web.widgets.laws import TITLES
from policies.web.widgets.tables import download_csv, show_rows
from policies.web.work import sentence

_MOST_REASONS = 8


def pick_group(fitted: GroupedFit, key: str) -> str:
    """Show every group, and give the name of the one that the visitor picks."""
    rows = []
    for (name, own), entry in zip(fitted.groups.items(), fitted.register(), strict=True):
        units = Units(own.time_unit)
        rows.append(
            {
                "Group": name,
                **{
                    word.replace("_", " ").capitalize(): entry[word]
                    for word in ("lives", "failures", "defects_found")
                },
                "Law": TITLES[own.defect.distribution],
                **{
                    units.label(own.defect.about(k)): v
                    for k, v in own.defect
                    if k != "distribution"
                },
                f"Mean warning time ({units.plural})": own.delay.average or None,
            }
        )
    show_rows(rows)
    download_csv(fitted.register(), "groups", "Download as a register for the Fleet page")
    if fitted.left_out:
        reasons = list(fitted.left_out.items())
        lines = (
            f"\n- {literal(f'{name:.60}: {sentence(without_options(why))}')}"
            for name, why in reasons[:_MOST_REASONS]
        )
        st.warning(f"Groups with no fit: {len(reasons):,}.\n" + "".join(lines))
    return st.selectbox(
        "Go on with the group", list(fitted.groups), key=f"{key}.group", persist_state="session"
    )
