"""Wellkept: when to inspect and when to replace equipment.

>>> scenario = policies.load("examples/well-head.toml")
>>> policies.optimize(scenario).cost_rate
"""

from policies.analysis.sensitivity import sweep, tornado, tradeoff
from policies.core.errors import InputError
from policies.core.results import Evaluation, Optimum, Simulation
from policies.engine import comparators, evaluate, optimize, simulate
from policies.scenario import Scenario, load

__all__ = [
    "Evaluation",
    "InputError",
    "Optimum",
    "Scenario",
    "Simulation",
    "comparators",
    "evaluate",
    "load",
    "optimize",
    "simulate",
    "sweep",
    "tornado",
    "tradeoff",
]
