"""Samples as people have them, brought into one form."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

import numpy as np
from numpy.typing import NDArray

from surebound.errors import DataError, UsageError
from surebound.samplers.simulation import Simulation
from surebound.tables import arrays
from surebound.tables.files import read_table
from surebound.tables.table import Table

Floats = NDArray[np.float64]

_CHAIN = {"chain", ".chain", "chain__", "chain_id"}
_WEIGHT = {"weight", "weights", ".weight"}
_LOG_WEIGHT = {"log_weight", "log_weights", ".log_weight", "logweight", "log weight", "log_w"}


@dataclass(frozen=True, eq=False)
class Draws:
    """Chain after chain, each in the order drawn. Draws of weight 0 are left out."""

    values: Floats
    weights: Floats  # add up to 1
    chain_lengths: tuple[int, ...]
    origin: str
    capped: int = 0  # runs that a simulation gave up

    def chains(self) -> Iterator[tuple[Floats, Floats]]:
        """The values and the weights of each chain."""
        cuts = np.cumsum(self.chain_lengths)[:-1]
        return zip(np.split(self.values, cuts), np.split(self.weights, cuts), strict=True)


@dataclass(frozen=True)
class _Part:
    """One file or array."""

    values: Floats
    log_weights: Floats
    chains: NDArray[np.intp]
    origin: str
    capped: int


def gather(
    samples: Any, *, weights: Any = None, log_weights: Any = None, column: str | int | None = None
) -> Draws:
    """Reads and validates the arguments of `check`."""
    if weights is not None and log_weights is not None:
        raise UsageError("give weights or log_weights, not both")
    if isinstance(samples, Draws):
        return samples
    given = weights if log_weights is None else log_weights
    by_column = given is None or given is False or isinstance(given, str)
    parts = [
        _read_part(table, column, given if by_column else False, log_weights is not None)
        for table in _tables(samples, has_columns=column is not None)
    ]
    values = np.concatenate([part.values for part in parts])
    logs = np.concatenate([part.log_weights for part in parts])
    origin = " and ".join(dict.fromkeys(part.origin for part in parts))
    if not by_column:
        logs = _given_log_weights(given, len(values), is_log=log_weights is not None)
        origin += ", with the weights given"

    kept = logs > -np.inf
    if not kept.any():
        raise DataError(f"{origin}: every draw has weight 0")
    firsts = np.cumsum([0, *(part.chains.max() + 1 for part in parts)])
    chains = np.concatenate([part.chains + firsts[i] for i, part in enumerate(parts)])[kept]
    order = np.argsort(chains, kind="stable")
    with np.errstate(over="ignore"):
        scaled = np.exp(logs[kept][order] - logs.max())
    lengths = tuple(int(length) for length in np.bincount(chains) if length)
    capped = sum(part.capped for part in parts)
    return Draws(values[kept][order], scaled / scaled.sum(), lengths, origin, capped)


def _tables(samples: Any, *, has_columns: bool) -> list[Table]:
    if isinstance(samples, Iterator):
        samples = list(samples)
    if isinstance(samples, list | tuple) and samples and _holds_chains(samples):
        return [
            _table(item, f"chain {i + 1}", has_columns=has_columns)
            for i, item in enumerate(samples)
        ]
    return [_table(samples, "the input", has_columns=has_columns)]


def _holds_chains(items: Sequence[Any]) -> bool:
    """As opposed to numbers, or to rows such as `[[0.3], [0.1]]`."""
    first = items[0]
    if isinstance(first, str | PurePath | Mapping | Simulation):
        return True
    if not (isinstance(first, list | tuple) or getattr(first, "ndim", False)):
        return False
    return len(first) >= min(len(items), 20)


def _table(source: Any, name: str, *, has_columns: bool) -> Table:
    if isinstance(source, str | os.PathLike):
        return read_table(source, has_columns=has_columns)
    if isinstance(source, Simulation):
        if not len(source.values):
            raise DataError("the simulation has no run that ended with a positive weight")
        columns = {"value": source.values, "log_weight": source.log_weights}
        table = arrays.from_variables("the simulation", columns)
        table.comments = [f"capped: {source.capped}"]
        return table
    source = getattr(source, "posterior", source)  # ArviZ
    if hasattr(source, "dims") and hasattr(source, "ndim"):  # one of its variables
        source = source.to_dataset(name=source.name or "value")
    if hasattr(source, "data_vars"):
        return arrays.from_dataset(name, source)
    if isinstance(source, Mapping) or hasattr(source, "columns"):
        keys = getattr(source, "columns", source)
        return arrays.from_variables(name, {key: source[key] for key in keys})
    return arrays.from_array(name, arrays.as_array(source, name), has_columns=has_columns)


def _read_part(table: Table, column: str | int | None, weights: Any, is_log: bool) -> _Part:
    """`weights` is a column's name, None to look for one, or False for no weights."""
    chain, linear, logarithmic = map(table.named, (_CHAIN, _WEIGHT, _LOG_WEIGHT))
    weight = table.choose(weights) if isinstance(weights, str) else None
    reserved = (chain, linear, logarithmic, weight) if len(table.numeric) > 1 else ()
    chosen = table.choose(column, besides=reserved)
    if weights is None:
        is_log = logarithmic is not None
        weight = logarithmic if is_log else linear

    shaped = table.floats(chosen)
    values = shaped.ravel()
    logs = np.zeros(len(values))
    origin = table.name if len(table.headers) == 1 else f"{table.title(chosen)} of {table.name}"
    if weight is not None and weight != chosen:
        logs = _log_weights(table, weight, len(values), is_log=is_log)
        origin += f", weighted by {table.title(weight)}"
    _refuse(table, chosen, np.isnan(values), "holds NaN or a missing value")
    _refuse(table, chosen, np.isinf(values), "holds an infinite value")

    chains = np.arange(len(values)) // shaped.shape[-1]
    if chain is not None and chain != chosen and len(labels := table.labels(chain)) == len(values):
        numbers = {label: number for number, label in enumerate(dict.fromkeys(labels))}
        chains = np.array([numbers[label] for label in labels])
    notes = (re.fullmatch(r"capped: ([0-9]{1,18})", comment) for comment in table.comments)
    return _Part(values, logs, chains, origin, sum(int(note[1]) for note in notes if note))


def _given_log_weights(given: Any, count: int, *, is_log: bool) -> Floats:
    name = "log_weights" if is_log else "weights"
    if isinstance(given, list | tuple) and given and _holds_chains(given):
        given = np.concatenate([arrays.as_array(chain, name).ravel() for chain in given])
    table = arrays.from_array(name, arrays.as_array(given, name).ravel())
    return _log_weights(table, 0, count, is_log=is_log)


def _log_weights(table: Table, column: int, count: int, *, is_log: bool) -> Floats:
    weights: Floats = table.floats(column).ravel()
    if len(weights) != count:
        raise DataError(f"{table.name}: there are {len(weights):,} weights for {count:,} draws")
    _refuse(table, column, np.isnan(weights), "holds NaN or a missing value")
    _refuse(table, column, weights == np.inf, "holds an infinite weight")
    if is_log:
        return weights
    _refuse(table, column, weights < 0, "holds a negative weight; are these log weights?")
    with np.errstate(divide="ignore"):
        return np.log(weights)


def _refuse(table: Table, column: int, faulty: NDArray[np.bool_], problem: str) -> None:
    if faulty.any():
        others = int(faulty.sum()) - 1
        raise table.fault(
            column, int(faulty.argmax()), problem + (f" ({others:,} more follow)" if others else "")
        )
