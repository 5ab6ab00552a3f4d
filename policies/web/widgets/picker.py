"""Choosing the scenario that a tool works on: a policy page's inputs, an example or a file."""

import streamlit as st

from policies.core.errors import InputError
from policies.models.guides import GUIDES
from policies.scenario import Scenario, load, preset
from policies.scenario.links import to_token
from policies.web import address, frame
from policies.web.draft import adopt, drafts, linked_scenario, open_page, preset_name
from policies.web.widgets.sidebar import upload_scenario

_EXAMPLE = ("opportunistic", "Borehole pump, in USD and months")


def pick_scenario(tool: str, label: str) -> Scenario | None:
    """The chosen scenario. At first it is the one on the policy page that was last open.

    Within `address.kept`, it comes from the address and goes into it.
    """
    linked = linked_scenario()
    if linked and not preset_name(linked):
        adopt(linked.to_dict(), "From a link")
    options = [(name, "") for name in reversed(drafts())] + [_EXAMPLE]
    options += [(name, case) for name, guide in GUIDES.items() for case in guide.presets]

    def title(option: tuple[str, str]) -> str:
        return f"{option[1] or 'Your inputs'} · {GUIDES[option[0]].title}"

    latest = next((draft.lasting_key("") for draft in reversed(drafts().values())), "")
    if linked and preset_name(linked):
        st.session_state[f"{tool}.scenario.{latest}"] = linked.model, linked.name
    name, case = st.selectbox(
        label,
        list(dict.fromkeys(options)),
        format_func=title,
        key=f"{tool}.scenario.{latest}",
        help="What you entered on a policy page, or one of the examples.",
        persist_state="session",
    )
    if not case:
        frame.link(name, "Edit these inputs", ":material/edit:")
    elif st.button(
        "Edit this example",
        icon=":material/edit:",
        type="tertiary",
        help="It replaces the inputs on its policy page.",
    ):
        open_page(preset(name, case), case)
    key = f"{tool}.file.{latest}"
    if opened := upload_scenario(key, "Or open a scenario file"):
        adopt(opened.to_dict(), "From a file")
        st.rerun()
    if st.session_state.get(key) is not None:  # The file was refused.
        return None
    try:
        scenario = preset(name, case) if case else load(drafts()[name].data)
    except InputError:
        st.error("These inputs have a fault. Edit them to see where.")
        return None
    untouched = (name, case) == _EXAMPLE and not drafts()
    address.current().scenario = None if untouched else to_token(scenario)
    return scenario
