"""Each printed row as a scenario whose `[policy]` holds the printed decisions.

The CSV files keep each paper's notation and its printed digits. Lists in a cell are separated by
spaces, and teams are numbered from 1.
"""

import csv
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

from policies.core.errors import InputError, suggest
from policies.models.sources import SOURCES
from policies.scenario import Scenario, load, preset

Printed = Mapping[str, str]


@dataclass(frozen=True)
class Case:
    """One row of a printed table."""

    file: str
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


def _monitored(row: Printed) -> dict[str, Any]:
    """The thesis does not print its learned rule, so the first warning stands in for it."""
    base = preset("condition")
    parameters = base.parameters.faster(float(row["speed"])).to_dict()
    for item in parameters["indicators"]:
        item |= {key: round(item[key], 9) for key in ("drift", "volatility")}
    policy = {"stop_above": [item["warning"] for item in parameters["indicators"]]}
    return base.to_dict() | {"parameters": parameters, "policy": policy}


class Table(NamedTuple):
    """How to read one file."""

    source: str
    number: str
    """The table's number, where the rows do not carry their own."""
    read: Callable[[Printed], dict[str, Any]]
    decisions: tuple[str, ...]
    """The columns that hold the printed policy."""


FILES = {
    "alotaibi-2023-table2": Table("alotaibi-2023", "2", _alotaibi_random, ("S", "T")),
    "alotaibi-2023-table3": Table("alotaibi-2023", "3", _alotaibi_fixed, ("S", "T")),
    "adele-2025-table5": Table("adele-2025", "5", _adele, ("S", "T")),
    "rico-2025-tables3-11": Table("rico-2025", "", _rico, ("K", "delta", "T")),
    "lima-2025-tables4-9": Table("lima-2025", "", _lima, ("times", "teams", "T")),
    "aribisala-2023-table13": Table("aribisala-2023", "13", _aribisala, ("K", "D", "M", "S", "T")),
    "aribisala-2023-tables9-10": Table("aribisala-2023", "", _monitored, ()),
}


@cache
def cases_in(file: str) -> tuple[Case, ...]:
    """The rows of one of `FILES`."""
    source, number, read, _ = FILES[file]
    text = (files("policies.published") / "tables" / f"{file}.csv").read_text("utf-8")
    cases = []
    for printed in csv.DictReader(text.splitlines()):
        table, row = printed.get("table", number), printed.get("row") or printed["case"]
        scenario = load({**read(printed), "name": f"{source}, Table {table}, row {row}"})
        cases.append(Case(file, source, table, row, printed, scenario))
    return tuple(cases)


def cases_of(source: str | None = None) -> list[Case]:
    """The rows of one source, or of all five."""
    if source is not None and source not in SOURCES:
        raise InputError(f"'{source}' is unknown; {suggest(source, SOURCES)}", "source")
    wanted = (file for file, table in FILES.items() if source in (None, table.source))
    return [case for file in wanted for case in cases_in(file)]


def case_at(source: str, table: str, row: str) -> Case:
    """One row."""
    return cases_of(source)[find_case(source, table, row)]


def find_case(source: str, table: str | None, row: str | None) -> int:
    """The position of a row among its source's; the first, where the table or row is not given."""
    found = list(enumerate(cases_of(source)))
    for name, wanted in (("table", table), ("row", row)):
        known = dict.fromkeys(getattr(case, name) for _, case in found)
        if wanted is not None and wanted not in known:
            raise InputError(f"there is no {name} '{wanted:.40}'; choose from {', '.join(known)}")
        found = [(place, case) for place, case in found if wanted in (None, getattr(case, name))]
    return found[0][0]
