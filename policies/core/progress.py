"""How a long computation reports how far it has come, and how it can be stopped."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Progress = Callable[[float], None]
"""Called with the share done, from 0 to 1. It may raise to stop the computation."""

T = TypeVar("T")

_listener: ContextVar[Callable[[], None] | None] = ContextVar("listener", default=None)


def silent(done: float) -> None:
    """Report to nobody."""


def tracked(items: Collection[T], progress: Progress) -> Iterator[T]:
    """`items`, with a report before each and after the last."""
    for index, item in enumerate(items):
        progress(index / len(items))
        yield item
    progress(1.0)


def part(progress: Progress, index: int, count: int) -> Progress:
    """The reporter for one of `count` equal stages."""
    return lambda done: progress((index + done) / count)


def pulse() -> None:
    """A sign of life from an inner loop, which cannot know how much of a search remains."""
    if listener := _listener.get():
        listener()


@contextmanager
def listening(listener: Callable[[], None]) -> Iterator[None]:
    """Call `listener` at each `pulse` in this thread.

    To stop the work, it must raise something other than `InputError`: searches catch that one.
    """
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
