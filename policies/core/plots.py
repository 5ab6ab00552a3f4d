"""A chart as plain data, so that the engine can describe one without importing Plotly."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any, Literal


@dataclass(frozen=True)
class Series:
    """One line or set of points. A "band" is a closed outline; one with no name has no legend."""

    name: str
    x: Collection[Any]
    y: Collection[Any]
    style: Literal["line", "steps", "faint", "points", "bars", "band"] = "line"
    colour: int | None = None
    """A position in the palette; by default, the position of the series in its plot."""


@dataclass(frozen=True)
class Plot:
    """Some series on one pair of axes."""

    x_title: str
    y_title: str
    series: Sequence[Series]
    title: str = ""
    log_x: bool = False
    y_range: tuple[float, float] | None = None
