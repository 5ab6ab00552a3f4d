"""A simulated export of work orders, with the faults of a real one. It makes the example."""

import datetime

import numpy as np

SEAL = {"scale": 420, "shape": 2.6}
"""The Weibull law behind the seals' failures, in days."""
_FIRST, _DAYS = datetime.date(2016, 1, 1), 3_650
_SEAL_TEXTS = ("Mech seal leaking", "SEAL FAILED", "Replace seal, heavy leak")
_OTHER_WORK = (
    ("PM01", "Bearing noisy"),
    ("PM01", "Coupling guard loose"),
    ("PM02", "Change oil"),
    ("PM03", "Paint base plate"),
)


def orders(pumps=16, seed=0):
    """Rows in order of date. The last two pumps are retired half-way."""
    rng, rows = np.random.default_rng(seed), []
    for pump in range(pumps):
        end = _DAYS // 2 if pump >= pumps - 2 else _DAYS
        work = [
            (day, *rng.choice(_OTHER_WORK), "CLOSED") for day in rng.integers(end, size=end // 180)
        ]
        work.append((end, "PM02", "Change oil", "CLOSED"))
        work.append((rng.integers(end), "PM01", "Seal leaking?", "CANCELLED"))
        day = -rng.uniform(0, 400)
        while True:
            life, overhaul = SEAL["scale"] * rng.weibull(SEAL["shape"]), rng.uniform(200, 1_500)
            if (day := day + min(life, overhaul)) >= end:
                break
            order = ("PM01", rng.choice(_SEAL_TEXTS)) if life < overhaul else ("PM02", "Renew seal")
            work += [(day, *order, "CLOSED")] * (day >= 0) * (1 + (rng.random() < 0.05))
        rows += [(int(day), f"Simulated pump {pump + 1:02}", *rest) for day, *rest in work]
    return [
        {
            "Order": str(4_000_001 + number),
            "Order Type": str(kind),
            "Bas. start date": f"{_FIRST + datetime.timedelta(day):%d.%m.%Y}",
            "Equipment": pump,
            "Description": str(text),
            "User Status": status,
        }
        for number, (day, pump, kind, text, status) in enumerate(sorted(rows))
    ]


def export(rows):
    return "".join(";".join(row) + "\n" for row in [rows[0], *(r.values() for r in rows)]).encode()
