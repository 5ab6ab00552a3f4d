"""Opportunistic inspection, the {S, T} policy of alotaibi-2023.

Opportunities arrive as a Poisson process of rate λ. One is used, at cost c_O, if at least S has
passed since the last inspection or replacement; at T without one, an inspection is forced at cost
c_I. A defect found adds c_P, and a failure costs c_F. Z is the gap between two inspections.
"""
