"""Running independent jobs on the machine's cores."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from policies.core.schema import check_whole

T = TypeVar("T")
R = TypeVar("R")


def in_parallel(work: Callable[[T], R], items: Sequence[T], jobs: int | None) -> Iterator[R]:
    """The result for each item, in order, from `jobs` processes; by default one for each core."""
    import joblib

    if jobs is not None:
        check_whole("jobs", jobs, 1, 1024)
    count = min(jobs or joblib.cpu_count(), len(items))
    if count <= 1:
        yield from map(work, items)
        return
    with joblib.parallel_config("loky", inner_max_num_threads=1, idle_worker_timeout=20):
        results = joblib.Parallel(count, return_as="generator")(map(joblib.delayed(work), items))
    yield from results
