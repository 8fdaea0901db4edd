"""One version of an open model. An edit makes a new one, so nothing stale can be shown."""

from __future__ import annotations

import asyncio
import logging
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import TypeVar
from urllib.parse import unquote

from pygls.workspace import TextDocument

from surebound.source import Source
from surebound.types import infer_types
from surebound_lsp.jobs import Outcome
from surebound_lsp.snapshot import Snapshot
from surebound_solver.effort import Deadline, OutOfTime, time_limit

T = TypeVar("T")

_SECONDS_FOR_RANGES = 5.0
_READER = ThreadPoolExecutor(1, "reader")


async def off_the_loop(work: Callable[[], T]) -> T:
    """Texts are read on one thread, in turn. Cancelling drops work that has not started."""
    return await asyncio.get_running_loop().run_in_executor(_READER, work)


def file_name(uri: str) -> str:
    return unquote(uri.partition(":")[2].rpartition("/")[2])


class Revision:
    def __init__(self, document: TextDocument):
        self.uri = document.uri
        self.version = document.version
        self.source = Source(file_name(self.uri), document.source)
        self.folder = Path(document.path).parent if self.uri.startswith("file:") else None
        self.outcome = Outcome(running=True)
        self._codec = document.position_codec
        self._snapshot: Snapshot | None = None
        self._ranges_settled = False
        self._deadline: Deadline | None = None

    async def snapshot(self) -> Snapshot:
        return self._snapshot or await off_the_loop(self._read_once)

    async def infer_ranges(self) -> None:
        """Fills in the snapshot's interval types, which take longer than the rest of it."""
        if not self._ranges_settled:
            await off_the_loop(self._infer_once)

    def retire(self) -> None:
        """Requests made before the edit still get an answer, but nothing slow is done for them."""
        self.outcome = Outcome(running=True)
        self._ranges_settled = True
        if self._deadline is not None:
            self._deadline.expire()

    def _read_once(self) -> Snapshot:
        if self._snapshot is None:
            self._snapshot = Snapshot(self.source, self.folder, self._codec)
        return self._snapshot

    def _infer_once(self) -> None:
        snapshot = self._read_once()
        try:
            with suppress(OutOfTime), time_limit(_SECONDS_FOR_RANGES) as self._deadline:
                if not self._ranges_settled:
                    snapshot.typing = infer_types(snapshot.reading.model)
        except Exception:  # errors, names and simple types are still worth having
            logging.getLogger(__name__).exception("no ranges for %s", self.source.name)
        self._ranges_settled = True
