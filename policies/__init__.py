"""Wellkept: when to inspect and when to replace equipment.

>>> scenario = policies.load("examples/well-head.toml")
>>> policies.optimize(scenario).cost_rate
"""

from importlib import import_module
from typing import TYPE_CHECKING

from policies.analysis.budget import Budget, budget
from policies.analysis.comparison.ranking import Comparison, compare
from policies.analysis.comparison.uncertainty import Uncertainty, uncertainty
from policies.analysis.in_service import Advice, advise
from policies.analysis.sensitivity.sweeps import sweep, tornado, tradeoff
from policies.core.errors import InputError
from policies.core.results import Evaluation, Optimum, Simulation
from policies.fitting.experience import from_experience
from policies.published.check import reproduce
from policies.scenario import Scenario, load
from policies.scenario.engine import comparators, evaluate, optimize, simulate

if TYPE_CHECKING:
    from policies.analysis.fleet.plan import FleetPlan, fleet
    from policies.fitting.api import fit
    from policies.fitting.fit import Fit
    from policies.fitting.groups import GroupedFit

# These need pandas, which would double the time that importing takes.
_LATER = {
    "Fit": "fitting.fit",
    "fit": "fitting.api",
    "GroupedFit": "fitting.groups",
    "FleetPlan": "analysis.fleet.plan",
    "fleet": "analysis.fleet.plan",
}


def __getattr__(name: str) -> object:
    if name not in _LATER:
        raise AttributeError(f"module 'policies' has no attribute '{name}'")
    return getattr(import_module(f"policies.{_LATER[name]}"), name)


__all__ = [
    "Advice",
    "Budget",
    "Comparison",
    "Evaluation",
    "Fit",
    "FleetPlan",
    "GroupedFit",
    "InputError",
    "Optimum",
    "Scenario",
    "Simulation",
    "Uncertainty",
    "advise",
    "budget",
    "comparators",
    "compare",
    "evaluate",
    "fit",
    "fleet",
    "from_experience",
    "load",
    "optimize",
    "reproduce",
    "simulate",
    "sweep",
    "tornado",
    "tradeoff",
    "uncertainty",
]
