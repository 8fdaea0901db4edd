import random

import pytest
from flint import fmpq

from surebound_solver.expressions.evaluation import enclose_on
from surebound_solver.expressions.graph import combination, variable
from surebound_solver.geometry.linear_ranges import linear_range
from surebound_solver.geometry.piecewise import Piecewise
from surebound_solver.numbers.interval import UNIT

x, y, z = map(variable, range(3))
CUBE = dict.fromkeys(range(3), (fmpq(0), fmpq(1)))


def test_pulp_gives_a_narrower_range_than_interval_arithmetic():
    total = x + y + z
    assert enclose_on(total, dict.fromkeys(range(3), UNIT)).floats() == (0, 3)
    pairs = [1 - x - y, 1 - y - z, 1 - x - z, x * 3 - 1]
    assert linear_range(total, pairs, CUBE) == (fmpq(1, 3), fmpq(3, 2))


def test_unbounded_variables_cancel_exactly():
    free = dict.fromkeys(range(3), (None, None))
    assert linear_range(x - z, [1 - (x - y) * 3, 1 - (y - z) * 7], free) == (None, fmpq(10, 21))


def test_numbers_too_large_for_the_solver_fall_back_on_the_box():
    assert linear_range(x + y, [10**400 - x * 10**400 - y], CUBE) == (0, 2)


@pytest.mark.parametrize("scale", [1, 10**7 + 19])
def test_ranges_enclose_those_of_the_vertices_and_nearly_equal_them(scale):
    rng, side = random.Random(0), Piecewise.flat(fmpq(0), fmpq(1))

    def linear(row):
        return combination(zip((x, y, z), map(fmpq, row[1:]), strict=True), fmpq(row[0]))

    for _ in range(15):
        objective, *rows = (
            (rng.randint(1, 5 * scale), *(rng.randint(-9 * scale, 9 * scale) for _ in range(3)))
            for _ in range(4)
        )
        shape = side.product(side).product(side).restricted(rows)
        least, greatest = (objective[0] + e for e in shape.range_of(list(map(fmpq, objective[1:]))))
        lower, upper = linear_range(linear(objective), list(map(linear, rows)), CUBE)
        slack = fmpq(scale, 10**9)
        assert least - slack <= lower <= least and greatest <= upper <= greatest + slack
