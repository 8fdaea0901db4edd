"""Weight-aware interval types as users see them. They speak only of runs that end."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from surebound.language.syntax import Binder, Node
from surebound.result import Bounds
from surebound.source import Span


@dataclass(frozen=True)
class RealType:
    lower: float
    upper: float
    integer: bool


@dataclass(frozen=True)
class TupleType:
    items: tuple[IntervalType, ...]


@dataclass(frozen=True)
class ListType:
    element: IntervalType
    length: int | None  # where every run agrees on it


@dataclass(frozen=True)
class FunctionType:
    """For the arguments that the program really gives the function."""

    argument: IntervalType
    result: IntervalType
    weight: Bounds  # of one call


@dataclass(frozen=True)
class NeverType:
    """No value: a call that never returns, an argument never given, an empty list's element."""


@dataclass(frozen=True)
class UnknownType:
    """Any value of the simple type."""


IntervalType = RealType | TupleType | ListType | FunctionType | NeverType | UnknownType


@dataclass(frozen=True)
class WeightedType:
    value: IntervalType
    weight: Bounds  # of evaluating the expression; for a `let`'s binder, its definition


@dataclass(frozen=True)
class Typing:
    types: Mapping[Node, WeightedType]  # each expression and binder that a run may reach
    bindings: tuple[Binder, ...]  # the names that `let` and `letrec` bind, in the text's order
    untaken_branches: tuple[Span, ...]  # of reachable `if`s and `match`es, proved by intervals
    # Places where every run that arrives gets stuck, each with the reason.
    stuck: tuple[tuple[Span, str], ...]
