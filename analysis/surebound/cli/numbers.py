"""Readers for the numbers that flags take."""

from __future__ import annotations

import math
from argparse import ArgumentTypeError
from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from flint import fmpq


def exact_number(text: str) -> fmpq:
    from surebound.language.numbers import exact

    try:
        return exact(text.strip())
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from error


def exact_or_infinite(text: str) -> fmpq | float:
    word = text.strip().lower().replace("−", "-").replace("∞", "inf")
    return float(word) if word.lstrip("+-") in ("inf", "infinity") else exact_number(text)


def real_number(requirement: str, holds: Callable[[float], bool]) -> Callable[[str], float]:
    def read(text: str) -> float:
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not holds(value):
            raise ArgumentTypeError(f"expected {requirement}, not '{text.strip()}'")
        return value

    return read


def whole_number(least: int) -> Callable[[str], int]:
    read = real_number(
        f"a whole number, {least} or more", lambda value: value >= least and value.is_integer()
    )

    def read_exactly(text: str) -> int:
        value = read(text)  # so that `1e6` will do
        return int(text) if text.isdecimal() else int(value)

    return read_exactly
