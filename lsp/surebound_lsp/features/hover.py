"""What is known about the name or expression under the pointer, in plain words."""

from __future__ import annotations

import re
from collections.abc import Iterator

from lsprotocol import types

from surebound.language import syntax
from surebound.language.grammar import span_of
from surebound.language.syntax import Binder, Node
from surebound.report.messages import printable
from surebound.result import PathCounts
from surebound.source import Span
from surebound.types.interval_types import FunctionType, IntervalType, NeverType
from surebound_lsp.features import posterior
from surebound_lsp.features.type_words import NO_WEIGHT, value_words, weight_words
from surebound_lsp.features.vocabulary import meaning_of
from surebound_lsp.jobs import Outcome
from surebound_lsp.snapshot import Snapshot

_LONGEST_EXCERPT = 60


def hover(
    snapshot: Snapshot, outcome: Outcome, position: types.Position, *, markdown: bool
) -> types.Hover | None:
    target = _target(snapshot, snapshot.positions.offset(position))
    if target is None:
        return None
    node, word = target
    text = "\n\n".join(_paragraphs(snapshot, outcome, node, word))
    content = types.MarkupContent(types.MarkupKind.Markdown, text)
    if not markdown:
        plain = re.sub(r"^```\w*(\n|\Z)|\*\*|\\(?=[*_<])", "", text, flags=re.MULTILINE)
        content = types.MarkupContent(types.MarkupKind.PlainText, plain)
    on_one_line = node.span.end <= snapshot.positions.line_end(node.span.start)
    return types.Hover(content, snapshot.positions.range(node.span if on_one_line else word))


def _target(snapshot: Snapshot, offset: int) -> tuple[Node, Span] | None:
    """The node to describe, and the word of it that is pointed at."""
    token = snapshot.token_from(offset)
    if token is None or offset >= token.end:
        name = snapshot.name_at(offset)
        return (name, name.span) if name else None
    node = snapshot.node_around(span_of(token))
    return (node, span_of(token)) if node else None


def _paragraphs(snapshot: Snapshot, outcome: Outcome, node: Node, word: Span) -> Iterator[str]:
    is_guard = isinstance(node, syntax.Guard)
    kind = "true or false" if is_guard else snapshot.simple_type(node)
    # The model's own text appears only here, on a line that cannot close the fence.
    yield f"```spcf\n{_excerpt(snapshot, node.span)} : {kind}\n```"
    if meaning := meaning_of(node, snapshot.text(word)):
        signature, explanation = meaning
        escaped = re.sub(r"[*_<]", r"\\\g<0>", explanation)
        yield f"`{signature}`: {escaped}"
    if not is_guard and (facts := list(_facts(snapshot, outcome, node))):
        yield "\n".join(f"- {fact}" for fact in facts)
    result = snapshot.result
    if node is result or word.start == result.span.start:
        yield f"**The model's result** · {posterior.summary(snapshot, outcome)}"
        if outcome.result is not None:
            yield f"```text\n{posterior.histogram(outcome.result)}\n```"


def _excerpt(snapshot: Snapshot, span: Span) -> str:
    end = min(span.end, span.start + _LONGEST_EXCERPT, snapshot.positions.line_end(span.start))
    return printable(snapshot.text(Span(span.start, end))).strip() + " …" * (end < span.end)


def _facts(snapshot: Snapshot, outcome: Outcome, node: Node) -> Iterator[str]:
    known = snapshot.typing.types
    definition = snapshot.definition(node)
    if node not in known:
        if known and not snapshot.reading.errors:
            yield "No run gets here."
        return
    value, weight = known[node].value, known[node].weight
    if isinstance(node, syntax.Variable) and node.binder in known:
        weight = known[node.binder].weight
    whose = " of its definition" if isinstance(node, Binder | syntax.Variable) else ""
    if isinstance(value, FunctionType):
        yield from _call_facts(value, _layers(definition), outcome)
        if weight == NO_WEIGHT:
            return
    elif isinstance(definition, syntax.Number):
        yield f"**Value:** exactly `{_literal(snapshot, definition)}`"
    else:
        yield f"**Value:** {value_words(value)}"
    # A parameter has no definition to weigh.
    yield f"**Weight{'' if isinstance(definition, Binder) else whose}:** {weight_words(weight)}"


def _literal(snapshot: Snapshot, number: syntax.Number) -> str:
    written = snapshot.text(number.span)
    return written if re.fullmatch(r"[-+.\deE]+", written) else str(number.value)


def _layers(definition: Node) -> list[syntax.Lambda | syntax.Fix]:
    """A function of several parameters is a function in a function."""
    layers = []
    while isinstance(definition, syntax.Lambda | syntax.Fix):
        layers.append(definition)
        definition = definition.body
    return layers


def _call_facts(
    function: FunctionType, layers: list[syntax.Lambda | syntax.Fix], outcome: Outcome
) -> Iterator[str]:
    if isinstance(function.argument, NeverType):
        yield "No run calls this function."
        return
    arguments: list[IntervalType] = [function.argument]
    while isinstance(function.result, FunctionType) and function.weight == NO_WEIGHT:
        function = function.result
        arguments.append(function.argument)
    names = [f" `{layer.parameter.name}`" * bool(layer.parameter.name) for layer in layers]
    for name, argument in zip(names + [""] * len(arguments), arguments, strict=False):
        yield f"**Receives**{name}: {value_words(argument)}"
    yield f"**Returns:** {value_words(function.result)}"
    yield f"**Weight of a call:** {weight_words(function.weight)}"
    if layers and outcome.result is not None:
        paths = outcome.result.coverage.function_paths.get(layers[-1].span, PathCounts())
        yield (
            "**Paths through it:**\n"
            f"  - {paths.complete:,} complete: followed to their end\n"
            f"  - {paths.pruned:,} pruned: proved to have no weight\n"
            f"  - {paths.open:,} open: cut short, with the rest bounded"
        )
    elif layers and outcome.running:
        yield "**Paths through it:** counting…"
