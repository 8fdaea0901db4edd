"""Splits a measure by comparisons, domains and supports."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from surebound.builtins import Distribution
from surebound.builtins.domain import Domain
from surebound.language.syntax import Comparison
from surebound_solver.expressions.algebra import (
    has_no_atoms,
    is_almost_never_zero,
    kinks,
    with_sides_taken,
)
from surebound_solver.expressions.graph import ZERO, Expr
from surebound_solver.measures.measure import Constraint, Measure

_MAX_KINKS = 6


class Undecided(Exception):
    """Whether a value is an integer could be neither proved nor refuted."""


class Guards:
    """`eager` is the dimension up to which a linear guard cuts polytopes at once."""

    def __init__(self, eager: int) -> None:
        self._eager = eager

    def where(self, measure: Measure, constraints: Iterable[Constraint]) -> list[Measure]:
        """The part where they all hold, unless it is proved to have no mass."""
        part: Measure | None = measure
        for constraint in constraints:
            part = part and part.restricted(constraint, self._eager)
        return [part] if part else []

    def split(
        self, measure: Measure, constraint: Constraint
    ) -> tuple[list[Measure], list[Measure]]:
        """Where it holds, and where it fails."""
        fails = self.where(measure, [constraint.negated()])
        if not fails:
            return [measure], []
        holds = self.where(measure, [constraint])
        return (holds, fails) if holds else ([], [measure])

    def compare(
        self, measure: Measure, operator: Comparison, left: Expr, right: Expr
    ) -> tuple[list[Measure], list[Measure]]:
        if operator not in ("==", "!="):
            margin = right - left if operator in ("<", "<=") else left - right
            return self.split(measure, Constraint(margin, strict=operator in ("<", ">")))
        equal, unequal = self._split_at_zero(measure, left - right)
        return (equal, unequal) if operator == "==" else (unequal, equal)

    def _split_at_zero(self, measure: Measure, value: Expr) -> tuple[list[Measure], list[Measure]]:
        if is_almost_never_zero(value, measure.range_of):
            return [], [measure]
        zero = self.where(measure, [Constraint(value, False), Constraint(-value, False)])
        return zero, self._by_sign(measure, value) if zero else [measure]

    def _by_sign(self, measure: Measure, value: Expr) -> list[Measure]:
        return [
            part
            for signed in (value, -value)
            for part in self.where(measure, [Constraint(signed, strict=True)])
        ]

    def within(self, measure: Measure, domain: Domain) -> tuple[list[Measure], bool]:
        """The parts inside a domain, and whether some mass may lie outside it."""
        if not all(is_integer(measure, value) for value in domain.integer):
            return [], True
        parts, outside = [measure], []
        signs = [Constraint(margin, True) for margin in domain.positive]
        for constraint in signs + [Constraint(margin, False) for margin in domain.nonnegative]:
            if parts:
                parts, fails = self.split(parts[0], constraint)
                outside += fails
        for value in domain.nonzero:
            if parts and value.linear and value.variables:
                parts = self._by_sign(parts[0], value)  # a quotient has a range on each side only
            elif parts:
                zero, parts = self._split_at_zero(parts[0], value)
                outside += zero
        if outside and domain.loophole:
            exponent, base = domain.loophole
            nonzero = is_almost_never_zero(base, measure.range_of)
            if is_integer(measure, exponent) or not nonzero:
                raise Undecided
        return parts, bool(outside)

    def in_support(
        self, measure: Measure, distribution: Distribution, x: Expr, parameters: Sequence[Expr]
    ) -> list[Measure]:
        if distribution.discrete and not is_integer(measure, x):
            return []
        least, greatest = distribution.support(*parameters)
        margins = (least and x - least, greatest and greatest - x)
        for margin, power in zip(margins, distribution.end_powers(*parameters), strict=True):
            if margin is not None:
                is_open = power is not ZERO
                if is_open and all(self._split_at_zero(measure, e)[0] for e in (power, margin)):
                    raise Undecided
                if not (parts := self.split(measure, Constraint(margin, is_open))[0]):
                    return []
                measure = parts[0]
        return [measure]

    def at_kink(self, measure: Measure, values: list[Expr]) -> list[tuple[Measure, list[Expr]]]:
        """The sides of one `abs` or `max` in the values, each with it resolved; or none.

        A score keeps its kinks whole, but a flat side of one is an atom, which ranges cannot place.
        """
        found = dict(kink for value in values if not value.linear for kink in kinks(value))
        if not 0 < len(found) <= _MAX_KINKS:
            return []
        node, selector = next(iter(found.items()))
        sides = zip(self.split(measure, Constraint(selector, False)), (True, False), strict=True)
        return [
            (part, [with_sides_taken(value, {node: holds}) for value in values])
            for side, holds in sides
            for part in side
        ]


def is_integer(measure: Measure, value: Expr) -> bool:
    """True where it is one exactly, False where it almost never is."""
    if value.rational is not None:
        return bool(value.rational.q == 1)
    if has_no_atoms(value) or not measure.range_of(value).ball().contains_integer():
        return False
    raise Undecided
