"""Follows each edit with types at once, and with bounds once the typing has paused."""

from __future__ import annotations

import asyncio
import gc
import os
import sys
from dataclasses import replace
from importlib.metadata import version
from typing import NoReturn

from lsprotocol import types
from pygls.lsp.server import LanguageServer

from surebound_lsp.features.diagnostics import diagnostics
from surebound_lsp.features.posterior import summary
from surebound_lsp.jobs import Job, Outcome
from surebound_lsp.progress import showing_progress
from surebound_lsp.revision import Revision
from surebound_lsp.settings import Settings, updated
from surebound_lsp.snapshot import Snapshot
from surebound_lsp.worker import Worker

_PATIENCE_SECONDS = 0.05
_DEBOUNCE_SECONDS = 0.3


class SureboundServer(LanguageServer):
    def __init__(self) -> None:
        # Whole texts, because pygls misplaces a partial edit that follows a form feed.
        super().__init__("surebound", version("surebound"), types.TextDocumentSyncKind.Full)
        self.revisions: dict[str, Revision] = {}
        self.plotted: set[str] = set()  # models whose plot the editor has asked for
        self._settings = Settings()
        self._tasks: dict[str, asyncio.Task[None]] = {}
        self._worker = Worker()
        self._was_shut_down = False

    def serve(self) -> NoReturn:
        replies, sys.stdout = sys.stdout.buffer, sys.stderr
        # By default, the collector walks the imports and each new tree again and again.
        gc.freeze()
        gc.set_threshold(100_000, 2, 2)
        self.start_io(sys.stdin.buffer, replies)
        os._exit(0 if self._was_shut_down else 1)  # without waiting for a text being read

    def supports(self, capability: str) -> object:
        """One of the editor's capabilities, by its dotted name, or None."""
        found: object = self.client_capabilities
        for name in capability.split("."):
            found = getattr(found, name, None)
        return found

    def configure(self, given: object) -> None:
        settings, complaints = updated(self._settings, given)
        for complaint in complaints:
            self.window_show_message(types.ShowMessageParams(types.MessageType.Warning, complaint))
        if settings != self._settings:
            self._settings = settings
            for uri in list(self.revisions):
                self.revise(uri)

    def revise(self, uri: str) -> None:
        self._forget(uri)
        revision = self.revisions[uri] = Revision(self.workspace.get_text_document(uri))
        self._tasks[uri] = asyncio.create_task(self._follow(revision))

    def close(self, uri: str) -> None:
        self._forget(uri)
        self.plotted.discard(uri)
        self.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, []))
        if not self.revisions:
            self._worker.kill()

    def wind_down(self) -> None:
        self._was_shut_down = True
        for uri in list(self.revisions):
            self._forget(uri)
        self._worker.kill()

    def _forget(self, uri: str) -> None:
        if revision := self.revisions.pop(uri, None):
            revision.retire()
            self._tasks.pop(uri).cancel()

    async def _follow(self, revision: Revision) -> None:
        snapshot = await revision.snapshot()
        # Ranges are worth a short wait, so that what they find does not blink at each key.
        patience = 0 if snapshot.reading.errors else _PATIENCE_SECONDS
        without_ranges = asyncio.get_running_loop().call_later(
            patience, self._show, revision, snapshot, revision.outcome
        )
        try:
            await revision.infer_ranges()
        finally:
            without_ranges.cancel()
        wanted = self._settings.time_budget > 0 and bool(snapshot.tokens)
        self._show(revision, snapshot, Outcome(running=wanted and not snapshot.reading.errors))
        if self.supports("workspace.inlay_hint.refresh_support"):
            self.workspace_inlay_hint_refresh(None)
        gc.collect()  # quick now; left to pile up, it would stall some later edit
        if revision.outcome.running:
            await asyncio.shield(self._worker.warm_up())
            await asyncio.sleep(_DEBOUNCE_SECONDS)
            await self._analyse(revision, snapshot)

    async def _analyse(self, revision: Revision, snapshot: Snapshot) -> None:
        task = self._tasks[revision.uri]

        def stop() -> None:
            task.cancel()
            self._show(revision, snapshot, replace(revision.outcome, running=False))

        async with showing_progress(self, f"Bounding {revision.source.name}", stop) as report:

            def advance(outcome: Outcome) -> None:
                self._show(revision, snapshot, outcome)
                report(summary(snapshot, outcome))

            job = Job(revision.source, revision.folder, self._settings)
            self._show(revision, snapshot, await self._worker.run(job, advance))

    def _show(self, revision: Revision, snapshot: Snapshot, outcome: Outcome) -> None:
        if self.revisions.get(revision.uri) is not revision:
            return
        revision.outcome = outcome
        found = diagnostics(snapshot, outcome)
        self.text_document_publish_diagnostics(
            types.PublishDiagnosticsParams(revision.uri, found, revision.version)
        )
        if self.supports("workspace.code_lens.refresh_support"):
            self.workspace_code_lens_refresh(None)
        if revision.uri in self.plotted:
            self.protocol.notify("surebound/posteriorChanged", {"uri": revision.uri})
