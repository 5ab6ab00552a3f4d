"""Tabs that only some policy pages have."""
