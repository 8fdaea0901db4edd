"""Exact volumes, by cddlib and by one cut at a time, against Qhull and closed forms."""

import math
import random
from functools import reduce

import numpy as np
import pytest
from flint import fmpq
from scipy.optimize import linprog
from scipy.spatial import ConvexHull, HalfspaceIntersection

from surebound_solver.geometry.piecewise import Piecewise
from surebound_solver.geometry.polynomials import ring
from surebound_solver.geometry.polytope import Polytope, cartesian_product, cut, opposite, primitive


def cube(dimension):
    return reduce(cartesian_product, [Polytope.segment(fmpq(0), fmpq(1))] * dimension)


def volume(shape):
    if shape is None:
        return 0
    return Piecewise(shape.dimension, [(shape, ring(shape.dimension).constant(1))]).mass


def cut_in_turn(shape, rows):
    for row in rows:
        shape = shape and cut(shape, row)
    return shape


def volume_by_qhull(rows):
    rows = np.array([row for row in rows if any(row[1:])], dtype=float)
    normals, offsets = -rows[:, 1:], rows[:, 0]
    lengths = np.linalg.norm(normals, axis=1, keepdims=True)
    objective = [0] * normals.shape[1] + [-1]
    ball = linprog(objective, np.hstack([normals, lengths]), offsets, bounds=(None, None)).x
    if ball[-1] < 1e-9:
        return 0
    corners = HalfspaceIntersection(np.column_stack([normals, -offsets]), ball[:-1]).intersections
    return ConvexHull(corners, qhull_options="QJ").volume


@pytest.mark.parametrize("dimension", [2, 3, 4, 5])
def test_both_routes_agree_with_qhull(dimension):
    rng, solid = random.Random(dimension), 0
    for _ in range(30):
        # Small entries make many cuts pass through vertices, repeat, or leave no volume.
        rows = [
            primitive([rng.randint(0, 2), *(rng.randint(-2, 2) for _ in range(dimension))])
            for _ in range(rng.randint(3, 5))
        ]
        at_once, in_turn = cube(dimension).intersection(rows), cut_in_turn(cube(dimension), rows)
        assert at_once == in_turn, rows
        if at_once is not None:
            assert sorted(at_once.vertices) == sorted(in_turn.vertices)
            solid += 1
        expected = volume_by_qhull([*cube(dimension).facets, *rows])
        assert float(volume(at_once)) == pytest.approx(expected, abs=1e-7), rows
    assert solid >= 10


@pytest.mark.parametrize("dimension", [1, 2, 4, 6])
def test_a_corner_of_the_cube_has_irwin_and_halls_volume(dimension):
    for level in (fmpq(1, 10**40), fmpq(7, 10), fmpq(1), fmpq(dimension, 2)):
        row = (int(level.p), *[-int(level.q)] * dimension)
        expected = sum(
            (-1) ** k * math.comb(dimension, k) * (level - k) ** dimension
            for k in range(int(level.floor()) + 1)
        ) / math.factorial(dimension)
        assert volume(cut(cube(dimension), row)) == expected
        assert volume(cube(dimension).intersection([row] * 3)) == expected
        assert volume(cut(cube(dimension), opposite(row))) == 1 - expected


def test_one_ordering_of_five_draws_has_one_part_in_120():
    rows = [(0, *[0] * k, -1, 1, *[0] * (3 - k)) for k in range(4)]
    assert volume(cube(5).intersection(rows)) == volume(cut_in_turn(cube(5), rows)) == fmpq(1, 120)


def test_flat_and_empty_intersections_are_none():
    assert cube(2).intersection([(0, 1, -1), (0, -1, 1), (1, 1, 1)]) is None
    assert cube(2).intersection([(-3, 1, 1), (1, 1, 0), (1, 0, 1)]) is None
    assert cut(cube(2), (-2, 1, 1)) is None


def test_a_half_space_stated_twice_or_always_true_changes_nothing():
    assert volume(cube(2).intersection([(1, -1, -1), (2, -2, -2), (0, 0, 0)])) == fmpq(1, 2)
    assert volume(cube(2).intersection([(2, -2, -2)])) == fmpq(1, 2)
