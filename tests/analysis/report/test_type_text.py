import math

import pytest

from surebound.report.json_format import json_text
from surebound.report.type_text import format_type, type_json
from surebound.result import Bounds
from surebound.types.interval_types import (
    FunctionType,
    ListType,
    NeverType,
    RealType,
    TupleType,
    UnknownType,
    WeightedType,
)

ONE, HALF = Bounds(1.0, 1.0), Bounds(0.0, 0.5)
UNIT = RealType(0.0, 1.0, False)
STEP = FunctionType(UNIT, UNIT, HALF)


@pytest.mark.parametrize(
    ("value", "weight", "text"),
    [
        (
            FunctionType(RealType(-1.0, 4.0, False), RealType(0.0, math.inf, False), ONE),
            ONE,
            "[-1, 4] -> [0, inf) weight [1, 1]",
        ),
        (RealType(-1 / 3, 2 / 3, False), HALF, "[-0.333334, 0.666667] weight [0, 0.5]"),
        (RealType(0.0, 1234567.0, True), ONE, "integer [0, 1234567]"),
        (FunctionType(UNIT, STEP, ONE), ONE, "[0, 1] -> [0, 1] -> [0, 1] weight [0, 0.5]"),
        (
            FunctionType(STEP, NeverType(), ONE),
            HALF,
            "(([0, 1] -> [0, 1] weight [0, 0.5]) -> never weight [1, 1]) weight [0, 0.5]",
        ),
        (FunctionType(NeverType(), NeverType(), ONE), ONE, "function, never called"),
        (TupleType((ListType(UNIT, 3), UnknownType())), ONE, "(|list of 3 x [0, 1], any|)"),
    ],
)
def test_format(value, weight, text):
    assert format_type(WeightedType(value, weight)) == text


def test_deep_shared_types_are_cut_short():
    value = UNIT
    for _ in range(5000):
        value = TupleType((value, value))
    assert len(json_text(type_json(WeightedType(value, ONE)))) < 10_000
