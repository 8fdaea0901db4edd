"""Interval types in words that need no knowledge of the paper."""

from __future__ import annotations

import math

from surebound.report.type_text import format_range, format_type
from surebound.result import Bounds
from surebound.types.interval_types import (
    FunctionType,
    IntervalType,
    ListType,
    NeverType,
    RealType,
    TupleType,
    WeightedType,
)

NO_WEIGHT = Bounds(1.0, 1.0)


def value_words(value: IntervalType) -> str:
    if isinstance(value, RealType):
        noun = "whole number" if value.integer else "number"
        if value.integer and value.lower == value.upper:
            return f"exactly `{int(value.lower)}`"
        if math.isinf(value.lower) and math.isinf(value.upper):
            return f"any {noun}"
        return f"a {noun} in `{format_range(value)}`"
    if isinstance(value, ListType):
        if value.length == 0:
            return "the empty list"
        length = "" if value.length is None else f" of length {value.length:,}"
        return f"a list{length}, each item {value_words(value.element)}"
    if isinstance(value, TupleType | FunctionType):
        noun = "tuple" if isinstance(value, TupleType) else "function"
        return f"a {noun}, `{format_type(WeightedType(value, NO_WEIGHT))}`"
    return "nothing, in any run" if isinstance(value, NeverType) else "any value of its type"


def weight_words(weight: Bounds) -> str:
    if weight == NO_WEIGHT:
        return "`1`, so it makes no run more or less likely"
    if weight.upper == 0:
        return "`0`, so no run through it counts"
    return f"`{format_range(weight)}`, the factor by which it makes a run more or less likely"
