"""`wellkept compare`."""

import tomllib
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

import policies
from policies.analysis.comparison.alternatives import open_questions
from policies.cli.common import (
    Columns,
    DateOrder,
    Decimal,
    Json,
    ScenarioFile,
    Seed,
    Sheet,
    pairs,
    print_pairs,
    print_table,
    progress_bar,
)
from policies.cli.fit import DefectLaw, DelayLaw, Events, Shape, WarningTime
from policies.core.errors import InputError
from policies.core.files import check_writable, write_whole
from policies.core.results import to_json
from policies.present.study import Study
from policies.tables.export import to_xlsx


def compare(
    scenario: ScenarioFile,
    extra: Annotated[
        list[str] | None,
        typer.Option(help="NAME=VALUE for a parameter that only another policy needs. Repeatable."),
    ] = None,
    ranges: Annotated[
        list[str] | None,
        typer.Option("--range", help="PARAMETER=LOW:HIGH for an uncertain one. Repeatable."),
    ] = None,
    records: Annotated[
        Path | None, typer.Option(help="Take the laws and their uncertainty from these records.")
    ] = None,
    draws: Annotated[int, typer.Option(help="Plausible cases, for the uncertainty.")] = 200,
    years: Annotated[int | None, typer.Option(help="Add a budget for so many years.")] = None,
    assets: Annotated[int | None, typer.Option(help="Add a budget for so many assets.")] = None,
    discount_rate: Annotated[float, typer.Option(help="Per year, for the budget.")] = 0.05,
    ages: Annotated[Literal["new", "mixed"], typer.Option(help="As the budget begins.")] = "new",
    units_per_year: Annotated[
        float | None, typer.Option(help="Time units in a year, such as running hours.")
    ] = None,
    report: Annotated[Path | None, typer.Option(help="Write an HTML report here.")] = None,
    xlsx: Annotated[Path | None, typer.Option(help="Write the tables to this workbook.")] = None,
    defect: DefectLaw = None,
    delay: DelayLaw = None,
    shape: Shape = None,
    warning_time: WarningTime = None,
    column: Columns = None,
    event: Events = None,
    decimal: Decimal = None,
    date_order: DateOrder = None,
    sheet: Sheet = None,
    seed: Seed = 0,
    json: Json = False,
) -> None:
    """Rank every policy that applies to an asset, beside today's.

    The options from --defect to --sheet are those of `fit`, and apply to --records.
    """
    problem, fitted = policies.load(scenario), None
    given = {name: _value(text) for name, text in pairs(extra, "--extra").items()}
    spans = {name: _span(text) for name, text in pairs(ranges, "--range").items()}
    for path in filter(None, (report, xlsx)):
        check_writable(path, inputs=filter(None, (scenario, records)))
    reading: dict[str, Any] = {
        **{"defect": defect, "delay": delay, "shape": shape, "warning_time": warning_time},
        **{"columns": pairs(column, "--column"), "events": pairs(event, "--event")},
        **{"decimal": decimal, "date_order": date_order, "sheet": sheet},
    }
    if records:
        fitted = policies.fit(records, unit=problem.time_unit or None, **reading)
        problem = fitted.apply(problem)
    elif any(reading.values()):
        raise InputError("is needed with the options for reading and fitting", "--records")

    with progress_bar("Comparing") as progress:
        found = policies.compare(
            problem, extra=given, units_per_year=units_per_year, progress=progress
        )
    risk = forecast = None
    source = fitted if fitted and fitted.has_spread else None
    if source or spans:
        with progress_bar("Weighing the uncertainty") as progress:
            risk = policies.uncertainty(
                found, fit=source, ranges=spans, draws=draws, seed=seed, progress=progress
            )
    if years is not None or assets is not None:
        forecast = policies.budget(
            found.recommended.scenario,
            years=10 if years is None else years,
            assets=1 if assets is None else assets,
            discount_rate=discount_rate,
            ages=ages,
            units_per_year=units_per_year,
            seed=seed,
        )

    study = Study(found, risk, forecast, fitted.notes if fitted else ())
    if report:
        from policies.present.report import html_report

        write_whole(report, html_report(study))
    if xlsx:
        write_whole(xlsx, to_xlsx(study.sheets()))
    if json:
        print(to_json({**found.to_dict(), "fit": fitted, "uncertainty": risk, "budget": forecast}))
    else:
        _print(study)


def _value(text: str) -> Any:
    """A value as a scenario file would write it; a bare word is text."""
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except (tomllib.TOMLDecodeError, RecursionError):
        return text


def _span(text: str) -> tuple[float, float]:
    try:
        low, high = map(float, text.split(":"))
    except ValueError:
        raise InputError(f"write PARAMETER=LOW:HIGH (got '{text}')", "ranges") from None
    return low, high


def _print(study: Study) -> None:
    comparison = study.comparison
    print(f"{comparison.recommended.advice}\n{study.verdict()}\n")
    rows = study.ranking()
    advice = [(row["Policy"], row.pop("What to do")) for row in rows]
    print_table(rows)
    print_pairs(advice, "What to do")
    print_pairs(comparison.left_out.items(), "Left out")
    known = {name for option in comparison.options for name, _ in option.scenario.parameters}
    if unasked := [name for name in open_questions(comparison.scenario) if name not in known]:
        print(f"  With --extra you can add: {', '.join(unasked)}.")
    for lines, table in ((study.confidence(), study.prospects()), (study.outlook(), study.years())):
        if lines:
            print("", *lines, "", sep="\n")
            print_table(table)
    for note in (*comparison.notes, *study.fit_notes):
        print(f"\n{note}")
