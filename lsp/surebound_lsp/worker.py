"""The server's handle on its worker process, which is cancelled by killing it."""

from __future__ import annotations

import asyncio
import pickle
import sys
from asyncio.subprocess import PIPE, Process
from collections.abc import Callable
from contextlib import suppress

from surebound_lsp.jobs import LENGTH, Fault, Job, Outcome, framed

_GRACE_SECONDS = 20.0  # beyond the time budget, for starting up and for summing up


class Worker:
    """Runs one job at a time. The process is kept between jobs, since its imports take long."""

    def __init__(self) -> None:
        self._process: Process | None = None
        self._turn = asyncio.Lock()

    async def warm_up(self) -> None:
        if not self._turn.locked():
            async with self._turn:
                await self._living_process()

    async def run(self, job: Job, on_progress: Callable[[Outcome], None]) -> Outcome:
        async with self._turn:
            outcome = Outcome(running=True)
            try:
                async with asyncio.timeout(job.settings.time_budget + _GRACE_SECONDS):
                    process = await self._living_process()
                    assert process.stdin and process.stdout
                    process.stdin.write(framed(job))
                    while (outcome := await _receive(process.stdout)).running:
                        on_progress(outcome)
                    return outcome
            except TimeoutError:
                message = "the analysis overran its time budget and was stopped"
            except (EOFError, OSError):
                message = "the analysis ended unexpectedly; the next edit starts it again"
            finally:
                if outcome.running:
                    self.kill()
            return Outcome(outcome.result, fault=Fault("worker", message))

    def kill(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            with suppress(ProcessLookupError):
                process.kill()

    async def _living_process(self) -> Process:
        if self._process is None or self._process.returncode is not None:
            # -P, so that a file in the user's folder is never imported in place of a library.
            self._process = await asyncio.create_subprocess_exec(
                sys.executable, "-P", "-m", "surebound_lsp.worker_main", stdin=PIPE, stdout=PIPE
            )
        return self._process


async def _receive(replies: asyncio.StreamReader) -> Outcome:
    (length,) = LENGTH.unpack(await replies.readexactly(LENGTH.size))
    outcome: Outcome = pickle.loads(await replies.readexactly(length))
    return outcome
