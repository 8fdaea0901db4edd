"""Closed intervals whose ends are Arb's floats, so that nothing overflows or underflows."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any

from flint import arb, ctx, fmpq, fmpz

INFINITY = arb.pos_inf()
MINUS_INFINITY = arb.neg_inf()
_ZERO = arb(0)
_FAR_EXPONENT = 1 << 20


def working_precision() -> AbstractContextManager[Any]:
    """Enclosures hold at any precision; this one makes rounding negligible."""
    return ctx.workprec(128)  # type: ignore[no-any-return, unused-ignore]


def lower_end(ball: arb) -> arb:
    end = ball.lower()
    return end if end.is_finite() else MINUS_INFINITY


def upper_end(ball: arb) -> arb:
    end = ball.upper()
    return end if end.is_finite() else INFINITY


def round_down(value: arb) -> float:
    """A float at most `value`, and the greatest one where `value` is exact."""
    if not value.is_finite():
        return math.inf if value == INFINITY else -math.inf
    nearest = max(min(float(value.lower()), sys.float_info.max), -sys.float_info.max)
    while nearest > -math.inf and not arb(nearest) <= value:
        nearest = math.nextafter(nearest, -math.inf)
    return nearest


def round_up(value: arb) -> float:
    return 0.0 - round_down(negated(value))


def neighbouring_floats(value: fmpq) -> tuple[float, float]:
    """The greatest float at most `value` and the least one at least it, at any precision."""
    try:
        nearest = float(value)
    except OverflowError:
        nearest = sys.float_info.max if value > 0 else -sys.float_info.max
    exact = fmpq(*nearest.as_integer_ratio())
    return (
        nearest if exact <= value else math.nextafter(nearest, -math.inf),
        nearest if exact >= value else math.nextafter(nearest, math.inf),
    )


def negated(value: arb) -> arb:
    return value.neg(exact=True)


def to_rational(value: arb) -> fmpq:
    """The midpoint of a finite ball, exactly. Its exponent must be of moderate size."""
    mantissa, exponent = value.mid().man_exp()
    power = fmpz(1) << abs(int(exponent))
    return fmpq(mantissa * power) if exponent >= 0 else fmpq(mantissa, power)


def binary_exponent(value: arb) -> int:
    """The e with 2^(e-1) <= |value| < 2^e, for a finite end that is not 0."""
    mantissa, exponent = value.mid().man_exp()
    return int(exponent) + int(mantissa.bit_length())


def is_moderate(value: arb) -> bool:
    return value.is_finite() and abs(binary_exponent(value)) < _FAR_EXPONENT


class Interval:
    """The reals from `lower` to `upper`. An infinite end means no bound on that side."""

    __slots__ = ("lower", "upper")

    def __init__(self, lower: arb, upper: arb) -> None:
        self.lower = lower
        self.upper = upper

    @staticmethod
    def around(ball: arb) -> Interval:
        return Interval(lower_end(ball), upper_end(ball))

    @staticmethod
    def of(value: fmpq | float) -> Interval:
        return Interval.around(arb(value))

    @staticmethod
    def between(lower: fmpq | float | None, upper: fmpq | float | None) -> Interval:
        return Interval(
            MINUS_INFINITY if lower is None else lower_end(arb(lower)),
            INFINITY if upper is None else upper_end(arb(upper)),
        )

    def __repr__(self) -> str:
        return "Interval({}, {})".format(*self.floats())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Interval) and (
            self.lower == other.lower and self.upper == other.upper
        )

    def __hash__(self) -> int:
        return hash((float(self.lower), float(self.upper)))

    def floats(self) -> tuple[float, float]:
        return round_down(self.lower), round_up(self.upper)

    def ball(self) -> arb:
        return self.lower.union(self.upper)

    def is_bounded(self) -> bool:
        return self.lower.is_finite() and self.upper.is_finite()

    def hull(self, other: Interval) -> Interval:
        return Interval(min(self.lower, other.lower), max(self.upper, other.upper))

    def meet(self, other: Interval) -> Interval | None:
        lower, upper = max(self.lower, other.lower), min(self.upper, other.upper)
        return Interval(lower, upper) if lower <= upper else None

    def clamp(self, limits: Interval) -> Interval:
        """The image under the map that moves each number to the nearest one in `limits`."""
        return Interval(
            min(max(self.lower, limits.lower), limits.upper),
            max(min(self.upper, limits.upper), limits.lower),
        )

    def maximum(self, other: Interval) -> Interval:
        return Interval(max(self.lower, other.lower), max(self.upper, other.upper))

    def __neg__(self) -> Interval:
        return Interval(negated(self.upper), negated(self.lower))

    def __abs__(self) -> Interval:
        return self.maximum(-self).clamp(NONNEGATIVE)

    def __add__(self, other: Interval) -> Interval:
        return Interval(lower_end(self.lower + other.lower), upper_end(self.upper + other.upper))

    def __sub__(self, other: Interval) -> Interval:
        return Interval(lower_end(self.lower - other.upper), upper_end(self.upper - other.lower))

    def __mul__(self, other: Interval) -> Interval:
        if self is ONE or other is ONE:
            return other if self is ONE else self
        if self.lower >= _ZERO and other.lower >= _ZERO:
            return Interval(
                lower_end(self.lower * other.lower), upper_end(_times(self.upper, other.upper))
            )
        corners = [
            _times(a, b) for a in (self.lower, self.upper) for b in (other.lower, other.upper)
        ]
        return Interval(min(c.lower() for c in corners), max(c.upper() for c in corners))

    def __truediv__(self, other: Interval) -> Interval:
        return self * other.power(fmpq(-1))

    def power(self, exponent: fmpq) -> Interval:
        """Encloses x^exponent for each x here at which that is a real number."""
        if exponent == 1:
            return self
        if not exponent:
            return ONE
        if exponent.q != 1:
            return self.clamp(NONNEGATIVE)._power_of_nonnegative(exponent)
        if exponent.p % 2 == 0:
            return abs(self)._power_of_nonnegative(exponent)
        if self.lower >= _ZERO:
            return self._power_of_nonnegative(exponent)
        left = -(-self).clamp(NONNEGATIVE)._power_of_nonnegative(exponent)
        if self.upper <= _ZERO:
            return left
        return left.hull(self.clamp(NONNEGATIVE)._power_of_nonnegative(exponent))

    def _power_of_nonnegative(self, exponent: fmpq) -> Interval:
        rising = exponent > 0

        def at(end: arb) -> arb:
            if end.is_zero() or not end.is_finite():
                return _ZERO if end.is_zero() == rising else INFINITY
            return end.sqrt() if 2 * exponent == 1 else end ** arb(exponent)

        least, greatest = (self.lower, self.upper) if rising else (self.upper, self.lower)
        return Interval(max(lower_end(at(least)), _ZERO), upper_end(at(greatest)))

    def monotone(self, function: Callable[[arb], arb], image: Interval, rising: bool) -> Interval:
        """The image under a monotone function, all of whose values lie in `image`."""
        least, greatest = (self.lower, self.upper) if rising else (self.upper, self.lower)
        lower = lower_end(function(least)) if least.is_finite() else MINUS_INFINITY
        upper = upper_end(function(greatest)) if greatest.is_finite() else INFINITY
        return Interval(lower, upper).clamp(image)

    def exp(self) -> Interval:
        # Arb gives up on astronomical arguments; moving an end outward keeps a useful bound.
        far = arb(1 << 62)
        widened = Interval(min(self.lower, far), max(self.upper, -far))
        return widened.monotone(arb.exp, NONNEGATIVE, rising=True)

    def log(self) -> Interval:
        """Encloses log x for each x > 0 here."""
        if self.upper <= _ZERO:
            return Interval(MINUS_INFINITY, arb(-(1 << 62)))
        return self.clamp(NONNEGATIVE).monotone(arb.log, REALS, rising=True)


def _times(left: arb, right: arb) -> arb:
    # An infinite end stands for ever larger reals, and 0 times each of them is 0.
    return _ZERO if left.is_zero() or right.is_zero() else left * right


ZERO = Interval(_ZERO, _ZERO)
ONE = Interval(arb(1), arb(1))
UNIT = Interval(_ZERO, arb(1))
NONNEGATIVE = Interval(_ZERO, INFINITY)
REALS = Interval(MINUS_INFINITY, INFINITY)
