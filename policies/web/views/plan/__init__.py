"""The "Plan" page: a manager describes an asset, and gets the answer."""
