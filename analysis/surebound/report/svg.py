"""Plots as SVG. They need no library, script or style sheet, so a strict CSP lets them pass."""

from __future__ import annotations

import math
from collections.abc import Iterator
from decimal import Decimal
from html import escape
from typing import TYPE_CHECKING

from surebound.report.chart import (
    BOUND_COLOUR,
    REFUTED_COLOUR,
    SAMPLE_COLOUR,
    Band,
    Chart,
    posterior_chart,
)
from surebound.report.digits import decimal_text
from surebound.result import Result

if TYPE_CHECKING:
    from surebound.samplers.verdict import Check

_WIDTH, _HEIGHT = 760, 430
_LEFT, _RIGHT, _TOP, _BOTTOM = 76, 730, 64, 356


def posterior_svg(result: Result, check: Check | None = None) -> str:
    """A band for each bin, with a check's samples on top. Text takes the page's colour."""
    return chart_svg(posterior_chart(result, check))


def chart_svg(chart: Chart) -> str:
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {_HEIGHT}" '
        f'width="{_WIDTH}" height="{_HEIGHT}" role="img" fill="currentColor" '
        f'aria-label="{escape(f"{chart.title}: {chart.quantity}")}" '
        'font-family="system-ui, sans-serif" font-size="13">',
        _text(_LEFT, 24, chart.short_title, 'font-size="16" font-weight="600"'),
        _text(_LEFT, 44, chart.subtitle, 'opacity="0.75"'),
        *_axes(chart),
        *(_bin(chart, band, row) for band, row in zip(chart.bands, chart.rows, strict=False)),
        *_legend(chart),
        "</svg>",
    ]
    return "\n".join(parts) + "\n"


def _x(chart: Chart, value: float) -> float:
    # Halved, since the difference of two floats can overflow.
    left, right = chart.bands[0].left / 2, chart.bands[-1].right / 2
    return _LEFT + (_RIGHT - _LEFT) * ((value / 2 - left) / ((right - left) or 1.0))


def _y(chart: Chart, value: float) -> float:
    return _BOTTOM - (_BOTTOM - _TOP) * min(value / chart.top, 1.0)


def _axes(chart: Chart) -> Iterator[str]:
    for tick in _ticks(0.0, chart.top, 6):
        y = _y(chart, float(tick))
        yield _path(f"M{_LEFT} {y:.2f}H{_RIGHT}", "currentColor", 'opacity="0.12"')
        yield _text(_LEFT - 8, y + 4, decimal_text(tick), 'text-anchor="end"')
    for tick in _ticks(chart.bands[0].left, chart.bands[-1].right, 8):
        x = _x(chart, float(tick))
        yield _path(f"M{x:.2f} {_BOTTOM}v5", "currentColor")
        yield _text(x, _BOTTOM + 20, decimal_text(tick), 'text-anchor="middle"')
    yield _path(f"M{_LEFT} {_BOTTOM}H{_RIGHT}", "currentColor")
    yield _text((_LEFT + _RIGHT) / 2, _BOTTOM + 40, "result", 'text-anchor="middle"')
    upright = 'text-anchor="middle" transform="rotate(-90)"'
    yield _text(-(_TOP + _BOTTOM) / 2, 18, chart.quantity, upright)


def _ticks(left: float, right: float, most: int) -> list[Decimal]:
    """Multiples of 1, 2 or 5 times a power of ten."""
    start, end = Decimal(repr(left)), Decimal(repr(right))
    if start == end:
        return [start]
    least_step = (end - start) / most
    steps = (Decimal(factor).scaleb(least_step.adjusted()) for factor in (1, 2, 5, 10))
    step = next(step for step in steps if step >= least_step)
    return [step * index for index in range(math.ceil(start / step), math.floor(end / step) + 1)]


def _bin(chart: Chart, band: Band, row: tuple[str, ...]) -> str:
    left, right = _x(chart, band.left), _x(chart, band.right)
    margin = 0.5 if right - left > 5 else 0.0
    x, width = left + margin, right - left - 2 * margin
    lower, upper = _y(chart, band.lower), _y(chart, band.upper)
    refuted = band.samples is not None and band.samples.refuted
    tooltip = ", ".join(
        f"{name} {cell}" for name, cell in zip(chart.columns, row, strict=True) if cell
    )
    parts = [
        f'<g class="{"bin refuted" if refuted else "bin"}"><title>{escape(tooltip)}</title>',
        # The whole column, which also catches the pointer.
        _box(x, _TOP, width, _BOTTOM - _TOP, REFUTED_COLOUR, 0.1 if refuted else 0),
        _box(x, lower, width, _BOTTOM - lower, BOUND_COLOUR, 0.16),
        _band(x, upper, width, lower - upper),
    ]
    if samples := band.samples:
        middle = (left + right) / 2
        ends = _y(chart, samples.frequency_lower), _y(chart, samples.frequency_upper)
        radius = min(3.2, max(1.0, width / 3))
        parts.append(_mark(middle, _y(chart, samples.frequency), ends, radius, refuted))
    return "".join(parts) + "</g>"


def _band(x: float, top: float, width: float, height: float) -> str:
    edges = f"M{x:.2f} {top:.2f}h{width:.2f}M{x:.2f} {top + height:.2f}h{width:.2f}"
    return _box(x, top, width, height, BOUND_COLOUR, 0.55) + _path(
        edges, BOUND_COLOUR, 'stroke-width="2"'
    )


def _mark(x: float, y: float, ends: tuple[float, float], radius: float, refuted: bool) -> str:
    colour = REFUTED_COLOUR if refuted else SAMPLE_COLOUR
    whisker = _path(f"M{x:.2f} {ends[0]:.2f}V{ends[1]:.2f}", colour)
    if not refuted:
        return f'{whisker}<circle cx="{x:.2f}" cy="{y:.2f}" r="{radius:.2f}" fill="{colour}"/>'
    side = f"{2 * radius:.2f}"
    cross = f"M{x - radius:.2f} {y - radius:.2f}l{side} {side}m0 -{side}l-{side} {side}"
    return whisker + _path(cross, colour, 'stroke-width="2"')


def _legend(chart: Chart) -> Iterator[str]:
    y = _HEIGHT - 14
    yield _band(_LEFT, y - 5, 16, 9)
    yield _text(_LEFT + 22, y + 4, "guaranteed bounds")
    sampled = [band.samples for band in chart.bands if band.samples]
    entries = [(175, False, "samples, with confidence interval"), (445, True, "refuted")]
    for offset, refuted, label in entries:
        if any(each.refuted == refuted for each in sampled):
            yield _mark(_LEFT + offset, y, (y - 7, y + 7), 3.2, refuted)
            yield _text(_LEFT + offset + 12, y + 4, label)


def _text(x: float, y: float, content: str, attributes: str = "") -> str:
    return f'<text x="{x:.2f}" y="{y:.2f}" {attributes}>{escape(content)}</text>'


def _path(steps: str, colour: str, attributes: str = "") -> str:
    return f'<path d="{steps}" stroke="{colour}" {attributes}/>'


def _box(x: float, y: float, width: float, height: float, colour: str, opacity: float) -> str:
    return (
        f'<rect x="{x:.2f}" y="{y:.2f}" width="{width:.2f}" height="{height:.2f}" '
        f'fill="{colour}" fill-opacity="{opacity}"/>'
    )
