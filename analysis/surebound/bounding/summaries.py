"""Bounds on the mean, the standard deviation and quantiles, from where each cell's mass can lie."""

from __future__ import annotations

import math

import numpy as np
from flint import fmpq

from surebound.bounding.ledger import Account
from surebound.bounding.moments import Moments
from surebound.bounding.posterior import Posterior
from surebound.result import Bounds, Quantile, Summary
from surebound_solver.integration.grid import Grid
from surebound_solver.numbers.batch import ROUNDING, Batch, outward
from surebound_solver.numbers.interval import NONNEGATIVE, Interval

_LEVELS = (fmpq(5, 100), fmpq(25, 100), fmpq(50, 100), fmpq(75, 100), fmpq(95, 100))


def summarise(account: Account, grid: Grid, conditioned: bool, moments: Moments | None) -> Summary:
    posterior = Posterior(account.tally, True, conditioned)
    lower, upper = posterior.of_groups(np.arange(grid.size))
    least = np.maximum(account.least, np.append(-np.inf, grid.edges.lower))
    greatest = np.minimum(account.greatest, np.append(grid.edges.upper, np.inf))
    occupied = (upper > 0) & (least <= greatest)
    if not occupied.any():
        return Summary()
    shares = Batch(lower[occupied], upper[occupied], True)
    values = Batch(least[occupied], greatest[occupied])
    with np.errstate(all="ignore"):
        mean, deviation = _moments(shares, values)
    if moments is not None and posterior.evidence.lower > 0:
        integrated = moments.mean_and_deviation(posterior.evidence)
        mean, deviation = mean.clamp(integrated[0]), deviation.clamp(integrated[1])
    cumulative = [side[occupied] for side in posterior.cumulative()]
    quantiles = []
    for level in _LEVELS:
        below, above = Interval.of(level).floats()
        first = np.argmax(np.append(cumulative[1][:-1] >= below, True))
        last = np.argmax(np.append(cumulative[0][:-1] >= above, True))
        quantiles.append(
            Quantile(float(level), float(values.lower[first]), float(values.upper[last]))
        )
    return Summary(Bounds(*mean.floats()), Bounds(*deviation.floats()), tuple(quantiles))


def _moments(shares: Batch, values: Batch) -> tuple[Interval, Interval]:
    # The shares add up to 1, so moments about a point near the mean feel their widths least.
    guesses = np.where(np.isfinite(values.lower + values.upper), values.lower + values.upper, 0) / 2
    guess = float(np.average(guesses, weights=shares.lower + shares.upper))
    centre = guess if math.isfinite(guess) else 0.0
    offsets = values - Batch(centre, centre)
    hull = Interval.between(float(values.lower.min()), float(values.upper.max()))
    shift = _total(shares * offsets).clamp(hull - Interval.of(centre))
    variance = _total(shares * offsets.power(fmpq(2))) - shift.power(fmpq(2))
    widest = Interval(NONNEGATIVE.lower, ((hull - hull) * Interval.of(0.5)).upper)
    return (shift + Interval.of(centre)).clamp(hull), variance.power(fmpq(1, 2)).clamp(widest)


def _total(terms: Batch) -> Interval:
    errors = [np.abs(side).sum() * len(side) * ROUNDING for side in (terms.lower, terms.upper)]
    total = outward(terms.lower.sum() - errors[0], terms.upper.sum() + errors[1], ROUNDING)
    return Interval.between(float(total.lower), float(total.upper))
