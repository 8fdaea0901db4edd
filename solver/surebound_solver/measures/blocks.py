"""Groups of variables with a joint piecewise polynomial density."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

from flint import fmpq, fmpq_mpoly

from surebound_solver.expressions.graph import (
    PRODUCT,
    SUM,
    VARIABLE,
    Expr,
    mask_of,
    ordered,
)
from surebound_solver.geometry.piecewise import Piecewise
from surebound_solver.geometry.polynomials import ring
from surebound_solver.geometry.polytope import Vector, integer_row

MAX_DIMENSION = 6  # of a block that is made by joining others
_MAX_MONOMIALS = 400  # that a polynomial factor may have, if it were dense


@dataclass(frozen=True, eq=False)
class Block:
    variables: tuple[int, ...]
    density: Piecewise

    @cached_property
    def mask(self) -> int:
        return mask_of(self.variables)

    def coefficients(self, form: Expr) -> list[fmpq]:
        """Of this block's variables in a sum."""
        weights = {atom.index: weight for atom, weight in form.terms()}
        return [weights.get(index, fmpq(0)) for index in self.variables]

    def row(self, form: Expr) -> Vector:
        return integer_row([form.offset, *self.coefficients(form)])

    def polynomial(self, expression: Expr) -> fmpq_mpoly:
        """An expression in this block's variables, for which `degree` found one."""
        context = ring(len(self.variables))
        values: dict[Expr, fmpq_mpoly] = {}
        for node in ordered([expression]):
            if node.op == VARIABLE:
                values[node] = context.gen(self.variables.index(node.index))
            elif node.op == SUM:
                terms = (values[atom] * weight for atom, weight in node.terms())
                values[node] = sum(terms, context.constant(node.offset))
            else:
                powers = (values[base] ** int(power.p) for base, power in node.factors())
                values[node] = math.prod(powers, start=context.constant(1))
        return values[expression]


def joined(blocks: Sequence[Block]) -> Block:
    if len(blocks) == 1:
        return blocks[0]
    variables = tuple(index for block in blocks for index in block.variables)
    return Block(variables, reduce(Piecewise.product, (block.density for block in blocks)))


def dimension(blocks: Sequence[Block]) -> int:
    return sum(len(block.variables) for block in blocks)


def degree(expression: Expr) -> int | None:
    """Of a polynomial with rational coefficients; None for any other expression."""
    degrees: dict[Expr, int] = {}
    for node in ordered([expression]):
        if node.op == VARIABLE:
            degrees[node] = 1
        elif node.op == SUM:
            degrees[node] = max((degrees[atom] for atom in node.arguments), default=0)
        elif node.op == PRODUCT and all(p.q == 1 and 0 < p < _MAX_MONOMIALS for p in node.weights):
            degrees[node] = sum(degrees[base] * int(power.p) for base, power in node.factors())
        else:
            return None
    return degrees[expression]


def is_small_polynomial(total_degree: int, variables: int) -> bool:
    return math.comb(total_degree + variables, variables) <= _MAX_MONOMIALS
