"""The page of the `defaulting` policy."""

from policies.ui.page import policy_page

policy_page("defaulting")
