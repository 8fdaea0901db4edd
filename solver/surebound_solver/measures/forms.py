"""The linear forms through which expressions depend on their variables."""

from __future__ import annotations

from collections.abc import Iterable

from flint import fmpq

from surebound_solver.expressions.graph import SUM, VARIABLE, Expr, combination
from surebound_solver.geometry.linear_algebra import Span


def linear_parts(roots: Iterable[Expr], mask: int) -> list[Expr]:
    """The largest linear sub-expressions in the variables of `mask`, in the order met."""
    found: dict[Expr, None] = {}
    seen: set[Expr] = set()
    stack = list(roots)[::-1]
    while stack:
        node = stack.pop()
        if node in seen or not node.variables & mask:
            continue
        seen.add(node)
        if node.op == VARIABLE or (node.linear and not node.variables & ~mask):
            found[node] = None
        elif node.op == SUM:
            plain = [(a, w) for a, w in node.terms() if a.op == VARIABLE and a.variables & mask]
            if plain:
                found[combination(plain)] = None
            stack.extend(atom for atom in reversed(node.arguments) if atom.op != VARIABLE)
        else:
            stack.extend(reversed(node.arguments))
    return list(found)


def sparse_row(form: Expr) -> dict[int, fmpq]:
    return {atom.index: weight for atom, weight in form.terms()}


def independent(forms: Iterable[Expr]) -> list[Expr]:
    """Each form that is no affine combination of those before it."""
    span = Span()
    kept: list[Expr] = []
    for form in forms:
        span.add(sparse_row(form))
        if len(span.basis) > len(kept):
            kept.append(form)
    return kept


def connected(masks: Iterable[int]) -> list[int]:
    """The groups of variables that these sets link."""
    groups: list[int] = []
    covered = 0
    for mask in masks:
        if mask & covered:
            linked = [group for group in groups if group & mask]
            groups = [group for group in groups if not group & mask]
            mask |= sum(linked)
        if mask:
            groups.append(mask)
            covered |= mask
    return groups
