"""Confidence intervals for the samples' share of every range, valid for all ranges at once."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import betaincinv

from surebound.samplers.mixing import quantile_times, range_times, running_sums
from surebound.samplers.placing import place
from surebound.samplers.ranges import Ranges

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

_TAIL_WEIGHTS = 100
_HEAVIEST_TAIL = 0.9


@dataclass(frozen=True)
class Frequencies:
    share: Floats
    lower: Floats
    upper: Floats
    independent_draws: float  # what the weights leave of the draws (Kish)
    autocorrelation_time: float
    unseen_weight: float

    @property
    def effective_draws(self) -> float:
        return self.independent_draws / self.autocorrelation_time


def measure(values: Floats, weights: Floats, ranges: Ranges, alpha: float) -> Frequencies:
    """`weights` add up to 1. Bonferroni's rule shares `alpha` among the ends of all intervals."""
    level = alpha / (2 * len(ranges.start))
    start, stop = ranges.start, ranges.stop
    cells, half_cells = place(values, ranges.edges)
    overall = quantile_times(values, weights)
    times = range_times(cells, weights, start, stop).cautious(level)
    times = np.maximum(times, overall.cautious(level).max())
    unseen = _unseen_weight(weights)

    moments = [_weight_below(half_cells, weights**k, 2 * ranges.cell_count) for k in (1, 2)]
    sure, not_sure = _split(np.array(moments), 2 * start, 2 * stop - 1)
    possible, impossible = _split(np.array(moments), np.maximum(2 * start - 1, 0), 2 * stop)
    lower = _least_share(sure, not_sure, unseen, times, level)
    upper = 1 - _least_share(impossible, possible, unseen, times, level)

    below = _weight_below(cells, weights, ranges.cell_count)
    share = np.clip((below[stop] - below[start]) / below[-1], lower, upper)
    independent = float(1 / np.sum(weights**2))
    return Frequencies(share, lower, upper, independent, float(overall.estimate.max()), unseen)


def _weight_below(cells: Indices, weights: Floats, cell_count: int) -> Floats:
    return running_sums(np.bincount(cells, weights, cell_count))


def _split(running: Floats, start: Indices, stop: Indices) -> tuple[Floats, Floats]:
    """The sums of the weights and of their squares, inside each range and outside it."""
    inside = running[:, stop] - running[:, start]
    return inside, running[:, start] + (running[:, -1:] - running[:, stop])


def _least_share(
    inside: Floats, outside: Floats, unseen: float, times: Floats, level: float
) -> Floats:
    """A quantile of the beta law with the share's mean and variance, had one more draw missed.

    For independent draws of equal weight this is exactly Clopper and Pearson's limit.
    """
    extra = unseen * times
    total = inside[0] + outside[0] + extra
    hit, miss = inside[0] / total, (outside[0] + extra) / total
    variance = (miss**2 * times * inside[1] + hit**2 * (times * outside[1] + extra**2)) / total**2
    with np.errstate(all="ignore"):
        size = hit * miss / variance
        least: Floats = np.nan_to_num(betaincinv(hit * size, miss * size, level), nan=0.0)
    return least


def _unseen_weight(weights: Floats) -> float:
    """The weight of a draw that may have been missed: the largest, or more under a heavy tail.

    Beyond its largest draw, a Pareto tail of index k holds about 1 / (1 - k) times as much.
    """
    count = min(_TAIL_WEIGHTS, len(weights) // 5)
    largest = np.partition(weights, -count - 1)[-count - 1 :]
    with np.errstate(all="ignore"):
        hill = np.log(largest / largest[0]).sum() / max(count, 1)
    return float(weights.max() / (1 - np.fmin(hill, _HEAVIEST_TAIL)))
