"""Recursion that uses the heap, so that deep programs cannot overflow the stack."""

from __future__ import annotations

from collections.abc import Generator
from typing import Any, TypeVar

T = TypeVar("T")

# A recursive function is written as a generator that yields each call and is sent its result.
Recursion = Generator[Any, Any, T]


def run(call: Recursion[T]) -> T:
    stack = [call]
    result: Any = None
    while stack:
        try:
            stack.append(stack[-1].send(result))
            result = None
        except StopIteration as returned:
            stack.pop()
            result = returned.value
    return result  # type: ignore[no-any-return]
