"""Runs units of work inline, on a pool of this machine, or on any `Executor`."""

from __future__ import annotations

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from typing import Any, TypeVar

from surebound_solver.effort import OutOfTime, checkpoint, seconds_left, time_limit
from surebound_solver.numbers.interval import working_precision

T = TypeVar("T")
_WORTH_A_POOL_SECONDS = 1.0


class Workers:
    """A unit is a pure function of picklable data, so a lost one is simply done again."""

    def __init__(self, jobs: int = 1, executor: Executor | None = None) -> None:
        self.width = jobs  # how many units can run at once
        self._given = executor
        self._pool: Any = None
        self.lost_units = 0
        # Called within a long round, at moments when every job's tally is sound.
        self.heartbeat: Callable[[], None] = lambda: None

    def close(self) -> None:
        if self._pool is not None:
            self._pool.shutdown(wait=True, kill_workers=True)
            self._pool = None

    def run(
        self, function: Callable[..., T], units: Sequence[tuple[Any, ...]], expected_seconds: float
    ) -> Iterator[tuple[int, T]]:
        """Yields each unit's number and result once, in any order, until time runs out."""
        undone = dict(enumerate(units))
        if executor := self._executor(expected_seconds):
            yield from self._run_on(executor, function, undone)
        for number, unit in undone.items():
            yield number, function(*unit)

    def _executor(self, expected_seconds: float) -> Executor | None:
        if self._given is not None:
            return self._given
        if self._pool is None and self.width > 1 and expected_seconds > _WORTH_A_POOL_SECONDS:
            # Unlike multiprocessing, loky neither forks threads nor reruns the caller's script.
            import loky

            self._pool = loky.ProcessPoolExecutor(
                self.width, initializer=_serve, initargs=(os.getpid(),), env=_ONE_THREAD
            )
            _start_deaf(self._pool)
        return self._pool  # type: ignore[no-any-return]

    def _run_on(
        self, executor: Executor, function: Callable[..., T], undone: dict[int, tuple[Any, ...]]
    ) -> Iterator[tuple[int, T]]:
        """Removes from `undone` what it yields, and stops at the first failure."""
        waiting = list(undone)[::-1]
        running: dict[Future[T | None], int] = {}
        try:
            while waiting or running:
                checkpoint()
                try:
                    while waiting and len(running) <= self.width:
                        unit = undone[waiting[-1]]
                        future = executor.submit(_within, seconds_left(), function, unit)
                        running[future] = waiting.pop()
                    done = wait(running, timeout=0.05, return_when=FIRST_COMPLETED).done
                    results = [(running.pop(future), future.result()) for future in done]
                except Exception:  # whatever way an executor has of losing a worker
                    self.lost_units += 1
                    self.close()
                    return
                for number, result in results:
                    if result is not None:
                        del undone[number]
                        yield number, result
        finally:
            if self._given is not None:
                for future in running:
                    future.cancel()


_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


def _within(seconds: float, function: Callable[..., T], unit: tuple[Any, ...]) -> T | None:
    try:
        with time_limit(seconds), working_precision():
            return function(*unit)
    except OutOfTime:
        return None


def _start_deaf(pool: Executor) -> None:
    """Starts the workers with Ctrl-C blocked, since they cannot ignore it until they are up."""
    if not hasattr(signal, "pthread_sigmask"):
        return
    from multiprocessing import resource_tracker

    resource_tracker.ensure_running()  # starting it later would lift the block
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        pool.submit(int)
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _serve(parent: int) -> None:
    """Leaves Ctrl-C to the parent, and ends with it however it ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(0)

    threading.Thread(target=watch, daemon=True).start()
