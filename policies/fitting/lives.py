"""Records as lives: each component from its installation to the last that is known of it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from policies.core.laws import Array

EVENTS = ("good", "defect", "failure", "replaced", "running", "installed")
"""In the order in which events of one asset at one time are taken to have happened."""
GOOD, DEFECT, FAILURE, REPLACED, RUNNING, INSTALLED = range(len(EVENTS))


@dataclass(frozen=True)
class Lives:
    """One entry for each life."""

    age: Array
    outcome: NDArray[np.intp]
    """A position in `EVENTS`."""
    last_good: Array
    """The age at the last inspection that found nothing, or 0."""
    entry_age: Array
    row: NDArray[np.intp]
    """The row of the file at which the life ends."""
    time_unit: str = ""
    notes: tuple[str, ...] = ()

    def counts(self) -> dict[str, int]:
        """How many lives end in each way."""
        counts = np.bincount(self.outcome, minlength=INSTALLED).tolist()
        return dict(zip(EVENTS, counts, strict=False))

    def preview(self, most: int) -> list[dict[str, Any]]:
        """The first lives, as rows."""
        return [
            {
                "row": int(self.row[i]),
                "age": float(self.age[i]),
                "outcome": EVENTS[self.outcome[i]],
                "last_good": float(self.last_good[i]),
                "entry_age": float(self.entry_age[i]),
            }
            for i in np.argsort(self.row)[:most]
        ]
