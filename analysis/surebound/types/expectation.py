"""Bounds on the expected weight, which is finite where a loop ends faster than its weight grows.

A guard lowers the expectation only if it tests a value that was made just before, by a draw or by a
function such as `flip`: nothing else about the run can then depend on that value.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

from flint import arb

from surebound.code.instructions import Operand
from surebound.code.values import Value
from surebound.language.syntax import Comparison
from surebound.types.lattice import as_range
from surebound.types.transfer import assume
from surebound_solver.expressions.graph import ONE, ZERO, Expr
from surebound_solver.numbers import interval as intervals
from surebound_solver.numbers.interval import INFINITY, UNIT, Interval, upper_end

# Exact values, each with a bound on the expected weight of the runs that make it.
Chances = tuple[tuple[Expr, arb], ...]
_MAX_CHANCES = 4
_STEPS = (*(arb(16) ** power for power in range(6)), INFINITY)
_MIRRORED: dict[Comparison, Comparison] = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}


def times(left: arb, right: arb) -> arb:
    return arb(0) if left.is_zero() or right.is_zero() else upper_end(left * right)


def stepped_up(expected: arb) -> arb:
    """To one of a few values, so that a fixpoint is soon found."""
    return next(step for step in _STEPS if expected <= step)


@dataclass(frozen=True, slots=True)
class Expectation:
    """Of the weight of the runs that reach a place, for any one start."""

    total: arb
    fresh: Operand = None  # the register that was made last, while nothing has read it
    chances: Chances = ()  # of its values
    uniform_on: tuple[Interval, Interval] | None = None  # or its ends, if it is a uniform draw

    def scaled(self, factor: arb, fresh: Operand = None, chances: Chances = ()) -> Expectation:
        scaled = tuple((value, times(self.total, chance)) for value, chance in chances)
        return Expectation(times(self.total, factor), fresh if chances else None, scaled)

    def after_draw(self, register: int, name: str, parameters: list[Value]) -> Expectation:
        ranges = [as_range(parameter).values for parameter in parameters]
        if name == "uniform":
            return Expectation(self.total, register, uniform_on=(ranges[0], ranges[1]))
        if name != "bernoulli":
            return Expectation(self.total)
        p = ranges[0].clamp(UNIT)
        return self.scaled(arb(1), register, ((ONE, p.upper), (ZERO, (intervals.ONE - p).upper)))

    def after_reading(self, operands: tuple[Operand, ...]) -> Expectation:
        return (
            Expectation(self.total) if self.fresh is not None and self.fresh in operands else self
        )

    def chances_of(self, operand: Operand) -> Chances:
        if type(operand) is Expr:
            return ((operand, self.total),)
        return self.chances if operand == self.fresh else ()

    def handed_on(self, operand: Operand, target: int) -> Expectation:
        return Expectation(self.total, target, self.chances_of(operand))

    def plus(self, other: Expectation) -> Expectation:
        chances = self.chances + other.chances
        known = self.chances and other.chances and self.fresh == other.fresh
        total = Expectation(upper_end(self.total + other.total))
        few = known and len(chances) <= _MAX_CHANCES
        return replace(total, fresh=self.fresh, chances=chances) if few else total

    def where(
        self, operator: Comparison, operands: tuple[Operand, ...], values: tuple[Value, Value]
    ) -> Expectation:
        """Of the runs in which a comparison holds."""
        if self.fresh is None or operands.count(self.fresh) != 1:
            return Expectation(self.total)
        other = values[1]
        if operands[1] == self.fresh:
            operator, other = _MIRRORED.get(operator, operator), values[0]
        if self.chances:
            held = (chance for value, chance in self.chances if assume(operator, value, other))
            return Expectation(min(self.total, upper_end(sum(held, arb(0)))))
        if self.uniform_on is None or operator not in _MIRRORED:
            return Expectation(self.total)
        left, right = self.uniform_on
        below = ((as_range(other).values - left) / (right - left)).clamp(UNIT)
        return self.scaled((below if operator in ("<", "<=") else intervals.ONE - below).upper)
