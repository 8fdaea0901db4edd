"""Saved results, read back. A verdict may rest on one, so nothing in it is taken on trust."""

from __future__ import annotations

import json
import math
import os
from itertools import pairwise
from typing import Any, TypeVar, get_args

from surebound.errors import UsageError
from surebound.language.model import Method
from surebound.report.files import StrPath
from surebound.report.json_format import VERSION
from surebound.result import (
    UNBOUNDED,
    Bin,
    Bounds,
    Event,
    ModelWarning,
    PathCounts,
    Quantile,
    Result,
    Summary,
    WarningKind,
)
from surebound.source import Span
from surebound.text import decode

T = TypeVar("T")

_MOST_BYTES = 64 * 2**20
_KINDS = {bool: "true or false", str: "text", list: "a list"}


def load_result(path: StrPath) -> Result:
    """Read what `surebound analyse --json` printed. Raises `UsageError` on anything else."""
    name = os.fspath(path)
    try:
        with open(path, "rb") as file:
            raw = file.read(_MOST_BYTES + 1)
    except OSError as error:
        raise UsageError(f"cannot read {name}: {str(error.strerror).lower()}") from error
    refusal = "not the output of `surebound analyse --json`"
    if len(raw) > _MOST_BYTES:
        raise UsageError(f"{name}: {refusal}: it is larger than {_MOST_BYTES >> 20} MiB")
    try:
        return from_json(json.loads(decode(raw)), name=name)
    except json.JSONDecodeError as error:
        place = f"{name}:{error.lineno}:{error.colno}"
        raise UsageError(f"{place}: {refusal}: {error.msg.lower()}") from error
    except (UsageError, ValueError, RecursionError) as error:
        raise UsageError(f"{name}: {refusal}: {error}") from error


def from_json(value: object, *, name: str = "<result>") -> Result:
    """The inverse of `to_json`. A key that may be left out gets the bounds that always hold."""
    saved = _Part(value, "")
    if (version := saved["version"].whole()) != VERSION:
        raise UsageError(f"its version is {version}, and this Surebound reads version {VERSION}")
    bins = _bins(saved["bins"])
    outside, log_evidence = saved["outside"].probability(), saved["log_evidence"].logarithm()
    beside = Bounds(0.0, outside.upper)
    log_masses = (Bounds(-math.inf, log_evidence.upper),) * (len(bins) + 1)
    if "log_masses" in saved:
        log_masses = tuple(each.logarithm() for each in saved["log_masses"].items())
        if len(log_masses) != len(bins) + 1:
            raise saved["log_masses"].fault("have an entry for each bin and one for outside")
    return Result(
        name=saved["name"].of(str) if "name" in saved else name,
        method=saved["method"].one_of(Method),
        conditioned=saved["conditioned"].of(bool),
        bins=bins,
        outside=outside,
        below=saved["below"].probability() if "below" in saved else beside,
        above=saved["above"].probability() if "above" in saved else beside,
        log_evidence=log_evidence,
        log_masses=log_masses,
        gap=saved["gap"].number(),
        converged=saved["converged"].of(bool),
        seconds=saved["seconds"].number(),
        paths=PathCounts(*(saved["paths"][key].whole() for key in ("complete", "pruned", "open"))),
        warnings=tuple(_warning(each) for each in saved["warnings"].items()),
        summary=_summary(saved["summary"]) if "summary" in saved else Summary(),
        probability=_event(saved["probability"]) if "probability" in saved else None,
        interrupted="interrupted" in saved and saved["interrupted"].of(bool),
    )


class _Part:
    """A JSON value, with the path that leads to it for messages."""

    def __init__(self, value: Any, path: str):
        self.value = value
        self.path = path

    def fault(self, requirement: str) -> UsageError:
        return UsageError(f"{f'`{self.path}`' if self.path else 'it'} must {requirement}")

    def __contains__(self, key: str) -> bool:
        return isinstance(self.value, dict) and self.value.get(key) is not None

    def __getitem__(self, key: str) -> _Part:
        if not isinstance(self.value, dict) or key not in self.value:
            raise self.fault(f"be an object with the key `{key}`")
        return _Part(self.value[key], f"{self.path}.{key}".lstrip("."))

    def of(self, kind: type[T]) -> T:
        if type(self.value) is not kind:
            raise self.fault(f"be {_KINDS[kind]}")
        return self.value

    def items(self) -> list[_Part]:
        return [_Part(item, f"{self.path}[{index}]") for index, item in enumerate(self.of(list))]

    def number(self, null: float | None = None) -> float:
        if self.value is None and null is not None:
            return null
        is_number = isinstance(self.value, int | float) and not isinstance(self.value, bool)
        if not is_number or not abs(self.value) <= math.nextafter(math.inf, 0):
            raise self.fault("be a finite number")
        return float(self.value)

    def whole(self) -> int:
        if not self.number().is_integer():
            raise self.fault("be a whole number")
        return int(self.value)

    def one_of(self, words: Any) -> Any:
        """`words` is a `Literal` type."""
        if self.value not in get_args(words):
            raise self.fault(f"be one of {', '.join(get_args(words))}")
        return self.value

    def bounds(self) -> Bounds:
        lower, upper = self["lower"].number(UNBOUNDED.lower), self["upper"].number(UNBOUNDED.upper)
        if lower > upper:
            raise self.fault("have `lower` at most `upper`")
        return Bounds(lower, upper)

    def probability(self) -> Bounds:
        bounds = self.bounds()
        if bounds.lower < 0 or bounds.upper > 1:
            raise self.fault("lie between 0 and 1")
        return bounds

    def logarithm(self) -> Bounds:
        zero = "zero" in self and self["zero"].of(bool)
        return Bounds(-math.inf, -math.inf) if zero else self.bounds()


def _bins(saved: _Part) -> tuple[Bin, ...]:
    bins = tuple(
        Bin(each["left"].number(), each["right"].number(), **vars(each.probability()))
        for each in saved.items()
    )
    if not bins:
        raise saved.fault("hold at least one bin")
    reversed_bin = any(each.left > each.right for each in bins)
    if reversed_bin or any(first.right != second.left for first, second in pairwise(bins)):
        raise saved.fault("run from left to right, each starting where the last ends")
    return bins


def _event(saved: _Part) -> Event:
    left, right = saved["left"].number(-math.inf), saved["right"].number(math.inf)
    return Event(left, right, **vars(saved.probability()))


def _summary(saved: _Part) -> Summary:
    quantiles = tuple(
        Quantile(each["level"].number(), **vars(each.bounds()))
        for each in saved["quantiles"].items()
    )
    return Summary(saved["mean"].bounds(), saved["standard_deviation"].bounds(), quantiles)


def _warning(saved: _Part) -> ModelWarning:
    kind: WarningKind = saved["kind"].one_of(WarningKind) if "kind" in saved else "loose"
    span = Span(0, 0)
    if "span" in saved:
        span = Span(saved["span"]["start"].whole(), saved["span"]["end"].whole())
    line, column = saved["line"].whole(), saved["column"].whole()
    return ModelWarning(line, column, saved["message"].of(str), kind, span)
