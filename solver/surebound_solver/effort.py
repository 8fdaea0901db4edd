"""Limits on time and size, which long computations check as they go."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class OutOfTime(Exception):
    """The deadline passed. Whatever was being computed is dropped, and nothing else changed."""


class TooLarge(Exception):
    """An exact object has outgrown what can be handled in bounded time and memory."""


class Deadline:
    """A moment to stop at. It also passes when an enclosing deadline does."""

    def __init__(self, seconds: float, parent: Deadline | None = None) -> None:
        self._end = time.monotonic() + seconds
        self._parent = parent

    def remaining(self) -> float:
        own = self._end - time.monotonic()
        return own if self._parent is None else min(own, self._parent.remaining())

    def expire(self) -> None:
        self._end = -math.inf


_current: ContextVar[Deadline | None] = ContextVar("deadline", default=None)


@contextmanager
def time_limit(seconds: float, renewed: bool = False) -> Iterator[Deadline]:
    """With `renewed`, enclosing limits do not count: a short grace in which to report."""
    deadline = Deadline(seconds, None if renewed else _current.get())
    token = _current.set(deadline)
    try:
        yield deadline
    finally:
        _current.reset(token)


def seconds_left() -> float:
    deadline = _current.get()
    return math.inf if deadline is None else deadline.remaining()


def checkpoint() -> None:
    if seconds_left() <= 0:
        raise OutOfTime
