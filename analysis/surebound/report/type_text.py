"""Weight-aware interval types as text and as JSON."""

from __future__ import annotations

from surebound.report.digits import bracket, lower_text, upper_text
from surebound.report.json_format import Json, record_json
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

_NO_WEIGHT = Bounds(1.0, 1.0)
UNREACHED = WeightedType(NeverType(), _NO_WEIGHT)
# Types share their parts, so one of a few lines can be exponentially long when written out.
_MOST_PARTS = 100


def format_type(weighted: WeightedType) -> str:
    """Such as `[-1, 4] -> [0, inf) weight [1, 1]`.

    A function shows the weight of a call; a value shows its own only if that is not 1.
    """
    text = _text(weighted.value, [_MOST_PARTS])
    if weighted.weight == _NO_WEIGHT:
        return text
    return f"{_operand(weighted.value, text)} weight {format_range(weighted.weight)}"


def format_range(bounds: Bounds | RealType) -> str:
    if isinstance(bounds, RealType) and bounds.integer:
        return bracket(lower_text(bounds.lower, 9), upper_text(bounds.upper, 9))
    return bracket(lower_text(bounds.lower), upper_text(bounds.upper))


def _operand(value: IntervalType, text: str) -> str:
    return f"({text})" if isinstance(value, FunctionType) else text


def _text(value: IntervalType, parts_left: list[int]) -> str:
    parts_left[0] -= 1
    if isinstance(value, RealType):
        several = value.integer and value.lower != value.upper
        return ("integer " if several else "") + format_range(value)
    if isinstance(value, NeverType):
        return "never"
    if parts_left[0] < 0:
        return "..."
    if isinstance(value, TupleType):
        return f"(|{', '.join(_text(item, parts_left) for item in value.items)}|)"
    if isinstance(value, ListType):
        if value.length == 0:
            return "empty list"
        element = _operand(value.element, _text(value.element, parts_left))
        return (
            f"list of {element}" if value.length is None else f"list of {value.length} x {element}"
        )
    if isinstance(value, FunctionType):
        if isinstance(value.argument, NeverType):
            return "function, never called"
        argument = _operand(value.argument, _text(value.argument, parts_left))
        result = _text(value.result, parts_left)
        if isinstance(value.result, FunctionType) and value.weight == _NO_WEIGHT:
            return f"{argument} -> {result}"
        return f"{argument} -> {_operand(value.result, result)} weight {format_range(value.weight)}"
    return "any"


def type_json(weighted: WeightedType) -> Json:
    return {
        "type": format_type(weighted),
        "value": _value_json(weighted.value, [_MOST_PARTS]),
        "weight": record_json(weighted.weight),
    }


def _value_json(value: IntervalType, parts_left: list[int]) -> Json:
    parts_left[0] -= 1
    if isinstance(value, RealType):
        return {"kind": "real", **record_json(value)}
    if isinstance(value, NeverType):
        return {"kind": "never"}
    if parts_left[0] < 0:
        return {"kind": "any"}
    if isinstance(value, TupleType):
        return {"kind": "tuple", "items": [_value_json(item, parts_left) for item in value.items]}
    if isinstance(value, ListType):
        element = _value_json(value.element, parts_left)
        return {"kind": "list", "element": element, "length": value.length}
    if isinstance(value, FunctionType):
        return {
            "kind": "function",
            "argument": _value_json(value.argument, parts_left),
            "result": _value_json(value.result, parts_left),
            "weight": record_json(value.weight),
        }
    return {"kind": "any"}
