"""A duty pump and its cold spare, the {K, D, M, S, T} policy of aribisala-2023, chapter 4.

The duty pump follows `hybrid` without shocks, and its stoppages lengthen its cycle. The spare has
the same X and H, but its failure is hidden. Its cycle ends at the first of: a demand (rate μ) that
finds it failed; an opportunity (rate λ) at age S or later; age T. Unless given, μ = 1 / MTBOF of
the duty pump and λ = n(μ + 1/M). The cost-rate is the sum of the two pumps' rates.
"""
