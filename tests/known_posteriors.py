"""Results made from closed forms, and samplers that are right by construction."""

import math
from itertools import pairwise

import numpy as np
from scipy import signal, stats

from surebound.result import Bin, Bounds, PathCounts, Result


def result_from_cells(edges, cells, *, slack=1e-9, evidence=None):
    """`cells` holds the mass below the bins, in each bin, and above them."""
    bounds = [Bounds(max(p - slack, 0), min(p + slack, 1)) if p else Bounds(0, 0) for p in cells]
    below, *inner, above = bounds
    bins = tuple(
        Bin(float(left), float(right), mass.lower, mass.upper)
        for (left, right), mass in zip(pairwise(edges), inner, strict=True)
    )
    return Result(
        name="known.spcf",
        method="auto",
        conditioned=evidence is None,
        bins=bins,
        outside=Bounds(below.lower + above.lower, min(below.upper + above.upper, 1)),
        below=below,
        above=above,
        log_evidence=Bounds(*(math.log(end) for end in evidence or (1, 1))),
        log_masses=(),
        gap=2 * slack * len(bins),
        converged=True,
        seconds=0.0,
        paths=PathCounts(),
    )


def result_from_cdf(cdf, edges, **options):
    return result_from_cells(edges, np.diff([0, *cdf(np.asarray(edges)), 1]), **options)


NORMAL = result_from_cdf(stats.norm.cdf, np.arange(-16, 17) / 4)
TWO_MODES = result_from_cdf(
    lambda x: (stats.norm.cdf(x, -2, 0.5) + stats.norm.cdf(x, 2, 0.5)) / 2, np.arange(-16, 17) / 4
)
TWO_COINS = result_from_cells([0, 1, 2, 3], [0, 0.25, 0.5, 0.25, 0])


def independent(rng, count):
    return {"samples": rng.normal(size=count)}


def autocorrelated(rng, count, correlation=0.95):
    noise = rng.normal(size=count)
    noise[1:] *= math.sqrt(1 - correlation**2)
    return {"samples": signal.lfilter([1], [1, -correlation], noise)}


def four_chains(rng, count):
    return {"samples": [autocorrelated(rng, count // 4)["samples"] for _ in range(4)]}


def weighted(rng, count, mean=0.5, deviation=1.5):
    values = rng.normal(mean, deviation, count)
    log_weights = (((values - mean) / deviation) ** 2 - values**2) / 2
    return {"samples": values, "log_weights": log_weights}


def heavily_weighted(rng, count):
    """The proposal is too narrow, so the weights have infinite variance."""
    return weighted(rng, count, mean=0, deviation=0.65)
