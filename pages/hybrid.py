"""The page of the `hybrid` policy."""

from policies.ui.extras.counts import counts_tab
from policies.ui.extras.hybrid import running_cost_tab
from policies.ui.page import policy_page

policy_page("hybrid", extra_tabs={"Inspections": counts_tab, "Running cost": running_cost_tab})
