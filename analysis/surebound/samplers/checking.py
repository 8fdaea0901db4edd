"""Is a sampler right? Its frequencies against the guaranteed bounds."""

from __future__ import annotations

import math
from numbers import Real
from typing import Any

import numpy as np

import surebound
from surebound.errors import UsageError
from surebound.language.model import Model
from surebound.result import Result
from surebound.samplers.draws import Draws, gather
from surebound.samplers.ranges import ranges_of
from surebound.samplers.verdict import Check


def check(
    result_or_model: Result | Model,
    samples: Any,
    *,
    weights: Any = None,
    log_weights: Any = None,
    column: str | int | None = None,
    alpha: float = 0.001,
) -> Check:
    """Say whether samples are refuted by guaranteed bounds, consistent with them, or too weak.

    `samples` is an array of shape (draws,) or (chains, draws), a file's path, a `Simulation`, a
    dictionary or data frame, ArviZ's data, or a list of any of these with one for each chain.
    Keep draws in the order drawn. `column` is a name, or a position counted from 1.

    `weights` or `log_weights` is an array or a column's name. A column called `weight` or
    `log_weight` is used unasked, unless `weights` is False.

    A right sampler is refuted with probability about `alpha` at most. A model is analysed first,
    as tightly as the draws call for.
    """
    if not isinstance(result_or_model, Result | Model):
        raise UsageError(
            f"check needs a model or the result of analyse, not {type(result_or_model).__name__}"
        )
    if not (isinstance(alpha, Real) and 1e-30 <= float(alpha) < 1):
        raise UsageError(f"alpha must lie between 1e-30 and 1, not {alpha!r}")
    draws = gather(samples, weights=weights, log_weights=log_weights, column=column)
    if isinstance(result_or_model, Model):
        result = surebound.analyse(result_or_model, tolerance=tolerance_for(draws))
    else:
        result = result_or_model

    from surebound.samplers.judging import Comparison  # SciPy is slow to import

    comparison = Comparison(draws, ranges_of(result), float(alpha))
    verdict, reason = comparison.judge()
    return Check(
        verdict=verdict,
        reason=reason,
        alpha=float(alpha),
        origin=draws.origin,
        draws=len(draws.values),
        chains=len(draws.chain_lengths),
        effective_draws=comparison.frequencies.effective_draws,
        bins=tuple(map(comparison.describe, range(1, len(result.bins) + 1))),
        faults=tuple(map(comparison.describe, comparison.faults)) if verdict == "refuted" else (),
        result=result,
    )


def tolerance_for(draws: Draws) -> float:
    """A gap that is small beside the draws' own noise."""
    return min(0.01, 0.3 * math.sqrt(np.sum(draws.weights**2)))
