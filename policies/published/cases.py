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

from policies.scenario import Scenario, load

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


# File name: source, table number where the rows do not carry one, and how to read a row.
FILES: dict[str, tuple[str, str, Callable[[Printed], dict[str, Any]]]] = {
    "alotaibi-2023-table2": ("alotaibi-2023", "2", _alotaibi_random),
    "alotaibi-2023-table3": ("alotaibi-2023", "3", _alotaibi_fixed),
    "adele-2025-table5": ("adele-2025", "5", _adele),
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
