"""Real numbers across a batch of runs: exact while that is cheap, then floats.

Exactness matters on atoms only, where `0.1 + 0.2 == 0.3` must hold. So constants are fractions,
and discrete values are whole numerators over one denominator.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import fmpq

from surebound.builtins import FUNCTIONS
from surebound.samplers.batch import Batch, Floats, Mask, Runs

_LARGEST_WHOLE = 2**52  # floats hold these, and sums of two, exactly
_MOST_BITS = 4096
_HIGHEST_POWER = 64

_EXACT: dict[str, Callable[..., fmpq]] = {
    "neg": operator.neg,
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "abs": abs,
    "min": min,
    "max": max,
}
_KEEP_SCALE = _EXACT.keys() - {"mul"}
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}


@dataclass(slots=True, eq=False)
class Column:
    """A number for each of `runs`. With a denominator, `entries` are its whole numerators."""

    runs: Runs
    entries: Floats
    denominator: int | None = None


Real = fmpq | float | Column


def restrict(value: Real, runs: Runs, batch: Batch) -> Real:
    if not isinstance(value, Column) or value.runs is runs:
        return value
    return Column(runs, value.entries.take(batch.positions(runs, value.runs)), value.denominator)


def floats(value: Real) -> Any:
    """An array, or one NumPy float for all runs."""
    if isinstance(value, Column):
        return (
            value.entries if value.denominator in (None, 1) else value.entries / value.denominator
        )
    if isinstance(value, float):
        return np.float64(value)
    try:
        return np.float64(int(value.p) / int(value.q))
    except OverflowError:
        return np.float64(math.inf if value > 0 else -math.inf)


def from_floats(entries: Any, runs: Runs) -> Real:
    return Column(runs, entries) if entries.ndim else float(entries)


def compare(comparison: str, left: Real, right: Real) -> Mask | bool:
    if isinstance(left, fmpq) and isinstance(right, fmpq):
        sides: Sequence[Any] = (left, right)
    else:
        # Each float is the nearest to its fraction, so equal fractions give equal floats.
        sides = (floats(left), floats(right))
    outcome: Mask | bool = _COMPARISONS[comparison](*sides)
    return outcome


def compute_exactly(name: str, arguments: Sequence[Real], runs: Runs) -> Real | None:
    """A function's value where it is defined on all runs and can be kept exact."""
    if not all(map(_is_exact, arguments)):
        return None
    first, last = arguments[0], arguments[-1]
    if name == "div" and isinstance(last, fmpq) and last:
        name, arguments = "mul", (first, 1 / last)
    constants = [argument for argument in arguments if isinstance(argument, fmpq)]
    if len(constants) == len(arguments):
        value = _compute_constant(name, constants)
        return floats(value) if value is not None and value.height_bits() > _MOST_BITS else value
    if name in _KEEP_SCALE and (common := on_one_denominator(arguments)):
        return _exact_column(runs, FUNCTIONS[name].compute(*common[0]), common[1])
    if name == "pow" and isinstance(last, fmpq) and last.q == 1 and 0 < last <= _HIGHEST_POWER:
        name, arguments = "mul", [first] * int(last.p)
    if name == "mul":
        numerators, denominators = zip(*map(_fraction, arguments), strict=True)
        return _exact_column(runs, math.prod(numerators), math.prod(denominators))
    if name == "div" and (common := on_one_denominator(arguments)) and np.all(common[0][1]):
        return Column(runs, common[0][0] / common[0][1])  # one rounding, as `compare` expects
    return None


def on_one_denominator(values: Sequence[Real]) -> tuple[list[Any], int] | None:
    """Whole numerators and their common denominator, where the values are exact and these fit."""
    if not all(map(_is_exact, values)):
        return None
    fractions = list(map(_fraction, values))
    common = math.lcm(*(denominator for _, denominator in fractions))
    if common > _LARGEST_WHOLE:
        return None
    numerators = [
        top if bottom == common else top * (common // bottom) for top, bottom in fractions
    ]
    return (numerators, common) if all(map(_fits, numerators)) else None


def _compute_constant(name: str, arguments: Sequence[fmpq]) -> fmpq | None:
    first, last = arguments[0], arguments[-1]
    if name in _EXACT:
        return _EXACT[name](*arguments)
    if name == "pow" and last.q == 1 and abs(last) <= _HIGHEST_POWER and first:
        return first ** int(last.p)
    if name == "sqrt" and first >= 0:
        root = fmpq(first.p.isqrt(), first.q.isqrt())
        return root if root * root == first else None
    return None


def _is_exact(value: Real) -> bool:
    return value.denominator is not None if isinstance(value, Column) else isinstance(value, fmpq)


def _fraction(value: Any) -> tuple[Any, int]:
    if isinstance(value, Column):
        return value.entries, value.denominator or 1
    return floats(fmpq(value.p)), int(value.q)


def _fits(numerators: Any) -> bool:
    return bool(np.abs(numerators).max() <= _LARGEST_WHOLE)


def _exact_column(runs: Runs, numerators: Any, denominator: int) -> Column | None:
    fits = denominator <= _LARGEST_WHOLE and _fits(numerators)
    return Column(runs, numerators, denominator) if fits else None
