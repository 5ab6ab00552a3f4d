"""`wellkept fleet`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

import policies
from policies.cli.common import (
    Columns,
    DateOrder,
    Decimal,
    Jobs,
    Json,
    ScenarioFile,
    Sheet,
    pairs,
    print_pairs,
    print_table,
    progress_bar,
)
from policies.core.errors import InputError
from policies.core.files import check_writable, write_whole
from policies.core.results import to_json
from policies.scenario import units_of
from policies.tables.export import to_csv, to_xlsx


def fleet(
    scenario: ScenarioFile,
    register: Annotated[Path, typer.Argument(help="The asset register: CSV or xlsx.")],
    out: Annotated[
        Path | None, typer.Option(help="Write the plan to this CSV or xlsx file.")
    ] = None,
    jobs: Jobs = None,
    scheduler: Annotated[str | None, typer.Option(help="The address of a Dask scheduler.")] = None,
    column: Columns = None,
    decimal: Decimal = None,
    date_order: DateOrder = None,
    sheet: Sheet = None,
    json: Json = False,
) -> None:
    """Plan every asset in a register, starting from one scenario."""
    base = policies.load(scenario)
    if out:
        check_writable(out, inputs=(scenario, register))
    if jobs is not None and scheduler is not None:
        raise InputError("a cluster has its own workers; leave this out with --scheduler", "jobs")
    with progress_bar("Planning") as progress:
        plan = policies.fleet(
            base,
            register,
            jobs=jobs,
            scheduler=scheduler,
            columns=pairs(column, "--column"),
            decimal=decimal,
            date_order=date_order,
            sheet=sheet,
            progress=progress,
        )
    if out:
        workbook = out.suffix.lower() == ".xlsx"
        write_whole(out, to_xlsx({"Plan": plan.rows}) if workbook else to_csv(plan.rows))
    for header, why in plan.ignored_columns.items():
        print(f"Ignored the column '{header}': {why}", file=sys.stderr)
    if json:
        print(to_json(plan))
        return
    if not out:
        print_table(plan.rows)
    print(f"Planned {plan.planned:,} of {len(plan.rows):,} assets{f' in {out}' if out else ''}.")
    totals = {"Cost": plan.cost_rate, "Cost today": plan.cost_rate_today, "Saving": plan.saving}
    rate = units_of(base).money_rate
    print_pairs((label, rate(value)) for label, value in totals.items() if value is not None)
    failed = [(row["asset"], row["status"]) for row in plan.rows if row["status"] != "ok"]
    print_pairs(failed[:10], "Not planned" + " (the first ten)" * (len(failed) > 10))
    for note in plan.notes:
        print(note)
