"""The worker process: it reads jobs on standard input and writes outcomes on standard output."""

from __future__ import annotations

import ctypes
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable
from queue import SimpleQueue

from surebound import ImpossibleEvidenceError, ModelError, SureboundError, analyse
from surebound.language.reading import read
from surebound_lsp.jobs import LENGTH, Fault, Job, Outcome, framed

_PR_SET_PDEATHSIG = 1


def main() -> None:
    if sys.platform == "linux":
        # The thread below cannot run while a long call into C holds the interpreter's lock.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if sys.platform != "win32":
        os.nice(5)  # typing comes first
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a library prints must not end up among the replies

    def send(outcome: Outcome) -> None:
        replies.write(framed(outcome))
        replies.flush()

    jobs: SimpleQueue[Job] = SimpleQueue()
    threading.Thread(target=_receive, args=(jobs,), daemon=True).start()
    while True:
        send(_run(jobs.get(), send))


def _receive(jobs: SimpleQueue[Job]) -> None:
    """Ends the process, even in the middle of a job, once the server has gone."""
    try:
        with os.fdopen(os.dup(0), "rb") as requests:
            while header := requests.read(LENGTH.size):
                jobs.put(pickle.loads(requests.read(*LENGTH.unpack(header))))
    finally:
        os._exit(0)


def _run(job: Job, send: Callable[[Outcome], None]) -> Outcome:
    reading = read(job.source, folder=job.folder)
    try:
        if reading.errors:  # a data file has changed since the server read it
            raise reading.errors[0]
        result = analyse(
            reading.model,
            tolerance=job.settings.tolerance,
            timeout=job.settings.time_budget,
            jobs=1,
            on_progress=lambda so_far: send(Outcome(so_far, running=True)),
        )
    except ModelError as error:
        code = "impossible-evidence" if isinstance(error, ImpossibleEvidenceError) else "error"
        return Outcome(fault=Fault(code, error.message, error.span))
    except SureboundError as error:
        return Outcome(fault=Fault("error", str(error)))
    return Outcome(result)


if __name__ == "__main__":
    main()
