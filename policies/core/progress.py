"""How a long computation reports how far it has come."""

from collections.abc import Callable, Collection, Iterator
from typing import TypeVar

Progress = Callable[[float], None]
"""Called with the share done, from 0 to 1. It may raise to stop the computation."""

T = TypeVar("T")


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
