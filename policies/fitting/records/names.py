"""Which asset, component and group each row is about."""

import pandas as pd

from policies.fitting.lives import GOOD, INSTALLED, RUNNING
from policies.fitting.notes import counted
from policies.fitting.records.rows import Rows

_MOST_COPIES = 2_000_000


def unified(text: "pd.Series[str]") -> "pd.Series[str]":
    """Names that differ only in letter case or spacing, all in their commonest spelling."""
    counts = text.value_counts()
    spelling: dict[str, str] = {}
    same = {name: " ".join(name.casefold().split()) for name in map(str, counts.index)}
    for name, _ in sorted(counts.items(), key=lambda item: (-item[1], item[0])):
        spelling.setdefault(same[str(name)], str(name))
    return text.map({name: spelling[folded] for name, folded in same.items()}).astype("str")


def groups_of(rows: Rows) -> "pd.Series[str]":
    """Each row's group; empty if the records are fitted as one."""
    if rows.by is None:
        return pd.Series("", rows.index, dtype="str")
    return unified(rows.table.cells[rows.by][rows.index])


def with_units(log: pd.DataFrame, rows: Rows) -> pd.DataFrame:
    """A log with each row's `part`, `group` and `unit`: the number of what has lives of its own."""
    log = log.assign(group=groups_of(rows), part=_parts(log, rows))
    is_part = rows.by is not None and rows.by == rows.named.get("component")
    if rows.by and not is_part:
        values = log["group"].where(log["group"] != "").groupby([log["asset"], log["part"]])
        kinds = values.transform("nunique")
        log["group"] = log["group"].mask(kinds == 1, values.transform("first"))
        if (kinds > 1).any():
            rows.notes.append(
                f"Some assets have rows under several values of '{rows.by}'. Each value is taken "
                "as a component with lives of its own, which the others' events do not renew."
            )
            if is_part := "component" not in rows.named:
                log["part"] = log["group"]
    whole = (log["part"] == "") & bool((log["part"] != "").any())
    shared = whole & log["event"].isin([INSTALLED, GOOD, RUNNING])
    if not is_part:
        rows.reject(whole & ~shared, "the component is not named")
    log = rows.settle(_spread(log, shared, rows))
    if is_part:
        log = log.assign(group=log["part"])
    return log.assign(unit=log.groupby(["asset", "part", "group"], sort=True).ngroup())


def _parts(log: pd.DataFrame, rows: Rows) -> "pd.Series[str] | str":
    if "component" not in rows.named:
        return ""
    parts, header = unified(rows.text("component")), rows.named["component"]
    unnamed = (parts == "") & ~log["event"].isin([INSTALLED, GOOD, RUNNING])
    if unnamed.any() and "component" not in rows.mapping.columns and rows.by != header:
        del rows.named["component"]  # Nobody asked for it, and it may be only a remark.
        return ""
    return parts


def _spread(log: pd.DataFrame, shared: "pd.Series[bool]", rows: Rows) -> pd.DataFrame:
    """A row about a whole asset becomes a row for each of its components."""
    if not shared.any():
        return log
    own = log.loc[log["part"] != "", ["asset", "part"]].drop_duplicates()
    parts, assets = own[["part"]].drop_duplicates(), log[["asset"]].drop_duplicates()
    # A component that never failed has no row of its own, yet its time in service counts.
    alike = len(own) > len(parts) and len(parts) * int(shared.sum()) < _MOST_COPIES
    pairs = assets.merge(parts, how="cross") if alike else own
    copies = log[shared].drop(columns="part").reset_index(names="row")
    copies = copies.merge(pairs, on="asset", how="left").fillna({"part": ""}).set_index("row")
    rows.notes.append(
        f"Taken to hold for every component of the asset: {counted(int(shared.sum()), 'row')} "
        "that name none."
        + (f" Each asset is taken to have all {counted(len(parts), 'component')}." * alike)
    )
    return pd.concat([log[~shared], copies])
