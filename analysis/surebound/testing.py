"""Testing a sampler against guaranteed bounds, in pytest or any other framework."""

from __future__ import annotations

import os
from typing import Any

import surebound
from surebound.language.model import Model
from surebound.result import Result
from surebound.samplers.verdict import Check

__all__ = ["assert_samples_match"]


def assert_samples_match(
    model: Model | Result | str | os.PathLike[str],
    samples: Any,
    *,
    weights: Any = None,
    log_weights: Any = None,
    column: str | int | None = None,
    alpha: float = 0.001,
) -> Check:
    """Fail unless `surebound.check` calls the samples consistent; inconclusive fails too.

    `model` is a model, its path, or the result of analysing it.
    """
    __tracebackhide__ = True  # pytest then points at the caller
    target = surebound.load(model) if isinstance(model, str | os.PathLike) else model
    outcome = surebound.check(
        target, samples, weights=weights, log_weights=log_weights, column=column, alpha=alpha
    )
    if outcome.verdict != "consistent":
        raise AssertionError(f"checking the samples against {outcome.result.name}: {outcome}")
    return outcome
