"""The `surebound` command."""

from __future__ import annotations

import signal
import sys
from collections.abc import Sequence

from surebound.cli.status import Status


def main(arguments: Sequence[str] | None = None) -> int:
    # Unwind on `kill` too, so that workers end and draft files go.
    previous = signal.signal(signal.SIGTERM, lambda *_: sys.exit(Status.TERMINATED))
    try:
        from surebound.cli.running import run  # here, so that Ctrl-C during imports is caught

        if arguments is None:  # the process is ours
            arguments = sys.argv[1:]
            # A library's destructor that fails, as Dask's can, would print a traceback.
            sys.unraisablehook = lambda _: None
        return run(arguments)
    except KeyboardInterrupt:
        return Status.INTERRUPTED
    except BrokenPipeError:
        return Status.CLOSED_PIPE
    finally:
        signal.signal(signal.SIGTERM, previous)
