"""The lives that were understood, as a line for each unit with its events: data for a chart."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from policies.core.units import Units
from policies.fitting.lives import EVENTS
from policies.fitting.records.reader import Records
from policies.fitting.records.window import as_date

Moment = float | datetime.datetime
_MOST_LIVES = 3_000


@dataclass(frozen=True)
class History:
    """A line is a position in `labels`."""

    axis: str
    labels: list[str]
    units: int
    """How many lines there would be, were all shown."""
    spans: list[tuple[int, Moment, Moment]]
    """Each life's line, and from when to when it was observed."""
    marks: Mapping[str, list[tuple[int, Moment, int]]]
    """For each of `EVENTS`: the line, the time, and the row of the file."""


def history(records: Records, most: int = 30) -> History:
    """At most so many lines, spread evenly over all the units."""
    lives, window, is_log = records.frame, records.window, records.inspections is not None
    lives = lives.reset_index(names="row")
    if not is_log:
        lives = lives.sort_values(["start", "age"]).assign(unit=np.arange(len(lives)))
    units = lives["unit"].unique()
    most = max(1, min(most, len(units), _MOST_LIVES * len(units) // len(lives)))
    shown = units[np.linspace(0, len(units) - 1, most).round().astype(int)]
    lives = lives.assign(line=pd.Index(shown).get_indexer(pd.Index(lives["unit"])))
    lives = lives[lives["line"] >= 0].head(_MOST_LIVES)

    def times(frame: pd.DataFrame, age: "pd.Series[float] | float") -> list[Moment]:
        clock = frame["start"] + age / (window.scale if window else 1)
        return [as_date(time) if window and window.dated else time for time in clock]

    def marked(
        frame: pd.DataFrame, age: "pd.Series[float] | float"
    ) -> list[tuple[int, Moment, int]]:
        return list(zip(frame["line"], times(frame, age), frame["row"], strict=True))

    ends = lives.groupby("outcome")
    marks = {EVENTS[int(str(outcome))]: marked(part, part["age"]) for outcome, part in ends}
    if records.inspections is None:
        goods = lives[lives["last_good"] > 0].assign(age=lives["last_good"])
    else:
        goods = records.inspections.reset_index(names="row")
        goods = goods.merge(lives[["life", "line", "start"]], on="life").head(_MOST_LIVES)
    marks["good"] = marked(goods, goods["age"])
    if window:
        first = lives.drop_duplicates("line")
        marks["installed"] = marked(first[first["entry_age"] == 0], 0.0)
    begun, ended = times(lives, lives["entry_age"]), times(lives, lives["age"])
    clock = "Date" if window and window.dated else "Time" if window else "Age"
    return History(
        axis=clock if clock == "Date" else f"{clock} ({Units(records.time_unit).plural})",
        labels=lives.drop_duplicates("line").sort_values("line")["label"].tolist(),
        units=len(units),
        spans=list(zip(lives["line"], begun, ended, strict=True)),
        marks={event: found for event, found in marks.items() if found},
    )
