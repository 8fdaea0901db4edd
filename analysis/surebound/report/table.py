"""A result as text for a terminal."""

from __future__ import annotations

import math
from collections.abc import Sequence

from surebound.report.digits import justified
from surebound.report.messages import printable
from surebound.report.quantities import bin_labels, facts, probabilities, title
from surebound.result import Result

_BAR_CELLS = 28
_EIGHTHS = " ▏▎▍▌▋▊▉"


def result_text(result: Result, *, blocks: bool = True) -> str:
    """With `blocks` false, the bars are ASCII."""
    table = bins_text(result, blocks=blocks)
    return f"{printable(title(result))}\n\n{table}\n{columns(facts(result))}"


def bins_text(result: Result, *, blocks: bool = True) -> str:
    values = [(float(lower), float(upper)) for lower, upper in probabilities(result)]
    tallest = max(upper for _, upper in values) or 1.0
    rows = [
        (label, *justified(lower, upper), _bar(lower / tallest, upper / tallest, blocks))
        for label, (lower, upper) in zip([*bin_labels(result), "outside"], values, strict=True)
    ]
    return columns([("bin", "lower", "upper", ""), *rows])


def columns(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "".join("  ".join(map(str.ljust, row, widths)).rstrip() + "\n" for row in rows)


def _bar(lower: float, upper: float, blocks: bool) -> str:
    """Solid up to the lower bound, and shaded from there to the upper."""
    cells, eighths = divmod(round(lower * _BAR_CELLS * 8), 8)
    if blocks and (upper - lower) * _BAR_CELLS < 0.5:
        return "█" * cells + _EIGHTHS[eighths]
    solid, shaded = "█░" if blocks else "#-"
    return (solid * cells).ljust(math.floor(upper * _BAR_CELLS + 0.5), shaded)
