"""The bounds of a whole model: as a line, as a small histogram and as a plot."""

from __future__ import annotations

import math
from dataclasses import replace
from decimal import Decimal

from lsprotocol import types

from surebound.report.digits import exp_outward, interval_text, upper_text
from surebound.report.svg import posterior_svg
from surebound.report.table import result_text
from surebound.result import Bin, Result
from surebound.source import Span
from surebound_lsp.jobs import Outcome
from surebound_lsp.snapshot import Snapshot

_MOST_ROWS = 10


def summary(snapshot: Snapshot, outcome: Outcome) -> str:
    """One line, which holds none of the model's own text."""
    result, fault = outcome.result, outcome.fault
    if result is not None:
        state = "" if result.converged else " (tightening…)" if outcome.running else " (stopped)"
        paths = result.paths
        return (
            f"paths: {paths.complete:,} complete, {paths.pruned:,} pruned, {paths.open:,} open"
            f" · Z ∈ {_evidence(result)} · gap {upper_text(result.gap, 2)}{state}"
        )
    if snapshot.reading.errors:
        return "no bounds while the model has errors"
    if fault is not None:
        impossible = fault.code == "impossible-evidence"
        return "no posterior: Z = 0" if impossible else "no bounds: the analysis failed"
    return "computing bounds…" if outcome.running else "bounds were not computed"


def code_lenses(uri: str, snapshot: Snapshot, outcome: Outcome) -> list[types.CodeLens]:
    if not snapshot.tokens:
        return []
    start = snapshot.tokens[0].start
    command = types.Command(summary(snapshot, outcome), "surebound.showPosterior", arguments=[uri])
    return [types.CodeLens(snapshot.positions.range(Span(start, start)), command)]


def plot(snapshot: Snapshot, outcome: Outcome) -> dict[str, str | None]:
    svg = posterior_svg(outcome.result) if outcome.result else None
    return {"summary": summary(snapshot, outcome), "svg": svg}


def histogram(result: Result) -> str:
    """Neighbouring bins are joined until few rows are left."""
    size = math.ceil(len(result.bins) / _MOST_ROWS)
    groups = [result.bins[start : start + size] for start in range(0, len(result.bins), size)]
    _title, table, *_facts = result_text(replace(result, bins=tuple(map(_joined, groups)))).split(
        "\n\n"
    )
    return table


def _joined(bins: tuple[Bin, ...]) -> Bin:
    if len(bins) == 1:
        return bins[0]
    # `fsum` rounds only once, so one step outward is enough. A sum of 0 is exact.
    lower, upper = math.fsum(each.lower for each in bins), math.fsum(each.upper for each in bins)
    upper = min(1.0, upper and math.nextafter(upper, math.inf))
    return Bin(bins[0].left, bins[-1].right, math.nextafter(lower, 0.0), upper)


def _evidence(result: Result) -> str:
    lower, upper = exp_outward(result.log_evidence)
    return interval_text(lower, upper if result.conditioned else min(upper, Decimal(1)))
