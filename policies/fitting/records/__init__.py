"""From a plant's records to lives: the mapping, filters, event logs and tables of lives."""

from policies.fitting.records.reader import read_lives

__all__ = ["read_lives"]
