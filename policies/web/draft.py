"""What a visitor has entered on each policy page, valid or not, kept for the whole session."""

from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from policies.core.errors import InputError
from policies.present.escape import literal
from policies.scenario import Scenario, load, preset
from policies.scenario.links import from_token
from policies.web.frame import page_file

LINK = "s"
"""The query parameter that holds a scenario."""
FIT = "estimate.fit"
"""Where the session keeps the fit whose laws were last carried to a policy page."""


@dataclass
class Draft:
    """A scenario being edited."""

    model: str
    data: dict[str, Any]
    origin: str
    """The preset, file or link that it started from."""
    edition: int = 0
    """Part of every widget's key, so that a newly loaded scenario gets new widgets."""
    hint: str = ""
    """What to tell the visitor about where these inputs came from."""
    suggestion: dict[str, Any] = field(default_factory=dict)
    """The latest optimum, from which today's policy starts when there is none."""

    def is_of(self, scenario: Scenario) -> bool:
        """Whether the inputs are still just those of a scenario."""
        try:
            return load(self.data) == scenario
        except InputError:
            return False

    def key(self, name: str) -> str:
        """A widget key that belongs to this edition."""
        return f"{self.model}.{self.edition}.{name}"


def drafts() -> dict[str, Draft]:
    """The drafts of the policy pages that this visitor has opened, the latest last."""
    found: dict[str, Draft] = st.session_state.setdefault("drafts", {})
    return found


def draft_of(model: str) -> Draft:
    """A page's draft; the paper's base case at first."""
    if model not in drafts():
        base = preset(model)
        drafts()[model] = Draft(model, base.to_dict(), base.name)
    return drafts()[model]


def adopt(data: dict[str, Any], origin: str, hint: str = "") -> None:
    """Make a scenario's mapping the draft of its model's page."""
    old = drafts().pop(data["model"], None)
    edition = old.edition + 1 if old else 0
    drafts()[data["model"]] = Draft(data["model"], data, origin, edition, hint)


def open_page(scenario: Scenario, origin: str) -> None:
    """Go to a scenario's policy page, with the scenario loaded."""
    adopt(scenario.to_dict(), origin)
    st.switch_page(page_file(scenario.model))


def follow_link(page: str) -> None:
    """Load the scenario in the address, if there is one, and go to its page.

    A damaged link stops the page: showing some other scenario's numbers would mislead.
    """
    token = st.query_params.get(LINK)
    if token is None:
        return
    try:
        scenario = from_token(token)
    except InputError as error:
        st.error(f"The scenario was not loaded, because {literal(str(error))}. Ask for a new link.")
        st.button("Continue without it", on_click=st.query_params.clear)
        st.stop()
    # Once the inputs can change, the address no longer describes them.
    st.query_params.clear()
    if scenario.model != page:
        open_page(scenario, "From a link")
    adopt(scenario.to_dict(), "From a link")
