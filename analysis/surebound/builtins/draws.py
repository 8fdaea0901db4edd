"""Continuous draws, as functions of a fresh standard variable where that is possible.

Each takes a measure and valid parameters, and returns the larger measure and the drawn value.
"""

from __future__ import annotations

from flint import fmpq

from surebound_solver.expressions.graph import ONE, Expr
from surebound_solver.geometry.piecewise import Piecewise
from surebound_solver.measures.families import BETA, GAMMA, NORMAL, Draw, normal_probability
from surebound_solver.measures.measure import Constraint, Measure

_MAX_POLYNOMIAL_BETA = 60  # of a + b
_UNIFORM = Piecewise.beta(1, 1)


def uniform(measure: Measure, a: Expr, b: Expr) -> tuple[Measure, Expr]:
    measure, unit = measure.with_block(_UNIFORM)
    return measure, a + (b - a) * unit


def normal(measure: Measure, mean: Expr, sd: Expr) -> tuple[Measure, Expr]:
    measure, noise = measure.with_draw(Draw.of(NORMAL, ONE if sd.variables else sd**2))
    return measure, mean + (noise * sd if sd.variables else noise)


def truncated_normal(
    measure: Measure, mean: Expr, sd: Expr, left: Expr, right: Expr
) -> tuple[Measure | None, Expr]:
    measure, value = normal(measure, mean, sd)
    inside: Measure | None = measure.scored(
        normal_probability((left - mean) / sd, (right - mean) / sd) ** -1
    )
    for margin in (value - left, right - value):
        inside = inside and inside.restricted(Constraint(margin, strict=True))
    return inside, value


def beta(measure: Measure, a: Expr, b: Expr) -> tuple[Measure, Expr]:
    whole = [s.p for s in (a.rational or fmpq(1, 2), b.rational or fmpq(1, 2)) if s.q == 1]
    if len(whole) == 2 and sum(whole) <= _MAX_POLYNOMIAL_BETA:
        return measure.with_block(Piecewise.beta(*map(int, whole)))
    return measure.with_draw(Draw.of(BETA, a, b))


def gamma(measure: Measure, shape: Expr, rate: Expr) -> tuple[Measure, Expr]:
    measure, standard = measure.with_draw(Draw.of(GAMMA, shape))
    return measure, standard / rate
