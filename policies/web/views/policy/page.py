"""The anatomy that every policy page shares."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from policies.core.errors import InputError
from policies.models.guides import GUIDES
from policies.scenario import Scenario, engine, load, preset
from policies.scenario.links import to_token
from policies.web import address, frame
from policies.web.draft import Draft, draft_of, drafts, follow_link
from policies.web.views.policy import tabs
from policies.web.views.policy.headline import show_headline
from policies.web.views.policy.headroom import show_headroom
from policies.web.views.policy.sensitivity import sensitivity_tab
from policies.web.views.policy.view import Tab, View
from policies.web.widgets import sidebar
from policies.web.widgets.form import Form
from policies.web.work import cached, errors_shown


def policy_page(
    name: str,
    *,
    first_tabs: Mapping[str, Tab] | None = None,
    extra_tabs: Mapping[str, Tab] | None = None,
    policy_editor: sidebar.PolicyEditor | None = None,
    lead: Callable[[Draft], None] | None = None,
) -> None:
    """Draw the whole page of a model, with any tabs of its own around the cost curves.

    `lead` draws a step of the model's own above the answer.
    """
    guide = GUIDES[name]
    frame.start(guide.title, guide.situation)
    st.container(key="phone").caption("To change the inputs, tap **»** at the top left.")
    contents: dict[str, Tab] = {
        **(first_tabs or {}),
        "Cost curves": tabs.curves_tab,
        **(extra_tabs or {}),
        "Sensitivity": sensitivity_tab,
        "Policy table": tabs.table_tab,
        "Cost of reliability": tabs.tradeoff_tab,
        "Simulation": tabs.simulation_tab,
        "Model": tabs.model_tab,
    }
    with address.kept(name):
        follow_link(name)
        if lead:
            lead(draft_of(name))
        if screen := _first_screen(name, policy_editor):
            view, later = screen
            key = address.start("tab", f"{name}.tab", next(iter(contents)))
            address.current().write()
            shown = st.tabs(list(contents), key=key, on_change="rerun")
            for tab, draw in zip(shown, contents.values(), strict=True):
                if tab.open:
                    with tab, errors_shown():
                        draw(view)
            with later:
                show_headroom(view)
    frame.finish()


def _first_screen(
    name: str, policy_editor: sidebar.PolicyEditor | None
) -> tuple[View, DeltaGenerator] | None:
    """The inputs and the answer, with a place kept for what is computed afterwards."""
    draft = draft_of(name)
    drafts()[name] = drafts().pop(name)
    top, tables = st.container(), st.container()
    form = sidebar.edit(draft, tables, policy_editor)
    with top:
        if draft.hint:
            st.info(draft.hint)
        scenario = _validated(draft, form)
    complete = scenario is not None and (scenario.policy is None) == ("policy" not in draft.data)
    _keep(scenario if complete else None)
    screen = None
    with top:
        if view := _solved(scenario, form) if scenario else None:
            draft.best = _rounded(view.best.policy.to_dict())
            screen = view, show_headline(view)
            with st.container(horizontal=True):
                frame.link("compare", "Compare policies, budget and report", ":material/balance:")
                frame.link("fleet", "Plan a fleet of these", ":material/table_rows:")
    sidebar.save_and_open(draft, scenario if complete else None)
    return screen


def _keep(scenario: Scenario | None) -> None:
    """Inputs with a fault go into the address as fields, beside the last sound scenario."""
    kept = address.current()
    if scenario is not None:
        kept.scenario = None if scenario == preset(scenario.model) else to_token(scenario)
        kept.cover()
    kept.write()


def _validated(draft: Draft, form: Form) -> Scenario | None:
    """The draft as a scenario. A fault in today's policy alone does not stop the optimiser."""
    try:
        return load(draft.data)
    except InputError as error:
        if all(problem.field.startswith("policy") for problem in error.problems):
            if all(problem.message == "needs a value" for problem in error.problems):
                st.info("Fill in “Today's policy” among the inputs to see what you would save.")
            else:
                form.complain(error, "Today's policy is left out until this is mended.")
            return load({**draft.data, "policy": None})
        form.complain(error, "Mend this to see a recommendation. Your other inputs are kept.")
    return None


def _solved(scenario: Scenario, form: Form) -> View | None:
    problem = replace(scenario, policy=None, name="")
    try:
        best = cached("Optimising", lambda _: engine.solve(problem), problem)
        simpler = cached("Comparing", lambda _: engine.comparators(problem), problem)
    except InputError as error:
        form.complain(error, "There is no recommendation for these inputs.")
        return None
    today = None
    if scenario.policy is not None:
        try:
            today = cached("Costing", lambda _: engine.evaluate(scenario), scenario)
        except InputError as error:
            form.complain(error, "Today's policy could not be costed.")
    return View(scenario, best, today, simpler, form)


def _rounded(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _rounded(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_rounded(item) for item in value]
    return float(f"{value:.5g}") if isinstance(value, float) else value
