"""Lives built from arrays, and simulated ones, for tests of the statistics alone."""

import numpy as np

from policies.fitting.lives import (
    DEFECT,
    FAILURE,
    FOUND_FAILED,
    RUNNING,
    Inspections,
    Lives,
)


def lives_of(age, outcome, last_good=0, entry_age=0, count=1, **more):
    age, outcome, last_good, entry_age, count = np.broadcast_arrays(
        age, outcome, last_good, entry_age, count
    )
    numbers = age.astype(float), outcome, last_good.astype(float), entry_age.astype(float)
    return Lives(*numbers, np.arange(len(age)), count=count.astype(float), **more)


def inspected(defect, delay, count, *, missed=0.0, hidden=False, late=False, seed=0):
    """Lives inspected about once a unit of time. `hidden` failures show only at an inspection."""
    rng, rows, seen = np.random.default_rng(seed), [], []
    while len(rows) < count:
        onset = defect.sample(rng, 1)[0]
        failure, stop = onset + delay.sample(rng, 1)[0], rng.uniform(3, 9)
        entry = rng.uniform(0, 3) if late and rng.random() < 0.5 else 0.0
        if failure <= entry:
            continue
        now, goods = entry, []
        while (now := now + rng.uniform(0.5, 1.5)) < min(failure, stop):
            if now > onset and rng.random() >= missed:
                break
            goods.append(now)
        if hidden:
            end = (now, FOUND_FAILED if failure < now else DEFECT if onset < now else RUNNING)
        else:
            end = min((now, DEFECT), (failure, FAILURE), (stop, RUNNING))
        good = max(goods, default=0)
        seen += [(len(rows), age) for age in goods]
        rows.append((*end, end[0] if hidden and end[1] == RUNNING else good, entry))
    age, outcome, good, entry = np.array(rows).T
    life, ages = np.array(seen).T
    return lives_of(
        age, outcome.astype(int), good, entry, inspections=Inspections(life.astype(int), ages)
    )
