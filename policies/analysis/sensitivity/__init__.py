"""How the cost and the optimum respond to decisions and parameters."""
