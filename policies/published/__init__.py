"""The papers' result tables and figures, and the check of them against the engine."""
