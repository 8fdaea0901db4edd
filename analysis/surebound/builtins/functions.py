"""The primitive functions."""

from __future__ import annotations

import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import fmpq

from surebound.builtins.distributions import DISTRIBUTIONS
from surebound.builtins.domain import Builtin, Domain, is_whole
from surebound_solver.expressions import functions as symbolic
from surebound_solver.expressions.graph import ONE, ZERO, Expr
from surebound_solver.numbers import interval as intervals
from surebound_solver.numbers.interval import Interval, is_moderate, to_rational


@dataclass(frozen=True, kw_only=True, eq=False)
class Function(Builtin):
    # On expressions inside the domain. Enclosures and derivatives follow from the result.
    build: Callable[..., Expr]
    compute: Callable[..., Any]  # on arrays of floats, for simulation
    # On intervals, where that is quicker than `build`, or `build` needs exact arguments.
    enclose: Callable[..., Interval] | None = None
    # Whether integers from these intervals give an integer.
    keeps_integers: Callable[..., bool] = lambda *_: False
    is_density: bool = False
    # For a piecewise function: a selector, and the values where it is at least 0 and below 0.
    cases: Callable[..., tuple[Expr, Expr, Expr]] | None = None


def _power_domain(base: Expr, exponent: Expr) -> Domain:
    power = exponent.rational
    if power is None:
        if base is ZERO:
            return Domain(positive=(exponent,), loophole=(ONE / 2, exponent))
        return Domain(positive=(base,), loophole=(exponent, base))
    if power.q == 1:
        return Domain(nonzero=(base,) if power < 0 else ())
    return Domain(positive=(base,)) if power < 0 else Domain(nonnegative=(base,))


def _enclose_power(base: Interval, exponent: Interval) -> Interval:
    if exponent.lower == exponent.upper and is_moderate(exponent.lower):
        return base.power(to_rational(exponent.lower))
    size = (exponent * abs(base).log()).exp()
    if base.lower <= 0 and exponent.upper > 0:
        size = size.hull(intervals.ZERO)
    return size if base.lower >= 0 else size.hull(-size)


def _always(*_: Interval) -> bool:
    return True


_NORMAL = DISTRIBUTIONS["normal"]

_TABLE = (
    Function(
        name="neg",
        parameters=("x",),
        meaning="The negative of x.",
        build=operator.neg,
        compute=np.negative,
        enclose=operator.neg,
        keeps_integers=_always,
    ),
    Function(
        name="add",
        parameters=("x", "y"),
        meaning="The sum x + y.",
        build=operator.add,
        compute=np.add,
        enclose=operator.add,
        keeps_integers=_always,
    ),
    Function(
        name="sub",
        parameters=("x", "y"),
        meaning="The difference x - y.",
        build=operator.sub,
        compute=np.subtract,
        enclose=operator.sub,
        keeps_integers=_always,
    ),
    Function(
        name="mul",
        parameters=("x", "y"),
        meaning="The product x * y.",
        build=operator.mul,
        compute=np.multiply,
        keeps_integers=_always,
    ),
    Function(
        name="div",
        parameters=("x", "y"),
        meaning="The quotient x / y.",
        requirement="y != 0",
        domain=lambda x, y: Domain(nonzero=(y,)),
        is_defined=lambda x, y: np.not_equal(y, 0),
        build=operator.truediv,
        compute=np.divide,
    ),
    Function(
        name="sqrt",
        parameters=("x",),
        meaning="The square root of x.",
        requirement="x >= 0",
        domain=lambda x: Domain(nonnegative=(x,)),
        is_defined=lambda x: np.greater_equal(x, 0),
        build=lambda x: x ** fmpq(1, 2),
        compute=np.sqrt,
    ),
    Function(
        name="exp",
        parameters=("x",),
        meaning="e to the power x.",
        build=symbolic.exp,
        compute=np.exp,
    ),
    Function(
        name="log",
        parameters=("x",),
        meaning="The natural logarithm of x.",
        requirement="x > 0",
        domain=lambda x: Domain(positive=(x,)),
        is_defined=lambda x: np.greater(x, 0),
        build=symbolic.log,
        compute=np.log,
    ),
    Function(
        name="pdfnormal",
        parameters=("mean", "sd", "x"),
        meaning="The density at x of the normal distribution with this mean and sd.",
        requirement=_NORMAL.requirement,
        domain=lambda mean, sd, x: _NORMAL.domain(mean, sd),
        is_defined=lambda mean, sd, x: _NORMAL.is_defined(mean, sd),
        build=lambda mean, sd, x: _NORMAL.density(x, mean, sd),
        compute=lambda mean, sd, x: np.exp(_NORMAL.log_density(x, mean, sd)),
        is_density=True,
    ),
    Function(
        name="abs",
        parameters=("x",),
        meaning="The absolute value of x.",
        build=symbolic.absolute,
        compute=np.abs,
        keeps_integers=_always,
        cases=lambda x: (x, x, -x),
    ),
    Function(
        name="min",
        parameters=("x", "y"),
        meaning="The smaller of x and y.",
        build=symbolic.minimum,
        compute=np.minimum,
        keeps_integers=_always,
        cases=lambda x, y: (y - x, x, y),
    ),
    Function(
        name="max",
        parameters=("x", "y"),
        meaning="The larger of x and y.",
        build=symbolic.maximum,
        compute=np.maximum,
        keeps_integers=_always,
        cases=lambda x, y: (x - y, x, y),
    ),
    Function(
        name="pow",
        parameters=("x", "y"),
        meaning="x to the power y; pow(0, 0) is 1.",
        requirement="x >= 0 unless y is an integer, and x != 0 if y < 0",
        domain=_power_domain,
        is_defined=lambda x, y: ((x >= 0) | is_whole(y)) & ((x != 0) | (y >= 0)),
        build=symbolic.power,
        compute=np.float_power,
        enclose=_enclose_power,
        keeps_integers=lambda x, y: y.lower >= 0,
    ),
    Function(
        name="sigmoid",
        parameters=("x",),
        meaning="The logistic function 1 / (1 + exp(-x)).",
        build=symbolic.sigmoid,
        compute=lambda x: 1 / (1 + np.exp(-x)),
    ),
)

FUNCTIONS = {function.name: function for function in _TABLE}
