"""Each exact step leaves fewer variables, and the same distribution of the result."""

import math
from dataclasses import replace

import pytest
from flint import fmpq
from scipy import special

from known_integrals import (
    Case,
    beta,
    clip,
    gamma,
    grid_of,
    integral,
    measure_of,
    normal,
    phi,
    uniform,
)
from surebound_solver.expressions.functions import exp, sigmoid
from surebound_solver.expressions.graph import ONE, ZERO, variable
from surebound_solver.integration.closed_factors import integrate_closed_factor
from surebound_solver.integration.planning import Planner
from surebound_solver.measures.addition import added, addition_key
from surebound_solver.measures.families import normal_density
from surebound_solver.measures.measure import Constraint
from surebound_solver.measures.simplification import simplify

x, y, z, w, v = map(variable, range(5))
HALF = fmpq(1, 2)
GRID = grid_of(3, 8)


def normal_pdf(t, variance=1):
    return math.exp(-t * t / variance / 2) / math.sqrt(2 * math.pi * variance)


def irwin_hall(count, t):
    t = clip(t, 0, count)
    terms = ((-1) ** k * math.comb(count, k) * (t - k) ** count for k in range(int(t) + 1))
    return sum(terms) / math.factorial(count)


CASES = {
    "unused draws and blocks": Case(
        measure_of(uniform(), normal(), uniform(), beta(HALF, HALF), where=[y - 1, z * 4 - 1]),
        x,
        GRID,
        lambda t: clip(t) * phi(-1) * 0.75,
    ),
    "sum of uniforms": Case(
        measure_of(*[uniform()] * 5), x + y + z + w + v - 2, GRID, lambda t: irwin_hall(5, t + 2)
    ),
    "chain of comparisons": Case(
        measure_of(*[uniform()] * 5, where=[x - y, y - z, z - w, w - v]),
        x,
        GRID,
        lambda t: clip(t) ** 5 / 120,
    ),
    "polynomial scores": Case(
        measure_of(uniform(), uniform(), scores=[x, x, 1 - x, x + y]),
        x,
        GRID,
        lambda t: integral(lambda s: s * s * (1 - s) * (s + 0.5), 0, clip(t)),
    ),
    "pooled normals": Case(
        measure_of(normal(), normal(4), normal(HALF)),
        x * 2 - y + z * 2 + 1,
        GRID,
        lambda t: phi((t - 1) / math.sqrt(10)),
    ),
    "chain of normal observations": Case(
        measure_of(
            normal(),
            normal(2),
            scores=[normal_density(ONE, x + y, ONE), normal_density(ZERO, y, ONE)],
        ),
        x,
        GRID,
        # Given the second observation, y has variance 2/3.
        lambda t: normal_pdf(0, 3) * normal_pdf(1, 8 / 3) * phi((t - 3 / 8) / math.sqrt(5 / 8)),
    ),
    "correlated comparison": Case(
        measure_of(normal(), normal(), normal(), where=[x - y + z]),
        x + y * 2,
        GRID,
        lambda t: integral(
            lambda s: normal_pdf(s, 5) * phi(-s / 5 / math.sqrt(2.8)), -30, -5, 0, min(t, 30)
        ),
    ),
    "normal between two ends": Case(
        measure_of(uniform(), normal(4), where=[y - x, 1 - x - y]),
        x,
        GRID,
        lambda t: integral(lambda s: phi((1 - s) / 2) - phi(s / 2), 0, clip(t, 0, 0.5)),
    ),
    "exponential race": Case(
        measure_of(gamma(2), gamma(1), gamma(1), where=[y - x, z * 2 - x]),
        x,
        GRID,
        lambda t: special.gammainc(2, 2.5 * t) / 2.5**2,
    ),
    "coin with a curved bias": Case(
        measure_of(uniform(), uniform(), where=[sigmoid(x) - y]),
        x,
        GRID,
        lambda t: math.log((1 + math.exp(clip(t))) / 2),
    ),
    "end with a varying slope": Case(
        measure_of(uniform(), uniform(), where=[-x * y + HALF]),
        x,
        GRID,
        lambda t: clip(t) if t < 0.5 else 0.5 + math.log(2 * clip(t)) / 2,
    ),
    "closed factor": Case(
        measure_of(uniform(), normal(), scores=[exp(y)]), x, GRID, lambda t: clip(t) * math.exp(0.5)
    ),
}


def check_measure(case, measure, result):
    case.check(Planner().job(measure, result, case.grid), 1e-9)


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_one_variable_is_left_with_the_same_distribution(case):
    measure, [result] = simplify(case.measure, [case.result], [integrate_closed_factor])
    assert len(measure.variables) == 1 and not measure.constraints
    check_measure(case, measure, result)


def test_a_score_that_only_a_constraint_keeps_positive_stays_out_of_the_density():
    measure = measure_of(uniform(-1, 1), gamma(1), where=[x - y], scores=[x])
    case = Case(measure, ZERO, grid_of(), lambda _: 1 / math.e - 1 / 4)
    check_measure(case, measure, ZERO)


def test_a_measure_without_mass_is_none():
    measure = measure_of(*[uniform()] * 5, where=[x + y + z + w + v - 4])
    measure = replace(measure, constraints=(*measure.constraints, Constraint(-x + HALF - y, True)))
    assert simplify(measure, []) is None


@pytest.mark.parametrize(
    ("first", "second", "below"),
    [
        ([x], [x], lambda t: t * t / 2 * (1 + math.e)),
        ([x], [x, x], lambda t: t * t / 2 + math.e * t**3 / 3),
        ([exp(x)], [exp(-x)], lambda t: math.expm1(t) - math.e * math.expm1(-t)),
    ],
    ids=["factors", "densities", "weights"],
)
def test_a_sum_of_measures_has_the_sum_of_their_masses(first, second, below):
    parts = [
        simplify(measure_of(uniform(), scores=scores), [x])[0]
        for scores in (first, [*second, exp(ONE)])
    ]
    assert addition_key(parts[0]) == addition_key(parts[1])
    total = added(*parts)
    check_measure(Case(total, x, GRID, lambda t: below(clip(t))), total, x)
