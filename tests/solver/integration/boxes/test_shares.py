import itertools
import math

import numpy as np
import pytest
from flint import fmpq

from enclosures import rational
from surebound_solver.integration.boxes.shares import Linearised
from surebound_solver.numbers.batch import Batch

BOXES = 60


def exact_share(extents, level):
    """P(sum(extent * u) <= level) for u uniform in [-1, 1], in rationals."""
    total = fmpq(0)
    for signs in itertools.product((1, -1), repeat=len(extents)):
        corner = level + sum(sign * extent for sign, extent in zip(signs, extents, strict=True))
        total += math.prod(signs) * max(corner, fmpq(0)) ** len(extents)
    return total / (math.factorial(len(extents)) * math.prod(2 * extent for extent in extents))


def shares(slopes, half_widths, levels, blur=0.0):
    enclosures = [Batch(slope - abs(slope) * blur, slope + abs(slope) * blur) for slope in slopes]
    form = Linearised.of(Batch(0.0, 0.0), enclosures, half_widths, np.full(len(levels), True))
    return form.share_below(Batch(levels, levels), np.arange(len(levels)))


@pytest.mark.parametrize("axes", [1, 2, 3, 4, 6])
@pytest.mark.parametrize(("decades", "scale"), [(0.3, 1.0), (3, 1e100), (12, 1.0), (1, 1e-310)])
def test_shares_enclose_the_exact_ones(axes, decades, scale):
    rng = np.random.default_rng(axes)
    slopes = rng.choice([-scale, scale], (axes, BOXES)) * 10 ** rng.uniform(
        -decades, 0, (axes, BOXES)
    )
    half_widths = rng.uniform(0.5, 1, (axes, BOXES))
    reach = (abs(slopes) * half_widths).sum(axis=0)
    levels = reach * np.append(rng.uniform(-1.1, 1.1, BOXES - 5), [-1, 1, 0, 1e-15 - 1, 1 - 1e-15])
    lower, upper = shares(slopes, half_widths, levels)
    for box in range(BOXES):
        sides = zip(slopes[:, box], half_widths[:, box], strict=True)
        exact = exact_share(
            [abs(rational(s)) * rational(h) for s, h in sides], rational(levels[box])
        )
        assert rational(lower[box]) <= exact <= rational(upper[box])
    if axes <= 4 and scale >= 1:
        assert (upper - lower).max() < (1e-7 if decades < 1 else 0.05)


def test_uncertain_slopes_widen_the_share():
    lower, upper = shares(np.ones((2, 1)), np.ones((2, 1)), np.array([1.0]), blur=0.1)
    for extents in itertools.product((fmpq(9, 10), fmpq(11, 10)), repeat=2):
        assert rational(lower[0]) <= exact_share(extents, fmpq(1)) <= rational(upper[0])
    assert upper[0] - lower[0] < 0.11


@pytest.mark.parametrize(
    ("slope", "usable"), [((0.0, 0.0), True), ((1.0, math.inf), True), ((1.0, 1.0), False)]
)
def test_a_flat_steep_or_irregular_function_decides_nothing(slope, usable):
    slopes = [Batch(*np.array(slope).reshape(2, 1))]
    form = Linearised.of(Batch(0.0, 0.0), slopes, np.ones((1, 1)), np.array([usable]))
    assert np.ravel(form.share_below(Batch(0.0, 0.0), np.arange(1))).tolist() == [0, 1]
