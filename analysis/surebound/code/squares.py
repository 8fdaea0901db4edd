"""Finds products such as `-x * x` and `(x - 1) * (x - 1)`, whose sign ranges alone would miss."""

from __future__ import annotations

from collections.abc import Hashable

from surebound.code.instructions import Code, Compute, Operand, Register
from surebound_solver.expressions.graph import Expr

# A sign, and the name of a value. The operand is that value times some constant of this sign.
_Multiple = tuple[int, Hashable]


def mark_squares(code: Code) -> None:
    """Fills in the `sign` of each product of two multiples of one value."""
    first_with: dict[Hashable, Register] = {}  # by function and operands
    twins: dict[Operand, Register] = {}  # the first register that is computed in the same way
    multiples: dict[Operand, _Multiple] = {}
    for step in code.body:
        if not isinstance(step, Compute):
            continue
        [target], name = step.targets, step.function.name
        operands = tuple(twins.get(operand, operand) for operand in step.operands)
        twins[target] = first_with.setdefault((name, operands), target)
        if name not in ("neg", "mul", "div"):
            continue
        (sign, left), (other_sign, right) = (
            (-1 if operand.offset < 0 else 1, None)
            if isinstance(operand, Expr)
            else multiples.get(operand, (1, operand))
            for operand in (operands[0], operands[-1])
        )
        if name == "neg":
            multiples[target] = -sign, left
        elif right is None or (left is None and name == "mul"):
            multiples[target] = sign * other_sign, right if left is None else left
        elif left == right and type(left) is int:
            step.sign = sign * other_sign
