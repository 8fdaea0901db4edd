"""From phrases to the syntax tree: resolves names and removes sugar."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from surebound.language import syntax
from surebound.language.calls import Calls
from surebound.language.findings import Findings
from surebound.language.grammar import Part, Phrase, Token, names_in, span_of
from surebound.language.numbers import exact
from surebound.language.scope import Scope
from surebound.language.syntax import Binder, Expression, Guard
from surebound.language.syntax_errors import GUARD_AS_VALUE
from surebound.source import Span
from surebound.trampoline import Recursion, run

_OPERATORS = {"PLUS": "add", "MINUS": "sub", "TIMES": "mul", "OVER": "div"}
_PASTED_COMPARISONS = {"≤": "<=", "⩽": "<=", "≥": ">=", "⩾": ">=", "≠": "!="}
_GUARDS = ("comparison", "both", "either", "negation")


def lower(tree: Part, data: list[Binder], findings: Findings) -> Expression:
    scope = Scope()
    with scope.binding(data):
        return run(_Lowering(scope, findings).expression(tree))


class _Lowering:
    """Each rule of the grammar is lowered by the method of its name."""

    def __init__(self, scope: Scope, findings: Findings):
        self._scope = scope
        self._findings = findings
        self._calls = Calls(self.expression, self.guard, scope, findings)

    def expression(self, part: Part) -> Recursion[Expression]:
        if isinstance(part, Token):
            return self._token(part)
        if part.type in _GUARDS:
            return self._misplaced_guard(part)
        rule: Callable[[Phrase], Recursion[Expression]] = getattr(self, f"_{part.type}")
        return rule(part)

    def guard(self, part: Any) -> Recursion[Guard]:
        span, inner = span_of(part), part
        while inner.type == "group" and len(inner.children) == 3:
            inner = inner.children[1]
        if inner.type not in _GUARDS:
            return syntax.Compare(span, "<=", (yield self.expression(part)), None)
        span = span_of(inner)
        if inner.type == "negation":
            return syntax.Not(span, (yield self.guard(inner.children[1])))
        left, operator, right = inner.children
        if inner.type == "comparison":
            relation: Any = _PASTED_COMPARISONS.get(operator.text, operator.text)
            return syntax.Compare(
                span, relation, (yield self.expression(left)), (yield self.expression(right))
            )
        junction = syntax.And if inner.type == "both" else syntax.Or
        return junction(span, (yield self.guard(left)), (yield self.guard(right)))

    def _misplaced_guard(self, phrase: Phrase) -> Recursion[Expression]:
        self._findings.error(span_of(phrase), f"expected a value; {GUARD_AS_VALUE}")
        return syntax.Condition(span_of(phrase), (yield self.guard(phrase)))

    def _token(self, token: Token) -> Recursion[Expression]:
        span = span_of(token)
        if token.type == "NUMBER":
            try:
                return syntax.Number(span, exact(token.text))
            except ValueError as error:
                self._findings.error(span, str(error))
                return syntax.Hole(span)
        if token.type == "HOLE":
            return syntax.Hole(span)
        if binder := self._scope.find(token.text):
            return syntax.Variable(span, binder)
        return (yield from self._calls.row([token]))

    def _row(self, phrase: Phrase) -> Recursion[Expression]:
        return self._calls.row(phrase.children)

    def _observe(self, phrase: Phrase) -> Recursion[Expression]:
        return self._calls.observe(phrase)

    def _group(self, phrase: Phrase) -> Recursion[Expression]:
        span, inside = span_of(phrase), phrase.children[1:-1]
        if len(inside) == 1:
            only: Expression = yield self.expression(inside[0])
            return only
        if inside:
            self._findings.error(
                span,
                "only built-ins take arguments with commas; "
                "a tuple is written `(|a, b|)` and a call `f a b`",
            )
        else:
            self._findings.error(span, "expected an expression between these brackets")
        return (yield from self._calls.faulty(span, inside[::2]))

    def _sequence(self, phrase: Phrase) -> Recursion[Expression]:
        first, _, second = phrase.children
        return syntax.Sequence(
            span_of(phrase), (yield self.expression(first)), (yield self.expression(second))
        )

    def _operation(self, phrase: Phrase) -> Recursion[Expression]:
        left, operator, right = phrase.children
        if left.type == "row" and _is_bare_score(left.children):
            self._findings.warn(
                span_of(left),
                "ambiguous",
                f"this scores only {self._findings.quote(span_of(left.children[1], left))}; "
                "put brackets around all that is to be scored",
            )
        operands = (yield self.expression(left)), (yield self.expression(right))
        return syntax.Primitive(span_of(phrase), _OPERATORS[operator.type], operands)

    def _signed(self, phrase: Phrase) -> Recursion[Expression]:
        sign, operand = phrase.children
        value: Expression = yield self.expression(operand)
        if sign.type == "PLUS":
            return value
        if isinstance(value, syntax.Number):
            return syntax.Number(span_of(phrase), -value.value)
        return syntax.Primitive(span_of(phrase), "neg", (value,))

    def _conditional(self, phrase: Phrase) -> Recursion[Expression]:
        guard, then, otherwise = phrase.children[1::2]
        return syntax.If(
            span_of(phrase),
            (yield self.guard(guard)),
            (yield self.expression(then)),
            (yield self.expression(otherwise)),
        )

    def _tuple(self, phrase: Phrase) -> Recursion[Expression]:
        span, items = span_of(phrase), phrase.children[1:-1:2]
        if len(items) < 2:
            self._findings.error(span, "expected at least two items in this tuple")
            return (yield from self._calls.faulty(span, items))
        return syntax.TupleOf(span, (yield from self._calls.each(items)))

    def _list(self, phrase: Phrase) -> Recursion[Expression]:
        inside, rest = phrase.children[1:-1], None
        if len(inside) >= 2 and inside[-2].type == "VBAR":
            inside, rest = inside[:-2], inside[-1]
        items = yield from self._calls.each(inside[::2])
        return syntax.ListOf(span_of(phrase), items, rest and (yield self.expression(rest)))

    def _cons(self, phrase: Phrase) -> Recursion[Expression]:
        head, _, rest = phrase.children
        return syntax.ListOf(
            span_of(phrase), ((yield self.expression(head)),), (yield self.expression(rest))
        )

    def _match(self, phrase: Phrase) -> Recursion[Expression]:
        _, subject, *_, if_empty, _, arm, _, otherwise = phrase.children
        head, tail = _binders(arm)
        return syntax.Match(
            span_of(phrase),
            (yield self.expression(subject)),
            (yield self.expression(if_empty)),
            head,
            tail,
            (yield self._under([head, tail], otherwise)),
        )

    def _function(self, phrase: Phrase) -> Recursion[Expression]:
        _, names, _, body = phrase.children
        return self._curried(phrase.start, _binders(names), body)

    def _fix(self, phrase: Phrase) -> Recursion[Expression]:
        _, signature, _, body = phrase.children
        return self._recursive(phrase.start, _binders(signature), body)

    def _let(self, phrase: Phrase) -> Recursion[Expression]:
        _, header, _, value, _, body = phrase.children
        span, binders = span_of(phrase), _binders(header)
        if header.type == "pattern":
            whole = yield self.expression(value)
            return syntax.LetTuple(span, tuple(binders), whole, (yield self._under(binders, body)))
        name, *parameters = binders
        if header.type == "signature":
            bound = yield self._recursive(name.span.start, binders, value)
        elif parameters:
            with self._scope.defining(binders):
                bound = yield self._curried(name.span.start, parameters, value)
        else:
            bound = yield self.expression(value)
        return syntax.Let(span, name, bound, (yield self._under([name], body)))

    def _under(self, binders: list[Binder], body: Part) -> Recursion[Expression]:
        with self._scope.binding(binders):
            lowered: Expression = yield self.expression(body)
        return lowered

    def _curried(self, start: int, parameters: list[Binder], body: Part) -> Recursion[Expression]:
        function: Expression = yield self._under(parameters, body)
        for parameter in reversed(parameters):
            function = syntax.Lambda(Span(parameter.span.start, body.end), parameter, function)
        function.span = Span(start, body.end)
        return function

    def _recursive(self, start: int, binders: list[Binder], body: Part) -> Recursion[Expression]:
        name, *parameters = binders
        with self._scope.binding([name]):
            function: syntax.Lambda = yield self._curried(start, parameters, body)
        return syntax.Fix(function.span, name, function.parameter, function.body)


def _binders(phrase: Phrase) -> list[Binder]:
    return [Binder(span_of(name), name.text) for name in names_in(phrase)]


def _is_bare_score(row: list[Part]) -> bool:
    return row[0].type == "SCORE" and row[1].type != "group"
