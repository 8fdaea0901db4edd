"""Decimal text for bounds. A lower bound is only ever rounded down, an upper bound only up."""

from __future__ import annotations

from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, Context, Decimal, Inexact

from surebound.result import Bounds

MOST_DIGITS = 9
Number = float | Decimal


def _context(digits: int, rounding: str | None = None) -> Context:
    return Context(prec=digits, rounding=rounding, Emin=MIN_EMIN, Emax=MAX_EMAX, traps=[])


def round_down(value: Number, digits: int) -> Decimal:
    """The greatest decimal of so many significant digits that is at most `value`."""
    return _context(digits, ROUND_FLOOR).create_decimal(Decimal(value))


def round_up(value: Number, digits: int) -> Decimal:
    """The least decimal of so many significant digits that is at least `value`."""
    return _context(digits, ROUND_CEILING).create_decimal(Decimal(value))


def exp_outward(logarithm: Bounds) -> tuple[Decimal, Decimal]:
    """Encloses the exponential of an interval, however far that lies outside the floats."""
    below, above = _context(30), _context(30)
    lower, upper = below.exp(Decimal(logarithm.lower)), above.exp(Decimal(logarithm.upper))
    # `exp` rounds to nearest whatever the context asks for, so step once outward.
    if below.flags[Inexact] and lower:
        lower = below.next_minus(lower)
    if above.flags[Inexact]:
        upper = above.next_plus(upper)
    return lower, upper


def decimal_text(value: Decimal, *, keep_zeros: bool = False) -> str:
    """Exactly `value`, with an exponent only where it is very large or very small."""
    if value.is_infinite():
        return "inf" if value > 0 else "-inf"
    if not value:
        return "0"
    if not keep_zeros:
        value = _context(len(value.as_tuple().digits)).normalize(value)
    return f"{value:f}" if -4 <= value.adjusted() < MOST_DIGITS else f"{value:e}".replace("+", "")


def lower_text(value: Number, digits: int = 6) -> str:
    return decimal_text(round_down(value, digits))


def upper_text(value: Number, digits: int = 6) -> str:
    return decimal_text(round_up(value, digits))


def edge_text(value: float) -> str:
    """The decimal that a bin's edge stands for. An edge is no bound, so it is not rounded."""
    return decimal_text(Decimal(repr(float(value))))


def justified(lower: Number, upper: Number) -> tuple[str, str]:
    """Both ends of an interval, down to the second digit of its width."""
    lower, upper = Decimal(lower), Decimal(upper)
    if lower.is_infinite() or upper.is_infinite():
        return lower_text(lower, 3), upper_text(upper, 3)
    if lower == upper:
        return lower_text(lower, MOST_DIGITS), upper_text(upper, MOST_DIGITS)
    width = _context(2, ROUND_FLOOR).subtract(upper, lower)
    size = max(lower.copy_abs(), upper.copy_abs())
    unit = Decimal((0, (1,), max(width.adjusted() - 1, size.adjusted() - MOST_DIGITS + 1)))
    down, up = (_context(MOST_DIGITS + 1, way) for way in (ROUND_FLOOR, ROUND_CEILING))
    lower, upper = down.quantize(lower, unit), up.quantize(upper, unit)
    if lower.is_nan() or upper.is_nan():  # the unit is beyond even a decimal's exponents
        return "0", "inf"
    return decimal_text(lower, keep_zeros=True), decimal_text(upper, keep_zeros=True)


def interval_text(lower: Number, upper: Number) -> str:
    return bracket(*justified(lower, upper))


def bracket(lower: str, upper: str) -> str:
    """An interval that is closed at each finite end."""
    return f"{'(' if lower == '-inf' else '['}{lower}, {upper}{')' if upper == 'inf' else ']'}"


def lossless_lower(value: float) -> str:
    """A short decimal that is at most `value` and reads back as the same float."""
    shortest = repr(float(value))
    if Decimal(shortest) <= Decimal(value):
        return shortest
    # Rounding one way can need a digit more than the 17 that rounding to nearest does.
    rounded = round_down(value, 17)
    return _float_text(rounded if float(rounded) == value else round_down(value, 18))


def lossless_upper(value: float) -> str:
    """A short decimal that is at least `value` and reads back as the same float."""
    mirrored = lossless_lower(-value)
    return mirrored[1:] if mirrored.startswith("-") else "-" + mirrored


def _float_text(value: Decimal) -> str:
    return f"{value:f}" if -4 <= value.adjusted() < 16 else f"{value:e}"
