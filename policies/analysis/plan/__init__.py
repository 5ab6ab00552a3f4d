"""From a manager's description of one asset to an answer, with no model to choose."""
