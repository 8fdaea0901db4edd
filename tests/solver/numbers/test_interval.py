import math

import pytest
from flint import arb, ctx, fmpq

from enclosures import LARGEST, SPECIAL, SUBNORMAL, assert_encloses, random_floats, rational
from surebound_solver.numbers.interval import (
    NONNEGATIVE,
    REALS,
    UNIT,
    ZERO,
    Interval,
    binary_exponent,
    neighbouring_floats,
    round_down,
    round_up,
    to_rational,
)

FLOATS = SPECIAL + random_floats(200)


def test_a_float_rounds_to_itself():
    for x in FLOATS:
        assert (round_down(arb(x)), round_up(arb(x))) == (x, x)
        assert to_rational(arb(x)) == rational(x)
        assert not x or binary_exponent(arb(x)) == math.frexp(x)[1]


def test_a_number_between_floats_rounds_to_its_neighbours():
    for x in FLOATS:
        if x < LARGEST:
            after = math.nextafter(x, math.inf)
            assert Interval.of((2 * rational(x) + rational(after)) / 3).floats() == (x, after)


@pytest.mark.parametrize(
    ("value", "floats"),
    [
        (arb((1, 5000)), (LARGEST, math.inf)),
        (arb((-1, 1 << 70)), (-math.inf, -LARGEST)),
        (arb((1, -5000)), (0.0, SUBNORMAL)),
        (arb((-1, -(1 << 70))), (-SUBNORMAL, 0.0)),
        (arb.nan(), (-math.inf, math.inf)),
    ],
)
def test_rounding_beyond_the_floats(value, floats):
    assert (round_down(value), round_up(value)) == floats


def test_enclosures_hold_at_a_low_precision():
    third = Interval.of(fmpq(1, 3))
    with ctx.workprec(8):
        results = [-third, third + third, third * -third, third.power(fmpq(-3)), abs(-third)]
    for result, value in zip(results, (-9, 18, -3, 729, 9), strict=True):
        assert_encloses(result, fmpq(value, 27))


def test_zero_times_an_unbounded_interval_is_zero():
    assert ZERO * REALS == ZERO * NONNEGATIVE == ZERO
    assert -UNIT * NONNEGATIVE == -NONNEGATIVE


def test_weights_far_beyond_the_floats_keep_their_digits():
    product = Interval.of(-1e9).exp() * Interval.of(1e9).exp()
    assert product.lower <= 1 <= product.upper and product.upper - product.lower < 1e-25


def test_set_operations():
    left, right = Interval.between(0, 2), Interval.between(1, None)
    assert left.meet(right) == Interval.between(1, 2)
    assert left.hull(right) == NONNEGATIVE
    assert left.meet(Interval.between(3, 4)) is None
    assert left.clamp(Interval.between(3, 4)) == Interval.of(3)


def test_neighbouring_floats_are_exact_however_near_a_float_lies():
    hair = fmpq(1, 10**400)
    for x in FLOATS:
        assert neighbouring_floats(rational(x)) == (x, x)
        assert neighbouring_floats(rational(x) + hair) == (x, math.nextafter(x, math.inf))
        assert neighbouring_floats(rational(x) - hair) == (math.nextafter(x, -math.inf), x)
    assert neighbouring_floats(-1 / hair) == (-math.inf, -LARGEST)
