"""The share of a box's volume that lies below a level of a nearly linear function."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass

import numpy as np

from surebound_solver.numbers.batch import ROUNDING, Batch, Floats, Indices, Mask

_MAX_EXACT_AXES = 4
_CONDITIONING = 1e-7  # least product of relative extents for which the formula is used


@dataclass(frozen=True)
class Linearised:
    """On each box, `centre + sum(extent * u) ± sum(error)`, each u uniform in [-1, 1]."""

    centre: Batch
    extents: Floats  # axes by boxes
    errors: Floats

    @staticmethod
    def of(centre: Batch, slopes: list[Batch], half_widths: Floats, usable: Mask) -> Linearised:
        """By the mean value theorem. The half-widths are right to within one rounding."""
        extents, errors = np.zeros_like(half_widths), np.zeros_like(half_widths)
        for axis, slope in enumerate(slopes):
            middle, radius = slope.midpoint_radius()
            extents[axis] = np.abs(middle) * half_widths[axis]
            errors[axis] = (radius * half_widths[axis] + extents[axis] * 2 * ROUNDING) * 1.000001
        lost = ~(np.isfinite(extents) & np.isfinite(errors) & usable)
        shape = half_widths.shape[1:]
        full = Batch(np.broadcast_to(centre.lower, shape), np.broadcast_to(centre.upper, shape))
        return Linearised(full, np.where(lost, 0.0, extents), np.where(lost, np.inf, errors))

    def values(self) -> Batch:
        reach = (self.extents + self.errors).sum(axis=0) * (1 + 64 * ROUNDING)
        return self.centre + Batch(-reach, reach)

    def share_below(self, level: Batch, chosen: Indices) -> tuple[Floats, Floats]:
        """Bounds that hold whether or not the level itself counts."""
        extents = -np.sort(-self.extents[:, chosen], axis=0)
        largest = extents[0]
        exact = np.cumprod(extents / largest, axis=0) > _CONDITIONING
        exact[_MAX_EXACT_AXES:] = False
        # A small extent is cheaper to treat as an error than to divide by.
        error = (self.errors[:, chosen] + extents * ~exact).sum(axis=0) * (1 + 64 * ROUNDING)
        room = level - self.centre.select(chosen) + Batch(-error, error)
        lower, upper = np.zeros(len(chosen)), np.ones(len(chosen))
        counts = exact.sum(axis=0)
        for count in range(1, min(len(extents), _MAX_EXACT_AXES) + 1):
            group = np.flatnonzero(counts == count)
            if len(group):
                scaled = extents[:count, group] / largest[group]
                lower[group] = _uniform_sum_cdf(scaled, room.lower[group] / largest[group], -1)
                upper[group] = _uniform_sum_cdf(scaled, room.upper[group] / largest[group], +1)
        return lower, upper


def _uniform_sum_cdf(extents: Floats, level: Floats, side: int) -> Floats:
    """A bound on P(sum(extent * u) <= level) by inclusion and exclusion, for extents to 1."""
    count = len(extents)
    reach = extents.sum(axis=0)
    level = np.clip(level, -reach - 1, reach + 1)
    total = np.zeros_like(level)
    for signs in itertools.product((1, -1), repeat=count):
        corner = np.maximum(sum((s * e for s, e in zip(signs, extents, strict=True)), level), 0.0)
        total += math.prod([corner] * count, start=math.prod(signs))
    volume = math.factorial(count) * 2**count * extents.prod(axis=0)
    # Each corner is below 2 * reach + 1, and is off by at most count + 2 roundings of that size.
    error = 2**count * (count + 3) ** 2 * ROUNDING * (2 * reach + 1) ** count / volume
    share = np.clip(total / volume + side * error, 0.0, 1.0)
    return np.where(np.abs(level) > reach * (1 + 16 * ROUNDING), 1.0 * (level > 0), share)
