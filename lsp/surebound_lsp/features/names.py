"""Where a name is bound, where it is used, and how far it reaches."""

from __future__ import annotations

from collections.abc import Iterator

from lsprotocol import types

from surebound.language import syntax
from surebound.language.syntax import Binder, Node
from surebound.language.tokens import canonical
from surebound.source import Span
from surebound_lsp.snapshot import Snapshot


def occurrence_spans(snapshot: Snapshot, position: types.Position) -> list[Span]:
    """Of the name at a position: its binder, then its uses."""
    name = snapshot.name_at(snapshot.positions.offset(position))
    if name is None:
        return []
    binder = name if isinstance(name, Binder) else name.binder
    uses = (node for node in snapshot.nodes if isinstance(node, syntax.Variable))
    return [binder.span, *sorted(use.span for use in uses if use.binder is binder)]


def occurrences(snapshot: Snapshot, position: types.Position) -> list[types.Range]:
    return [snapshot.positions.range(span) for span in occurrence_spans(snapshot, position)]


def in_scope(snapshot: Snapshot, offset: int) -> list[Binder]:
    """The names that may follow the token that starts at an offset, the nearest first."""
    binders = [
        binder
        for node in snapshot.nodes
        if node.span.start <= offset < node.span.end
        for binder, start in _scopes(node)
        if start <= offset and binder.name
    ]
    nearest: dict[str, Binder] = {}
    for binder in reversed(binders):
        nearest.setdefault(canonical(binder.name), binder)
    return list(nearest.values())


def _scopes(node: Node) -> Iterator[tuple[Binder, int]]:
    """Each name that a node binds, and where its scope starts. It ends with the node."""
    if isinstance(node, syntax.Let):
        yield node.binder, node.value.span.end
    elif isinstance(node, syntax.LetTuple):
        yield from ((binder, node.value.span.end) for binder in node.binders)
    elif isinstance(node, syntax.Match):
        yield from ((binder, node.tail.span.end) for binder in (node.head, node.tail))
    elif isinstance(node, syntax.Lambda | syntax.Fix):
        if isinstance(node, syntax.Fix):
            yield node.name, node.parameter.span.end
        yield node.parameter, node.parameter.span.end
