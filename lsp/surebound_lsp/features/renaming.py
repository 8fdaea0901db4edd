"""Renames a variable, unless that would change what the model means."""

from __future__ import annotations

from pathlib import Path

from lsprotocol import types
from pygls.exceptions import JsonRpcException

from surebound.language import syntax
from surebound.language.findings import quote
from surebound.language.reading import Reading, read
from surebound.language.tokens import is_name
from surebound.source import Source
from surebound_lsp.features.names import occurrence_spans
from surebound_lsp.snapshot import Snapshot


def rename(
    snapshot: Snapshot, folder: Path | None, position: types.Position, name: str
) -> list[types.TextEdit]:
    spans = occurrence_spans(snapshot, position)
    if not spans:
        raise _refusal("only a name that the model binds can be renamed")
    if not is_name(name):
        raise _refusal(f"{quote(name)} cannot be a name")
    text = snapshot.source.text
    starts, ends = [0, *(span.end for span in spans)], [*(span.start for span in spans), len(text)]
    renamed = name.join(text[start:end] for start, end in zip(starts, ends, strict=True))
    if _shape(read(Source(snapshot.source.name, renamed), folder=folder)) != _shape(
        snapshot.reading
    ):
        raise _refusal(f"{quote(name)} already means something else where this name is in scope")
    return [types.TextEdit(snapshot.positions.range(span), name) for span in spans]


def _shape(reading: Reading) -> list[object]:
    """The tree without its names: each variable is the index of its binder."""
    nodes = syntax.walk(reading.model.program)
    index = {node: count for count, node in enumerate(nodes)}
    return [
        index[node.binder] if isinstance(node, syntax.Variable) else type(node) for node in nodes
    ]


def _refusal(message: str) -> JsonRpcException:
    return JsonRpcException(message, types.LSPErrorCodes.RequestFailed.value)
