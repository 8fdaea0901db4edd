"""Each density against its textbook formula in Arb, through every evaluator."""

import itertools
import math

import numpy as np
import pytest
from flint import arb, fmpq
from scipy import stats

from enclosures import (
    LARGEST,
    SUBNORMAL,
    assert_encloses,
    assert_tight,
    batch_of,
    intervals_of,
    precisely,
    rational,
)
from known_integrals import Case, grid_of
from surebound.builtins import DISTRIBUTIONS
from surebound_solver.expressions.evaluation import BatchProgram, enclose_on
from surebound_solver.expressions.functions import exp
from surebound_solver.expressions.graph import constant, variable
from surebound_solver.expressions.log_weights import logarithm, with_peaks
from surebound_solver.integration.planning import Planner
from surebound_solver.measures.measure import Measure
from surebound_solver.numbers.interval import Interval, working_precision


@pytest.fixture(autouse=True)
def _as_in_an_analysis():
    with working_precision(), np.errstate(all="ignore"):
        yield


def normal(x, mean, sd):
    return (-(((x - mean) / sd) ** 2) / 2).exp() / sd / (2 * arb.pi()).sqrt()


def truncated_normal(x, mean, sd, left, right):
    tails = [((end - mean) / sd / arb(2).sqrt()).erfc() for end in (left, right)]
    return normal(x, mean, sd) * 2 / (tails[0] - tails[1])


def power(x, y):
    return arb(int(y == 0)) if x == 0 else x**y


CHANCES = [0.0, SUBNORMAL, 0.3, 1 - 2**-53, 1.0]
SHAPES = [1e-3, 1.0, 2.5, 300.0]
# A formula, and values of x and of each parameter.
FORMULAS = {
    "uniform": (lambda x, a, b: 1 / (b - a), [0.0], [-1e300, -0.1, 0.0], [SUBNORMAL, 3.0]),
    "normal": (normal, [-50.0, 0.0, SUBNORMAL, 1e5], [0.0, 0.1], [1e-3, 1.0, LARGEST]),
    "truncnormal": (truncated_normal, [1.0, 2.0], [-1e3, 0.1, 12.0], [0.5, 3.0], [1.0], [2.0, 1e3]),
    "beta": (
        lambda x, a, b: x ** (a - 1) * (1 - x) ** (b - 1) * (a + b).gamma() / a.gamma() / b.gamma(),
        CHANCES[1:-1],
        SHAPES,
        SHAPES,
    ),
    "exponential": (
        lambda x, rate: rate * (-rate * x).exp(),
        [0.0, SUBNORMAL, 0.1, 1e4],
        [SUBNORMAL, 0.7, 1e5],
    ),
    "gamma": (
        lambda x, shape, rate: rate**shape * x ** (shape - 1) * (-rate * x).exp() / shape.gamma(),
        [SUBNORMAL, 0.1, 1e4],
        SHAPES,
        [SUBNORMAL, 0.7, 1e5],
    ),
    "bernoulli": (lambda k, p: p if k == 1 else 1 - p, [0, 1], CHANCES),
    "uniformint": (lambda k, a, b: 1 / (b - a + 1), [0], [-3, 0], [0, 10**6]),
    "binomial": (
        lambda k, n, p: n.fac() / k.fac() / (n - k).fac() * power(p, k) * power(1 - p, n - k),
        [0, 2, 7],
        [7, 600],
        CHANCES,
    ),
    "geometric": (lambda k, p: p * power(1 - p, k), [0, 1, 500], CHANCES[1:]),
    "poisson": (
        lambda k, rate: power(rate, k) * (-rate).exp() / k.fac(),
        [0, 1, 700],
        [0.0, SUBNORMAL, 2.5, 1e4],
    ),
}


def cases(name):
    formula, *values = FORMULAS[name]
    for point in itertools.product(*values):
        yield point, precisely(formula, *point, bits=1400)


def with_variables(name, point):
    """The density with a variable for each float; counts are always exact."""
    arguments = (constant(v) if isinstance(v, int) else variable(i) for i, v in enumerate(point))
    return DISTRIBUTIONS[name].density(*arguments)


def forms(density, spans):
    """The density and its logarithm's exp, on intervals and on a batch."""
    ranges = {index: Interval.between(*span) for index, span in enumerate(spans)}
    logged = with_peaks(logarithm(density, lambda part: enclose_on(part, ranges)))
    sides = {index: batch_of([span]) for index, span in enumerate(spans)}
    (plain, log), _ = BatchProgram([density, logged])(sides)
    return [
        enclose_on(density, ranges),
        enclose_on(logged, ranges).exp(),
        *intervals_of(plain),
        intervals_of(log)[0].exp(),
    ]


@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_density_of_constants(name):
    for point, exact in cases(name):
        found = enclose_on(DISTRIBUTIONS[name].density(*(constant(rational(v)) for v in point)), {})
        assert_encloses(found, exact, point)
        assert_tight(found, [exact], 1e-18, case=point)


@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_density_of_variables(name):
    for point, exact in cases(name):
        found = forms(with_variables(name, point), [(v, v) for v in point])
        for enclosure in found:
            assert_encloses(enclosure, exact, point)
        if all(1e-9 < abs(v) < 1e3 and abs(v - 1) != 2**-53 for v in point) and exact > 1e-100:
            for enclosure in (found[0], found[1], found[3]):
                assert_tight(enclosure, [exact], 1e-7, case=point)


@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_density_on_ranges_that_reach_zero_and_infinity(name):
    for point, exact in cases(name):
        density = with_variables(name, point)
        for place, value in enumerate(point):
            for wide in ((min(value, 0), max(value, 0)), (value, math.inf), (-math.inf, math.inf)):
                spans = [wide if other == place else (v, v) for other, v in enumerate(point)]
                for enclosure in forms(density, spans):
                    assert_encloses(enclosure, exact, spans)


@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_the_simulators_log_density_agrees(name):
    for point, exact in cases(name):
        if SUBNORMAL not in point:
            expected = -math.inf if exact == 0 else float(exact.log())
            found = DISTRIBUTIONS[name].log_density(*map(np.float64, point))
            assert found == pytest.approx(expected, rel=1e-9, abs=1e-9), point


def test_a_poisson_mass_stays_bounded_under_a_log_link():
    mass = DISTRIBUTIONS["poisson"].density(constant(3), exp(variable(0)))
    ceiling = enclose_on(mass, {0: Interval.between(None, None)}).upper
    assert float(ceiling) == pytest.approx(stats.poisson.pmf(3, 3))


@pytest.mark.parametrize(
    ("name", "parameters", "reference"),
    [
        ("uniformint", [-2, 40], stats.randint(-2, 41)),
        ("geometric", [0.25], stats.geom(0.25, loc=-1)),
        ("poisson", [0.25], stats.poisson(0.25)),
        ("poisson", [6.5], stats.poisson(6.5)),
    ],
)
def test_tails_bound_the_mass_that_is_left(name, parameters, reference):
    for k in (1, 2, 6, 7, 30):
        tail = DISTRIBUTIONS[name].tail(constant(k), *(constant(rational(p)) for p in parameters))
        exact = reference.sf(k - 1)
        assert exact * (1 - 1e-12) <= float(enclose_on(tail, {}).upper) <= exact * 15


@pytest.mark.parametrize(
    ("name", "parameters", "reference"),
    [
        ("uniform", [-1, 3], stats.uniform(-1, 4)),
        ("normal", [1, 3], stats.norm(1, 3)),
        ("truncnormal", [1, 2, 0, 5], stats.truncnorm(-0.5, 2, 1, 2)),
        ("beta", [2, 5], stats.beta(2, 5)),
        ("beta", [fmpq(1, 2), 3], stats.beta(0.5, 3)),
        ("exponential", [3], stats.expon(scale=1 / 3)),
        ("gamma", [fmpq(5, 2), 4], stats.gamma(2.5, scale=0.25)),
    ],
)
def test_draws_have_their_distribution(name, parameters, reference):
    measure, value = DISTRIBUTIONS[name].draw(Measure(), *map(constant, parameters))
    case = Case(measure, value, grid_of(1, 4, 9), lambda t: float(reference.cdf(t)))
    case.check(Planner().job(measure, value, case.grid), 1e-12)
