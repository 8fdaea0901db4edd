"""What an analysis returns. Every pair of bounds contains the true value."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from surebound.source import Source, Span


@dataclass(frozen=True)
class Bounds:
    """`lower <= true value <= upper`. An end may be infinite, never NaN."""

    lower: float
    upper: float


UNBOUNDED = Bounds(-math.inf, math.inf)


@dataclass(frozen=True)
class Bin:
    """Bounds on the probability of `[left, right)`; the last bin includes `right`."""

    left: float
    right: float
    lower: float
    upper: float


@dataclass(frozen=True)
class Event:
    """Bounds on the probability of `left <= result <= right`."""

    left: float
    right: float
    lower: float
    upper: float


@dataclass(frozen=True)
class Quantile:
    """Bounds on the least x with `P(result <= x) >= level`."""

    level: float
    lower: float
    upper: float


@dataclass(frozen=True)
class Summary:
    """Of the result's distribution over the runs that end."""

    mean: Bounds = UNBOUNDED
    standard_deviation: Bounds = Bounds(0.0, math.inf)
    quantiles: tuple[Quantile, ...] = ()


@dataclass(frozen=True)
class PathCounts:
    complete: int = 0  # followed to their end
    pruned: int = 0  # proved to have no weight
    open: int = 0  # closed off by interval types


WarningKind = Literal[
    "setting", "ambiguous", "stuck", "unbounded-weight", "missed-mass", "loose", "worker"
]


@dataclass(frozen=True)
class ModelWarning:
    line: int
    column: int
    message: str
    kind: WarningKind
    span: Span

    @staticmethod
    def at(source: Source, span: Span, kind: WarningKind, message: str) -> ModelWarning:
        return ModelWarning(*source.locate(span.start), message, kind, span)


@dataclass(frozen=True)
class Coverage:
    """What exploration learnt about places in the model, for the editor."""

    # By the span of each `Lambda` and `Fix` node that was called.
    function_paths: Mapping[Span, PathCounts] = field(default_factory=dict)
    # Branches of `if` that are proved to be taken with probability 0.
    untaken_branches: tuple[Span, ...] = ()


@dataclass(frozen=True)
class Result:
    name: str  # the model's file name
    method: str
    conditioned: bool
    bins: tuple[Bin, ...]
    outside: Bounds
    below: Bounds  # the part of `outside` left of the first bin
    above: Bounds  # the part of `outside` right of the last bin
    log_evidence: Bounds
    log_masses: tuple[Bounds, ...]  # unnormalised: one for each bin, then one for `outside`
    gap: float
    converged: bool  # auto: the gap met the tolerance; else: the method ran to its end
    seconds: float
    paths: PathCounts
    warnings: tuple[ModelWarning, ...] = ()
    summary: Summary = Summary()
    probability: Event | None = None
    interrupted: bool = False  # by Ctrl-C
    coverage: Coverage = field(default_factory=Coverage, compare=False, repr=False)

    # The reports import this module, so each method imports its report late.

    def to_json(self) -> dict[str, Any]:
        """What `surebound analyse --json` prints, as plain data."""
        from surebound.report.json_format import to_json

        return to_json(self)

    def plot(self, path: str | os.PathLike[str]) -> None:
        """Draw the bounds in a `.png`, `.svg`, `.pdf` or `.html` file."""
        from surebound.report.plots import write_plot

        write_plot(path, self)

    def __str__(self) -> str:
        from surebound.report.table import result_text

        return result_text(self).rstrip()

    def _repr_html_(self) -> str:
        from surebound.report.chart import posterior_chart
        from surebound.report.page import fragment_html

        return fragment_html(posterior_chart(self))
