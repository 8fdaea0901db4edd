"""Exact steps that remove a draw or a score from a measure."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import reduce

from flint import fmpq

from surebound_solver.expressions.algebra import affine_in
from surebound_solver.expressions.functions import exp, maximum, normal_cdf
from surebound_solver.expressions.graph import ONE, ZERO, Expr, combination, constant, variables_of
from surebound_solver.measures.blocks import (
    Block,
    degree,
    dimension,
    is_small_polynomial,
    joined,
)
from surebound_solver.measures.families import GAMMA, NORMAL, normal_probability
from surebound_solver.measures.measure import EAGER_DIMENSION, Constraint, Measure

# The mass between two ends, given in order; None is no end.
_MassBetween = Callable[[Expr | None, Expr | None], Expr]


def drop_unused(measure: Measure, live: list[Expr]) -> Measure:
    """Integrates out the draws, and the whole blocks, that nothing mentions."""
    margins = (constraint.margin for constraint in measure.constraints)
    used = variables_of([*live, *margins, measure.log_weight])
    draws = dict(measure.draws)
    stays = True
    while stays:
        kept = [i for i, d in draws.items() if used >> i & 1 or (d.parents and d.is_restricted)]
        parents = variables_of(p for index in kept for p in draws[index].parameters)
        stays, used = bool(parents & ~used), used | parents
    if len(kept) == len(draws) and all(block.mask & used for block in measure.blocks):
        return measure
    smaller = replace(
        measure, draws={index: draws[index] for index in kept}, blocks=(*measure.blocks_of(used),)
    )
    for index, draw in draws.items():
        if draw.is_restricted and index not in smaller.draws:
            smaller = smaller.scaled(draw.mass(draw.lower, draw.upper))
    for block in measure.blocks:
        if not block.mask & used:
            smaller = smaller.scaled(block.density.mass)
    return smaller


def absorb_polynomials(measure: Measure) -> Measure | None:
    """Moves polynomial scores into the blocks' densities. None if there are none."""
    rest, absorbed = [], measure
    for atom, power in measure.log_weight.terms():
        base = atom.arguments[0] if atom.op == "log" else None
        if base and power.q == 1 and power > 0 and not base.variables & ~measure.block_mask:
            blocks, order = absorbed.blocks_of(base.variables), degree(base)
            if (
                order is not None
                and dimension(blocks) <= EAGER_DIMENSION
                and is_small_polynomial(order * int(power.p), base.variables.bit_count())
                and _is_never_negative(measure, base)
            ):
                block = joined(blocks)
                density = block.density.times(block.polynomial(base) ** int(power.p))
                others = tuple(other for other in absorbed.blocks if other not in blocks)
                absorbed = replace(absorbed, blocks=(*others, Block(block.variables, density)))
                continue
        rest.append((atom, power))
    return None if absorbed is measure else replace(absorbed, log_weight=combination(rest))


def _is_never_negative(measure: Measure, score: Expr) -> bool:
    # A score is at least 0 only where the path has mass, but a density must be so everywhere.
    return replace(measure, constraints=()).restricted(Constraint(-score, strict=True)) is None


def integrate_by_cdf(measure: Measure, live: list[Expr]) -> Measure | None:
    """Integrates out one variable that only bounds constrain. None if there is none."""
    held = variables_of([*live, *replace(measure, constraints=()).expressions()])
    uses = {
        index: [c for c in measure.constraints if c.margin.variables >> index & 1]
        for index in measure.variables
        if not held >> index & 1
    }
    for index in sorted(uses, key=lambda index: (len(uses[index]), index not in measure.draws)):
        found = _without(measure, index) if uses[index] else None
        ends = found and _ends(measure, index, uses[index])
        if not found or not ends:
            continue
        rest, mass_between = found
        lower = _greatest(measure, ends[0])
        upper = _greatest(measure, [-end for end in ends[1]])
        upper = upper and -upper
        weight = mass_between(lower, upper)
        if lower and upper and not measure.decide(Constraint(upper - lower, strict=False)):
            weight = maximum(weight, ZERO)
        rest = replace(rest, constraints=tuple(c for c in rest.constraints if c not in uses[index]))
        return (rest.scored(weight) or rest.scaled(fmpq(0))).settled()
    return None


def _without(measure: Measure, index: int) -> tuple[Measure, _MassBetween] | None:
    """The measure less a variable that has an elementary CDF, and that variable's mass."""
    draw = measure.draws.get(index)
    if draw is None:
        [block] = measure.blocks_of(1 << index)
        density = block.density
        if density.dimension > 1 or len(density.pieces) > 1 or density.segments[0][2].degree() > 0:
            return None
        height = density.segments[0][2][0]
        others = tuple(other for other in measure.blocks if other is not block)
        return replace(measure, blocks=others), lambda a, b: ((b or ZERO) - (a or ZERO)) * height
    rest = replace(measure, draws={i: d for i, d in measure.draws.items() if i != index})
    if draw.family is GAMMA and draw.parameters == (ONE,):
        return rest, lambda a, b: exp(-(a or ZERO)) - (exp(-b) if b else ZERO)
    if draw.family is not NORMAL:
        return None
    scale = draw.parameters[0] ** fmpq(-1, 2)

    def normal_mass(lower: Expr | None, upper: Expr | None) -> Expr:
        if lower and upper:
            return normal_probability(lower * scale, upper * scale)
        return normal_cdf((upper or -(lower or ZERO)) * scale)

    return rest, normal_mass


def _ends(
    measure: Measure, index: int, constraints: list[Constraint]
) -> tuple[list[Expr], list[Expr]] | None:
    """The variable's lower and upper ends, if each constraint is one."""
    lowers, uppers = ([] if end is None else [constant(end)] for end in measure.box()[index])
    for constraint in constraints:
        parts = affine_in(constraint.margin, index)
        if parts is None:
            return None
        slope, rest = parts
        # Term by term, so that (c - x / y) * y has no pole.
        end = -combination([*((a / slope, w) for a, w in rest.terms()), (slope**-1, rest.offset)])
        if measure.decide(Constraint(slope, strict=True)):
            lowers.append(end)
        elif measure.decide(Constraint(-slope, strict=True)):
            uppers.append(end)
        else:
            return None
    return lowers, uppers


def _greatest(measure: Measure, candidates: list[Expr]) -> Expr | None:
    def greater(a: Expr, b: Expr) -> Expr:
        first = measure.decide(Constraint(a - b, strict=False))
        if first is None and measure.decide(Constraint(b - a, strict=False)):
            return b
        return maximum(a, b) if first is None else a if first else b

    return reduce(greater, candidates) if candidates else None
