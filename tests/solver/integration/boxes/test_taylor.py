import math

import numpy as np
import pytest
from scipy.special import logsumexp

from enclosures import assert_encloses, assert_tight, intervals_of, precisely, random_floats
from surebound_solver.integration.boxes.taylor import expand
from surebound_solver.numbers.batch import Batch


def exactly(values):
    return Batch(np.asarray(values, dtype=float), np.asarray(values, dtype=float))


def test_a_linear_exponent_integrates_exactly():
    tilts = [t for t in random_floats(300) if abs(t) < 1e18] + np.linspace(0.19, 0.21, 21).tolist()
    found = expand(exactly(0), [exactly(tilts)], {}, np.ones((1, len(tilts))))
    for tilt, enclosure in zip(tilts, intervals_of(found.log_mean), strict=True):
        exact = precisely(lambda t: (t.sinh() / t).log(), tilt)
        assert_encloses(enclosure, exact, tilt)
        assert_tight(enclosure, [exact], 2e-12, 2e-11, tilt)


@pytest.mark.parametrize("half_width", [2.0, 0.3, 0.01])
def test_quadratic_exponents_are_enclosed_to_fourth_order(half_width):
    count = 200
    a, b, aa, ab, bb = np.random.default_rng(0).normal(size=(5, count)) * [[5], [1], [1], [1], [1]]
    curvatures = {(0, 0): exactly(aa), (0, 1): exactly(ab), (1, 1): exactly(bb)}
    found = expand(
        exactly(3), [exactly(a), exactly(b)], curvatures, np.full((2, count), half_width)
    )

    nodes, weights = np.polynomial.legendre.leggauss(60)
    u, v = (side.reshape(-1, 1) * half_width for side in np.meshgrid(nodes, nodes))
    values = 3 + a * u + b * v + aa * u * u / 2 + ab * u * v + bb * v * v / 2
    log_mean = logsumexp(values, axis=0, b=np.outer(weights, weights).reshape(-1, 1) / 4)
    assert (found.log_mean.lower <= log_mean).all() and (log_mean <= found.log_mean.upper).all()
    assert (found.values.lower <= values).all() and (values <= found.values.upper).all()
    assert (found.log_mean.upper - found.log_mean.lower).max() < 10 * half_width**4


def test_slopes_over_the_box_serve_across_a_kink():
    found = expand(exactly([0]), [Batch(np.array([-1.0]), np.array([1.0]))], {}, np.ones((1, 1)))
    for log_mean in (math.log(math.e - 1), math.log(1 - 1 / math.e)):  # of exp(|u|), exp(-|u|)
        assert found.log_mean.lower[0] <= log_mean <= found.log_mean.upper[0]


@pytest.mark.parametrize("ends", [(-math.inf, math.inf), (0.0, math.inf), (-math.inf, 0.0)])
def test_an_unbounded_curvature_gives_no_finite_width(ends):
    curvature = Batch(*np.array(ends).reshape(2, 1))
    found = expand(exactly([0]), [exactly([1])], {(0, 0): curvature}, np.ones((1, 1)))
    assert found.log_mean.upper - found.log_mean.lower == math.inf
