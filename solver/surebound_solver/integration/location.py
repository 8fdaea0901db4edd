"""Finds where a distribution lies. An estimate: it chooses grids, and bounds nothing."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from flint import fmpq

from surebound_solver.integration.grid import Cut, Grid
from surebound_solver.integration.tally import Tally
from surebound_solver.numbers.interval import Interval

_CELLS = 32
_MAX_PASSES = 16
FAR = 2.0**960


def locate(tally_on: Callable[[Grid], Tally], values: Interval, tail: float) -> tuple[float, float]:
    """A range outside which each side holds a share of about `tail` at most."""
    least, greatest = (min(max(end, -FAR), FAR) for end in values.floats())
    lower, upper = least, greatest
    for _ in range(_MAX_PASSES):
        if not lower < upper:
            break
        points = _probes(lower, upper)
        tally = tally_on(Grid(Cut(fmpq(*point.as_integer_ratio())) for point in points[1:-1]))
        masses = tally.lower.values[:-1]
        if not masses.any():
            masses = np.minimum(tally.upper.values[:-1], 1e300)
        if not masses.any():
            break
        below, above = np.cumsum(masses), np.cumsum(masses[::-1])
        first = int(np.searchsorted(below, tail * below[-1], side="right"))
        last = len(masses) - int(np.searchsorted(above, tail * above[-1], side="right"))
        was_even = not _is_vast(lower, upper)
        lower, upper = points[first], points[last]
        if last - first >= _CELLS // 4 and (was_even or _is_vast(lower, upper)):
            break
    return lower, upper


def _is_vast(lower: float, upper: float) -> bool:
    nearest = 0.0 if lower <= 0 <= upper else min(abs(lower), abs(upper))
    return upper - lower > 2.0**32 * max(nearest, 2.0**-12)


def _probes(lower: float, upper: float) -> list[float]:
    if _is_vast(lower, upper):
        sizes = [2.0**power for power in (*range(-6, 8), *range(8, 60, 4), *range(60, 960, 30))]
        inner = [0.0, *sizes, *(-size for size in sizes)]
    else:
        step = 2.0 ** math.floor(math.log2(max((upper - lower) / _CELLS, 1e-300)))
        inner = [step * (math.floor(lower / step) + k) for k in range(2 * _CELLS + 2)]
    return [lower, *sorted({point for point in inner if lower < point < upper}), upper]
