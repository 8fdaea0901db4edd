"""Small measures whose masses are known from closed forms or from mpmath's quadrature."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

from flint import arb, fmpq
from mpmath import fp

from enclosures import assert_encloses
from surebound_solver.expressions.graph import Expr, constant
from surebound_solver.geometry.piecewise import Piecewise
from surebound_solver.integration.grid import Cut, Grid
from surebound_solver.integration.workers import Workers
from surebound_solver.measures.families import BETA, GAMMA, NORMAL, Draw
from surebound_solver.measures.measure import Constraint, Measure


def uniform(lower=0, upper=1):
    return Piecewise.flat(fmpq(lower), fmpq(upper)).times(1 / fmpq(upper - lower))


def normal(variance=1):
    return Draw.of(NORMAL, constant(variance))


def gamma(shape):
    return Draw.of(GAMMA, shape if isinstance(shape, Expr) else constant(shape))


def beta(a, b):
    return Draw.of(BETA, constant(a), constant(b))


def measure_of(*priors, where=(), scores=()):
    """Variable i has prior i, and each margin in `where` is above 0."""
    measure = Measure()
    for prior in priors:
        measure, _ = (measure.with_draw if isinstance(prior, Draw) else measure.with_block)(prior)
    for margin in where:
        measure = measure.restricted(Constraint(margin, strict=True))
    for score in scores:
        measure = measure.scored(score)
    return measure.settled()


def grid_of(*tenths):
    return Grid(Cut(fmpq(k, 10)) for k in tenths)


def phi(x):
    return math.erfc(-x / math.sqrt(2)) / 2


def integral(function, *points):
    return fp.quad(function, points)


def clip(x, lower=0.0, upper=1.0):
    return min(max(x, lower), upper)


@dataclass(frozen=True)
class Case:
    measure: Measure
    result: Expr
    grid: Grid
    below: Callable[[float], float]  # the mass of results below a level, to 1e-12 of the total

    def check(self, job, looseness, rounds=12):
        """The job is sound before and after each round, and gets this tight."""
        levels = [*(float(cut.value) for cut in self.grid.cuts), math.inf]
        running = [0.0, *map(self.below, levels)]
        masses = [*(b - a for a, b in pairwise(running)), running[-1]]
        for _ in range(rounds):
            tally = job.tally
            for cell, mass in enumerate(masses):
                assert_encloses(tally.cell(cell), arb(mass, running[-1] * 1e-12), cell)
            if tally.looseness() <= looseness or job.exhausted:
                break
            job.refine(looseness, Workers())
        assert tally.looseness() <= looseness
