"""Densities that are sums of polynomials on polytopes, and their exact integration."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache

from flint import fmpq, fmpq_mpoly, fmpq_poly

from surebound_solver.effort import TooLarge, checkpoint
from surebound_solver.geometry.overlaps import disjoint_cells, disjoint_segments, segment_ends
from surebound_solver.geometry.pieces import MAX_PIECES, Change, Piece, change_to, integrated, slid
from surebound_solver.geometry.polynomials import (
    affine_polynomial,
    multivariate,
    renumbered,
    ring,
    univariate,
)
from surebound_solver.geometry.polytope import (
    POINT,
    Polytope,
    Vector,
    cartesian_product,
    dot,
    integer_row,
)

MAX_TERMS = 1_500_000  # over all pieces; a term with a long coefficient counts as several

Segment = tuple[fmpq, fmpq, fmpq_poly]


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
                terms += len(polynomial) * (
                    1 + polynomial.leading_coefficient().height_bits() // 512
                )
                if len(sums) > MAX_PIECES or terms > MAX_TERMS:
                    raise TooLarge("a density has too many pieces")
        self.size = terms + 20 * len(sums)  # roughly in proportion to its memory
        self.pieces = {shape: total for shape, total in sums.items() if not total.is_zero()}
        if dimension == 1 and len(self.pieces) > 1:
            self.pieces = disjoint_segments(self.pieces)

    @staticmethod
    def flat(lower: fmpq, upper: fmpq) -> Piecewise:
        return Piecewise(1, [(Polytope.segment(lower, upper), ring(1).constant(1))])

    @staticmethod
    def of_segments(segments: Iterable[Segment]) -> Piecewise:
        return Piecewise(1, ((Polytope.segment(a, b), multivariate(p)) for a, b, p in segments))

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
            [(shape, renumbered(p, dimension, shift)) for shape, p in side.pieces.items()]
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
        change = change_to(self.dimension, forms)
        if change is not None and self.dimension == len(forms) + 1:
            return Piecewise(len(forms), slid(self.pieces.items(), change))
        density = self if change is None else self._changed(change)
        while density.dimension > len(forms):
            density = density._without_first()
        return density

    def marginal(self, axes: Sequence[int]) -> Piecewise:
        places = range(-1, self.dimension)
        return self.pushed_forward([[fmpq(int(p == axis)) for p in places] for axis in axes])

    def _changed(self, change: Change) -> Piecewise:
        return Piecewise(self.dimension, map(change.apply, self.pieces.items()))

    def _without_first(self) -> Piecewise:
        parts = (part for piece in self.pieces.items() for part in integrated(piece))
        return Piecewise(self.dimension - 1, parts)

    @cached_property
    def mass(self) -> fmpq:
        if self.dimension == 0:
            return self.pieces[POINT].leading_coefficient() if self.pieces else fmpq(0)
        if self.dimension == 1:
            totals = ((segment_ends(shape), p.integral(0)) for shape, p in self.pieces.items())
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
        found = [(*segment_ends(shape), univariate(p)) for shape, p in self.pieces.items()]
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
        return disjoint_cells(list(self.pieces.items()), self.box)


_small_restriction = lru_cache(maxsize=1 << 10)(Piecewise._restricted)
