"""Many intervals at once, in NumPy floats rounded outward.

Callers run under `np.errstate(all="ignore")`: overflow and NaN are expected, and `outward` turns
both into an absent bound.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from surebound_solver.numbers.interval import Interval

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]

# Relative margins. ROUNDING covers one correctly rounded operation and the widening itself.
ROUNDING = 2.0**-51
ELEMENTARY_MARGIN = 2.0**-48  # NumPy's exp, log and integer powers: 16 units in the last place
SPECIAL_MARGIN = 2.0**-39  # SciPy's special functions, and powers whose exponent is rounded
UNDERFLOW = 1e-300  # absolute; covers results that a library flushes to 0


@dataclass(slots=True)
class Batch:
    """Intervals from `lower[i]` to `upper[i]`. Scalars stand for the same end throughout."""

    lower: Any
    upper: Any
    nonnegative: bool = False  # known of every member, which keeps rounding from crossing 0

    @staticmethod
    def repeat(interval: Interval) -> Batch:
        lower, upper = interval.floats()
        return Batch(np.float64(lower), np.float64(upper), lower >= 0)

    def select(self, chosen: Mask | Indices) -> Batch:
        if np.ndim(self.lower) == 0:
            return self
        return Batch(self.lower[chosen], self.upper[chosen], self.nonnegative)

    def meet(self, other: Batch) -> Batch:
        """The intersection with another enclosure of the same numbers."""
        return Batch(np.fmax(self.lower, other.lower), np.fmin(self.upper, other.upper))

    def maximum(self, other: Batch) -> Batch:
        return Batch(
            np.maximum(self.lower, other.lower),
            np.maximum(self.upper, other.upper),
            self.nonnegative or other.nonnegative,
        )

    def midpoint_radius(self) -> tuple[Floats, Floats]:
        """The radius is infinite or NaN where the interval is unbounded."""
        midpoint = 0.5 * self.lower + 0.5 * self.upper
        radius = np.maximum(self.upper - midpoint, midpoint - self.lower)
        return midpoint, radius * (1 + ROUNDING)

    def __neg__(self) -> Batch:
        return Batch(-self.upper, -self.lower)

    def __abs__(self) -> Batch:
        if self.nonnegative:
            return Batch(np.abs(self.lower), np.abs(self.upper), True)  # no -0.0
        least = np.abs(np.maximum(np.maximum(self.lower, -self.upper), 0.0))
        return Batch(least, np.maximum(np.abs(self.lower), np.abs(self.upper)), True)

    def positive_part(self) -> Batch:
        return abs(Batch(np.maximum(self.lower, 0.0), np.maximum(self.upper, 0.0), True))

    def __add__(self, other: Batch) -> Batch:
        both = self.nonnegative and other.nonnegative
        return outward(self.lower + other.lower, self.upper + other.upper, ROUNDING, both)

    def __sub__(self, other: Batch) -> Batch:
        return self + -other

    def __mul__(self, other: Batch) -> Batch:
        if self.nonnegative and other.nonnegative:
            return outward(self.lower * other.lower, self.upper * other.upper, ROUNDING, True)
        # 0 * inf is NaN, which fmin and fmax pass over; another corner then gives the 0.
        a, b = self.lower * other.lower, self.lower * other.upper
        c, d = self.upper * other.lower, self.upper * other.upper
        lower = np.fmin(np.fmin(a, b), np.fmin(c, d))
        return outward(lower, np.fmax(np.fmax(a, b), np.fmax(c, d)), ROUNDING)

    def power(self, exponent: fmpq) -> Batch:
        """Encloses x^exponent for each member x at which that is a real number."""
        if exponent == 1:
            return self
        if exponent.q != 1:
            return self.positive_part()._power_of_nonnegative(exponent)
        if self.nonnegative or exponent.p % 2 == 0:
            return abs(self)._power_of_nonnegative(exponent)
        right = self.positive_part()._power_of_nonnegative(exponent)
        left = -(-self).positive_part()._power_of_nonnegative(exponent)
        return Batch(
            np.where(self.lower >= 0, right.lower, left.lower),
            np.where((self.upper <= 0) & (self.lower < 0), left.upper, right.upper),
        )

    def _power_of_nonnegative(self, exponent: fmpq) -> Batch:
        if exponent.height_bits() > 900:
            return Batch(np.zeros_like(self.lower), np.full_like(self.upper, np.inf), True)
        exact = exponent.q == 1 and exponent.height_bits() <= 53
        power = float(exponent)
        least, greatest = (self.lower, self.upper) if power > 0 else (self.upper, self.lower)
        lower = np.minimum(least**power, 1e300)
        return outward(lower, greatest**power, ELEMENTARY_MARGIN if exact else SPECIAL_MARGIN, True)

    def monotone(
        self, function: Callable[[Floats], Floats], margin: float, rising: bool, nonnegative: bool
    ) -> Batch:
        least, greatest = (self.lower, self.upper) if rising else (self.upper, self.lower)
        return outward(function(least), function(greatest), margin, nonnegative)

    def exp(self) -> Batch:
        lower = np.exp(np.minimum(self.lower, 700.0))
        return outward(lower, np.exp(self.upper), ELEMENTARY_MARGIN, True)

    def log(self) -> Batch:
        """Encloses log x for each member x > 0."""
        return outward(
            np.log(self.lower), np.log(np.maximum(self.upper, 5e-324)), ELEMENTARY_MARGIN
        )


def outward(lower: Any, upper: Any, margin: float, nonnegative: bool = False) -> Batch:
    """Widens ends that are right to within a relative `margin`, less one rounding."""
    if nonnegative:
        lower = np.fmax(np.minimum(lower, 1e308) * (1 - margin) - UNDERFLOW, 0.0)
        return Batch(lower, np.fmin(upper * (1 + margin) + UNDERFLOW, np.inf), True)
    lower = np.fmax(lower - (np.abs(lower) * margin + UNDERFLOW), -np.inf)
    return Batch(lower, np.fmin(upper + (np.abs(upper) * margin + UNDERFLOW), np.inf))


def weighted_sum(offset: float, weights: Sequence[float], terms: Sequence[Batch]) -> Batch:
    """Encloses `offset + sum(weight * term)`, for any numbers that round to these normal floats."""
    lower: Any = offset
    upper: Any = offset
    lower_size: Any = abs(offset)
    upper_size: Any = abs(offset)
    nonnegative = offset >= 0
    for weight, term in zip(weights, terms, strict=True):
        least, greatest = weight * term.lower, weight * term.upper
        if weight < 0:
            least, greatest = greatest, least
        lower, upper = lower + least, upper + greatest
        lower_size, upper_size = lower_size + np.abs(least), upper_size + np.abs(greatest)
        nonnegative = nonnegative and weight > 0 and term.nonnegative
    # A term passes through its weight's rounding, one product and at most n + 1 sums.
    error = (len(terms) + 5) * 2.0**-53
    lower = np.fmax(lower - (lower_size * error + UNDERFLOW), 0.0 if nonnegative else -np.inf)
    return Batch(lower, np.fmin(upper + (upper_size * error + UNDERFLOW), np.inf), nonnegative)
