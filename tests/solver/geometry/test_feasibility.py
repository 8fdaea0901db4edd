import random

import pytest
from flint import fmpq

from enclosures import rational
from random_expressions import Undefined, random_expression
from surebound_solver.expressions.evaluation import enclose_on
from surebound_solver.expressions.functions import exp
from surebound_solver.expressions.graph import variable
from surebound_solver.geometry.feasibility import is_infeasible
from surebound_solver.measures.families import NORMAL, Draw
from surebound_solver.measures.measure import Constraint, Measure
from surebound_solver.numbers.interval import Interval

x, y, z = map(variable, range(3))


def range_of(expression):
    return enclose_on(expression, dict.fromkeys(range(3), Interval.between(-2, 2)))


@pytest.mark.parametrize(
    "margins",
    [
        [x - y, y - z, z - x],
        [x + y - 3, z - x, 1 - z - y],
        [1 - x**2 - y**2, x * y - fmpq(3, 5)],
        [x * y * 2 - x**2 - y**2],
        [exp(x) - y, y - z, z - exp(x)],
    ],
    ids=["cycle", "linear", "disc and hyperbola", "square", "opaque term"],
)
def test_z3_proves_infeasible_what_intervals_cannot(margins):
    assert all(range_of(margin).upper > 0 for margin in margins)
    assert is_infeasible([(margin, True) for margin in margins], range_of)


@pytest.mark.parametrize("margins", [[x - y, y - z, z - x], [-((x - y) ** 2)]])
def test_strictness_is_kept(margins):
    assert not is_infeasible([(margin, False) for margin in margins], range_of)


def test_a_sliver_beyond_float_accuracy_is_feasible():
    assert not is_infeasible([(x - 1, True), (1 - x + fmpq(1, 10**40), True)], range_of)


def test_constraints_with_a_known_solution_are_never_refuted():
    rng = random.Random(0)
    for _ in range(40):
        point, constraints = [rng.uniform(-2, 2) for _ in range(3)], []
        while len(constraints) < 3:
            expression, twin = random_expression(rng, 3, depth=2)
            try:
                margin = expression - rational(float(twin(point))) + fmpq(1, 10**9)
            except Undefined:
                continue
            constraints.append((margin, True))
        assert not is_infeasible(constraints, range_of), constraints


def test_a_measure_loses_a_path_that_only_z3_can_rule_out():
    measure = Measure()
    for _ in range(3):
        measure, _ = measure.with_draw(Draw.of(NORMAL, x**0))
    measure = measure.restricted(Constraint(x - y, True)).restricted(Constraint(y - z, True))
    assert measure.decide(Constraint(z - x, True)) is None
    assert measure.restricted(Constraint(z - x, True)) is None
    assert measure.restricted(Constraint(z - x + 1, True)) is not None
