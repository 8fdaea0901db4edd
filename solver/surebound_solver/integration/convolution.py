"""The sum of independent parts, each tallied by itself on a fine grid."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise

import numpy as np
from flint import fmpq

from surebound_solver.effort import checkpoint
from surebound_solver.integration.grid import Cut, Grid
from surebound_solver.integration.jobs import Job
from surebound_solver.integration.location import locate
from surebound_solver.integration.tally import Scaled, Tally, common_exponent, spread_over, widened
from surebound_solver.integration.workers import Workers
from surebound_solver.numbers.batch import ROUNDING
from surebound_solver.numbers.interval import ZERO, Interval

_FIRST_STRIPS = 1 << 9  # however narrow the cells are, so that the first round is quick
_MAX_STRIPS = 1 << 16
_STRIPS_AT_ONCE = 1 << 9  # between looks at the deadline
_MAX_GROWTH = 8  # of the number of strips, in one round
_ROUNDS_A_PART = 8


@dataclass(frozen=True)
class Summand:
    job_on: Callable[[Grid], Job]
    values: Interval


class Convolution(Job):
    """Its error falls only as the strips' width, but its cost does not grow with the dimension."""

    def __init__(self, summands: Sequence[Summand], offset: fmpq, grid: Grid, start: Tally) -> None:
        self._summands = summands
        self._grid = grid.pulled_back(offset, fmpq(1))
        self._tally = start
        self._spacing = min(
            (b.value - a.value for a, b in pairwise(grid.cuts) if a.value < b.value),
            default=fmpq(1),
        )
        self._division = 1
        self._exhausted = False
        self._grids: dict[tuple[fmpq, int, int], Grid] = {}

    @property
    def tally(self) -> Tally:
        return self._tally

    @property
    def exhausted(self) -> bool:
        return self._exhausted

    def refine(self, goal: float, workers: Workers) -> None:
        wanted = min(max(self._tally.looseness() / max(goal, 1e-9), 2.0), _MAX_GROWTH)
        division = math.ceil(self._division * wanted)
        accuracy = 0.25 / division  # a little of what the strips' width costs

        def tally_of(summand: Summand, grid: Grid, looseness: float) -> Tally:
            job = summand.job_on(grid)
            for _ in range(_ROUNDS_A_PART):
                if not job.exhausted and job.tally.looseness() > looseness:
                    job.refine(looseness, workers)
            return job.tally

        spans = [
            locate(lambda grid, s=summand: tally_of(s, grid, 0.1), summand.values, accuracy / 1000)  # type: ignore[misc]
            for summand in self._summands
        ]
        ends = [[fmpq(*end.as_integer_ratio()) for end in span] for span in spans]
        step, most = self._spacing / division, min(_FIRST_STRIPS * division, _MAX_STRIPS)
        longest = max(upper - lower for lower, upper in ends)
        finest = most == _MAX_STRIPS and longest > step * most
        while longest > step * most:
            step *= 2
        starts, tallies = [], []
        for summand, (lower, upper) in zip(self._summands, ends, strict=True):
            checkpoint()
            first, last = int((lower / step).floor()), int((upper / step).ceil()) + 1
            if (key := (step, first, last)) not in self._grids:
                self._grids[key] = Grid(Cut(step * k) for k in range(first, last + 1))
            starts.append(first)
            tallies.append(tally_of(summand, self._grids[key], accuracy))
        self._tally = self._tally.meet(self._combined(tallies, sum(starts), step))
        self._division = division
        self._exhausted = finest or not self._tally.gap().is_finite()

    def _combined(self, tallies: list[Tally], start: int, step: fmpq) -> Tally:
        size, count = self._grid.size, len(tallies)
        total = reduce(Interval.__mul__, (tally.total for tally in tallies))
        if not all(np.isfinite(tally.upper.values).all() for tally in tallies):
            return Tally.of(size, [(0, size - 1, total)])
        lower, upper = (
            _convolved([getattr(t, side) for t in tallies]) for side in ("lower", "upper")
        )
        # Entry k is the mass of sums from start + k steps on, and below start + k + count steps.
        positions = [cut.value / step - start for cut in self._grid.cuts]
        reach = len(upper.values) + count
        passed = [
            p.floor() + 1 if cut.closes else p.ceil()
            for p, cut in zip(positions, self._grid.cuts, strict=True)
        ]
        surely = np.array([min(max(int(k), -1), reach) for k in passed])
        possibly = np.array([min(max(int(p.floor()) - count + 1, -1), reach) for p in positions])
        entries = np.arange(len(upper.values))
        first = np.searchsorted(surely, entries, side="right")
        last = np.searchsorted(possibly, entries, side="right")
        margin = len(entries) * ROUNDING
        lows = np.bincount(first, np.where(first == last, lower.values, 0.0), size + 1).astype(
            float
        )
        highs = spread_over(first, last, upper.values, size + 1)
        lows[-1], highs[-1] = lower.values.sum(), upper.values.sum()
        core = Tally(
            Scaled(widened(lows, margin, False), lower.exponent, False),
            Scaled(widened(highs, margin, True), upper.exponent, True),
        )
        tails = ZERO
        for number, tally in enumerate(tallies):
            others = (other.total for k, other in enumerate(tallies) if k != number)
            tails += reduce(Interval.__mul__, others, tally.cell(0) + tally.cell(-2))
        return Tally.sum([core, Tally.of(size, [(0, size - 1, ZERO.hull(tails))])])


def _convolved(sides: list[Scaled]) -> Scaled:
    cores = (Scaled(side.values[1:-2], side.exponent, side.up) for side in sides)
    return reduce(_convolve_pair, cores)


def _convolve_pair(left: Scaled, right: Scaled) -> Scaled:
    # Both are scaled to about 1 each time, or a long chain would overflow.
    first, second = common_exponent([left]), common_exponent([right])
    # Products can underflow, so an upper bound is never left at 0.
    sums = np.full(len(left.values) + len(right.values) - 1, 1e-290 if left.up else -1e-290)
    whole, sliced = left.at(first), right.at(second)
    for start in range(0, len(sliced), _STRIPS_AT_ONCE):
        checkpoint()
        part = np.convolve(whole, sliced[start : start + _STRIPS_AT_ONCE])
        sums[start : start + len(part)] += part
    margin = (len(left.values) + len(right.values)) * ROUNDING
    return Scaled(widened(np.maximum(sums, 0.0), margin, left.up), first + second, left.up)
