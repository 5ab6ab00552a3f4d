"""Each printed row as a scenario whose `[policy]` holds the printed decisions.

The CSV files keep each paper's notation and its printed digits. Lists in a cell are separated by
spaces, and teams are numbered from 1.
"""

import csv
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

from policies.scenario import Scenario, load, preset

Printed = Mapping[str, str]


@dataclass(frozen=True)
class Case:
    """One row of a printed table."""

    source: str
    table: str
    row: str
    printed: Printed
    scenario: Scenario


def _exponential(mean: float) -> dict[str, Any]:
    return {"distribution": "exponential", "mean": mean}


def _window(row: Printed, defect: Any, delay: Any, rate: float) -> dict[str, Any]:
    return {
        "model": "opportunistic",
        "time_unit": "year",
        "parameters": {
            "defect": defect,
            "delay": delay,
            "opportunity_rate": rate,
            "cost_opportunity": row["c_O"],
            "cost_inspection": row["c_I"],
            "cost_preventive": row["c_P"],
            "cost_failure": row["c_F"],
        },
        "policy": {"window_start": row["S"], "inspect_by": row["T"]},
    }


def _alotaibi_random(row: Printed) -> dict[str, Any]:
    defect, delay = (_exponential(float(row[key])) for key in ("mean_X", "mean_H"))
    return _window(row, defect, delay, 1 / float(row["mean_Z"]))


def _alotaibi_fixed(row: Printed) -> dict[str, Any]:
    defect, delay = ({"distribution": "fixed", "value": row[key]} for key in ("x", "h"))
    return _window(row, defect, delay, 1 / float(row["mean_Z"]))


def _adele(row: Printed) -> dict[str, Any]:
    defect, delay = (_exponential(1 / float(row[key])) for key in ("rate_X", "rate_H"))
    data = _window(row, defect, delay, float(row["rate_Z"]))
    data["parameters"] |= {"default_probability": row["p"], "default_rule": "published"}
    return data | {"model": "defaulting", "bounds": {"inspect_by": [0, 2]}}


def _mixture(row: Printed) -> dict[str, Any]:
    keys = ("weak_share", "weak_scale", "weak_shape", "strong_scale", "strong_shape")
    return {"distribution": "weibull_mixture", **{key: row[key] for key in keys}}


def _schedule(count: str, interval: str, age: str) -> dict[str, float]:
    """Printed decisions, with the interval cut where rounding puts the last inspection too late."""
    policy = {"inspections": int(count), "replace_at": float(age)}
    return (
        policy | {"interval": min(float(interval), float(age) / int(count))}
        if int(count)
        else policy
    )


def _rico(row: Printed) -> dict[str, Any]:
    return {
        "model": "hybrid",
        "parameters": {
            "defect": _mixture(row),
            "delay": _exponential(1 / float(row["rate_H"])),
            "cost_inspection": row["c_I"],
            "cost_preventive": row["c_P"],
            "cost_failure": row["c_F"],
            "shock_rate": row["shock_rate"],
            "cost_defective_wear": row["c_DN"],
            "cost_defective_shock": row["c_DC"],
        },
        "policy": _schedule(row["K"], row["delta"], row["T"]),
    }


def _lima(row: Printed) -> dict[str, Any]:
    keys = ("false_positive", "false_negative", "cost_inspection", "cost_hire")
    columns = (row[key].split() for key in ("false_positive", "false_negative", "c_I", "c_H"))
    return {
        "model": "teams",
        "parameters": {
            "defect": _mixture(row),
            "delay": _exponential(1 / float(row["rate_H"])),
            "cost_preventive": row["c_R"],
            "cost_failure": row["c_F"],
            "teams": [
                {"name": f"Team {number}", **dict(zip(keys, values, strict=True))}
                for number, values in enumerate(zip(*columns, strict=True), 1)
            ],
        },
        "policy": {
            "times": row["times"].split(),
            "teams": [f"Team {number}" for number in row["teams"].split()],
            "replace_at": row["T"],
        },
    }


def _aribisala(row: Printed) -> dict[str, Any]:
    """The durations and the number of duty pumps are the base case's in every row."""
    data = preset("standby").to_dict()
    data["parameters"] |= {
        "defect": _mixture(row),
        "delay": _exponential(1 / float(row["L"])),
        "cost_inspection": row["c_I"],
        "cost_preventive": row["c_R"],
        "cost_failure": row["c_F"],
        "cost_opportunity": row["c_O"],
        "cost_unmet_demand": row["c_UD"],
    }
    spare = {"window_start": row["S"], "spare_replace_at": row["T"]}
    return data | {"policy": {**_schedule(row["K"], row["D"], row["M"]), **spare}}


# File name: source, table number where the rows do not carry one, and how to read a row.
FILES: dict[str, tuple[str, str, Callable[[Printed], dict[str, Any]]]] = {
    "alotaibi-2023-table2": ("alotaibi-2023", "2", _alotaibi_random),
    "alotaibi-2023-table3": ("alotaibi-2023", "3", _alotaibi_fixed),
    "adele-2025-table5": ("adele-2025", "5", _adele),
    "rico-2025-tables3-11": ("rico-2025", "", _rico),
    "lima-2025-tables4-9": ("lima-2025", "", _lima),
    "aribisala-2023-table13": ("aribisala-2023", "13", _aribisala),
}


@cache
def cases_in(file: str) -> tuple[Case, ...]:
    """The rows of one of `FILES`."""
    source, number, read = FILES[file]
    text = (files("policies.published") / "tables" / f"{file}.csv").read_text("utf-8")
    cases = []
    for printed in csv.DictReader(text.splitlines()):
        table, row = printed.get("table", number), printed.get("row") or printed["case"]
        scenario = load({**read(printed), "name": f"{source}, Table {table}, row {row}"})
        cases.append(Case(source, table, row, printed, scenario))
    return tuple(cases)
