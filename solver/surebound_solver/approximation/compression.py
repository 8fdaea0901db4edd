"""Replaces a density in one variable by one with fewer and shorter pieces."""

from __future__ import annotations

from bisect import bisect_right

from flint import fmpq, fmpq_poly

from surebound_solver.approximation.chebyshev import (
    MAX_DEGREE,
    guess,
    is_nonnegative,
    simplest_between,
)
from surebound_solver.effort import checkpoint
from surebound_solver.geometry.piecewise import Piecewise, Segment

_MAX_DEPTH = 48
_FEW_PIECES = 4
_SHORT_BITS = 2000


def compressed(density: Piecewise, accuracy: fmpq, negligible: fmpq) -> tuple[Piecewise, fmpq]:
    """A density q, and the mass where q is 0 and the given one, p, is not.

    Elsewhere, `|p - q| <= accuracy * q`. Each stretch that is left out has at most the share
    `negligible` of the mass.
    """
    kept: list[Segment] = []
    dropped, limit = fmpq(0), density.mass * negligible
    stack = [(density.segments, 0)]
    while stack:
        checkpoint()
        segments, depth = stack.pop()
        lower, upper = segments[0][0], segments[-1][1]
        mass = sum((p.integral()(b) - p.integral()(a) for a, b, p in segments), fmpq(0))
        if mass <= limit:
            dropped += mass
        elif depth > _MAX_DEPTH or (len(segments) == 1 and _is_short(segments[0][2])):
            kept += segments
        elif (single := _one_polynomial(segments, accuracy)) is not None:
            kept.append((lower, upper, single))
        else:
            few = 1 < len(segments) <= _FEW_PIECES
            middle = segments[len(segments) // 2][0] if few else simplest_between(lower, upper)
            left = [(a, min(b, middle), p) for a, b, p in segments if a < middle]
            right = [(max(a, middle), b, p) for a, b, p in segments if b > middle]
            stack += [(left, depth + 1), (right, depth + 1)]
    return Piecewise.of_segments(kept), dropped


def _is_short(polynomial: fmpq_poly) -> bool:
    return polynomial.degree() <= MAX_DEGREE and polynomial.numer().height_bits() < _SHORT_BITS


def _one_polynomial(segments: list[Segment], accuracy: fmpq) -> fmpq_poly | None:
    starts = [start for start, _, _ in segments]
    if starts[1:] != [end for _, end, _ in segments[:-1]]:
        return None
    single = guess(
        lambda x: segments[max(bisect_right(starts, x) - 1, 0)][2](x), starts[0], segments[-1][1]
    )
    if single is None:
        return None
    above, below = single * (1 + accuracy), single * (1 - accuracy)
    fits = (
        is_nonnegative(above - p, a, b) and is_nonnegative(p - below, a, b) for a, b, p in segments
    )
    return single if all(fits) else None
