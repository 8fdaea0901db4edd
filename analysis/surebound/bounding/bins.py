"""The bins and the event that a user asks about, and the grid that serves both."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from flint import fmpq

from surebound.errors import UsageError
from surebound.limits import MAX_BINS
from surebound_solver.geometry.linear_ranges import Ends
from surebound_solver.integration.grid import Cut, Grid
from surebound_solver.numbers.batch import Indices, Mask

_ROUND_BINS = 40  # at most, where Surebound picks them
_INTEGER_BINS = 2000


@dataclass(frozen=True)
class Question:
    edges: list[fmpq]
    event: Ends | None = None  # closed at both ends

    @cached_property
    def _bin_cuts(self) -> list[Cut]:
        return [*map(Cut, self.edges[:-1]), Cut(self.edges[-1], closes=True)]

    @cached_property
    def grid(self) -> Grid:
        left, right = self.event or (None, None)
        extra = [
            Cut(end, closes) for end, closes in ((left, False), (right, True)) if end is not None
        ]
        return Grid([*self._bin_cuts, *extra])

    @cached_property
    def starts(self) -> Indices:
        """The first cell below the bins, of each bin, and above the bins."""
        return np.array([0, *map(self.grid.cell_after, self._bin_cuts)])

    @cached_property
    def in_bins(self) -> Mask:
        cells = np.arange(self.grid.size)
        return (cells >= self.starts[1]) & (cells < self.starts[-1])  # type: ignore[no-any-return]

    @cached_property
    def in_event(self) -> Mask:
        chosen = np.zeros(self.grid.size, dtype=bool)
        if self.event is not None:
            chosen[
                slice(
                    *(
                        None if end is None else self.grid.cell_of(end) + step
                        for end, step in zip(self.event, (0, 1), strict=True)
                    )
                )
            ] = True
        return chosen

    @cached_property
    def _asked_before(self) -> list[int]:
        return [0, *np.cumsum(self.in_bins | self.in_event).tolist()]

    def cells_asked(self, first: int, last: int) -> int:
        return self._asked_before[last + 1] - self._asked_before[first]


def even_edges(left: fmpq, right: fmpq, step: fmpq) -> list[fmpq]:
    """The last bin is cut at `right`."""
    if not (left < right and step > 0):
        raise UsageError("bins need LEFT < RIGHT and STEP > 0")
    count = ((right - left) / step).ceil()
    if count > MAX_BINS:
        raise UsageError(f"there can be at most {MAX_BINS:,} bins; use a larger step")
    if max(abs(left), abs(right)) > 10**300:
        raise UsageError("bin edges must lie between -1e300 and 1e300")
    return [*(left + step * number for number in range(int(count))), right]


def round_edges(lower: float, upper: float, integer: bool) -> list[fmpq]:
    """Bins that cover a range: one around each integer, or else with round edges."""
    if integer and upper - lower < _INTEGER_BINS and abs(lower) < 2**52:
        first, last = math.ceil(lower), max(math.floor(upper), math.ceil(lower))
        return even_edges(first - fmpq(1, 2), last + fmpq(1, 2), fmpq(1))
    width = upper - lower
    if width <= max(1e-12 * abs(lower), 1e-290):
        size = 10.0 ** math.floor(math.log10(abs(lower))) if abs(lower) > 1e-280 else 1.0
        lower, upper, width = lower - size / 100, upper + size / 100, 2 * size
    power = math.floor(math.log10(width / _ROUND_BINS))
    steps = (fmpq(10) ** power * digit for digit in (1, 2, 5, 10))
    step = next(step for step in steps if width / float(step) <= _ROUND_BINS * 1.000001)
    first, last = math.floor(lower / float(step) + 1e-9), math.ceil(upper / float(step) - 1e-9)
    return even_edges(step * first, step * max(last, first + 1), step)
