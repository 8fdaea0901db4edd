"""Each fit is within its stated relative error, by evaluation at many points."""

import random

import pytest
from flint import acb, fmpq, fmpq_poly

from surebound_solver.approximation.chebyshev import fit, is_nonnegative
from surebound_solver.approximation.compression import compressed
from surebound_solver.geometry.piecewise import Piecewise
from surebound_solver.numbers.interval import working_precision

ACCURACY = fmpq(1, 10**8)


@pytest.fixture(autouse=True)
def precision():
    with working_precision():
        yield


def points(lower, upper):
    return [lower + (upper - lower) * fmpq(k, 211) for k in range(212)]


@pytest.mark.parametrize(
    "function",
    [
        lambda x, _: (-x * x / 2).exp(),
        lambda x, _: (-2000 - x).exp(),
        lambda x, analytic: (x + 3).sqrt(analytic=analytic),
    ],
)
def test_a_smooth_function_is_fitted(function):
    polynomial = fit(function, fmpq(1, 3), fmpq(2), ACCURACY)
    for x in points(fmpq(1, 3), fmpq(2)):
        value = function(acb(x), False).real
        assert abs(value / polynomial(x) - 1) < ACCURACY


@pytest.mark.parametrize(
    "function",
    [
        lambda x, _: 1 + 1 / (1 + 10**12 * (x - fmpq(1, 7)) ** 2),  # a spike between the nodes
        lambda x, _: x * x,  # no relative error can hold at a zero
        lambda x, _: (-200 * x * x).exp(),
    ],
)
def test_no_fit_is_claimed_where_there_is_none(function):
    assert fit(function, fmpq(-1), fmpq(1), ACCURACY) is None


def test_a_dip_below_zero_is_never_proved_away():
    rng = random.Random(3)
    for _ in range(100):
        root = fmpq(rng.randrange(1, 1000), 1000)
        dip = fmpq_poly([-root, 1]) ** 2 - fmpq(1, 10**30)
        assert not is_nonnegative(dip * fmpq_poly([1, rng.randrange(9)]), fmpq(0), fmpq(1))
    assert is_nonnegative(fmpq_poly([0, 1]) * fmpq_poly([1, -1]), fmpq(0), fmpq(1))


def value_at(density, x):
    return sum((p(x) for lower, upper, p in density.segments if lower <= x < upper), fmpq(0))


def test_compression_keeps_the_density_and_accounts_for_the_rest():
    density = Piecewise.beta(1, 1)
    for _ in range(9):
        joint = density.product(Piecewise.beta(1, 1))
        density = joint.pushed_forward([[fmpq(0), fmpq(9, 10), fmpq(1)]])
    short, dropped = compressed(density, ACCURACY, fmpq(1, 10**5))
    assert len(short.pieces) * 4 < len(density.pieces)
    uncovered = density.mass - sum(
        (density.between(0, lower, upper).mass for lower, upper, _ in short.segments), fmpq(0)
    )
    assert 0 < uncovered == dropped < fmpq(1, 10**4)
    for x in points(*density.box[0]):
        if fitted := value_at(short, x):
            assert abs(value_at(density, x) - fitted) <= ACCURACY * fitted
