"""Values across a batch of runs, and how they are joined where branches meet.

A value may cover more runs than are active. It is narrowed only when it is used, so a branch
costs nothing for the variables that it does not read.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from surebound.language.syntax import Binder, Fix, Lambda
from surebound.samplers import reals
from surebound.samplers.batch import Batch, Runs
from surebound.samplers.reals import Column

# A real, a `Closure`, a tuple, a `Cons`, `EMPTY` or a `Choice`. The program's types tell which.
Value = Any
Piece = tuple[Runs, Value]

EMPTY = "[]"


@dataclass(slots=True, eq=False)
class Frame:
    """The variables of one call. No binder is reached twice in a call, so `let` just adds."""

    variables: dict[Binder, Value]
    outer: Frame | None

    def look_up(self, binder: Binder) -> Value:
        frame = self
        while binder not in frame.variables:
            assert frame.outer is not None, "names are resolved by the parser"
            frame = frame.outer
        return frame.variables[binder]


@dataclass(slots=True, eq=False)
class Closure:
    code: Lambda | Fix
    frame: Frame


@dataclass(slots=True, eq=False)
class Cons:
    head: Value
    tail: Value


@dataclass(slots=True, eq=False)
class Choice:
    """A function, tuple or list that differs between runs: `options[picks[i]]` for `runs[i]`."""

    runs: Runs
    picks: NDArray[np.intp]
    options: list[Value]


def cases(value: Value, runs: Runs, batch: Batch) -> list[Piece]:
    """`runs`, divided so that each part has one value, which is no `Choice`."""
    if not isinstance(value, Choice):
        return [(runs, value)]
    picks = value.picks.take(batch.positions(runs, value.runs))
    order = picks.argsort(kind="stable")
    picks = picks.take(order)
    cuts = (picks[1:] != picks[:-1]).nonzero()[0] + 1
    if not len(cuts):
        return [(runs, value.options[picks[0]])]
    parts = np.split(runs.take(order), cuts)
    return [(part, value.options[picks[at]]) for part, at in zip(parts, [0, *cuts], strict=True)]


def join(pieces: list[Piece], runs: Runs, batch: Batch) -> Value:
    """One value for `runs`, from values for its parts."""
    first = pieces[0][1]
    if all(value is first for _, value in pieces):
        return first
    if isinstance(first, fmpq | float | Column):
        return _join_reals(pieces, runs, batch)
    picks = np.empty(len(runs), dtype=np.intp)
    options: dict[int, tuple[int, Value]] = {}
    for piece_runs, value in pieces:
        for part, option in cases(value, piece_runs, batch):
            pick, _ = options.setdefault(id(option), (len(options), option))
            picks[batch.positions(part, runs)] = pick
    return Choice(runs, picks, [option for _, option in options.values()])


def _join_reals(pieces: list[Piece], runs: Runs, batch: Batch) -> Value:
    values = [reals.restrict(value, part, batch) for part, value in pieces]
    if all(isinstance(value, fmpq) and value == values[0] for value in values):
        return values[0]
    parts, denominator = reals.on_one_denominator(values) or (map(reals.floats, values), None)
    entries = np.empty(len(runs))
    for (part, _), part_entries in zip(pieces, parts, strict=True):
        entries[batch.positions(part, runs)] = part_entries
    return Column(runs, entries, denominator)
