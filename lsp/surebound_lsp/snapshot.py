"""All that is known about one text without analysing it: tokens, tree and types."""

from __future__ import annotations

from bisect import bisect_right
from pathlib import Path

from pygls.workspace import PositionCodec

from surebound.language import syntax
from surebound.language.grammar import Token
from surebound.language.reading import read
from surebound.language.syntax import Binder, Expression, Node
from surebound.source import Source, Span
from surebound.types.interval_types import Typing
from surebound_lsp.positions import Positions


class Snapshot:
    def __init__(self, source: Source, folder: Path | None, codec: PositionCodec):
        self.source = source
        self.positions = Positions(source, codec)
        self.reading = read(source, folder=folder)
        self.program = self.reading.model.program
        self.nodes = _written_nodes(self.program)
        self.tokens, self.comments = self.reading.tokens, self.reading.comments
        self._definitions = _definitions(self.nodes)
        self.typing = Typing({}, (), (), ())  # until `Revision.infer_ranges` has run

    def text(self, span: Span) -> str:
        return self.source.text[span.start : span.end]

    def simple_type(self, node: Node) -> str:
        return str(self.reading.simple_types.get(node, "any"))

    def is_function(self, node: Node) -> bool:
        simple_type = self.reading.simple_types.get(node)
        return simple_type is not None and simple_type.resolved().kind == "function"

    def token_from(self, offset: int) -> Token | None:
        """The last token that starts at or before an offset."""
        index = bisect_right(self.tokens, offset, key=lambda token: token.start)
        return self.tokens[index - 1] if index else None

    def name_at(self, offset: int) -> Binder | syntax.Variable | None:
        """The name that the cursor is in or touches."""
        names = [
            node
            for node in self.nodes
            if node.span.start <= offset <= node.span.end
            and isinstance(node, Binder | syntax.Variable)
        ]
        return max(names, key=lambda node: node.span.start, default=None)

    def node_around(self, span: Span) -> Node | None:
        """The smallest node that covers a span."""
        around = [
            node
            for node in self.nodes
            if node.span.start <= span.start and span.end <= node.span.end
        ]
        return min(around, key=lambda node: node.span.end - node.span.start, default=None)

    def definition(self, node: Node) -> Node:
        """What a name stands for, through any aliases. Anything else stands for itself."""
        while True:
            if isinstance(node, syntax.Variable):
                node = node.binder
            if node not in self._definitions:
                return node
            node = self._definitions[node]

    @property
    def result(self) -> Expression:
        return syntax.last_expression(self.program)


def _written_nodes(program: Expression) -> list[Node]:
    """The nodes that have text of their own, each once and before its children.

    Sugar, such as the 0 and 1 of a bare `sample`, has the span of the node that it belongs to.
    """
    written: dict[Node, None] = {}
    stack: list[tuple[Node, Span | None]] = [(program, None)]
    while stack:
        node, parent = stack.pop()
        is_bare_guard = isinstance(node, syntax.Compare) and node.right is None
        if not is_bare_guard:
            if node.span != parent and node.span.start < node.span.end:
                written[node] = None
            parent = node.span
        stack.extend((child, parent) for child in reversed(syntax.children(node)))
    return list(written)


def _definitions(nodes: list[Node]) -> dict[Node, Node]:
    definitions: dict[Node, Node] = {}
    for node in nodes:
        if isinstance(node, syntax.Let):
            definitions[node.binder] = node.value
        elif isinstance(node, syntax.Fix):
            definitions[node.name] = node
    return definitions
