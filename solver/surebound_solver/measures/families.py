"""The standard distributions that are not piecewise polynomial."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from flint import arb, fmpq

from surebound_solver.effort import checkpoint
from surebound_solver.expressions.evaluation import enclose_constant
from surebound_solver.expressions.functions import (
    SQRT_TWO_PI,
    exp,
    gamma_function,
    normal_cdf,
    power,
)
from surebound_solver.expressions.graph import ONE, ZERO, Expr, call, product, variables_of
from surebound_solver.numbers.interval import UNIT, Interval

_LARGE_SHAPE = 100


def normal_density(x: Expr, mean: Expr, sd: Expr) -> Expr:
    square = product([(x - mean, fmpq(2)), (sd, fmpq(-2))])
    return product([(exp(square * fmpq(-1, 2)), fmpq(1)), (sd, fmpq(-1)), (SQRT_TWO_PI, fmpq(-1))])


def gamma_density(x: Expr, shape: Expr, rate: Expr) -> Expr:
    return power(rate, shape) * power(x, shape - 1) * exp(-rate * x) / gamma_function(shape)


def beta_density(x: Expr, a: Expr, b: Expr) -> Expr:
    scale = gamma_function(a + b) / gamma_function(a) / gamma_function(b)
    return scale * power(x, a - 1) * power(1 - x, b - 1)


def normal_probability(lower: Expr, upper: Expr) -> Expr:
    """That a standard normal lies between two ends, from the tail that does not cancel."""
    if not lower.variables and enclose_constant(lower).lower > 0:
        return normal_cdf(-lower) - normal_cdf(-upper)
    return normal_cdf(upper) - normal_cdf(lower)


def truncated_normal_density(x: Expr, mean: Expr, sd: Expr, left: Expr, right: Expr) -> Expr:
    a, b = (left - mean) / sd, (right - mean) / sd
    if not a.variables | b.variables:
        return normal_density(x, mean, sd) / normal_probability(a, b)
    # The same probability as a product, which cancels in neither tail.
    low, not_low, high, not_high = (call("log_normal_cdf", end) for end in (a, -a, b, -b))
    inside = normal_cdf(b) * normal_cdf(-a) * (1 - exp(low - not_low - high + not_high))
    return normal_density(x, mean, sd) / inside


@dataclass(frozen=True, eq=False)
class Family:
    name: str
    support: tuple[fmpq | None, fmpq | None]
    density: Callable[..., Expr]
    # P(X <= x) and P(X > x), on balls, for x inside the support.
    below: Callable[..., arb]
    above: Callable[..., arb]
    # For each parameter, whether raising it moves mass to the right. The normal's is constant.
    shifts_right: tuple[bool, ...]
    spread: Callable[..., arb]  # a typical size of the values

    def __reduce__(self) -> str:
        return self.name


def _gamma_below(x: arb, shape: arb) -> arb:
    if shape < _LARGE_SHAPE:
        return x.gamma_lower(shape, regularized=1)
    # Here Arb's lower function can take seconds. Its series lies below a geometric one.
    by_complement = 1 - x.gamma_upper(shape, regularized=1)
    if not x < shape:
        return by_complement
    first = (shape * x.log() - x - (shape + 1).lgamma()).exp()
    by_series = first.union(first * (shape + 1) / (shape + 1 - x))
    return by_complement if by_complement.rad() < by_series.rad() else by_series


NORMAL = Family(
    "NORMAL",
    (None, None),
    lambda x, variance: normal_density(x, ZERO, variance ** fmpq(1, 2)),
    lambda x, variance: (-x / (2 * variance).sqrt()).erfc() / 2,
    lambda x, variance: (x / (2 * variance).sqrt()).erfc() / 2,
    (True,),
    lambda variance: variance.sqrt(),
)
GAMMA = Family(
    "GAMMA",
    (fmpq(0), None),
    lambda x, shape: gamma_density(x, shape, ONE),
    _gamma_below,
    lambda x, shape: x.gamma_upper(shape, regularized=1),
    (True,),
    lambda shape: shape + 1,
)
BETA = Family(
    "BETA",
    (fmpq(0), fmpq(1)),
    beta_density,
    lambda x, a, b: x.beta_lower(a, b, regularized=1),
    lambda x, a, b: (1 - x).beta_lower(b, a, regularized=1),
    (True, False),
    lambda a, b: arb(1),
)


@dataclass(frozen=True)
class Draw:
    """A variable from a family, kept only between `lower` and `upper` and not renormalised."""

    family: Family
    parameters: tuple[Expr, ...]
    lower: fmpq | None
    upper: fmpq | None

    @staticmethod
    def of(family: Family, *parameters: Expr) -> Draw:
        return Draw(family, parameters, *family.support)

    @property
    def parents(self) -> int:
        return variables_of(self.parameters)

    @property
    def is_restricted(self) -> bool:
        return (self.lower, self.upper) != self.family.support

    @property
    def range(self) -> Interval:
        return Interval.between(self.lower, self.upper)

    def density(self, x: Expr) -> Expr:
        return self.family.density(x, *self.parameters)

    def restricted(self, lower: fmpq | None, upper: fmpq | None) -> Draw | None:
        lower = max((end for end in (lower, self.lower) if end is not None), default=None)
        upper = min((end for end in (upper, self.upper) if end is not None), default=None)
        if lower is not None and upper is not None and lower >= upper:
            return None
        return replace(self, lower=lower, upper=upper)

    def spread(self) -> float:
        if self.parents:
            return 1.0
        size = self.family.spread(*(enclose_constant(p).ball() for p in self.parameters))
        return min(max(float(size), 1e-300), 1e300) if size.is_finite() else 1.0

    def core(self, lower: fmpq | None, upper: fmpq | None, share: fmpq) -> tuple[fmpq, fmpq]:
        """Finite ends within these, with at most that share of the mass beyond each."""
        step = fmpq(2) ** math.floor(math.log2(self.spread()))
        negligible = self.mass(lower, upper).upper * share
        anchor = next((end for end in (lower, upper) if end is not None), fmpq(0))
        if lower is None:
            lower = min(anchor, fmpq(0)) - step
            while self.mass(None, lower).upper > negligible:
                checkpoint()
                lower -= step
        if upper is None:
            upper = max(anchor, fmpq(0)) + step
            while self.mass(upper, None).upper > negligible:
                checkpoint()
                upper += step
        return lower, upper

    def mass(self, lower: fmpq | float | None, upper: fmpq | float | None) -> Interval:
        """The probability between two points of the support, for constant parameters."""
        given = [enclose_constant(parameter) for parameter in self.parameters]
        return probability(self.family, given, lower, upper)


def probability(
    family: Family,
    parameters: Sequence[Interval],
    lower: fmpq | float | None,
    upper: fmpq | float | None,
) -> Interval:
    """Encloses P(lower < X < upper) for all these parameters. `None` is no end."""
    everything, nothing = Interval.of(1), Interval.of(0)
    least, greatest = family.support

    def sides(point: fmpq | float) -> tuple[Interval, Interval]:
        x = arb(point)
        if least is not None and x <= least:
            return nothing, everything
        if greatest is not None and x >= greatest:
            return everything, nothing
        return _tails(family, parameters, x)

    below_lower, above_lower = (nothing, everything) if lower is None else sides(lower)
    below_upper, above_upper = (everything, nothing) if upper is None else sides(upper)
    return (below_upper - below_lower).clamp((above_lower - above_upper).clamp(UNIT))


def _tails(family: Family, parameters: Sequence[Interval], x: arb) -> tuple[Interval, Interval]:
    def enclosure(function: Callable[..., arb], given: list[Any]) -> Interval:
        checkpoint()
        usable = all(value.is_finite() and value > 0 for value in given)
        return Interval.around(function(x, *given)).clamp(UNIT) if usable else UNIT

    pairs = list(zip(parameters, family.shifts_right, strict=True))
    corners = [[p.lower if right else p.upper for p, right in pairs]]
    if any(p.lower != p.upper for p in parameters):
        corners.append([p.upper if right else p.lower for p, right in pairs])
    below = [enclosure(family.below, corner) for corner in corners]
    above = [enclosure(family.above, corner) for corner in corners]
    return below[0].hull(below[-1]), above[0].hull(above[-1])
