"""Plots as PNG and PDF, by matplotlib."""

from __future__ import annotations

import io
import warnings

import numpy as np
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from surebound.report.chart import BOUND_COLOUR, REFUTED_COLOUR, SAMPLE_COLOUR, Chart


def figure_bytes(chart: Chart, file_format: str) -> bytes:
    output = io.BytesIO()
    # A `$` in a file's name is not mathematics, and a letter that the font lacks is no fault.
    with style.context(["default", {"text.parse_math": False}]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        figure = Figure(figsize=(7.6, 4.3), layout="constrained")
        axes = figure.add_subplot()
        _draw_frame(axes, chart)
        _draw_bands(axes, chart)
        _draw_samples(axes, chart, refuted=False)
        _draw_samples(axes, chart, refuted=True)
        figure.legend(loc="outside lower center", ncols=3, frameon=False)
        figure.savefig(output, format=file_format, dpi=160)
    return output.getvalue()


def _draw_frame(axes: Axes, chart: Chart) -> None:
    axes.set_title(chart.short_title, loc="left", fontweight="bold", pad=22)
    axes.text(0, 1.03, chart.subtitle, transform=axes.transAxes, color="0.3")
    axes.set(xlabel="result", ylabel=chart.quantity, ylim=(0, chart.top), axisbelow=True)
    axes.margins(x=0)
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="y", color="0.9")


def _draw_bands(axes: Axes, chart: Chart) -> None:
    left, right, lower, upper = np.array(
        [(band.left, band.right, band.lower, band.upper) for band in chart.bands]
    ).T
    edges = np.append(left, right[-1])
    axes.stairs(lower, edges, fill=True, color=BOUND_COLOUR, alpha=0.16)
    axes.stairs(
        upper,
        edges,
        baseline=lower,
        fill=True,
        color=BOUND_COLOUR,
        alpha=0.55,
        label="guaranteed bounds",
    )
    if len(chart.bands) <= 130:
        axes.vlines(left[1:], 0, np.maximum(upper[1:], upper[:-1]), color="white", linewidth=0.7)
    for heights in (lower, upper):
        axes.hlines(heights, left, right, color=BOUND_COLOUR, clip_on=False, zorder=3)


def _draw_samples(axes: Axes, chart: Chart, *, refuted: bool) -> None:
    chosen = [
        (band, band.samples)
        for band in chart.bands
        if band.samples and band.samples.refuted == refuted
    ]
    if not chosen:
        return
    colour = REFUTED_COLOUR if refuted else SAMPLE_COLOUR
    middles = [band.middle for band, _ in chosen]
    lowest = [samples.frequency_lower for _, samples in chosen]
    highest = [samples.frequency_upper for _, samples in chosen]
    axes.vlines(middles, lowest, highest, color=colour, linewidth=1, zorder=4)
    axes.plot(
        middles,
        [samples.frequency for _, samples in chosen],
        "x" if refuted else "o",
        color=colour,
        markersize=min(4.5, max(1.5, 300 / len(chart.bands))),
        markeredgewidth=1.4 if refuted else 0,
        clip_on=False,
        zorder=5,
        label="refuted" if refuted else "samples, with confidence interval",
    )
    if refuted:
        spans = [(band.left, band.right - band.left) for band, _ in chosen]
        axes.broken_barh(spans, (0, chart.top), color=colour, alpha=0.1, linewidth=0)
