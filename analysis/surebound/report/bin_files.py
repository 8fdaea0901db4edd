"""The bins as files for other programs: CSV, and the four files that GuBPI writes."""

from __future__ import annotations

import os
from collections.abc import Sequence
from decimal import Decimal
from pathlib import PurePath

from surebound.report.chart import posterior_chart, unnormalised_chart
from surebound.report.digits import (
    Number,
    edge_text,
    lossless_lower,
    lossless_upper,
    round_down,
    round_up,
)
from surebound.report.files import write_whole
from surebound.report.page import page_html
from surebound.report.quantities import masses, probabilities
from surebound.result import Result

_DIGITS = 9


def csv_text(result: Result) -> str:
    rows = (
        f"{edge_text(each.left)},{edge_text(each.right)},"
        f"{lossless_lower(each.lower)},{lossless_upper(each.upper)}\n"
        for each in result.bins
    )
    return "left,right,lower,upper\n" + "".join(rows)


def gubpi_paths(folder: str, model_name: str) -> list[str]:
    stem = PurePath(model_name).stem.strip("<>")
    endings = ("norm.bounds", "unnorm.bounds", "norm.html", "unnorm.html")
    return [os.path.join(folder, f"{stem}-{ending}") for ending in endings]


def write_gubpi_files(folder: str, result: Result) -> None:
    contents = (
        bounds_text(result, probabilities(result)),
        bounds_text(result, masses(result)),
        page_html(posterior_chart(result)),
        page_html(unnormalised_chart(result)),
    )
    for path, content in zip(gubpi_paths(folder, result.name), contents, strict=True):
        write_whole(path, content)


def bounds_text(result: Result, values: Sequence[tuple[Number, Number]]) -> str:
    """A `.bounds` file of one pair of values for each bin and one for `outside`."""
    labels = [
        f"[{_gubpi_text(Decimal(edge_text(each.left)))}, "
        f"{_gubpi_text(Decimal(edge_text(each.right)))}]"
        for each in result.bins
    ]
    return "".join(
        f"{label}: [{_gubpi_text(round_down(lower, _DIGITS))}, "
        f"{_gubpi_text(round_up(upper, _DIGITS))}]\n"
        for label, (lower, upper) in zip([*labels, "outside"], values, strict=True)
    )


def _gubpi_text(value: Decimal) -> str:
    """Exactly `value`, spelt as .NET's general format spells it: `0.25`, `1.5E-07`."""
    if value.is_infinite():
        return "Infinity"
    if not value:
        return "0"
    plain = -4 <= value.adjusted() < _DIGITS
    digits = f"{value:f}" if plain else f"{value:E}".partition("E")[0]
    if "." in digits:
        digits = digits.rstrip("0").rstrip(".")
    return digits if plain else f"{digits}E{value.adjusted():+03d}"
