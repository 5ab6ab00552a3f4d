"""A plan for every asset in a register."""
