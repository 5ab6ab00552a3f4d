"""Charts of a plan, and of the search for one."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from policies.core.plots import Plot, Series
from policies.core.units import Units
from policies.models.teams.cost import PlanCosts
from policies.models.teams.spec import Assignment, TeamsParameters


def team_colour(row: int) -> int:
    """A team's position in the palette, which skips the colours of replacement and of lines."""
    return (0, 1, 2, 3, 4, 7)[row % 6]


def plan_plots(p: TeamsParameters, plan: Assignment, units: Units, title: str = "") -> list[Plot]:
    """The plan over the defect density, and the chance of reaching each of its inspections."""
    costing = PlanCosts(p)
    finite = [age for age in (*plan.times, plan.replace_at) if math.isfinite(age)]
    ages = np.linspace(0, max([costing.component.latest(2.5), *finite]) * 1.05, 400)[1:]
    reached = 100 * costing.reached(plan)
    density = [Series("When defects begin", ages, p.defect.pdf(ages), "faint", 6)]
    chances = []
    times = np.array(plan.times)
    for number, team in enumerate(p.teams):
        if (own := np.array([name == team.name for name in plan.teams], dtype=bool)).any():
            colour = team_colour(number)
            density.append(
                Series(team.name, times[own], p.defect.pdf(times[own]), "points", colour)
            )
            chances.append(Series(team.name, times[own], reached[:-1][own], "points", colour))
    if math.isfinite(end := plan.replace_at):
        density.append(Series("Replace", [end], p.defect.pdf([end]), "points", 5))
        chances.append(Series("Replace", [end], reached[-1:], "points", 5))
    axis = f"Age ({units.plural})"
    return [
        Plot(axis, "Density of the time to a defect", density, title),
        Plot(axis, "Chance of reaching it (%)", chances, title, y_range=(-4, 104)),
    ]


def convergence_plot(traces: Mapping[str, Sequence[float]], y_title: str, title: str = "") -> Plot:
    """Each optimiser's cost-rate as its run goes on."""
    series = [
        Series(name, np.linspace(0, 100, len(trace)), trace, "steps")
        for name, trace in traces.items()
    ]
    return Plot("Share of the run's steps (%)", y_title, series, title)
