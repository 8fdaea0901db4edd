"""What every report says about a result, whatever its format."""

from __future__ import annotations

from decimal import Decimal

from surebound.report.digits import (
    Number,
    bracket,
    edge_text,
    exp_outward,
    interval_text,
    upper_text,
)
from surebound.result import Result


def title(result: Result) -> str:
    what = "posterior probability" if result.conditioned else "probability"
    return f"{result.name}: guaranteed bounds on the {what}"


def bin_labels(result: Result) -> list[str]:
    labels = [f"[{edge_text(each.left)}, {edge_text(each.right)})" for each in result.bins]
    return [*labels[:-1], labels[-1][:-1] + "]"]


def probabilities(result: Result) -> list[tuple[Number, Number]]:
    """Bounds for each bin, then for `outside`."""
    pairs: list[tuple[Number, Number]] = [(each.lower, each.upper) for each in result.bins]
    return [*pairs, (result.outside.lower, result.outside.upper)]


def masses(result: Result) -> list[tuple[Number, Number]]:
    """Bounds on the unnormalised mass of each bin, then of `outside`."""
    if not result.conditioned:
        return probabilities(result)
    return [exp_outward(logarithm) for logarithm in result.log_masses]


def facts(result: Result) -> list[tuple[str, str]]:
    """Labelled lines about the whole posterior, then about the run."""
    return [*_summaries(result), *_evidence(result), *_effort(result)]


def _summaries(result: Result) -> list[tuple[str, str]]:
    lines = []
    if event := result.probability:
        label = f"P(result in {bracket(edge_text(event.left), edge_text(event.right))})"
        lines.append((label, interval_text(event.lower, event.upper)))
    mean, deviation = result.summary.mean, result.summary.standard_deviation
    lines.append(("mean", interval_text(mean.lower, mean.upper)))
    lines.append(("standard deviation", interval_text(deviation.lower, deviation.upper)))
    for quantile in result.summary.quantiles:
        label = "median" if quantile.level == 0.5 else f"{quantile.level * 100:g}% quantile"
        lines.append((label, interval_text(quantile.lower, quantile.upper)))
    return lines


def _evidence(result: Result) -> list[tuple[str, str]]:
    logarithm = result.log_evidence
    lower, upper = exp_outward(logarithm)
    if not result.conditioned:
        return [("Z = P(a run ends)", interval_text(lower, min(upper, Decimal(1))))]
    return [
        ("evidence Z", interval_text(lower, upper)),
        ("log Z", interval_text(logarithm.lower, logarithm.upper)),
    ]


def _effort(result: Result) -> list[tuple[str, str]]:
    if result.interrupted:
        ending = "interrupted"
    elif result.method == "auto":
        ending = "within the tolerance" if result.converged else "short of the tolerance"
    else:
        ending = "finished" if result.converged else "stopped early"
    paths = result.paths
    return [
        ("paths", f"{paths.complete:,} complete, {paths.pruned:,} pruned, {paths.open:,} open"),
        ("gap", f"{upper_text(result.gap, 2)} ({ending}; {result.method}, {result.seconds:.2f} s)"),
    ]
