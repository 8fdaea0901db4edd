"""Likelihood weighting: run the program forward, and weigh each run by its scores."""

from __future__ import annotations

from numbers import Integral

import numpy as np

from surebound import trampoline
from surebound.errors import UsageError
from surebound.language.model import Model
from surebound.language.syntax import ListOf, walk
from surebound.samplers import reals
from surebound.samplers.batch import Batch, Floats
from surebound.samplers.interpreter import Interpreter
from surebound.samplers.simulation import Simulation
from surebound.samplers.values import Frame

_BASE_STEPS = 10_000
_STEPS_FOR_EACH_LIST_ITEM = 10
_MOST_STEPS = 2**62
_LARGEST_BATCH = 2**16  # its columns fit the cache
_STEPS_IN_A_BATCH = 25_000_000  # bounds the memory that pending calls hold


def simulate(
    model: Model, *, runs: int = 100_000, seed: int = 0, max_steps: int | None = None
) -> Simulation:
    """Independent weighted draws of a model's result. The same seed gives the same draws.

    A step is one call of a function with one argument. A run is given up, and counted as capped,
    after `max_steps`: by default 10,000, and 10 more for each item in the model's lists.
    """
    if not isinstance(model, Model):
        raise UsageError(f"simulate needs a model, not {type(model).__name__}")
    if max_steps is None:
        items = sum(len(node.items) for node in walk(model.program) if isinstance(node, ListOf))
        max_steps = _BASE_STEPS + _STEPS_FOR_EACH_LIST_ITEM * items
    runs, seed = _whole("runs", runs, least=1), _whole("seed", seed, least=0)
    max_steps = min(_whole("max_steps", max_steps, least=1), _MOST_STEPS)

    rng = np.random.default_rng(seed)
    draws = []
    done = steps = rejected = stuck = capped = 0
    while done < runs:
        # As if one more run had gone to the cap, so that the first batch is a cautious one.
        affordable = _STEPS_IN_A_BATCH * (done + 1) // (steps + max_steps)
        size = min(runs - done, _LARGEST_BATCH, max(affordable, 16))
        batch = Batch(size, max_steps)
        with np.errstate(all="ignore"):
            draws.append(_run(model, batch, rng))
        done, steps = done + size, steps + batch.total_steps
        rejected, stuck = rejected + batch.rejected, stuck + batch.stuck
        capped += batch.capped
    values, log_weights = map(np.concatenate, zip(*draws, strict=True))
    return Simulation(values, log_weights, runs, rejected, stuck, capped, max_steps, seed)


def _run(model: Model, batch: Batch, rng: np.random.Generator) -> tuple[Floats, Floats]:
    interpreter = Interpreter(batch, rng, model.source)
    value = trampoline.run(interpreter.evaluate(model.program, Frame({}, None)))
    if not len(batch.active):
        return np.empty(0), np.empty(0)
    values = reals.floats(reals.restrict(value, batch.active, batch))
    values = np.broadcast_to(values, len(batch.active))
    log_weights = batch.log_weights.take(batch.active)
    # After an overflow, floats may have no answer.
    is_sound = ~np.isnan(values) & np.isfinite(log_weights)
    if not batch.require(is_sound):
        values, log_weights = values[is_sound], log_weights[is_sound]
    return np.clip(values, np.finfo(float).min, np.finfo(float).max), log_weights


def _whole(name: str, value: float, *, least: int) -> int:
    is_whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if not is_whole or value < least:
        raise UsageError(f"{name} must be a whole number, at least {least}, not {value!r}")
    return int(value)
