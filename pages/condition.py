"""The page of the `condition` policy."""

from policies.ui.extras.condition import edit_levels, paths_tab, readings_tab
from policies.ui.extras.learning import learning_tab
from policies.ui.page import policy_page

policy_page(
    "condition",
    first_tabs={"Today's readings": readings_tab, "Sample paths": paths_tab},
    extra_tabs={"Learning": learning_tab},
    policy_editor=edit_levels,
)
