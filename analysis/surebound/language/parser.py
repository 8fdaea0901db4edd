"""From tokens to a tree of phrases, whatever is wrong with them."""

from __future__ import annotations

from collections.abc import Collection
from itertools import islice
from typing import Any

from surebound.builtins import DISTRIBUTIONS
from surebound.language.findings import Findings
from surebound.language.grammar import Part, Token, lalr_parser, names_in
from surebound.language.repair import Probe, best_repair, completion
from surebound.language.syntax_errors import diagnose
from surebound.source import Span

# Keywords only where no binding of the same name is in scope.
SOFT_KEYWORDS = frozenset({"match", "observe", "from", "or", "not"})

_STARTS_BODY = frozenset({"EQUAL", "IN", "DOT", "ARROW"})
_MAX_REPAIRS = 100
_MAX_MISSING_AT_END = 2_000  # tokens; a text that lacks more is not worth a tree
_TOKENS_TO_RECOVER = 3  # an error sooner than this after another is probably its echo


def parse_tokens(tokens: list[Token], data_names: Collection[str], findings: Findings) -> Part:
    return _Parser(tokens, data_names, findings).parse()


class _Parser:
    def __init__(self, tokens: list[Token], data_names: Collection[str], findings: Findings):
        self._tokens = tokens
        self._data_names = data_names
        self._findings = findings
        self._state: Any = lalr_parser().parse_interactive("").parser_state
        self._table = self._state.parse_conf.states
        # For each soft keyword, the tokens that began its scopes, with their places on the stack.
        self._scopes: dict[str, list[tuple[int, Token]]] = {word: [] for word in SOFT_KEYWORDS}
        self._shadowing = False

    def parse(self) -> Part:
        repaired: list[Span] = []
        position, trusted_from = 0, 0
        while len(repaired) < _MAX_REPAIRS and not (repaired and self._findings.full):
            token = self._classify(position)
            probe = self._probe()
            if probe.after(token.type) is not None:
                if token.type == "$END":
                    break
                self._feed(token)
                position += 1
                continue
            problem = diagnose(probe, self._state.value_stack, token, self._findings.source)
            if position >= trusted_from:
                self._findings.error(problem.span, problem.message)
            repaired.append(problem.guessed)
            if token.type == "$END":
                break
            inserted, skipped = best_repair(probe, self._tokens, position)
            self._insert(inserted, token.start)
            position += skipped
            trusted_from = position + _TOKENS_TO_RECOVER
        end = self._tokens[position].start
        self._findings.distrust(repaired)
        missing = [kind for kind, _ in islice(completion(self._probe()), _MAX_MISSING_AT_END)]
        if len(missing) == _MAX_MISSING_AT_END:
            return Token("HOLE", "", end)
        self._insert(missing, end)
        tree: Part = self._state.feed_token(Token("$END", "", end), True)
        return tree

    def _probe(self) -> Probe:
        states = self._state.state_stack
        return Probe(self._table, states, len(states), ())

    def _insert(self, kinds: list[str], offset: int) -> None:
        for kind in kinds:
            self._feed(Token(kind, "", offset))

    def _feed(self, token: Token) -> None:
        self._state.feed_token(token)
        if self._shadowing and token.type in _STARTS_BODY:
            stack = self._state.value_stack
            for name in _names_bound_by_top(stack):
                if name.text in SOFT_KEYWORDS:
                    self._scopes[name.text].append((len(stack) - 1, token))

    def _classify(self, position: int) -> Token:
        token = self._tokens[position]
        if token.text not in SOFT_KEYWORDS:
            return token
        keyword = token.text.upper()
        if keyword in self._table[self._state.state_stack[-1]] and (
            not self._is_bound(token.text) or self._cannot_be_variable(position)
        ):
            return Token(keyword, token.text, token.start)
        self._shadowing = True
        return token

    def _is_bound(self, word: str) -> bool:
        """A scope lasts while the token that began it is on the parser's stack, or to its `in`."""
        scopes, stack = self._scopes[word], self._state.value_stack
        while scopes:
            place, token = scopes[-1]
            reached_in = place + 2 < len(stack) and stack[place + 2].type == "IN"
            if place < len(stack) and stack[place] is token and not reached_in:
                return True
            scopes.pop()
        return word in self._data_names

    def _cannot_be_variable(self, position: int) -> bool:
        """Whether this is `match xs |`, or the `from normal(` that an `observe` waits for."""
        word = self._tokens[position].text
        following = [token.type for token in self._tokens[position + 1 : position + 5]]
        if word == "match":
            return following == ["NAME", "VBAR", "LSQB", "RSQB"]
        if word == "from" and self._tokens[position + 1].text in DISTRIBUTIONS:
            return self._probe().after("FROM") is not None
        return False


def _names_bound_by_top(stack: list[Any]) -> list[Token]:
    """The names whose scope begins with the `=`, `in`, `.` or `->` on top of the stack."""
    top = stack[-1].type
    header = stack[-4] if top == "IN" else stack[-2]
    if isinstance(header, Token):  # the arm for an empty list
        return []
    names = names_in(header)
    if top == "IN":
        return names if header.type == "pattern" else names[:1]
    if top == "EQUAL":
        return {"names": names[1:], "signature": names, "pattern": []}[header.type]
    return names
