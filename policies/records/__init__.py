"""Reading users' tables, and fitting distributions to their records."""
