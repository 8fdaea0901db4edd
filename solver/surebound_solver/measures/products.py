"""Products of draws are sums of logarithms, and the logarithm of a uniform draw is exponential."""

from __future__ import annotations

from dataclasses import dataclass, replace

from flint import fmpq, fmpq_poly

from surebound_solver.expressions.evaluation import enclose_constant
from surebound_solver.expressions.functions import exp, log
from surebound_solver.expressions.graph import (
    ONE,
    PRODUCT,
    Expr,
    build,
    combination,
    constant,
    ordered,
    product,
    substitute,
    variable,
)
from surebound_solver.expressions.log_weights import split_constant
from surebound_solver.measures.blocks import Block
from surebound_solver.measures.families import GAMMA, Draw
from surebound_solver.measures.measure import Constraint, Measure
from surebound_solver.measures.pooling import pool_parallel, without_implied_limits


@dataclass(frozen=True)
class _PowerLaw:
    """A linear form of a block's one variable, with a density that goes as form^(order - 1)."""

    block: Block
    form: Expr
    order: int
    least: fmpq
    greatest: fmpq

    @staticmethod
    def of(measure: Measure, form: Expr) -> _PowerLaw | None:
        blocks = measure.blocks_of(form.variables)
        if not (form.linear and len(blocks) == 1 and blocks[0].mask == form.variables):
            return None
        if len(blocks[0].variables) > 1 or len(blocks[0].density.segments) > 1:
            return None
        [(lower, upper, density)], [(_, slope)] = blocks[0].density.segments, form.terms()
        least, greatest = sorted(form.offset + slope * end for end in (lower, upper))
        if greatest <= 0:
            return _PowerLaw.of(measure, -form)
        monomial = fmpq_poly([form.offset, slope]) ** density.degree()
        if least < 0 or (density % monomial).degree() >= 0:
            return None
        return _PowerLaw(blocks[0], form, density.degree() + 1, least, greatest)

    def made_exponential(self, measure: Measure, live: list[Expr]) -> tuple[Measure, list[Expr]]:
        """With `form = greatest * exp(-e / order)`, where e takes the variable's place."""
        [index], [(_, slope)] = self.block.variables, self.form.terms()
        exponent, share = variable(index) * fmpq(-1, self.order), self.least / self.greatest
        values = {index: (exp(exponent) * self.greatest - self.form.offset) / slope}
        measure = measure.substituted(values)
        ends = [Constraint(exponent - log(constant(share)), strict=True)] if share else []
        measure = replace(
            measure,
            blocks=tuple(block for block in measure.blocks if block is not self.block),
            draws={**measure.draws, index: Draw.of(GAMMA, ONE)},
            constraints=(*measure.constraints, *ends),
        )
        mass = self.block.density.mass / (1 - share**self.order)
        return measure.scaled(mass), substitute(live, values)


def pool_products(measure: Measure, live: list[Expr]) -> tuple[Measure, list[Expr]] | None:
    """Makes one draw of those that only occur in one product. None if there are none."""
    if len(measure.variables) < (2 if measure.draws else 3):  # CDFs do better on two uniforms
        return None
    factors = _factors([*live, *measure.expressions()])
    found = (_PowerLaw.of(measure, factor) for factor in factors)
    laws = {law.block.variables[0]: law for law in found if law}
    partners = sum(draw.family is GAMMA for draw in measure.draws.values()) if laws else 0
    if len(laws) + partners + sum(factor.op == "exp" for factor in factors) < 2:
        return None
    while (pooled := _pooled(measure, live, list(laws.values()))) is not None:
        idle = [i for i in laws if pooled[0].draws.get(i) == Draw.of(GAMMA, ONE)]
        if not idle:
            break
        laws = {index: law for index, law in laws.items() if index not in idle}
    return pooled


def _factors(roots: list[Expr]) -> list[Expr]:
    """All that is multiplied by something else that varies, or has its logarithm taken."""
    found: dict[Expr, None] = {}
    for node in ordered(roots, involving=-1):
        varying = [argument for argument in node.arguments if argument.variables]
        if node.op == "log" or (node.op == PRODUCT and len(varying) > 1):
            found.update(dict.fromkeys(varying))
    return list(found)


def _pooled(
    measure: Measure, live: list[Expr], laws: list[_PowerLaw]
) -> tuple[Measure, list[Expr]] | None:
    for law in laws:
        measure, live = law.made_exponential(measure, live)
    measure = measure.with_expressions(_with_exponents_added(measure.expressions()))
    measure = replace(measure, constraints=tuple(map(_on_exponent, measure.constraints)))
    return pool_parallel(without_implied_limits(measure), _with_exponents_added(live))


def _with_exponents_added(roots: list[Expr]) -> list[Expr]:
    """With exp(a) * exp(b) as exp(a + b), and log(c * exp(a)) as log(c) + a."""
    new: dict[Expr, Expr] = {}
    for node in ordered(roots, involving=-1):
        arguments = [new.get(argument, argument) for argument in node.arguments]
        if arguments:
            new[node] = _simpler(build(node.op, arguments, node.weights, node.offset))
    return [new.get(root, root) for root in roots]


def _simpler(node: Expr) -> Expr:
    if (scaled := _multiple(node.arguments[0] if node.op == "log" else node)) is None:
        return node
    atom, scale = scaled
    if node.op == "log":
        return log(constant(scale)) + log(atom) if atom.op == "exp" and scale > 0 else node
    raised = [pair for pair in atom.factors() if pair[0].op == "exp" and pair[0].variables]
    exponent = combination((base.arguments[0], power) for base, power in raised)
    return product(pair for pair in atom.factors() if pair not in raised) * exp(exponent) * scale


def _multiple(expression: Expr) -> tuple[Expr, fmpq] | None:
    terms = list(expression.terms())
    return terms[0] if len(terms) == 1 and not expression.offset else None


def _on_exponent(constraint: Constraint) -> Constraint:
    """exp(a) > c as a > log(c)."""
    fixed, varying = split_constant(constraint.margin)
    if (scaled := _multiple(varying)) is None or scaled[0].op != "exp":
        return constraint
    atom, scale = scaled
    if not enclose_constant(level := -fixed / scale).lower > 0:
        return constraint
    return Constraint((log(atom) - log(level)) * (1 if scale > 0 else -1), constraint.strict)
