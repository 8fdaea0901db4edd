"""What a plot shows, apart from how it is drawn."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from typing import TYPE_CHECKING

from surebound.report.digits import Number, interval_text, justified, upper_text
from surebound.report.messages import printable
from surebound.report.quantities import bin_labels, facts, masses, probabilities
from surebound.result import Result

if TYPE_CHECKING:
    from surebound.samplers.verdict import Check, RangeCheck

# Told apart with any kind of colour vision, on a light or a dark ground.
BOUND_COLOUR = "#2a7fc1"
SAMPLE_COLOUR = "#e08a00"
REFUTED_COLOUR = "#d62839"


@dataclass(frozen=True)
class Band:
    """A bin's bounds in the units of the vertical axis, cut off at its top."""

    left: float
    right: float
    lower: float
    upper: float
    samples: RangeCheck | None

    @property
    def middle(self) -> float:
        return self.left / 2 + self.right / 2


@dataclass(frozen=True)
class Chart:
    title: str
    subtitle: str
    quantity: str  # the vertical axis's label
    top: float  # where that axis ends
    bands: tuple[Band, ...]
    columns: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]  # the figures of each band, then of `outside`
    facts: tuple[tuple[str, str], ...]
    notes: tuple[str, ...]

    @property
    def short_title(self) -> str:
        return self.title if len(self.title) <= 60 else "…" + self.title[-59:]


def posterior_chart(result: Result, check: Check | None = None) -> Chart:
    quantity = "posterior probability" if result.conditioned else "probability"
    if check is None:
        return _chart(result, quantity, probabilities(result))
    # A check's bounds are among the runs that end, as its samples are.
    return _chart(result, quantity, [(each.lower, each.upper) for each in check.bins], check)


def unnormalised_chart(result: Result) -> Chart:
    return _chart(result, "unnormalised mass", masses(result))


def _chart(
    result: Result,
    quantity: str,
    values: Sequence[tuple[Number, Number]],
    check: Check | None = None,
) -> Chart:
    count = len(result.bins)
    samples: Sequence[RangeCheck | None] = check.bins if check else [None] * count
    heights, power = _in_units([end for pair in values[:count] for end in pair], check is None)
    shown = [*heights, *(each.frequency_upper for each in samples if each)]
    top = 1.08 * (max((each for each in shown if each < float("inf")), default=0.0) or 1.0)
    bands = tuple(
        Band(each.left, each.right, lower, min(upper, top), sampled)
        for each, lower, upper, sampled in zip(
            result.bins, heights[::2], heights[1::2], samples, strict=True
        )
    )
    labels = [*bin_labels(result), "outside"]
    rows: list[tuple[str, ...]]
    rows = [(label, *justified(*pair)) for label, pair in zip(labels, values, strict=False)]
    notes = [f"Line {each.line}: {each.message}" for each in result.warnings]
    columns = ["bin", "lower", "upper"]
    subtitle = f"gap {upper_text(result.gap, 2)}"
    if check is None:
        subtitle += f", outside the bins {interval_text(*values[-1])}"
    else:
        subtitle = f"{check.draws:,} draws: {check.verdict}"
        notes.insert(0, f"{check.verdict.capitalize()}: {check.reason}")
        columns += ["frequency", "confidence interval", "verdict"]
        rows = [(*row, *_sample_cells(each)) for row, each in zip(rows, check.bins, strict=True)]
    return Chart(
        title=printable(result.name),
        subtitle=subtitle,
        quantity=f"{quantity} of each bin" + (f" (× 1e{power})" if power else ""),
        top=top,
        bands=bands,
        columns=tuple(columns),
        rows=tuple(rows),
        facts=tuple(facts(result)),
        notes=tuple(map(printable, notes)),
    )


def _in_units(values: list[Number], may_scale: bool) -> tuple[list[float], int]:
    """Floats of a size that can be drawn, and the power of ten that is their unit."""
    exact = [Decimal(value) for value in values]
    largest = max((value for value in exact if value.is_finite()), default=Decimal(0))
    power = largest.adjusted() if may_scale and largest and abs(largest.adjusted()) > 3 else 0
    context = Context(Emin=MIN_EMIN, Emax=MAX_EMAX, traps=[])
    return [float(context.scaleb(value, -power)) for value in exact], power


def _sample_cells(samples: RangeCheck) -> tuple[str, str, str]:
    interval = interval_text(samples.frequency_lower, samples.frequency_upper)
    return f"{samples.frequency:.4g}", interval, "refuted" if samples.refuted else ""
