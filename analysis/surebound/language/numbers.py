"""Exact rationals from numbers as people write them."""

from __future__ import annotations

import re
from decimal import Decimal
from numbers import Rational, Real

from flint import fmpq, fmpz

from surebound.limits import MAX_DIGITS, MAX_EXPONENT

MINUS_SIGNS = str.maketrans("−–‐‑", "----")

_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?[0-9]+))?")
_MAX_BITS = 4 * (MAX_DIGITS + MAX_EXPONENT)  # room for any decimal within the limits


def exact(value: object) -> fmpq:
    """The rational that a number or its text stands for. A float is its shortest decimal.

    Raises `ValueError` for anything else, and for a number beyond the limits.
    """
    if isinstance(value, str):
        return _from_text(value)
    if isinstance(value, fmpq | fmpz | Rational):
        numerator, denominator = int(value.numerator), int(value.denominator)
        if max(numerator.bit_length(), denominator.bit_length()) > _MAX_BITS:
            raise ValueError(f"a number may have at most {MAX_DIGITS:,} digits")
        return fmpq(numerator, denominator)
    if isinstance(value, Real | Decimal):
        return _from_decimal(str(value))
    raise ValueError(f"expected a number, found a value of type {type(value).__name__}")


def _from_text(text: str) -> fmpq:
    above, slash, below = text.translate(MINUS_SIGNS).partition("/")
    if not slash:
        return _from_decimal(above.strip())
    denominator = _from_decimal(below.strip())
    if denominator == 0:
        raise ValueError("a fraction's denominator cannot be 0")
    return _from_decimal(above.strip()) / denominator


def _from_decimal(text: str) -> fmpq:
    found = _DECIMAL.fullmatch(text) if len(text) <= 2 * MAX_DIGITS else None
    if found is None and len(text) <= MAX_DIGITS:
        raise ValueError(f"expected a finite number, found {text[:40]!r}")
    if found is None or len(found[2]) + len(found[3] or "") > MAX_DIGITS:
        raise ValueError(f"a number may have at most {MAX_DIGITS:,} digits")
    sign, whole, decimals, exponent = found.groups("")
    if abs(int(exponent or 0)) > MAX_EXPONENT:
        raise ValueError(
            f"a number's exponent must lie between -{MAX_EXPONENT:,} and {MAX_EXPONENT:,}"
        )
    digits, shift = int(sign + whole + decimals), int(exponent or 0) - len(decimals)
    return fmpq(digits * 10**shift) if shift >= 0 else fmpq(digits, 10**-shift)
