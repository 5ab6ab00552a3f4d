"""Ready-made cases for `teams`."""

from typing import Any

from policies.models.teams.spec import Team


def _teams(*rows: tuple[str, float, float, float, float]) -> list[dict[str, Any]]:
    return [dict(zip(Team.model_fields, row, strict=True)) for row in rows]


def _bearing(weak_share: float, teams: list[dict[str, Any]]) -> dict[str, Any]:
    return {
        "defect": {
            "distribution": "weibull_mixture",
            "weak_share": weak_share,
            "weak_scale": 3,
            "weak_shape": 2.5,
            "strong_scale": 18,
            "strong_shape": 5,
        },
        "delay": {"distribution": "exponential", "mean": 2},
        "cost_preventive": 1,
        "cost_failure": 10,
        "teams": teams,
    }


PRESETS: dict[str, dict[str, Any]] = {
    "Two teams (Lima 2025, Table 7)": {
        "parameters": _bearing(
            0.1, _teams(("Team 1", 0.2, 0.2, 0.02, 0), ("Team 2", 0.2, 0.3, 0.01, 0))
        ),
        "policy": {
            "times": [3.63, 10.2, 11.3, 11.91, 12.37, 12.72, 12.99],
            "teams": ["Team 1"] * 4 + ["Team 2"] * 3,
            "replace_at": 13.44,
        },
    },
    "Cheap and careful (Lima 2025, Table 4)": {
        "parameters": _bearing(
            0.1, _teams(("Cheap", 0.1, 0.2, 0.015, 0), ("Careful", 0.02, 0.04, 0.0875, 0))
        ),
    },
    "Three skill levels (Lima 2025, Table 9)": {
        "parameters": _bearing(
            0.13,
            _teams(
                ("Trainee", 0, 0.15, 0.075, 0),
                ("Regular", 0, 0.0855, 0.085, 0),
                ("Expert", 0, 0, 0.0984, 0),
            ),
        ),
    },
    "Staff or contractor, in USD and months": {
        "time_unit": "month",
        "currency": "USD",
        "parameters": {
            "defect": {"distribution": "weibull", "scale": 48, "shape": 3},
            "delay": {"distribution": "exponential", "mean": 6},
            "cost_preventive": 6000,
            "cost_failure": 40000,
            "teams": _teams(("Own staff", 0.05, 0.3, 150, 0), ("Contractor", 0.01, 0.05, 400, 200)),
        },
        "policy": {"times": [12, 24, 36], "teams": ["Own staff"] * 3, "replace_at": 48},
        "bounds": {"inspections": [0, 10]},
    },
}
