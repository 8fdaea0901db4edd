"""A polynomial on a polytope: changes of basis, and integrals along one variable."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

from flint import fmpq, fmpq_mat, fmpq_mpoly

from surebound_solver.geometry.linear_algebra import Span
from surebound_solver.geometry.polynomials import (
    affine_polynomial,
    renumbered,
    ring,
)
from surebound_solver.geometry.polytope import (
    Matrix,
    Polytope,
    Vector,
    integer_row,
    shadows,
    transformed,
)

MAX_PIECES = 30_000  # of one density

Piece = tuple[Polytope, fmpq_mpoly]


def integrated(piece: Piece) -> Iterator[Piece]:
    """The first variable integrated out: plus each upper facet, minus each lower one."""
    shape, polynomial = piece
    antiderivative = polynomial.integral(0)
    for facet, shadow in shadows(shape):
        value = _restricted_to(facet, antiderivative)
        yield shadow, value if facet[1] < 0 else -value


def _restricted_to(facet: Vector, polynomial: fmpq_mpoly) -> fmpq_mpoly:
    """On a facet, in all variables but the first."""
    # In this term order the remainder substitutes for x0, far faster than `compose` does.
    return renumbered(polynomial % _equation(facet), len(facet) - 2, -1)


@lru_cache(maxsize=1 << 12)
def _equation(facet: Vector) -> fmpq_mpoly:
    return affine_polynomial(len(facet) - 1, [fmpq(entry, facet[1]) for entry in facet])


@lru_cache(maxsize=1 << 12)
def _on_facet(change: Change, facet: Vector) -> tuple[fmpq_mpoly, ...]:
    return tuple(_restricted_to(facet, old) for old in change.old_variables)


@dataclass(frozen=True, eq=False)
class Change:
    for_vertices: Matrix
    for_rows: Matrix
    old_variables: tuple[fmpq_mpoly, ...]
    direction: tuple[fmpq, ...]  # how the first new variable moves the old ones
    jacobian: fmpq

    def image(self, shape: Polytope) -> Polytope:
        return transformed(shape, self.for_vertices, self.for_rows)

    def apply(self, piece: Piece) -> Piece:
        shape, polynomial = piece
        if not polynomial.is_constant():
            polynomial = polynomial.compose(*self.old_variables)
        return self.image(shape), polynomial * self.jacobian


def change_to(dimension: int, forms: Sequence[Sequence[fmpq]]) -> Change | None:
    """To old variables that complete the forms, and then the forms. None if nothing changes."""
    return _change_of_basis(dimension, tuple(integer_row([fmpq(1), *form]) for form in forms))


@lru_cache(maxsize=1 << 10)
def _change_of_basis(dimension: int, forms: Matrix) -> Change | None:
    rows = [[fmpq(entry, form[0]) for entry in form[1:]] for form in forms]
    span = Span()
    for row in rows:
        span.add({place: entry for place, entry in enumerate(row) if place and entry})
    identity = [[fmpq(int(i == j)) for j in range(dimension + 1)] for i in range(dimension + 1)]
    rest = [identity[place] for place in range(1, dimension + 1) if place not in span.pivots]
    rows = [identity[0], *rest, *rows]
    if rows == identity:
        return None
    matrix = fmpq_mat(rows)
    inverse = matrix.inv()
    return Change(
        _integer_matrix(matrix),
        _integer_matrix(inverse.transpose()),
        tuple(affine_polynomial(dimension, row) for row in inverse.tolist()[1:]),
        tuple(row[1] for row in inverse.tolist()[1:]),
        abs(inverse.det()),
    )


def _integer_matrix(matrix: fmpq_mat) -> Matrix:
    return tuple(tuple(map(int, row)) for row in matrix.numer_denom()[0].tolist())


def slid(pieces: Iterable[Piece], change: Change) -> Iterator[Piece]:
    """A change of basis and one integral, as when a draw is added to a running sum.

    Where the integral moves only one of a polynomial's variables, its antiderivative is taken
    in the old basis, and never has the many terms of the new one.
    """
    for shape, polynomial in pieces:
        degrees = polynomial.degrees()
        moved = [axis for axis, speed in enumerate(change.direction) if speed and degrees[axis]]
        if len(moved) != 1:
            yield from integrated(change.apply((shape, polynomial)))
            continue
        antiderivative = polynomial.integral(moved[0]) * (
            change.jacobian / change.direction[moved[0]]
        )
        for facet, shadow in shadows(change.image(shape)):
            value = antiderivative.compose(*_on_facet(change, facet), ctx=ring(shape.dimension - 1))
            yield shadow, value if facet[1] < 0 else -value
