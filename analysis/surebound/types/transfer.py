"""What each operation does to ranges."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum
from functools import lru_cache

from flint import arb

from surebound.builtins import Distribution, Function
from surebound.builtins.domain import Builtin, Domain
from surebound.code.values import Value
from surebound.language.syntax import Comparison
from surebound.types.lattice import Range, as_range
from surebound_solver.effort import TooLarge
from surebound_solver.expressions.evaluation import enclose_on
from surebound_solver.expressions.graph import Expr, variable
from surebound_solver.expressions.log_weights import logarithm, with_peaks
from surebound_solver.numbers.interval import (
    INFINITY,
    MINUS_INFINITY,
    NONNEGATIVE,
    REALS,
    UNIT,
    ZERO,
    Interval,
    is_moderate,
    negated,
)


class Risk(Enum):
    """Of getting stuck."""

    NONE = 0
    UNPROVED = 1  # not ruled out, but perhaps only because ranges forget how values are related
    LIKELY = 2
    CERTAIN = 3


@dataclass(frozen=True)
class _Arguments:
    """Exact arguments as they are, and each other as a variable with a range."""

    expressions: list[Expr]
    ranges: dict[int, Interval]
    integers: set[Expr]

    @staticmethod
    def of(values: Sequence[Value], same: Sequence[int] | None = None) -> _Arguments:
        """Arguments with the same number in `same` are one value."""
        expressions, ranges, integers = [], {}, set()
        for index, value in zip(same or range(len(values)), values, strict=True):
            expressions.append(value if type(value) is Expr else variable(index))
            ranges[index] = as_range(value).values
            if as_range(value).integer:
                integers.add(expressions[-1])
        return _Arguments(expressions, ranges, integers)

    def enclose(self, expression: Expr) -> Interval:
        return enclose_on(expression, self.ranges)

    def enclose_density(self, density: Expr) -> Interval:
        by_logarithm = self.enclose(with_peaks(logarithm(density, self.enclose))).exp()
        return self.enclose(density).clamp(by_logarithm)

    def risk(self, builtin: Builtin, skip: int = 0) -> Risk:
        if not builtin.requirement:
            return Risk.NONE
        try:
            return self._risk_in(builtin.domain(*self.expressions[skip:]))
        except TooLarge:
            return Risk.UNPROVED

    def _risk_in(self, domain: Domain) -> Risk:
        risks = [Risk.NONE]
        for margin in (*domain.positive, *domain.nonnegative):
            risks.append(self._sign_risk(margin, strict=margin in domain.positive))
        for value in domain.nonzero:
            risk = self._sign_risk(value**2, strict=True)
            risks.append(Risk.LIKELY if risk is Risk.UNPROVED and value in self.integers else risk)
        for value in domain.integer:
            exact = value.rational is not None
            risks.append(
                Risk.NONE if value in self.integers else Risk.CERTAIN if exact else Risk.UNPROVED
            )
        worst = max(risks, key=lambda risk: risk.value)
        return Risk.UNPROVED if domain.loophole and worst is not Risk.NONE else worst

    def _sign_risk(self, margin: Expr, strict: bool) -> Risk:
        values = self.enclose(margin)
        if values.lower > 0 or (values.lower >= 0 and not strict):
            return Risk.NONE
        if values.upper < 0 or (values.upper <= 0 and strict):
            return Risk.CERTAIN
        return (
            Risk.LIKELY if values.lower < 0 and margin.variables.bit_count() == 1 else Risk.UNPROVED
        )


@lru_cache(maxsize=1 << 12)
def compute(
    function: Function, values: tuple[Value, ...], same: tuple[int, ...]
) -> tuple[Value, Risk]:
    exact = all(type(value) is Expr for value in values)
    ranges = [as_range(value) for value in values]
    integer = all(r.integer for r in ranges) and function.keeps_integers(
        *(r.values for r in ranges)
    )
    if function.enclose and not exact and not function.requirement:
        return Range(function.enclose(*(r.values for r in ranges)), integer), Risk.NONE
    try:
        arguments = _Arguments.of(values, same)
        risk = arguments.risk(function)
        if risk is Risk.CERTAIN:
            return None, risk
        if function.enclose and not exact:
            return Range(function.enclose(*(r.values for r in ranges)), integer), risk
        result = function.build(*arguments.expressions)
    except TooLarge:
        return Range(NONNEGATIVE if function.is_density else REALS, integer), Risk.UNPROVED
    if result.rational is not None:
        return result, risk
    spread_varies = function.is_density and type(values[1]) is not Expr
    enclose = arguments.enclose_density if spread_varies else arguments.enclose
    return Range(enclose(result), integer), risk


@lru_cache(maxsize=1 << 10)
def draw(distribution: Distribution, parameters: tuple[Value, ...]) -> tuple[Range | None, Risk]:
    arguments = _Arguments.of(parameters)
    risk = arguments.risk(distribution)
    support = _support(distribution, arguments, 0)
    return (None if risk is Risk.CERTAIN else Range(support, distribution.discrete)), risk


def _support(distribution: Distribution, arguments: _Arguments, skip: int) -> Interval:
    least, greatest = distribution.support(*arguments.expressions[skip:])
    lower = MINUS_INFINITY if least is None else arguments.enclose(least).lower
    return Interval(
        lower, INFINITY if greatest is None else max(arguments.enclose(greatest).upper, lower)
    )


@lru_cache(maxsize=1 << 12)
def observe(distribution: Distribution, values: tuple[Value, ...]) -> tuple[Interval, Risk]:
    """The density at the first value, given the rest as parameters."""
    given = as_range(values[0])
    # At an end of the support, only the limit covers every parameter.
    point = values[0] if distribution.discrete else given
    arguments = _Arguments.of((point, *values[1:]))
    risk = arguments.risk(distribution, skip=1)
    inside = given.values.meet(_support(distribution, arguments, 1))
    if risk is Risk.CERTAIN or inside is None:
        return ZERO, risk
    limits = UNIT if distribution.discrete else NONNEGATIVE
    try:
        return _density(distribution, arguments, inside).clamp(limits), risk
    except TooLarge:
        return limits, risk


def _density(distribution: Distribution, arguments: _Arguments, inside: Interval) -> Interval:
    """`inside` is the part of the observed value's range that may be in the support."""
    x, *parameters = arguments.expressions
    least, greatest = distribution.support(*parameters)
    margins = [end for end in (least and x - least, greatest and greatest - x) if end]
    if distribution.discrete:
        counts = [x, *distribution.domain(*parameters).integer]
        if any(count.rational is None for count in counts):
            return UNIT
        if x not in arguments.integers or any(margin.offset < 0 for margin in margins):
            return ZERO
        return arguments.enclose_density(distribution.density(x, *parameters))
    always_inside = all(arguments.enclose(margin).lower > 0 for margin in margins)
    arguments.ranges[0] = inside
    density = arguments.enclose_density(distribution.density(x, *parameters))
    return density if always_inside else density.hull(ZERO)


OPPOSITE: dict[Comparison, Comparison] = {
    "<": ">=",
    "<=": ">",
    ">": "<=",
    ">=": "<",
    "==": "!=",
    "!=": "==",
}


def assume(operator: Comparison, left: Value, right: Value) -> tuple[Value, Value] | None:
    """The two sides where the comparison holds; None if it never does."""
    if operator in (">", ">="):
        swapped = assume("<" if operator == ">" else "<=", right, left)
        return swapped and (swapped[1], swapped[0])
    if type(left) is Expr and type(right) is Expr:
        a, b = left.offset, right.offset
        holds = {"<": a < b, "<=": a <= b, "==": a == b, "!=": a != b}[operator]
        return (left, right) if holds else None
    if operator == "==":
        below = assume("<=", left, right)
        return below and assume(">=", *below)
    if operator == "!=":
        sides = [side for side in (assume("<", left, right), assume(">", left, right)) if side]
        return sides[0] if len(sides) == 1 else (left, right) if sides else None
    small, large = as_range(left), as_range(right)
    strict = operator == "<"
    if strict and small.values.lower >= large.values.upper:
        return None
    new_left = narrowed(left, Interval(MINUS_INFINITY, large.values.upper), strict)
    new_right = narrowed(right, Interval(small.values.lower, INFINITY), strict)
    return None if new_left is None or new_right is None else (new_left, new_right)


def narrowed(real: Value, limits: Interval, strict: bool = False) -> Value:
    """The part of a real within limits; with `strict`, off the limits' ends if it is an integer."""
    known = as_range(real)
    if known.integer:
        limits = Interval(
            negated(_floor(negated(limits.lower), strict)), _floor(limits.upper, strict)
        )
    values = known.values.meet(limits)
    return values and (real if type(real) is Expr else replace(known, values=values))


def _floor(end: arb, strict: bool) -> arb:
    if not (is_moderate(end) and abs(end) < 2**50):
        return end
    return end.ceil() - 1 if strict else end.floor()
