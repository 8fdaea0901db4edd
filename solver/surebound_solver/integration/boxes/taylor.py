"""The mean of exp(L) over a box, from a second-order expansion of L about its centre."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from surebound_solver.numbers.batch import Batch, Floats

_MARGIN = 2.0**-40  # on the sum of the terms' sizes; the float arithmetic below loses under 2^-44
_SERIES_BELOW = 0.2


@dataclass(frozen=True)
class Expansion:
    log_mean: Batch
    values: Batch  # of L
    blame: Floats  # axes by boxes: each axis's part in the width of `log_mean`


def expand(
    centre: Batch,
    slopes: Sequence[Batch],
    curvatures: Mapping[tuple[int, int], Batch],
    half_widths: Floats,
) -> Expansion:
    """Given L and its slopes at the centre, and its second derivatives (i <= j) over the box.

    Or given no second derivatives, and the slopes over the box. With u in [-1, 1] on each axis,
    L = centre + t.u + R(u). The linear part integrates exactly and tilts the distribution of u.
    Under that tilt, Jensen's inequality and Hoeffding's lemma bound E exp(R) by E R and R's range.
    """
    tilts, blame = np.zeros_like(half_widths), np.zeros_like(half_widths)
    for axis, slope in enumerate(slopes):
        middle, radius = slope.midpoint_radius()
        tilts[axis], blame[axis] = middle * half_widths[axis], radius * half_widths[axis]
    log_sinhc, mean, square = _tilted_moments(tilts)
    error = blame.sum(axis=0)
    expected, least, greatest = np.zeros_like(error), -error, error.copy()
    bends = np.zeros_like(half_widths)
    for (i, j), curvature in curvatures.items():
        area = half_widths[i] * half_widths[j] * (0.5 if i == j else 1.0)
        middle, radius = (part * area for part in curvature.midpoint_radius())
        expected += middle * (square[i] if i == j else mean[i] * mean[j])
        error = error + radius * np.sqrt(square[i] * square[j])
        least += np.minimum(middle - radius, 0.0) if i == j else -np.abs(middle) - radius
        greatest += np.maximum(middle + radius, 0.0) if i == j else np.abs(middle) + radius
        for axis in (i, j):
            blame[axis] += radius / 3
            bends[axis] += np.abs(middle)
    spread, reach = greatest - least, np.abs(tilts).sum(axis=0)
    margin = _MARGIN * (1 + reach + spread + np.minimum(spread, 8.0) ** 2)
    base = log_sinhc.sum(axis=0)
    lower = base + expected - error - margin
    upper = base + np.minimum(expected + error + spread**2 / 8, greatest) + margin
    return Expansion(
        centre + Batch(lower, upper),
        centre + Batch(least - reach - margin, greatest + reach + margin),
        blame + bends * np.minimum(spread / 8, 1.0),
    )


def _tilted_moments(tilts: Floats) -> tuple[Floats, Floats, Floats]:
    """log E exp(t u) for uniform u, then E u and E u^2 under a density that goes as exp(t u)."""
    size = np.abs(tilts)
    s = size * size
    # The series' first omitted terms are below 1e-14.
    series = s * (1 / 6 - s * (1 / 180 - s * (1 / 2835 - s * (1 / 37800 - s / 467775))))
    ratio = 1 / 3 - s * (
        1 / 45 - s * (2 / 945 - s * (1 / 4725 - s * (2 / 93555 - s * 2.16440428e-6)))
    )
    large = size >= _SERIES_BELOW
    if large.any():
        decay = np.exp(-2 * size)
        series = np.where(large, size + np.log((1 - decay) / (2 * size)), series)
        ratio = np.where(large, ((1 + decay) / (1 - decay) - 1 / size) / size, ratio)
    return series, ratio * tilts, 1 - 2 * ratio
