"""The page of the `opportunistic` policy."""

from policies.ui.page import policy_page

policy_page("opportunistic")
