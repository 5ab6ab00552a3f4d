"""The anatomy that all the policy pages share."""
