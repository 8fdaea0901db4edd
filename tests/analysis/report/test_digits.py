import math
from decimal import Decimal
from fractions import Fraction

import mpmath
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from surebound.report.digits import (
    edge_text,
    exp_outward,
    interval_text,
    justified,
    lossless_lower,
    lossless_upper,
    lower_text,
    upper_text,
)
from surebound.result import Bounds

floats = st.floats(allow_nan=False, allow_infinity=False)
seeded = settings(derandomize=True, deadline=None, max_examples=300)


@seeded
@given(floats, st.integers(1, 17))
def test_rounding_is_outward_and_by_less_than_one_unit(value, digits):
    lower, upper = Fraction(lower_text(value, digits)), Fraction(upper_text(value, digits))
    assert lower <= Fraction(value) <= upper
    assert upper - lower <= abs(Fraction(value)) / 10 ** (digits - 1)


@seeded
@given(floats)
@example(0.1)
@example(0.3)
@example(5e-324)
@example(1e23)
@example(1.7976931348623157e308)
@example(-1.7976931348623157e308)
def test_lossless_text_is_outward_and_reads_back(value):
    lower, upper = lossless_lower(value), lossless_upper(value)
    assert Fraction(lower) <= Fraction(value) <= Fraction(upper)
    assert float(lower) == value == float(upper)


@seeded
@given(floats, floats, st.integers(0, 17))
def test_justified_digits_enclose_and_barely_widen(first, second, closeness):
    lower, upper = sorted((first, first / 2 + second / 2 / 10**closeness + first / 2))
    if math.isinf(lower) or math.isinf(upper):
        return
    shown_lower, shown_upper = map(Fraction, justified(lower, upper))
    lower, upper = Fraction(lower), Fraction(upper)
    assert shown_lower <= lower and upper <= shown_upper
    allowed = Fraction(6, 5) * (upper - lower) + 2 * max(abs(lower), abs(upper)) / 10**8
    assert shown_upper - shown_lower <= allowed


@pytest.mark.parametrize(
    ("lower", "upper", "text"),
    [
        (0.0715611234, 0.0715613456, "[0.07156112, 0.07156135]"),
        (0.12345, 0.45678, "[0.12, 0.46]"),
        (0.25, 0.25, "[0.25, 0.25]"),
        (-0.0, 0.0, "[0, 0]"),
        (0.0, 1.0, "[0, 1.0]"),
        (1 - 2**-53, 1.0, "[0.99999999, 1.00000000]"),
        (0.0, 5e-324, "[0, 5.0e-324]"),
        (1234.0, 98765.0, "[1000, 99000]"),
        (-math.inf, 2.0, "(-inf, 2]"),
        (1e12, math.inf, "[1e12, inf)"),
    ],
)
def test_interval_text(lower, upper, text):
    assert interval_text(lower, upper) == text


@seeded
@given(st.floats(-1e15, 1e15) | st.floats(-1, 1))
def test_exponential_is_enclosed_far_outside_the_floats(logarithm):
    lower, upper = exp_outward(Bounds(logarithm, logarithm))
    with mpmath.workdps(400):
        low, true, high = mpmath.mpf(str(lower)), mpmath.exp(logarithm), mpmath.mpf(str(upper))
        assert low <= true <= high <= low * (1 + mpmath.mpf("1e-27"))


def test_exponential_at_the_ends():
    assert exp_outward(Bounds(0.0, 0.0)) == (1, 1)
    assert exp_outward(Bounds(-math.inf, -math.inf)) == (0, 0)
    assert exp_outward(Bounds(-math.inf, math.inf)) == (0, Decimal("inf"))
    lower, upper = exp_outward(Bounds(-1e300, -1e300))
    assert lower == 0 < Decimal(justified(lower, upper)[1]) < Decimal("1e-999999")
    lower, upper = exp_outward(Bounds(1e300, 1e300))
    assert lower.is_finite() and upper.is_infinite()


def test_edges_are_the_decimals_that_the_user_typed():
    assert [edge_text(edge) for edge in (0.1, -3.0, 1e-7, 100.0)] == ["0.1", "-3", "1e-7", "100"]
