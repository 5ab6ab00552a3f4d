"""Scheduled inspection and age replacement, the {K, Δ, T} policy of rico-2025.

K perfect inspections at Δ, 2Δ, …, KΔ ≤ T each cost c_I. Replacement at a found defect or at age T
costs c_P, and a failure c_F. Shocks arrive at rate μ and make a good component defective. Time
spent defective costs c_DN per unit after wear, and c_DC after a shock.
"""
