"""The page of the `teams` policy."""

from policies.ui.extras.counts import counts_tab
from policies.ui.extras.teams import alone_tab, edit_plan, optimisers_tab, plan_tab
from policies.ui.page import policy_page

policy_page(
    "teams",
    first_tabs={"Plan": plan_tab, "Inspections": counts_tab, "Teams alone": alone_tab},
    extra_tabs={"Optimisers": optimisers_tab},
    policy_editor=edit_plan,
)
