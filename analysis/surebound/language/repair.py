"""Finds the few tokens to add or skip so that parsing can go on after a syntax error."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import Any

from lark.parsers.lalr_analysis import Shift

from surebound.language.grammar import Token

# Adding the first of these that fits, again and again, finishes any program.
_FINISHERS = (
    *("$END", "RPAR", "RSQB", "TUPLE_END", "IN", "THEN", "ELSE", "EQUAL", "DOT", "ARROW", "FROM"),
    *("VBAR", "HOLE", "NAME", "LSQB", "LPAR"),
)
_MAX_INSERTED = 16
_LOOKAHEAD = 12


class Probe:
    """Tries tokens on the parser's stack without changing it.

    Its own stack is the parser's first `height` states, and then `top`.
    """

    __slots__ = ("_states", "_table", "_top", "height")

    def __init__(self, table: Any, states: list[int], height: int, top: tuple[int, ...]):
        self._table = table
        self._states = states
        self._top = top
        self.height = height

    def after(self, kind: str) -> Probe | None:
        """The stack after one more token, or None where that token is an error."""
        table, states, height, top = self._table, self._states, self.height, self._top
        while action := table[top[-1] if top else states[height - 1]].get(kind):
            verb, target = action
            if verb is Shift:
                return Probe(table, states, height, (*top, target))
            kept = len(top) - len(target.expansion)
            if kept > 0:
                top, below = top[:kept], top[kept - 1]
            else:
                height += kept
                top, below = (), states[height - 1]
            if kind == "$END" and target.origin.name == "start":
                return Probe(table, states, height, top)
            top += (table[below][target.origin.name][1],)
        return None


def completion(probe: Probe) -> Iterator[tuple[str, Probe]]:
    """The tokens that finish the program, each with the stack after it."""
    while True:
        kind, probe = next((kind, after) for kind in _FINISHERS if (after := probe.after(kind)))
        if kind == "$END":
            return
        yield kind, probe


def best_repair(probe: Probe, tokens: list[Token], position: int) -> tuple[list[str], int]:
    """The kinds of token to add at `position`, and how many to skip there, to get furthest."""
    insertions: list[tuple[list[str], Probe]] = [([], probe)]
    for kind, after in islice(completion(probe), _MAX_INSERTED):
        insertions.append(([*insertions[-1][0], kind], after))
    for kind in ("SEMICOLON", "TIMES"):
        if joined := probe.after(kind):
            insertions.append(([kind], joined))
    upcoming = [token.type for token in tokens[position : position + _LOOKAHEAD]]
    candidates = (
        (skipped + _accepted(after, upcoming[skipped:]), inserted, skipped)
        for inserted, after in insertions
        for skipped in (0, 1)
    )
    # Skipping loses what the user wrote, so it costs more than adding.
    _, inserted, skipped = max(candidates, key=lambda each: (each[0], -len(each[1]) - 3 * each[2]))
    return inserted, skipped


def _accepted(probe: Probe, kinds: list[str]) -> int:
    for count, kind in enumerate(kinds):
        after = probe.after(kind)
        if after is None:
            return count
        probe = after
    return len(kinds)
