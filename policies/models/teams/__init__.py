"""Who inspects, and when: inspector team assignment, from lima-2025.

Inspections take place at any ages t₁ < … < t_K < T, each by one of several teams. Team r calls a
good component defective with probability α_r, misses a defect with probability ε_r, costs C_r^I a
visit, and costs C_r^H once per cycle if it appears anywhere in the plan. Any alarm, and age T,
cost C^R; a failure costs C^F.
"""
