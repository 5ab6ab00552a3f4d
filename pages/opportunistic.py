"""The page of the `opportunistic` policy."""

from policies.web.views.policy.page import policy_page

policy_page("opportunistic")
