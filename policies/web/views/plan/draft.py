"""What a visitor has entered on the Plan page, kept for the session."""

from dataclasses import dataclass, field

import streamlit as st

from policies.analysis.plan.sheet import Sheet


@dataclass
class PlanDraft:
    """A sheet being edited."""

    sheet: Sheet = field(default_factory=dict)
    edition: int = 0
    """Part of every widget's key, so that a new sheet gets new widgets."""

    def key(self, name: str) -> str:
        """A widget key that belongs to this edition."""
        return f"plan.{self.edition}.{name}"

    def restart(self, sheet: Sheet) -> None:
        """Replace every input."""
        self.sheet, self.edition = sheet, self.edition + 1


def plan_draft() -> PlanDraft:
    """The visitor's own."""
    draft: PlanDraft = st.session_state.setdefault("plan.draft", PlanDraft())
    return draft
