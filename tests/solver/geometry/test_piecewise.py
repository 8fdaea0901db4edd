"""Exact integrals of piecewise polynomials, against closed forms and quadrature."""

import itertools
import math
import random
from functools import reduce

import pytest
from flint import fmpq
from scipy import integrate, stats

from surebound_solver.geometry.piecewise import Piecewise
from surebound_solver.geometry.polynomials import affine_polynomial, ring

UNIFORM = Piecewise.flat(fmpq(0), fmpq(1))


def joint(*densities):
    return reduce(Piecewise.product, densities)


def form(*entries):
    return list(map(fmpq, entries))


@pytest.mark.parametrize("powers", [(0, 0), (3, 1), (2, 0, 5), (1, 1, 2, 3)])
def test_a_monomial_on_the_simplex_has_dirichlets_integral(powers):
    count = len(powers)
    monomial = math.prod(x**power for x, power in zip(ring(count).gens(), powers, strict=True))
    density = joint(*[UNIFORM] * count).times(monomial).restricted([(1, *[-1] * count)])
    numerator = math.prod(map(math.factorial, powers))
    assert density.mass == fmpq(numerator, math.factorial(sum(powers) + count))


def test_a_running_sum_has_irwin_and_halls_distribution():
    total = UNIFORM
    for _ in range(11):
        total = joint(total, UNIFORM).pushed_forward([form(0, 1, 1)])
    points = [fmpq(k, 3) for k in range(-1, 39)]
    expected = [
        sum((-1) ** k * math.comb(12, k) * (point - k) ** 12 for k in range(13) if k < point)
        / fmpq(math.factorial(12))
        for point in points
    ]
    assert total.cumulative(points) == expected


def test_a_difference_of_betas_matches_quadrature():
    difference = joint(Piecewise.beta(2, 5), Piecewise.beta(3, 2)).pushed_forward([form(1, 2, -3)])
    for level in (-1, 0, 2):
        expected, _ = integrate.quad(
            lambda y, level=level: (
                12 * y * y * (1 - y) * stats.beta.cdf((level - 1 + 3 * y) / 2, 2, 5)
            ),
            0,
            1,
            points=[(1 - level) / 3, 1 - level / 3],
        )
        assert float(difference.cumulative([fmpq(level)])[0]) == pytest.approx(expected, abs=1e-10)


@pytest.mark.parametrize("seed", range(25))
def test_pushing_forward_keeps_moments_and_probabilities(seed):
    rng = random.Random(seed)
    count = rng.randint(2, 4)
    shapes = [rng.choice([(1, 1), (1, 1), (2, 1), (2, 3)]) for _ in range(count)]
    density = joint(*(Piecewise.beta(*shape) for shape in shapes))
    density = density.restricted([(1, *(rng.randint(-2, 2) for _ in range(count)))])
    # An echelon form in shuffled columns is independent.
    columns = rng.sample(range(count), count)
    forms = []
    for place in range(rng.randint(1, min(count, 3))):
        row = [0] * place + [rng.choice((-3, 1, 2))] + [rng.randint(-2, 2) for _ in columns]
        forms.append([fmpq(rng.randint(-2, 2), 3), *(fmpq(row[c], 2) for c in columns)])
    image = density.pushed_forward(forms)

    before = [affine_polynomial(count, row) for row in forms]
    for powers in itertools.product((0, 2), repeat=len(forms)):
        old, new = (
            math.prod((x + 1) ** power for x, power in zip(xs, powers, strict=True))
            for xs in (before, ring(len(forms)).gens())
        )
        assert image.times(new).mass == density.times(old).mass
    positive = tuple(int(entry * 6) for entry in forms[0])
    assert image.between(0, fmpq(0), None).mass == density.restricted([positive]).mass


def test_cells_do_not_overlap_and_are_never_negative():
    image = joint(*[UNIFORM] * 4).pushed_forward([form(0, 1, 1, 1, 0), form(0, 0, 1, -1, 1)])
    cells = image.cells()
    assert sum(Piecewise(2, [cell]).mass for cell in cells) == 1
    for shape, polynomial in cells:
        assert all(polynomial(fmpq(x, d), fmpq(y, d)) >= 0 for d, x, y in shape.vertices)
    for (first, _), (second, _) in itertools.combinations(cells, 2):
        assert first.intersection(second.facets) is None


def test_ranges_are_those_of_the_vertices():
    triangle = joint(UNIFORM, UNIFORM).restricted([(1, -2, -1)])
    assert triangle.box == [(0, fmpq(1, 2)), (0, 1)]
    assert triangle.range_of([fmpq(1, 3), fmpq(-1)]) == (-1, fmpq(1, 6))
