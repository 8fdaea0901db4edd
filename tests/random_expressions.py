"""Random expressions, each with a twin that evaluates it as written, in mpmath."""

import operator

import mpmath
from flint import arb, fmpq

from surebound_solver.expressions import functions
from surebound_solver.expressions.graph import constant, variable


class Undefined(Exception):
    pass


def _power(exponent):
    def as_written(x):
        if (x < 0 and exponent.q != 1) or (abs(x) < 1e-30 and exponent != 2):
            raise Undefined
        return x ** (mpmath.mpf(int(exponent.p)) / int(exponent.q))

    return lambda x: x**exponent, as_written


def _log(x):
    if x < 1e-30:
        raise Undefined
    return mpmath.log(x)


_BINARY = [(operator.add,) * 2, (operator.sub,) * 2, (operator.mul,) * 2] * 2
_BINARY += [(functions.maximum, max), (functions.minimum, min)]
_UNARY = [
    (functions.exp, mpmath.exp),
    (functions.log, _log),
    (functions.absolute, abs),
    (functions.sigmoid, lambda x: 1 / (1 + mpmath.exp(-x))),
    (functions.normal_cdf, mpmath.ncdf),
    *map(_power, (fmpq(2), fmpq(3), fmpq(-1), fmpq(1, 2), fmpq(-3, 2))),
]


def random_expression(rng, variables, depth):
    """The twin takes a point, and raises Undefined outside the domain or where values explode."""
    if depth == 0 or rng.random() < 0.1:
        if rng.random() < 0.75:
            index = rng.randrange(variables)
            return variable(index), lambda point: mpmath.mpf(point[index])
        quarters = rng.choice((-6, -1, 1, 2, 4, 11))
        return constant(fmpq(quarters, 4)), lambda _: mpmath.mpf(quarters) / 4
    arity = rng.choice((1, 2))
    build, evaluate = rng.choice(_UNARY if arity == 1 else _BINARY)
    parts = [random_expression(rng, variables, depth - 1) for _ in range(arity)]

    def twin(point):
        with mpmath.workdps(100):
            value = evaluate(*(inner(point) for _, inner in parts))
        if abs(value) > 1e4:
            raise Undefined
        return value

    return build(*(expression for expression, _ in parts)), twin


def ball_around(value):
    """Allows for the twin's own rounding."""
    mantissa, exponent = mpmath.frexp(value)
    return arb((int(mpmath.ldexp(mantissa, 340)), exponent - 340)) + arb(0, 1e-60)
