"""A partition of the real line into cells, with exact edges."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from flint import arb, fmpq

from surebound_solver.numbers.batch import Batch, Floats, Indices
from surebound_solver.numbers.interval import (
    Interval,
    binary_exponent,
    is_moderate,
    neighbouring_floats,
    to_rational,
)


class Cut(NamedTuple):
    value: fmpq
    closes: bool = False  # whether `value` itself belongs to the cell on the left


class Grid:
    """Cell i lies between cuts i - 1 and i; the first and the last cell are unbounded."""

    def __init__(self, cuts: Iterable[Cut] = ()) -> None:
        ordered = sorted(cuts)
        self.cuts = [cut for i, cut in enumerate(ordered) if i == 0 or cut != ordered[i - 1]]
        self.size = len(self.cuts) + 1

    def cell_of(self, value: fmpq) -> int:
        return bisect_left(self.cuts, Cut(value, closes=True))

    def cell_after(self, cut: Cut) -> int:
        return bisect_left(self.cuts, cut) + 1

    def ends(self, cell: int) -> tuple[fmpq | None, fmpq | None]:
        return (
            self.cuts[cell - 1].value if cell else None,
            self.cuts[cell].value if cell < len(self.cuts) else None,
        )

    def reach(self, values: Interval) -> tuple[int, int]:
        """The first and the last cell that an interval meets."""
        return self._cell_of_end(values.lower, 0), self._cell_of_end(values.upper, self.size - 1)

    def _cell_of_end(self, end: arb, otherwise: int) -> int:
        if is_moderate(end):
            return self.cell_of(to_rational(end))
        if not end.is_finite():
            return otherwise
        # No exact cut is anywhere near as large, or as small, as this end.
        sign = 1 if end > 0 else -1
        if binary_exponent(end) > 0:
            return self.size - 1 if sign > 0 else 0
        return self.cell_of(fmpq(sign, 1 << (1 << 20)))

    def pulled_back(self, offset: fmpq, slope: fmpq) -> Grid:
        """The grid on x that gives the cells of `offset + slope * x`, for a positive slope."""
        if not offset and slope == 1:
            return self
        return Grid(Cut((cut.value - offset) / slope, cut.closes) for cut in self.cuts)

    @cached_property
    def edges(self) -> Batch:
        ends = np.array([neighbouring_floats(cut.value) for cut in self.cuts]).reshape(-1, 2)
        return Batch(ends[:, 0].copy(), ends[:, 1].copy())

    def reach_of_batch(self, values: Batch, has_atoms: bool) -> tuple[Indices, Indices]:
        """The first and last cell of each interval; without atoms, its ends do not count."""
        if not has_atoms:
            first = np.searchsorted(self.edges.upper, values.lower, side="right")
            return first, np.maximum(first, np.searchsorted(self.edges.lower, values.upper))
        return (
            np.searchsorted(self._least_past, values.lower, side="right"),
            np.searchsorted(self._least_past, values.upper, side="right"),
        )

    @cached_property
    def _least_past(self) -> Floats:
        """For each cut, the least float that lies in a cell to its right."""
        closes = np.array([cut.closes for cut in self.cuts], dtype=bool)
        exact = self.edges.lower == self.edges.upper
        upper: Floats = self.edges.upper
        return np.where(closes & exact, np.nextafter(upper, np.inf), upper)


WHOLE_LINE = Grid()
