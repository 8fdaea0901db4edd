"""Brings a measure to its smallest form that still describes some live expressions."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from surebound_solver.effort import checkpoint
from surebound_solver.expressions.graph import (
    Expr,
    combination,
    indices_in,
    substitute,
    variable,
    variables_of,
)
from surebound_solver.measures.blocks import Block
from surebound_solver.measures.conjugates import integrate_conjugate
from surebound_solver.measures.elimination import absorb_polynomials, drop_unused, integrate_by_cdf
from surebound_solver.measures.forms import connected, linear_parts
from surebound_solver.measures.gaussians import integrate_squares, rotate
from surebound_solver.measures.measure import Measure
from surebound_solver.measures.pooling import pool_parallel
from surebound_solver.measures.products import pool_products
from surebound_solver.measures.projection import project

Simplified = tuple[Measure, list[Expr]]
# Returns a measure with fewer variables or scores, or None where it has nothing to offer.
Step = Callable[[Measure, list[Expr]], Measure | None]


def simplify(
    measure: Measure, live: Sequence[Expr], last_resorts: Sequence[Step] = ()
) -> Simplified | None:
    """The live expressions keep their joint weighted distribution. None if it has no mass.

    Equal distributions tend to come out in equal variables, which is what lets states merge.
    """
    if measure.is_polynomial and not variables_of(live):
        mass = math.prod((block.density.mass for block in measure.blocks), start=measure.scale)
        return (Measure(slack=measure.slack).scaled(mass), list(live)) if mass else None
    state: Simplified | None = measure.settled(), list(live)
    while state is not None:
        checkpoint()
        if not all(block.density.pieces for block in state[0].blocks):
            return None
        bounded = _with_ends_applied(state[0])
        state = project(drop_unused(bounded, state[1]), state[1]) if bounded else None
        if state is None or not state[0].scale:
            return None
        is_flat = state[0].is_polynomial and all(each.linear for each in state[1])
        if is_flat or (smaller := _smaller(*state, last_resorts)) is None:
            return renamed(*state)
        state = smaller
    return None


def _smaller(measure: Measure, live: list[Expr], last_resorts: Sequence[Step]) -> Simplified | None:
    if step := (
        absorb_polynomials(measure)
        or integrate_squares(measure, live)
        or integrate_conjugate(measure, live)
    ):
        return step, live
    if pooled := pool_parallel(measure, live) or pool_products(measure, live):
        return pooled
    # Either of these can take away the other's chance, so both orders are looked at.
    by_cdf, rotated = integrate_by_cdf(measure, live), rotate(measure, live)
    if by_cdf and not (rotated and _variables_left(*rotated) <= _variables_left(by_cdf, live)):
        return by_cdf, live
    if rotated:
        return rotated
    for resort in last_resorts:
        if step := resort(measure, live):
            return step, live
    return None


def _variables_left(measure: Measure, live: list[Expr]) -> int:
    while step := integrate_squares(measure, live) or integrate_by_cdf(measure, live):
        measure = step
    return len((rotate(measure, live) or (measure,))[0].variables)


def _with_ends_applied(measure: Measure) -> Measure | None:
    """Turns constraints that have come to be on one draw, or on none, into ends."""
    simple = [
        constraint
        for constraint in measure.constraints
        if constraint.margin.linear
        and constraint.margin.variables.bit_count() <= 1
        and not constraint.margin.variables & measure.block_mask
    ]
    if not simple:
        return measure
    others = tuple(constraint for constraint in measure.constraints if constraint not in simple)
    bounded: Measure | None = replace(measure, constraints=others)
    for constraint in simple:
        bounded = bounded and bounded.restricted(constraint)
    return bounded


def renamed(measure: Measure, live: list[Expr]) -> Simplified:
    """With the variables numbered from 0, in the order that the live expressions meet them."""
    met = (index for form in linear_parts(live, -1) for index in indices_in(form.variables))
    place = {old: new for new, old in enumerate(dict.fromkeys([*met, *measure.variables]))}
    blocks = []
    for block in measure.blocks:
        axes = sorted(range(len(block.variables)), key=lambda axis: place[block.variables[axis]])
        density = block.density if axes == sorted(axes) else block.density.marginal(axes)
        blocks.append(Block(tuple(place[block.variables[axis]] for axis in axes), density))
    blocks.sort(key=lambda block: block.variables)
    draws = dict(sorted((place[index], draw) for index, draw in measure.draws.items()))
    measure = replace(measure, blocks=tuple(blocks), draws=draws, next_index=len(place))
    values = {old: variable(new) for old, new in place.items() if old != new}
    return (measure.substituted(values), substitute(live, values)) if values else (measure, live)


def independent_groups(measure: Measure) -> list[int]:
    """The sets of variables that no density, constraint or score of a settled measure links."""
    return connected(
        [
            *(block.mask for block in measure.blocks),
            *(1 << index | draw.parents for index, draw in measure.draws.items()),
            *(constraint.margin.variables for constraint in measure.constraints),
            *(atom.variables for atom, _ in measure.log_weight.terms()),
        ]
    )


def factor_on(measure: Measure, group: int) -> Measure:
    """The factor of a settled measure on a union of its independent groups, without its scale."""
    return Measure(
        blocks=tuple(measure.blocks_of(group)),
        draws={index: draw for index, draw in measure.draws.items() if group >> index & 1},
        constraints=tuple(c for c in measure.constraints if c.margin.variables & group),
        log_weight=combination(t for t in measure.log_weight.terms() if t[0].variables & group),
        next_index=measure.next_index,
    )
