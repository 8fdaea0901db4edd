"""Densities that are sums of polynomials on polytopes, and their exact integration."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise

from flint import fmpq, fmpq_mat, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly

from surebound_solver.effort import TooLarge, checkpoint
from surebound_solver.geometry.linear_algebra import Span
from surebound_solver.geometry.polytope import (
    POINT,
    Matrix,
    Polytope,
    Vector,
    cartesian_product,
    cut,
    dot,
    integer_row,
    opposite,
    shadows,
    transformed,
)

MAX_PIECES = 30_000
MAX_TERMS = 1_500_000  # over all pieces

Piece = tuple[Polytope, fmpq_mpoly]
Segment = tuple[fmpq, fmpq, fmpq_poly]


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


class Piecewise:
    """A density that is never negative, though its pieces overlap and some of them are."""

    def __init__(self, dimension: int, pieces: Iterable[Piece]) -> None:
        self.dimension = dimension
        sums: dict[Polytope, fmpq_mpoly] = {}
        terms = 0
        for polytope, polynomial in pieces:
            checkpoint()
            if polytope in sums:
                sums[polytope] = sums[polytope] + polynomial
            else:
                sums[polytope] = polynomial
                terms += len(polynomial)
                if len(sums) > MAX_PIECES or terms > MAX_TERMS:
                    raise TooLarge("a density has too many pieces")
        self.size = terms + 20 * len(sums)  # roughly in proportion to its memory
        self.pieces = {shape: total for shape, total in sums.items() if not total.is_zero()}
        if dimension == 1 and len(self.pieces) > 1:
            self.pieces = _disjoint_segments(self.pieces)

    @staticmethod
    def flat(lower: fmpq, upper: fmpq) -> Piecewise:
        return Piecewise(1, [(Polytope.segment(lower, upper), ring(1).constant(1))])

    @staticmethod
    def of_segments(segments: Iterable[Segment]) -> Piecewise:
        return Piecewise(1, ((Polytope.segment(a, b), _multivariate(p)) for a, b, p in segments))

    @staticmethod
    def beta(a: int, b: int) -> Piecewise:
        x = ring(1).gen(0)
        scale = (a + b - 1) * math.comb(a + b - 2, a - 1)
        return Piecewise.flat(fmpq(0), fmpq(1)).times(x ** (a - 1) * (1 - x) ** (b - 1) * scale)

    def equals(self, other: Piecewise) -> bool:
        return self is other or self.pieces == other.pieces

    def __add__(self, other: Piecewise) -> Piecewise:
        return Piecewise(self.dimension, [*self.pieces.items(), *other.pieces.items()])

    def times(self, factor: fmpq | fmpq_mpoly) -> Piecewise:
        return Piecewise(self.dimension, ((s, p * factor) for s, p in self.pieces.items()))

    def times_along(self, form: Sequence[fmpq], factor: Piecewise) -> Piecewise:
        """Times a function of the linear form with these coefficients."""
        image = affine_polynomial(self.dimension, [fmpq(0), *form])
        pieces: list[Piece] = []
        for shape, polynomial in factor.pieces.items():
            rows = [integer_row([fmpq(b), *(a * c for c in form)]) for b, a in shape.facets]
            composed = polynomial.compose(image, ctx=ring(self.dimension))
            pieces += self.restricted(rows).times(composed).pieces.items()
        return Piecewise(self.dimension, pieces)

    def product(self, other: Piecewise) -> Piecewise:
        """The joint density of independent variables, these first."""
        dimension = self.dimension + other.dimension
        left, right = (
            [(shape, _renumbered(p, dimension, shift)) for shape, p in side.pieces.items()]
            for side, shift in ((self, 0), (other, self.dimension))
        )
        return Piecewise(
            dimension, ((cartesian_product(a, b), p * q) for a, p in left for b, q in right)
        )

    def restricted(self, rows: Sequence[Vector]) -> Piecewise:
        """The part in all the half-spaces."""
        if self.dimension == 1 and self.size < 30:  # as at each flip of a coin
            return _small_restriction(self, tuple(rows))
        return self._restricted(rows)

    def _restricted(self, rows: Sequence[Vector]) -> Piecewise:
        rows = [row for row in rows if any(dot(row, vertex) < 0 for vertex in self.vertices)]
        if not rows:
            return self
        parts = ((shape.intersection(rows), p) for shape, p in self.pieces.items())
        return Piecewise(self.dimension, ((shape, p) for shape, p in parts if shape is not None))

    def between(self, axis: int, lower: fmpq | None, upper: fmpq | None) -> Piecewise:
        rows = []
        for end, sign in ((lower, 1), (upper, -1)):
            if end is not None:
                row = [0] * (self.dimension + 1)
                row[0], row[axis + 1] = -sign * int(end.p), sign * int(end.q)
                rows.append(tuple(row))
        return self.restricted(rows)

    def pushed_forward(self, forms: Sequence[Sequence[fmpq]]) -> Piecewise:
        """The density of independent affine forms, each a constant and then its coefficients."""
        change = _change_of_basis(self.dimension, tuple(map(_exact_key, forms)))
        if change is not None and self.dimension == len(forms) + 1:
            return Piecewise(len(forms), self._slid_pieces(change))
        density = self if change is None else self._changed(change)
        while density.dimension > len(forms):
            density = density._without_first()
        return density

    def marginal(self, axes: Sequence[int]) -> Piecewise:
        places = range(-1, self.dimension)
        return self.pushed_forward([[fmpq(int(p == axis)) for p in places] for axis in axes])

    def _changed(self, change: _Change) -> Piecewise:
        return Piecewise(self.dimension, map(change.apply, self.pieces.items()))

    def _slid_pieces(self, change: _Change) -> Iterator[Piece]:
        """A change of basis and one integral, as when a draw is added to a running sum.

        Where the integral moves only one of a polynomial's variables, its antiderivative is taken
        in the old basis, and never has the many terms of the new one.
        """
        for shape, polynomial in self.pieces.items():
            degrees = polynomial.degrees()
            moved = [axis for axis, speed in enumerate(change.direction) if speed and degrees[axis]]
            if len(moved) != 1:
                yield from _integrated(change.apply((shape, polynomial)))
                continue
            antiderivative = polynomial.integral(moved[0]) * (
                change.jacobian / change.direction[moved[0]]
            )
            for facet, shadow in shadows(change.image(shape)):
                value = antiderivative.compose(
                    *_on_facet(change, facet), ctx=ring(self.dimension - 1)
                )
                yield shadow, value if facet[1] < 0 else -value

    def _without_first(self) -> Piecewise:
        parts = (part for piece in self.pieces.items() for part in _integrated(piece))
        return Piecewise(self.dimension - 1, parts)

    @cached_property
    def mass(self) -> fmpq:
        if self.dimension == 0:
            return self.pieces[POINT].leading_coefficient() if self.pieces else fmpq(0)
        if self.dimension == 1:
            totals = ((_ends(shape), p.integral(0)) for shape, p in self.pieces.items())
            return sum((total(b) - total(a) for (a, b), total in totals), fmpq(0))
        return self._without_first().mass

    @cached_property
    def vertices(self) -> frozenset[Vector]:
        return frozenset(vertex for shape in self.pieces for vertex in shape.vertices)

    def range_of(self, coefficients: Sequence[fmpq]) -> tuple[fmpq, fmpq]:
        """Bounds on a linear form where the density is not 0."""
        scale, *row = integer_row([fmpq(1), *coefficients])
        values = [fmpq(dot((0, *row), vertex), vertex[0]) for vertex in self.vertices]
        return min(values) / scale, max(values) / scale

    @cached_property
    def box(self) -> list[tuple[fmpq, fmpq]]:
        axes = range(self.dimension)
        return [self.range_of([fmpq(int(other == axis)) for other in axes]) for axis in axes]

    @cached_property
    def segments(self) -> list[Segment]:
        """In one dimension, the pieces from left to right. They are disjoint."""
        found = [(*_ends(shape), _univariate(p)) for shape, p in self.pieces.items()]
        return sorted(found, key=lambda segment: segment[0])

    def cumulative(self, points: Sequence[fmpq]) -> list[fmpq]:
        """In one dimension, the mass to the left of each of some rising points."""
        masses: list[fmpq] = []
        passed = fmpq(0)
        for lower, upper, polynomial in self.segments:
            antiderivative = polynomial.integral()
            base = passed - antiderivative(lower)
            while len(masses) < len(points) and (point := points[len(masses)]) < upper:
                masses.append(base + antiderivative(point) if point > lower else passed)
            passed = base + antiderivative(upper)
        return masses + [passed] * (len(points) - len(masses))

    def cells(self) -> list[Piece]:
        """The same density in pieces that do not overlap, so that none is negative."""
        if self.dimension == 1 or len(self.pieces) == 1:
            return list(self.pieces.items())
        region = POINT
        for ends in self.box:
            region = cartesian_product(region, Polytope.segment(*ends))
        found = []
        stack = [(region, ring(self.dimension).constant(0), list(self.pieces.items()))]
        while stack:
            checkpoint()
            region, total, candidates = stack.pop()
            undecided, knife = [], None
            for shape, polynomial in candidates:
                heights = [[dot(row, v) for v in region.vertices] for row in shape.facets]
                if all(max(row) > 0 for row in heights):
                    crossing = [f for f, h in zip(shape.facets, heights, strict=True) if min(h) < 0]
                    if crossing:
                        undecided.append((shape, polynomial))
                        knife = knife or crossing[0]
                    else:
                        total = total + polynomial
            if knife is not None:
                halves = (cut(region, knife), cut(region, opposite(knife)))
                stack.extend((half, total, undecided) for half in halves if half is not None)
            elif not total.is_zero():
                found.append((region, total))
            if len(found) > MAX_PIECES:
                raise TooLarge("a density has too many pieces")
        return found


_small_restriction = lru_cache(maxsize=1 << 10)(Piecewise._restricted)


def _ends(segment: Polytope) -> tuple[fmpq, fmpq]:
    (a, b), (c, d) = segment.vertices
    return (fmpq(b, a), fmpq(d, c)) if b * c < d * a else (fmpq(d, c), fmpq(b, a))


def _univariate(polynomial: fmpq_mpoly) -> fmpq_poly:
    coefficients = [fmpq(0)] * (int(polynomial.total_degree()) + 1)
    for (degree,), coefficient in polynomial.terms():
        coefficients[degree] = coefficient
    return fmpq_poly(coefficients)


def _multivariate(polynomial: fmpq_poly) -> fmpq_mpoly:
    return ring(1).from_dict({(degree,): c for degree, c in enumerate(polynomial.coeffs())})


def _disjoint_segments(pieces: dict[Polytope, fmpq_mpoly]) -> dict[Polytope, fmpq_mpoly]:
    jumps: dict[Vector, fmpq_mpoly] = {}
    for shape, polynomial in pieces.items():
        first, second = shape.vertices
        if first[1] * second[0] > second[1] * first[0]:
            first, second = second, first
        jumps[first] = jumps[first] + polynomial if first in jumps else polynomial
        jumps[second] = jumps[second] - polynomial if second in jumps else -polynomial
    breaks = [point for point, jump in jumps.items() if not jump.is_zero()]
    breaks.sort(key=lambda point: fmpq(point[1], point[0]))
    disjoint = {}
    total = ring(1).constant(0)
    for left, right in pairwise(breaks):
        total = total + jumps[left]
        if not total.is_zero():
            disjoint[Polytope([(-left[1], left[0]), (right[1], -right[0])], (left, right))] = total
    return disjoint


def _integrated(piece: Piece) -> Iterator[Piece]:
    """The first variable integrated out: plus each upper facet, minus each lower one."""
    shape, polynomial = piece
    antiderivative = polynomial.integral(0)
    for facet, shadow in shadows(shape):
        value = _restricted_to(facet, antiderivative)
        yield shadow, value if facet[1] < 0 else -value


def _restricted_to(facet: Vector, polynomial: fmpq_mpoly) -> fmpq_mpoly:
    """On a facet, in all variables but the first."""
    # In this term order the remainder substitutes for x0, far faster than `compose` does.
    return _renumbered(polynomial % _equation(facet), len(facet) - 2, -1)


def _renumbered(polynomial: fmpq_mpoly, dimension: int, shift: int) -> fmpq_mpoly:
    """In another number of variables, with each moved up by `shift`."""
    old = range(max(-shift, 0), polynomial.context().nvars())
    return polynomial.project_to_context(ring(dimension), {place: place + shift for place in old})


@lru_cache(maxsize=1 << 12)
def _equation(facet: Vector) -> fmpq_mpoly:
    return affine_polynomial(len(facet) - 1, [fmpq(entry, facet[1]) for entry in facet])


@lru_cache(maxsize=1 << 12)
def _on_facet(change: _Change, facet: Vector) -> tuple[fmpq_mpoly, ...]:
    return tuple(_restricted_to(facet, old) for old in change.old_variables)


@dataclass(frozen=True, eq=False)
class _Change:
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


def _exact_key(form: Sequence[fmpq]) -> Vector:
    return integer_row([fmpq(1), *form])


@lru_cache(maxsize=1 << 10)
def _change_of_basis(dimension: int, forms: Matrix) -> _Change | None:
    """To old variables that complete the forms, and then the forms. None if nothing changes."""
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
    return _Change(
        _integer_matrix(matrix),
        _integer_matrix(inverse.transpose()),
        tuple(affine_polynomial(dimension, row) for row in inverse.tolist()[1:]),
        tuple(row[1] for row in inverse.tolist()[1:]),
        abs(inverse.det()),
    )


def _integer_matrix(matrix: fmpq_mat) -> Matrix:
    return tuple(tuple(map(int, row)) for row in matrix.numer_denom()[0].tolist())
