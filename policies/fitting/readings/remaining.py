"""How long each asset has left, from its latest readings."""

import math
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np

from policies.core.progress import Progress, tracked
from policies.fitting.readings.reader import Readings
from policies.fitting.readings.wear import Wear
from policies.models.condition.outlook import wait_for

_Z = 1.644854
_STEPS = 200
"""Time is cut into at least so many steps, as a failure does not wait for a reading."""
_MANY = 200
"""With more assets than this, the distance to failure is rounded by up to 1%, to share work."""


def remaining_lives(
    readings: Readings, wears: Sequence[Wear], progress: Progress
) -> list[dict[str, Any]]:
    """A row for each asset, soonest first: the median time to failure, and a 90% interval.

    The interval is that of the process, widened on a logarithmic scale by the doubt in the drift.
    """
    lasts = [_last(wear) for wear in wears]

    @cache
    def life(rooms: tuple[float | None, ...]) -> tuple[float, float, float]:
        own = [(w, room) for w, room in zip(wears, rooms, strict=True) if room is not None]
        soonest, room = min(own, key=lambda pair: pair[1] / abs(pair[0].indicator.drift))
        if room <= 0:
            return 0.0, 0.0, 0.0
        mean = room / abs(soonest.indicator.drift)
        step = 2.0 ** math.floor(math.log2(mean / _STEPS))
        wait = wait_for([w.indicator for w, _ in own], [room for _, room in own], step)
        low, middle, high = (max(wait.quantile(share), step) for share in (0.05, 0.5, 0.95))
        down, up = (math.hypot(math.log(e / middle), _Z * soonest.doubt) for e in (low, high))
        return middle, middle * math.exp(-down), middle * math.exp(min(up, 50))

    rows = []
    for asset in tracked(sorted(set().union(*lasts)), progress):
        latest = {w.indicator.name: last.get(asset) for w, last in zip(wears, lasts, strict=True)}
        rooms = [
            None if seen is None else wear.indicator.direction * (wear.indicator.failure - seen[1])
            for wear, seen in zip(wears, latest.values(), strict=True)
        ]
        if len(readings.assets) > _MANY:
            rooms = [r if not r or r < 0 else 1.02 ** round(math.log(r, 1.02)) for r in rooms]
        times = (float(f"{time:.3g}") for time in life(tuple(rooms)))
        row: dict[str, Any] = {"asset": readings.assets[asset]}
        row["last_read"] = readings.when(max(seen[0] for seen in latest.values() if seen))
        row |= dict(zip(("remaining_life", "low", "high"), times, strict=True))
        rows.append(row | {f"latest.{name}": seen and seen[1] for name, seen in latest.items()})
    return sorted(rows, key=lambda row: row["remaining_life"])


def _last(wear: Wear) -> dict[int, tuple[float, float]]:
    """The time and value of each asset's latest reading. One renewed since is new."""
    paths = wear.paths
    at = np.flatnonzero(np.append(np.diff(paths.asset) != 0, True))
    seen = zip(paths.time[at].tolist(), (paths.direction * paths.level[at]).tolist(), strict=True)
    renewed = {asset: (time, wear.indicator.start) for asset, time in paths.renewed_at.items()}
    return dict(zip(paths.asset[at].tolist(), seen, strict=True)) | renewed
