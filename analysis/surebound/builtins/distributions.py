"""The distributions."""

from __future__ import annotations

import importlib
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from surebound.builtins import draws
from surebound.builtins.domain import Builtin, Domain, is_whole
from surebound_solver.expressions.functions import (
    exp,
    gamma_function,
    log,
    minimum,
    peak,
)
from surebound_solver.expressions.graph import ONE, ZERO, Expr, ordered
from surebound_solver.measures.families import (
    beta_density,
    gamma_density,
    normal_density,
    truncated_normal_density,
)
from surebound_solver.measures.measure import Measure


@dataclass(frozen=True, kw_only=True, eq=False)
class Distribution(Builtin):
    # On expressions, for valid parameters:
    support: Callable[..., tuple[Expr | None, Expr | None]]  # its least and greatest value
    density: Callable[..., Expr]  # at a point of the support; the mass, if discrete
    draw: Callable[..., tuple[Measure | None, Expr]] | None = None  # if continuous
    tail: Callable[..., Expr] = lambda *_: ONE  # if discrete: at least P(value >= k)
    # The density goes as this power of the distance to each end of the support. Unless the power
    # is 0, the density at the end itself is 0 by convention.
    end_powers: Callable[..., tuple[Expr, Expr]] = lambda *_: (ZERO, ZERO)
    # On arrays of floats, for simulation:
    sample: Callable[..., Any]
    log_density: Callable[..., Any]

    @property
    def discrete(self) -> bool:
        return self.draw is None


def _special() -> Any:
    return importlib.import_module("scipy.special")


def _within(inside: Any, log_density: Any) -> Any:
    return np.where(inside, log_density, -np.inf)


def _normal_log_density(x: Any, mean: Any, sd: Any) -> Any:
    return -0.5 * ((x - mean) / sd) ** 2 - np.log(sd) - 0.5 * math.log(2 * math.pi)


def _truncated_normal(mean: Any, sd: Any, left: Any, right: Any) -> dict[str, Any]:
    return {"a": (left - mean) / sd, "b": (right - mean) / sd, "loc": mean, "scale": sd}


def _truncnorm() -> Any:
    return importlib.import_module("scipy.stats").truncnorm


def _log_choose(n: Any, k: Any) -> Any:
    return -np.log(n + 1) - _special().betaln(n - k + 1, k + 1)


def _binomial_mass(k: Expr, n: Expr, p: Expr) -> Expr:
    ways = gamma_function(n + 1) / gamma_function(k + 1) / gamma_function(n - k + 1)
    return ways * p**k.offset * (1 - p) ** (n - k).offset


def _poisson_mass(k: Expr, rate: Expr) -> Expr:
    if k is not ZERO and rate.variables and any(n.op == "exp" for n in ordered([rate])):
        return exp(peak(k, rate, ONE)) / gamma_function(k + 1)
    return rate**k.offset * exp(-rate) / gamma_function(k + 1)


def _poisson_tail(k: Expr, rate: Expr) -> Expr:
    """Chernoff's bound, which is 1 from a rate of k on. A binomial of this mean obeys it too."""
    if rate is ZERO:
        return ZERO
    capped = minimum(rate, k)
    return exp(k - k * log(k) + peak(k, capped, ONE))


_TABLE = (
    Distribution(
        name="uniform",
        parameters=("a", "b"),
        meaning="Every real between a and b is equally likely.",
        requirement="a < b",
        domain=lambda a, b: Domain(positive=(b - a,)),
        is_defined=np.less,
        support=lambda a, b: (a, b),
        density=lambda x, a, b: (b - a) ** -1,
        draw=draws.uniform,
        sample=lambda rng, a, b: a + (b - a) * rng.random(np.broadcast(a, b).shape),
        log_density=lambda x, a, b: _within((a <= x) & (x <= b), -np.log(b - a)),
    ),
    Distribution(
        name="normal",
        parameters=("mean", "sd"),
        meaning="The normal distribution with this mean and standard deviation.",
        requirement="sd > 0",
        domain=lambda mean, sd: Domain(positive=(sd,)),
        is_defined=lambda mean, sd: np.greater(sd, 0),
        support=lambda mean, sd: (None, None),
        density=normal_density,
        draw=draws.normal,
        sample=lambda rng, mean, sd: rng.normal(mean, sd),
        log_density=_normal_log_density,
    ),
    Distribution(
        name="truncnormal",
        parameters=("mean", "sd", "left", "right"),
        meaning="The normal distribution, conditioned on lying between left and right.",
        requirement="sd > 0 and left < right",
        domain=lambda mean, sd, left, right: Domain(positive=(sd, right - left)),
        is_defined=lambda mean, sd, left, right: np.greater(sd, 0) & np.less(left, right),
        support=lambda mean, sd, left, right: (left, right),
        density=truncated_normal_density,
        draw=draws.truncated_normal,
        sample=lambda rng, *given: _truncnorm().ppf(
            rng.random(np.broadcast(*given).shape), **_truncated_normal(*given)
        ),
        log_density=lambda x, *given: _truncnorm().logpdf(x, **_truncated_normal(*given)),
    ),
    Distribution(
        name="beta",
        parameters=("a", "b"),
        meaning="The beta distribution on (0, 1), with mean a / (a + b).",
        requirement="a > 0 and b > 0",
        domain=lambda a, b: Domain(positive=(a, b)),
        is_defined=lambda a, b: np.greater(a, 0) & np.greater(b, 0),
        support=lambda a, b: (ZERO, ONE),
        end_powers=lambda a, b: (a - 1, b - 1),
        density=beta_density,
        draw=draws.beta,
        sample=lambda rng, a, b: rng.beta(a, b),
        log_density=lambda x, a, b: _within(
            ((x > 0) | ((x == 0) & (a == 1))) & ((x < 1) | ((x == 1) & (b == 1))),
            _special().xlogy(a - 1, x) + _special().xlog1py(b - 1, -x) - _special().betaln(a, b),
        ),
    ),
    Distribution(
        name="exponential",
        parameters=("rate",),
        meaning="The exponential distribution, with mean 1 / rate.",
        requirement="rate > 0",
        domain=lambda rate: Domain(positive=(rate,)),
        is_defined=lambda rate: np.greater(rate, 0),
        support=lambda rate: (ZERO, None),
        density=lambda x, rate: gamma_density(x, ONE, rate),
        draw=lambda measure, rate: draws.gamma(measure, ONE, rate),
        sample=lambda rng, rate: rng.exponential(1 / rate),
        log_density=lambda x, rate: _within(x >= 0, np.log(rate) - rate * x),
    ),
    Distribution(
        name="gamma",
        parameters=("shape", "rate"),
        meaning="The gamma distribution, with mean shape / rate.",
        requirement="shape > 0 and rate > 0",
        domain=lambda shape, rate: Domain(positive=(shape, rate)),
        is_defined=lambda shape, rate: np.greater(shape, 0) & np.greater(rate, 0),
        support=lambda shape, rate: (ZERO, None),
        end_powers=lambda shape, rate: (shape - 1, ZERO),
        density=gamma_density,
        draw=draws.gamma,
        sample=lambda rng, shape, rate: rng.gamma(shape, 1 / rate),
        log_density=lambda x, shape, rate: _within(
            (x > 0) | ((x == 0) & (shape == 1)),
            _special().xlogy(shape - 1, rate * x)
            - rate * x
            + np.log(rate)
            - _special().gammaln(shape),
        ),
    ),
    Distribution(
        name="bernoulli",
        parameters=("p",),
        meaning="1 with probability p, else 0.",
        requirement="0 <= p <= 1",
        domain=lambda p: Domain(nonnegative=(p, 1 - p)),
        is_defined=lambda p: np.greater_equal(p, 0) & np.less_equal(p, 1),
        support=lambda p: (ZERO, ONE),
        density=lambda k, p: p if k is ONE else 1 - p,
        sample=lambda rng, p: 1.0 * (rng.random(np.shape(p)) < p),
        log_density=lambda x, p: _within((x == 0) | (x == 1), np.log(np.where(x == 1, p, 1 - p))),
    ),
    Distribution(
        name="uniformint",
        parameters=("a", "b"),
        meaning="Every integer from a to b, both included, is equally likely.",
        requirement="integers a <= b",
        domain=lambda a, b: Domain(nonnegative=(b - a,), integer=(a, b)),
        is_defined=lambda a, b: is_whole(a) & is_whole(b) & np.less_equal(a, b),
        support=lambda a, b: (a, b),
        density=lambda k, a, b: (b - a + 1) ** -1,
        tail=lambda k, a, b: (b - k + 1) / (b - a + 1),
        sample=lambda rng, a, b: a + np.floor((b - a + 1) * rng.random(np.broadcast(a, b).shape)),
        log_density=lambda x, a, b: _within(is_whole(x) & (a <= x) & (x <= b), -np.log(b - a + 1)),
    ),
    Distribution(
        name="binomial",
        parameters=("n", "p"),
        meaning="The number of successes in n trials, each with probability p.",
        requirement="an integer n >= 0, and 0 <= p <= 1",
        domain=lambda n, p: Domain(nonnegative=(n, p, 1 - p), integer=(n,)),
        is_defined=lambda n, p: is_whole(n) & (n >= 0) & (p >= 0) & (p <= 1),
        support=lambda n, p: (ZERO, n),
        density=_binomial_mass,
        tail=lambda k, n, p: _poisson_tail(k, n * p),
        sample=lambda rng, n, p: 1.0 * rng.binomial(np.asarray(n).astype(np.int64), p),
        log_density=lambda x, n, p: _within(
            is_whole(x) & (x >= 0) & (x <= n),
            _log_choose(n, x) + _special().xlogy(x, p) + _special().xlog1py(n - x, -p),
        ),
    ),
    Distribution(
        name="geometric",
        parameters=("p",),
        meaning="The number of failures before the first success, which has probability p.",
        requirement="0 < p <= 1",
        domain=lambda p: Domain(positive=(p,), nonnegative=(1 - p,)),
        is_defined=lambda p: np.greater(p, 0) & np.less_equal(p, 1),
        support=lambda p: (ZERO, None),
        density=lambda k, p: p * (1 - p) ** k.offset,
        tail=lambda k, p: (1 - p) ** k.offset,
        sample=lambda rng, p: rng.geometric(p) - 1.0,
        log_density=lambda x, p: _within(
            is_whole(x) & (x >= 0), np.log(p) + _special().xlog1py(x, -p)
        ),
    ),
    Distribution(
        name="poisson",
        parameters=("rate",),
        meaning="The Poisson distribution: a count whose mean is rate.",
        requirement="rate >= 0",
        domain=lambda rate: Domain(nonnegative=(rate,)),
        is_defined=lambda rate: np.greater_equal(rate, 0),
        support=lambda rate: (ZERO, None),
        density=_poisson_mass,
        tail=_poisson_tail,
        sample=lambda rng, rate: 1.0 * rng.poisson(rate),
        log_density=lambda x, rate: _within(
            is_whole(x) & (x >= 0), _special().xlogy(x, rate) - rate - _special().gammaln(x + 1)
        ),
    ),
)

DISTRIBUTIONS = {distribution.name: distribution for distribution in _TABLE}
