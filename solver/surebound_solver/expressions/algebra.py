"""Symbolic derivatives, and the structure of an expression in one variable."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

from flint import fmpq

from surebound_solver.effort import checkpoint
from surebound_solver.expressions.evaluation import enclose_on
from surebound_solver.expressions.functions import FUNCTIONS
from surebound_solver.expressions.graph import (
    ONE,
    PRODUCT,
    SUM,
    VARIABLE,
    ZERO,
    Expr,
    build,
    combination,
    constant,
    indices_in,
    ordered,
    product,
)
from surebound_solver.numbers.interval import Interval

RangeOf = Callable[[Expr], Interval]
_UNIT = fmpq(1)
_ENTIRE = (VARIABLE, SUM, PRODUCT, "exp", "sigmoid", "normal_cdf")  # on the real line


def derivatives(roots: Sequence[Expr], index: int) -> list[Expr]:
    """The partial derivative of each root by variable `index`."""
    slopes: dict[Expr, Expr] = {}
    for node in ordered(roots, 1 << index):
        checkpoint()
        inner = [slopes.get(argument, ZERO) for argument in node.arguments]
        if node.op == VARIABLE:
            slopes[node] = ONE
        elif node.op == SUM:
            slopes[node] = combination(zip(inner, node.weights, strict=True))
        elif node.op == PRODUCT:
            slopes[node] = combination(
                (_product_rule_term(node, base, slope), exponent)
                for (base, exponent), slope in zip(node.factors(), inner, strict=True)
                if slope is not ZERO
            )
        elif node.op == "log" and node.arguments[0].op == PRODUCT:
            factors = node.arguments[0].factors()
            slopes[node] = combination((slopes.get(b, ZERO) / b, power) for b, power in factors)
        else:
            rule = FUNCTIONS[node.op].derivative
            assert rule is not None, f"{node.op} arises only in second derivatives"
            slopes[node] = rule(node, *node.arguments, *inner)
    return [slopes.get(root, ZERO) for root in roots]


def _product_rule_term(node: Expr, base: Expr, slope: Expr) -> Expr:
    lowered = [(other, power - 1 if other is base else power) for other, power in node.factors()]
    return product([*lowered, (slope, _UNIT)])


def affine_in(expression: Expr, index: int) -> tuple[Expr, Expr] | None:
    """`(slope, rest)`, both free of variable `index`, with `expression = slope * x + rest`."""
    bit = 1 << index
    if expression.op == SUM and expression.linear:
        terms = list(expression.terms())
        own = sum((weight for atom, weight in terms if atom.index == index), fmpq(0))
        return constant(own), combination(
            (t for t in terms if t[0].index != index), expression.offset
        )
    parts: dict[Expr, tuple[Expr, Expr]] = {}
    for node in ordered([expression], bit):
        if node.op == VARIABLE:
            parts[node] = ONE, ZERO
        elif node.op == SUM:
            pairs = [(parts.get(atom, (ZERO, atom)), weight) for atom, weight in node.terms()]
            parts[node] = (
                combination((slope, weight) for (slope, _), weight in pairs),
                combination(((rest, weight) for (_, rest), weight in pairs), node.offset),
            )
        else:
            inside = [(base, power) for base, power in node.factors() if base.variables & bit]
            if node.op != PRODUCT or len(inside) != 1 or inside[0][1] != 1:
                return None
            others = product(pair for pair in node.factors() if not pair[0].variables & bit)
            slope, rest = parts[inside[0][0]]
            parts[node] = slope * others, rest * others
    return parts.get(expression, (ZERO, expression))


def over_common_denominator(total: Expr) -> Expr:
    """A sum as one quotient, in which a pole of one term can cancel against another factor."""
    poles: dict[Expr, fmpq] = {}
    for atom, _ in total.terms():
        for base, power in atom.factors():
            if power < 0 and power.q == 1 and base.variables:
                poles[base] = max(poles.get(base, -power), -power)
    denominator = product(poles.items())
    terms = [(atom * denominator, weight) for atom, weight in total.terms()]
    return combination([*terms, (denominator, total.offset)]) / denominator


def kinks(expression: Expr) -> list[tuple[Expr, Expr]]:
    """Each `abs` and `max` below an expression, with what changes sign at its kink."""
    return [
        (node, node.arguments[0] if node.op == "abs" else node.arguments[0] - node.arguments[1])
        for node in ordered([expression], involving=-1)
        if node.op in ("abs", "max")
    ]


def with_sides_taken(expression: Expr, sides: Mapping[Expr, bool]) -> Expr:
    """Replaces kinked nodes by their branch where the selector is, or is not, at least 0."""
    new: dict[Expr, Expr] = {}
    for node in ordered([expression], involving=-1):
        arguments = [new.get(argument, argument) for argument in node.arguments]
        if node in sides:
            other = -arguments[0] if node.op == "abs" else arguments[1]
            new[node] = arguments[0] if sides[node] else other
        elif tuple(arguments) != node.arguments:
            new[node] = build(node.op, arguments, node.weights, node.offset)
    return new.get(expression, expression)


def is_almost_never_zero(expression: Expr, range_of: RangeOf, depth: int = 6) -> bool:
    """Whether the zeros are proved to have no volume."""
    if expression.linear:
        return expression is not ZERO
    if expression.op in ("exp", "sigmoid", "normal_cdf", "pi"):
        return True
    if depth == 0:
        return False
    inner = (is_almost_never_zero(a, range_of, depth - 1) for a in expression.arguments)
    if expression.op in (PRODUCT, "abs", "max"):
        return all(inner)
    if expression.op == "log":
        return is_almost_never_zero(expression.arguments[0] - 1, range_of, depth - 1)
    if expression.op == SUM:
        signs = [range_of(atom) * Interval.of(weight) for atom, weight in expression.terms()]
        signs.append(Interval.of(expression.offset))
        if all(part.lower >= 0 for part in signs) or all(part.upper <= 0 for part in signs):
            return bool(expression.offset) or any(inner)
    return has_no_atoms(expression) or _is_analytic_and_not_zero(expression)


def _is_analytic_and_not_zero(expression: Expr) -> bool:
    """A function that is analytic everywhere is 0 either everywhere or almost nowhere."""
    for node in ordered([expression], involving=-1):
        powers = (power for base, power in node.factors() if base.variables)
        if node.op not in _ENTIRE or not all(power.q == 1 and power > 0 for power in powers):
            return False
    indices = indices_in(expression.variables)
    value = enclose_on(expression, {i: Interval.of(fmpq(3 * i + 2, 7 * i + 11)) for i in indices})
    return bool(value.lower > 0 or value.upper < 0)


def has_no_atoms(expression: Expr) -> bool:
    """Whether each single value is proved to be taken with no volume."""
    while expression.op in ("exp", "log", "sigmoid", "normal_cdf", "abs") or (
        expression.op in (SUM, PRODUCT) and len(expression.arguments) == 1
    ):
        expression = expression.arguments[0]
    if expression.op == PRODUCT:
        # Along one variable that no other factor has, it is a power of a linear form.
        varying = [base for base in expression.arguments if base.variables]
        own = [base for base in varying if _is_alone(base, varying)]
        constants = len(varying) < len(expression.arguments)
        return bool(own) and not constants and all(base.linear for base in varying)
    # Along a variable that occurs only as a plain term, each value is taken once.
    terms = [atom for atom, _ in expression.terms()]
    return any(atom.op == VARIABLE and _is_alone(atom, terms) for atom in terms)


def _is_alone(part: Expr, parts: list[Expr]) -> bool:
    return all(other is part or not other.variables & part.variables for other in parts)
