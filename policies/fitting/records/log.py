"""An event log as lives: each renewal of a unit ends one life and begins the next."""

import numpy as np
import pandas as pd

from policies.fitting.lives import (
    DEFECT,
    FAILURE,
    FOUND_FAILED,
    GOOD,
    INSTALLED,
    REPLACED,
    RUNNING,
)
from policies.fitting.notes import counted
from policies.fitting.records.endings import closed
from policies.fitting.records.names import unified, with_units
from policies.fitting.records.rows import Rows
from policies.fitting.records.window import Window
from policies.tables.table import name_rows

_GRAVEST_FIRST = (FAILURE, FOUND_FAILED, DEFECT, REPLACED, GOOD)
_RENEWALS = _GRAVEST_FIRST[:-1]


def read_log(rows: Rows, window: Window) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The lives, and the good inspections with the `life` and `age` of each."""
    role = "date" if window.dated else "time"
    event = rows.events("event")
    assets = unified(rows.table.cells[rows.named["asset"]])
    every_row = pd.DataFrame({"asset": assets, "time": rows.times(role)[role]})
    log = every_row.loc[rows.index].assign(event=event)
    late = window.is_after(log["time"])
    rows.reject_unknown("event", event[~late])
    kind = "a date; plain numbers need a time column" if window.dated else "a number"
    empty = rows.text(role) == ""
    rows.reject_cells(empty, role, "is empty")
    rows.reject_cells(log["time"].isna() & ~empty, role, f"is not {kind}")
    rows.reject((log["asset"] == "") & ~late, "the asset is not named")
    log = with_units(rows.settle(log), rows)

    # Whoever gives each unit its beginning and its end has stated every life, however short.
    stated = all(
        log["unit"][log["event"] == end].nunique() == log["unit"].nunique()
        for end in (INSTALLED, RUNNING)
    )
    late = window.is_after(log["time"])
    cut_short = log["unit"][late]
    if window.until is not None:
        rows.remove(late, f"after {window.show(window.until)}, when the records end")
    log = rows.settle(log)
    log = log.assign(day=np.floor(log["time"]) if window.dated and not stated else log["time"])
    log = _one_event_a_day(_checked(log, rows), rows, window, stated)
    may_be_open = cut_short if stated else log["unit"]
    lives, goods = _lives(closed(log, may_be_open, every_row, rows, window), rows, window.scale)
    if stated and window.dated:
        _note_brief(lives, rows, window)
    lives = window.entered(lives, rows)
    entry = goods["life"].map(lives.set_index("life")["entry_age"])
    return lives, goods[goods["age"] >= entry]


def _checked(log: pd.DataFrame, rows: Rows) -> pd.DataFrame:
    """Nothing precedes a unit's first installation, unless that one follows a renewal."""
    first = log["day"].where(log["event"] == INSTALLED).groupby(log["unit"]).transform("min")
    renewed = (log["day"] == first) & log["event"].isin(_RENEWALS)
    early = (log["day"] < first) & ~renewed.groupby(log["unit"]).transform("any")
    rows.reject(early, "the event comes before the asset was installed")
    rows.note(
        renewed & (log["event"] != REPLACED),
        "the first installation is on the same day and is taken to follow it, for else the age "
        "would be zero",
    )
    return rows.settle(log)


def _one_event_a_day(log: pd.DataFrame, rows: Rows, window: Window, stated: bool) -> pd.DataFrame:
    """Of a unit's orders on one day, the gravest stands."""
    order = (*_GRAVEST_FIRST, RUNNING, INSTALLED)
    log = log.assign(rank=log["event"].map({event: n for n, event in enumerate(order)}))
    log = log.sort_values(["unit", "day", "rank", "time"], kind="stable")
    days = log.groupby(["unit", "day"], sort=False)
    gravest, event = days["event"].transform("first"), log["event"]
    repeated = event.isin(_GRAVEST_FIRST) & (days.cumcount() > 0)
    if stated:
        repeated &= (event != GOOD) | (gravest != REPLACED)
    if repeated.any():
        when = "on one day" if window.dated and not stated else "at one time"
        found = log.index[repeated].unique()
        rows.notes.append(
            f"Several orders for one unit {when} are one event, the gravest of them. That removed "
            f"{counted(len(found), 'order')}: {name_rows(found)}."
        )
    log["time"] = log["time"].mask(event == RUNNING, days["time"].transform("max"))
    log = log[~repeated & ~((event == INSTALLED) & gravest.isin(_RENEWALS))]
    return log.sort_values(["unit", "time", "event"], kind="stable")


def _lives(log: pd.DataFrame, rows: Rows, scale: float) -> tuple[pd.DataFrame, pd.DataFrame]:
    unit, event = log["unit"], log["event"]
    renews = event.isin([*_RENEWALS, INSTALLED])
    start = log["time"].where(renews).groupby(unit).ffill().groupby(unit).shift()
    opens = event.where(renews).groupby(unit).first().reindex(unit.unique())
    if unknown := int((opens != INSTALLED).sum()):
        lost = start.isna() & (event != INSTALLED) & ~log["added"]
        rows.notes.append(
            f"The age of {counted(unknown, 'unit')} with no installation is unknown until the "
            "first renewal, so the time before that is left out, with "
            f"{counted(int(lost.sum()), 'event')}."
        )

    # An installation after the end of observation starts a new life, and ends no other.
    resumed = (event == INSTALLED) & (event.groupby(unit).shift() == RUNNING)
    life = (renews.shift(fill_value=True) | (unit.diff() != 0)).cumsum()
    log = log.assign(start=start, age=(log["time"] - start) * scale, life=life)
    log = log[(log["age"] > 0) & ~resumed]
    event, last = log["event"], ~log["life"].duplicated(keep="last")
    good = log["age"].where(event == GOOD, 0.0).groupby(log["life"]).transform("max")
    rows.note(event == INSTALLED, "a new installation was taken to replace the earlier component")
    rows.note((event == RUNNING) & ~last, "later events show that observation went on")
    lives = log.assign(outcome=event.replace(INSTALLED, REPLACED), last_good=good, count=1.0)[last]
    label = lives["asset"] + (" · " + lives["part"]).where(lives["part"] != "", "")
    return lives.assign(label=label), log.loc[event == GOOD, ["life", "age"]]


def _note_brief(lives: pd.DataFrame, rows: Rows, window: Window) -> None:
    """Among long lives, one that ends on the day that it began is probably a repeated order."""
    if lives["age"].median() > 30 * window.scale:
        rows.note(
            (np.floor(lives["start"]) == np.floor(lives["time"]))
            & lives["outcome"].isin(_RENEWALS),
            "a life ends on the day that it began, and is counted; remove a repeated row",
        )
