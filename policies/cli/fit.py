"""`wellkept fit`."""

from pathlib import Path
from typing import Annotated

import typer

import policies
from policies.cli.common import (
    Columns,
    DateOrder,
    Decimal,
    Json,
    Sheet,
    pairs,
    print_pairs,
    print_table,
    progress_bar,
)
from policies.core.laws import Law
from policies.core.results import to_json
from policies.core.units import Units, number

DefectLaw = Annotated[
    str | None,
    typer.Option(
        help="weibull (the default), exponential, gamma, lognormal, weibull_mixture or best."
    ),
]
DelayLaw = Annotated[
    str | None,
    typer.Option(help="exponential (the default), weibull, gamma, lognormal, best or none."),
]
Shape = Annotated[float | None, typer.Option(help="Fix the Weibull shape.")]
WarningTime = Annotated[float | None, typer.Option(help="Fix the mean warning time.")]
Events = Annotated[
    list[str] | None,
    typer.Option("--event", help="THEIRS=OURS, such as broke=failure. Repeat it for each word."),
]


def fit(
    records: Annotated[Path, typer.Argument(help="An event log or a table of lives: CSV or xlsx.")],
    defect: DefectLaw = None,
    delay: DelayLaw = None,
    unit: Annotated[
        str | None, typer.Option(help="The time unit. Dates are turned into years by default.")
    ] = None,
    shape: Shape = None,
    warning_time: WarningTime = None,
    column: Columns = None,
    event: Events = None,
    decimal: Decimal = None,
    date_order: DateOrder = None,
    sheet: Sheet = None,
    json: Json = False,
) -> None:
    """Estimate the time to a defect and the warning time from records."""
    with progress_bar("Fitting") as progress:
        fitted = policies.fit(
            records,
            defect=defect,
            delay=delay,
            shape=shape,
            warning_time=warning_time,
            unit=unit,
            columns=pairs(column, "--column"),
            events=pairs(event, "--event"),
            decimal=decimal,
            date_order=date_order,
            sheet=sheet,
            progress=progress,
        )
    if json:
        print(to_json(fitted))
        return
    counts = ", ".join(f"{count:,} {name}" for name, count in fitted.lives.items() if count)
    print(f"Read {sum(fitted.lives.values()):,} lives: {counts}.")
    print(f"\nFor a scenario's [parameters], in {Units(fitted.time_unit).plural}:")
    print(f"  defect = {_inline(fitted.defect)}\n  delay = {_inline(fitted.delay)}")
    intervals = (
        (p, f"{number(low)} to {number(high)}") for p, (low, high) in fitted.intervals.items()
    )
    print_pairs(intervals, "95% confidence intervals")
    print()
    if fitted.candidates:
        print_table([candidate.to_dict() for candidate in fitted.candidates])
    print("", *fitted.notes, sep="\n")


def _inline(law: Law) -> str:
    parts = (f'{k} = "{v}"' if isinstance(v, str) else f"{k} = {v:.5g}" for k, v in law)
    return f"{{ {', '.join(parts)} }}"
