"""Running independent jobs on the machine's cores, or on a cluster."""

from collections.abc import Callable, Iterator, Sequence
from importlib.util import find_spec
from typing import Any, TypeVar

from policies.core.errors import InputError
from policies.core.schema import check_whole

T = TypeVar("T")
R = TypeVar("R")

CONNECT_SECONDS = 10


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


def on_cluster(work: Callable[[T], R], items: Sequence[T], scheduler: str) -> Iterator[R]:
    """The result for each item, in order, from the workers of a Dask scheduler."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            'this needs Dask; in the checkout, run pip install -e ".[cluster]"', "scheduler"
        ) from None
    dask: Any = distributed
    try:
        client = dask.Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot connect to '{scheduler:.200}': {error}", "scheduler") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=120)
        except TimeoutError:
            raise InputError("no worker joined within two minutes", "scheduler") from None
        if not all(client.run(lambda: find_spec("policies") is not None).values()):
            raise InputError("every worker needs Wellkept installed", "scheduler")
        for future in client.map(work, items, pure=False):
            yield future.result()
