"""Questions that can be asked of any model: sensitivity, comparison, budgets, fleets."""
