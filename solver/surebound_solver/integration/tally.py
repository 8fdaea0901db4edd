"""Bounds on the mass in each cell of a grid, far beyond the range of floats."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from flint import arb

from surebound_solver.numbers.batch import ROUNDING, UNDERFLOW, Floats, Indices
from surebound_solver.numbers.interval import (
    ZERO,
    Interval,
    binary_exponent,
    round_down,
    round_up,
)

_SHIFT_LIMIT = 2200  # takes any float to 0 or to infinity
_SUMMABLE = 1e290  # no sum of smaller floats overflows


def widened(values: Floats, margin: float, up: bool) -> Floats:
    """Values that are at least 0, moved by a relative margin. A 0 is taken to be exact."""
    if up:
        return values * (1 + margin) + UNDERFLOW * (values > 0)
    return np.maximum(np.minimum(values, 1e308) * (1 - margin) - UNDERFLOW, 0.0)


@dataclass(frozen=True)
class Scaled:
    """`values * 2^exponent`, each at least 0, and each a bound from above if `up`, else below."""

    values: Floats
    exponent: int
    up: bool

    @staticmethod
    def of(ends: Sequence[arb], up: bool) -> Scaled:
        sizes = [binary_exponent(end) for end in ends if end.is_finite() and not end.is_zero()]
        exponent = max(sizes, default=0)
        scale, rounded = arb((1, -exponent)), round_up if up else round_down
        values = [0.0 if end.is_zero() else rounded(end * scale) for end in ends]
        return Scaled(np.maximum(values, 0.0), exponent, up)

    def magnitude(self) -> int | None:
        """The binary exponent of the largest finite value, if there is one above 0."""
        largest = self.values.max(where=np.isfinite(self.values), initial=0.0)
        return self.exponent + math.frexp(largest)[1] if largest else None

    def at(self, exponent: int) -> Floats:
        """The values in units of `2^exponent`."""
        if exponent == self.exponent:
            return self.values
        shift = max(-_SHIFT_LIMIT, min(_SHIFT_LIMIT, self.exponent - exponent))
        with np.errstate(all="ignore"):
            shifted = np.ldexp(self.values, shift)
        if self.up:
            return np.where(self.values > 0, np.maximum(shifted, UNDERFLOW), 0.0)
        return np.where(shifted < UNDERFLOW, 0.0, np.minimum(shifted, 1e308))

    def end(self, place: int) -> arb:
        return arb(float(self.values[place])) * arb((1, self.exponent))

    def times(self, factor: arb) -> Scaled:
        if factor == 1:
            return self
        scalar = Scaled.of([factor], self.up)
        with np.errstate(all="ignore"):
            values = np.where(self.values > 0, self.values * scalar.values[0], 0.0)
        values = np.zeros_like(values) if factor.is_zero() else values
        if self.up and not factor.is_zero():
            values = np.where(self.values > 0, np.maximum(values, UNDERFLOW), 0.0)
        return Scaled(widened(values, ROUNDING, self.up), self.exponent + scalar.exponent, self.up)


def common_exponent(parts: Iterable[Scaled]) -> int:
    sizes = (part.magnitude() for part in parts)
    return max((size for size in sizes if size is not None), default=0)


def _sum(parts: Sequence[Scaled]) -> Scaled:
    exponent, up = common_exponent(parts), parts[0].up
    total = sum((part.at(exponent) for part in parts[1:]), parts[0].at(exponent))
    return Scaled(widened(total, len(parts) * ROUNDING, up), exponent, up)


def spread_over(first: Indices, last: Indices, masses: Floats, size: int) -> Floats:
    """For each cell, at least the sum of the masses whose range of cells includes it."""

    def running(weights: Floats | None, chosen: Indices) -> Floats:
        starts = np.bincount(first[chosen], weights, size + 1)
        return np.cumsum(starts - np.bincount(last[chosen] + 1, weights, size + 1))[:size]  # type: ignore[return-value, unused-ignore]

    unbounded = ~(masses < _SUMMABLE)  # NaN too
    finite = np.flatnonzero(~unbounded & (masses > 0))
    error = (len(finite) + size) * ROUNDING * masses[finite].sum()
    sums = np.where(running(None, finite) > 0, running(masses[finite], finite) + error, 0.0)
    return np.where(running(None, np.flatnonzero(unbounded)) > 0, np.inf, sums)


@dataclass(frozen=True)
class Tally:
    """One entry for each cell, then one for the total, which can be known better than their sum."""

    lower: Scaled
    upper: Scaled

    @staticmethod
    def of(size: int, masses: Iterable[tuple[int, int, Interval]] = ()) -> Tally:
        """From masses, each lying somewhere from a first to a last cell."""
        sums: dict[tuple[int, int], Interval] = {}
        total = ZERO
        for first, last, mass in masses:
            sums[first, last] = sums[first, last] + mass if (first, last) in sums else mass
            total += mass
        first_cells, last_cells = np.array([*sums, (size, size)]).T
        known = first_cells == last_cells
        lower = Scaled.of([*(mass.lower for mass in sums.values()), total.lower], up=False)
        upper = Scaled.of([*(mass.upper for mass in sums.values()), total.upper], up=True)
        lows, highs = np.zeros(size + 1), np.zeros(size + 1)
        lows[first_cells[known]] = lower.values[known]
        highs[first_cells[known]] = upper.values[known]
        if not known.all():
            vague = first_cells[~known], last_cells[~known], upper.values[~known]
            highs = widened(highs + spread_over(*vague, size + 1), ROUNDING, up=True)
        return Tally(Scaled(lows, lower.exponent, False), Scaled(highs, upper.exponent, True))

    @staticmethod
    def sum(parts: Sequence[Tally]) -> Tally:
        if len(parts) == 1:
            return parts[0]
        return Tally(_sum([part.lower for part in parts]), _sum([part.upper for part in parts]))

    @property
    def total(self) -> Interval:
        return self.cell(-1)

    def cell(self, place: int) -> Interval:
        return Interval(self.lower.end(place), self.upper.end(place))

    def times(self, factor: Interval) -> Tally:
        return Tally(self.lower.times(factor.lower), self.upper.times(factor.upper))

    def meet(self, other: Tally) -> Tally:
        """The better of each bound, of two tallies of the same mass."""
        low = common_exponent([self.lower, other.lower])
        high = min(self, other, key=lambda tally: tally.total.upper).upper.exponent
        return Tally(
            Scaled(np.maximum(self.lower.at(low), other.lower.at(low)), low, False),
            Scaled(np.minimum(self.upper.at(high), other.upper.at(high)), high, True),
        )

    def gap(self) -> arb:
        """Roughly the sum of the cells' widths. It steers work, and bounds nothing."""
        exponent = self.upper.exponent
        widths = self.upper.values[:-1] - self.lower.at(exponent)[:-1]
        return (arb(max(float(widths.sum()), 0.0)) * arb((1, exponent))).mid()

    def looseness(self) -> float:
        """The gap as a share of the total."""
        gap, total = self.gap(), self.total.upper
        if not (gap.is_finite() and total.is_finite()):
            return math.inf
        return 0.0 if total.is_zero() else float(gap / total)
