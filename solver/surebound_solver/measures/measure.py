"""The weighted distribution of a path's draws."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from flint import fmpq

from surebound_solver.effort import TooLarge
from surebound_solver.expressions.algebra import is_almost_never_zero
from surebound_solver.expressions.evaluation import enclose, enclose_constant
from surebound_solver.expressions.graph import (
    ZERO,
    Expr,
    combination,
    indices_in,
    mask_of,
    substitute,
    variable,
    variables_of,
)
from surebound_solver.expressions.log_weights import (
    collapse_squares,
    exponential,
    logarithm,
    split_constant,
    with_peaks,
)
from surebound_solver.geometry.feasibility import is_infeasible
from surebound_solver.geometry.linear_ranges import Ends
from surebound_solver.geometry.piecewise import Piecewise
from surebound_solver.measures.blocks import Block, dimension, joined
from surebound_solver.measures.families import Draw
from surebound_solver.numbers.interval import NONNEGATIVE, ONE, Interval

_MAX_SCALE_BITS = 1024
EAGER_DIMENSION = 4  # a linear constraint cuts its blocks at once if they are this small together


class Constraint(NamedTuple):
    """`margin > 0` if strict, else `margin >= 0`."""

    margin: Expr
    strict: bool

    def negated(self) -> Constraint:
        return Constraint(-self.margin, not self.strict)


class _Scores(NamedTuple):
    """A linked list, so that each of many scores costs the same."""

    latest: Expr
    earlier: _Scores | None


@dataclass(frozen=True, eq=False)
class Measure:
    """The product of `scale`, a factor within `slack`, the densities of the blocks and the draws,
    `exp(log_weight)` and the `pending` scores, where all the constraints hold.

    Each variable belongs to one block or is one draw. There are no atoms, so a linear constraint
    means the same whether it is strict or not.
    """

    scale: fmpq = field(default_factory=lambda: fmpq(1))
    slack: Interval = ONE  # may vary from point to point
    blocks: tuple[Block, ...] = ()
    draws: Mapping[int, Draw] = field(default_factory=dict)
    constraints: tuple[Constraint, ...] = ()
    log_weight: Expr = ZERO
    pending: _Scores | None = None
    next_index: int = 0  # above every variable

    @cached_property
    def block_mask(self) -> int:
        return mask_of(index for block in self.blocks for index in block.variables)

    @property
    def variables(self) -> list[int]:
        return indices_in(self.block_mask | mask_of(self.draws))

    @property
    def factor(self) -> Interval:
        return self.slack * Interval.of(self.scale)

    @property
    def is_polynomial(self) -> bool:
        return not (self.draws or self.constraints or self.pending) and self.log_weight is ZERO

    def expressions(self) -> list[Expr]:
        """All that depends on the variables, but for pending scores."""
        parameters = (p for draw in self.draws.values() for p in draw.parameters)
        return [*(c.margin for c in self.constraints), self.log_weight, *parameters]

    def blocks_of(self, mask: int) -> list[Block]:
        return [block for block in self.blocks if block.mask & mask]

    def with_block(self, density: Piecewise) -> tuple[Measure, Expr]:
        index = self.next_index
        blocks = (*self.blocks, Block((index,), density))
        return replace(self, blocks=blocks, next_index=index + 1), variable(index)

    def with_draw(self, draw: Draw) -> tuple[Measure, Expr]:
        index = self.next_index
        draws = {**self.draws, index: draw}
        return replace(self, draws=draws, next_index=index + 1), variable(index)

    def replacing(self, old: Sequence[Block], new: Block) -> Measure | None:
        if not new.density.pieces:
            return None
        return replace(self, blocks=(*(b for b in self.blocks if b not in old), new))

    def scaled(self, factor: fmpq | Interval) -> Measure:
        if isinstance(factor, Interval):
            return replace(self, slack=self.slack * factor.clamp(NONNEGATIVE))
        scale = self.scale * factor
        if scale.height_bits() > _MAX_SCALE_BITS:
            return replace(self, scale=fmpq(1), slack=self.slack * Interval.of(scale))
        return replace(self, scale=scale)

    def scored(self, weight: Expr) -> Measure | None:
        """Times a weight that is known to be at least 0. None if no mass is left."""
        if weight.rational is not None:
            return self.scaled(weight.rational) if weight.rational else None
        if not weight.variables:
            return self.scaled(enclose_constant(weight))
        return replace(self, pending=_Scores(weight, self.pending))

    def settled(self) -> Measure:
        """With the pending scores in the log weight, and its constant part in the factor."""
        if self.pending is None:
            return self
        logarithms = [(logarithm(score, self.range_of), fmpq(1)) for score in self._scores()]
        total = combination([(self.log_weight, fmpq(1)), *logarithms])
        return replace(self, pending=None).with_log_weight(collapse_squares(total))

    def _scores(self) -> Iterator[Expr]:
        scores = self.pending
        while scores is not None:
            yield scores.latest
            scores = scores.earlier

    def with_log_weight(self, log_weight: Expr) -> Measure:
        fixed, varying = split_constant(log_weight)
        measure = replace(self, log_weight=varying)
        if fixed is ZERO:
            return measure
        with contextlib.suppress(TooLarge):
            if len(fixed.arguments) < 8 and (exact := exponential(fixed).rational):
                return measure.scaled(exact)
        return measure.scaled(enclose_constant(fixed).exp())

    def substituted(self, values: Mapping[int, Expr]) -> Measure:
        """With variables replaced in every expression; blocks and draws are the caller's."""
        return self.with_expressions(substitute(self.expressions(), values))

    def with_expressions(self, expressions: Sequence[Expr]) -> Measure:
        """With these in the places of its own `expressions()`."""
        new = iter(expressions)
        constraints = tuple(Constraint(next(new), c.strict) for c in self.constraints)
        log_weight = next(new)
        draws = {
            index: replace(draw, parameters=tuple(next(new) for _ in draw.parameters))
            for index, draw in self.draws.items()
        }
        measure = replace(self, constraints=constraints, draws=draws)
        return measure if log_weight is self.log_weight else measure.with_log_weight(log_weight)

    def box(self) -> dict[int, Ends]:
        ends: dict[int, Ends] = {i: (draw.lower, draw.upper) for i, draw in self.draws.items()}
        for block in self.blocks:
            ends.update(zip(block.variables, block.density.box, strict=True))
        return ends

    def exact_range(self, form: Expr) -> Ends:
        """Of a linear form, by the blocks' vertices and the draws' ends."""
        lower: fmpq | None = form.offset
        upper: fmpq | None = form.offset
        parts: list[Ends] = []
        for block in self.blocks_of(form.variables):
            if form.index >= 0:
                parts.append(block.density.box[block.variables.index(form.index)])
            else:
                parts.append(block.density.range_of(block.coefficients(form)))
        for atom, weight in form.terms():
            if (draw := self.draws.get(atom.index)) is not None:
                left, right = (None if e is None else e * weight for e in (draw.lower, draw.upper))
                parts.append((left, right) if weight > 0 else (right, left))
        for least, greatest in parts:
            lower = None if lower is None or least is None else lower + least
            upper = None if upper is None or greatest is None else upper + greatest
        return lower, upper

    @cached_property
    def _ranges(self) -> dict[Expr, Interval]:
        return {}

    def range_of(self, expression: Expr) -> Interval:
        if expression not in self._ranges:
            self._ranges[expression] = (
                Interval.between(*self.exact_range(expression))
                if expression.linear
                else enclose(expression, self.range_of)
            )
        return self._ranges[expression]

    def decide(self, constraint: Constraint) -> bool | None:
        """Whether ranges alone show it to hold almost everywhere, or almost nowhere."""
        margin, strict = constraint
        if margin.rational is not None:
            return margin.rational > 0 if strict else margin.rational >= 0
        if margin.linear:
            lower, upper = self.exact_range(margin)
            if lower is not None and lower >= 0:
                return True
            return False if upper is not None and upper <= 0 else None
        values = self.range_of(margin)
        if values.lower > 0 or values.upper < 0:
            return bool(values.lower > 0)
        if values.lower >= 0 and (not strict or is_almost_never_zero(margin, self.range_of)):
            return True
        if values.upper <= 0 and (strict or is_almost_never_zero(margin, self.range_of)):
            return False
        return None

    def restricted(self, constraint: Constraint, eager: int = EAGER_DIMENSION) -> Measure | None:
        """The part where a constraint holds. None only if that is proved to have no mass."""
        margin = constraint.margin
        if margin.linear and margin.variables and not margin.variables & ~self.block_mask:
            blocks = self.blocks_of(margin.variables)
            if dimension(blocks) <= eager and (len(blocks) == 1 or self.decide(constraint) is None):
                return self.cut(blocks, [margin])
        if (holds := self.decide(constraint)) is not None:
            return self if holds else None
        if (
            margin.linear
            and margin.variables.bit_count() == 1
            and not self.blocks_of(margin.variables)
        ):
            [(atom, slope)] = margin.terms()
            end = -margin.offset / slope
            draw = self.draws[atom.index].restricted(*((end, None) if slope > 0 else (None, end)))
            if draw is None:
                return None
            narrowed = replace(self, draws={**self.draws, atom.index: draw})
            return narrowed._unless_infeasible(margin.variables)
        if margin.linear or is_almost_never_zero(margin, self.range_of):
            constraint = Constraint(margin, strict=True)
        if constraint in self.constraints:
            return self
        if constraint.negated() in self.constraints:
            return None
        return replace(self, constraints=(*self.constraints, constraint))._unless_infeasible(
            margin.variables
        )

    def cut(self, blocks: Sequence[Block], margins: Sequence[Expr]) -> Measure | None:
        """The part where linear forms over these blocks are all at least 0."""
        block = joined(blocks)
        density = block.density.restricted([block.row(margin) for margin in margins])
        if density is block.density and len(blocks) == 1:
            return self
        measure = self.replacing(blocks, Block(block.variables, density))
        return measure and measure._unless_infeasible(block.mask)

    def _unless_infeasible(self, changed: int) -> Measure | None:
        linked: list[Constraint] = []
        while len(found := [c for c in self.constraints if c.margin.variables & changed]) > len(
            linked
        ):
            linked = found
            changed |= variables_of(c.margin for c in linked)
        if any(self.decide(constraint) is False for constraint in linked[-4:]):
            return None
        if not linked or (len(linked) == 1 and linked[0].margin.linear):
            return self
        return None if is_infeasible(linked, self.range_of) else self

    def mass_ceiling(self) -> Interval:
        """A quick enclosure of the total mass, exact for a polynomial measure."""
        measure = self.settled()
        total = measure.factor
        for block in measure.blocks:
            total *= Interval.of(block.density.mass)
        if measure.is_polynomial:
            return total
        for draw in measure.draws.values():
            if draw.is_restricted and not draw.parents:
                total *= draw.mass(draw.lower, draw.upper)
        total *= measure.range_of(with_peaks(measure.log_weight)).exp()
        return Interval(NONNEGATIVE.lower, total.upper)
