"""Short polynomials that follow a function on an interval, and proofs that they do."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache

from flint import acb, arb, arb_mat, fmpq, fmpq_poly, fmpz_poly

from surebound_solver.numbers.interval import binary_exponent, is_moderate, to_rational

MAX_DEGREE = 14
_NODES = 48  # less one
# The Bernstein ellipse of parameter 5/2 has half-axes 29/20 and 21/20.
_RHO, _ELLIPSE_BOX = fmpq(5, 2), (1.46, 1.06)
_KEPT_BITS = 70


@lru_cache(maxsize=4)
def _transform(order: int) -> tuple[list[arb], arb_mat]:
    """The extreme points of a Chebyshev polynomial, and the map from values to coefficients."""

    def half_at_ends(k: int) -> fmpq:
        return fmpq(1, 2) if k in (0, order) else fmpq(1)

    steps = range(order + 1)
    rows = [
        [
            arb.cos_pi_fmpq(fmpq(j * k, order)) * half_at_ends(j) * half_at_ends(k) * 2 / order
            for j in steps
        ]
        for k in steps
    ]
    return [arb.cos_pi_fmpq(fmpq(j, order)) for j in steps], arb_mat(rows)


def _coefficients(function: Callable[[arb], arb], order: int) -> list[arb]:
    nodes, matrix = _transform(order)
    return list((matrix * arb_mat([[function(node)] for node in nodes])).entries())


def _rounded(coefficients: list[arb], lower: fmpq, upper: fmpq) -> tuple[fmpq_poly, arb]:
    """A Chebyshev series on [lower, upper] with short coefficients, and what rounding cost."""
    unit = arb((1, binary_exponent(coefficients[0]) - _KEPT_BITS))
    total, error = fmpq_poly(), arb(0)
    for degree, coefficient in enumerate(coefficients):
        short = (coefficient / unit).mid().floor() * unit
        total += fmpq_poly(fmpz_poly.chebyshev_t(degree)) * to_rational(short)
        error += abs(coefficient - short.mid())
    return total(fmpq_poly([-(lower + upper), 2]) / (upper - lower)), error


def guess(function: Callable[[fmpq], fmpq], lower: fmpq, upper: fmpq) -> fmpq_poly | None:
    """An interpolant, with no claim on its error."""
    middle, half = (lower + upper) / 2, (upper - lower) / 2

    def at(node: arb) -> arb:  # kept off the ends, where the function may jump
        return arb(function(middle + half * to_rational(node) * (1 - fmpq(1, 1 << 60))))

    coefficients = _coefficients(at, MAX_DEGREE)
    usable = coefficients[0] > 0 and is_moderate(coefficients[0])
    return _rounded(coefficients, lower, upper)[0] if usable else None


def fit(
    function: Callable[[acb, bool], acb], lower: fmpq, upper: fmpq, accuracy: fmpq
) -> fmpq_poly | None:
    """A polynomial q with `|function - q| <= accuracy * q` on the interval, if one is found."""
    middle, half = acb((lower + upper) / 2), acb((upper - lower) / 2)
    box = acb(*(arb(0, radius) for radius in _ELLIPSE_BOX))
    ceiling = abs(function(middle + half * box, True))
    if not ceiling.is_finite():
        return None
    coefficients = _coefficients(lambda t: function(middle + half * t, False).real, _NODES)
    if not (coefficients[0] > 0 and is_moderate(coefficients[0])):
        return None
    # The error of interpolation at these nodes, for a function analytic within the ellipse.
    error = ceiling.upper() * 4 / (_RHO**_NODES * (_RHO - 1))
    ends = min(function(middle + half * side, False).real.lower() for side in (-1, 1))
    while len(coefficients) > MAX_DEGREE + 1 or (
        len(coefficients) > 1 and error + abs(coefficients[-1]) < ends * accuracy / 4
    ):
        error += abs(coefficients.pop())
    polynomial, rounding = _rounded(coefficients, lower, upper)
    error = (error + rounding).upper()
    if is_moderate(error) and is_nonnegative(
        polynomial * accuracy - to_rational(error), lower, upper
    ):
        return polynomial
    return None


def is_nonnegative(polynomial: fmpq_poly, lower: fmpq, upper: fmpq) -> bool:
    """Whether its Bernstein coefficients prove that it is at least 0 on the interval."""
    on_unit = polynomial(fmpq_poly([lower, upper - lower])).numer()
    on_half_line = fmpz_poly(on_unit.coeffs()[::-1])(fmpz_poly([1, 1]))
    return all(coefficient >= 0 for coefficient in on_half_line.coeffs())


def simplest_between(lower: fmpq, upper: fmpq) -> fmpq:
    """A binary fraction with few digits near the middle, so that cuts tend to coincide."""
    step = fmpq(2) ** binary_exponent(arb(upper - lower))
    margin = (upper - lower) / 4
    while (point := ((lower + margin) / step).ceil() * step) > upper - margin:
        step /= 2
    return point
