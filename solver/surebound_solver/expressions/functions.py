"""The functions that an expression can apply: one entry each, with every way to evaluate it."""

from __future__ import annotations

import importlib
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import acb, arb, fmpq

from surebound_solver.expressions.graph import ONE, ZERO, Expr, call, constant
from surebound_solver.numbers import interval as intervals
from surebound_solver.numbers.batch import ELEMENTARY_MARGIN, SPECIAL_MARGIN, Batch, Floats, outward
from surebound_solver.numbers.interval import NONNEGATIVE, REALS, UNIT, Interval

PI = call("pi")
SQRT_TWO_PI = (PI * 2) ** fmpq(1, 2)
NOT_ANALYTIC = acb(arb.nan(), arb.nan())


def exp(x: Expr) -> Expr:
    if x is ZERO:
        return ONE
    return x.arguments[0] if x.op == "log" else call("exp", x)


def log(x: Expr) -> Expr:
    if x is ONE:
        return ZERO
    return x.arguments[0] if x.op == "exp" else call("log", x)


def power(base: Expr, exponent: Expr) -> Expr:
    """For an exponent that is not rational, the base must be positive, or 0 itself."""
    if exponent.rational is not None:
        return base**exponent.rational
    return ZERO if base is ZERO else exp(exponent * log(base))


def sigmoid(x: Expr) -> Expr:
    return constant(fmpq(1, 2)) if x is ZERO else call("sigmoid", x)


def maximum(a: Expr, b: Expr) -> Expr:
    difference = (a - b).rational
    if difference is not None:
        return a if difference >= 0 else b
    return call("max", a, b)


def minimum(a: Expr, b: Expr) -> Expr:
    return -maximum(-a, -b)


def absolute(x: Expr) -> Expr:
    return call("abs", x) if x.rational is None else constant(abs(x.rational))


def normal_cdf(x: Expr) -> Expr:
    return call("normal_cdf", x)


def gamma_function(x: Expr) -> Expr:
    value = x.rational
    if value is not None and value.q == 1 and 0 < value < 500:
        return constant(math.factorial(int(value.p) - 1))
    return exp(call("log_gamma", x))


def log_add_exp(a: Expr, b: Expr) -> Expr:
    return call("log_add_exp", a, b)


def peak(height: Expr, u: Expr, rate: Expr) -> Expr:
    """`height * log(u) - rate * u` for a constant height > 0, bounded above however large u is."""
    return call("peak", height, u, rate)


def capped(value: Expr, cap: Expr, provided: Iterable[Expr]) -> Expr:
    """A value that is at most the cap wherever all of `provided` are at least 0.

    Unlike a minimum it has no kink. The roots leave it undefined wherever the cap may not hold.
    """
    return call("capped", value, cap, sum((each ** fmpq(1, 2) for each in provided), ZERO))


@dataclass(frozen=True)
class Function:
    interval: Callable[..., Interval]
    batch: Callable[..., Batch]
    # Given first whether the result must be non-finite unless the function is analytic there.
    complex: Callable[..., acb] | None = None
    # Given the node, its arguments and their derivatives. At a kink, it encloses every slope.
    derivative: Callable[..., Expr] | None = None
    needs_positive: int | None = None  # the argument that it is smooth only for, if positive


def _scipy(name: str) -> Callable[..., Floats]:
    return getattr(importlib.import_module("scipy.special"), name)  # type: ignore[no-any-return]


def _monotone(
    on_balls: Callable[[Any], Any],
    on_floats: Callable[[Floats], Floats],
    image: Interval,
    rising: bool = True,
) -> tuple[Callable[[Interval], Interval], Callable[[Batch], Batch]]:
    return (
        lambda x: x.monotone(on_balls, image, rising),
        lambda x: x.monotone(on_floats, SPECIAL_MARGIN, rising, bool(image.lower >= 0)),
    )


def _ball_sigmoid(x: Any) -> Any:
    return 1 / (1 + (-x).exp())


def _ball_normal_cdf(x: Any) -> Any:
    return (-x / arb(2).sqrt()).erfc() / 2


def _ball_hazard(x: arb) -> arb:
    return (-x * x / 2).exp() / (2 * arb.pi()).sqrt() / _ball_normal_cdf(x)  # type: ignore[no-any-return]


def _complex_maximum(analytic: bool, a: acb, b: acb) -> acb:
    if a.real > b.real or b.real > a.real:
        return a if a.real > b.real else b
    return NOT_ANALYTIC if analytic else acb(a.real.max(b.real), a.imag.union(b.imag))


def _interval_log_add_exp(a: Interval, b: Interval) -> Interval:
    return (a.exp() + b.exp()).log()


def _batch_log_add_exp(a: Batch, b: Batch) -> Batch:
    # The result can be near 0 while its parts are not, so the margin has an absolute share.
    lower = np.logaddexp(a.lower, b.lower) - ELEMENTARY_MARGIN
    return outward(lower, np.logaddexp(a.upper, b.upper) + ELEMENTARY_MARGIN, ELEMENTARY_MARGIN)


def _interval_peak(height: Interval, u: Interval, rate: Interval) -> Interval:
    u = u.clamp(NONNEGATIVE)
    plain = height * u.log() - rate * u
    if not rate.lower > 0:
        return plain
    least_rate = Interval(rate.lower, rate.lower)
    summit = (height / least_rate).clamp(u)
    return Interval(plain.lower, (height * summit.log() - least_rate * summit).upper)


def _batch_peak(height: Batch, u: Batch, rate: Batch) -> Batch:
    u = u.positive_part()
    plain = height * u.log() - rate * u
    least_rate = Batch(rate.lower, rate.lower)
    free = height * least_rate.power(fmpq(-1))
    summit = Batch(np.clip(free.lower, u.lower, u.upper), np.clip(free.upper, u.lower, u.upper))
    top = (height * summit.log() - least_rate * summit).upper
    return Batch(plain.lower, np.where(rate.lower > 0, top, plain.upper))


def _derivative_of_peak(
    _: Expr, height: Expr, u: Expr, rate: Expr, __: Expr, du: Expr, drate: Expr
) -> Expr:
    return height * (du / u) - rate * du - drate * u


# log Γ falls until a point between these two, and is never below the third.
_GAMMA_TURN, _LOG_GAMMA_FLOOR = (1.46163214, 1.46163215), -0.12148629053585


def _interval_log_gamma(x: Interval) -> Interval:
    x = x.clamp(NONNEGATIVE)
    falling, rising = (x.monotone(arb.lgamma, REALS, rises) for rises in (False, True))
    if x.upper <= _GAMMA_TURN[0] or x.lower >= _GAMMA_TURN[1]:
        return falling if x.upper <= _GAMMA_TURN[0] else rising
    return Interval(arb(_LOG_GAMMA_FLOOR), max(falling.upper, rising.upper))


def _batch_log_gamma(x: Batch) -> Batch:
    x = x.positive_part()
    left, right = _scipy("gammaln")(x.lower), _scipy("gammaln")(x.upper)
    turns = (x.upper > _GAMMA_TURN[0]) & (x.lower < _GAMMA_TURN[1])
    # SciPy overflows at subnormal arguments, where the true value is above 700.
    ends = np.minimum(*(np.where(np.isinf(end), 700.0, end) for end in (left, right)))
    lower = np.where(turns, _LOG_GAMMA_FLOOR, ends) - SPECIAL_MARGIN
    return outward(lower, np.maximum(left, right) + SPECIAL_MARGIN, SPECIAL_MARGIN)


def _batch_digamma(x: Batch) -> Batch:
    x = x.positive_part()
    upper = _scipy("digamma")(x.upper) + SPECIAL_MARGIN
    return outward(_scipy("digamma")(x.lower) - SPECIAL_MARGIN, upper, SPECIAL_MARGIN)


def _interval_step(x: Interval) -> Interval:
    return intervals.ONE if x.lower > 0 else intervals.ZERO if x.upper < 0 else UNIT


def _batch_spike(x: Batch) -> Batch:
    size = np.where((x.lower > 0) | (x.upper < 0), 0.0, np.inf)
    return Batch(-size, size)


_trigamma_interval, _trigamma_batch = _monotone(
    lambda x: arb(2).zeta(x), lambda x: _scipy("zeta")(2.0, x), NONNEGATIVE, rising=False
)

FUNCTIONS: dict[str, Function] = {
    "pi": Function(
        lambda: Interval.around(arb.pi()), lambda: Batch.repeat(Interval.around(arb.pi()))
    ),
    "exp": Function(Interval.exp, Batch.exp, lambda _, x: x.exp(), lambda f, x, dx: f * dx),
    "log": Function(
        Interval.log,
        Batch.log,
        lambda analytic, x: x.log(analytic=analytic),
        lambda f, x, dx: dx / x,
        needs_positive=0,
    ),
    "sigmoid": Function(
        *_monotone(_ball_sigmoid, lambda x: 1 / (1 + np.exp(-x)), UNIT),
        lambda _, x: _ball_sigmoid(x),
        lambda f, x, dx: f * sigmoid(-x) * dx,
    ),
    "log_add_exp": Function(
        _interval_log_add_exp,
        _batch_log_add_exp,
        lambda analytic, a, b: b + (1 + (a - b).exp()).log(analytic=analytic),
        lambda f, a, b, da, db: (
            sigmoid(b - a) * db if da is ZERO else db + sigmoid(a - b) * (da - db)
        ),
    ),
    "peak": Function(
        _interval_peak,
        _batch_peak,
        lambda analytic, height, u, rate: height * u.log(analytic=analytic) - rate * u,
        _derivative_of_peak,
        needs_positive=1,
    ),
    "capped": Function(
        lambda value, cap, _: -(-value).maximum(-cap),
        lambda value, cap, _: -(-value).maximum(-cap),
        lambda _, value, cap, roots: value,
        lambda f, value, cap, roots, slope, *_: slope,
    ),
    "max": Function(
        Interval.maximum,
        Batch.maximum,
        _complex_maximum,
        lambda f, a, b, da, db: db + call("step", a - b) * (da - db),
    ),
    "abs": Function(
        Interval.__abs__,
        Batch.__abs__,
        lambda analytic, x: _complex_maximum(analytic, x, -x),
        lambda f, x, dx: (call("step", x) * 2 - 1) * dx,
    ),
    "step": Function(
        _interval_step,
        lambda x: Batch(1.0 * (x.lower > 0), 1.0 * (x.upper >= 0), True),
        derivative=lambda f, x, dx: call("spike", x) * dx,
    ),
    "spike": Function(
        lambda x: intervals.ZERO if x.lower > 0 or x.upper < 0 else REALS, _batch_spike
    ),
    "normal_cdf": Function(
        *_monotone(_ball_normal_cdf, lambda x: _scipy("ndtr")(x), UNIT),
        lambda _, x: _ball_normal_cdf(x),
        lambda f, x, dx: exp(x**2 * fmpq(-1, 2)) / SQRT_TWO_PI * dx,
    ),
    "log_normal_cdf": Function(
        *_monotone(
            lambda x: _ball_normal_cdf(x).log(), lambda x: _scipy("log_ndtr")(x), -NONNEGATIVE
        ),
        lambda analytic, x: _ball_normal_cdf(x).log(analytic=analytic),
        lambda f, x, dx: call("normal_hazard", x) * dx,
    ),
    "normal_hazard": Function(  # the density over the CDF
        *_monotone(
            _ball_hazard,
            lambda x: math.sqrt(2 / math.pi) / _scipy("erfcx")(-x / math.sqrt(2)),
            NONNEGATIVE,
            rising=False,
        ),
        derivative=lambda f, x, dx: -f * (x + f) * dx,
    ),
    "log_gamma": Function(
        _interval_log_gamma,
        _batch_log_gamma,
        lambda _, x: x.lgamma() if x.real > 0 else NOT_ANALYTIC,
        lambda f, x, dx: call("digamma", x) * dx,
        needs_positive=0,
    ),
    "digamma": Function(
        lambda x: x.clamp(NONNEGATIVE).monotone(arb.digamma, REALS, rising=True),
        _batch_digamma,
        derivative=lambda f, x, dx: call("trigamma", x) * dx,
    ),
    "trigamma": Function(
        lambda x: _trigamma_interval(x.clamp(NONNEGATIVE)),
        lambda x: _trigamma_batch(x.positive_part()),
    ),
}
