"""Ranges of linear forms under linear constraints: PuLP searches, exact arithmetic accepts."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import lru_cache

from flint import fmpq

from surebound_solver.effort import checkpoint
from surebound_solver.expressions.graph import Expr, combination, indices_in, variables_of

Ends = tuple[fmpq | None, fmpq | None]
_Box = tuple[tuple[int, fmpq | None, fmpq | None], ...]


def linear_range(form: Expr, constraints: Sequence[Expr], box: Mapping[int, Ends]) -> Ends:
    """Bounds on a form over the part of a box where every constraint is at least 0."""
    linked = form.variables
    while (
        wider := linked | variables_of(c for c in constraints if c.variables & linked)
    ) != linked:
        linked = wider
    relevant = tuple(constraint for constraint in constraints if constraint.variables & linked)
    ends = tuple((index, *box[index]) for index in indices_in(linked))
    upper = _lower_bound(-form, relevant, ends)
    return _lower_bound(form, relevant, ends), None if upper is None else -upper


@lru_cache(maxsize=1 << 12)
def _lower_bound(form: Expr, constraints: tuple[Expr, ...], box: _Box) -> fmpq | None:
    # For any multipliers m >= 0, form >= form - sum(m * constraint) on the feasible set.
    candidates = [form]
    if constraints and (duals := _duals(form, constraints, box)):
        # Unbounded variables must cancel exactly, which simple fractions have a chance to do.
        for limit in (1000, 10**12):
            ratios = (Fraction(max(dual, 0.0)).limit_denominator(limit) for dual in duals)
            multipliers = [-fmpq(*ratio.as_integer_ratio()) for ratio in ratios]
            candidates.append(form + combination(zip(constraints, multipliers, strict=True)))
    bounds = (_least_on_box(candidate, box) for candidate in candidates)
    return max((bound for bound in bounds if bound is not None), default=None)


def _least_on_box(form: Expr, box: _Box) -> fmpq | None:
    ends = {index: (lower, upper) for index, lower, upper in box}
    total = form.offset
    for atom, weight in form.terms():
        end = ends[atom.index][0 if weight > 0 else 1]
        if end is None:
            return None
        total += weight * end
    return total


def _duals(form: Expr, constraints: tuple[Expr, ...], box: _Box) -> list[float] | None:
    import pulp

    checkpoint()
    numbers = [n for row in (form, *constraints) for n in (row.offset, *row.weights)]
    numbers += [end for _, *ends in box for end in ends if end is not None]
    if any(abs(number) > 10**14 for number in numbers):
        return None
    problem = pulp.LpProblem("range", pulp.LpMinimize)
    unknowns = {
        index: problem.add_variable(f"x{index}", *(None if e is None else float(e) for e in ends))
        for index, *ends in box
    }

    def row(expression: Expr) -> pulp.LpAffineExpression:
        pairs = [(unknowns[atom.index], float(weight)) for atom, weight in expression.terms()]
        return pulp.LpAffineExpression(pairs)

    problem.setObjective(row(form))
    for number, constraint in enumerate(constraints):
        problem.addConstraint(row(constraint) >= -float(constraint.offset), f"c{number}")
    if problem.solve(pulp.HiGHS(msg=False, threads=1)) != pulp.LpStatusOptimal:
        return None
    return [problem.get_constraint_by_name(f"c{n}").pi or 0.0 for n in range(len(constraints))]
