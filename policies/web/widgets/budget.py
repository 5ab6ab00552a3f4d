"""A budget on a page."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

from policies.analysis.budget import budget
from policies.present.escape import literal
from policies.present.report import budget_chart
from policies.present.study import Study
from policies.web.views.policy.view import show_chart
from policies.web.widgets.tables import show_table
from policies.web.work import cached


def show_budget(study: Study, options: Mapping[str, Any]) -> Study:
    """Show the recommendation's budget, and give the study with it. `options` are `budget`'s."""
    case = study.comparison.recommended.scenario
    forecast = cached(
        "Simulating the years",
        lambda progress: budget(case, **options, progress=progress),
        case,
        options,
    )
    study = replace(study, budget=forecast)
    headline, method = study.outlook()
    st.markdown(literal(headline))
    show_chart(budget_chart(study), "budget")
    st.caption(method)
    show_table(study.years(), "budget")
    return study
