"""FLINT's polynomials over the rationals, in variables that are known by their place."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly


@lru_cache(maxsize=64)
def ring(dimension: int) -> fmpq_mpoly_ctx:
    return fmpq_mpoly_ctx.get(("x", dimension), "lex")


def affine_polynomial(dimension: int, row: Sequence[fmpq]) -> fmpq_mpoly:
    """`row[0] + row[1] * x0 + ...`."""
    total = ring(dimension).constant(row[0])
    for generator, weight in zip(ring(dimension).gens(), row[1:], strict=True):
        if weight:
            total += generator * weight
    return total


def univariate(polynomial: fmpq_mpoly) -> fmpq_poly:
    coefficients = [fmpq(0)] * (int(polynomial.total_degree()) + 1)
    for (degree,), coefficient in polynomial.terms():
        coefficients[degree] = coefficient
    return fmpq_poly(coefficients)


def multivariate(polynomial: fmpq_poly) -> fmpq_mpoly:
    return ring(1).from_dict({(degree,): c for degree, c in enumerate(polynomial.coeffs())})


def renumbered(polynomial: fmpq_mpoly, dimension: int, shift: int) -> fmpq_mpoly:
    """In another number of variables, with each moved up by `shift`."""
    old = range(max(-shift, 0), polynomial.context().nvars())
    return polynomial.project_to_context(ring(dimension), {place: place + shift for place in old})
