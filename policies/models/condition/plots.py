"""Charts of a pump's readings, of its remaining time, and of training."""

from collections.abc import Mapping

import numpy as np

from policies.core.laws import Array
from policies.core.plots import Plot, Series
from policies.core.units import Units
from policies.models.condition.learning import Learned
from policies.models.condition.simulate import sample_paths
from policies.models.condition.spec import ConditionParameters, StopLevels


def path_plots(p: ConditionParameters, policy: StopLevels | None, units: Units) -> list[Plot]:
    """For each indicator, a few simulated pumps run to failure, against the limits."""
    steps, paths = sample_paths(p, 6)
    plots = []
    for position, item in enumerate(p.indicators):
        series = [
            Series("" if pump else "Simulated pumps", steps, paths[:, pump, position], "faint", 0)
            for pump in range(paths.shape[1])
        ]
        limits = {"Warning": (item.warning, 1), "Failure": (item.failure, 5)}
        if policy:
            limits["Stop level"] = (policy.stop_above[position], 2)
        series += [Series(n, steps[[0, -1]], [y, y], "line", c) for n, (y, c) in limits.items()]
        plots.append(Plot(f"Time since renewal ({units.plural})", item.name, series))
    return plots


def remaining_plot(samples: Mapping[str, Array], units: Units) -> Plot:
    """The distribution function of each simulated remaining time."""
    shares = np.linspace(0, 1, 201)
    series = [
        Series(name, np.quantile(steps, shares, method="inverted_cdf"), 100 * shares, "steps")
        for name, steps in samples.items()
    ]
    return Plot(f"Time from now ({units.plural})", "Chance that it has happened (%)", series)


def learning_plot(runs: Mapping[str, Learned]) -> Plot:
    """The mean reward as training goes on."""
    series = [Series(name, run.steps, run.rewards) for name, run in runs.items()]
    return Plot("Training steps", "Mean reward per step, with exploration and penalties", series)
