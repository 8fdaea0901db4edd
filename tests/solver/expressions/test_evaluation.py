"""The normal form and its rewrites keep each value, and every evaluator encloses it."""

import contextlib
import math
import pickle
import random

import numpy as np
import pytest
from flint import acb, arb, fmpq

from enclosures import assert_encloses, assert_tight, batch_of, intervals_of
from random_expressions import Undefined, ball_around, random_expression
from surebound_solver.expressions.algebra import (
    derivatives,
    has_no_atoms,
    is_almost_never_zero,
)
from surebound_solver.expressions.evaluation import BatchProgram, complex_function, enclose_on
from surebound_solver.expressions.functions import absolute, exp, log, maximum, sigmoid
from surebound_solver.expressions.graph import ZERO, combination, variable
from surebound_solver.expressions.log_weights import (
    collapse_squares,
    exponential,
    logarithm,
    with_peaks,
)
from surebound_solver.numbers.interval import REALS, Interval

x, y = variable(0), variable(1)


def cases(count, variables=2):
    """An expression, its twin, a box, and points of the box with their values."""
    rng = random.Random(0)
    for _ in range(count):
        expression, twin = random_expression(rng, variables, depth=4)
        corners = [rng.uniform(-2, 3) for _ in range(variables)]
        box = [(corner, corner + rng.choice((0.01, 0.5, 3))) for corner in corners]
        values = {}
        for _ in range(3):
            point = tuple(rng.choice((*side, rng.uniform(*side))) for side in box)
            with contextlib.suppress(Undefined):
                values[point] = twin(point)
        if values and expression.variables:
            yield expression, twin, box, values


def ranges(box):
    return {index: Interval.between(*side) for index, side in enumerate(box)}


def at(expression, point):
    return enclose_on(expression, ranges(zip(point, point, strict=True)))


def on_batch(expression, box):
    sides = {index: batch_of([side]) for index, side in enumerate(box)}
    [values], [regular] = BatchProgram([expression], [expression])(sides)
    return intervals_of(values)[0], bool(np.all(regular))


def test_values_are_enclosed_on_boxes_and_found_at_points():
    for expression, _, box, values in cases(400):
        for point, value in values.items():
            exact, thin = ball_around(value), list(zip(point, point, strict=True))
            enclosures = [at(expression, point), on_batch(expression, thin)[0]]
            assert_tight(enclosures[0], [exact], 1e-15, 1e-15, expression)
            assert_tight(enclosures[1], [exact], 1e-5, 1e-5, expression)
            enclosures += [enclose_on(expression, ranges(box)), on_batch(expression, box)[0]]
            for enclosure in enclosures:
                assert_encloses(enclosure, exact, (expression, point))


def test_the_mean_value_form_holds_on_every_box_called_regular():
    checked = 0
    for expression, _, box, values in cases(400):
        if on_batch(expression, box)[1] and len(values) > 1:
            (start, first), (end, second), *_ = values.items()
            change = Interval.of(0)
            for index in range(2):
                slope, _ = on_batch(derivatives([expression], index)[0], box)
                change += slope * (Interval.of(end[index]) - Interval.of(start[index]))
            assert_encloses(change, ball_around(second) - ball_around(first), (expression, box))
            checked += 1
    assert checked > 100


@pytest.mark.parametrize("expression", [x**-1, x**-2, log(x**2), x ** fmpq(1, 2), log(x) * y])
def test_a_box_that_meets_a_pole_or_a_domain_edge_is_not_regular(expression):
    assert not on_batch(expression, [(-1, 1), (0, 0)])[1]
    assert not on_batch(expression, [(0, 1), (0, 0)])[1]
    assert on_batch(expression, [(1e-9, 1), (0, 0)])[1]


def test_the_complex_form_agrees_on_the_real_line():
    for expression, _, _, values in cases(300, variables=1):
        for (point,), value in values.items():
            found = complex_function(expression)(acb(point), False)
            assert found.real.overlaps(ball_around(value)), (expression, point)


def test_a_weight_survives_the_trip_through_its_logarithm():
    for weight, _, box, values in cases(400):
        logged = logarithm(weight, lambda part, box=box: enclose_on(part, ranges(box)))
        peaked = with_peaks(collapse_squares(logged))
        for point, value in values.items():
            if value > 1e-9:
                exact = ball_around(value)
                assert_encloses(enclose_on(peaked, ranges(box)).exp(), exact, (weight, point))
                for found in (at(peaked, point).exp(), at(exponential(logged), point)):
                    assert_encloses(found, exact, (weight, point))
                    assert_tight(found, [exact], 1e-12, case=(weight, point))


def test_many_squares_collapse_to_few_with_the_same_value():
    data = [(fmpq(k, 3), fmpq(k * k % 11, 2)) for k in range(50)]
    total = combination(((x * a + y - b) ** 2, fmpq(-1, 2)) for a, b in data)
    collapsed = collapse_squares(total)
    assert len(collapsed.arguments) <= 2
    exact = -sum((a * fmpq(3, 4) - 2 - b) ** 2 for a, b in data) / 2
    assert_encloses(at(collapsed, (0.75, -2.0)), exact)
    assert_tight(at(collapsed, (0.75, -2.0)), [exact], 1e-30)


@pytest.mark.parametrize(
    ("log_weight", "greatest"),
    [(log(x) * 3 - x, 3 * math.log(3) - 3), (-log(x) - x**-2 / 2, -0.5)],
)
def test_peaks_bound_what_plain_intervals_cannot(log_weight, greatest):
    half_line = ranges([(0, None)])
    assert not enclose_on(log_weight, half_line).upper.is_finite()
    assert float(enclose_on(with_peaks(log_weight), half_line).upper) == pytest.approx(greatest)


def test_roots_of_products_are_not_split():
    assert at((x * y) ** fmpq(1, 2), (-2.0, -8.0)).floats() == (4, 4)
    assert at((x**2) ** fmpq(1, 2), (-3.0,)).floats() == (3, 3)


def test_weights_beyond_the_floats_are_enclosed():
    tiny = fmpq(1, 10**400)
    enclosure, _ = on_batch(x * tiny + y / tiny, [(1e300, 1e300), (1e-300, 1e-300)])
    assert_encloses(enclosure, arb(1e300) * tiny + arb(1e-300) / tiny)
    assert_encloses(on_batch(x * tiny, [(1e300, 1e300)])[0], arb(1e300) * tiny)


def test_an_expression_keeps_its_value_through_a_pickle():
    for expression, _, _, values in cases(50):
        copy = pickle.loads(pickle.dumps(expression))
        for point, value in values.items():
            assert_encloses(at(copy, point), ball_around(value))


@pytest.mark.parametrize(
    ("expression", "no_atoms", "never_zero"),
    [
        (x + exp(y), True, True),
        (sigmoid(x * y), True, True),
        (maximum(x, ZERO), False, False),
        (x + absolute(x), False, False),
        (x * maximum(y, ZERO), False, False),
        (exp(maximum(x, ZERO)), False, True),
        (log(maximum(x, ZERO) + 1), False, False),
        (absolute(x) / x - 1, False, False),
    ],
)
def test_flat_parts_are_not_overlooked(expression, no_atoms, never_zero):
    def range_of(part):
        return enclose_on(part, {0: REALS, 1: REALS})

    assert has_no_atoms(expression) == no_atoms
    assert is_almost_never_zero(expression, range_of) == never_zero
