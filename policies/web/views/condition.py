"""The condition monitoring page: its policy editor, sample paths and the operator's tab."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import streamlit as st

from policies.core.schema import About
from policies.models.condition.guide import path_plots, remaining_plot
from policies.models.condition.spec import StopLevels
from policies.models.condition.studies import outlook
from policies.present.escape import literal
from policies.web.views.policy.view import View, choose_result, show_chart, show_charts
from policies.web.widgets.form import Form
from policies.web.widgets.tables import show_table
from policies.web.work import cached


def edit_levels(
    form: Form, policy: Mapping[str, Any], parameters: Mapping[str, Any]
) -> dict[str, Any]:
    """A stop level for each row of the table of indicators."""
    known, levels = list(policy.get("stop_above", [])), []
    for row, item in enumerate(parameters["indicators"], 1):
        about = About(f"Stop above: {item['name'] or row}", StopLevels.about("stop_above").help)
        value = known[row - 1] if len(known) == len(parameters["indicators"]) else item["warning"]
        levels.append(
            form.number(
                f"policy.stop_above.{row}",
                about,
                value,
                f"level.{item['name']}.{_twin(parameters, row)}",
            )
        )
    return {"stop_above": levels}


def _twin(parameters: Mapping[str, Any], row: int) -> int:
    """How many earlier rows have the same name, as they may while the table is being edited."""
    names = [item["name"] for item in parameters["indicators"]]
    return names[: row - 1].count(names[row - 1])


def paths_tab(view: View) -> None:
    """Simulated readings against the limits."""
    st.caption("Six simulated pumps, each run until one of its indicators fails.")
    show_charts(path_plots(view.scenario.parameters, view.best.policy, view.units), "paths")


def readings_tab(view: View) -> None:
    """Keep running or stop, from today's readings."""
    p = view.scenario.parameters
    readings = []
    with st.container(horizontal=True):
        for item in p.indicators:
            typical = float(f"{item.start + 0.9 * (item.warning - item.start):.4g}")
            label = f"Today's {item.name}"
            value = view.form.amount(
                f"reading.{item.name}", label, "From the sensor.", typical, width=190
            )
            readings.append(math.nan if value is None else value)
    policy = choose_result(view, "Stop levels to use").policy
    ahead = cached(
        "Looking ahead", lambda _: outlook(p, policy, readings), view.scenario, policy, readings
    )
    if ahead.failed:
        st.error(f"**Stop.** The pump has failed: {literal(', '.join(ahead.failed))}.")
        return
    samples = {"Failure, if never stopped": ahead.steps_to_failure}
    if ahead.over:
        st.warning(f"**Stop** and renew. Above its stop level: {literal(', '.join(ahead.over))}.")
    else:
        typical_time = literal(view.units.duration(float(np.median(ahead.steps_to_stop))))
        st.success(f"**Keep running.** Expect to stop in about {typical_time}.")
        samples = {"Stop level reached": ahead.steps_to_stop, **samples}
    show_chart(remaining_plot(samples, view.units), "remaining")
    shares = {"1 in 20 by": 0.05, "Half by": 0.5, "19 in 20 by": 0.95}
    rows = [
        {
            "Event": name,
            **{
                f"{k} ({view.units.plural})": float(np.quantile(steps, q))
                for k, q in shares.items()
            },
        }
        for name, steps in samples.items()
    ]
    show_table(rows, "remaining-time", digits=3)
