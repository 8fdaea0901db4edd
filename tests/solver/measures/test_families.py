import itertools

import mpmath
import pytest
from flint import arb

from enclosures import assert_encloses, assert_tight
from surebound_solver.measures.families import BETA, GAMMA, NORMAL, probability
from surebound_solver.numbers.interval import Interval


def normal_between(lower, upper, variance):
    sd = mpmath.sqrt(variance)
    if lower > 0:
        lower, upper = -upper, -lower
    return mpmath.ncdf(upper / sd) - mpmath.ncdf(lower / sd)


def gamma_between(lower, upper, shape):
    return mpmath.gammainc(shape, lower, upper, regularized=True)


def beta_between(lower, upper, a, b):
    if lower > 0.5:
        lower, upper, a, b = 1 - mpmath.mpf(upper), 1 - mpmath.mpf(lower), b, a
    return mpmath.betainc(a, b, lower, upper, regularized=True)


FAMILIES = [
    (NORMAL, normal_between, [-mpmath.inf, -60, -1, 0, 0.25, 60, mpmath.inf], [(0.5,), (9,)]),
    (GAMMA, gamma_between, [0, 5e-324, 0.25, 3, 2000, mpmath.inf], [(0.01,), (1,), (7.5,)]),
    (BETA, beta_between, [0, 5e-324, 0.25, 0.75, 1 - 2**-53, 1], [(0.5, 0.125), (20.5, 3)]),
]


def found_and_exact(family, between, ranges, ends, parameters):
    with mpmath.workdps(80):
        exact = arb(str(between(*ends, *parameters)))
    finite = (None if mpmath.isinf(end) else end for end in ends)
    return probability(family, ranges, *finite), exact


@pytest.mark.parametrize(("family", "between", "points", "settings"), FAMILIES)
def test_probabilities_keep_their_digits_in_both_tails(family, between, points, settings):
    for ends, parameters in itertools.product(itertools.combinations(points, 2), settings):
        ranges = list(map(Interval.of, parameters))
        found, exact = found_and_exact(family, between, ranges, ends, parameters)
        assert_encloses(found, exact, (ends, parameters))
        assert_tight(found, [exact], 1e-20, case=(ends, parameters))


@pytest.mark.parametrize(("family", "between", "points", "settings"), FAMILIES)
@pytest.mark.parametrize("span", [(0.5, 4), (0, None)])
def test_probabilities_hold_for_every_parameter_in_a_range(family, between, points, settings, span):
    ranges = [Interval.between(*span)] * len(settings[0])
    for ends in itertools.pairwise(points):
        for parameters in itertools.product((0.5, 1.5, 4), repeat=len(ranges)):
            assert_encloses(*found_and_exact(family, between, ranges, ends, parameters), ends)
