"""Checks the arguments of `analyse`."""

from __future__ import annotations

import contextlib
import math
import os
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from numbers import Integral, Real
from typing import Protocol, get_args, runtime_checkable

from flint import fmpq

from surebound.errors import UsageError
from surebound.language.model import Method, Settings
from surebound.language.numbers import exact
from surebound_solver.geometry.linear_ranges import Ends
from surebound_solver.integration.workers import Workers

_CONNECT_SECONDS = 10
_MAX_JOBS = 256


@runtime_checkable
class _DaskClient(Protocol):
    def nthreads(self) -> dict[str, int]: ...

    def get_executor(self, *, pure: bool) -> Executor: ...


def positive(name: str, value: object) -> float:
    if not isinstance(value, Real) or isinstance(value, bool) or not float(value) > 0:
        raise UsageError(f"{name} must be a number above 0, not {value!r}")
    return min(float(value), 1e100)


def _numbers(name: str, given: Sequence[object], parts: tuple[str, ...]) -> list[object]:
    if isinstance(given, str) or not hasattr(given, "__len__") or len(given) != len(parts):
        raise UsageError(f"{name} must be ({', '.join(parts)}), not {given!r}")
    return list(given)


def _exact(name: str, value: object) -> fmpq:
    try:
        return exact(value)
    except ValueError as error:
        raise UsageError(f"{name}: {error}") from None


def settings(header: Settings, bins: Sequence[object] | None, method: str | None) -> Settings:
    """A model's settings, overridden by the arguments."""
    if bins is not None:
        left, right, step = (
            _exact("bins", n) for n in _numbers("bins", bins, ("left", "right", "step"))
        )
        header = replace(header, bins=(left, right, step))
    if method is None:
        return header
    for known in get_args(Method):
        if method == known:
            return replace(header, method=known)
    raise UsageError(f"method must be one of {', '.join(get_args(Method))}, not {method!r}")


def event(probability: Sequence[object] | None) -> Ends | None:
    if probability is None:
        return None
    ends: list[fmpq | None] = []
    for end, far in zip(
        _numbers("probability", probability, ("left", "right")), (-math.inf, math.inf), strict=True
    ):
        spelled = str(end).lower().replace("infinity", "inf").lstrip("+")
        ends.append(None if spelled == str(far) else _exact("probability", end))
    left, right = ends
    if any(end is not None and abs(end) > 10**300 for end in ends):
        raise UsageError("probability: a finite end must lie between -1e300 and 1e300")
    if left is not None and right is not None and left > right:
        raise UsageError("probability needs LEFT <= RIGHT")
    return left, right


@contextlib.contextmanager
def workers(
    jobs: int | None, executor: Executor | None, scheduler: str | None
) -> Iterator[Workers]:
    if jobs is not None and not (isinstance(jobs, Integral) and 1 <= jobs <= _MAX_JOBS):
        raise UsageError(f"jobs must be a whole number from 1 to {_MAX_JOBS}, not {jobs!r}")
    if executor is not None and scheduler is not None:
        raise UsageError("give an executor or a scheduler, not both")
    with contextlib.ExitStack() as stack:
        if scheduler is not None:
            executor = stack.enter_context(_dask_client(scheduler))
        if isinstance(executor, _DaskClient):
            jobs = jobs or sum(executor.nthreads().values())
            executor = executor.get_executor(pure=False)
        jobs = jobs or getattr(executor, "_max_workers", None)
        if executor is not None and not isinstance(executor, Executor):
            raise UsageError("executor must be a concurrent.futures.Executor or a Dask client")
        yield stack.enter_context(contextlib.closing(Workers(jobs or _cores(), executor)))


def _cores() -> int:
    usable = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else None
    return len(usable) if usable else os.cpu_count() or 1


def _dask_client(address: str) -> contextlib.AbstractContextManager[Executor]:
    try:
        from distributed import Client
        from distributed.comm.addressing import resolve_address
    except ImportError:
        raise UsageError(
            "a scheduler needs Dask: install Surebound with its `dask` extra"
        ) from None
    try:
        resolve_address(address)  # a client that fails on this hangs when it is collected
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as error:
        raise UsageError(f"cannot reach a Dask scheduler at {address}: {error}") from None
