"""From a file of records to a fit."""

from collections.abc import Mapping

from policies.core.progress import Progress, silent
from policies.fitting.fit import Fit, fit_lives
from policies.fitting.records import read_lives
from policies.tables.table import File


def fit(
    records: File,
    *,
    defect: str | None = None,
    delay: str | None = None,
    shape: float | None = None,
    warning_time: float | None = None,
    unit: str | None = None,
    columns: Mapping[str, str] | None = None,
    events: Mapping[str, str] | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
    sheet: str | None = None,
    progress: Progress = silent,
) -> Fit:
    """Fit the defect and delay laws to an event log or a table of lives (a path, or its bytes).

    The laws are Weibull and exponential unless named; "best" takes the lowest AIC, and a `delay` of
    "none" fits a plain lifetime. `shape` fixes the Weibull shape, and `warning_time` the mean
    delay. `columns` maps our names to the file's headers, and `events` its words to ours.
    """
    lives = read_lives(
        records,
        unit=unit,
        columns=columns,
        events=events,
        decimal=decimal,
        date_order=date_order,
        sheet=sheet,
    )
    return fit_lives(lives, defect, delay, shape, warning_time, progress)
