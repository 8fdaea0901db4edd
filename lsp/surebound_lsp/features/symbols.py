"""The outline of a model: its `let`s, each under the definition that it is part of."""

from __future__ import annotations

from lsprotocol import types

from surebound.language import syntax
from surebound.source import Span
from surebound_lsp.snapshot import Snapshot

_DEEPEST = 12  # deeper definitions are listed at this level, since JSON is written by recursion


def symbols(snapshot: Snapshot) -> list[types.DocumentSymbol]:
    outline: list[types.DocumentSymbol] = []
    # The definitions around the current node: where each ends, and its children.
    around = [(len(snapshot.source.text), outline)]
    for node in snapshot.nodes:
        if not isinstance(node, syntax.Let | syntax.LetTuple):
            continue
        while node.span.start >= around[-1][0]:
            around.pop()
        children: list[types.DocumentSymbol] = []
        binders = [node.binder] if isinstance(node, syntax.Let) else node.binders
        whole = Span(node.span.start, max(node.value.span.end, binders[-1].span.end))
        for binder in binders:
            if binder.name:
                owned = children if binder is binders[0] else []
                around[-1][1].append(_symbol(snapshot, binder, whole, owned))
        if len(around) < _DEEPEST:
            around.append((whole.end, children))
    return outline


def _symbol(
    snapshot: Snapshot, binder: syntax.Binder, whole: Span, children: list[types.DocumentSymbol]
) -> types.DocumentSymbol:
    return types.DocumentSymbol(
        name=binder.name,
        detail=snapshot.simple_type(binder),
        kind=types.SymbolKind.Function
        if snapshot.is_function(binder)
        else types.SymbolKind.Variable,
        range=snapshot.positions.range(whole),
        selection_range=snapshot.positions.range(binder.span),
        children=children,
    )
