"""Integrals over unbounded boxes, where a falling density outweighs a rising score."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from surebound_solver.expressions.algebra import derivatives
from surebound_solver.expressions.evaluation import BatchProgram
from surebound_solver.expressions.graph import Expr
from surebound_solver.expressions.log_weights import with_peaks
from surebound_solver.numbers.batch import Batch, Floats


class TailBound:
    """If the log integrand falls at rate k or more along an unbounded axis, the integral along it
    is at most the integrand on the finite face, over k.
    """

    def __init__(self, log_integrand: Expr, indices: Sequence[int]) -> None:
        self._indices = indices
        slopes = [derivatives([log_integrand], index)[0] for index in indices]
        self._slopes = BatchProgram([log_integrand, *slopes], watched=[log_integrand])
        self._value = BatchProgram([with_peaks(log_integrand)])

    def log_upper(self, lower: Floats, upper: Floats) -> Floats:
        """For boxes given as arrays of axes by boxes; infinite where the argument fails."""
        sides = list(zip(self._indices, lower, upper, strict=True))
        (_, *slopes), (regular,) = self._slopes({i: Batch(a, b) for i, a, b in sides})
        face = {
            index: Batch(np.where(np.isinf(a), b, a), np.where(np.isinf(b), a, b))
            for index, a, b in sides
        }
        [total], _ = self._value(face)
        for (_, a, b), slope in zip(sides, slopes, strict=True):
            rate = np.where(np.isinf(b), -slope.upper, slope.lower)
            finite = np.isfinite(a) & np.isfinite(b)
            regular = regular & (finite | ((rate > 0) & (np.isfinite(a) | np.isfinite(b))))
            width, decay = (Batch(b, b) - Batch(a, a)).log(), -Batch(rate, rate).log()
            extent = np.where(finite, width.upper, decay.upper)
            total = total + Batch(extent, extent)
        return np.where(regular, total.upper, np.inf)
