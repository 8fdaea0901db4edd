"""Rewrites a sum of overlapping pieces as pieces that do not overlap."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from flint import fmpq, fmpq_mpoly

from surebound_solver.effort import TooLarge, checkpoint
from surebound_solver.geometry.pieces import MAX_PIECES, Piece
from surebound_solver.geometry.polynomials import (
    ring,
)
from surebound_solver.geometry.polytope import (
    POINT,
    Polytope,
    Vector,
    cartesian_product,
    cut,
    dot,
    opposite,
)


def segment_ends(segment: Polytope) -> tuple[fmpq, fmpq]:
    (a, b), (c, d) = segment.vertices
    return (fmpq(b, a), fmpq(d, c)) if b * c < d * a else (fmpq(d, c), fmpq(b, a))


def disjoint_segments(pieces: dict[Polytope, fmpq_mpoly]) -> dict[Polytope, fmpq_mpoly]:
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


def disjoint_cells(pieces: list[Piece], box: Sequence[tuple[fmpq, fmpq]]) -> list[Piece]:
    """By cutting a box that holds them all along their facets."""
    region = POINT
    for ends in box:
        region = cartesian_product(region, Polytope.segment(*ends))
    found = []
    stack = [(region, ring(len(box)).constant(0), pieces)]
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
