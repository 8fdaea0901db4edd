"""From bounds on masses to bounds on probabilities."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from surebound_solver.integration.tally import Tally, common_exponent, widened
from surebound_solver.numbers.batch import ROUNDING, Floats, Indices, Mask
from surebound_solver.numbers.interval import UNIT, Interval

Pair = tuple[Floats, Floats]  # lower and upper bounds


def _before(values: Floats) -> Floats:
    return np.concatenate([[0.0], np.cumsum(values)[:-1]])


@dataclass(frozen=True)
class Posterior:
    """With `normalised`, shares of the total mass; else masses, which are at most 1 together."""

    tally: Tally
    normalised: bool
    conditioned: bool

    @property
    def evidence(self) -> Interval:
        return self.tally.total if self.conditioned else self.tally.total.clamp(UNIT)

    def _masses(self) -> Pair:
        lower, upper = self.tally.lower, self.tally.upper
        exponent = common_exponent([lower, upper]) if self.conditioned else 0
        lows, highs = lower.at(exponent), upper.at(exponent)
        return lows, highs if self.conditioned else np.minimum(highs, 1.0)

    def of_groups(self, starts: Indices) -> Pair:
        """For runs of cells that begin at `starts`, the first of which is 0."""
        inside = [np.add.reduceat(side[:-1], starts) for side in self._masses()]
        rest = [_before(side) + _before(side[::-1])[::-1] for side in inside]
        return self._share(*inside, *rest)

    def of_cells(self, chosen: Mask) -> tuple[float, float]:
        sums = [
            side[:-1][part].sum(keepdims=True)
            for part in (chosen, ~chosen)
            for side in self._masses()
        ]
        lower, upper = self._share(*sums)
        return float(lower[0]), float(upper[0])

    def cumulative(self) -> Pair:
        """For each cell, of it and all to its left."""
        sides = [side[:-1] for side in self._masses()]
        return self._share(*map(np.cumsum, sides), *(_before(s[::-1])[::-1] for s in sides))

    def _share(self, low: Floats, high: Floats, rest_low: Floats, rest_high: Floats) -> Pair:
        """Each side's share is least where the other side has all that it can have."""
        lows, highs = self._masses()
        margin = len(lows) * ROUNDING
        low, rest_low = widened(low, margin, False), widened(rest_low, margin, False)
        high, rest_high = widened(high, margin, True), widened(rest_high, margin, True)

        def less(total: float, part: Floats, up: bool) -> Floats:
            return widened(np.maximum(total - part, 0.0), ROUNDING, up)

        # The total counts mass of uncertain cell once, where the cells' upper bounds all count it.
        high = np.minimum(high, less(highs[-1], rest_low, True))
        rest_high = np.minimum(rest_high, less(highs[-1], low, True))
        low = np.maximum(low, less(lows[-1], rest_high, False))
        rest_low = np.maximum(rest_low, less(lows[-1], high, False))
        if not self.normalised:
            return low, np.minimum(high, 1.0)
        with np.errstate(all="ignore"):
            lower = np.where(low > 0, widened(low / (low + rest_high), 2 * ROUNDING, False), 0.0)
            upper = np.fmin(widened(high / (high + rest_low), 2 * ROUNDING, True), 1.0)
        lower = np.where((low > 0) & (rest_high == 0), 1.0, lower)
        return lower, np.where(high > 0, np.maximum(upper, 1e-300), 0.0)
