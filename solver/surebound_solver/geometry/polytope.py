"""Bounded polytopes of full dimension, in integers, with both their facets and their vertices."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache
from math import gcd, lcm
from operator import mul

from flint import fmpq

from surebound_solver.effort import TooLarge, checkpoint

# A row (b, a1, ..., an) is the half-space b + a.x >= 0. A vertex (d, x1, ..., xn) is x / d.
Vector = tuple[int, ...]
Matrix = tuple[Vector, ...]

MAX_VERTICES = 3000
_CACHED = 1 << 14  # the same few shapes come back at each turn of a loop


def dot(left: Vector, right: Vector) -> int:
    return sum(map(mul, left, right))


def primitive(vector: Iterable[int]) -> Vector:
    entries = tuple(vector)
    divisor = gcd(*entries)
    return entries if divisor <= 1 else tuple([entry // divisor for entry in entries])


def integer_row(entries: Sequence[fmpq]) -> Vector:
    """A positive multiple of a row of rationals."""
    scale = lcm(*(int(entry.q) for entry in entries))
    return primitive(int(entry.p) * (scale // int(entry.q)) for entry in entries)


def opposite(row: Vector) -> Vector:
    return tuple([-entry for entry in row])


class Polytope:
    __slots__ = ("_hash", "facets", "vertices")

    def __init__(self, facets: Iterable[Vector], vertices: Iterable[Vector]) -> None:
        self.facets = tuple(sorted(facets))
        self.vertices = tuple(vertices)
        self._hash = hash(self.facets)
        if len(self.vertices) > MAX_VERTICES:
            raise TooLarge("a polytope has too many vertices")

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Polytope) and self.facets == other.facets

    @property
    def dimension(self) -> int:
        return len(self.vertices[0]) - 1

    @staticmethod
    def segment(lower: fmpq, upper: fmpq) -> Polytope:
        a, b, c, d = int(lower.p), int(lower.q), int(upper.p), int(upper.q)
        return Polytope([(-a, b), (c, -d)], [(b, a), (d, c)])

    @staticmethod
    def _spanned(rows: Iterable[Vector], vertices: Sequence[Vector]) -> Polytope:
        """From its vertices and from valid rows among which are all its facets."""
        touching = {
            row: sum(1 << place for place, vertex in enumerate(vertices) if not dot(row, vertex))
            for row in rows
            if any(row[1:])
        }
        masks = set(touching.values())
        facets = [
            row
            for row, mask in touching.items()
            if mask and not any(mask & other == mask != other for other in masks)
        ]
        return Polytope(facets, vertices)

    def intersection(self, rows: Sequence[Vector]) -> Polytope | None:
        """The part in all the half-spaces, if it has volume. cddlib enumerates many at once."""
        # A facet must be named once, or it is integrated over twice; and 0 >= 0 is no facet.
        rows = [primitive(row) for row in rows if any(row)]
        if len(rows) < 3:
            polytope: Polytope | None = self
            for row in rows:
                polytope = polytope and cut(polytope, row)
            return polytope
        import cdd

        checkpoint()
        rows = [*self.facets, *rows]
        inequalities = cdd.Matrix(rows, number_type="fraction")
        inequalities.rep_type = cdd.RepType.INEQUALITY
        vertices = [
            integer_row([fmpq(*Fraction(entry).as_integer_ratio()) for entry in generator])
            for generator in cdd.Polyhedron(inequalities).get_generators()
        ]
        if any(all(not dot(row, vertex) for vertex in vertices) for row in rows):
            return None
        return Polytope._spanned(rows, vertices)


POINT = Polytope([], [(1,)])


def cut(polytope: Polytope, row: Vector) -> Polytope | None:
    """The part in a half-space, if it has volume."""
    heights = [dot(row, vertex) for vertex in polytope.vertices]
    if min(heights) >= 0:
        return polytope
    return _cut_through(polytope, row) if max(heights) > 0 else None


@lru_cache(maxsize=_CACHED)
def _cut_through(polytope: Polytope, row: Vector) -> Polytope:
    """One step of the double description method."""
    vertices = polytope.vertices
    heights = [dot(row, vertex) for vertex in vertices]
    incident = [
        sum(1 << place for place, facet in enumerate(polytope.facets) if not dot(facet, vertex))
        for vertex in vertices
    ]
    kept = [vertex for vertex, height in zip(vertices, heights, strict=True) if height >= 0]
    below = [place for place, height in enumerate(heights) if height < 0]
    needed = polytope.dimension - 1
    for i, height in enumerate(heights):
        if height <= 0:
            continue
        checkpoint()
        for j in below:
            shared = incident[i] & incident[j]
            if shared.bit_count() >= needed and sum(m & shared == shared for m in incident) == 2:
                pairs = zip(vertices[i], vertices[j], strict=True)
                kept.append(primitive([height * b - heights[j] * a for a, b in pairs]))
    return Polytope._spanned([*polytope.facets, row], kept)


@lru_cache(maxsize=_CACHED)
def cartesian_product(left: Polytope, right: Polytope) -> Polytope:
    if len(left.vertices) * len(right.vertices) > MAX_VERTICES:
        raise TooLarge("a polytope has too many vertices")
    return Polytope(
        [row + (0,) * right.dimension for row in left.facets]
        + [row[:1] + (0,) * left.dimension + row[1:] for row in right.facets],
        [
            primitive([entry * b[0] for entry in a] + [entry * a[0] for entry in b[1:]])
            for a in left.vertices
            for b in right.vertices
        ],
    )


@lru_cache(maxsize=_CACHED)
def transformed(polytope: Polytope, for_vertices: Matrix, for_rows: Matrix) -> Polytope:
    """The image under an affine bijection: its matrix, and the transpose of its inverse."""
    return Polytope(
        [primitive([dot(line, row) for line in for_rows]) for row in polytope.facets],
        [primitive([dot(line, vertex) for line in for_vertices]) for vertex in polytope.vertices],
    )


@lru_cache(maxsize=_CACHED)
def shadows(polytope: Polytope) -> tuple[tuple[Vector, Polytope], ...]:
    """Each facet that bounds the first coordinate, with its projection along that coordinate."""

    def projected(vector: Sequence[int]) -> Vector:
        return primitive((vector[0], *vector[2:]))

    found = []
    for facet in polytope.facets:
        if facet[1]:
            checkpoint()
            lower = facet if facet[1] > 0 else opposite(facet)
            rows = [
                projected([lower[1] * a - row[1] * b for a, b in zip(row, lower, strict=True)])
                for row in polytope.facets
            ]
            corners = [projected(vertex) for vertex in polytope.vertices if not dot(facet, vertex)]
            found.append((facet, Polytope._spanned(rows, corners)))
    return tuple(found)
