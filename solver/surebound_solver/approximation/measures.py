"""Keeps the measure of a loop small when the exact steps cannot.

A draw that no longer matters by itself still holds a variable if its density or a score on it is
not a polynomial. Each turn of the loop would then add a dimension.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

from flint import arb, fmpq

from surebound_solver.approximation.chebyshev import fit, simplest_between
from surebound_solver.approximation.compression import compressed
from surebound_solver.effort import TooLarge, checkpoint
from surebound_solver.expressions.evaluation import complex_function, enclose_on
from surebound_solver.expressions.graph import (
    ZERO,
    Expr,
    combination,
    indices_in,
    substitute,
    variable,
)
from surebound_solver.expressions.log_weights import exponential, logarithm, with_peaks
from surebound_solver.geometry.linear_ranges import linear_range
from surebound_solver.geometry.piecewise import Piecewise, Segment
from surebound_solver.measures.blocks import Block, joined
from surebound_solver.measures.forms import connected, independent, linear_parts
from surebound_solver.measures.measure import Constraint, Measure
from surebound_solver.measures.simplification import independent_groups
from surebound_solver.numbers import interval as intervals
from surebound_solver.numbers.interval import Interval

_MAX_FITS = 150
_SCANNED_CELLS = 32
_MAX_LINKED = 3  # variables
_LARGE_DENSITY = 12_000  # in `size`; an exact density is rounded only from here on


@dataclass(frozen=True)
class Accuracy:
    relative: fmpq  # the error of each fit
    negligible: fmpq  # a share of the mass that may be left out


def approximated(
    measure: Measure, live: list[Expr], accuracy: Accuracy
) -> tuple[Measure, Interval] | None:
    """A measure that `simplify` can shrink, and bounds on the mass that it leaves out.

    Its slack covers the errors of the fits. None where nothing would be gained.
    """
    for forms in _worth_flattening(measure, live):
        try:
            flat, left_out = measure, intervals.ZERO
            for form in forms:
                flat, tails = _flattened(flat, form, accuracy)
                left_out += tails
        except TooLarge:
            continue
        return flat, left_out
    return None


def rounded(measure: Measure, accuracy: Accuracy) -> tuple[Measure, Interval]:
    """With its long densities in one variable compressed; and the mass that is left out."""
    left_out = intervals.ZERO
    inexact = measure.slack.upper > measure.slack.lower * (1 + arb(accuracy.relative))
    for block in measure.blocks:
        if len(block.variables) == 1 and block.density.size > (100 if inexact else _LARGE_DENSITY):
            density, dropped = compressed(block.density, accuracy.relative, accuracy.negligible)
            smaller = measure.replacing([block], Block(block.variables, density))
            if smaller is not None and density.size < block.density.size:
                left_out += measure.mass_ceiling() * Interval.of(dropped / block.density.mass)
                measure = smaller.scaled(_within(accuracy))
    return measure, intervals.ZERO.hull(left_out)


def _within(accuracy: Accuracy) -> Interval:
    return Interval.between(1 - accuracy.relative, 1 + accuracy.relative)


def _direction(term: Expr) -> Expr | None:
    """The one linear form that a term depends on, scaled to start with 1."""
    forms = independent(linear_parts([term], -1))
    if len(forms) != 1:
        return None
    terms = list(forms[0].terms())
    return combination((atom, weight / terms[0][1]) for atom, weight in terms)


def _worth_flattening(measure: Measure, live: list[Expr]) -> list[list[Expr]]:
    """For each set of linked variables that polynomials would shrink, the forms to fit along."""
    forms = independent(linear_parts(live, -1))
    found = []
    for group in connected([*independent_groups(measure), *(form.variables for form in forms)]):
        own = [form for form in forms if form.variables & group]
        draws = {index: draw for index, draw in measure.draws.items() if group >> index & 1}
        if not 0 < len(own) < group.bit_count() <= _MAX_LINKED:
            continue
        scored = [_direction(a) for a, _ in measure.log_weight.terms() if a.variables & group]
        linear = all(c.margin.linear for c in measure.constraints if c.margin.variables & group)
        if None not in scored and linear and not any(draw.parents for draw in draws.values()):
            # A score on a live form costs no variable, and can wait.
            spent = [form for form in scored if form and len(independent([*own, form])) > len(own)]
            if to_fit := list(dict.fromkeys([*map(variable, draws), *spent])):
                found.append(to_fit)
    return found


def _flattened(measure: Measure, form: Expr, accuracy: Accuracy) -> tuple[Measure, Interval]:
    """With the scores on a form, and its density if it is a draw, as a piecewise polynomial."""
    draw = measure.draws.get(form.index)
    own = combination(term for term in measure.log_weight.terms() if _direction(term[0]) is form)
    log_factor = own + (logarithm(draw.density(form), measure.range_of) if draw else ZERO)
    first, *others = indices_in(form.variables)
    [log_factor] = substitute([log_factor], {first: variable(0)} | dict.fromkeys(others, ZERO))
    linear = [c.margin for c in measure.constraints if c.margin.linear]
    ends = linear_range(form, linear, measure.box()) if draw else measure.exact_range(form)
    finite = draw.core(*ends, accuracy.negligible) if draw else ends
    lower, upper = _core(log_factor, *finite, accuracy)
    left_out = intervals.ZERO
    for end, cut, margin in ((ends[0], lower, -(form - lower)), (ends[1], upper, form - upper)):
        if (end is None or end != cut) and (tail := measure.restricted(Constraint(margin, True))):
            left_out += intervals.ZERO.hull(tail.mass_ceiling())
    factor = _fitted(log_factor, lower, upper, accuracy.relative)
    flat = replace(measure, log_weight=measure.log_weight - own).scaled(_within(accuracy))
    if draw:
        draws = {index: other for index, other in measure.draws.items() if index != first}
        return replace(flat, draws=draws, blocks=(*flat.blocks, Block((first,), factor))), left_out
    blocks = flat.blocks_of(form.variables)
    block = joined(blocks)
    density = block.density.times_along(block.coefficients(form), factor)
    result = flat.replacing(blocks, Block(block.variables, density))
    if result is None:
        raise TooLarge("the scores and the density do not overlap")
    return result, left_out


def _core(
    log_factor: Expr, lower: fmpq | None, upper: fmpq | None, accuracy: Accuracy
) -> tuple[fmpq, fmpq]:
    """The part of a range outside which the factor is negligible."""
    assert lower is not None and upper is not None
    if not lower < upper:
        raise TooLarge("the range is empty")
    width = (upper - lower) / _SCANNED_CELLS
    inner = (
        simplest_between(lower + width * k, lower + width * (k + 1))
        for k in range(1, _SCANNED_CELLS - 1)
    )
    cells = list(pairwise([lower, *inner, upper]))
    ranges = [enclose_on(with_peaks(log_factor), {0: Interval.between(*cell)}) for cell in cells]
    floor = max(values.lower for values in ranges) + arb(accuracy.negligible).log()
    kept = [cell for cell, values in zip(cells, ranges, strict=True) if not values.upper < floor]
    return kept[0][0], kept[-1][1]


@lru_cache(maxsize=32)
def _fitted(log_factor: Expr, lower: fmpq, upper: fmpq, accuracy: fmpq) -> Piecewise:
    function = complex_function(exponential(log_factor))
    segments: list[Segment] = []
    stack = [(lower, upper)]
    for _ in range(_MAX_FITS):
        checkpoint()
        left, right = stack.pop()
        if (polynomial := fit(function, left, right, accuracy)) is not None:
            segments.append((left, right, polynomial))
        else:
            middle = simplest_between(left, right)
            stack += [(left, middle), (middle, right)]
        if not stack:
            return Piecewise.of_segments(segments)
    raise TooLarge("the factor is not smooth enough")
