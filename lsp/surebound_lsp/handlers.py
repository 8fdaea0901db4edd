"""Connects each message of the protocol to the feature that answers it."""

from __future__ import annotations

import asyncio
from collections.abc import Awaitable, Callable
from functools import partial
from typing import Any

from lsprotocol import types

from surebound_lsp.features import names, posterior
from surebound_lsp.features.completion import completions
from surebound_lsp.features.hover import hover
from surebound_lsp.features.inlay_hints import inlay_hints
from surebound_lsp.features.renaming import rename
from surebound_lsp.features.symbols import symbols
from surebound_lsp.revision import Revision, file_name, off_the_loop
from surebound_lsp.server import SureboundServer
from surebound_lsp.snapshot import Snapshot

server = SureboundServer()

_Answer = Callable[[Revision, Snapshot, Any], Awaitable[object]]


@server.feature(types.INITIALIZE)
def _initialize(params: types.InitializeParams) -> None:
    server.configure(params.initialization_options)


@server.feature(types.WORKSPACE_DID_CHANGE_CONFIGURATION)
def _configure(params: types.DidChangeConfigurationParams) -> None:
    server.configure(params.settings)


@server.feature(types.SHUTDOWN)
def _shut_down(params: None) -> None:
    server.wind_down()


@server.feature(types.TEXT_DOCUMENT_DID_OPEN)
def _open(params: types.DidOpenTextDocumentParams) -> None:
    server.revise(params.text_document.uri)


@server.feature(types.TEXT_DOCUMENT_DID_CHANGE)
def _change(params: types.DidChangeTextDocumentParams) -> None:
    server.revise(params.text_document.uri)


@server.feature(types.TEXT_DOCUMENT_DID_CLOSE)
def _close(params: types.DidCloseTextDocumentParams) -> None:
    server.close(params.text_document.uri)


@server.feature(types.WORKSPACE_DID_CHANGE_WATCHED_FILES)
def _reread_data(params: types.DidChangeWatchedFilesParams) -> None:
    files = {file_name(change.uri) for change in params.changes}
    for uri, revision in list(server.revisions.items()):
        if any(file in revision.source.text for file in files):
            server.revise(uri)


def _question(method: str, options: object = None) -> Callable[[_Answer], None]:
    """Registers a request about an open model. It is answered for the text as it was when asked."""

    def register(answer: _Answer) -> None:
        async def respond(revision: Revision | None, params: Any) -> object:
            return revision and await answer(revision, await revision.snapshot(), params)

        # A generator, which pygls starts at once: a coroutine might start after the next edit.
        @server.feature(method, options)
        def receive(params: Any) -> Any:
            is_standard = hasattr(params, "text_document")
            uri = params.text_document.uri if is_standard else params.textDocument.uri
            return (yield respond, (server.revisions.get(uri), params), None)

    return register


@_question(types.TEXT_DOCUMENT_HOVER)
async def _hover(revision: Revision, snapshot: Snapshot, params: types.HoverParams) -> object:
    await revision.infer_ranges()
    formats = server.supports("text_document.hover.content_format")
    markdown = isinstance(formats, list | tuple) and types.MarkupKind.Markdown in formats
    return hover(snapshot, revision.outcome, params.position, markdown=markdown)


@_question(types.TEXT_DOCUMENT_CODE_LENS)
async def _code_lens(revision: Revision, snapshot: Snapshot, _: types.CodeLensParams) -> object:
    return posterior.code_lenses(revision.uri, snapshot, revision.outcome)


@_question("surebound/posterior")
async def _plot(revision: Revision, snapshot: Snapshot, _: object) -> object:
    server.plotted.add(revision.uri)
    while True:  # thousands of bins take a second to draw, in which the bounds may go stale
        outcome = revision.outcome
        plot = await asyncio.to_thread(posterior.plot, snapshot, outcome)
        if outcome is revision.outcome:
            return plot


@_question(types.TEXT_DOCUMENT_INLAY_HINT)
async def _hints(revision: Revision, snapshot: Snapshot, params: types.InlayHintParams) -> object:
    await revision.infer_ranges()
    return inlay_hints(snapshot, params.range)


@_question(types.TEXT_DOCUMENT_COMPLETION)
async def _complete(_: Revision, snapshot: Snapshot, params: types.CompletionParams) -> object:
    snippets = bool(server.supports("text_document.completion.completion_item.snippet_support"))
    return completions(snapshot, params.position, snippets=snippets)


@_question(types.TEXT_DOCUMENT_DEFINITION)
async def _define(revision: Revision, snapshot: Snapshot, params: types.DefinitionParams) -> object:
    found = names.occurrences(snapshot, params.position)
    return types.Location(revision.uri, found[0]) if found else None


@_question(types.TEXT_DOCUMENT_REFERENCES)
async def _refer(revision: Revision, snapshot: Snapshot, params: types.ReferenceParams) -> object:
    found = names.occurrences(snapshot, params.position)
    wanted = found if params.context.include_declaration else found[1:]
    return [types.Location(revision.uri, each) for each in wanted]


@_question(types.TEXT_DOCUMENT_DOCUMENT_HIGHLIGHT)
async def _highlight(
    _: Revision, snapshot: Snapshot, params: types.DocumentHighlightParams
) -> object:
    return [types.DocumentHighlight(each) for each in names.occurrences(snapshot, params.position)]


@_question(types.TEXT_DOCUMENT_PREPARE_RENAME)
async def _prepare(_: Revision, snapshot: Snapshot, params: types.PrepareRenameParams) -> object:
    name = snapshot.name_at(snapshot.positions.offset(params.position))
    return name and snapshot.positions.range(name.span)


@_question(types.TEXT_DOCUMENT_RENAME)
async def _rename(revision: Revision, snapshot: Snapshot, params: types.RenameParams) -> object:
    work = partial(rename, snapshot, revision.folder, params.position, params.new_name)
    return types.WorkspaceEdit({revision.uri: await off_the_loop(work)})


@_question(types.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
async def _symbols(_: Revision, snapshot: Snapshot, params: types.DocumentSymbolParams) -> object:
    return symbols(snapshot)
