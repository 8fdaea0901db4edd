"""Autocorrelation times: the factor by which dependence inflates a frequency's variance.

Chains are laid end to end and centred on their common frequency, so that chains which disagree
show as one long correlation. Draws are summed in batches, and the batches' autocovariances are
added up by Geyer's initial monotone sequence.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri, stdtrit

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

_MOST_BATCHES = 1024
_FEWEST_BATCHES = 32
_MOST_SUMS = 4_000_000
_QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)


@dataclass(frozen=True)
class Times:
    estimate: Floats
    freedom: Floats  # the degrees of freedom of each estimate

    def cautious(self, level: float) -> Floats:
        """Widened as Student's t widens the normal, at a one-sided level."""
        freedoms, which = np.unique(self.freedom, return_inverse=True)
        widening: Floats = (stdtrit(freedoms, level) / ndtri(level)) ** 2
        return self.estimate * widening[which]


def quantile_times(values: Floats, weights: Floats) -> Times:
    """Of the events below five quantiles: they have the data that a rarely seen range lacks."""
    order = np.argsort(values)
    positions = np.searchsorted(np.cumsum(weights[order]), _QUANTILES)
    quantiles = values[order[positions]]
    cells = np.searchsorted(quantiles, values)
    stop = np.arange(1, len(quantiles) + 1)
    return range_times(cells, weights, np.zeros_like(stop), stop)


def range_times(cells: Indices, weights: Floats, start: Indices, stop: Indices) -> Times:
    """Of the events `start <= cell < stop`."""
    cell_count = int(max(cells.max() + 1, stop.max()))
    affordable = max(_FEWEST_BATCHES, min(_MOST_BATCHES, _MOST_SUMS // len(start)))
    batch_count = min(len(cells), affordable)
    batches = np.arange(len(cells)) * batch_count // len(cells)
    sums = np.bincount(batches * cell_count + cells, weights, batch_count * cell_count)
    below = running_sums(sums.reshape(batch_count, cell_count))
    inside = below[:, stop] - below[:, start]
    share = inside.sum(axis=0)
    long_run, lags = _long_run_variance(inside - below[:, -1:] * share)

    squares = running_sums(np.bincount(cells, weights**2, cell_count))
    own = squares[stop] - squares[start]
    independent = own * (1 - share) ** 2 + (squares[-1] - own) * share**2
    # Below this, the variance of an event with next to no weight, or all, is lost in rounding.
    varies = independent > 1e-10 * squares[-1]
    times = np.divide(long_run, independent, out=np.ones_like(share), where=varies)
    freedom = np.where(varies, batch_count / (2 * lags + 1), batch_count)
    return Times(np.clip(times, 1, len(cells)), np.maximum(freedom, 1))


def running_sums(sums: NDArray[np.generic]) -> Floats:
    """Cumulative sums along the last axis, from 0."""
    return np.insert(np.cumsum(sums, axis=-1, dtype=np.float64), 0, 0.0, axis=-1)


def _long_run_variance(series: Floats) -> tuple[Floats, Indices]:
    """The variance of each column's sum, and the number of lags that went into it."""
    length = len(series) + len(series) % 2
    spectrum = np.abs(np.fft.rfft(series, 2 * length, axis=0)) ** 2
    covariances = np.fft.irfft(spectrum, axis=0)[:length]
    pairs = np.maximum(np.minimum.accumulate(covariances[0::2] + covariances[1::2]), 0)
    variance = np.maximum(2 * pairs.sum(axis=0) - covariances[0], covariances[0])
    return variance, np.maximum(2 * np.count_nonzero(pairs, axis=0) - 1, 0)
