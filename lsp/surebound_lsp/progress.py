"""The editor's progress indicator, with its cancel button."""

from __future__ import annotations

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from uuid import uuid4

from lsprotocol import types
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer


@asynccontextmanager
async def showing_progress(
    server: LanguageServer, title: str, on_cancel: Callable[[], object]
) -> AsyncIterator[Callable[[str], None]]:
    """Gives a function that reports a message. In an editor without progress it does nothing."""
    progress, token = server.work_done_progress, str(uuid4())
    if not await _create(server, token):
        yield lambda message: None
        return
    progress.begin(token, types.WorkDoneProgressBegin(title, cancellable=True))
    progress.tokens[token].add_done_callback(lambda _: on_cancel())
    try:
        yield lambda message: progress.report(token, types.WorkDoneProgressReport(message=message))
    finally:
        progress.end(token, types.WorkDoneProgressEnd())
        progress.tokens.pop(token, None)


async def _create(server: LanguageServer, token: str) -> bool:
    window = server.client_capabilities.window
    if not (window and window.work_done_progress):
        return False
    request = types.WorkDoneProgressCreateParams(token)
    try:
        # Shielded, since pygls cannot take the answer to a request that was cancelled.
        await asyncio.shield(server.window_work_done_progress_create_async(request))
    except JsonRpcException:
        return False
    return True
