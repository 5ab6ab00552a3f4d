"""Stopping a pump on its sensor readings, from aribisala-2023, chapter 3.

Each indicator moves, per step, by an independent variance-gamma increment with drift θ, volatility
σ and variance rate ν. It is degrading above its warning level and failed above its failure level;
the pump is as bad as its worst indicator. At each step the readings are seen, the pump is stopped
and renewed or not, and then it runs, at an energy cost that depends on the readings just seen.
"""
