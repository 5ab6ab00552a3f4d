"""One asset under every policy, and how sure the ranking is."""
