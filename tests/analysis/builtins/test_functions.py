"""Each primitive function, as an expression, on intervals and on floats, against Arb."""

import itertools
import math
import operator

import numpy as np
import pytest
from flint import arb

from enclosures import (
    SPECIAL_SPANS,
    SUBNORMAL,
    assert_encloses,
    assert_tight,
    members,
    precisely,
    rational,
)
from surebound.builtins import FUNCTIONS
from surebound_solver.expressions.evaluation import enclose_on
from surebound_solver.expressions.graph import constant
from surebound_solver.numbers.interval import Interval, working_precision

ON_BALLS = {
    "neg": operator.neg,
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": operator.truediv,
    "sqrt": arb.sqrt,
    "exp": arb.exp,
    "log": arb.log,
    "pdfnormal": lambda mean, sd, x: (
        (-(x - mean) * (x - mean) / sd / sd / 2).exp() / sd / (2 * arb.pi()).sqrt()
    ),
    "abs": abs,
    "min": arb.min,
    "max": arb.max,
    "pow": lambda x, y: arb(int(y == 0)) if x == 0 else x**y,
    "sigmoid": lambda x: 1 / (1 + (-x).exp()),
}
POINTS = [-800.0, -3.0, -0.1, 0.0, SUBNORMAL, 0.5, 1.0, 2.0, 40.5]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_values_at_points(name):
    function = FUNCTIONS[name]
    for point in itertools.product(POINTS, repeat=len(function.parameters)):
        if not function.is_defined(*map(np.float64, point)):
            continue
        exact = precisely(ON_BALLS[name], *point, bits=2400)
        with working_precision(), np.errstate(all="ignore"):
            found = enclose_on(function.build(*(constant(rational(x)) for x in point)), {})
            computed = function.compute(*map(np.float64, point))
        assert exact.is_finite(), point
        assert_encloses(found, exact, point)
        if not (name == "pdfnormal" and point[1] == SUBNORMAL):
            assert_tight(found, [exact], 1e-25, case=point)
            assert computed == pytest.approx(float(exact), rel=1e-12, abs=1e-320), point


def test_powers_of_intervals_enclose_every_power_that_exists():
    power = FUNCTIONS["pow"]
    exponents = [(0, 0), (-3, -3), (0.5, 0.5), (0, 1), (-1, 0), (-2.5, 3), (2, math.inf)]
    for base, exponent in itertools.product(SPECIAL_SPANS, exponents):
        with working_precision():
            found = power.enclose(Interval.between(*base), Interval.between(*exponent))
        inside = [y for y in (-3, -2, -1, 0, 0.5, 1, 2, 3) if exponent[0] <= y <= exponent[1]]
        for x, y in itertools.product(members(base), inside):
            if power.is_defined(np.float64(x), np.float64(y)):
                assert_encloses(found, precisely(ON_BALLS["pow"], x, y), (base, exponent))
