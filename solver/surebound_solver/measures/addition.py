"""Sums of simplified measures over the same variables."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace

from flint import arb, fmpq

from surebound_solver.effort import TooLarge
from surebound_solver.expressions.functions import log, log_add_exp
from surebound_solver.expressions.graph import combination, constant
from surebound_solver.measures.blocks import Block, dimension, joined
from surebound_solver.measures.measure import EAGER_DIMENSION, Measure
from surebound_solver.numbers.interval import Interval, binary_exponent, to_rational

_MAX_RATIO_BITS = 400
_MAX_MIXED_VARIABLES = 4  # a sum of log weights is opaque to the exact steps


def addition_key(measure: Measure) -> Hashable:
    """Equal for any two measures that can be added."""
    return measure.block_mask, tuple(measure.draws.items()), frozenset(measure.constraints)


def added(first: Measure, second: Measure) -> Measure | None:
    """The sum of two measures with one key, where it is no harder to integrate than the two."""
    shared = [a for a in first.blocks if any(_same(a, b) for b in second.blocks)]
    same_blocks = len(shared) == len(first.blocks)
    same_weight = first.log_weight is second.log_weight
    if same_blocks and same_weight:
        if first.slack == second.slack:
            return replace(first, scale=fmpq(1)).scaled(first.scale + second.scale)
        return replace(first, scale=fmpq(1), slack=first.factor + second.factor)
    if not (same_weight or (same_blocks and len(first.variables) <= _MAX_MIXED_VARIABLES)):
        return None
    common = _common_factor(first, second)
    if common is None:
        return None
    total, ratio = common
    if same_blocks:
        return _with_mixed_weight(total, second, ratio)
    try:
        return _with_added_blocks(total, second, ratio, shared)
    except TooLarge:
        return None


def _same(first: Block, second: Block) -> bool:
    return first.variables == second.variables and first.density.equals(second.density)


def _common_factor(first: Measure, second: Measure) -> tuple[Measure, fmpq] | None:
    """`first` with a slack that serves both, and the ratio of their factors."""
    ratio = second.scale / first.scale
    if first.slack == second.slack and ratio.height_bits() <= _MAX_RATIO_BITS:
        return first, ratio
    estimate = (second.factor.upper / first.factor.upper).mid()
    if not (estimate.is_finite() and estimate > 0):
        return None
    if abs(binary_exponent(estimate)) > _MAX_RATIO_BITS:
        return None
    rounded = to_rational(arb(float(estimate)))
    slack = first.slack.hull(second.slack * Interval.of(ratio / rounded))
    return replace(first, slack=slack), rounded


def _with_mixed_weight(first: Measure, second: Measure, ratio: fmpq) -> Measure:
    others = dict(second.log_weight.terms())
    common = combination(t for t in first.log_weight.terms() if others.get(t[0], 0) == t[1])
    mixed = log_add_exp(
        first.log_weight - common, second.log_weight - common + log(constant(ratio))
    )
    return replace(first, log_weight=common + mixed)


def _with_added_blocks(
    first: Measure, second: Measure, ratio: fmpq, shared: list[Block]
) -> Measure | None:
    taken = {block.variables for block in shared}
    sides = [[b for b in side.blocks if b.variables not in taken] for side in (first, second)]
    if max(map(len, sides)) > 1 and dimension(sides[0]) > EAGER_DIMENSION:
        return None
    left, right = map(joined, sides)
    variables = tuple(sorted(left.variables))
    left_density, right_density = (
        block.density.marginal([block.variables.index(index) for index in variables])
        for block in (left, right)
    )
    total = left_density + (right_density if ratio == 1 else right_density.times(ratio))
    blocks = sorted([*shared, Block(variables, total)], key=lambda block: block.variables)
    return replace(first, blocks=tuple(blocks))
