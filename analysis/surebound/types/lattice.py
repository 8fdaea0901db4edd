"""Sets of values, with join and widening. None is the empty set."""

from __future__ import annotations

from dataclasses import dataclass

from flint import arb

from surebound.code.instructions import Code
from surebound.code.lowering import UNKNOWN
from surebound.code.values import CONS, NIL, Compound, Value, compound
from surebound_solver.effort import checkpoint
from surebound_solver.expressions.graph import Expr
from surebound_solver.numbers.interval import INFINITY, MINUS_INFINITY, REALS, Interval

MANY = "many"  # lists of any length, with their elements
EITHER = "either"  # closures of different functions
_MAX_NESTING = 100  # closures can nest without end, even in a simply typed program
_MAX_SPINE = 32
_LANDMARKS = (MINUS_INFINITY, arb(-1), arb(0), arb(1), INFINITY)


@dataclass(frozen=True, slots=True)
class Range:
    values: Interval
    integer: bool = False


def as_range(real: Value) -> Range:
    if type(real) is Expr:
        return Range(Interval.of(real.offset), real.offset.q == 1)
    return real if type(real) is Range else Range(REALS)


def widen_interval(old: Interval, new: Interval) -> Interval:
    return Interval(
        old.lower if old.lower <= new.lower else max(m for m in _LANDMARKS if m <= new.lower),
        old.upper if old.upper >= new.upper else min(m for m in _LANDMARKS if m >= new.upper),
    )


def is_list(value: Value) -> bool:
    return type(value) is Compound and (value is NIL or value.tag in (CONS, MANY))


def closures(value: Value) -> tuple[Compound, ...] | None:
    """The closures that a function value may be; None if it is unknown."""
    if type(value) is not Compound:
        return None
    return (value,) if isinstance(value.tag, Code) else value.items if value.tag == EITHER else None


def elements(cells: Compound, depth: int = 0) -> Value:
    """The join of a list's elements."""
    spine = []
    while type(cells) is Compound and cells.tag == CONS and cells.elements is None:
        spine.append(cells)
        cells = cells.items[1]
    if not is_list(cells):
        joined = UNKNOWN
    else:
        joined = cells.items[0] if cells.tag == MANY else cells.elements
    for cell in reversed(spine):
        joined = cell.elements = _Join(widen=False)(joined, cell.items[0], depth)
    return joined


def join(old: Value, new: Value, widen: bool = False) -> Value:
    """Covers both, and equals `old` where that already covers `new`."""
    return new if old is None else _Join(widen)(old, new, 0)


class _Join:
    def __init__(self, widen: bool) -> None:
        self._widen = widen
        # Closures share their parts, so as trees they can be exponentially large.
        self._joined: dict[tuple[Compound, Compound], Value] = {}

    def __call__(self, old: Value, new: Value, depth: int) -> Value:
        if old is None or new is None or old == new:
            return new if old is None else old
        if old is UNKNOWN or new is UNKNOWN or depth > _MAX_NESTING:
            return UNKNOWN
        if type(old) is not Compound and type(new) is not Compound:
            left, right = as_range(old), as_range(new)
            values = (widen_interval if self._widen else Interval.hull)(left.values, right.values)
            return Range(values, left.integer and right.integer)
        if (old, new) not in self._joined:
            checkpoint()
            self._joined[old, new] = self._compounds(old, new, depth + 1)
        return self._joined[old, new]

    def _compounds(self, old: Value, new: Value, depth: int) -> Value:
        if is_list(old) and is_list(new):
            if not old.tag == new.tag == CONS or not old.length == new.length <= _MAX_SPINE:
                return compound(MANY, self(elements(old, depth), elements(new, depth), depth))
        elif (
            (olds := closures(old))
            and (news := closures(new))
            and (old.tag == EITHER or old.tag is not new.tag)
        ):
            by_code = {closure.tag: closure for closure in olds}
            for closure in news:
                by_code[closure.tag] = self(by_code.get(closure.tag), closure, depth)
            if UNKNOWN in by_code.values():
                return UNKNOWN
            return compound(EITHER, *sorted(by_code.values(), key=lambda each: each.tag.number))
        if type(old) is not type(new) or old.tag != new.tag or len(old.items) != len(new.items):
            return UNKNOWN  # only in a program with type errors
        pairs = zip(old.items, new.items, strict=True)
        return compound(old.tag, *[self(a, b, depth) for a, b in pairs])
