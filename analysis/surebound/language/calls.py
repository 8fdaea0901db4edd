"""Reads a row of atoms, such as `f sqrt(x) sample normal(0, 1)`, as calls and applications."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from typing import Any

from flint import fmpq

from surebound.builtins import DISTRIBUTIONS, FUNCTIONS
from surebound.language import syntax
from surebound.language.findings import Findings, closest, either, quote
from surebound.language.grammar import Part, Phrase, Token, span_of
from surebound.language.scope import Scope
from surebound.language.syntax import Expression, Guard
from surebound.source import Span
from surebound.trampoline import Recursion

_OTHER_NAMES = {"gaussian": "normal", "gauss": "normal", "flip": "bernoulli", "exp": "exponential"}


class _Row:
    """The atoms that are still to be read, and where the last one read ends."""

    def __init__(self, atoms: list[Any]):
        self.atoms = deque(atoms)
        self.end = 0

    def take(self) -> Any:
        self.end = self.atoms[0].end
        return self.atoms.popleft()

    def has(self, *types: str) -> bool:
        atoms = self.atoms
        return len(atoms) >= len(types) and all(atoms[i].type == t for i, t in enumerate(types))


class Calls:
    def __init__(
        self,
        expression: Callable[[Part], Recursion[Expression]],
        guard: Callable[[Part], Recursion[Guard]],
        scope: Scope,
        findings: Findings,
    ):
        self._expression = expression
        self._guard = guard
        self._scope = scope
        self._findings = findings

    def row(self, atoms: list[Any]) -> Recursion[Expression]:
        return self._application(_Row(atoms))

    def observe(self, phrase: Phrase) -> Recursion[Expression]:
        _, observed, _, name, group = phrase.children
        span = span_of(phrase)
        if not self._check_distribution(name, group):
            return (yield from self.faulty(span, [observed, *_arguments(group)]))
        value = yield self._expression(observed)
        return syntax.Observe(span, value, name.text, (yield from self.each(_arguments(group))))

    def each(self, parts: list[Part]) -> Recursion[tuple[Expression, ...]]:
        lowered = []
        for part in parts:
            lowered.append((yield self._expression(part)))
        return tuple(lowered)

    def faulty(self, span: Span, parts: list[Part]) -> Recursion[Expression]:
        """A hole that keeps the sound parts of a faulty construct, for the editor."""
        kept: Expression = syntax.Hole(span)
        for part in (yield from self.each(parts)):
            kept = syntax.Apply(span, kept, part)
        return kept

    def _application(self, row: _Row) -> Recursion[Expression]:
        start = row.atoms[0].start
        applied: Expression = yield self._item(row, is_first=True)
        while row.atoms:
            argument = yield self._item(row, is_first=False)
            applied = syntax.Apply(Span(start, row.end), applied, argument)
        return applied

    def _item(self, row: _Row, is_first: bool) -> Recursion[Expression]:
        """The next function or argument, which may take several atoms."""
        atom = row.take()
        if atom.type == "SCORE":
            return self._score(atom, row, is_first)
        if atom.type == "SAMPLE":
            return self._sample(atom, row, is_first)
        if atom.type == "NAME" and self._scope.find(atom.text) is None:
            return self._unbound(atom, row, is_first)
        return self._expression(atom)

    def _score(self, keyword: Token, row: _Row, is_first: bool) -> Recursion[Expression]:
        if not row.atoms:
            self._findings.error(span_of(keyword), "expected a weight after `score`: `score(w)`")
            return syntax.Hole(span_of(keyword))
        # A score is no function, so `score f x` can only mean `score(f x)`.
        weight = yield self._application(row) if is_first else self._item(row, is_first=False)
        return syntax.Score(Span(keyword.start, row.end), weight)

    def _sample(self, keyword: Token, row: _Row, is_first: bool) -> Recursion[Expression]:
        if row.has("NAME", "group") and (is_first or self._names_distribution(row)):
            name, group = row.take(), row.take()
            span = span_of(keyword, group)
            if not self._check_distribution(name, group):
                return (yield from self.faulty(span, _arguments(group)))
            return syntax.Sample(span, name.text, (yield from self.each(_arguments(group))))
        span = span_of(keyword)
        if is_first and row.atoms and (row.has("NAME") or row.has("group")):
            self._findings.error(
                span_of(row.atoms[0]),
                "expected a distribution and its parameters, as in `sample normal(0, 1)`",
            )
            row.atoms.clear()
            return syntax.Hole(span)
        ends = syntax.Number(span, fmpq(0)), syntax.Number(span, fmpq(1))
        return syntax.Sample(span, "uniform", ends)

    def _names_distribution(self, row: _Row) -> bool:
        """Tells `f sample normal(0, 1)` from `f sample x (y + 1)` and `f sample sqrt(x)`."""
        name, group = row.atoms[0], row.atoms[1]
        if self._scope.find(name.text) is None:
            return name.text not in FUNCTIONS and name.text != "condition"
        return name.text in DISTRIBUTIONS and _is_argument_list(name, group)

    def _unbound(self, name: Token, row: _Row, is_first: bool) -> Recursion[Expression]:
        if name.text == "condition" and row.has("group"):
            group = row.take()
            return syntax.Condition(span_of(name, group), (yield self._guard(group)))
        is_call = row.has("group") and _is_argument_list(name, row.atoms[0])
        if name.text not in FUNCTIONS:
            if self._findings.takes_error_at(span_of(name)):  # a suggestion is costly
                self._findings.error(span_of(name), self._scope.explain_unknown(name.text))
            parts = _arguments(row.take()) if is_call else []
            return (yield from self.faulty(span_of(name), parts))
        parameters = FUNCTIONS[name.text].parameters
        if is_call:
            group = row.take()
            if not self._check_count(name, parameters, group):
                return (yield from self.faulty(span_of(name, group), _arguments(group)))
            arguments = yield from self.each(_arguments(group))
            return syntax.Primitive(span_of(name, group), name.text, arguments)
        given: list[Expression] = []
        while is_first and row.atoms and len(given) < len(parameters):
            given.append((yield self._item(row, is_first=False)))
        span = Span(name.start, row.end)
        if len(given) == len(parameters):
            return syntax.Primitive(span, name.text, tuple(given))
        partial = _as_function(name)
        for argument in given:
            partial = syntax.Apply(span, partial, argument)
        return partial

    def _check_distribution(self, name: Token, group: Phrase) -> bool:
        if name.text in DISTRIBUTIONS:
            return self._check_count(name, DISTRIBUTIONS[name.text].parameters, group)
        meant = _OTHER_NAMES.get(name.text.lower()) or closest(name.text, DISTRIBUTIONS)
        advice = f"did you mean `{meant}`?" if meant else f"expected {either([*DISTRIBUTIONS])}"
        self._findings.error(span_of(name), f"unknown distribution {quote(name.text)}; {advice}")
        return False

    def _check_count(self, name: Token, parameters: tuple[str, ...], group: Phrase) -> bool:
        expected, found = len(parameters), len(_arguments(group))
        if found != expected:
            self._findings.error(
                span_of(name, group),
                f"expected {expected} argument{'s' * (expected > 1)} for "
                f"`{name.text}({', '.join(parameters)})`, found {found}",
            )
        return found == expected


def _arguments(group: Phrase) -> list[Part]:
    return group.children[1:-1:2]


def _is_argument_list(name: Token, group: Phrase) -> bool:
    """Tells `sqrt(x)` and `max (a, b)` from the two arguments in `map sqrt (x :: xs)`."""
    return group.start == name.end or len(group.children) != 3


def _as_function(name: Token) -> Expression:
    """A built-in as a value: `max` is `\\x y. max(x, y)`, all at the place of its name."""
    span = span_of(name)
    binders = [syntax.Binder(span, parameter) for parameter in FUNCTIONS[name.text].parameters]
    arguments = tuple(syntax.Variable(span, binder) for binder in binders)
    function: Expression = syntax.Primitive(span, name.text, arguments)
    for binder in reversed(binders):
        function = syntax.Lambda(span, binder, function)
    return function
