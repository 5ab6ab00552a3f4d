"""When the records begin and end, and what that does to the lives in them."""

import datetime
import math
import re
from dataclasses import dataclass

import pandas as pd

from policies.core.errors import InputError, suggest
from policies.core.units import PER_YEAR, Units, number
from policies.fitting.lives import DEFECT, FAILURE, FOUND_FAILED
from policies.fitting.notes import counted
from policies.fitting.records.mapping import RecordMapping
from policies.fitting.records.rows import Rows
from policies.tables.table import Table
from policies.tables.values import dates

LAST = "last"
FAULTS = (DEFECT, FAILURE, FOUND_FAILED)
_EPOCH = datetime.datetime(1970, 1, 1)
_MOMENT = 1e-9


def as_date(days: float) -> datetime.datetime:
    """The date so many days after 1970 began."""
    return _EPOCH + datetime.timedelta(seconds=round(86_400 * days))


@dataclass(frozen=True)
class Window:
    """The period of the records, in days since 1970 if they are `dated`."""

    dated: bool
    unit: str
    scale: float
    """How many of `unit` make one step of the clock."""
    since: float | None
    until: float | None
    own_ends: bool
    """Each asset's records end at its own last row."""

    @classmethod
    def of(cls, mapping: RecordMapping, dated: bool) -> "Window":
        """The period that a mapping gives."""
        unit, scale = mapping.unit or "", 1.0
        if dated:
            unit = Units(unit or "year").singular
            if unit not in PER_YEAR:
                raise InputError(f"dates need a calendar unit; {suggest(unit, PER_YEAR)}", "unit")
            scale = PER_YEAR[unit] / PER_YEAR["day"]
        own_ends = (mapping.until or "").strip().casefold() == LAST
        since, until = (
            _moment(text.strip(), name, dated, mapping.date_order) if text else None
            for name, text in (("since", mapping.since), ("until", not own_ends and mapping.until))
        )
        if since is not None and until is not None and since >= until:
            raise InputError("the records must begin before they end", "since")
        return cls(dated, unit, scale, since, until, own_ends)

    def show(self, time: float) -> str:
        """A moment as the user would write it."""
        return f"{as_date(time):%Y-%m-%d}" if self.dated else number(time, 6)

    def is_after(self, time: "pd.Series[float]") -> "pd.Series[bool]":
        """Which times lie past the end. A date includes its whole day."""
        if self.until is None:
            return time > math.inf
        whole_day = self.dated and self.until.is_integer()
        return time >= self.until + 1 if whole_day else time > self.until

    def entered(self, lives: pd.DataFrame, rows: Rows) -> pd.DataFrame:
        """The lives that reach into the period, each with its age when the period began."""
        if self.since is None:
            return lives.assign(entry_age=0.0)
        entry = ((self.since - lives["start"]) * self.scale).clip(lower=0)
        slack = _MOMENT * self.scale
        seen = lives["age"] > entry + lives["outcome"].isin(FAULTS).map(
            {True: -slack, False: slack}
        )
        entry = entry.clip(upper=lives["age"] * (1 - _MOMENT))
        rows.notes.append(
            f"The records begin at {self.show(self.since)}. That leaves out "
            f"{counted(int((~seen).sum()), 'life')} that ended earlier, and "
            f"{int((seen & (entry > 0)).sum()):,} that began earlier enter at their age then."
        )
        last_good = lives["last_good"].where(lives["last_good"] >= entry, 0.0)
        return lives.assign(entry_age=entry, last_good=last_good)[seen]


def _moment(text: str, name: str, dated: bool, order: str | None) -> float:
    if not dated:
        try:
            if math.isfinite(value := float(text)):
                return value
        except ValueError:
            pass
        raise InputError(f"must be a number, as the times are (got '{text:.40}')", name)
    if re.fullmatch(r"\d{4}", text):
        text += "-01-01" if name == "since" else "-12-31"
    try:
        stamp = dates(Table(pd.DataFrame({name: [text]}, dtype="str")), name, order).iloc[0]
    except InputError:
        stamp = None
    if stamp is None or pd.isna(stamp):
        last = f", or {LAST}" * (name == "until")
        raise InputError(f"write the date as 2024-12-31{last} (got '{text:.40}')", name)
    return (stamp - pd.Timestamp(0)) / pd.Timedelta(days=1)
