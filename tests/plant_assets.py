"""Made-up assets like a plant's, in real money, for tests and benchmarks.

Each is a table of `[parameters]`. The costs in `BEST` come from an independent lattice of 2,400
ages, and are good to about 0.1%.
"""

import policies
from policies.models import MODELS


def _weibull(scale, shape):
    return {"distribution": "weibull", "scale": scale, "shape": shape}


def _exponential(mean):
    return {"distribution": "exponential", "mean": mean}


def _asset(defect, delay, inspection, preventive, failure, visits=0, on_visit=None):
    on_visit = inspection if on_visit is None else on_visit
    return {
        "defect": defect,
        "delay": delay,
        "cost_inspection": inspection,
        "cost_preventive": preventive,
        "cost_failure": failure,
        "opportunity_rate": visits,
        "cost_opportunity": on_visit,
        "cost_trip": inspection - on_visit,
    }


def _with_teams(defect, delay, preventive, failure, *teams):
    keys = ("false_positive", "false_negative", "cost_inspection", "cost_hire")
    return {
        "defect": defect,
        "delay": delay,
        "cost_preventive": preventive,
        "cost_failure": failure,
        "teams": [
            {"name": f"Team {number}", **dict(zip(keys, team, strict=True))}
            for number, team in enumerate(teams, 1)
        ],
    }


ASSETS = {
    "well-head": _asset(_exponential(2), _exponential(1), 0.5, 1, 5, 1, 0.2),
    "gearbox": _asset(_weibull(120, 3.5), _weibull(9, 2), 1200, 60_000, 300_000),
    "bearing": _asset(_weibull(48, 2), _weibull(4.5, 3), 300, 6000, 40_000),
    "seal": _asset(_weibull(65, 3), _exponential(2), 150, 6000, 30_000),
    "valve": _asset(_weibull(96, 2), _exponential(12), 900, 3000, 20_000, 0.25, 100),
    "borehole": _asset(_weibull(36, 2.5), _exponential(8.4), 2500, 7000, 45_000, 0.15, 400),
}
"""In months, except for the well-head, which is in years."""

BEST = {
    "well-head": 1.363,
    "gearbox": 871.2,
    "bearing": 273.8,
    "seal": 245.5,
    "valve": 93.04,
    "borehole": 552.7,
}
"""The cost-rate of the best policy of any shape."""

REGULATED = {
    "vessel": _asset(_weibull(2500, 4.2), _exponential(56), 650, 10_000, 90_000, 0.0001),
    "hoist": _asset(_weibull(4000, 2.1), _exponential(351), 600, 3000, 27_000, 0.0001),
    "boiler": _asset(_weibull(1500, 3.8), _exponential(47), 1180, 10_000, 100_000, 0.0001),
}
"""In days."""

GAPS = {"vessel": 365, "hoist": 365, "boiler": 180}
"""The regulator's longest gap."""

WITH_TEAMS = {
    "long life": _with_teams(
        _weibull(900, 1.3), _weibull(45, 3), 5000, 70_000, (0.002, 0.1, 80, 0), (0, 0.02, 300, 0)
    ),
    "hired team": _with_teams(
        _weibull(60, 2),
        _weibull(3, 3),
        6000,
        50_000,
        (0.005, 0.15, 100, 0),
        (0.001, 0.03, 260, 500),
    ),
    "no ageing": _with_teams(_exponential(40), _weibull(3, 3.5), 2000, 30_000, (0.01, 0.05, 90, 0)),
    "fixed warning": _with_teams(
        _exponential(1000), {"distribution": "fixed", "value": 60}, 3000, 20_000, (0, 0, 500, 0)
    ),
}
"""For `teams`, each with a steady warning."""

CHEAPEST_WITH_TEAMS = {
    "long life": 13.576,
    "hired team": 237.87,
    "no ageing": 146.52,
    "fixed warning": 11.245,
}

MONITORED = {
    "slow drift": (0.02, 0.15, 60_000),
    "dear failure": (0.02, 0.15, 40_000_000),
    "long run": (0.00012, 0.004, 60_000),
}
"""For `condition`: the drift, the volatility and the cost of a failure. See `monitored`."""


def monitored(name):
    """The scenario of an asset in `MONITORED`."""
    drift, volatility, failure = MONITORED[name]
    levels = {"start": 2, "warning": 4.5, "failure": 11.2}
    moves = {"drift": drift, "volatility": volatility, "variance_rate": 1}
    return policies.load(
        {
            "model": "condition",
            "name": name,
            "parameters": {
                "indicators": [{"name": "vibration", **levels, **moves}],
                "cost_energy": 0,
                "cost_needless_stop": 0,
                "cost_preventive": 4000,
                "cost_failure": failure,
            },
        }
    )


def plant(name, model, *, bounds=None, targets=None, **changes):
    """The scenario of an asset under a model, which is given the parameters that it takes."""
    asset = (ASSETS | REGULATED | WITH_TEAMS)[name]
    taken = MODELS[model].parameters.model_fields
    unit = "year" if name == "well-head" else "day" if name in REGULATED else "month"
    return policies.load(
        {
            "model": model,
            "name": name,
            "time_unit": unit,
            "parameters": {key: value for key, value in asset.items() if key in taken} | changes,
            "bounds": bounds or {},
            "targets": targets or {},
        }
    )
