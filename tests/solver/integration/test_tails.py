import math

import numpy as np
import pytest
from flint import fmpq

from known_integrals import phi
from surebound_solver.expressions.functions import absolute, log
from surebound_solver.expressions.graph import indices_in, variable
from surebound_solver.integration.tails import TailBound

x, y = variable(0), variable(1)
INF = math.inf
NORMAL_TAIL = math.sqrt(2 * math.pi) * phi(-5)


def ceiling(log_integrand, *sides):
    lower, upper = np.array(sides, dtype=float).T[:, :, None]
    bound = TailBound(log_integrand, indices_in(log_integrand.variables))
    return math.exp(bound.log_upper(lower, upper)[0])


@pytest.mark.parametrize(
    ("log_integrand", "sides", "integral", "excess"),
    [
        (-x * 3, [(2, INF)], math.exp(-6) / 3, 1e-12),
        (-(x**2) / 2, [(5, INF)], NORMAL_TAIL, 0.04),
        (-(x**2) / 2, [(-INF, -5)], NORMAL_TAIL, 0.04),
        (log(x) * 2 - x, [(20, INF)], 442 * math.exp(-20), 0.01),
        (-absolute(x), [(-INF, -1)], math.exp(-1), 1e-12),
        (y / 2 - x, [(1, INF), (-INF, 0)], 2 / math.e, 1e-12),
        (-x * y, [(1, INF), (1, 1.0625)], 0.0213214, 0.08),
    ],
)
def test_a_tail_is_bounded_closely(log_integrand, sides, integral, excess):
    assert integral <= ceiling(log_integrand, *sides) <= integral * (1 + excess)


@pytest.mark.parametrize(
    ("log_integrand", "side"),
    [
        (-log(x), (1, INF)),
        (x / 10**9, (0, INF)),
        (-x, (-INF, 0)),
        (-(x**2), (-1, INF)),
        (-(x**2), (-INF, INF)),
        ((x - 3) ** -1 - x, (0, INF)),
        (x ** fmpq(1, 2) * 50 - x, (1, INF)),
    ],
    ids=[
        "too slow",
        "rising",
        "wrong side",
        "over the summit",
        "both ends",
        "pole",
        "later summit",
    ],
)
def test_no_bound_is_claimed_where_the_integrand_does_not_fall_steadily(log_integrand, side):
    assert ceiling(log_integrand, side) == INF
