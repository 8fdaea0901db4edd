"""The ranges that are checked, and their guaranteed probabilities among the runs that end.

The line is cut into cells: cell 0 lies below the bins, cell i is the i-th bin, and the last cell
lies above them. The ranges are each cell, the bins together, and all that lies below each edge.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from surebound.report.digits import edge_text
from surebound.result import Result

Floats = NDArray[np.float64]

_EPSILON = float(np.finfo(float).eps)


@dataclass(frozen=True)
class Ranges:
    """Range i is the cells `start[i] <= cell < stop[i]`."""

    edges: Floats
    start: NDArray[np.intp]
    stop: NDArray[np.intp]
    lower: Floats
    upper: Floats

    @property
    def cell_count(self) -> int:
        return len(self.edges) + 1

    @property
    def all_bins(self) -> int:
        """The index of the range that holds every bin; the cumulative ranges follow it."""
        return self.cell_count

    def ends(self, index: int) -> tuple[float, float]:
        start, stop = self.start[index], self.stop[index]
        left = float(self.edges[start - 1]) if start else -np.inf
        return left, float(self.edges[stop - 1]) if stop < self.cell_count else np.inf

    def name(self, index: int) -> str:
        left, right = map(edge_text, self.ends(index))
        if self.start[index] == 0:
            return f"(-inf, {right})"
        if self.stop[index] == self.cell_count:
            return f"({left}, inf)"
        return f"[{left}, {right}{']' if self.stop[index] == len(self.edges) else ')'}"


def ranges_of(result: Result) -> Ranges:
    count = len(result.bins)
    edges = np.array([*(bin_.left for bin_ in result.bins), result.bins[-1].right])
    start = np.r_[np.arange(count + 2), 1, np.zeros(count - 1, int)]
    stop = np.r_[np.arange(1, count + 3), count + 1, np.arange(2, count + 1)]

    slack = (count + 8) * _EPSILON  # covers the rounding of every sum and quotient here
    inside_lower, rest_lower = (sums * (1 - slack) for sums in _sums(result, "lower"))
    inside_upper, rest_upper = (sums * (1 + slack) for sums in _sums(result, "upper"))
    with np.errstate(all="ignore"):
        logs = [result.log_evidence.lower, result.log_evidence.upper]
        least, most = (1.0, 1.0) if result.conditioned else np.exp(logs) * [1 - slack, 1 + slack]
        lowers = [
            inside_lower / (inside_lower + rest_upper),
            inside_lower / most,
            1 - rest_upper / least - slack,
        ]
        uppers = [
            inside_upper / (inside_upper + rest_lower),
            inside_upper / least,
            1 - rest_lower / most + slack,
        ]
    # `fmax` and `fmin` pass over the NaN of 0/0.
    lower = np.fmax.reduce(lowers, initial=0.0)
    upper = np.where(inside_upper == 0, 0.0, np.fmin.reduce(uppers, initial=1.0))
    return Ranges(edges, start, stop, np.minimum(lower, upper), upper)


def _sums(result: Result, side: str) -> tuple[Floats, Floats]:
    """One side's bound on the mass in each range, and on all other mass. Nothing is subtracted."""
    bins = np.array([getattr(bin_, side) for bin_ in result.bins])
    below, above = getattr(result.below, side), getattr(result.above, side)
    tighter = max if side == "lower" else min
    outside = tighter(getattr(result.outside, side), below + above)
    before = np.r_[0.0, np.cumsum(bins)]
    after = np.r_[np.cumsum(bins[::-1])[::-1], 0.0]
    total = before[-1]
    inside = np.r_[below, bins, above, total, below + before[1:-1]]
    rest = np.r_[
        total + above,
        before[:-1] + after[1:] + outside,
        total + below,
        outside,
        after[1:-1] + above,
    ]
    return inside, rest
