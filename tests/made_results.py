"""Results put together by hand, so that reports are tested apart from the engine."""

import math
from dataclasses import replace

from surebound.result import (
    Bin,
    Bounds,
    Event,
    ModelWarning,
    PathCounts,
    Quantile,
    Result,
    Summary,
)
from surebound.samplers.verdict import Check, RangeCheck
from surebound.source import Span

HOSTILE = '</title></svg><script>document.title="run"</script><img src=x onerror=alert(1)>$^$\x1b'


def made_result(**changes):
    result = Result(
        name="made.spcf",
        method="auto",
        conditioned=True,
        bins=(
            Bin(0.0, 0.1, 0.0715611234, 0.0715613456),
            Bin(0.1, 0.2, 0.5, 0.5),
            Bin(0.2, 0.3, 0.3, 0.43),
            Bin(0.3, 0.4, 0.0, 0.0),
        ),
        outside=Bounds(0.0, 1.234e-30),
        below=Bounds(0.0, 0.0),
        above=Bounds(0.0, 1.234e-30),
        log_evidence=Bounds(-2000.5, -2000.25),
        log_masses=(
            Bounds(-2003.2, -2003.1),
            Bounds(-2001.2, -2001.1),
            Bounds(-2001.7, -2001.2),
            Bounds(-math.inf, -math.inf),
            Bounds(-math.inf, -2069.0),
        ),
        gap=0.1300002222,
        converged=False,
        seconds=2.4,
        paths=PathCounts(1300, 40, 1),
        warnings=(ModelWarning(3, 9, "this can be negative", "stuck", Span(20, 25)),),
        summary=Summary(
            Bounds(0.18123, 0.18987),
            Bounds(0.05, math.inf),
            (Quantile(0.025, -math.inf, 0.04), Quantile(0.5, 0.1, 0.2)),
        ),
        probability=Event(-math.inf, 0.2, 0.5715611234, 0.5715613456),
    )
    return replace(result, **changes)


def made_check(result):
    """Samples that agree with every bin but the second."""
    bins = []
    for index, each in enumerate(result.bins):
        frequency = each.lower / 2 if index == 1 else each.lower
        interval = (frequency * 0.9, frequency * 1.1 + 0.001)
        bounds = (each.left, each.right, each.lower, each.upper)
        bins.append(RangeCheck(*bounds, frequency, *interval, index == 1, f"bin {index}"))
    return Check(
        "refuted", "Too few.", 0.001, "x", 5000, 1, 5000.0, tuple(bins), (bins[1],), result
    )
