"""Integrates out gamma and beta draws whose scores have the shape of their own density."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from flint import fmpq

from surebound_solver.expressions.algebra import is_almost_never_zero, over_common_denominator
from surebound_solver.expressions.functions import capped, log
from surebound_solver.expressions.graph import (
    ZERO,
    Expr,
    call,
    combination,
    product,
    variable,
    variables_of,
)
from surebound_solver.expressions.log_weights import logarithm
from surebound_solver.measures.families import BETA, GAMMA, Draw
from surebound_solver.measures.measure import Measure

_MAX_RISING_FACTORS = 16


def integrate_conjugate(measure: Measure, live: list[Expr]) -> Measure | None:
    """Integrates out one draw that occurs only in such scores. None if there is none."""
    held = variables_of([*live, *replace(measure, log_weight=ZERO).expressions()])
    for index, draw in measure.draws.items():
        if held >> index & 1 or draw.is_restricted or draw.family not in (GAMMA, BETA):
            continue
        expectation = _gamma_expectation if draw.family is GAMMA else _beta_expectation
        if (log_mean := expectation(measure, draw, variable(index))) is not None:
            others = (t for t in measure.log_weight.terms() if not t[0].variables >> index & 1)
            draws = {other: kept for other, kept in measure.draws.items() if other != index}
            return replace(measure, draws=draws).with_log_weight(combination(others) + log_mean)
    return None


def _gamma_expectation(measure: Measure, draw: Draw, x: Expr) -> Expr | None:
    """The log of the mean of x^k e^(-cx), which is Γ(a + k) / Γ(a) / (1 + c)^(a + k)."""
    if (found := _coefficients(measure, x, [log(x), -x])) is None:
        return None
    [shape], (power, rate) = draw.parameters, found
    log_rate = logarithm(over_common_denominator(rate + 1), measure.range_of)
    log_mean = _log_rising(measure, shape, power) - _times(shape + power, log_rate)
    if not _needs_cap(measure, [shape, power], log_mean):
        return log_mean
    if power.rational is None:
        return None  # there is no constant cap
    if power is ZERO:
        return capped(log_mean, ZERO, [shape, rate])
    if not is_almost_never_zero(rate, measure.range_of):
        return log_mean
    # (cx)^k e^(-cx) is greatest where cx = k.
    log_scale = logarithm(over_common_denominator(rate), measure.range_of) * power
    return capped(log_mean + log_scale, power * log(power) - power, [shape, rate]) - log_scale


def _beta_expectation(measure: Measure, draw: Draw, x: Expr) -> Expr | None:
    """The log of the mean of x^k (1 - x)^m, which is B(a + k, b + m) / B(a, b)."""
    if (found := _coefficients(measure, x, [log(x), log(1 - x)])) is None:
        return None
    (a, b), (k, m) = draw.parameters, found
    above = _log_rising(measure, a, k) + _log_rising(measure, b, m)
    log_mean = above - _log_rising(measure, a + b, k + m)
    if not _needs_cap(measure, [a, b, k, m], log_mean):
        return log_mean
    # x^k (1 - x)^m is greatest where x = k / (k + m).
    summit = k * log(k / (k + m)) + m * log(m / (k + m)) if k.rational and m.rational else ZERO
    return capped(log_mean, summit, [a, b, k, m])


def _needs_cap(measure: Measure, shapes: list[Expr], log_mean: Expr) -> bool:
    """Towards 0 and infinity, the terms in a random shape cancel, which intervals miss."""
    return bool(variables_of(shapes)) and not measure.range_of(log_mean).upper.is_finite()


def _coefficients(measure: Measure, x: Expr, statistics: Sequence[Expr]) -> list[Expr] | None:
    """Of each statistic in the log weight, if x occurs in no other way and none is negative."""
    signed = [next(iter(statistic.terms())) for statistic in statistics]
    parts: dict[Expr, list[tuple[Expr, fmpq]]] = {atom: [] for atom, _ in signed}
    for atom, weight in measure.log_weight.terms():
        if inside := [pair for pair in atom.factors() if pair[0].variables & x.variables]:
            if len(inside) > 1 or inside[0][1] != 1 or inside[0][0] not in parts:
                return None
            rest = product(pair for pair in atom.factors() if pair not in inside)
            parts[inside[0][0]].append((rest, weight))
    found = [combination(parts[atom]) * sign for atom, sign in signed]
    return found if all(measure.range_of(each).lower >= 0 for each in found) else None


def _log_rising(measure: Measure, start: Expr, count: Expr) -> Expr:
    """log Γ(start + count) - log Γ(start); as a sum where it can be, since that does not cancel."""
    steps = count.rational
    if steps is not None and steps.q == 1 and steps <= _MAX_RISING_FACTORS:
        factors = (logarithm(start + step, measure.range_of) for step in range(int(steps.p)))
        return combination((factor, fmpq(1)) for factor in factors)
    return call("log_gamma", start + count) - call("log_gamma", start)


def _times(factor: Expr, total: Expr) -> Expr:
    """Term by term, so that equal logarithms of different draws can cancel."""
    varying = factor - factor.offset
    terms = [(varying * atom, weight) for atom, weight in total.terms()]
    return combination([(total, factor.offset), (varying, total.offset), *terms])
