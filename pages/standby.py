"""The page of the `standby` policy."""

from policies.ui.extras.counts import counts_tab
from policies.ui.extras.standby import families_tab, pumps_tab
from policies.ui.page import policy_page

policy_page(
    "standby",
    first_tabs={"Both pumps": pumps_tab},
    extra_tabs={"Inspections": counts_tab, "Curves by K": families_tab},
)
