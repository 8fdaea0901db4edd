"""Exact steps on normal draws: their linear forms are normal, and squares integrate out."""

from __future__ import annotations

from dataclasses import replace

from flint import fmpq

from surebound_solver.effort import checkpoint
from surebound_solver.expressions.algebra import affine_in, over_common_denominator
from surebound_solver.expressions.functions import log
from surebound_solver.expressions.graph import (
    ZERO,
    Expr,
    combination,
    constant,
    indices_in,
    mask_of,
    product,
    substitute,
    variable,
    variables_of,
)
from surebound_solver.expressions.log_weights import collapse_squares, logarithm
from surebound_solver.geometry.linear_algebra import add_multiple
from surebound_solver.measures.blocks import degree
from surebound_solver.measures.families import NORMAL, Draw
from surebound_solver.measures.forms import connected, independent, linear_parts, sparse_row
from surebound_solver.measures.measure import Measure

_MAX_RANK = 64
_FEW_VARIABLES = 3  # up to here, boxes do better than a closed form with varying coefficients

_Square = tuple[Expr, Expr, Expr]  # scale, slope and rest


def _variances(measure: Measure) -> dict[int, Expr]:
    return {
        index: draw.parameters[0]
        for index, draw in measure.draws.items()
        if draw.family is NORMAL and not draw.is_restricted
    }


def _is_square(atom: Expr, weight: fmpq) -> bool:
    return bool(weight < 0) and any(power == 2 for _, power in atom.factors())


def _beyond_squares(measure: Measure, live: list[Expr]) -> list[Expr]:
    """Every expression but the log weight's negative squares."""
    other_terms = combination(t for t in measure.log_weight.terms() if not _is_square(*t))
    return [*live, *replace(measure, log_weight=other_terms).expressions()]


def rotate(measure: Measure, live: list[Expr]) -> tuple[Measure, list[Expr]] | None:
    """Replaces normal draws by independent ones along the forms in use. None if nothing changes."""
    variances = {i: v.offset for i, v in _variances(measure).items() if v.rational is not None}
    mask = mask_of(variances)
    if len(variances) < 2:
        return None
    live_forms = linear_parts(live, mask)
    needed = independent(linear_parts(_beyond_squares(measure, live), mask))
    forms = independent([*needed, *linear_parts([measure.log_weight], mask)])
    draws, next_index = dict(measure.draws), measure.next_index
    values: dict[int, Expr] = {}
    for group in connected(form.variables for form in forms):
        own = [form for form in forms if form.variables & group]
        rank = sum(form in needed for form in own)
        size = group.bit_count()
        frees_some = rank < variables_of(own[:rank]).bit_count()
        aligns_result = own[0] in live_forms and len(own[0].arguments) > 1
        if len(own) > _MAX_RANK or not (len(own) < size or frees_some or aligns_result):
            continue
        directions = _orthogonal(own, variances)
        for index in indices_in(group):
            del draws[index]
            values[index] = combination(
                (variable(next_index + place), direction[index] * variances[index] / variance)
                for place, (direction, variance) in enumerate(directions)
                if index in direction
            )
        for _, variance in directions:
            draws[next_index] = Draw.of(NORMAL, constant(variance))
            next_index += 1
    if not values:
        return None
    rotated = replace(measure, draws=draws, next_index=next_index).substituted(values)
    return rotated, substitute(live, values)


def _orthogonal(
    forms: list[Expr], variances: dict[int, fmpq]
) -> list[tuple[dict[int, fmpq], fmpq]]:
    """Gram-Schmidt under the covariance: independent combinations, each with its variance."""

    def covariance(left: dict[int, fmpq], right: dict[int, fmpq]) -> fmpq:
        return sum((w * right[i] * variances[i] for i, w in left.items() if i in right), fmpq(0))

    directions: list[tuple[dict[int, fmpq], fmpq]] = []
    for form in forms:
        checkpoint()
        row = sparse_row(form)
        for direction, variance in directions:
            add_multiple(row, -covariance(row, direction) / variance, direction)
        directions.append((row, covariance(row, row)))
    return directions


def integrate_squares(measure: Measure, live: list[Expr]) -> Measure | None:
    """Integrates out one normal draw that occurs only in squares. None if there is none."""
    free = measure.log_weight.variables & ~variables_of(_beyond_squares(measure, live))
    variances = {index: v for index, v in _variances(measure).items() if free >> index & 1}
    found = {index: squares for index in variances if (squares := _squares_in(measure, index))}
    # A draw that is in many squares would link them all, so it comes last.
    for index in sorted(found, key=lambda i: (len(found[i]), bool(_varying(found[i])))):
        if _beats_boxes(measure, found[index]):
            return _integrated(measure, index, variances[index], found[index])
    return None


def _varying(squares: list[_Square]) -> int:
    return variables_of(part for scale, slope, _ in squares for part in (scale, slope))


def _beats_boxes(measure: Measure, squares: list[_Square]) -> bool:
    many = len(measure.variables) > _FEW_VARIABLES
    return many or not _varying(squares) or _is_tame(measure, squares)


def _is_tame(measure: Measure, squares: list[_Square]) -> bool:
    """One square, whose closed form has no terms that grow without bound and cancel."""
    (scale, slope, _), unbounded = squares[0], ~measure.block_mask
    if len(squares) > 1 or (slope.variables & unbounded and degree(slope) is None):
        return False
    # The 1 / sd of a normal density takes up the sd in its square.
    weights = dict(measure.log_weight.terms())
    factors = (pair for atom, _ in scale.terms() for pair in atom.factors())
    return all(
        power < 0 and 2 * weights.get(log(base), fmpq(0)) <= power
        for base, power in factors
        if base.variables & unbounded
    )


def _squares_in(measure: Measure, index: int) -> list[_Square] | None:
    """The terms with the variable, each as `-scale * (slope * x + rest)^2` with scale >= 0."""
    squares = []
    for atom, weight in measure.log_weight.terms():
        inside = [pair for pair in atom.factors() if pair[0].variables >> index & 1]
        if inside:
            scale = product(pair for pair in atom.factors() if pair not in inside) * -weight
            parts = affine_in(inside[0][0], index)
            if len(inside) > 1 or inside[0][1] != 2 or not parts:
                return None
            if not measure.range_of(scale).lower >= 0:
                return None
            squares.append((scale, *parts))
    return squares


def _integrated(measure: Measure, index: int, variance: Expr, squares: list[_Square]) -> Measure:
    terms = [term for term in measure.log_weight.terms() if not term[0].variables >> index & 1]
    # The squares so far, the prior's first, are `precision * (x + shift)^2` and what is in terms.
    precision, shift = (variance * 2) ** -1, ZERO
    tame = _is_tame(measure, squares)
    for scale, slope, rest in squares:
        checkpoint()
        total = precision + scale * slope**2
        total = over_common_denominator(total) if tame else total
        terms.append(((slope * shift - rest) ** 2 * (precision * scale / total), fmpq(-1)))
        precision, shift = total, (precision * shift + scale * slope * rest) / total
    terms.append((logarithm(precision * variance * 2, measure.range_of), fmpq(-1, 2)))
    draws = {other: draw for other, draw in measure.draws.items() if other != index}
    return replace(measure, draws=draws).with_log_weight(collapse_squares(combination(terms)))
