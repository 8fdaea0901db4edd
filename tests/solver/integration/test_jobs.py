"""Quadrature, boxes, chunks and the planner, each on integrals whose values are known."""

import math

import numpy as np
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
from surebound_solver.expressions.functions import absolute, exp, log, maximum, sigmoid
from surebound_solver.expressions.graph import ZERO, variable
from surebound_solver.integration.chunks import Chunks
from surebound_solver.integration.grid import Cut, Grid
from surebound_solver.integration.jobs import Product
from surebound_solver.integration.planning import Planner, aligned, box_job
from surebound_solver.integration.quadrature import Quadrature, stretches
from surebound_solver.integration.workers import Workers
from surebound_solver.measures.simplification import factor_on, simplify

x, y, z = map(variable, range(3))
HALF, THIRD = fmpq(1, 2), fmpq(1, 3)


def kinked(t):
    t = clip(t)
    return 1 / 18 + math.copysign((t - 1 / 3) ** 2, t - 1 / 3) / 2


def quarter_disc(t):
    t = clip(t)
    return (t * math.sqrt(1 - t * t) + math.asin(t)) / 2


def gamma_of_uniform_shape(t):
    return integral(lambda shape: special.gammainc(shape, t), 1, 2)


ONE_VARIABLE = {
    "rising score on a normal": Case(
        measure_of(normal(), scores=[exp(x * 2)]),
        x,
        grid_of(-10, 3, 47),
        lambda t: math.exp(2) * phi(t - 2),
    ),
    "falling result": Case(
        measure_of(uniform(), scores=[exp(x)]),
        1 - x * 3,
        grid_of(-11, 0, 7),
        lambda t: math.e - math.exp(clip((1 - t) / 3)),
    ),
    "kink": Case(measure_of(uniform(), scores=[absolute(x - THIRD)]), x, grid_of(1, 7), kinked),
    "kink at an irrational": Case(
        measure_of(uniform(), scores=[maximum(x**2 - HALF, ZERO)]),
        x,
        grid_of(),
        lambda _: math.sqrt(2) / 6 - 1 / 6,
    ),
    "root at the end": Case(
        measure_of(uniform(), scores=[(1 - x**2) ** HALF]), x, grid_of(3, 9), quarter_disc
    ),
    "unbounded density": Case(
        measure_of(gamma(HALF), scores=[exp(-x)]),
        x,
        grid_of(1, 30),
        lambda t: math.erf(math.sqrt(2 * t)) / math.sqrt(2),
    ),
    "unbounded at both ends": Case(
        measure_of(beta(HALF, HALF), scores=[x]),
        x,
        grid_of(2, 5),
        lambda t: special.betainc(1.5, 0.5, clip(t)) / 2,
    ),
    "needle": Case(
        measure_of(uniform(-5, 5), scores=[exp((x - THIRD) ** 2 * -(10**8))]),
        x,
        grid_of(3, 4),
        lambda t: math.sqrt(math.pi) / 1e5 * (t > 1 / 3),
    ),
    "far tail": Case(
        measure_of(normal(), where=[x - 20], scores=[x]),
        x,
        grid_of(201),
        lambda t: (math.exp(-200) - math.exp(-t * t / 2)) / math.sqrt(2 * math.pi),
    ),
}
LINEAR = {
    "triangle": Case(
        measure_of(uniform(), uniform(), where=[x - y], scores=[exp(x - y)]),
        x - y,
        grid_of(1, 6),
        lambda t: (2 - clip(t)) * math.exp(clip(t)) - 2,
    ),
    "sum of normals": Case(
        measure_of(normal(), normal(4)), x + y, grid_of(-7, 21), lambda t: phi(t / math.sqrt(5))
    ),
    "race of exponentials": Case(
        measure_of(gamma(1), gamma(1), where=[y - x]),
        x,
        grid_of(3, 11),
        lambda t: -math.expm1(-2 * t) / 2,
    ),
    "score on another variable": Case(
        measure_of(uniform(), uniform(), uniform(), where=[x - z], scores=[sigmoid(y), z]),
        -x,
        grid_of(-7, -1),
        lambda t: math.log((1 + math.e) / 2) * (1 - clip(-t) ** 3) / 6,
    ),
}
CURVED = {
    "curved guard": Case(
        measure_of(uniform(), uniform(), where=[1 - x**2 - y**2]), x, grid_of(3, 9), quarter_disc
    ),
    "product": Case(
        measure_of(uniform(), uniform()),
        x * y,
        grid_of(1, 2, 7),
        lambda t: clip(t) * (1 - math.log(clip(t))),
    ),
    "ratio": Case(measure_of(gamma(1), gamma(1)), x / y, grid_of(3, 25), lambda t: 1 - 1 / (1 + t)),
    "score undefined beyond the guard": Case(
        measure_of(uniform(), uniform(), where=[x**2 - y], scores=[(x**2 - y) ** HALF]),
        x,
        grid_of(7),
        lambda t: clip(t) ** 4 / 6,
    ),
    "score undefined where two guards are undecided": Case(
        measure_of(
            uniform(-2, 2), uniform(-2, 2), where=[x - y**3, x + y**3], scores=[x * exp(-(x**2))]
        ),
        x,
        grid_of(-10, -5, 10),
        lambda t: special.gammainc(7 / 6, clip(t, 0, 2) ** 2) * math.gamma(7 / 6) / 16,
    ),
    "kink across the boxes": Case(
        measure_of(uniform(), uniform(), scores=[absolute(x - y)]),
        x,
        grid_of(3),
        lambda t: (clip(t) ** 3 + 1 - (1 - clip(t)) ** 3) / 6,
    ),
    "atom on an edge": Case(
        measure_of(uniform(-1, 1), uniform()),
        maximum(x * y, ZERO),
        Grid([Cut(fmpq(0), closes=True), Cut(HALF)]),
        lambda t: 0.5 + (clip(t) * (1 - math.log(clip(t))) / 2 if t else 0),
    ),
    "draw that shapes another": Case(
        measure_of(uniform(1, 2), gamma(x)), y, grid_of(5, 20), gamma_of_uniform_shape
    ),
    "logarithm of a chi-square": Case(
        measure_of(normal(), normal()),
        log(x**2 + y**2),
        grid_of(-9, 9),
        lambda t: -math.expm1(-math.exp(t) / 2),
    ),
}
ALL = ONE_VARIABLE | LINEAR | CURVED


def boxes(case, **options):
    job = box_job(factor_on(case.measure, -1), case.result, case.grid, **options)
    return Product(job, case.measure.factor)


@pytest.mark.parametrize("case", ONE_VARIABLE.values(), ids=ONE_VARIABLE)
def test_quadrature(case):
    signed, grid = aligned(case.result, case.grid)
    parts = stretches(case.measure, grid, 1 if signed is x else -1)
    case.check(Quadrature(grid.size, list(parts)), 1e-10)


@pytest.mark.parametrize("name", ALL)
def test_boxes(name):
    ALL[name].check(boxes(ALL[name]), 1e-6 if name in ONE_VARIABLE else 3e-3)


def test_boxes_too_many_to_keep_are_searched_in_shards():
    case = CURVED["curved guard"]
    case.check(boxes(case), 3e-9)


@pytest.mark.parametrize("name", ALL)
def test_boxes_by_interval_arithmetic_alone(name):
    ALL[name].check(boxes(ALL[name], plain=True, limit=8000), 0.12)


@pytest.mark.parametrize("name", ["falling result", "kink", "root at the end", *LINEAR])
def test_chunks(name):
    case = ALL[name]
    case.check(Chunks(case.measure, case.result, case.grid, 0.1, 0.2), 0.5)


def test_chunks_are_exact_without_scores_and_draws():
    measure = measure_of(uniform(), uniform(), uniform(), where=[1 - x - y - z])
    case = Case(measure, x + y, grid_of(1, 5), lambda t: clip(t) ** 2 / 2 - clip(t) ** 3 / 3)
    case.check(Chunks(measure, case.result, case.grid, 0.1, 0.1), 1e-13)


@pytest.mark.parametrize("name", ALL)
def test_the_planner(name):
    case = ALL[name]
    case.check(
        Planner().job(case.measure, case.result, case.grid), 3e-3 if name in CURVED else 1e-9
    )


def test_boxes_on_a_density_of_overlapping_polynomial_pieces():
    # This leaves a density on (x + z, y + z) in several pieces, none of them a box.
    measure = measure_of(uniform(), uniform(), uniform(), scores=[exp((x + z) * (y + z) / 4)])
    measure, _ = simplify(measure, [])
    assert len(measure.blocks[0].density.cells()) > 1

    def given(shift):
        return integral(
            lambda s: (math.exp(s * (shift + 1) / 4) - math.exp(s * shift / 4)) * 4 / s,
            shift,
            shift + 1,
        )

    nodes, weights = np.polynomial.legendre.leggauss(20)
    total = sum(
        weight * given((node + 1) / 2) / 2 for node, weight in zip(nodes, weights, strict=True)
    )
    case = Case(measure, ZERO, grid_of(), lambda _: total)
    case.check(boxes(case), 1e-3)


@pytest.mark.parametrize("plain", [False, True])
@pytest.mark.parametrize(
    ("origin", "unit"),
    [(0, fmpq(1, 10**140)), (0, fmpq(1, 10**320)), (0, 10**200), (0, 10**400), (10**15, THIRD)],
    ids=["tiny", "subnormal", "huge", "beyond floats", "few floats inside"],
)
def test_boxes_stay_sound_where_floats_give_out(origin, unit, plain):
    u, v = (x - origin) / unit, (y - origin) / unit
    side = uniform(origin, origin + unit)
    measure = measure_of(side, side, where=[1 - u**2 - v**2], scores=[v])
    case = Case(measure, u, grid_of(3, 9), lambda t: (clip(t) - clip(t) ** 3 / 3) / 2)
    job = boxes(case, plain=plain, limit=2000)
    job.refine(1e-3, Workers())
    case.check(job, math.inf)
