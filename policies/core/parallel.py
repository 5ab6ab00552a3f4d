"""Running independent jobs on the machine's cores, or on a cluster, whatever becomes of a worker.

Items go out in batches. If a worker dies, each item of its batch is tried again alone, and one that
loses its worker a second time is given up. The other items never notice.
"""

import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, wait
from contextlib import closing
from importlib.util import find_spec
from typing import Any, NamedTuple, Protocol, TypeVar

from policies.core.errors import InputError
from policies.core.schema import check_whole

T = TypeVar("T")
R = TypeVar("R")

LOST = "the worker process died twice on this; it may have run out of memory"
"""The status of an item that was given up."""
CONNECT_SECONDS = 10
JOIN_SECONDS = 120
REJOIN_SECONDS = 20
"""How long a cluster that has lost all its workers may take to get one back."""
MAX_DEATHS = 50
"""So many deaths with no result between them are no fault of the items."""
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class _Batch(NamedTuple):
    positions: Sequence[int]
    retried: bool = False


class _Workers(Protocol):
    def room(self) -> int:
        """How many batches may be out at once."""

    def submit(self, work: Callable[[Any], Any], items: list[Any]) -> Any:
        """Start a batch, and give its future."""

    def finished(self, futures: list[Any]) -> list[tuple[Any, list[Any] | None]]:
        """Wait a little. Each future that has ended, with its results; None if its worker died."""

    def close(self) -> None:
        """Stop whatever is still running."""


def in_parallel(
    work: Callable[[list[T]], list[R]],
    items: Sequence[T],
    *,
    batch: int = 1,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Iterator[tuple[int, R | None]]:
    """Each item's position and result as it is finished, with None for one that was given up.

    `work` maps up to `batch` consecutive items to their results. It runs in `jobs` processes, by
    default one for each core, or on the Dask cluster at `scheduler`. One job needs no process.
    """
    if jobs is not None:
        check_whole("jobs", jobs, 1, 1024)
    positions = range(len(items))
    waiting = deque(_Batch(positions[first : first + batch]) for first in positions[::batch])
    count = min(jobs or _cores(), len(waiting))
    if not waiting or (scheduler is None and count == 1):
        for own, _ in waiting:
            yield from zip(own, work([items[i] for i in own]), strict=True)
        return

    workers: _Workers = _Processes(count) if scheduler is None else _Cluster(scheduler)
    running: dict[Any, _Batch] = {}
    deaths = 0
    with closing(workers):
        while waiting or running:
            for _ in range(min(len(waiting), workers.room() - len(running))):
                job = waiting.popleft()
                running[workers.submit(work, [items[i] for i in job.positions])] = job
            for future, results in workers.finished(list(running)):
                own, retried = running.pop(future)
                deaths = deaths + 1 if results is None else 0
                if results is not None:
                    yield from zip(own, results, strict=True)
                elif deaths > MAX_DEATHS:
                    raise InputError("the worker processes keep dying; is there memory for them?")
                elif retried:
                    yield own[0], None
                else:
                    waiting.extendleft(_Batch([i], retried=True) for i in reversed(own))


def _cores() -> int:
    import joblib

    return int(joblib.cpu_count())


class _Processes:
    """An executor of its own for each process, since one death would break a shared executor."""

    def __init__(self, count: int) -> None:
        self.count = count
        self.idle: list[Any] = []
        self.busy: dict[Any, Any] = {}

    def room(self) -> int:
        return self.count

    def submit(self, work: Callable[[Any], Any], items: list[Any]) -> Any:
        from joblib.externals.loky import ProcessPoolExecutor

        # The timeout ends a worker whose parent was killed.
        own = self.idle.pop() if self.idle else ProcessPoolExecutor(1, timeout=20, env=_ONE_THREAD)
        try:
            future = own.submit(work, items)
        except BrokenExecutor:  # It died between two batches.
            return self.submit(work, items)
        self.busy[future] = own
        return future

    def finished(self, futures: list[Any]) -> list[tuple[Any, list[Any] | None]]:
        ended: list[tuple[Any, list[Any] | None]] = []
        for future in wait(futures, 1, FIRST_COMPLETED).done:
            try:
                ended.append((future, future.result()))
                self.idle.append(self.busy.pop(future))
            except BrokenExecutor:
                ended.append((future, None))
                self.busy.pop(future).shutdown(kill_workers=True)
        return ended

    def close(self) -> None:
        for executor in self.busy.values():
            executor.shutdown(kill_workers=True)
        for executor in self.idle:
            executor.shutdown(wait=False)


class _Cluster:
    """Dask's scheduler does some retrying of its own before it calls a worker killed."""

    def __init__(self, scheduler: str) -> None:
        try:
            import distributed
        except ImportError:
            raise InputError(
                'this needs Dask; in the checkout, run pip install -e ".[cluster]"', "scheduler"
            ) from None
        self.dask: Any = distributed
        try:
            self.client = self.dask.Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            problem = f"cannot connect to '{scheduler:.200}': {error}"
            raise InputError(problem, "scheduler") from None
        try:
            self._await_a_worker(JOIN_SECONDS, "no worker joined")
            if not all(self.client.run(lambda: find_spec("policies") is not None).values()):
                raise InputError("every worker needs Wellkept installed", "scheduler")
        except InputError:
            self.close()
            raise

    def _await_a_worker(self, seconds: float, problem: str) -> None:
        deadline = time.monotonic() + seconds
        self.threads = 0
        while not self.threads:
            if time.monotonic() > deadline:
                raise InputError(f"{problem} within {seconds:g} seconds", "scheduler")
            try:
                self.threads = sum(self.client.nthreads().values())
            except (OSError, AttributeError):  # A client that has lost its scheduler gives either.
                raise InputError("the connection to the scheduler was lost", "scheduler") from None
            time.sleep(0 if self.threads else 0.2)
        self.counted = time.monotonic()

    def room(self) -> int:
        return 2 * self.threads

    def submit(self, work: Callable[[Any], Any], items: list[Any]) -> Any:
        return self.client.submit(work, items, pure=False)

    def finished(self, futures: list[Any]) -> list[tuple[Any, list[Any] | None]]:
        if time.monotonic() - self.counted > 1:
            problem = "the cluster lost all its workers, and none came back"
            self._await_a_worker(REJOIN_SECONDS, problem)
        ended: list[tuple[Any, list[Any] | None]] = []
        for future in (future for future in futures if future.done()):
            try:
                ended.append((future, future.result(timeout=CONNECT_SECONDS)))
            except self.dask.KilledWorker:
                ended.append((future, None))
            except TimeoutError:  # Its worker died with the result; the scheduler will redo it.
                continue
            except (CancelledError, OSError):
                raise InputError("the connection to the scheduler was lost", "scheduler") from None
        time.sleep(0 if ended else 0.02)
        return ended

    def close(self) -> None:
        self.client.close()
