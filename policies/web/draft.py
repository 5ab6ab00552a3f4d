"""What a visitor has entered on each policy page, valid or not, kept for the whole session."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from policies.core.errors import InputError
from policies.models.guides import GUIDES
from policies.scenario import Scenario, load, preset
from policies.scenario.conversion import in_time_unit
from policies.scenario.links import from_token
from policies.web import address
from policies.web.frame import page_file

FIT = "estimate.fit"
"""Where the session keeps the fit whose laws were last carried to a policy page."""
STALE_TODAY = (
    ":orange-badge[From the example] Today's policy is still the example's. If yours differs, "
    "enter it to see your saving."
)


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
    conversions: int = 0
    """How often the time unit has changed. Each change gets new fields for the figures."""
    best: dict[str, Any] = field(default_factory=dict)
    """The latest optimum, which can be copied into today's policy."""
    copies: int = 0
    """How often it has been. Each copy gets new fields for today's policy."""

    def is_of(self, scenario: Scenario) -> bool:
        """Whether the inputs are still just those of a scenario."""
        try:
            return load(self.data) == scenario
        except InputError:
            return False

    def key(self, name: str) -> str:
        """A widget key that belongs to this edition, in this time unit."""
        return self.lasting_key(name) + "'" * self.conversions

    def lasting_key(self, name: str) -> str:
        """A widget key that belongs to this edition, in any time unit."""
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


def preset_name(scenario: Scenario) -> str | None:
    """The name of the preset that a scenario is, if it is one."""
    own = scenario.name in GUIDES[scenario.model].presets
    return scenario.name if own and preset(scenario.model, scenario.name) == scenario else None


def has_examples_policy(scenario: Scenario) -> bool:
    """Whether today's policy is an example's, in any time unit, while the asset no longer is."""
    examples = []
    for name in GUIDES[scenario.model].presets if scenario.policy else ():
        with suppress(InputError):
            data = in_time_unit(preset(scenario.model, name).to_dict(), scenario.time_unit)
            examples.append(load(data))
    changed = all(example.parameters != scenario.parameters for example in examples)
    return changed and any(example.policy == scenario.policy for example in examples)


def linked_scenario() -> Scenario | None:
    """The scenario that the address has just brought. A damaged link stops the page."""
    token = address.current().link
    try:
        return None if token is None else from_token(token)
    except InputError as error:
        address.refuse(error)


def follow_link(page: str) -> None:
    """Within `address.kept`: load the scenario in the address, if any, and go to its page."""
    if scenario := linked_scenario():
        origin = preset_name(scenario) or "From a link"
        if scenario.model != page:
            st.query_params.clear()
            open_page(scenario, origin)
        adopt(scenario.to_dict(), origin)
        address.current().scenario = address.current().link
