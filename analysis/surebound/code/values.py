"""Run-time values. Compound ones are shared, so that `is` compares whole machine states."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any
from weakref import WeakValueDictionary

from surebound_solver.expressions.graph import Expr

# A real is an `Expr`, and in interval types also a `Range`.
Value = Any

TUPLE, CONS, AFFINE = "tuple", "cons", "affine"


class Compound:
    """A tuple, a list cell, a closure (tagged by its code), or a frame or a state (tagged by an
    instruction). A list's rest and a frame's parent come last, and `length` counts along them.
    """

    __slots__ = ("__weakref__", "elements", "items", "length", "symbolic", "tag")
    tag: Any
    items: tuple[Value, ...]
    length: int
    symbolic: bool  # whether some real in it is not a rational
    elements: Value  # of a list: the join of its elements, once interval types have needed it


_shared: WeakValueDictionary[Hashable, Compound] = WeakValueDictionary()


def compound(tag: Hashable, *items: Value) -> Compound:
    value = _shared.get((tag, items))
    if value is None:
        value = _shared[tag, items] = Compound()
        value.tag, value.items, value.elements = tag, items, None
        value.length = 1 + items[-1].length if items and type(items[-1]) is Compound else 0
        value.symbolic = any(map(_is_symbolic, items))
    return value


def _is_symbolic(value: Value) -> bool:
    if type(value) is Compound:
        return value.symbolic
    return type(value) is Expr and value.rational is None


NIL = compound("nil")
HALT = compound("halt")  # the continuation of the whole program


def _symbolic_parts(root: Compound) -> tuple[list[Expr], list[Compound]]:
    """Its reals that are not rational, from left to right; and what holds them, inner first."""
    reals: dict[Expr, None] = {}
    holders: dict[Compound, None] = {}
    stack: list[tuple[Value, bool]] = [(root, False)]
    while stack:
        value, visited = stack.pop()
        if visited:
            holders[value] = None
        elif type(value) is Expr:
            reals[value] = None
        elif value not in holders:
            stack.append((value, True))
            stack.extend((item, False) for item in reversed(value.items) if _is_symbolic(item))
    return list(reals), list(holders)


def symbolic_reals(root: Compound) -> list[Expr]:
    return _symbolic_parts(root)[0] if root.symbolic else []


def map_reals(root: Compound, convert: Callable[[Expr], Value]) -> Compound:
    """With each real that is not rational replaced."""
    if not root.symbolic:
        return root
    reals, holders = _symbolic_parts(root)
    new: dict[Value, Value] = {real: convert(real) for real in reals}
    for holder in holders:
        new[holder] = compound(holder.tag, *(new.get(item, item) for item in holder.items))
    return new[root]  # type: ignore[no-any-return]
