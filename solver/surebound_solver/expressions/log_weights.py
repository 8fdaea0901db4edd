"""Weights as sums of logarithms, in which many observations collapse to a few terms."""

from __future__ import annotations

from collections.abc import Iterable
from functools import reduce

from flint import fmpq

from surebound_solver.effort import checkpoint
from surebound_solver.expressions.algebra import RangeOf
from surebound_solver.expressions.functions import exp, log, log_add_exp, normal_cdf, peak
from surebound_solver.expressions.graph import (
    ONE,
    PRODUCT,
    SUM,
    ZERO,
    Expr,
    build,
    call,
    combination,
    constant,
    ordered,
    product,
)

_UNIT = fmpq(1)


def logarithm(weight: Expr, range_of: RangeOf, depth: int = 8) -> Expr:
    """The log of a weight that is known to be at least 0, taken apart as far as signs allow."""

    def nonnegative(part: Expr) -> bool:
        return part.op == "exp" or bool(range_of(part).lower >= 0)

    def inner(part: Expr) -> Expr:
        return logarithm(part, range_of, depth - 1)

    if weight.op == "normal_cdf":
        return call("log_normal_cdf", *weight.arguments)
    if weight.op == "sigmoid":
        return -log_add_exp(ZERO, -weight.arguments[0])
    if (weight.linear and not weight.is_multiple) or depth == 0:
        return log(weight)
    if weight.op == PRODUCT:
        signed = [pair for pair in weight.factors() if not nonnegative(pair[0])]
        parts = [(inner(pair[0]), pair[1]) for pair in weight.factors() if pair not in signed]
        return combination(parts) + log(product(signed))
    if weight.op == SUM:
        if (weight - 1).op == SUM and (flipped := 1 - weight).op in ("sigmoid", "normal_cdf"):
            return inner(call(flipped.op, -flipped.arguments[0]))
        terms = [*weight.terms(), *([(ONE, weight.offset)] if weight.offset else [])]
        exponential = len(terms) == 1 or any(n.op == "exp" for n in ordered([weight]))
        if exponential and all(scale > 0 and nonnegative(atom) for atom, scale in terms):
            return reduce(log_add_exp, [inner(atom) + log(constant(c)) for atom, c in terms])
    return log(weight)


def exponential(log_weight: Expr) -> Expr:
    """The weight itself, with powers for logarithms, so that it is analytic at their zeros."""
    sums: dict[Expr, Expr] = {}

    def weight_of(total: Expr) -> Expr:
        factors, rest = [], []
        for atom, scale in total.terms():
            if atom.op == "log":
                factors.append((atom.arguments[0], scale))
            elif atom.op == "log_normal_cdf":
                factors.append((normal_cdf(*atom.arguments), scale))
            elif atom in sums:
                factors.append((sums[atom], scale))
            else:
                rest.append((atom, scale))
        return product([*factors, (exp(combination(rest, total.offset)), _UNIT)])

    for node in ordered([log_weight]):
        if node.op == "log_add_exp":
            checkpoint()
            sums[node] = weight_of(node.arguments[0]) + weight_of(node.arguments[1])
    return weight_of(log_weight)


def split_constant(log_weight: Expr) -> tuple[Expr, Expr]:
    """The part that is free of variables, and the rest."""
    terms = list(log_weight.terms())
    return (
        combination([term for term in terms if not term[0].variables], log_weight.offset),
        combination([term for term in terms if term[0].variables]),
    )


def collapse_squares(log_weight: Expr) -> Expr:
    """Rewrites many squared residuals with a common factor as few, by sufficient statistics."""
    groups: dict[Expr, list[tuple[Expr, fmpq]]] = {}
    kept: list[tuple[Expr, fmpq]] = []
    for atom, scale in log_weight.terms():
        squared = [base for base, power in atom.factors() if power == 2 and base.variables]
        if scale < 0 and squared:
            residual = max(squared, key=lambda base: len(base.arguments))
            common = product(pair for pair in atom.factors() if pair[0] is not residual)
            groups.setdefault(common, []).append((residual, -scale))
        else:
            kept.append((atom, scale))
    for common, squares in groups.items():
        atoms = {atom for residual, _ in squares for atom, _ in residual.terms()}
        if len(squares) > len(atoms):
            order = sorted(atoms, key=lambda atom: (atom.index, atom.serial))
            squares = _complete_squares(squares, order)
        kept.extend((residual**2 * common, -scale) for residual, scale in squares)
    return combination(kept, log_weight.offset)


def _complete_squares(
    squares: Iterable[tuple[Expr, fmpq]], atoms: list[Expr]
) -> list[tuple[Expr, fmpq]]:
    """The LDL form of a sum of weighted squares of combinations of `atoms` and 1."""
    basis = [*atoms, ONE]
    place = {atom: number for number, atom in enumerate(basis)}
    gram = [[fmpq(0)] * len(basis) for _ in basis]
    for residual, scale in squares:
        checkpoint()
        row = [(place[atom], weight) for atom, weight in residual.terms()]
        row.append((len(atoms), residual.offset))
        for i, left in row:
            for j, right in row:
                gram[i][j] += scale * left * right
    completed = []
    for i, pivot_row in enumerate(gram):
        checkpoint()
        if pivot := pivot_row[i]:
            ratios = [entry / pivot for entry in pivot_row]
            completed.append((combination(zip(basis[i:], ratios[i:], strict=True)), pivot))
            for j in range(i + 1, len(basis)):
                if ratios[j]:
                    gram[j] = [a - ratios[j] * b for a, b in zip(gram[j], pivot_row, strict=True)]
    return completed


def with_peaks(log_weight: Expr) -> Expr:
    """The same function, written so that intervals see that x^n e^(-x) is bounded."""
    new: dict[Expr, Expr] = {}
    nodes = ordered([log_weight], involving=-1)
    for node in nodes:
        if node.op in (SUM, "log_add_exp"):
            arguments = [new.get(argument, argument) for argument in node.arguments]
            rebuilt = build(node.op, arguments, node.weights, node.offset)
            new[node] = _pair_logarithms(rebuilt) if rebuilt.op == SUM else rebuilt
    return new.get(log_weight, log_weight)


def _pair_logarithms(total: Expr) -> Expr:
    terms = dict(total.terms())
    logarithms = [atom for atom in terms if atom.op == "log" and atom.variables]
    if not logarithms:
        return total
    users: dict[Expr, list[tuple[Expr, fmpq]]] = {}
    for atom, scale in terms.items():
        for base, power in atom.factors():
            if scale < 0:
                users.setdefault(base, []).append((atom, power))
    for atom in logarithms:
        base, height = atom.arguments[0], terms.get(atom, fmpq(0))
        found = [(user, p) for user, p in users.get(base, []) if user in terms and p * height > 0]
        if found and all(user is not atom for user, _ in found):
            power = found[0][1]
            rate = combination(
                (product(pair for pair in user.factors() if pair[0] is not base), -terms.pop(user))
                for user, other in found
                if other == power
            )
            del terms[atom]
            terms[peak(constant(height / power), base**power, rate)] = _UNIT
    return combination(terms.items(), total.offset)
