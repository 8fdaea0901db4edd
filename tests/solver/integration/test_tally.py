import math
import random

import numpy as np
import pytest
from flint import arb

from enclosures import assert_encloses, assert_tight, random_floats, rational
from surebound_solver.integration.tally import Scaled, Tally, spread_over
from surebound_solver.numbers.interval import NONNEGATIVE, UNIT, ZERO, Interval

SIZE = 4


def point(value):
    return Interval.around(value)


def random_tally(rng, exponents):
    """With the exact mass of each cell, and then of all."""
    masses = [
        arb((rng.getrandbits(70) * rng.randrange(3), rng.choice(exponents))) for _ in range(SIZE)
    ]
    return Tally.of(SIZE, [(k, k, point(m)) for k, m in enumerate(masses)]), [*masses, sum(masses)]


@pytest.mark.parametrize(
    "exponents", [(0, 1, 9), (-(10**9), 3 - 10**9), (0, -990, -1060, -1080, -5000, 10**6)]
)
def test_sums_products_and_meets_enclose_at_any_scale(exponents):
    rng = random.Random(0)
    for _ in range(60):
        (first, a), (second, b) = random_tally(rng, exponents), random_tally(rng, exponents)
        factor = arb((rng.getrandbits(70), rng.choice(exponents)))
        loose = first.times(Interval(arb((1, -1500)), arb((1, 1500))))
        for tally, masses in (
            (first, a),
            (Tally.sum([first, second]), [x + y for x, y in zip(a, b, strict=True)]),
            (first.times(point(factor)), [x * factor for x in a]),
            (loose.meet(first), a),
            (first.meet(loose), a),
        ):
            for cell, mass in enumerate(masses):
                assert_encloses(tally.cell(cell), mass)
                assert_tight(tally.cell(cell), [mass], 1e-14, masses[-1] * 1e-290)


def test_mass_of_unknown_place_counts_in_upper_bounds_and_once_in_the_total():
    tally = Tally.of(SIZE, [(1, 2, Interval.of(3)), (2, 2, Interval.of(1))])
    ends = [tally.cell(cell).floats() for cell in range(SIZE + 1)]
    expected = [(0, 0), (0, 3), (1, 4), (0, 0), (4, 4)]
    assert np.array(ends) == pytest.approx(np.array(expected), rel=1e-13, abs=0)


def test_an_empty_cell_stays_empty_under_an_unbounded_factor():
    tally = Tally.of(2, [(0, 0, UNIT)]).times(NONNEGATIVE)
    assert (tally.cell(0), tally.cell(1)) == (NONNEGATIVE, ZERO)
    assert tally.times(ZERO).total == ZERO
    assert tally.looseness() == math.inf


def test_rescaling_never_loses_an_upper_bound_or_invents_a_lower_one():
    values = np.abs(random_floats(100))
    for shift in (-3000, -1000, -1, 1, 1000, 3000):
        lower, upper = (Scaled(values, 0, up).at(shift) for up in (False, True))
        for value, least, most in zip(values.tolist(), lower.tolist(), upper.tolist(), strict=True):
            assert arb(least) <= arb(value) * arb((1, -shift)) <= arb(most)


def test_spreading_allows_for_cancellation():
    rng = np.random.default_rng(0)
    first = rng.integers(0, 20, 200)
    last, masses = (
        first + rng.integers(0, 3, 200),
        10 ** rng.uniform(-30, 0, 200) / (1 + first) ** 9,
    )
    sums = spread_over(first, last, masses, 30)
    for cell, found in enumerate(sums.tolist()):
        exact = sum(map(rational, masses[(first <= cell) & (cell <= last)].tolist()))
        assert exact <= rational(found)
        assert found <= (float(exact) + 1e-12 * masses.sum() if exact else 0)


@pytest.mark.parametrize("mass", [math.inf, math.nan, 1e308])
def test_spreading_keeps_masses_that_overflowed(mass):
    sums = spread_over(np.array([0, 0, 3]), np.array([1, 1, 3]), np.array([mass, mass, 1.0]), 5)
    assert (sums[:2] == math.inf).all() and sums[3] >= 1 and sums[2] == sums[4] == 0
