"""Integrals over unbounded boxes, where a falling density outweighs a rising score."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from surebound_solver.expressions.algebra import derivatives
from surebound_solver.expressions.evaluation import BatchProgram
from surebound_solver.expressions.graph import Expr, combination
from surebound_solver.expressions.log_weights import with_peaks
from surebound_solver.numbers.batch import Batch, Floats


class TailBound:
    """If the log integrand falls at rate k or more along an unbounded axis, the integral along it
    is at most the integrand on the finite face, over k.
    """

    def __init__(self, log_integrand: Expr, indices: Sequence[int]) -> None:
        self._indices = indices
        slopes = [derivatives([log_integrand], index)[0] for index in indices]
        along = [
            combination(term for term in log_integrand.terms() if term[0].variables >> index & 1)
            for index in indices
        ]
        self._slopes = BatchProgram([*slopes, *along], watched=along)
        self._value = BatchProgram([with_peaks(log_integrand)])

    def log_upper(self, lower: Floats, upper: Floats) -> Floats:
        """For boxes given as arrays of axes by boxes; infinite where the argument fails."""
        sides = list(zip(self._indices, lower, upper, strict=True))
        slopes, smooth = self._slopes({index: Batch(a, b) for index, a, b in sides})
        face = {
            index: Batch(np.where(np.isinf(a), b, a), np.where(np.isinf(b), a, b))
            for index, a, b in sides
        }
        [total], _ = self._value(face)
        holds = np.full(lower.shape[1], True)
        for (_, a, b), slope, regular in zip(sides, slopes, smooth, strict=False):
            rate = np.where(np.isinf(b), -slope.upper, slope.lower)
            finite = np.isfinite(a) & np.isfinite(b)
            holds &= finite | (regular & (rate > 0) & (np.isfinite(a) | np.isfinite(b)))
            width, decay = (Batch(b, b) - Batch(a, a)).log(), -Batch(rate, rate).log()
            extent = np.where(finite, width.upper, decay.upper)
            total = total + Batch(extent, extent)
        return np.where(holds, total.upper, np.inf)
