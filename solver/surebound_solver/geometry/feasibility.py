"""Proofs, by Z3, that constraints have no common solution."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Any

from flint import fmpq

from surebound_solver.effort import checkpoint
from surebound_solver.expressions.graph import PRODUCT, SUM, Expr, ordered
from surebound_solver.numbers.interval import Interval

_RESOURCE_LIMIT = 100_000  # counted in Z3's steps and not in seconds, so that runs repeat
_MAX_DEGREE = 4
_MAX_NODES = 400


def is_infeasible(
    constraints: Iterable[tuple[Expr, bool]], range_of: Callable[[Expr], Interval]
) -> bool:
    """Whether it is proved that the expressions are never all at least 0 (above, if strict).

    What is not a polynomial of low degree counts as an unknown within its range.
    """
    checkpoint()
    constraints = list(constraints)
    nodes = ordered(expression for expression, _ in constraints)
    if len(nodes) > _MAX_NODES:
        return False
    degrees: dict[Expr, int] = {}
    names: dict[Expr, str] = {}
    lines = []
    for number, node in enumerate(nodes):
        formula, degrees[node] = _formula(node, names, degrees)
        names[node] = name = f"n{number}"
        if formula is not None:
            lines.append(f"(define-fun {name} () Real {formula})")
            continue
        lines.append(f"(declare-const {name} Real)")
        for relation, end in zip((">=", "<="), range_of(node).floats(), strict=True):
            if end == 0 or 1e-30 < abs(end) < 1e30:
                lines.append(
                    f"(assert ({relation} {name} {_number(fmpq(*end.as_integer_ratio()))}))"
                )
    for expression, strict in constraints:
        lines.append(f"(assert ({'>' if strict else '>='} {names[expression]} 0.0))")
    return _is_unsatisfiable("\n".join(lines), linear=max(degrees.values()) <= 1)


def _formula(
    node: Expr, names: dict[Expr, str], degrees: dict[Expr, int]
) -> tuple[str | None, int]:
    if node.op == SUM:
        terms = [f"(* {_number(weight)} {names[atom]})" for atom, weight in node.terms()]
        degree = max((degrees[atom] for atom in node.arguments), default=0)
        return f"(+ {_number(node.offset)} 0.0 {' '.join(terms)})", degree
    if node.op == PRODUCT and all(power.q == 1 and power > 0 for power in node.weights):
        degree = sum(max(degrees[base], 1) * int(power.p) for base, power in node.factors())
        if degree <= _MAX_DEGREE:
            factors = [names[base] for base, power in node.factors() for _ in range(int(power.p))]
            return f"(* {' '.join(factors)})", degree
    return None, 1


def _number(value: fmpq) -> str:
    size = f"(/ {abs(value.p)}.0 {value.q}.0)"
    return f"(- {size})" if value < 0 else size


@lru_cache(maxsize=2)
def _solver(linear: bool) -> Any:
    import z3

    solver = z3.SimpleSolver() if linear else z3.Tactic("qfnra-nlsat").solver()
    solver.set(rlimit=_RESOURCE_LIMIT, ctrl_c=False)
    return solver


@lru_cache(maxsize=1 << 12)
def _is_unsatisfiable(problem: str, linear: bool) -> bool:
    # One piece of text crosses into Z3 far faster than terms built one by one in Python.
    solver = _solver(linear)
    solver.reset()
    solver.from_string(problem)
    return str(solver.check()) == "unsat"
